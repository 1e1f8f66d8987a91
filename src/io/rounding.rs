//! Amounts that were stored with few digits, as in `float32`, and balance only to that precision.
//!
//! The solver forgives only the round-off of `f64`. So in each connected part, and for each product, a side that is too
//! heavy by no more than its rounding is scaled down to meet the other. Scaling down keeps within every capacity.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use crate::data::network::{Network, NodeRule, Ranges};
use crate::math::tolerance::BALANCE_TOLERANCE;

/// Roundings that an amount may have been through: its own, those of a sum, and a division by that.
const ROUNDINGS: f64 = 4.0;

/// Balances fixed amounts whose relative precision is `epsilon`. Gives a note if any was changed.
pub fn balance_rounded(network: &mut Network, epsilon: f64) -> Option<String> {
    let mut parts = UnionFind::<u32>::new(network.node_count());
    // If implicit arcs cannot be read, the solve says so.
    network.each_pair(|tail, head| _ = parts.union(tail, head)).ok()?;
    let parts = parts.into_labeling();
    let mut removed = balance(network.supply.iter_mut().enumerate(), &network.rules, &parts, epsilon);
    for product in &mut network.products {
        let amounts = product.supplies.iter_mut().map(|(&node, amount)| (node, amount));
        removed += balance(amounts, &product.rules, &parts, epsilon);
    }
    (removed > 0.0).then(|| {
        format!(
            "The amounts balance only to the precision of their type, so {removed:.1e} is taken off the larger side."
        )
    })
}

/// The supplies or the demands of one part.
#[derive(Default)]
struct Side<'a> {
    fixed: Vec<&'a mut f64>,
    least: f64,
    most: f64,
}

/// Gives the total that it takes off.
fn balance<'a>(
    amounts: impl Iterator<Item = (usize, &'a mut f64)>,
    rules: &BTreeMap<usize, NodeRule>,
    parts: &[u32],
    epsilon: f64,
) -> f64 {
    let mut sides: BTreeMap<u32, [Side; 2]> = BTreeMap::new();
    for (node, amount) in amounts.filter(|(_, amount)| **amount != 0.0) {
        let side = &mut sides.entry(parts[node]).or_default()[usize::from(*amount < 0.0)];
        (side.least, side.most) = (side.least + amount.abs(), side.most + amount.abs());
        side.fixed.push(amount);
    }
    for (&node, rule) in rules {
        let Ranges { ships, receives } = Ranges::new(0.0, Some(rule));
        for (side, (least, most)) in sides.entry(parts[node]).or_default().iter_mut().zip([ships, receives]) {
            (side.least, side.most) = (side.least + least, side.most + most);
        }
    }
    let mut removed = 0.0;
    for [ships, receives] in sides.into_values() {
        let (heavy, light) = if ships.least > receives.most { (ships, receives) } else { (receives, ships) };
        let (excess, total) = (heavy.least - light.most, heavy.fixed.iter().map(|amount| amount.abs()).sum::<f64>());
        let mut fixed = heavy.fixed.iter().chain(&light.fixed);
        let is_whole = excess.fract() == 0.0 && fixed.clone().all(|amount| amount.fract() == 0.0);
        let is_exact = is_whole && fixed.all(|amount| amount.abs() * epsilon <= 2.0);
        if is_exact || excess > ROUNDINGS * epsilon * total || (!is_whole && excess <= BALANCE_TOLERANCE * total / 2.0)
        {
            continue;
        }
        // Whole amounts stay whole, since each hands on the fraction that it cannot take.
        let mut owed = 0.0;
        for amount in heavy.fixed.into_iter().filter(|_| excess > 0.0) {
            owed += excess * amount.abs() / total;
            let cut = if is_whole { owed.round() } else { owed };
            *amount -= cut * amount.signum();
            (owed, removed) = (owed - cut, removed + cut);
        }
    }
    removed
}
