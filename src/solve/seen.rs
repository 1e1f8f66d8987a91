//! The plans that earlier programs found, of which a run that is stopped gives the best.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::backend::whole::weighted_size;
use super::backend::{Formulation, Minimum, Start};
use crate::certify::{Certified, Measured};
use crate::math::lp::Program;
use crate::model::halt::Halt;

#[derive(Default)]
pub(super) struct Seen(Mutex<Starts>);

#[derive(Default)]
pub(super) struct Starts {
    /// Those of the shared stages, which are feasible flows.
    pub feasible: Vec<Start>,
    /// The last answer of a batch, or else the point at which a shared stage was stopped.
    pub last: Start,
}

impl Seen {
    pub fn starts(&self) -> MutexGuard<'_, Starts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps the point of a shared stage, and gives its proof with a copy of it.
    pub fn note(&self, Minimum { end, start, .. }: Minimum) -> (Result<Certified, Halt>, Start) {
        let (start, mut starts) = (start.compact(), self.starts());
        if start.values.is_empty() {
            starts.last = start;
            return (end, Start::default());
        }
        starts.feasible.push(start.clone());
        (end, start)
    }

    /// The best plan for `program` after its own minimization was stopped. It is feasible if any that was seen is, and
    /// otherwise the last point, whose residuals show what it passes. A whole plan must be feasible.
    pub fn best(&self, formulation: &dyn Formulation, program: &Program, stopped: Minimum) -> Option<Measured> {
        let (context, starts, Minimum { start: own, best: searched, .. }) =
            (formulation.context(), self.starts(), stopped);
        let (tolerance, is_whole) = (context.settings.ipm.feasibility, context.settings.preferences.whole);
        let is_feasible = |measured: &Measured| {
            measured.plan.audit.is_feasible(&measured.program.rows, tolerance)
                && (!is_whole || measured.plan.is_whole())
        };
        let mut earlier: Vec<&Start> = starts.feasible.iter().chain([&starts.last]).collect();
        earlier.retain(|start| start.meets(program, tolerance));
        earlier.sort_by(|a, b| program.value(&a.values).total_cmp(&program.value(&b.values)));
        let measure = |start: &Start| {
            let measured = formulation.measure(program, start, &own)?;
            let size = weighted_size(context, &measured);
            Some(if is_whole { measured.of_whole_flows(size) } else { measured })
        };
        let has_bound = searched.is_some();
        let last = searched.map(|best| *best).or_else(|| measure(&own));
        let to_beat = last.as_ref().filter(|last| is_feasible(last)).map_or(f64::INFINITY, Measured::value);
        let better = earlier.into_iter().take_while(|start| program.value(&start.values) < to_beat);
        match (better.filter_map(measure).find(is_feasible), last) {
            (Some(better), Some(last)) if has_bound => Some(last.with_plan(better.plan)),
            (Some(better), _) => Some(better),
            (None, last) => last.or_else(|| measure(&starts.last)).filter(|last| !is_whole || is_feasible(last)),
        }
    }
}
