//! The verdict on a flow that came from elsewhere.

use serde::{Deserialize, Serialize};

use super::{NodeAmount, Residuals, Routing, Stage};
use crate::control::StopReason;
use crate::data::network::ArcList;

/// What [`verify`](crate::verify) found. Two verdicts are equal whatever their `stages`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verification {
    pub(crate) format_version: u32,
    /// The objectives' names.
    pub objectives: Vec<String>,
    /// Each objective's value at the flow.
    pub values: Vec<f64>,
    /// Whether the flow meets conservation, bounds and limits, within tolerance.
    pub feasible: bool,
    /// The largest violation of each kind.
    pub residuals: Residuals,
    /// The number of nodes where flow is not conserved.
    pub unbalanced_count: usize,
    /// The worst of them, at most 100, each with its outflow less its inflow and its supply.
    pub unbalanced: Vec<NodeAmount>,
    /// The number of arcs whose flow is out of bounds.
    pub out_of_bounds_count: usize,
    /// The worst of them, at most 100.
    pub out_of_bounds: Vec<BoundViolation>,
    /// The worst of the nodes whose throughput passes their capacity, at most 100, each with the excess.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub over_capacity: Vec<NodeAmount>,
    /// The same for those below their least throughput, each with the shortfall.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub under_throughput: Vec<NodeAmount>,
    /// Any other reason why the flow is not feasible, in sentences.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub faults: Vec<String>,
    /// The objectives whose limits the flow breaks.
    pub broken_limits: Vec<String>,
    /// What ran in the search for a better flow.
    #[serde(default)]
    pub stages: Vec<Stage>,
    /// Whether another flow is better. In JSON its fields stand beside the others.
    #[serde(flatten)]
    pub dominance: Dominance,
}

impl PartialEq for Verification {
    fn eq(&self, other: &Self) -> bool {
        (&self.objectives, &self.values, &self.dominance) == (&other.objectives, &other.values, &other.dominance)
            && (self.feasible, self.residuals, &self.broken_limits)
                == (other.feasible, other.residuals, &other.broken_limits)
            && (&self.over_capacity, &self.faults) == (&other.over_capacity, &other.faults)
            && self.under_throughput == other.under_throughput
            && (self.unbalanced_count, &self.unbalanced) == (other.unbalanced_count, &other.unbalanced)
            && (self.out_of_bounds_count, &self.out_of_bounds) == (other.out_of_bounds_count, &other.out_of_bounds)
    }
}

impl Verification {
    /// `nondominated`, `dominated`, `infeasible`, `unknown` or `stopped`.
    pub fn status(&self) -> &'static str {
        match self.dominance {
            Dominance::Nondominated => "nondominated",
            Dominance::Dominated { .. } => "dominated",
            Dominance::Infeasible => "infeasible",
            Dominance::Unknown { .. } => "unknown",
            Dominance::Stopped { .. } => "stopped",
        }
    }

    /// A copy without the better flow itself, small enough to print for any network.
    #[must_use]
    pub fn summary(&self) -> Self {
        let mut summary = self.clone();
        if let Dominance::Dominated { better } = &mut summary.dominance {
            (better.flows, better.routing, better.implicit_arcs) = Default::default();
        }
        summary
    }
}

/// An arc whose flow is out of bounds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BoundViolation {
    /// The arc, numbered from 0 in input order.
    pub arc: usize,
    /// The name of the node that it leaves.
    pub from: String,
    /// The name of the node that it enters.
    pub to: String,
    /// Its flow.
    pub flow: f64,
    /// The bound that the flow passes.
    pub bound: f64,
}

/// Whether another flow is as good in every objective and better in one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "snake_case")]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "a box would break released programs, and a run makes one of these")]
pub enum Dominance {
    /// None is: the flow is Pareto optimal.
    Nondominated,
    /// This one is.
    Dominated {
        /// The better flow.
        better: Improvement,
    },
    /// The flow is not feasible, so it was compared with no other.
    Infeasible,
    /// The network has no optimal flows to compare with.
    Unknown {
        /// Why, in a sentence.
        message: String,
    },
    /// The search for a better flow was cut short.
    Stopped {
        /// What ended it.
        reason: StopReason,
    },
}

/// A Pareto-optimal flow that dominates the one checked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Improvement {
    /// Its objective values.
    pub values: Vec<f64>,
    /// How much better it is in each objective, 0 or more.
    pub gains: Vec<f64>,
    /// Its flow on each arc. Empty in a [`summary`](Verification::summary).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub flows: Vec<f64>,
    /// With products, its routes. Empty in a [`summary`](Verification::summary).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub routing: Vec<Routing>,
    /// The network's implicit arcs that carry flow. They are numbered after those that it holds, as in
    /// [`Network::holding`](crate::Network::holding). Empty in a [`summary`](Verification::summary).
    #[serde(default, skip_serializing_if = "ArcList::is_empty")]
    pub implicit_arcs: ArcList,
}
