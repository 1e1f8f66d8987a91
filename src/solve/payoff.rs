//! The payoff table: each objective minimized alone, with ties broken by the others in order.

use super::backend::{Context, Formulation, Start, Task};
use super::seen::Seen;
use super::ties;
use crate::control::Progress;
use crate::data::outcome::PayoffTable;
use crate::data::settings::Ipm;
use crate::engine::StageName;
use crate::math::lp::{Program, Row, unit};
use crate::model::halt::Halt;
use crate::model::{Goal, Normalization};

/// A range or a value below this share of an objective's size is the round-off of a vertex's flows. Any other point is
/// uncertain by this multiple of its gap.
const VERTEX_NOISE: f64 = 1e-12;
const GAP_NOISE: f64 = 10.0;

/// Unless the user sets a memory limit, rows solved side by side may take this much, or what two rows take.
const SIDE_BY_SIDE: u64 = 64 << 20;

/// The gap of a program whose optimum becomes part of the user's. Loosening the settings' gap must not change what is
/// minimized.
pub(super) fn fixed_gap(context: &Context<'_>) -> f64 {
    context.settings.ipm.gap.min(Ipm::default().gap)
}

/// The table of the plans that meet `required`, which holds none of the user's limits.
pub(super) fn table(formulation: &dyn Formulation, required: &[Row], seen: &Seen) -> Result<Normalization, Halt> {
    let context = formulation.context();
    let objectives: Vec<usize> = (0..context.objectives()).collect();
    Ok(tabulate(context, &rows(formulation, required, &objectives, &objectives, seen)?))
}

/// Only the ideal values that the goal's reference point lacks, for a network in which some others are unbounded.
pub(super) fn missing_ideals(formulation: &dyn Formulation, goal: &Goal, seen: &Seen) -> Result<Normalization, Halt> {
    let (context, count) = (formulation.context(), goal.reference.len());
    let missing: Vec<usize> = (0..count).filter(|&objective| goal.reference[objective].is_none()).collect();
    let mut best = vec![0.0; count];
    missing.iter().zip(rows(formulation, &[], &missing, &[], seen)?).for_each(|(&k, row)| best[k] = row.values[k]);
    Ok(Normalization { ideal: context.user_values(&best), scales: vec![1.0; count], table: None })
}

/// The values and sizes of the plan that is best in one objective, and whether it is a vertex.
struct PayoffRow {
    values: Vec<f64>,
    sizes: Vec<f64>,
    is_vertex: bool,
}

/// Minimizes each of `objectives`, and then the rest of `ties`.
fn rows(
    formulation: &dyn Formulation,
    required: &[Row],
    objectives: &[usize],
    ties: &[usize],
    seen: &Seen,
) -> Result<Vec<PayoffRow>, Halt> {
    let context = formulation.context();
    formulation.check_bounded(objectives, false)?;
    context.control.report(Progress::Phase("payoff table".into()));
    let program = |&objective: &usize| Program {
        rows: required.into(),
        ties: ties.iter().copied().filter(|&other| other != objective).collect(),
        ..context.weighted_sum(unit(context.objectives(), objective))
    };
    let (mut rows, lanes) = (Vec::new(), lanes(formulation));
    let minimize = if lanes.is_some() { ties::minimize_each } else { ties::minimize_in_turn };
    for group in objectives.chunks(lanes.unwrap_or(usize::MAX)) {
        let programs: Vec<Program> = group.iter().map(program).collect();
        let task = |(&objective, program)| {
            let stage = StageName("payoff", Some(context.model.objective_name(objective)));
            Task { gap: fixed_gap(context), ..context.task(stage, program) }
        };
        let tasks: Vec<Task> = group.iter().zip(&programs).map(task).collect();
        let mut minima = minimize(formulation, &tasks);
        // Only the check of the limits starts from a row.
        if context.model.limits.is_empty() && required.is_empty() {
            minima.iter_mut().for_each(|row| row.start.forget_potentials());
        }
        let noted: Vec<_> = minima.into_iter().map(|row| seen.note(row)).collect();
        for (end, Start { values, sizes, .. }) in noted {
            rows.push(PayoffRow { is_vertex: end?.is_vertex(), values, sizes });
        }
    }
    Ok(rows)
}

/// How many rows to work on at once, if the backend can.
fn lanes(formulation: &dyn Formulation) -> Option<usize> {
    let (context, each) = (formulation.context(), formulation.task_bytes()?);
    let unasked = if context.settings.newton.is_frugal() { each } else { 2 * each }.max(SIDE_BY_SIDE);
    let half_spare = context.free_memory().map_or(u64::MAX, |spare| spare / 2);
    let room = if context.settings.run.memory_limit.is_some() { half_spare } else { unasked.min(half_spare) };
    Some(((room / each) as usize).clamp(1, rayon::current_num_threads()))
}

fn tabulate(context: &Context<'_>, rows: &[PayoffRow]) -> Normalization {
    let count = rows.len();
    let noise = if rows.iter().all(|row| row.is_vertex) { VERTEX_NOISE } else { GAP_NOISE * Ipm::default().gap };
    let best: Vec<f64> = (0..count).map(|k| rows[k].values[k]).collect();
    let worst: Vec<f64> =
        (0..count).map(|k| rows.iter().fold(best[k], |worst, row| worst.max(row.values[k]))).collect();
    let real = |k: usize, amount: f64| {
        let size = rows.iter().fold(context.offset_sizes[k].max(context.units[k]), |size, row| size.max(row.sizes[k]));
        Some(amount).filter(|&amount| amount.is_normal() && amount > noise * size)
    };
    let (range, ideal) = (|k: usize| real(k, worst[k] - best[k]), context.user_values(&best));
    // Where there is no range, an objective's size keeps the program free of units.
    let scales = (0..count).map(|k| range(k).or(real(k, ideal[k].abs())).unwrap_or(1.0)).collect();
    let table = PayoffTable {
        objectives: context.model.given.objectives().into(),
        rows: rows.iter().map(|row| context.user_values(&row.values)).collect(),
        ideal: ideal.clone(),
        nadir: context.user_values(&worst),
        nadir_is_estimate: count > 2,
        ranges: (0..count).map(|k| range(k).unwrap_or(0.0)).collect(),
        stages: Vec::new(),
    };
    Normalization { ideal, scales, table: Some(table) }
}
