//! Whether the limits on objectives can be met together, and whether they leave an interior.

use super::backend::{Context, Formulation, Start, Task};
use super::listing::BINDING;
use super::seen::Seen;
use crate::control::Progress;
use crate::data::outcome::{Infeasibility, UnmetLimit};
use crate::engine::StageName;
use crate::math::linalg::vector::dot;
use crate::math::lp::{GAP_FLOOR, Program, Row, unit};
use crate::model::halt::Halt;

/// A limit within this share of the best value leaves the interior point method no room to work in. That covers
/// round-off, and a best value that was typed with six digits.
const LEAST_ROOM: f64 = 1e-5;
/// A limit may be loosened by this share of the feasibility tolerance, which leaves the rest to the solve that follows.
const MAX_LOOSENING: f64 = 0.1;
/// A limit is compared with a best value that is found to this gap, if the first does not settle it.
const CLOSE_GAP: f64 = 1e-10;
/// A limit, once read and reduced by the objective's offset, is off by at most this share of the terms.
const LIMIT_ERROR: f64 = 4.0 * f64::EPSILON;

pub(crate) struct Limits {
    /// The user's, and then any that the model requires. Some flow meets them all.
    pub rows: Vec<Row>,
    /// Where they confine the flow to, if they leave no interior.
    pub face: Option<Start>,
}

impl Limits {
    /// The limits as they stand, before anything is known of them.
    pub(super) fn new(context: &Context<'_>, required: &[Row]) -> Self {
        let reduced = |row: &Row| Row { bound: row.bound - context.offsets[row.objective], ..*row };
        Self { rows: context.model.limits.iter().map(reduced).chain(required.iter().copied()).collect(), face: None }
    }

    /// Compares each limit in turn with the best value that the earlier ones leave, unless a flow already found meets
    /// it with room to spare.
    pub(super) fn checked(formulation: &dyn Formulation, required: &[Row], seen: &Seen) -> Result<Self, Halt> {
        let (context, count) = (formulation.context(), formulation.context().model.limits.len());
        let mut limits = Self::new(context, required);
        for next in 0..count {
            let is_inside = |start: &Start| {
                let earlier = |row: &Row| row.excess(&start.values) <= 0.0;
                limits.rows[..next].iter().all(earlier) && has_room(context, &limits.rows[next], start)
            };
            if !seen.starts().feasible.iter().any(is_inside) {
                context.control.report(Progress::Phase("limits".into()));
                limits.reach(formulation, next, seen, true)?;
            }
        }
        formulation.check_bounded(&Vec::from_iter(0..context.objectives()), true)?;
        Ok(limits)
    }

    /// Finds a flow that meets the limit numbered `next` along with the earlier ones. A miss by round-off loosens it.
    /// If it `may_widen`, a miss that their round-off explains, at their prices, loosens the earlier ones instead.
    fn reach(&mut self, formulation: &dyn Formulation, next: usize, seen: &Seen, may_widen: bool) -> Result<(), Halt> {
        let (context, row @ Row { objective, .. }) = (formulation.context(), self.rows[next]);
        let (model, offset) = (&context.model, context.offsets[objective]);
        let rows = [&self.rows[..next], &self.rows[model.limits.len()..]].concat();
        let program = Program { rows, ..context.weighted_sum(unit(context.objectives(), objective)) };
        let by_value = |a: &&Start, b: &&Start| a.values[objective].total_cmp(&b.values[objective]);
        let nearest = seen.starts().feasible.iter().min_by(by_value).filter(|_| next == 0).cloned();
        let stage = StageName("limit", Some(model.objective_name(objective)));
        let mut task = Task { start: nearest.as_ref().or(self.face.as_ref()), ..context.task(stage, &program) };
        let (proof, best) = loop {
            let (end, best) = seen.note(formulation.minimize(&task));
            // Only the claim that nothing better can be reached needs a proof. The objective may even be unbounded.
            if !best.values.is_empty() && has_room(context, &row, &best) {
                return Ok(());
            }
            let (proof, size) =
                (end?, (best.sizes[objective] + offset.abs()).max(GAP_FLOOR * context.units[objective]));
            let tolerance = MAX_LOOSENING * context.settings.ipm.feasibility * size;
            let most = match context.settings.preferences.whole {
                true => formulation.lattice().loosened(objective, row.bound, tolerance, size),
                false => row.bound + tolerance,
            };
            let miss = best.values[objective] - most;
            let error = |row: &Row| LIMIT_ERROR * (best.sizes[row.objective] + context.offset_sizes[row.objective]);
            let errors: Vec<f64> = self.rows[..next].iter().map(error).collect();
            if miss <= 0.0 {
                break (proof, best);
            } else if may_widen && miss <= dot(&errors, &proof.multipliers[..next]) {
                self.rows.iter_mut().zip(errors).for_each(|(row, error)| row.bound += error);
                return self.reach(formulation, next, seen, false);
            } else if miss > proof.absolute_gap() || task.gap <= CLOSE_GAP {
                let binds = |&(row, &multiplier): &(&Row, &f64)| {
                    multiplier > 0.0 && -row.excess(&best.values) <= BINDING * proof.plan.audit.sizes[row.objective]
                };
                let binding = self.rows[..next].iter().zip(&proof.multipliers).filter(binds);
                return Err(Halt::from(Infeasibility::Limit(UnmetLimit {
                    objective: model.objective_name(objective),
                    limit: model.senses[objective] * model.limits[next].bound,
                    best: context.user_values(&best.values)[objective],
                    together_with: binding.map(|(row, _)| model.objective_name(row.objective)).collect(),
                })));
            }
            task.gap = CLOSE_GAP;
        };
        self.rows[next].bound = row.bound.max(best.values[objective]);
        let mut face = best.into_hint();
        face.face = Some(proof.multipliers[..next].iter().copied().chain([1.0]).collect());
        self.face = Some(face);
        Ok(())
    }
}

/// Whether a value is well inside its limit. An objective that is the same for all flows needs no room.
fn has_room(context: &Context<'_>, row: &Row, start: &Start) -> bool {
    -row.excess(&start.values) >= LEAST_ROOM * start.sizes[row.objective].max(context.units[row.objective])
}
