//! Under `ship-most`, how much can be shipped, where the backend counts what is left as a further objective.

use super::backend::whole::{Until, Whole};
use super::backend::{Formulation, Task};
use super::payoff::fixed_gap;
use super::seen::Seen;
use crate::certify::Measured;
use crate::control::{Progress, StopReason};
use crate::engine::StageName;
use crate::math::lp::{Program, Row, unit};
use crate::model::halt::Halt;

/// What is left is a whole number, so a bound within this of it proves it least.
const WHOLE_GAP: f64 = 0.99;

pub(super) struct Shipping {
    /// The limit that keeps every later plan to the least that is left.
    pub row: Row,
    /// Its prices show which capacities keep more from being shipped.
    pub measured: Measured,
    /// Why it is not proved that no whole plan leaves less, if it is not.
    pub stop: Option<StopReason>,
}

impl Shipping {
    pub fn find(formulation: &dyn Formulation, seen: &Seen) -> Result<Option<Self>, Halt> {
        let (context, left) = (formulation.context(), formulation.context().objectives());
        if context.units.len() == left {
            return Ok(None);
        }
        context.control.report(Progress::Phase("shipping most".into()));
        // All may be shipped, so the gap is taken against a typical amount.
        let program = Program::weighted_sum(unit(left + 1, left), context.units[left].max(f64::MIN_POSITIVE));
        let task = Task { gap: fixed_gap(context), ..context.task(StageName("ship-most", None), &program) };
        let mut minimum = if context.settings.preferences.whole {
            Whole::new(formulation)?.minimize_until(&task, Until::Within { gap: WHOLE_GAP, cutoff: f64::INFINITY })
        } else {
            formulation.minimize(&task)
        };
        let (best, (end, start)) = (minimum.best.take(), seen.note(minimum));
        let (measured, stop) = match (end, best) {
            (Err(Halt::Stopped(StopReason::Rounding)), Some(best)) => (*best, Some(StopReason::Rounding)),
            (end, _) => (end?.into_measured(), None),
        };
        Ok(Some(Self { row: Row::limit(left, start.values[left]), measured, stop }))
    }
}
