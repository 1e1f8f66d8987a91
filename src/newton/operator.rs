//! The matrix `L − B S⁻¹ Bᵀ` and the factor that stands in for `L`, without storing either matrix.

use super::coupling::Coupling;
use super::factor::Factor;
use super::system::System;
use crate::linalg::forest::Forest;
use crate::linalg::incidence::Sums;

pub struct Operator<'a> {
    pub system: &'a System<'a>,
    pub forest: &'a Forest,
    pub coupling: &'a Coupling,
    pub factor: &'a mut Factor,
    pub sums: &'a mut Sums,
    /// Scratch, one entry a node.
    pub by_place: &'a mut [f64],
}

impl Operator<'_> {
    /// `out += L vector`
    pub fn add_laplacian(&mut self, vector: &[f64], out: &mut [f64]) {
        self.system.graph.add_laplacian(self.sums, self.system.theta, vector, out);
    }

    /// `out += (L − B S⁻¹ Bᵀ) vector`
    pub fn add_product(&mut self, vector: &[f64], out: &mut [f64]) {
        self.add_laplacian(vector, out);
        let mut dense = self.coupling.border.dots(vector);
        self.coupling.factor.solve(&mut dense);
        self.coupling.border.add_to(out, -1.0, &dense);
    }

    /// `out ≈ L⁻¹ residual`
    pub fn solve_laplacian(&mut self, residual: &[f64], out: &mut [f64]) {
        self.factor.solve(self.forest, residual, self.by_place, out);
    }

    /// The largest `|flow| / √θ` that sending `residual` along the forest would put on an arc.
    pub fn tree_error(&mut self, residual: &[f64]) -> f64 {
        self.forest.push(residual, self.by_place);
        self.forest.largest_scaled(self.by_place)
    }
}
