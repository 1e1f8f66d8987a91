//! Cholesky factorization of the small dense block.
//!
//! The matrix is positive semidefinite in exact arithmetic. Identical or all-zero objectives make it
//! singular to working precision, so its diagonal is raised by the least relative amount that works.

use ndarray::Array2;

/// The shares by which the diagonal is raised, tried in turn.
const REGULARIZATIONS: [f64; 5] = [0.0, 1e-14, 1e-11, 1e-8, 1e-4];
/// A pivot below this share of its diagonal entry is round-off, whatever its sign.
const MIN_PIVOT_SHARE: f64 = 4e-15;

/// The lower triangular factor.
#[derive(Default)]
pub struct DenseCholesky(Array2<f64>);

impl DenseCholesky {
    /// Factors the symmetric matrix with this lower triangle. `None` if it is far from semidefinite.
    pub fn new(matrix: &Array2<f64>) -> Option<Self> {
        REGULARIZATIONS.into_iter().find_map(|raise| {
            let mut raised = matrix.clone();
            raised.diag_mut().mapv_inplace(|entry| if entry == 0.0 { 1.0 } else { entry * (1.0 + raise) });
            let factor = lower_factor(raised)?;
            let sound =
                factor.diag().iter().zip(matrix.diag()).all(|(pivot, entry)| pivot * pivot > MIN_PIVOT_SHARE * entry);
            sound.then_some(Self(factor))
        })
    }

    pub fn solve(&self, values: &mut [f64]) {
        let factor = &self.0;
        for i in 0..values.len() {
            values[i] = (values[i] - (0..i).map(|j| factor[[i, j]] * values[j]).sum::<f64>()) / factor[[i, i]];
        }
        for i in (0..values.len()).rev() {
            let later: f64 = (i + 1..values.len()).map(|j| factor[[j, i]] * values[j]).sum();
            values[i] = (values[i] - later) / factor[[i, i]];
        }
    }
}

// The system's OpenBLAS provides LAPACK. Naming it here spares the crates that would download and build one.
#[cfg(feature = "lapack")]
#[link(name = "openblas")]
unsafe extern "C" {}

#[cfg(feature = "lapack")]
fn lower_factor(matrix: Array2<f64>) -> Option<Array2<f64>> {
    use ndarray_linalg::{CholeskyInto, UPLO};
    if matrix.is_empty() { Some(matrix) } else { matrix.cholesky_into(UPLO::Lower).ok() }
}

#[cfg(not(feature = "lapack"))]
fn lower_factor(mut matrix: Array2<f64>) -> Option<Array2<f64>> {
    for i in 0..matrix.nrows() {
        for j in 0..=i {
            let rest = matrix[[i, j]] - (0..j).map(|k| matrix[[i, k]] * matrix[[j, k]]).sum::<f64>();
            matrix[[i, j]] = if i == j { (rest > 0.0).then(|| rest.sqrt())? } else { rest / matrix[[j, j]] };
        }
    }
    Some(matrix)
}
