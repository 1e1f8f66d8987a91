//! Building a network in code, a node and an arc at a time.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Labels, Network, NodeRule, validity};
use crate::error::Error;

/// Collects nodes and arcs; [`build`](Self::build) reports the first fault among them.
#[derive(Clone, Debug)]
pub struct NetworkBuilder {
    objectives: Vec<String>,
    index: FxHashMap<String, u32>,
    supply: Vec<f64>,
    coordinates: Vec<Option<[f64; 2]>>,
    ends: [Vec<u32>; 2],
    bounds: [Vec<f64>; 2],
    costs: Vec<f64>,
    labels: Labels,
    rules: BTreeMap<usize, NodeRule>,
    fault: Option<String>,
}

impl NetworkBuilder {
    pub(super) fn new(objectives: Vec<String>) -> Self {
        Self {
            fault: validity::objectives(&objectives).err(),
            objectives,
            index: FxHashMap::default(),
            supply: Vec::new(),
            coordinates: Vec::new(),
            ends: Default::default(),
            bounds: Default::default(),
            costs: Vec::new(),
            labels: Labels::default(),
            rules: BTreeMap::new(),
        }
    }

    fn intern(&mut self, name: &str) -> u32 {
        if let Some(&node) = self.index.get(name) {
            return node;
        }
        let node = self.supply.len() as u32;
        self.index.insert(name.into(), node);
        self.supply.push(0.0);
        node
    }

    fn check_at_node(&mut self, name: &str, value: f64, what: &str) {
        if let Err(cause) = validity::amount(value, what) {
            self.fault.get_or_insert(format!("node {name}: {cause}"));
        }
    }

    /// Sets what a node ships (positive) or receives (negative), adding the node if it is new.
    pub fn node(&mut self, name: &str, supply: f64) -> &mut Self {
        self.check_at_node(name, supply, "supply");
        let node = self.intern(name);
        self.supply[node as usize] = supply;
        self
    }

    /// Sets a node's rule, adding the node if it is new.
    pub fn rule(&mut self, name: &str, rule: NodeRule) -> &mut Self {
        let node = self.intern(name);
        self.rules.insert(node as usize, rule);
        self
    }

    /// Sets a node's position for drawing, adding the node if it is new.
    pub fn coordinates(&mut self, name: &str, x: f64, y: f64) -> &mut Self {
        self.check_at_node(name, x, "coordinate");
        self.check_at_node(name, y, "coordinate");
        let node = self.intern(name);
        self.coordinates.resize(self.supply.len(), None);
        self.coordinates[node as usize] = Some([x, y]);
        self
    }

    /// Adds an arc with one cost per objective. `upper` may be infinite. New nodes get supply 0.
    pub fn arc(&mut self, from: &str, to: &str, lower: f64, upper: f64, costs: &[f64]) -> &mut Self {
        let objectives = self.objectives.len();
        let fault = if costs.len() == objectives {
            validity::bounds(lower, upper)
                .err()
                .or_else(|| costs.iter().find_map(|&c| validity::amount(c, "cost").err()))
        } else {
            Some(format!("{} costs for {objectives} objectives", costs.len()))
        };
        if let Some(fault) = fault {
            self.fault.get_or_insert(format!("arc {from} to {to}: {fault}"));
            return self;
        }
        for (side, (name, bound)) in [(from, lower), (to, upper)].into_iter().enumerate() {
            let node = self.intern(name);
            self.ends[side].push(node);
            self.bounds[side].push(bound);
        }
        self.costs.extend_from_slice(costs);
        self
    }

    /// Labels the arc added last, for example with its mode or id.
    pub fn label(&mut self, label: &str) -> &mut Self {
        match self.ends[0].len().checked_sub(1) {
            Some(arc) => self.labels.set_last(arc, label),
            None => _ = self.fault.get_or_insert(format!("the label {label} comes before any arc")),
        }
        self
    }

    /// The network, or the first fault met while building it.
    pub fn build(mut self) -> Result<Network, Error> {
        if let Some(fault) = self.fault {
            return Err(Error::Network(fault));
        }
        let mut names = vec![String::new(); self.supply.len()];
        for (name, node) in self.index {
            names[node as usize] = name;
        }
        self.coordinates.resize(names.len(), None);
        let mut network = Network::assemble(self.objectives, self.supply, self.ends, self.bounds, self.costs)?;
        network.labels = self.labels.shrunk();
        network.with_names(names)?.with_coordinates(self.coordinates)?.with_node_rules(self.rules)
    }
}
