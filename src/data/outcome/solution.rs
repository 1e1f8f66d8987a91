//! One flow, with its proof and its prices.

use serde::{Deserialize, Serialize};

use super::{NodeLimit, NodeMeasure, PayoffTable, ProductTotal, Routing, Stage};
use crate::data::network::{ArcList, Network};
use crate::data::settings::Method;

const SUMMARY_NODES: usize = 1000;

/// A flow and what is known about it. Lists by objective, arc or node are in the network's order.
///
/// Potentials and shadow prices are in the unit of `Σ prices[k] × objective k`. Divide one by
/// `prices[k]` to have it in the unit of objective k.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The objectives' names.
    pub objectives: Vec<String>,
    /// Each objective's value at this flow.
    pub values: Vec<f64>,
    /// Whether each objective was maximized.
    pub maximized: Vec<bool>,
    /// The method that chose this flow.
    pub method: Method,
    /// The value of the program that was minimized. For a lexicographic order, of its first stage.
    pub scalarized: f64,
    /// The weights λ, which sum to 1.
    pub weights: Vec<f64>,
    /// The reference point π. Empty unless the method is Tchebycheff.
    pub reference: Vec<f64>,
    /// What each objective was divided by (r).
    pub scales: Vec<f64>,
    /// The payoff table, if the preferences needed it.
    pub payoff: Option<PayoffTable>,
    /// The supporting weights, per unit of each objective: no flow has a smaller
    /// `Σ prices[k] × values[k]`. A maximized objective's is negative or 0.
    pub prices: Vec<f64>,
    /// `trade_offs[i][j]`: improving objective j by one unit worsens objective i by at least this
    /// much, if the others get no worse. `None` where objective i has no price.
    pub trade_offs: Vec<Vec<Option<f64>>>,
    /// Each limit on an objective, with its shadow price.
    pub limits: Vec<LimitPrice>,
    /// The full arcs whose capacity has a shadow price, highest first. At most 100 are listed;
    /// [`Solution::reduced_cost`] has the rest.
    pub bottlenecks: Vec<Bottleneck>,
    /// Supply that stays at its node, where the settings allow that.
    pub unshipped: Vec<NodeAmount>,
    /// Demand that is not met, where the settings allow that.
    pub unmet: Vec<NodeAmount>,
    /// Under `ship-most`, the arcs on which more capacity would ship more. That is no saving, so they are not among the
    /// `bottlenecks`. At most 100 are listed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocking_arcs: Vec<usize>,
    /// What each node does, if the network has node rules or products. A [`summary`](Self::summary) keeps it for up to 1,000 nodes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<NodeFlow>,
    /// What each product adds up to, if the network has products.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub products: Vec<ProductTotal>,
    /// Whether whole flows were asked for. `trade_offs` and `bottlenecks` are then empty.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub whole: bool,
    /// Whether `prices`, `potentials` and all shadow prices are the continuous problem's, and need not hold for this flow.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub prices_are_continuous: bool,
    /// For whole flows, what no whole flow's `scalarized` is below.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<f64>,
    /// The relative duality gap. For whole flows, the distance to `bound` as a share of the weighted objectives' size.
    pub gap: f64,
    /// How far the flow is from meeting the constraints.
    pub residuals: Residuals,
    /// Whether the flow is a basic solution.
    pub vertex: bool,
    /// Interior point iterations of the main solve.
    pub iterations: usize,
    /// PCG iterations of the main solve.
    pub pcg_iterations: usize,
    /// The relative gap after each of those interior point iterations, or with products after each round.
    pub history: Vec<f64>,
    /// The time taken. In a batch, the first solution carries the shared set-up.
    pub seconds: f64,
    /// What ran, in order. In a batch, the first solution carries the shared stages.
    #[serde(default)]
    pub stages: Vec<Stage>,
    /// The flow on each arc, of all products together. Empty in a [`summary`](Self::summary).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub flows: Vec<f64>,
    /// The network's implicit arcs that carry flow. They are numbered after those that it holds, as in
    /// [`Network::holding`](crate::Network::holding). Empty in a [`summary`](Self::summary).
    #[serde(default, skip_serializing_if = "ArcList::is_empty")]
    pub implicit_arcs: ArcList,
    /// The potential of each node: shipping one more unit from a to b costs at least
    /// `potentials[a] − potentials[b]`. Empty in a [`summary`](Self::summary), and where there are products.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub potentials: Vec<f64>,
    /// With products, the shadow price of each arc's shared capacity, or the negative of its lower bound's. Empty in a
    /// [`summary`](Self::summary).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub capacity_prices: Vec<f64>,
    /// With products, the routes of each product or origin. Empty in a [`summary`](Self::summary).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub routing: Vec<Routing>,
}

impl Solution {
    /// Every list empty, and every number 0.
    pub(crate) fn blank(method: Method) -> Self {
        Self {
            objectives: Default::default(),
            values: Default::default(),
            maximized: Default::default(),
            method,
            scalarized: Default::default(),
            weights: Default::default(),
            reference: Default::default(),
            scales: Default::default(),
            payoff: Default::default(),
            prices: Default::default(),
            trade_offs: Default::default(),
            limits: Default::default(),
            bottlenecks: Default::default(),
            unshipped: Default::default(),
            unmet: Default::default(),
            blocking_arcs: Default::default(),
            nodes: Default::default(),
            products: Default::default(),
            whole: false,
            prices_are_continuous: false,
            bound: None,
            gap: Default::default(),
            residuals: Default::default(),
            vertex: Default::default(),
            iterations: Default::default(),
            pcg_iterations: Default::default(),
            history: Default::default(),
            seconds: Default::default(),
            stages: Default::default(),
            flows: Default::default(),
            implicit_arcs: Default::default(),
            potentials: Default::default(),
            capacity_prices: Default::default(),
            routing: Default::default(),
        }
    }

