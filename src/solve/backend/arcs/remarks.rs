//! What the prices of a single flow say of its network.

use super::blocking::{Further, blocking};
use super::node_flows::{left_over, priced};
use crate::certify::Measured;
use crate::data::outcome::Solution;
use crate::model::Model;
use crate::solve::backend::Context;
use crate::solve::listing::{BINDING, LISTED, bottlenecks};

/// A vertex is on its bounds to within this share of the feasibility tolerance.
const VERTEX_ERROR: f64 = 1e-3;

/// `model` holds every arc of the plan.
pub(crate) fn add(
    context: &Context<'_>,
    model: &Model<'_>,
    measured: &Measured,
    further: &Further<'_>,
    solution: Solution,
) -> Solution {
    let flow = &measured.plan.flow;
    let negligible = if measured.is_vertex() { VERTEX_ERROR * context.settings.ipm.feasibility } else { BINDING };
    let blocking = model.lowered().map_or_else(Vec::new, |lowered| blocking(lowered, flow, negligible, further));
    let blocks = |arc: &usize| blocking.get(*arc) == Some(&true);
    let price = |arc: usize| capacity_price(model, measured, arc).filter(|_| !blocks(&arc));
    let (unshipped, unmet) = left_over(model, flow, negligible);
    Solution {
        bottlenecks: bottlenecks(model, price),
        blocking_arcs: (0..model.given.arc_count().min(blocking.len())).filter(blocks).take(LISTED).collect(),
        nodes: priced(model, measured, &blocking, price),
        unshipped,
        unmet,
        ..solution
    }
}

/// The shadow price of a full arc of the model's network, if it has one.
fn capacity_price(model: &Model<'_>, measured: &Measured, arc: usize) -> Option<f64> {
    let (lower, upper) = model.network().bounds(arc);
    let full = lower < upper && upper.is_finite() && upper - measured.plan.flow[arc] <= BINDING * upper.abs();
    let price = -full.then(|| measured.pricing.reduced_cost(model.network(), arc).value())?;
    // A price that the gap could account for is not established.
    (price > 0.0 && price * (upper - lower) > measured.absolute_gap()).then_some(price)
}
