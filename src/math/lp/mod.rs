//! The linear program that the interior point and simplex methods share.
//!
//! With `y_k = cost_k · x`,
//!
//! ```text
//! minimize    α + Σ_k linear_k y_k + offset
//! subject to  A x = supply,   0 ≤ x ≤ capacity
//!             scale_i y_k(i) − α ≤ bound_i     for each minimax row i
//!             scale_i y_k(i)     ≤ bound_i     for each other row i
//! ```
//!
//! `A` has +1 at an arc's tail and −1 at its head. α is free, and absent without minimax rows.

mod sum;

pub(crate) use sum::Sum;

use super::graph::ends::Ends;
use super::packed::Packed;

/// A relative gap is taken against at least this share of the weighted objectives' size. With the
/// default gap that asks for 11 digits of a program whose value is 0.
pub(crate) const GAP_FLOOR: f64 = 1e-3;

/// A gap below this share of the weighted objectives' size is round-off.
pub(crate) const GAP_ROUND_OFF: f64 = 1e-11;

/// A gain below this share of an objective's size does not make one flow dominate another.
pub(crate) const DOMINANCE: f64 = 1e-6;

/// The share of its size by which an objective of little or no weight may miss its best. Whoever loosens the gap accepts
/// as much slack in each objective, over the usual ρ.
pub(crate) fn tie_tolerance(gap: f64) -> f64 {
    DOMINANCE.max(100.0 * gap)
}

/// In a duality gap, a bound more than this many flow scales away counts as one flow scale away.
/// Capacities such as 1e15 stand for "none", and would magnify round-off beyond any tolerance.
pub(crate) const MAX_BOUND_DISTANCE: f64 = 1e3;

/// A feasible network with lower bounds 0, in which no objective falls without end.
///
/// Capacities are positive. Parallel arcs, self-loops and isolated nodes may appear.
/// Supplies balance in each connected part up to round-off. There may be no arcs at all.
#[derive(Clone, Debug)]
pub(crate) struct FlowProblem {
    pub supply: Vec<f64>,
    pub tail: Ends,
    pub head: Ends,
    /// Infinite for no capacity.
    pub capacity: Packed,
    /// The arcs' costs in each objective, which is to be minimized, in the user's units.
    pub cost: Vec<Packed>,
}

impl FlowProblem {
    pub fn nodes(&self) -> usize {
        self.supply.len()
    }

    pub fn arcs(&self) -> usize {
        self.tail.len()
    }

    pub fn objectives(&self) -> usize {
        self.cost.len()
    }

    pub fn has_capacities(&self) -> bool {
        self.capacity.iter().any(f64::is_finite)
    }

    /// An objective's value at a flow, and the sum of its terms' sizes.
    pub fn value_and_size(&self, objective: usize, flow: &[f64]) -> (f64, f64) {
        let (value, size) = Sum::dot(&self.cost[objective], flow);
        (value.value(), size)
    }
}

/// A constraint on one objective's value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub objective: usize,
    /// Positive.
    pub scale: f64,
    pub bound: f64,
    /// Whether α is subtracted from the left side.
    pub minimax: bool,
}

impl Row {
    /// The most that an objective may be.
    pub fn limit(objective: usize, bound: f64) -> Self {
        Self { objective, scale: 1.0, bound, minimax: false }
    }

    /// The left side less the bound, without α, at these objective values.
    pub fn excess(&self, values: &[f64]) -> f64 {
        self.scale * values[self.objective] - self.bound
    }
}

/// What to minimize over a [`FlowProblem`]. Its rows can all be met.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// One non-negative coefficient per objective.
    pub linear: Vec<f64>,
    pub rows: Vec<Row>,
    pub offset: f64,
    /// The relative gap is `(primal − dual) / max(|primal|, gap_floor)`. Positive.
    pub gap_floor: f64,
    /// Objectives to minimize next, each among the flows that are still optimal.
    pub ties: Vec<usize>,
    /// Whether duals are wanted even for ties that only choose among equals, to price further arcs with.
    pub proves_all_ties: bool,
}

