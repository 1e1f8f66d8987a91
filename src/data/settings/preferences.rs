//! The ways to say which Pareto-optimal flow is wanted.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::PerObjective;

const DEFAULT_WHOLE_GAPS: [f64; 2] = [1e-6, 1e-4];

/// The `[preferences]` table. Names and numbers are the objectives' own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Preferences {
    /// How the objectives become one choice.
    pub method: Method,
    /// How much each objective matters (λ): at least 0, rescaled to sum to 1. Empty: all equal.
    pub weights: PerObjective,
    /// The values that the Tchebycheff method aims for (π), reachable or not. Empty: the ideal point.
    pub reference: PerObjective,
    /// The weight of the sum that breaks ties in the Tchebycheff program (ρ). Positive.
    pub rho: f64,
    /// What each objective is divided by (r).
    pub normalize: Normalize,
    /// Objectives, most important first; the rest follow in the network's order. Naming any
    /// selects [`Method::Lexicographic`].
    pub order: Vec<String>,
    /// Objectives to maximize. The others are minimized.
    pub maximize: Vec<String>,
    /// The worst value allowed for an objective: at most this, or at least this if it is maximized.
    pub limits: BTreeMap<String, f64>,
    /// Weights for each solve of [`solve_batch`](crate::solve_batch), in place of `weights`.
    pub weight_list: Vec<PerObjective>,
    /// References for each solve of a batch, in place of `reference`. Two lists are read in step.
    pub reference_list: Vec<PerObjective>,
    /// Whether to finish on a basic solution, in which unused arcs carry exactly 0. `None`:
    /// wherever that is cheap. Only the Tchebycheff method ever gives anything else.
    pub vertex: Option<bool>,
    /// What to do when supply cannot match demand.
    pub imbalance: Imbalance,
    /// Whether every flow must be a whole number.
    pub whole: bool,
    /// The gap at which the search for whole flows ends, as a share of the weighted objectives' size. 0 searches to the end.
    /// Unset: 1e-6, or 1e-4 once the search has taken long.
    pub whole_gap: Option<f64>,
}

impl Preferences {
    /// The gap that a search for whole flows aims at, and the one that it settles for once it has taken long.
    pub(crate) fn whole_gaps(&self) -> [f64; 2] {
        self.whole_gap.map_or(DEFAULT_WHOLE_GAPS, |gap| [gap; 2])
    }
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            method: Method::Tchebycheff,
            weights: PerObjective::default(),
            reference: PerObjective::default(),
            rho: 0.01,
            normalize: Normalize::Range,
            order: Vec::new(),
            maximize: Vec::new(),
            limits: BTreeMap::new(),
            weight_list: Vec::new(),
            reference_list: Vec::new(),
            vertex: None,
            imbalance: Imbalance::Refuse,
            whole: false,
            whole_gap: None,
        }
    }
}

impl Preferences {
    /// Every name that is given to an objective here.
    pub(crate) fn objective_names(&self) -> Vec<String> {
        let lists = [&self.weights, &self.reference].into_iter().chain(&self.weight_list).chain(&self.reference_list);
        let named =
            lists.filter_map(|list| if let PerObjective::Named(numbers) = list { Some(numbers.keys()) } else { None });
        named.flatten().chain(&self.order).chain(&self.maximize).chain(self.limits.keys()).cloned().collect()
    }
}

/// How the objectives become one choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The least worst weighted distance from the reference point, plus `rho` times the sum.
    Tchebycheff,
    /// The least weighted sum.
    WeightedSum,
    /// The best in the first objective, then among those the best in the second, and so on.
    Lexicographic,
}

/// What each objective is divided by before it is weighted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Normalize {
    /// Its range in the payoff table, so that units do not matter.
    Range,
    /// Nothing: weights apply to the objectives' own units.
    None,
}

/// What to do when supply cannot match demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Imbalance {
    /// The problem is infeasible.
    Refuse,
    /// All demand must be met, and supply that is not needed stays where it is.
    KeepSurplus,
    /// As much as possible is shipped, and the result says what is unmet where.
    ShipMost,
}
