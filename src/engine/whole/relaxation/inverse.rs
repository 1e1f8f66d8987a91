//! The inverse of the few columns that are basic beyond the forest.

/// A sum below this share of its terms is taken for 0, so that round-off never becomes a pivot.
pub(super) const CANCELLED: f64 = 1e-11;

#[inline]
pub(super) fn sum(left: f64, right: f64) -> f64 {
    if (left + right).abs() <= CANCELLED * left.abs() { 0.0 } else { left + right }
}

/// Gauss and Jordan's method on a square matrix, row by row, which it spoils. `None` if that is singular.
#[inline(always)]
pub(super) fn invert(size: usize, matrix: &mut [f64], inverse: &mut [f64]) -> Option<()> {
    let (matrix, inverse) = (&mut matrix[..size * size], &mut inverse[..size * size]);
    inverse.fill(0.0);
    (0..size).for_each(|row| inverse[row * size + row] = 1.0);
    for column in 0..size {
        let best = (column..size)
            .max_by(|&a, &b| matrix[a * size + column].abs().total_cmp(&matrix[b * size + column].abs()))?;
        let scale = Some(matrix[best * size + column].recip()).filter(|scale| scale.is_finite())?;
        for at in 0..size {
            for entries in [&mut *matrix, &mut *inverse] {
                entries.swap(best * size + at, column * size + at);
                entries[column * size + at] *= scale;
            }
        }
        for row in (0..size).filter(|&row| row != column) {
            let factor = -matrix[row * size + column];
            for at in (0..size).filter(|_| factor != 0.0) {
                for entries in [&mut *matrix, &mut *inverse] {
                    entries[row * size + at] = sum(entries[row * size + at], factor * entries[column * size + at]);
                }
            }
        }
    }
    Some(())
}
