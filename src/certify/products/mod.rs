//! The proofs for several products: of optimality, and that the demand does not fit.

mod bound;
mod ledger;

pub(crate) use bound::Prices;
pub(crate) use ledger::{Fault, Ledger, Movements};

use super::{Measured, Plan};
use crate::data::outcome::Routing;
use crate::math::lp::{Program, Sum};
use crate::model::Model;

/// An overload below this share of the capacities' worth is round-off.
const MIN_OVERLOAD: f64 = 1e-12;

/// `routing` has an entry for each commodity.
pub(crate) fn audit(model: &Model<'_>, routing: Vec<Routing>) -> Plan {
    let Ledger { plan, .. } = Ledger::new(model, |commodity, _| Movements::of(&routing[commodity]));
    Plan { routing, ..plan }
}

/// A plan with its gap. Any multipliers and any prices for their weights will do, and give a bound that is true.
pub(crate) fn measure(
    model: &Model<'_>,
    program: Program,
    plan: Plan,
    multipliers: &[f64],
    prices: impl FnOnce(&[f64]) -> Prices,
) -> Measured {
    let mut multipliers: Vec<f64> = multipliers.iter().map(|multiplier| multiplier.max(0.0)).collect();
    multipliers.resize(program.rows.len(), 0.0);
    let minimax: Vec<usize> = (0..multipliers.len()).filter(|&row| program.rows[row].minimax).collect();
    let total: f64 = minimax.iter().map(|&row| multipliers[row]).sum();
    for &row in &minimax {
        multipliers[row] = if total > 0.0 { multipliers[row] / total } else { 1.0 / minimax.len() as f64 };
    }
    let weights = program.weights(&multipliers);
    let prices = prices(&weights);
    let of_rows = program.rows.iter().zip(&multipliers).map(|(row, multiplier)| -multiplier * row.bound);
    let of_network = [prices.least_cost(model, &weights), -Sum::of(prices.charges(model)), program.offset];
    let gap = program.value(&plan.audit.values) - Sum::of(of_rows.chain(of_network));
    Measured::new(plan, program, multipliers, gap)
}

/// The most of the demand that can fit, as these prices show it. `None` unless they prove that it is not all.
pub(crate) fn share_that_fits(model: &Model<'_>, prices: &Prices) -> Option<f64> {
    let (worth, size) = (Sum::of(prices.charges(model)), prices.charges(model).map(f64::abs).sum::<f64>());
    let excess = prices.least_cost(model, &vec![0.0; model.senses.len() + 1]) - worth;
    (excess > MIN_OVERLOAD * size).then(|| worth.max(0.0) / (worth.max(0.0) + excess))
}
