//! The current primal and dual point, and the direction from it.
//!
//! Flows stay in the user's units. Costs are multiplied by one factor that makes θ start near 1.

use rayon::prelude::*;

use super::rows::{RowStep, Rows};
use super::side::{Side, advance};
use crate::linalg::incidence::{Incidence, chunks};
use crate::linalg::vector::{par_add_scaled, smaller};
use crate::lp::{FlowProblem, Point};

/// The arcs of one thread.
pub struct Part {
    /// The lower bounds, then the upper ones if any arc has a capacity.
    pub sides: Vec<Side>,
    /// Cost less potential difference, in [`Iterate::cost_unit`]s; `z − w` once the dual equations hold.
    /// It is computed anew in double precision each iteration, so rounding it loses nothing for good.
    /// Empty in a lean run, which computes it for each direction.
    pub reduced: Vec<f32>,
}

pub struct Iterate<'a> {
    pub problem: &'a FlowProblem,
    pub graph: &'a Incidence<'a>,
    /// Solver cost units for one of the program's.
    pub cost_scale: f64,
    /// A typical arc's cost, in solver units.
    pub cost_unit: f64,
    /// The objectives' fixed weights, in solver units.
    pub linear: Vec<f64>,
    /// A flow that no sensible solution passes by much.
    pub flow_scale: f64,
    pub parts: Vec<Part>,
    pub rows: Rows,
    /// `y`
    pub potential: Vec<f64>,
    /// The number of complementary pairs, the rows' counted by their weight.
    pub pairs: f64,
}

/// A direction. Its targets are in the [`Side`]s.
pub struct Direction {
    /// `dx`
    pub flow: Vec<f64>,
    /// `dy`
    pub potential: Vec<f64>,
    pub rows: RowStep,
}

impl Direction {
    pub fn zero(nodes: usize, arcs: usize, rows: usize) -> Self {
        let rows = RowStep { target: vec![0.0; rows], slack: vec![0.0; rows], multiplier: vec![0.0; rows] };
        Self { flow: vec![0.0; arcs], potential: vec![0.0; nodes], rows }
    }
}

impl Iterate<'_> {
    /// Each objective's weight in the Lagrangian.
    pub fn weights(&self) -> Vec<f64> {
        let mut weights = self.linear.clone();
        self.rows.add_weights(&self.rows.multiplier, &mut weights);
        weights
    }

    /// How far an arc's flow is from its nearer bound.
    pub fn room(&self, arc: usize) -> f64 {
        let len = self.graph.part_len() as u32;
        let (part, index) = (arc as u32 / len, arc as u32 % len);
        self.parts[part as usize].sides.iter().map(|side| side.slack[index as usize]).fold(f64::INFINITY, smaller)
    }

    /// Takes the primal and the dual step. `mu` is the unit of the direction's targets.
    pub fn advance(&mut self, direction: &Direction, mu: f64, lengths: [f64; 2]) {
        self.graph.parts().zip(&mut self.parts).for_each(|(arcs, part)| {
            for (chunk, first) in chunks(&arcs) {
                part.sides
                    .iter_mut()
                    .for_each(|side| advance(side, chunk.clone(), mu, &direction.flow[first..], lengths));
            }
        });
        par_add_scaled(&mut self.potential, lengths[1], &direction.potential);
        self.rows.advance(&direction.rows, lengths);
    }

    /// Exchanges the targets with the spare ones.
    pub fn swap_targets(&mut self) {
        for side in self.parts.iter_mut().flat_map(|part| &mut part.sides) {
            std::mem::swap(&mut side.target, &mut side.spare);
        }
    }

    /// The point in the program's units. `flow` is only room, one entry an arc.
    pub fn into_point(mut self, mut flow: Vec<f64>) -> Point {
        let slacks = self.parts.iter().flat_map(|part| &part.sides[0].slack);
        for ((flow, slack), &capacity) in flow.iter_mut().zip(slacks).zip(&self.problem.capacity) {
            *flow = slack.min(capacity);
        }
        self.potential.iter_mut().for_each(|potential| *potential /= self.cost_scale);
        Point { flow, potential: self.potential, multiplier: self.rows.multiplier }
    }
}
