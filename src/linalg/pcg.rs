//! Preconditioned conjugate gradients for a consistent positive semidefinite system.
//!
//! The system judges its own residual. That can cost as much as an iteration, so it is asked only
//! when the last answer leaves a chance of success.

use rayon::prelude::*;

use super::vector::{PIECE, add_scaled, par_clear, par_dot, scale_and_add};
use crate::control::{Control, StopReason};

/// An iteration seldom gains more than this factor, so a residual far from its tolerance can wait.
const FASTEST_GAIN: f64 = 3.0;

pub trait Equations {
    /// `out += matrix · vector`
    fn add_product(&mut self, vector: &[f64], out: &mut [f64]);
    /// `out = M⁻¹ residual`
    fn precondition(&mut self, residual: &[f64], out: &mut [f64]);
    /// The residual's size as a multiple of the tolerance.
    fn excess(&mut self, residual: &[f64]) -> f64;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Converged,
    /// The iterations allowed were used up.
    Limit,
    /// Round-off made the matrix or the preconditioner look indefinite.
    Breakdown,
}

/// The four vectors. The caller sets `solution` and its `residual`; the others are free between runs.
pub struct Pcg {
    pub solution: Vec<f64>,
    pub residual: Vec<f64>,
    pub search: Vec<f64>,
    pub product: Vec<f64>,
}

impl Pcg {
    pub fn new(size: usize) -> Self {
        let vector = || vec![0.0; size];
        Self { solution: vector(), residual: vector(), search: vector(), product: vector() }
    }

    /// Improves the solution, and returns how that ended and after how many iterations.
    pub fn run(
        &mut self,
        equations: &mut impl Equations,
        limit: usize,
        control: &Control,
    ) -> Result<(End, usize), StopReason> {
        let (mut next_test, mut previous) = (0, f64::INFINITY);
        par_clear(&mut self.search);
        for iteration in 0.. {
            if iteration >= next_test.min(limit) {
                let excess = equations.excess(&self.residual);
                if excess <= 1.0 {
                    return Ok((End::Converged, iteration));
                } else if iteration == limit {
                    break;
                }
                next_test = iteration + (excess.log(FASTEST_GAIN).ceil().min(6.0) as usize).max(iteration / 8);
            }
            control.check()?;
            equations.precondition(&self.residual, &mut self.product);
            let energy = par_dot(&self.residual, &self.product);
            self.search.par_chunks_mut(PIECE).zip(self.product.par_chunks_mut(PIECE)).for_each(|(search, product)| {
                scale_and_add(search, energy / previous, product);
                product.fill(0.0);
            });
            equations.add_product(&self.search, &mut self.product);
            let step = energy / par_dot(&self.search, &self.product);
            if !(energy > 0.0 && step > 0.0 && step.is_finite()) {
                let converged = equations.excess(&self.residual) <= 1.0;
                return Ok((if converged { End::Converged } else { End::Breakdown }, iteration));
            }
            let forward = self.solution.par_chunks_mut(PIECE).zip(self.search.par_chunks(PIECE));
            let backward = self.residual.par_chunks_mut(PIECE).zip(self.product.par_chunks(PIECE));
            forward.zip(backward).for_each(|((solution, search), (residual, product))| {
                add_scaled(solution, step, search);
                add_scaled(residual, -step, product);
            });
            previous = energy;
        }
        Ok((End::Limit, limit))
    }
}
