//! The validated model: nodes, arcs, bounds and one cost column per objective.

mod arrays;
mod builder;
mod graph;
pub(crate) mod implicit;
mod labels;
mod listing;
mod memory;
pub(crate) mod names;
mod node_names;
mod node_rule;
mod product;
mod stored;
pub(crate) mod validity;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

pub use builder::NetworkBuilder;
pub use implicit::{ArcList, ArcSource, Distance, Rate};
pub(crate) use labels::Labels;
pub use node_rule::NodeRule;
pub(crate) use node_rule::Ranges;
pub use product::Product;

use crate::error::Error;
use crate::math::graph::ends::Ends;
use crate::math::linalg::incidence::{CHUNK, chunks};
use crate::math::packed::Packed;

/// A directed network with supplies, arc bounds, one or more objectives, and perhaps [node rules](NodeRule) and
/// several [products](Product).
///
/// Nodes and arcs are numbered from 0 in the order they were added. Make one with
/// [`builder`](Self::builder), [`from_arrays`](Self::from_arrays) or
/// [`from_petgraph`](Self::from_petgraph), or read one with [`io::read`](crate::io::read).
///
/// Besides the arcs that it holds, it may have any number of *implicit* ones: [lanes by rule](Self::with_lanes), or those
/// of a [source](Self::with_arc_source). A result lists those that it uses, and numbers them after the held ones.
///
/// It holds at most 10⁸ nodes, 10⁹ arcs and 64 objectives. Supplies, lower bounds and costs are at
/// most 10⁵⁰ in magnitude, and a larger capacity counts as none. Its serde form carries a format
/// version and is checked when read.
///
/// ```
/// let mut builder = flowfront::Network::builder(["cost", "time"]);
/// builder.node("Plant", 10.0).node("Shop", -10.0);
/// builder.arc("Plant", "Shop", 0.0, 6.0, &[2.0, 9.0]).label("rail");
/// builder.arc("Plant", "Shop", 0.0, f64::INFINITY, &[5.0, 3.0]).label("road");
/// let network = builder.build()?;
/// assert_eq!(network.cost(1, network.objective_index("time")?), 3.0);
/// # Ok::<(), flowfront::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    /// Empty when nodes are simply called 1, 2, ...
    pub(crate) names: node_names::NodeNames,
    /// Positive ships, negative receives.
    pub(crate) supply: Vec<f64>,
    /// Empty, or one entry a node.
    pub(crate) coordinates: Vec<Option<[f64; 2]>>,
    pub(crate) tail: Ends,
    pub(crate) head: Ends,
    /// Finite. Empty when every lower bound is 0.
    pub(crate) lower: Packed,
    /// At least the lower bound; infinite for no capacity.
    pub(crate) upper: Packed,
    /// The arcs' costs in each objective, finite.
    pub(crate) cost: Vec<Packed>,
    pub(crate) objectives: Vec<String>,
    pub(crate) labels: Labels,
    /// The objectives that are maximized whatever the settings say, in order.
    pub(crate) maximized: Vec<usize>,
    pub(crate) rules: BTreeMap<usize, NodeRule>,
    pub(crate) products: Vec<Product>,
    /// In order. Empty without products.
    pub(crate) zones: Vec<usize>,
    pub(crate) warnings: Warnings,
    pub(crate) implicit: implicit::Implicit,
    /// The arcs that a rate card made, if they are held.
    pub(crate) written_lanes: std::ops::Range<usize>,
}

/// They are about the input, not the model, so they make no two networks differ.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings(pub Vec<String>);

impl PartialEq for Warnings {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Network {
    /// Starts a network with these objective names.
    pub fn builder(objectives: impl IntoIterator<Item = impl Into<String>>) -> NetworkBuilder {
        NetworkBuilder::new(objectives.into_iter().map(Into::into).collect())
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.supply.len()
    }

    /// The number of arcs that it holds.
    pub fn arc_count(&self) -> usize {
        self.tail.len()
    }

    /// The work of a solve, in arcs of a single flow.
    pub(crate) fn work(&self) -> usize {
        // Sifting holds a few arcs a node, and pricing an arc is far less work than solving with it.
        let implicit = self.implicit_arc_count();
        let sifted = implicit.min(32 * self.node_count() as u64 + implicit / 100) as usize;
        let origins = self.products.iter().map(|product| product.trips.chunk_by(|a, b| a.0 == b.0).count().max(1));
        (self.arc_count() + sifted).max(1) * origins.sum::<usize>().max(1)
    }

    /// The objectives' names.
    pub fn objectives(&self) -> &[String] {
        &self.objectives
    }

    /// A node's name. Panics if there is no such node.
    pub fn node_name(&self, node: usize) -> Cow<'_, str> {
        assert!(node < self.node_count(), "no node {node}");
        self.names.get(node).map_or_else(|| (node + 1).to_string().into(), Cow::from)
    }

