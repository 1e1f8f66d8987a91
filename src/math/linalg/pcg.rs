//! Preconditioned conjugate gradients for a consistent positive semidefinite system
//!
//! ```text
//! matrix = L − B S⁻¹ Bᵀ,      preconditioner = M⁻¹ + U Σ⁻¹ Uᵀ
//! ```
//!
//! The low-rank terms are folded into the vector passes, so an iteration reads each vector about once.
//! The system judges its own residual. That can cost as much as an iteration, so it is asked only
//! when the last answer leaves a chance of success.

use super::dense::DenseCholesky;
use super::node_vectors::NodeVectors;
use super::parallel;
use super::vector::{PIECE, add_scaled, dot, par_clear, par_dot, scale_and_add, sum_of_parts};
use crate::control::{Control, StopReason};

/// An iteration seldom gains more than this factor, so a residual far from its tolerance can wait.
const MAX_GAIN: f64 = 3.0;

/// It waits at most so many iterations, or in a long solve one part in so many of those done.
const MAX_WAIT: f64 = 6.0;
const WAIT_DIVISOR: usize = 8;

/// The test comes early if the energy has fallen this much further than the error had to.
const ENERGY_MARGIN: f64 = 3.0;

pub trait Equations {
    /// `out += L vector`
    fn add_product(&mut self, vector: &[f64], out: &mut [f64]);
    /// `out = M⁻¹ residual`
    fn precondition(&mut self, residual: &[f64], out: &mut [f64]);
    /// Removes what round-off has added to `residual` outside the matrix's range, and returns the size
    /// of the error that the rest stands for.
    fn error(&mut self, residual: &mut [f64]) -> f64;
}

/// The matrix `V F⁻¹ Vᵀ`, from the vectors `V` and a factor of `F`.
#[derive(Default)]
pub struct LowRank {
    pub vectors: NodeVectors,
    pub factor: DenseCholesky,
}

impl LowRank {
    /// From `Vᵀx`: `F⁻¹Vᵀx` and the quadratic form in `x`.
    fn weigh(&self, dots: &[f64]) -> (Vec<f64>, f64) {
        let mut amounts = dots.to_vec();
        self.factor.solve(&mut amounts);
        let form = dot(&amounts, dots);
        (amounts, form)
    }
}

/// When to stop.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub tolerance: f64,
    pub iterations: usize,
    pub control: &'a Control,
}

/// How a run ended: converged, out of iterations, or broken down by round-off.
pub struct End {
    pub converged: bool,
    pub iterations: usize,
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

    /// Improves the solution. `border` is `B` with `S`, and `correction` is `U` with `Σ`.
    pub fn run(
        &mut self,
        equations: &mut impl Equations,
        border: &LowRank,
        correction: &LowRank,
        goal: Goal,
    ) -> Result<End, StopReason> {
        let (mut next_test, mut previous, mut iterations) = (0, f64::INFINITY, 0);
        // The last test's error as a multiple of the tolerance, and the energy that would cure it.
        let (mut excess, mut enough) = (0.0, 0.0);
        par_clear(&mut self.search);
        while iterations < goal.iterations {
            let tested = iterations >= next_test;
            if tested {
                excess = equations.error(&mut self.residual) / goal.tolerance;
                if excess <= 1.0 {
                    return Ok(End { converged: true, iterations });
                }
                next_test =
                    iterations + (excess.log(MAX_GAIN).ceil().min(MAX_WAIT) as usize).max(iterations / WAIT_DIVISOR);
            }
            goal.control.check()?;
            equations.precondition(&self.residual, &mut self.product);
            let (amounts, energy) = self.energy(correction);
            if tested {
                enough = energy / (ENERGY_MARGIN * excess).powi(2);
            } else if energy < enough {
                // Iterating on a residual that is only round-off would ruin the solution.
                next_test = iterations;
                continue;
            }
            let (taken, lost) =
                border.weigh(&self.turn(energy / previous, &correction.vectors, &amounts, &border.vectors));
            equations.add_product(&self.search, &mut self.product);
            let step = energy / (par_dot(&self.search, &self.product) - lost);
            if !(energy > 0.0 && step > 0.0 && step.is_finite()) {
                break;
            }
            self.advance(step, &border.vectors, &taken);
            (previous, iterations) = (energy, iterations + 1);
        }
        Ok(End { converged: equations.error(&mut self.residual) <= goal.tolerance, iterations })
    }

    /// With `M⁻¹r` in `product`: how much of each `U` vector the preconditioner adds, and its form in `r`.
    fn energy(&self, correction: &LowRank) -> (Vec<f64>, f64) {
        let pieces = self.residual.chunks(PIECE).zip(self.product.chunks(PIECE)).enumerate();
        let dots = |(piece, (residual, solved))| {
            correction.vectors.pieces(piece).chain([solved]).map(|other| dot(residual, other)).collect()
        };
        let mut dots = sum_of_parts(parallel::map(pieces, dots));
        let plain = dots.pop().unwrap_or(0.0);
        let (amounts, added) = correction.weigh(&dots);
        (amounts, plain + added)
    }

    /// Turns the search direction, clears `product`, and returns `Bᵀ search`.
    fn turn(&mut self, kept: f64, spread: &NodeVectors, amounts: &[f64], border: &NodeVectors) -> Vec<f64> {
        let pieces = self.search.chunks_mut(PIECE).zip(self.product.chunks_mut(PIECE)).enumerate();
        let dots = parallel::map(pieces, |(piece, (search, solved))| {
            scale_and_add(search, kept, solved);
            solved.fill(0.0);
            spread.pieces(piece).zip(amounts).for_each(|(spread, &amount)| add_scaled(search, amount, spread));
            border.pieces(piece).map(|border| dot(search, border)).collect()
        });
        sum_of_parts(dots)
    }

    fn advance(&mut self, step: f64, border: &NodeVectors, taken: &[f64]) {
        let forward = self.solution.chunks_mut(PIECE).zip(self.search.chunks(PIECE));
        let backward = self.residual.chunks_mut(PIECE).zip(self.product.chunks(PIECE));
        parallel::each(forward.zip(backward).enumerate(), |(piece, ((solution, search), (residual, product)))| {
            add_scaled(solution, step, search);
            add_scaled(residual, -step, product);
            border.pieces(piece).zip(taken).for_each(|(border, taken)| add_scaled(residual, step * taken, border));
        });
    }
}
