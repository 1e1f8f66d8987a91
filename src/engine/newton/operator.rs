//! The Laplacian `L`, never stored, and the factor that stands in for it.

use super::factor::Factor;
use super::system::System;
use crate::math::linalg::forest::Forest;
use crate::math::linalg::incidence::Sums;
use crate::math::linalg::pcg::Equations;
use crate::math::linalg::vector::par_largest_ratio;

/// Everything that products and solves with `L` work in.
pub struct Workspace {
    pub forest: Forest,
    /// By place: how far each tree arc's flow is from its nearer bound.
    pub room: Vec<f64>,
    pub factor: Factor,
    pub sums: Sums,
    /// Scratch, one entry a node.
    pub by_place: Vec<f64>,
}

pub struct Operator<'a> {
    pub system: &'a System<'a>,
    pub work: &'a mut Workspace,
}

impl Equations for Operator<'_> {
    fn add_product(&mut self, vector: &[f64], out: &mut [f64]) {
        self.system.graph.add_laplacian(&mut self.work.sums, self.system.theta, vector, out);
    }

    fn precondition(&mut self, residual: &[f64], out: &mut [f64]) {
        self.work.factor.solve(&self.work.forest, residual, &mut self.work.by_place, out);
    }

    /// The largest share of an arc's room that sending `residual` along the forest would take.
    fn error(&mut self, residual: &mut [f64]) -> f64 {
        self.work.forest.push(residual, &mut self.work.by_place);
        let totals = &self.work.by_place[self.work.forest.parent.len()..];
        self.work.forest.roots().iter().zip(totals).for_each(|(&root, total)| residual[root as usize] -= total);
        par_largest_ratio(&self.work.by_place, &self.work.room)
    }
}
