//! Solves with the small dense basis of the side rows.
//!
//! Rows and columns may be many orders of magnitude apart, so nothing is compared with a fixed size. A
//! result counts as 0 when it is a vanishing share of the terms that made it.

use crate::math::linalg::inverse::invert;

/// The share of its terms below which a sum is round-off. Columns are differences of potentials, which
/// may be 10⁴ times their size, so they carry errors well above the machine's.
const COLUMN_ERROR: f64 = 1e-10;

/// `sum`, or 0 if it is only the round-off of terms whose sizes add up to `size`.
#[inline]
pub(super) fn unless_cancelled(sum: f64, size: f64) -> f64 {
    if sum.abs() <= COLUMN_ERROR * size { 0.0 } else { sum }
}

pub(super) struct Inverse {
    /// Row `j` gives the coefficient of column `j`.
    entries: Vec<f64>,
}

impl Inverse {
    /// Takes the sparsest columns first, and pivots on entries relative to `row_size`. `None` if the columns are dependent.
    pub fn new(columns: &[&[f64]], row_size: &[f64]) -> Option<Self> {
        let order = columns.len();
        let mut sequence: Vec<usize> = (0..order).collect();
        sequence.sort_by_cached_key(|&column| columns[column].iter().filter(|entry| **entry != 0.0).count());
        // Only each size's exponent is kept, since scaling by a power of two adds no round-off.
        let power_of_two = |size: &f64| f64::from_bits(size.to_bits() & f64::INFINITY.to_bits());
        let scale: Vec<f64> =
            row_size.iter().map(|size| if size.is_normal() { power_of_two(size).recip() } else { 1.0 }).collect();
        let scaled = |at: usize| columns[sequence[at % order]][at / order] * scale[at / order];
        let (mut entries, mut inverse) = ((0..order * order).map(scaled).collect::<Vec<_>>(), vec![0.0; order * order]);
        invert(order, &mut entries, &mut inverse).ok()?;
        for (place, column) in sequence.into_iter().enumerate() {
            (0..order).for_each(|row| entries[column * order + row] = inverse[place * order + row] * scale[row]);
        }
        Some(Self { entries })
    }

    /// The coefficients that make `target` from the columns.
    pub fn solve(&self, target: &[f64]) -> Vec<f64> {
        let rows = self.entries.chunks(target.len().max(1));
        rows.map(|row| clean_sum(row.iter().zip(target).map(|(entry, target)| entry * target))).collect()
    }

    /// The row prices under which each column is worth its `cost`.
    pub fn solve_transposed(&self, cost: &[f64]) -> Vec<f64> {
        let price = |index: usize| self.entries.chunks(cost.len()).zip(cost).map(|(row, cost)| row[index] * cost).sum();
        (0..cost.len()).map(price).collect()
    }
}

fn clean_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    unless_cancelled(sum, size)
}