impl Program {
    /// A weighted sum, with no rows and no ties.
    pub fn weighted_sum(linear: Vec<f64>, gap_floor: f64) -> Self {
        Self { linear, rows: Vec::new(), offset: 0.0, gap_floor, ties: Vec::new(), proves_all_ties: false }
    }

    /// The ties that are part of the claim of optimality. If every objective has a weight, each minimizer is Pareto
    /// optimal already, and the ties only choose among equals.
    pub fn ties_to_prove(&self) -> &[usize] {
        if self.proves_all_ties || self.linear.contains(&0.0) { &self.ties } else { &[] }
    }

    /// The ties that have no weight of their own, and so need a program each where they cannot be pivoted to.
    pub fn unweighted_ties(&self) -> impl Iterator<Item = usize> {
        self.ties.iter().copied().filter(|&tie| self.linear[tie] == 0.0)
    }

    /// Whether the program's value depends on an objective.
    pub fn counts(&self, objective: usize) -> bool {
        self.linear[objective] > 0.0 || self.rows.iter().any(|row| row.minimax && row.objective == objective)
    }

    /// The rows that are not minimax rows.
    pub fn limits(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| !row.minimax)
    }

    /// The weight of each objective in the Lagrangian with these row multipliers.
    pub fn weights(&self, multiplier: &[f64]) -> Vec<f64> {
        self.add_row_weights(self.linear.clone(), multiplier)
    }

    /// Multipliers under which the minimax rows share their weight, and no limit binds.
    pub fn even_multipliers(&self) -> Vec<f64> {
        let share = 1.0 / self.rows.iter().filter(|row| row.minimax).count() as f64;
        self.rows.iter().map(|row| if row.minimax { share } else { 0.0 }).collect()
    }

    fn add_row_weights(&self, mut weights: Vec<f64>, multiplier: &[f64]) -> Vec<f64> {
        for (row, multiplier) in self.rows.iter().zip(multiplier) {
            weights[row.objective] += row.scale * multiplier;
        }
        weights
    }

    /// The least α that the rows allow at these objective values, or 0 without minimax rows.
    pub fn alpha(&self, values: &[f64]) -> f64 {
        self.rows.iter().filter(|row| row.minimax).map(|row| row.excess(values)).reduce(f64::max).unwrap_or(0.0)
    }

    /// The program's value at these objective values.
    pub fn value(&self, values: &[f64]) -> f64 {
        let linear: f64 = self.linear.iter().zip(values).map(|(weight, value)| weight * value).sum();
        self.alpha(values) + linear + self.offset
    }
}

/// Weights that count one objective alone.
pub(crate) fn unit(count: usize, objective: usize) -> Vec<f64> {
    (0..count).map(|k| f64::from(k == objective)).collect()
}

/// A primal and dual point of a [`Program`].
///
/// An arc's reduced cost is `Σ_k weight_k cost_k − (potential[tail] − potential[head])`, with the
/// weights of [`Program::weights`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub flow: Vec<f64>,
    pub potential: Vec<f64>,
    /// One a row, non-negative. Those of the minimax rows sum to 1.
    pub multiplier: Vec<f64>,
    /// From an engine that breaks ties, an entry for each of [`Program::ties_to_prove`].
    pub tie_duals: Vec<TieDuals>,
    /// Whether it is a basic solution.
    pub is_vertex: bool,
    /// Whether arcs were left out of the last iterations, so that nodes without flow have stale potentials.
    pub narrowed: bool,
}

/// The duals that prove one objective least among the flows that are optimal for all stages before it.
#[derive(Clone, Debug)]
pub(crate) struct TieDuals {
    pub potential: Vec<f64>,
    /// One a row. It may be negative for a row that an earlier stage made an equation.
    pub multiplier: Vec<f64>,
}

impl TieDuals {
    /// The weight of each objective in this stage's Lagrangian.
    pub fn weights(&self, program: &Program, objective: usize) -> Vec<f64> {
        program.add_row_weights(unit(program.linear.len(), objective), &self.multiplier)
    }
}
