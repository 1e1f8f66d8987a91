//! The dense rows' Schur complement, as part of the preconditioner.
//!
//! With `U = L⁻¹B` and `Σ = S − BᵀU`,
//!
//! ```text
//! (L − B S⁻¹ Bᵀ)⁻¹ = L⁻¹ + U Σ⁻¹ Uᵀ
//! ```
//!
//! Without the second term, each dense row leaves one small eigenvalue, which about doubles PCG's
//! iterations. Any `U` is safe if `Σ = S − BᵀU − UᵀB + UᵀLU`, so it is carried from one system to the
//! next and improved by one preconditioned step. A direct solver makes that step exact.

use super::coupling::Coupling;
use super::operator::Operator;
use crate::linalg::dense::DenseCholesky;
use crate::linalg::node_vectors::NodeVectors;
use crate::linalg::pcg::Pcg;
use crate::linalg::vector::{par_add_scaled, par_clear, par_copy, par_dot};

pub struct Schur {
    /// `U`
    spread: NodeVectors,
    factor: DenseCholesky,
}

impl Schur {
    pub fn new(nodes: usize, rows: usize) -> Self {
        Self { spread: NodeVectors::new(nodes, rows), factor: DenseCholesky::default() }
    }

    /// `P + U` does not depend on the forest: call with +1 before `P` changes, and with −1 after.
    pub fn shift(&mut self, sign: f64, coupling: &Coupling) {
        par_add_scaled(&mut self.spread.values, sign, &coupling.potentials.values);
    }

    /// Improves `U` and factors `Σ`, with PCG's vectors as scratch. `None` if round-off spoils `Σ`.
    pub fn update(&mut self, operator: &mut Operator, scratch: &mut Pcg) -> Option<()> {
        let Coupling { border, block, .. } = operator.coupling;
        let Pcg { solution: image, residual, search: step, product } = scratch;
        let mut complement = block.clone();
        for (i, right) in border.rows().enumerate() {
            let spread = self.spread.row_mut(i);
            par_clear(image);
            operator.add_laplacian(spread, image);
            let carried_helps = par_dot(spread, image) < 2.0 * par_dot(spread, right);
            if !carried_helps {
                par_clear(spread);
                par_clear(image);
            }
            par_copy(residual, right);
            par_add_scaled(residual, -1.0, image);
            operator.solve_laplacian(residual, step);
            par_clear(product);
            operator.add_laplacian(step, product);
            let length = par_dot(residual, step) / par_dot(step, product);
            if length.is_finite() {
                par_add_scaled(spread, length, step);
                par_add_scaled(image, length, product);
            }
            par_add_scaled(image, -1.0, right);
            let (unmet, met) = (self.spread.dots(image), border.dots(self.spread.row(i)));
            (0..=i).for_each(|j| complement[[i, j]] += unmet[j] - met[j]);
        }
        self.factor = DenseCholesky::new(&complement)?;
        Some(())
    }

    /// `out += U Σ⁻¹ Uᵀ residual`
    pub fn add_correction(&self, residual: &[f64], out: &mut [f64]) {
        let mut amounts = self.spread.dots(residual);
        self.factor.solve(&mut amounts);
        self.spread.add_to(out, 1.0, &amounts);
    }
}
