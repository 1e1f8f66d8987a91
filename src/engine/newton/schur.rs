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
use crate::math::linalg::dense::DenseCholesky;
use crate::math::linalg::pcg::{Equations, LowRank, Pcg};
use crate::math::linalg::vector::{par_add_scaled, par_clear, par_copy, par_dot};

/// Improves `U` and factors `Σ`, with PCG's vectors as scratch. `None` if round-off spoils `Σ`.
pub fn update(
    schur: &mut LowRank,
    coupling: &Coupling,
    laplacian: &mut impl Equations,
    scratch: &mut Pcg,
) -> Option<()> {
    let border = &coupling.border.vectors;
    let Pcg { solution: image, residual, search: step, product } = scratch;
    let mut complement = coupling.block.clone();
    for (i, right) in border.rows().enumerate() {
        let spread = schur.vectors.row_mut(i);
        par_clear(image);
        laplacian.add_product(spread, image);
        let carried_helps = par_dot(spread, image) < 2.0 * par_dot(spread, right);
        if !carried_helps {
            par_clear(spread);
            par_clear(image);
        }
        par_copy(residual, right);
        par_add_scaled(residual, -1.0, image);
        laplacian.precondition(residual, step);
        par_clear(product);
        laplacian.add_product(step, product);
        let length = par_dot(residual, step) / par_dot(step, product);
        if length.is_finite() {
            par_add_scaled(spread, length, step);
            par_add_scaled(image, length, product);
        }
        par_add_scaled(image, -1.0, right);
        let (unmet, met) = (schur.vectors.dots(image), border.dots(schur.vectors.row(i)));
        (0..=i).for_each(|j| complement[[i, j]] += unmet[j] - met[j]);
    }
    schur.factor = DenseCholesky::new(&complement)?;
    Some(())
}
