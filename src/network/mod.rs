//! The validated model: nodes, arcs, bounds and one cost column per objective.

mod builder;

use std::borrow::Cow;

use ndarray::{Array2, ArrayView2};

pub use builder::NetworkBuilder;

/// A directed network with supplies, arc bounds and one or more objectives.
///
/// Nodes and arcs are numbered from 0 in the order they were added.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    /// Empty when nodes are simply called 1, 2, ...
    pub(crate) names: Vec<String>,
    /// Positive ships, negative receives.
    pub(crate) supply: Vec<f64>,
    /// Empty, or one entry a node.
    pub(crate) coordinates: Vec<Option<[f64; 2]>>,
    pub(crate) tail: Vec<u32>,
    pub(crate) head: Vec<u32>,
    /// Finite. Empty when every lower bound is 0.
    pub(crate) lower: Vec<f64>,
    /// At least the lower bound; infinite for no capacity.
    pub(crate) upper: Vec<f64>,
    /// Arcs × objectives, finite, in standard layout.
    pub(crate) cost: Array2<f64>,
    pub(crate) objectives: Vec<String>,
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

    /// The number of arcs.
    pub fn arc_count(&self) -> usize {
        self.tail.len()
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

    /// What a node ships (positive) or receives (negative).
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
    pub fn bounds(&self, arc: usize) -> (f64, f64) {
        (self.lower.get(arc).copied().unwrap_or(0.0), self.upper[arc])
    }

    /// What one unit on an arc adds to an objective.
    pub fn cost(&self, arc: usize, objective: usize) -> f64 {
        self.cost[[arc, objective]]
    }

    /// All costs, arcs × objectives.
    pub(crate) fn costs(&self) -> ArrayView2<'_, f64> {
        self.cost.view()
    }
}
