//! A program and its ties, as a sequence of programs, where the backend leaves them aside.
//!
//! Each tie is minimized with every objective that counted before it limited to the value that it reached. The last plan
//! must then pass the first program's proof.

use super::backend::whole::Whole;
use super::backend::{Backend, Minimum, Start, Task};
use crate::certify::{Certified, Measured};
use crate::control::StopReason;
use crate::engine::Purpose;
use crate::math::linalg::vector::dot;
use crate::math::lp::{DOMINANCE, Program, Row, tie_tolerance, unit};

/// The first guess at how much more the earlier objectives weigh than a tie, size for size.
const PRECEDENCE: f64 = 100.0;
/// A limit that keeps whole plans at a value leaves the continuous ones this share of a step as room.
const STEP_SHARE: f64 = 0.25;
/// A whole plan's gap may hide a gain of this many times the gap in one objective. On a network of up to so many arcs,
/// where a second search costs next to nothing, it may hide none.
const MAX_HIDDEN_GAIN: f64 = 1000.0;
const MAX_SMALL_ARCS: usize = 500;

/// Minimizes the task's program, and then each of its ties.
pub(super) fn minimize(backend: &dyn Backend, task: &Task<'_>) -> Minimum {
    break_ties(backend, task, backend.minimize(task))
}

/// The same for several tasks, side by side if the backend can.
pub(super) fn minimize_each(backend: &dyn Backend, tasks: &[Task<'_>]) -> Vec<Minimum> {
    backend.minimize_each(tasks).into_iter().zip(tasks).map(|(first, task)| break_ties(backend, task, first)).collect()
}

/// The same for tasks that learn from each other, up to the first that fails. Each one's ties are broken beside the next
/// task, if the backend can be forked.
pub(super) fn minimize_in_turn(backend: &dyn Backend, tasks: &[Task<'_>]) -> Vec<Minimum> {
    let Some((task, rest)) = tasks.split_first() else { return Vec::new() };
    let (first, later) = (backend.minimize(task), || minimize_in_turn(backend, rest));
    let (first, later) = match (first.end.is_ok() && !rest.is_empty()).then(|| backend.fork()).flatten() {
        Some(fork) => rayon::join(|| break_ties(&*fork, task, first), later),
        None => {
            let first = break_ties(backend, task, first);
            let later = if first.end.is_ok() { later() } else { Vec::new() };
            (first, later)
        }
    };
    std::iter::once(first).chain(later).collect()
}

/// `limits`, and one for each of the `kept` objectives that keeps it to its value.
pub(super) fn no_worse<'r>(
    backend: &dyn Backend,
    limits: impl Iterator<Item = &'r Row>,
    kept: impl Iterator<Item = usize>,
    values: &[f64],
    sizes: &[f64],
) -> Vec<Row> {
    let mut rows: Vec<Row> = limits.map(|row| Row { bound: row.bound.max(values[row.objective]), ..*row }).collect();
    for objective in kept {
        let bound = values[objective] + STEP_SHARE * backend.step(objective, sizes[objective]);
        match rows.iter_mut().find(|row| row.objective == objective) {
            Some(row) => row.bound = row.bound.min(bound),
            None => rows.push(Row::limit(objective, bound)),
        }
    }
    rows
}

fn break_ties(backend: &dyn Backend, task: &Task<'_>, mut minimum: Minimum) -> Minimum {
    let (context, mut program) = (backend.context(), task.program.clone());
    let Some(mut weights) = minimum.end.as_ref().ok().filter(|first| !first.has_proved_ties()).map(|own| own.weights())
    else {
        return minimum;
    };
    for tie in task.program.unweighted_ties().filter(|&tie| context.units[tie] > 0.0) {
        let Ok(first) = &minimum.end else { break };
        let sizes: Vec<f64> = first.plan.audit.sizes.iter().zip(&context.units).map(|(a, b)| a.max(*b)).collect();
        let counted = (0..program.linear.len()).filter(|&objective| program.counts(objective));
        let rows = no_worse(backend, program.limits(), counted, &minimum.start.values, &first.plan.audit.sizes);
        let factor = Some(PRECEDENCE * sizes[tie] / dot(&weights, &sizes)).filter(|factor| factor.is_finite());
        let guess = rows.iter().map(|row| factor.unwrap_or(0.0) * weights[row.objective]).collect();
        program = Program { rows, ..context.weighted_sum(unit(program.linear.len(), tie)) };
        minimum.start.guess = Some(guess);
        // A gap in the earlier objectives buys far more of this one, so it need not be found as closely.
        let next = after(backend, task, &program, tie_tolerance(task.gap).min(task.gap.sqrt()), &minimum.start);
        weights = next.end.as_ref().map_or(weights, |next| next.weights());
        minimum = joined(minimum, next);
    }
    minimum.start.guess = None;
    minimum
}

/// A plan within the gap may be dominated in an objective that weighs little. If the gap leaves room for that, this
/// minimizes the sum of the objectives, each against its size, among the whole plans that are nowhere worse.
pub(super) fn undominated(whole: &Whole<'_>, task: &Task<'_>, minimum: Minimum) -> Minimum {
    let (context, count) = (whole.context(), task.program.linear.len());
    let Ok(first) = &minimum.end else { return minimum };
    let (sizes, gap) = (&first.plan.audit.sizes, context.settings.preferences.whole_gaps()[0]);
    let share = if context.model.given.arc_count() <= MAX_SMALL_ARCS { DOMINANCE } else { MAX_HIDDEN_GAIN * gap };
    let may_gain = |k: usize| {
        let least = whole.step(k, sizes[k]).max(share * sizes[k]);
        context.units[k] > 0.0 && task.program.linear[k] > 0.0 && first.absolute_gap() >= task.program.linear[k] * least
    };
    if count == 1 || !(0..count).any(may_gain) {
        return minimum;
    }
    let rows = no_worse(whole, task.program.limits(), 0..count, &minimum.start.values, sizes);
    let weights = (0..count).map(|k| Some(sizes[k].max(context.units[k]).recip()).filter(|own| own.is_finite()));
    let program = Program { rows, ..context.weighted_sum(weights.map(|weight| weight.unwrap_or(0.0)).collect()) };
    let next = after(whole, task, &program, task.gap, &minimum.start);
    joined(minimum, next)
}

fn after(backend: &dyn Backend, task: &Task<'_>, program: &Program, gap: f64, start: &Start) -> Minimum {
    let stage = task.stage.clone();
    backend.minimize(&Task { stage, program, purpose: Purpose::Auxiliary, gap, start: Some(start), distance: 0.0 })
}

/// The plan of `next` under the proof of `first`. If either fails, the best plan is the last one that was feasible.
fn joined(first: Minimum, next: Minimum) -> Minimum {
    let Ok(proof) = first.end else { return first };
    let stopped = |halt, best: Measured, start| Minimum {
        end: Err(halt),
        start,
        best: Some(best.into()),
        work: Default::default(),
    };
    let minimum = match (next.end.map(Certified::into_measured), next.best) {
        (Ok(later), _) => match proof.carry_over(later.plan) {
            Ok(proof) => Minimum { end: Ok(proof), start: next.start, best: None, work: Default::default() },
            Err(best) => stopped(StopReason::Numerics.into(), *best, first.start),
        },
        (Err(halt), Some(later)) => stopped(halt, proof.into_measured().with_plan(later.plan), next.start),
        (Err(halt), None) => stopped(halt, proof.into_measured(), first.start),
    };
    Minimum { work: first.work, ..minimum }
}
