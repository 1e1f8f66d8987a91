//! The tolerances that several modules share. Each is relative, and its comment says to what.

/// Supplies balance within this share of their total. It forgives supplies written with 12 digits, and stays well inside
/// the default feasibility tolerance.
pub const BALANCE_TOLERANCE: f64 = 1e-10;

/// A cycle or a shorter path that gains less than this share of its terms gains only round-off. Without it, a search
/// for shortest paths could circle a cycle that costs 0.
pub const PATH_COST_TOLERANCE: f64 = 1e-14;

/// In an elimination, a sum below this share of its terms is 0, so that round-off never becomes a pivot.
pub const CANCELLATION_TOLERANCE: f64 = 1e-11;

/// `left + right`, or 0 if they cancel to within [`CANCELLATION_TOLERANCE`].
#[inline]
pub fn add_or_cancel(left: f64, right: f64) -> f64 {
    if (left + right).abs() <= CANCELLATION_TOLERANCE * left.abs() { 0.0 } else { left + right }
}
