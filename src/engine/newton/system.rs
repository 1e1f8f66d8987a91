//! The matrix of the Newton equations, as borrowed parts.

use ndarray::Array2;

use crate::math::linalg::incidence::Incidence;
use crate::math::packed::Packed;

/// A dense row: a combination of two arc vectors.
#[derive(Clone, Copy)]
pub struct DenseRow<'a>(pub [(f64, &'a Packed); 2]);

impl DenseRow<'_> {
    pub fn at(&self, arc: usize) -> f64 {
        self.0[0].0 * self.0[0].1.at(arc) + self.0[1].0 * self.0[1].1.at(arc)
    }

    /// Writes the entries from arc `first` on.
    pub fn write(&self, first: usize, out: &mut [f64]) {
        out.fill(0.0);
        self.0.iter().for_each(|&(factor, values)| values.add_scaled_to(first, factor, out));
    }
}

#[derive(Clone, Copy)]
pub struct System<'a> {
    /// `A`
    pub graph: &'a Incidence<'a>,
    /// The diagonal of `Θ`, positive.
    pub theta: &'a [f32],
    /// `G`
    pub rows: &'a [DenseRow<'a>],
    /// `D`, positive definite.
    pub block: &'a Array2<f64>,
}
