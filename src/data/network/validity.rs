//! What makes a network valid. Every way of making one applies these rules.

use rustc_hash::FxHashSet;

/// With [`MAX_ARCS`], small enough that a residual graph's nodes and arcs are numbered in `u32`.
pub(crate) const MAX_NODES: usize = 100_000_000;
pub(crate) const MAX_ARCS: usize = 1_000_000_000;
pub(crate) const MAX_OBJECTIVES: usize = 64;
/// A Newton system multiplies two flows by two costs and sums over arcs; this keeps that finite.
pub(crate) const MAX_MAGNITUDE: f64 = 1e50;

/// Checks the counts of nodes and arcs.
pub(crate) fn size(nodes: u64, arcs: u64) -> Result<(), String> {
    for (count, limit, what) in [(nodes, MAX_NODES, "nodes"), (arcs, MAX_ARCS, "arcs")] {
        if count > limit as u64 {
            return Err(format!("{count} {what} are more than the limit of {limit}"));
        }
    }
    Ok(())
}

/// Checks the objectives' number and names.
pub(crate) fn objectives(names: &[String]) -> Result<(), String> {
    if names.is_empty() {
        Err("a network needs at least one objective".into())
    } else if names.len() > MAX_OBJECTIVES {
        Err(format!("{} objectives are more than the limit of {MAX_OBJECTIVES}", names.len()))
    } else if names.iter().any(|name| name.trim().is_empty()) {
        Err("an objective has an empty name".into())
    } else {
        distinct(names, "objective")
    }
}

/// Checks that no name comes twice.
pub(crate) fn distinct(names: &[String], what: &str) -> Result<(), String> {
    let mut seen = FxHashSet::default();
    names
        .iter()
        .find(|name| !seen.insert(*name))
        .map_or(Ok(()), |name| Err(format!("the {what} \"{name}\" comes twice")))
}

/// Checks a supply, cost, lower bound or coordinate.
#[inline]
pub(crate) fn amount(value: f64, what: &str) -> Result<f64, String> {
    if value.abs() <= MAX_MAGNITUDE { Ok(value) } else { Err(out_of_range(value, what)) }
}

#[cold]
fn out_of_range(value: f64, what: &str) -> String {
    if value.is_finite() {
        format!("the {what} {value:e} is beyond the limit of {MAX_MAGNITUDE:e}")
    } else {
        format!("the {what} is {value}, not a finite number")
    }
}

/// Checks an arc's bounds, and returns the upper one as it is stored.
#[inline]
pub(crate) fn bounds(lower: f64, upper: f64) -> Result<f64, String> {
    if amount(lower, "lower bound")? <= upper {
        Ok(if upper > MAX_MAGNITUDE { f64::INFINITY } else { upper })
    } else {
        Err(crossed(lower, upper))
    }
}

#[cold]
fn crossed(lower: f64, upper: f64) -> String {
    if upper.is_nan() {
        "the capacity is NaN, not a number".into()
    } else {
        format!("the capacity {upper} is below the lower bound {lower}")
    }
}
