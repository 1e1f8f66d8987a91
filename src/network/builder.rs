//! Building a network in code, with validation.

use ndarray::Array2;
use rustc_hash::FxHashMap;

use super::Network;
use crate::error::Error;

/// Collects nodes and arcs; [`build`](Self::build) checks them.
#[derive(Clone, Debug)]
pub struct NetworkBuilder {
    network: Network,
    index: FxHashMap<String, u32>,
    cost: Vec<f64>,
    fault: Option<String>,
}

impl NetworkBuilder {
    pub(super) fn new(objectives: Vec<String>) -> Self {
        let network = Network {
            names: Vec::new(),
            supply: Vec::new(),
            coordinates: Vec::new(),
            tail: Vec::new(),
            head: Vec::new(),
            lower: Vec::new(),
            upper: Vec::new(),
            cost: Array2::zeros((0, 0)),
            objectives,
        };
        Self { network, index: FxHashMap::default(), cost: Vec::new(), fault: None }
    }

    fn intern(&mut self, name: &str) -> u32 {
        if let Some(&node) = self.index.get(name) {
            return node;
        }
        let node = self.network.supply.len() as u32;
        self.index.insert(name.into(), node);
        self.network.names.push(name.into());
        self.network.supply.push(0.0);
        node
    }

    /// Sets what a node ships (positive) or receives (negative), adding the node if it is new.
    pub fn node(&mut self, name: &str, supply: f64) -> &mut Self {
        if !supply.is_finite() {
            self.fault.get_or_insert(format!("node {name}: the supply {supply} is not finite"));
        }
        let node = self.intern(name);
        self.network.supply[node as usize] = supply;
        self
    }

    /// Adds an arc with one cost per objective. `upper` may be infinite. New nodes get supply 0.
    pub fn arc(&mut self, from: &str, to: &str, lower: f64, upper: f64, costs: &[f64]) -> &mut Self {
        let objectives = self.network.objectives.len();
        let fault = if !lower.is_finite() || upper.is_nan() || lower > upper {
            Some(format!("the bounds {lower} to {upper} hold no flow"))
        } else if costs.len() != objectives {
            Some(format!("{} costs for {objectives} objectives", costs.len()))
        } else {
            costs.iter().find(|cost| !cost.is_finite()).map(|cost| format!("the cost {cost} is not finite"))
        };
        if let Some(fault) = fault {
            self.fault.get_or_insert(format!("arc {from} to {to}: {fault}"));
            return self;
        }
        let (tail, head) = (self.intern(from), self.intern(to));
        self.network.tail.push(tail);
        self.network.head.push(head);
        self.network.lower.push(lower);
        self.network.upper.push(upper);
        self.cost.extend_from_slice(costs);
        self
    }

    /// The network, or the first fault met while building it.
    pub fn build(self) -> Result<Network, Error> {
        let Self { mut network, cost, fault, .. } = self;
        if let Some(fault) = fault {
            return Err(Error::Network(fault));
        }
        if network.objectives.is_empty() {
            return Err(Error::Network("a network needs at least one objective".into()));
        }
        if network.lower.iter().all(|&lower| lower == 0.0) {
            network.lower = Vec::new();
        }
        network.cost = Array2::from_shape_vec((network.tail.len(), network.objectives.len()), cost)
            .map_err(|error| Error::Network(error.to_string()))?;
        Ok(network)
    }
}
