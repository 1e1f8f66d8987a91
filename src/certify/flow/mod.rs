//! The proof for a single flow.
//!
//! A point is optimal if it is a flow that meets the limits (`audit`), its duals leave no gap (`gap`), and the same
//! holds for each tie on the optimal face of the stages before it (`ties`).

mod audit;
mod gap;
mod implicit;
mod pricing;
#[cfg(test)]
mod tests;
mod ties;

pub(crate) use audit::{audit, flow_scale, imbalances};
pub(crate) use pricing::{Pricing, priced_cost};

use self::audit::is_basic;
use self::gap::{ArcGap, row_gap};
use super::{Certified, Measured, Rejection, Tolerances};
use crate::math::linalg::vector::dot;
use crate::math::lp::{GAP_ROUND_OFF, Point, Program, tie_tolerance};
use crate::model::Model;

/// A point with its gap. Both it and `program` are over the model's network.
pub(crate) fn measure(model: &Model<'_>, program: Program, point: Point) -> Measured {
    measure_open_arcs(model, program, point).0
}

/// Also gives whether an arc without a capacity would improve the point.
fn measure_open_arcs(model: &Model<'_>, program: Program, point: Point) -> (Measured, bool) {
    let Point { flow, potential, multiplier, is_vertex, .. } = point;
    let multipliers: Vec<f64> = multiplier.iter().map(|multiplier| multiplier.max(0.0)).collect();
    let (mut plan, network) = (audit(model, flow), model.network());
    let pricing = Pricing::new(model, model.sign_adjusted(&program.weights(&multipliers)), potential);
    let mut arcs = ArcGap::new(model, &pricing, &plan.flow, plan.audit.scale, None);
    arcs.add_implicit(model, &[&pricing], &plan);
    plan.audit.residuals.dual = arcs.dual_residual;
    let gap = arcs.total + row_gap(&program, &plan.audit.values, &multipliers, 1.0);
    let is_vertex = is_vertex && is_basic(network, &plan.flow, program.rows.len());
    (Measured { pricing, is_vertex, ..Measured::new(plan, program, multipliers, gap) }, arcs.has_improving_open_arc)
}

/// Proves `point` optimal for `program` and its ties. For each objective, `units` has a small value that is not
/// round-off, or 0 if it is the same for all flows.
pub(crate) fn certify(
    model: &Model<'_>,
    program: Program,
    mut point: Point,
    tolerances: Tolerances,
    units: &[f64],
) -> Result<Certified, Rejection> {
    let tie_duals = std::mem::take(&mut point.tie_duals);
    let (measured, has_improving_open_arc) = measure_open_arcs(model, program, point);
    match measured.verdict(tolerances) {
        Ok(()) | Err(Rejection::Gap) if has_improving_open_arc => return Err(Rejection::OpenArc),
        verdict => verdict?,
    }
    if !measured.program.ties_to_prove().is_empty() {
        ties::check(model, &measured, tie_duals, tolerances.gap, units)?;
    } else if !prices_prove_nondominance(&measured, tolerances.gap, units) {
        return Err(Rejection::Ties);
    }
    Certified::new(measured, tolerances, true).map_err(|_| Rejection::Gap)
}

/// A flow that is nowhere worse gains at most the gap over an objective's price in that objective. A price may be too
/// small to show anything, and then only a vertex whose whole gap is round-off passes.
fn prices_prove_nondominance(measured: &Measured, gap: f64, units: &[f64]) -> bool {
    let (weights, sizes) = (measured.weights(), &measured.plan.audit.sizes);
    let is_settled = |k: usize| units[k] == 0.0 || measured.absolute_gap <= tie_tolerance(gap) * weights[k] * sizes[k];
    let round_off = GAP_ROUND_OFF * dot(&weights, sizes).max(dot(&weights, units));
    (0..units.len()).all(is_settled) || (measured.is_vertex && measured.absolute_gap <= round_off)
}