    /// The same solution as one of whole flows, with the proved gap in the program's unit.
    pub(crate) fn of_whole_flows(self, gap: f64) -> Self {
        let trade_offs = vec![vec![None; self.values.len()]; self.values.len()];
        let bound = Some(self.scalarized - gap).filter(|bound| bound.is_finite());
        Self { whole: true, prices_are_continuous: true, bound, trade_offs, bottlenecks: Vec::new(), ..self }
    }

    /// A copy without the lists by arc, the potentials and the routes, small enough to print for any network.
    #[must_use]
    pub fn summary(&self) -> Self {
        Self {
            objectives: self.objectives.clone(),
            values: self.values.clone(),
            maximized: self.maximized.clone(),
            weights: self.weights.clone(),
            reference: self.reference.clone(),
            scales: self.scales.clone(),
            payoff: self.payoff.clone(),
            prices: self.prices.clone(),
            trade_offs: self.trade_offs.clone(),
            limits: self.limits.clone(),
            bottlenecks: self.bottlenecks.clone(),
            unshipped: self.unshipped.clone(),
            unmet: self.unmet.clone(),
            blocking_arcs: self.blocking_arcs.clone(),
            nodes: if self.nodes.len() <= SUMMARY_NODES { self.nodes.clone() } else { Vec::new() },
            history: self.history.clone(),
            stages: self.stages.clone(),
            flows: Vec::new(),
            implicit_arcs: ArcList::default(),
            potentials: Vec::new(),
            products: self.products.clone(),
            capacity_prices: Vec::new(),
            routing: Vec::new(),
            ..*self
        }
    }

    /// An arc's priced cost less the drop in potential along it, after its tail's [transit price](NodeFlow). It is positive only at the lower
    /// bound, and negative only at the capacity, whose shadow price is then its negative. With products it is the
    /// negative of the arc's [`capacity_prices`](Self::capacity_prices).
    ///
    /// Panics on a summary, or if `network` has no such arc.
    pub fn reduced_cost(&self, network: &Network, arc: usize) -> f64 {
        if !self.products.is_empty() {
            return 0.0 - self.capacity_prices[arc];
        }
        let (from, to) = network.ends(arc);
        let cost: f64 = self.prices.iter().enumerate().map(|(k, price)| price * network.cost(arc, k)).sum();
        let transit = self.nodes.get(from).map_or(0.0, |node| node.transit_price);
        cost - (self.potentials[from] - transit - self.potentials[to])
    }
}

/// The largest violation of each kind of constraint, in the user's units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Residuals {
    /// Of flow conservation at a node.
    pub conservation: f64,
    /// Of an arc's bounds.
    pub bounds: f64,
    /// Of a limit on an objective.
    pub limits: f64,
    /// The most negative reduced cost of an arc without a capacity, as a positive number.
    pub dual: f64,
}

/// A limit on an objective, and what it costs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LimitPrice {
    /// The objective's name.
    pub objective: String,
    /// The limit.
    pub limit: f64,
    /// Whether the objective's value is at the limit.
    pub binding: bool,
    /// How much `scalarized` falls for each unit by which the limit is loosened.
    pub shadow_price: f64,
}

/// A full arc that holds the result back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bottleneck {
    /// The arc, numbered from 0 in input order.
    pub arc: usize,
    /// The name of the node that it leaves.
    pub from: String,
    /// The name of the node that it enters.
    pub to: String,
    /// Its capacity.
    pub capacity: f64,
    /// The most that one more unit of capacity saves.
    pub shadow_price: f64,
}

/// What a node ships, receives and passes on, and what its limits are worth.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeFlow {
    /// The node's name.
    pub node: String,
    /// What it ships of its own.
    pub shipment: f64,
    /// What it receives for itself.
    pub receipt: f64,
    /// What enters it, plus its shipment.
    pub throughput: f64,
    /// How far its receipt is below its least demand.
    pub shortage: f64,
    /// The most that one more unit of its capacity, of its most supply and of its most demand saves. Where only
    /// single products have limits here, it is the highest of their prices.
    pub shadow_price: f64,
    /// Under `ship-most`, whether raising those limits would ship more. The shadow price is then left 0.
    pub is_blocking: bool,
    /// The least that one more unit of demand here costs, where some supply or demand can give way to it.
    pub marginal_cost: Option<f64>,
    /// The drop in potential across the node: the priced cost of its throughput, and the price of its capacity.
    pub transit_price: f64,
    /// Each limit at the node with its own price: those of all flow together, then those of single products.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<NodeLimit>,
}

impl NodeFlow {
    pub(crate) fn amount(&self, measure: NodeMeasure) -> f64 {
        match measure {
            NodeMeasure::Throughput => self.throughput,
            NodeMeasure::Shipment => self.shipment,
            NodeMeasure::Receipt => self.receipt,
        }
    }
}

/// An amount of flow at a node.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeAmount {
    /// The node's name.
    pub node: String,
    /// The amount.
    pub amount: f64,
}
