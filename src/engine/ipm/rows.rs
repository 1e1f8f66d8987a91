//! The program's rows, with their slacks `s` and multipliers `v`.
//!
//! α is never stored: it follows from the *pivot*, the minimax row nearest to binding. The minimax
//! multipliers sum to 1 from the start, so the pivot's moves against the others', and every other row
//! gives the Newton system one dense row: itself, less the pivot if it is a minimax row.

use ndarray::Array2;

use super::pair::{Change, DirectionKind, Reach};
use crate::engine::newton::DenseRow;
use crate::math::lp::{FlowProblem, Row};

/// The rows' barrier weight, as a share of the arcs'. With a weight of 1 they would act as equations
/// from the start, and throw the multipliers about while the flow still says nothing.
const ROW_WEIGHT: f64 = 0.03;

pub struct Rows {
    /// In the solver's cost units.
    pub rows: Vec<Row>,
    pivot: Option<usize>,
    pub slack: Vec<f64>,
    pub multiplier: Vec<f64>,
    /// The central path has `s v = weight · μ`.
    pub weight: f64,
}

/// A direction for the rows.
#[derive(Clone)]
pub struct RowStep {
    /// The products `s v` aimed for, in units of `weight · μ`.
    pub target: Vec<f64>,
    pub slack: Vec<f64>,
    pub multiplier: Vec<f64>,
}

fn weight(arc_pairs: usize, rows: usize) -> f64 {
    (ROW_WEIGHT * arc_pairs as f64 / rows.max(1) as f64).max(1.0)
}

impl Rows {
    /// Starts on the central path at `mu`, beside so many pairs of the arcs.
    pub fn start(rows: Vec<Row>, multiplier: Vec<f64>, arc_pairs: usize, mu: f64) -> Self {
        let weight = weight(arc_pairs, rows.len());
        let slack = multiplier.iter().map(|multiplier| weight * mu / multiplier).collect();
        let mut rows = Self { rows, pivot: None, slack, multiplier, weight };
        rows.choose_pivot();
        rows
    }

    /// The same rows, as well centred, beside another number of the arcs' pairs.
    pub fn beside(&self, arc_pairs: usize) -> Self {
        let weight = weight(arc_pairs, self.rows.len());
        let slack = self.slack.iter().map(|slack| slack * weight / self.weight).collect();
        Self { rows: self.rows.clone(), pivot: self.pivot, slack, multiplier: self.multiplier.clone(), weight }
    }

    fn all(&self) -> std::ops::Range<usize> {
        0..self.rows.len()
    }

    fn choose_pivot(&mut self) {
        let minimax = self.all().filter(|&i| self.rows[i].minimax);
        self.pivot = minimax.min_by(|&i, &j| self.resistance(i).total_cmp(&self.resistance(j)));
    }

    fn resistance(&self, row: usize) -> f64 {
        self.slack[row] / self.multiplier[row]
    }

    /// Each dense row's own row, and the row subtracted from it.
    pub fn dense(&self) -> impl Iterator<Item = (usize, Option<usize>)> {
        let others = self.all().filter(|&i| Some(i) != self.pivot);
        others.map(|i| (i, self.pivot.filter(|_| self.rows[i].minimax)))
    }

    /// The dense rows `G` and the block `D` that the slacks add to `GΘGᵀ`.
    pub fn system<'a>(&self, problem: &'a FlowProblem) -> (Vec<DenseRow<'a>>, Array2<f64>) {
        let term = |i: usize, sign: f64| (sign * self.rows[i].scale, &problem.cost[self.rows[i].objective]);
        let dense: Vec<_> = self.dense().collect();
        let rows =
            dense.iter().map(|&(i, pivot)| DenseRow([term(i, -1.0), pivot.map_or(term(i, 0.0), |p| term(p, 1.0))]));
        let block = Array2::from_shape_fn((dense.len(), dense.len()), |(a, b)| {
            let shared = dense[a].1.and(dense[b].1).map_or(0.0, |pivot| self.resistance(pivot));
            shared + if a == b { self.resistance(dense[a].0) } else { 0.0 }
        });
        (rows.collect(), block)
    }

    fn change(&self, row: usize, mu: f64, step: &RowStep) -> Change {
        let product = self.slack[row] * self.multiplier[row] / (self.weight * mu);
        Change::new(self.slack[row], product, step.slack[row], step.target[row])
    }

    /// Sets new targets from the direction in `step`, and returns the dense rows' right side.
    /// `values` are those of the flow that the new direction would reach with the duals unchanged.
    pub fn retarget(&self, kind: DirectionKind, mu: f64, values: &[f64], step: &mut RowStep) -> Vec<f64> {
        step.target = self.all().map(|i| kind.target(step.target[i], self.change(i, mu, step))).collect();
        let term = |i: usize| step.target[i] * self.weight * mu / self.multiplier[i] + self.rows[i].excess(values);
        self.dense().map(|(i, pivot)| term(i) - pivot.map_or(0.0, term)).collect()
    }

    /// Completes a direction from the dense unknowns `q`.
    pub fn complete(&self, mu: f64, q: &[f64], step: &mut RowStep) {
        step.multiplier.fill(0.0);
        for ((i, pivot), &q) in self.dense().zip(q) {
            step.multiplier[i] = q;
            pivot.into_iter().for_each(|pivot| step.multiplier[pivot] -= q);
        }
        for i in self.all() {
            let aimed = step.target[i] * self.weight * mu - self.slack[i] * step.multiplier[i];
            step.slack[i] = aimed / self.multiplier[i] - self.slack[i];
        }
    }

    pub fn reach(&self, mu: f64, step: &RowStep) -> Reach {
        let mut reach = self.all().map(|i| Reach::of(self.change(i, mu, step))).fold(Reach::default(), Reach::join);
        reach.sums = reach.sums.map(|sum| sum * self.weight);
        reach
    }

    pub fn advance(&mut self, step: &RowStep, [primal, dual]: [f64; 2]) {
        for i in self.all() {
            self.slack[i] += primal * step.slack[i];
            self.multiplier[i] += dual * step.multiplier[i];
        }
        self.choose_pivot();
    }

    /// Adds what these multipliers contribute to each objective's weight.
    pub fn add_weights(&self, multiplier: &[f64], weights: &mut [f64]) {
        self.rows.iter().zip(multiplier).for_each(|(row, multiplier)| weights[row.objective] += row.scale * multiplier);
    }

    /// The rows' part of the duality gap at these objective values, with the least feasible α.
    pub fn gap(&self, values: &[f64]) -> f64 {
        let minimax = self.all().filter(|&i| self.rows[i].minimax);
        let alpha = minimax.map(|i| self.rows[i].excess(values)).fold(f64::NEG_INFINITY, f64::max);
        let slack = |i: usize| if self.rows[i].minimax { alpha } else { 0.0 } - self.rows[i].excess(values);
        self.all().map(|i| self.multiplier[i] * slack(i).abs()).sum()
    }

    /// The largest share by which a limit is passed.
    pub fn overrun(&self, values: &[f64]) -> f64 {
        let share =
            |i: usize| self.rows[i].excess(values) / (self.rows[i].scale * values[self.rows[i].objective]).abs();
        self.all().filter(|&i| !self.rows[i].minimax).map(share).fold(0.0, f64::max)
    }
}
