//! The proof of the later stages of an order.
//!
//! By complementary slackness, the flows that are optimal in one stage are those that keep each arc with a non-zero
//! reduced cost at its bound, and each row with a non-zero multiplier as an equation. So the next stage's gap is taken
//! over the tied arcs alone, and the multipliers of those rows may have either sign.

use super::gap::{ArcGap, row_gap};
use super::pricing::Pricing;
use crate::certify::audit::worse;
use crate::certify::{Measured, Rejection};
use crate::math::lp::{GAP_FLOOR, TieDuals};
use crate::model::Model;

/// Checks each tie of its program in turn, given that `first` is optimal in the first stage.
pub(super) fn check(
    model: &Model<'_>,
    first: &Measured,
    tie_duals: Vec<TieDuals>,
    tolerance: f64,
    units: &[f64],
) -> Result<(), Rejection> {
    let (network, program, audit) = (model.network(), &first.program, &first.plan.audit);
    if tie_duals.len() != program.ties.len() {
        return Err(Rejection::Ties);
    }
    let is_tie = |pricing: &Pricing, arc: u32| pricing.reduced_cost(network, arc as usize).is_tie();
    let mut tied = Vec::new();
    first.pricing.each(network, |arc, _, reduced| tied.extend(reduced.is_tie().then_some(arc as u32)));
    let mut is_equation: Vec<bool> = first.multipliers.iter().map(|&multiplier| multiplier > 0.0).collect();
    let mut earlier = Vec::new();
    for (&objective, duals) in program.ties.iter().zip(tie_duals) {
        let prices = model.sign_adjusted(&duals.weights(program, objective));
        let sizes =
            TieDuals { multiplier: duals.multiplier.iter().map(|own| own.abs()).collect(), potential: Vec::new() };
        let pricing = Pricing::with_cancelled_prices(model, prices, sizes.weights(program, objective), duals.potential);
        let mut arcs = ArcGap::new(model, &pricing, &first.plan.flow, audit.scale, Some(&tied));
        arcs.add_implicit(
            model,
            &[&first.pricing].into_iter().chain(&earlier).chain([&pricing]).collect::<Vec<_>>(),
            &first.plan,
        );
        // A negative multiplier on an inequality gains as much as the row can move.
        let wrong_signs = (program.rows.iter().zip(&duals.multiplier).zip(&is_equation))
            .filter(|&((_, &multiplier), &is_equation)| multiplier < 0.0 && !is_equation)
            .map(|((row, multiplier), _)| -multiplier * row.scale * audit.sizes[row.objective]);
        let gap = arcs.total + row_gap(program, &audit.values, &duals.multiplier, 0.0) + wrong_signs.sum::<f64>();
        let priced: f64 = pricing.prices.iter().zip(&audit.sizes).map(|(price, size)| price.abs() * size).sum();
        let value =
            audit.values[objective].abs().max(GAP_FLOOR * priced.max(units[objective]).max(audit.sizes[objective]));
        if arcs.has_improving_open_arc {
            return Err(Rejection::OpenArc);
        } else if units[objective] > 0.0 && worse(0.0, gap / value) > tolerance {
            log::debug!("the tie on {} has a gap of {gap:.1e} in {value:.1e}", model.objective_name(objective));
            return Err(Rejection::Ties);
        }
        tied.retain(|&arc| is_tie(&pricing, arc));
        earlier.extend((!model.given.implicit.is_empty()).then_some(pricing));
        is_equation.iter_mut().zip(&duals.multiplier).for_each(|(is_equation, &own)| *is_equation |= own > 0.0);
    }
    Ok(())
}
