//! The current primal and dual point, and the direction from it.
//!
//! Flows stay in the user's units. Costs are multiplied by one factor that makes θ start near 1.

use super::part::{Part, Ranges, Unfolded};
use super::rows::{RowStep, Rows};
use super::side::advance;
use crate::math::linalg::incidence::{Incidence, chunks};
use crate::math::linalg::parallel;
use crate::math::linalg::vector::{par_add_scaled, smaller};
use crate::math::lp::{FlowProblem, Point};

pub struct Iterate<'a> {
    pub problem: &'a FlowProblem,
    pub graph: &'a Incidence<'a>,
    pub variables: Variables,
}

/// The point and its scaling, apart from the problem that they belong to.
pub struct Variables {
    /// Solver cost units for one of the program's.
    pub cost_scale: f64,
    /// A typical arc's cost, in solver units.
    pub cost_unit: f64,
    /// The objectives' fixed weights, in solver units.
    pub linear: Vec<f64>,
    /// A flow that no sensible solution passes by much.
    pub flow_scale: f64,
    /// The capacity that stands for none.
    pub ceiling: f64,
    pub parts: Vec<Part>,
    pub rows: Rows,
    /// `y`
    pub potential: Vec<f64>,
    /// What the arcs left out by narrowing add to each objective.
    pub left_out: Vec<f64>,
}

impl Variables {
    /// The potentials in the program's units.
    pub fn potentials(&self) -> Vec<f64> {
        self.potential.iter().map(|potential| potential / self.cost_scale).collect()
    }
}

/// A direction. Its targets are in the [`Side`](super::side::Side)s.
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

impl<'a> Iterate<'a> {
    /// Each objective's weight in the Lagrangian.
    pub fn weights(&self) -> Vec<f64> {
        let mut weights = self.variables.linear.clone();
        self.variables.rows.add_weights(&self.variables.rows.multiplier, &mut weights);
        weights
    }

    /// The number of complementary pairs, the rows' counted by their weight.
    pub fn pairs(&self) -> f64 {
        (self.problem.arcs() * self.variables.parts[0].sides.len()) as f64
            + self.variables.rows.weight * self.variables.rows.rows.len() as f64
    }

    /// An arc's part, and its index there.
    #[inline]
    pub fn locate(&self, arc: usize) -> (&Part, usize) {
        let len = self.graph.part_len() as u32;
        (&self.variables.parts[(arc as u32 / len) as usize], (arc as u32 % len) as usize)
    }

    pub fn ranges(&self) -> Ranges<'a> {
        Ranges { capacity: &self.problem.capacity, ceiling: self.variables.ceiling }
    }

    /// How far an arc's flow is from its nearer bound.
    #[inline]
    pub fn room(&self, arc: usize) -> f64 {
        let (part, index) = self.locate(arc);
        part.room(index)
    }

    /// [`Part::reduced`] of an arc at an index of its part, which a lean run works out under these [`weights`](Self::weights).
    #[inline]
    pub fn reduced(&self, arc: usize, (part, index): (&Part, usize), weights: &[f64]) -> f32 {
        part.reduced.get(index).copied().unwrap_or_else(|| {
            let (problem, Variables { potential, cost_unit, .. }) = (self.problem, &self.variables);
            let cost: f64 = problem.cost.iter().zip(weights).map(|(cost, weight)| weight * cost.at(arc)).sum();
            let gain = potential[problem.tail[arc] as usize] - potential[problem.head[arc] as usize];
            ((cost - gain) / cost_unit) as f32
        })
    }

    /// Frees what only a next direction would need.
    pub fn forget_targets(&mut self) {
        for side in self.variables.parts.iter_mut().flat_map(|part| &mut part.sides) {
            (side.target, side.spare) = Default::default();
        }
    }

    /// Takes the primal and the dual step. `mu` is the unit of the direction's targets.
    pub fn advance(&mut self, direction: &Direction, mu: f64, lengths: [f64; 2]) {
        let ranges = self.ranges();
        parallel::each(self.graph.parts().zip(&mut self.variables.parts), |(arcs, part)| {
            let mut unfolded = Unfolded::new(part, ranges);
            for (chunk, first) in chunks(&arcs) {
                unfolded.load(part, chunk.clone(), first);
                for (index, side) in part.sides.iter_mut().enumerate() {
                    advance(side, chunk.clone(), unfolded.side_mut(index), mu, &direction.flow[first..], lengths);
                }
                unfolded.store(part, chunk);
            }
            part.sides.iter_mut().for_each(|side| side.unit = mu);
        });
        par_add_scaled(&mut self.variables.potential, lengths[1], &direction.potential);
        self.variables.rows.advance(&direction.rows, lengths);
    }

    /// Exchanges the targets with the spare ones.
    pub fn swap_targets(&mut self) {
        for side in self.variables.parts.iter_mut().flat_map(|part| &mut part.sides) {
            std::mem::swap(&mut side.target, &mut side.spare);
        }
    }

    /// The point in the program's units.
    pub fn into_point(self) -> Point {
        let mut flow = Vec::with_capacity(self.problem.arcs());
        for (arcs, part) in self.graph.parts().zip(&self.variables.parts) {
            flow.extend(arcs.enumerate().map(|(index, arc)| part.slacks(index, self.ranges(), arc)[0]));
        }
        flow.iter_mut().zip(&self.problem.capacity).for_each(|(flow, capacity)| *flow = smaller(*flow, capacity));
        let potential = self.variables.potentials();
        Point { flow, potential, multiplier: self.variables.rows.multiplier, ..Point::default() }
    }
}
