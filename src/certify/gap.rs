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
//! user's. A bound more than [`FAR`] flow scales away counts as one flow scale away, and a reduced
//! cost within the round-off of its own terms counts as 0.

use super::audit::{Audit, worse};
use super::pricing::Pricing;
use crate::math::lp::{FAR, GAP_FLOOR, Point, Program};
use crate::model::Model;

/// A flow of the user's network and its duals, with how far they are from feasible and from optimal.
pub(crate) struct Measured {
    pub flow: Vec<f64>,
    pub is_vertex: bool,
    pub pricing: Pricing,
    pub multiplier: Vec<f64>,
    pub audit: Audit,
    pub absolute_gap: f64,
    pub gap: f64,
    pub(super) has_improving_open_arc: bool,
}

impl Measured {
    /// `program` and `point` are over the whole network.
    pub fn new(model: &Model<'_>, program: &Program, point: Point) -> Self {
        let Point { flow, potential, multiplier, is_vertex, .. } = point;
        let multiplier: Vec<f64> = multiplier.iter().map(|multiplier| multiplier.max(0.0)).collect();
        let mut audit = Audit::new(model, &flow);
        let pricing = Pricing::new(model.network(), model.sign_adjusted(&program.weights(&multiplier)), potential);
        let arcs = ArcGap::new(model, &pricing, &flow, audit.scale, 0..flow.len());
        audit.residuals.dual = arcs.dual_residual;
        let absolute_gap = arcs.total + row_gap(program, &audit.values, &multiplier, 1.0);
        let gap = relative(absolute_gap, program.value(&audit.values).abs().max(program.gap_floor), &pricing, &audit);
        let has_improving_open_arc = arcs.has_improving_open_arc;
        Self { flow, is_vertex, pricing, multiplier, audit, absolute_gap, gap, has_improving_open_arc }
    }
}

/// The arcs' part of a gap.
#[derive(Default)]
pub(super) struct ArcGap {
    pub total: f64,
    /// The most negative reduced cost of an arc without a capacity, as a positive number.
    dual_residual: f64,
    /// Whether there clearly is one where cycles pay. No flow scale then says how much it could gain.
    pub has_improving_open_arc: bool,
}

impl ArcGap {
    pub fn new(
        model: &Model<'_>,
        pricing: &Pricing,
        flow: &[f64],
        scale: f64,
        arcs: impl Iterator<Item = usize>,
    ) -> Self {
        let (network, mut gap) = (model.network(), Self::default());
        for arc in arcs {
            let ((lower, upper), reduced) = (network.bounds(arc), pricing.reduced_cost(network, arc));
            let room = if reduced.value() > 0.0 { flow[arc] - lower } else { upper - flow[arc] };
            gap.total += reduced.value().abs() * if room > FAR * scale { scale } else { room };
            if upper == f64::INFINITY {
                gap.dual_residual = worse(gap.dual_residual, -reduced.value());
                gap.has_improving_open_arc |= model.has_negative_cycle && reduced.is_clearly_negative();
            }
        }
        gap
    }
}

/// The rows' part of a gap, where α has this cost.
pub(super) fn row_gap(program: &Program, values: &[f64], multiplier: &[f64], alpha_cost: f64) -> f64 {
    let (alpha, rows) = (program.alpha(values), program.rows.iter().zip(multiplier));
    let unassigned = alpha_cost - rows.clone().filter(|(row, _)| row.minimax).map(|(_, v)| v).sum::<f64>();
    let slack = rows.map(|(row, v)| v.abs() * (if row.minimax { alpha } else { 0.0 } - row.excess(values)).max(0.0));
    slack.sum::<f64>() + (alpha * unassigned).abs()
}

/// A gap as a share of `value`, or of a small part of the priced objectives' size if that is more.
pub(super) fn relative(gap: f64, value: f64, pricing: &Pricing, audit: &Audit) -> f64 {
    let size: f64 = pricing.prices.iter().zip(&audit.sizes).map(|(price, size)| price.abs() * size).sum();
    worse(0.0, gap / value.max(GAP_FLOOR * size))
}
