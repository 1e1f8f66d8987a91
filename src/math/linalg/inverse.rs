//! The inverse of a simplex basis, by Gauss-Jordan elimination with partial pivoting.
//!
//! Nothing is compared with a fixed size: an entry becomes 0 when it is a vanishing share of the terms that made it.
//! Each column pivots on its largest entry, so rows should be scaled alike. Columns are taken in order, and only the rows
//! with an entry in the column are updated, so a sparse matrix with its sparsest columns first takes about `order²` steps.

use crate::math::tolerance::add_or_cancel;

/// The columns are dependent, to working precision.
#[derive(Debug, PartialEq)]
pub struct Singular {
    /// The first column that is a combination of those before it.
    pub column: usize,
}

/// Writes the inverse of `matrix`, which it spoils. Both are stored row by row, in their first `order²` entries.
///
/// It is always inlined, so that a constant order unrolls its loops.
#[inline(always)]
pub fn invert(order: usize, matrix: &mut [f64], inverse: &mut [f64]) -> Result<(), Singular> {
    let (matrix, inverse) = (&mut matrix[..order * order], &mut inverse[..order * order]);
    inverse.fill(0.0);
    (0..order).for_each(|row| inverse[row * order + row] = 1.0);
    for column in 0..order {
        let size = |row: usize| matrix[row * order + column].abs();
        let pivot_row = (column..order).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(column);
        let pivot = matrix[pivot_row * order + column];
        if !pivot.is_normal() {
            return Err(Singular { column });
        }
        for entries in [&mut *matrix, &mut *inverse] {
            for at in 0..order {
                entries.swap(pivot_row * order + at, column * order + at);
                entries[column * order + at] *= pivot.recip();
            }
        }
        for row in 0..order {
            let multiplier = matrix[row * order + column];
            if row == column || multiplier == 0.0 {
                continue;
            }
            for entries in [&mut *matrix, &mut *inverse] {
                let rows = entries.get_disjoint_mut([row, column].map(|row| row * order..(row + 1) * order));
                let [target, source] = rows.expect("the rows differ");
                target
                    .iter_mut()
                    .zip(source)
                    .for_each(|(entry, term)| *entry = add_or_cancel(*entry, -multiplier * *term));
            }
        }
    }
    Ok(())
}
