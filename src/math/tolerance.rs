//! The tolerances that several modules share. Each is relative, and its comment says to what.

/// Supplies balance within this share of their total. It forgives supplies written with 12 digits, and stays well inside
/// the default feasibility tolerance.
pub const BALANCE_TOLERANCE: f64 = 1e-10;

/// A cycle or a shorter path that gains less than this share of its terms gains only round-off. Without it, a search
/// for shortest paths could circle a cycle that costs 0.
pub const PATH_COST_TOLERANCE: f64 = 1e-14;

/// A reduced cost below this share of its terms is round-off, and its arc a tie.
pub const REDUCED_COST_TOLERANCE: f64 = 1e-13;

/// In an elimination, a sum below this share of its terms is 0, so that round-off never becomes a pivot.
pub const CANCELLATION_TOLERANCE: f64 = 1e-11;

/// `left + right`, or 0 if they cancel to within [`CANCELLATION_TOLERANCE`].
#[inline]
pub fn add_or_cancel(left: f64, right: f64) -> f64 {
    if (left + right).abs() <= CANCELLATION_TOLERANCE * left.abs() { 0.0 } else { left + right }
}

/// To so many significant digits, or to a whole number. Round-off does not lower it.
pub fn rounded_down(value: f64, digits: i32) -> f64 {
    if value == 0.0 {
        return 0.0;
    }
    let scale = 10f64.powi((digits - 1 - value.abs().log10().floor() as i32).max(0));
    ((value + WHOLE_NUMBER_TOLERANCE * value.abs()) * scale).floor() / scale
}

/// A whole number that was computed, or written with 12 digits, is off by at most this share of its terms.
pub const WHOLE_NUMBER_TOLERANCE: f64 = 1e-12;

/// How far from a whole number round-off may leave a sum whose terms have this size. It stays far below 1 for as long
/// as an `f64` can tell whole numbers apart, so that large amounts do not pass a bound by a unit.
pub fn whole_number_error(size: f64) -> f64 {
    const MAX_FRACTION: f64 = 1e-3;
    (WHOLE_NUMBER_TOLERANCE * size).clamp(WHOLE_NUMBER_TOLERANCE, MAX_FRACTION).max(2.0 * f64::EPSILON * size)
}
