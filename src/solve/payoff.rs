//! The payoff table: each objective minimized alone, with ties broken by the others in order.

use super::explain::negative_cycle;
use super::memory;
use super::presolved::Presolved;
use crate::certify::Certified;
use crate::control::Progress;
use crate::data::outcome::PayoffTable;
use crate::engine::simplex::Basis;
use crate::engine::{Hint, Minimum, Purpose, StageName, Task};
use crate::math::lp::{Program, unit};
use crate::model::halt::Halt;
use crate::model::{Goal, Model, Normalization};

/// A range or a value below this share of an objective's size is the round-off of a vertex's flows.
const ROUND_OFF: f64 = 1e-12;

/// Unless the user sets a memory limit, rows solved side by side may take this much, or what two rows take.
const SIDE_BY_SIDE: u64 = 64 << 20;

pub(super) struct Payoff {
    pub normalization: Normalization,
    pub rows: Vec<PayoffRow>,
}

/// The flow that is best in one objective.
pub(super) struct PayoffRow {
    /// Each objective's reduced value, and the sum of its terms' sizes.
    pub values: Vec<(f64, f64)>,
    /// Kept if the objective has a limit, which is compared with this vertex.
    pub basis: Option<Basis>,
}

/// The table of the network without its limits.
pub(super) fn table(presolved: &Presolved<'_>) -> Result<Certified<Payoff>, Halt> {
    let objectives: Vec<usize> = (0..presolved.problem.objectives()).collect();
    let mut rows = rows(presolved, &objectives, &objectives)?.into_iter();
    let first = rows.next().expect("a network has an objective").map(|row| vec![row]);
    let all = rows.fold(first, |all, row| all.join(row, |all, row| all.into_iter().chain([row]).collect()));
    let least: Vec<f64> =
        presolved.map.offset_sizes.iter().zip(&presolved.tolerances.units).map(|(a, b)| a.max(*b)).collect();
    Ok(all.map(|rows| {
        let values: Vec<_> = rows.iter().map(|row| row.values.clone()).collect();
        Payoff { normalization: tabulate(&presolved.model, &values, presolved.offsets(), &least, ROUND_OFF), rows }
    }))
}

/// Only the ideal values that the goal's reference point lacks, for a network in which some others are unbounded.
pub(super) fn missing_ideals(presolved: &Presolved<'_>, goal: &Goal) -> Result<Normalization, Halt> {
    let count = presolved.problem.objectives();
    let missing: Vec<usize> = (0..count).filter(|&objective| goal.reference[objective].is_none()).collect();
    let mut best = vec![0.0; count];
    missing.iter().zip(rows(presolved, &missing, &[])?).for_each(|(&k, row)| best[k] = row.values[k].0);
    Ok(Normalization { ideal: presolved.user_values(&best), scales: vec![1.0; count], table: None })
}

/// Minimizes each of `objectives`, and then the rest of `ties`.
fn rows(presolved: &Presolved<'_>, objectives: &[usize], ties: &[usize]) -> Result<Vec<Certified<PayoffRow>>, Halt> {
    let Presolved { model, problem, .. } = presolved;
    if let Some(cycle) = presolved.negative_cycles.iter().find(|cycle| objectives.contains(&cycle.objective)) {
        return Err(negative_cycle(model, cycle).into());
    }
    presolved.control.report(Progress::Phase("payoff table".into()));
    let program = |&objective: &usize| Program {
        ties: ties.iter().copied().filter(|&other| other != objective).collect(),
        ..presolved.weighted_sum(unit(problem.objectives(), objective))
    };
    let mut rows = Vec::new();
    for group in objectives.chunks(lanes(presolved)) {
        let programs: Vec<Program> = group.iter().map(program).collect();
        let task = |(&objective, program)| {
            let stage = StageName("payoff", Some(model.objective_name(objective)));
            Task { stage, program, purpose: Purpose::Auxiliary, hint: Hint::None }
        };
        let tasks: Vec<Task> = group.iter().zip(&programs).map(task).collect();
        let minima = presolved.engines().minimize_each(&tasks, |index, point| {
            let values =
                |_| (0..problem.objectives()).map(|k| problem.value_and_size(k, &point.flow)).collect::<Vec<_>>();
            Ok(presolved.prove(&programs[index], point)?.map(values))
        });
        for (&objective, Minimum { end, basis, .. }) in group.iter().zip(minima) {
            let basis = basis.filter(|_| model.limits.iter().any(|row| row.objective == objective));
            rows.push(end?.map(|values| PayoffRow { values, basis }));
        }
    }
    Ok(rows)
}

/// How many rows to work on at once.
fn lanes(presolved: &Presolved<'_>) -> usize {
    let (problem, newton) = (&presolved.problem, &presolved.settings.newton);
    let each = memory::crossover(problem.nodes(), problem.arcs(), problem.objectives()).max(1);
    let unasked = if newton.is_frugal() { each } else { 2 * each }.max(SIDE_BY_SIDE);
    let half_spare = presolved.spare_memory.map_or(u64::MAX, |spare| spare / 2);
    let room = if presolved.settings.run.memory_limit.is_some() { half_spare } else { unasked.min(half_spare) };
    ((room / each) as usize).clamp(1, rayon::current_num_threads())
}

/// Each row holds every objective's value less its offset, and the sum of its terms' sizes. An amount is round-off below
/// the share `noise` of those sizes, or of the objective's entry in `least`.
pub(super) fn tabulate(
    model: &Model<'_>,
    rows: &[Vec<(f64, f64)>],
    offsets: &[f64],
    least: &[f64],
    noise: f64,
) -> Normalization {
    let count = rows.len();
    let column = |k: usize| rows.iter().map(move |row| row[k]);
    let user_values =
        |values: &[f64]| model.sign_adjusted(&values.iter().zip(offsets).map(|(a, b)| a + b).collect::<Vec<_>>());
    let best: Vec<f64> = (0..count).map(|k| rows[k][k].0).collect();
    let worst: Vec<f64> = (0..count).map(|k| column(k).fold(best[k], |worst, (value, _)| worst.max(value))).collect();
    let real = |k: usize, amount: f64| {
        let size = column(k).fold(least[k], |largest, (_, size)| largest.max(size));
        Some(amount).filter(|&amount| amount.is_normal() && amount > noise * size)
    };
    let (range, ideal) = (|k: usize| real(k, worst[k] - best[k]), user_values(&best));
    // Where there is no range, an objective's size keeps the program free of units.
    let scales = (0..count).map(|k| range(k).or(real(k, ideal[k].abs())).unwrap_or(1.0)).collect();
    let user_row = |row: &Vec<(f64, f64)>| user_values(&row.iter().map(|value| value.0).collect::<Vec<_>>());
    let table = PayoffTable {
        objectives: model.given.objectives().into(),
        rows: rows.iter().map(user_row).collect(),
        ideal: ideal.clone(),
        nadir: user_values(&worst),
        nadir_is_estimate: count > 2,
        ranges: (0..count).map(|k| range(k).unwrap_or(0.0)).collect(),
        stages: Vec::new(),
    };
    Normalization { ideal, scales, table: Some(table) }
}
