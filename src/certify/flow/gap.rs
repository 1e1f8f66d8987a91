//! The duality gap of a point.
//!
//! For row multipliers v ≥ 0, potentials p and reduced costs d, weak duality bounds how far a
//! flow x is from the optimum by a sum of terms that are never negative:
//!
//! ```text
//! Σ_{d > 0} d (x − lower) + Σ_{d < 0} |d| (upper − x) + Σ_rows v · slack + |α| |1 − Σ_minimax v|
//! ```
//!
//! That holds for the supplies that x meets, which the conservation residual compares with the
//! user's. A bound more than [`MAX_BOUND_DISTANCE`] flow scales away counts as one flow scale away, and a reduced
//! cost within the round-off of its own terms counts as 0.

use super::pricing::{Pricing, ReducedCost};
use crate::certify::audit::worse;
use crate::math::lp::{MAX_BOUND_DISTANCE, Program};
use crate::model::Model;

/// The arcs' part of a gap.
#[derive(Default)]
pub(super) struct ArcGap {
    pub total: f64,
    /// The most negative reduced cost of an arc without a capacity, as a positive number.
    pub dual_residual: f64,
    /// Whether there clearly is one where cycles pay. No flow scale then says how much it could gain.
    pub has_improving_open_arc: bool,
}

impl ArcGap {
    /// Of these arcs, or else of all that the model's network holds.
    pub fn new(model: &Model<'_>, pricing: &Pricing, flow: &[f64], scale: f64, arcs: Option<&[u32]>) -> Self {
        let (network, mut gap) = (model.network(), Self::default());
        let Some(arcs) = arcs else {
            pricing.each(network, |arc, bounds, reduced| gap.add(model, flow[arc], scale, bounds, reduced));
            return gap;
        };
        for arc in arcs.iter().map(|&arc| arc as usize) {
            gap.add(model, flow[arc], scale, network.bounds(arc), pricing.reduced_cost(network, arc));
        }
        gap
    }

    #[inline(always)]
    fn add(&mut self, model: &Model<'_>, flow: f64, scale: f64, (lower, upper): (f64, f64), reduced: ReducedCost) {
        let room = if reduced.value() > 0.0 { flow - lower } else { upper - flow };
        self.total += reduced.value().abs() * counted_room(room, scale);
        if upper == f64::INFINITY {
            self.dual_residual = worse(self.dual_residual, -reduced.value());
            self.has_improving_open_arc |= model.has_negative_cycle && reduced.is_clearly_negative();
        }
    }
}

/// How far an arc's flow counts as able to move.
pub(super) fn counted_room(room: f64, scale: f64) -> f64 {
    if room > MAX_BOUND_DISTANCE * scale { scale } else { room }
}

/// The rows' part of a gap, where α has this cost.
pub(super) fn row_gap(program: &Program, values: &[f64], multiplier: &[f64], alpha_cost: f64) -> f64 {
    let (alpha, rows) = (program.alpha(values), program.rows.iter().zip(multiplier));
    let unassigned = alpha_cost - rows.clone().filter(|(row, _)| row.minimax).map(|(_, v)| v).sum::<f64>();
    let slack = rows.map(|(row, v)| v.abs() * (if row.minimax { alpha } else { 0.0 } - row.excess(values)).max(0.0));
    slack.sum::<f64>() + (alpha * unassigned).abs()
}