    /// The fixed amount that a node ships (positive) or receives (negative). Its [rule](Self::node_rule) may allow more.
    pub fn supply(&self, node: usize) -> f64 {
        self.supply[node]
    }

    /// A node's position, if it has one.
    pub fn coordinates(&self, node: usize) -> Option<[f64; 2]> {
        self.coordinates.get(node).copied().flatten()
    }

    /// The nodes that an arc leaves and enters.
    pub fn ends(&self, arc: usize) -> (usize, usize) {
        (self.tail[arc] as usize, self.head[arc] as usize)
    }

    /// An arc's lower and upper bound. The upper one is infinite where there is no capacity.
    #[inline]
    pub fn bounds(&self, arc: usize) -> (f64, f64) {
        (self.lower.get(arc).unwrap_or(0.0), self.upper.at(arc))
    }

    /// Hands `visit` the arcs a chunk at a time, with their lower and their upper bounds.
    #[inline]
    pub(crate) fn each_chunk_of_bounds(&self, mut visit: impl FnMut(Range<usize>, &[f64], &[f64])) {
        let [mut lower, mut upper] = [[0.0; CHUNK]; 2];
        for (arcs, _) in chunks(&(0..self.arc_count())) {
            let lower =
                if self.lower.is_empty() { &lower[..arcs.len()] } else { self.lower.read(arcs.clone(), &mut lower) };
            visit(arcs.clone(), lower, self.upper.read(arcs, &mut upper));
        }
    }

    /// What one unit on an arc adds to an objective.
    #[inline]
    pub fn cost(&self, arc: usize, objective: usize) -> f64 {
        self.cost[objective].at(arc)
    }

    /// An arc's cost in each objective.
    pub(crate) fn costs(&self, arc: usize) -> impl Iterator<Item = f64> {
        self.cost.iter().map(move |cost| cost.at(arc))
    }

    /// Keeps the ends, bounds and costs of these arcs, in this order.
    pub(crate) fn pick_arcs(&mut self, arcs: &[usize]) {
        for ends in [&mut self.tail, &mut self.head] {
            *ends = arcs.iter().map(|&arc| ends[arc]).collect();
        }
        for list in self.cost.iter_mut().chain([&mut self.lower, &mut self.upper]).filter(|list| !list.is_empty()) {
            *list = list.picked(arcs.iter().copied());
        }
    }

    /// The text that tells an arc from others, such as its mode or id, if it has one.
    pub fn arc_label(&self, arc: usize) -> Option<&str> {
        self.labels.get(arc)
    }

    /// Whether the network itself says that an objective is maximized, as a maximum-flow problem does.
    pub fn is_maximized(&self, objective: usize) -> bool {
        self.maximized.contains(&objective)
    }

    /// 1 for each objective that is minimized unless the settings say otherwise, and −1 for each that is maximized.
    pub(crate) fn senses(&self) -> Vec<f64> {
        (0..self.objectives.len()).map(|k| if self.is_maximized(k) { -1.0 } else { 1.0 }).collect()
    }

    /// What the network's source said that is left out or in doubt. Summaries and reports repeat these sentences.
    pub fn warnings(&self) -> &[String] {
        &self.warnings.0
    }

    /// Replaces the [`warnings`](Self::warnings).
    #[must_use]
    pub fn with_warnings(mut self, warnings: Vec<String>) -> Self {
        self.warnings.0 = warnings;
        self
    }

    /// The position of the objective with this name. Case, spacing and a unit in brackets may
    /// differ, as long as only one objective matches.
    pub fn objective_index(&self, name: &str) -> Result<usize, Error> {
        names::find(&self.objectives, name, "objective").map_err(|cause| Error::setting("objectives", cause))
    }

    /// Keeps only these objectives, in this order.
    pub fn select_objectives(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, Error> {
        let chosen = names.into_iter().map(|name| self.objective_index(name.as_ref()));
        let chosen = chosen.collect::<Result<Vec<_>, _>>()?;
        let objectives: Vec<String> = chosen.iter().map(|&k| self.objectives[k].clone()).collect();
        validity::objectives(&objectives).map_err(|cause| Error::setting("objectives", cause))?;
        if objectives != self.objectives {
            self.cost = chosen.iter().map(|&k| self.cost[k].clone()).collect();
            self.objectives = objectives;
            self.implicit.select_objectives(&chosen);
            self.maximized = (0..chosen.len()).filter(|&k| self.is_maximized(chosen[k])).collect();
            let mut rules = std::mem::take(&mut self.rules);
            let select =
                |amounts: &mut Vec<f64>| *amounts = chosen.iter().filter_map(|&k| amounts.get(k).copied()).collect();
            self.products.iter_mut().flat_map(|product| product.costs.values_mut()).for_each(select);
            let all = rules.values_mut().chain(self.products.iter_mut().flat_map(|product| product.rules.values_mut()));
            all.flat_map(|rule| [&mut rule.costs, &mut rule.shortage_penalty]).for_each(select);
            return self.with_node_rules(rules);
        }
        Ok(self)
    }
}
