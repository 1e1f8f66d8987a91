//! The inverse of the small dense basis of the rows.
//!
//! Rows and columns may be many orders of magnitude apart, so nothing is compared with a fixed size. A
//! result counts as 0 when it is a vanishing share of the terms that made it.

/// The share of its terms below which a sum is round-off. Columns are differences of potentials, which
/// may be 10⁴ times their size, so they carry errors well above the machine's.
const CANCELLED: f64 = 1e-10;

/// `sum`, or 0 if it is only the round-off of terms whose sizes add up to `size`.
#[inline]
pub(super) fn unless_cancelled(sum: f64, size: f64) -> f64 {
    if sum.abs() <= CANCELLED * size { 0.0 } else { sum }
}

#[derive(Default)]
pub(super) struct Inverse {
    /// Row `j` gives the coefficient of column `j`.
    rows: Vec<Vec<f64>>,
}

impl Inverse {
    /// Gauss-Jordan elimination, sparsest columns first, pivoting on entries relative to `row_size`.
    /// `None` if the columns are dependent.
    pub fn new(columns: &[&[f64]], row_size: &[f64]) -> Option<Self> {
        let order = columns.len();
        let augmented = |row: usize| {
            let identity = (0..order).map(move |other| f64::from(other == row));
            (row_size[row], columns.iter().map(|column| column[row]).chain(identity).collect::<Vec<f64>>())
        };
        let mut open: Vec<_> = (0..order).map(augmented).collect();
        let mut rows = vec![Vec::new(); order];
        let mut sequence: Vec<usize> = (0..order).collect();
        sequence.sort_by_cached_key(|&column| columns[column].iter().filter(|entry| **entry != 0.0).count());
        for column in sequence {
            let merit = |row: &(f64, Vec<f64>)| row.1[column].abs() / row.0;
            let best = (0..open.len()).max_by(|&a, &b| merit(&open[a]).total_cmp(&merit(&open[b])))?;
            let mut pivot_row = open.swap_remove(best).1;
            let pivot = Some(pivot_row[column]).filter(|pivot| pivot.is_normal())?;
            pivot_row.iter_mut().for_each(|entry| *entry /= pivot);
            for row in open.iter_mut().map(|row| &mut row.1).chain(&mut rows) {
                let Some(&factor) = row.get(column).filter(|factor| **factor != 0.0) else { continue };
                for (entry, term) in row.iter_mut().zip(&pivot_row) {
                    *entry = unless_cancelled(*entry - factor * term, 0.01 * entry.abs());
                }
            }
            rows[column] = pivot_row;
        }
        rows.iter_mut().for_each(|row| drop(row.drain(..order)));
        Some(Self { rows })
    }

    /// The coefficients that make `target` from the columns.
    pub fn solve(&self, target: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|row| clean_sum(row.iter().zip(target).map(|(entry, target)| entry * target))).collect()
    }

    /// The row prices under which each column is worth its `cost`.
    pub fn solve_transposed(&self, cost: &[f64]) -> Vec<f64> {
        (0..cost.len()).map(|index| self.rows.iter().zip(cost).map(|(row, cost)| row[index] * cost).sum()).collect()
    }
}

fn clean_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    unless_cancelled(sum, size)
}
