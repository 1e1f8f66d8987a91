//! Which engine begins a task.

use super::{Engines, Hint, Purpose, Task};
use crate::data::settings::NewtonSolver;
use crate::engine::ipm::Finish;
use crate::engine::scaling;
use crate::math::lp::{FlowProblem, Program};

/// Cost scaling may work for this many passes over the network: a few on trial, and otherwise more than the longest
/// interior point runs take.
pub(super) const TRIAL_PASSES: usize = 8;
pub(super) const MOST_PASSES: usize = 3000;

/// Where a maximum flow alone took this many passes, capacities are tight all over, and each phase of cost scaling takes
/// as long as a whole interior point run.
const MAX_FLOW_PASSES_TO_SCALE: f64 = 5.0;

/// At 10⁵ arcs, pivoting across a third of the weights takes about as long as an interior point run.
const MAX_WARM_START_WORK: f64 = 100.0;

/// One step towards a proved point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    InteriorPoint(Finish),
    /// With the passes that it may take.
    CostScaling(usize),
    Simplex(Origin),
    /// No engine runs, and the last interior point is offered as the answer.
    KeepInteriorPoint,
}

/// Where a simplex run starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Origin {
    /// The task's hint, if it has one.
    Hint,
    /// The point that the interior point method or cost scaling reached.
    Point,
    LastBasis,
    Nothing,
}

pub(super) fn first_step(engines: &Engines<'_>, task: &Task<'_>) -> Step {
    let (problem, program, newton) = (engines.problem, task.program, &engines.settings.newton);
    let is_compromise = program.rows.iter().any(|row| row.minimax);
    match (task.purpose, task.hint) {
        (Purpose::Comparison, _) => Step::InteriorPoint(Finish::Interior),
        (Purpose::Unpresolved, _) | (_, Hint::Face(_) | Hint::Trial(..) | Hint::Point(_)) => {
            Step::Simplex(Origin::Hint)
        }
        (_, Hint::Far) => Step::InteriorPoint(Finish::EarlyCrossover),
        (Purpose::Auxiliary, Hint::Near(_, distance)) if is_near(problem, distance) => Step::Simplex(Origin::Hint),
        (Purpose::Answer, _) if is_compromise && !wants_vertex(engines, task) => Step::InteriorPoint(Finish::Interior),
        (Purpose::Answer, _) if is_compromise => Step::InteriorPoint(Finish::Crossover),
        _ if newton.every_stage || newton.solver == NewtonSolver::Direct => Step::InteriorPoint(Finish::EarlyCrossover),
        _ if program.rows.is_empty() && has_cheap_pivots(problem) => Step::Simplex(Origin::Hint),
        _ if may_scale(engines, task) && is_assignment(problem) => Step::CostScaling(MOST_PASSES),
        _ if may_scale(engines, task) && has_few_ends(problem) => Step::CostScaling(TRIAL_PASSES),
        _ => after_trial(engines, task),
    }
}

/// The step for a task that is no compromise, unless cost scaling is tried first.
pub(super) fn after_trial(engines: &Engines<'_>, task: &Task<'_>) -> Step {
    if task.purpose == Purpose::Auxiliary && cold_start_wins(engines.problem, task.program) {
        Step::Simplex(Origin::Hint)
    } else if may_scale(engines, task) {
        Step::InteriorPoint(Finish::EarlyCrossoverIfCheap)
    } else {
        Step::InteriorPoint(Finish::EarlyCrossover)
    }
}

fn may_scale(engines: &Engines<'_>, task: &Task<'_>) -> bool {
    let (problem, needed) = (engines.problem, scaling::memory);
    let fits = engines
        .spare_memory
        .is_none_or(|spare| 2 * needed(problem.nodes(), problem.arcs(), problem.objectives()) <= spare);
    task.program.rows.is_empty() && engines.max_flow_passes < MAX_FLOW_PASSES_TO_SCALE && fits
}

/// A pivot costs at most the nodes. With few of them, or many arcs to each, that is less than pricing does.
fn has_cheap_pivots(problem: &FlowProblem) -> bool {
    problem.nodes() <= 2000 || problem.nodes().pow(2) <= 64 * problem.arcs()
}

/// Whether most nodes ship or receive one and the same amount. Nearly every pivot is then degenerate, also in crossover.
fn is_assignment(problem: &FlowProblem) -> bool {
    let amounts = problem.supply.iter().map(|supply| supply.abs());
    let least = amounts.clone().filter(|&amount| amount > 0.0).fold(f64::INFINITY, f64::min);
    10 * amounts.filter(|&amount| amount == least).count() > 9 * problem.nodes()
}

/// Whether so few nodes ship or receive that the optimum may be little more than shortest paths.
fn has_few_ends(problem: &FlowProblem) -> bool {
    let ends = problem.supply.iter().filter(|&&supply| supply != 0.0).count();
    ends > 0 && (2 * ends).pow(2) <= problem.nodes()
}

/// Whether only a vertex will do as the result. Weighted sums and orders promise one, whole flows are found from one,
/// and an interior point cannot show that an artificial capacity does not bind.
pub(super) fn needs_vertex(engines: &Engines<'_>, task: &Task<'_>) -> bool {
    !matches!(task.purpose, Purpose::Answer | Purpose::Comparison)
        || !task.program.rows.iter().any(|row| row.minimax)
        || engines.has_artificial_capacity
        || engines.settings.preferences.vertex == Some(true)
        || engines.settings.preferences.whole
}

/// Whether a compromise is to end on a vertex. With few objectives, crossover takes under a tenth of the time, and
/// narrowing saves more than that.
fn wants_vertex(engines: &Engines<'_>, task: &Task<'_>) -> bool {
    let is_cheap = engines.problem.objectives() <= 8 || engines.problem.arcs() <= 20_000;
    needs_vertex(engines, task) || engines.settings.preferences.vertex.unwrap_or(is_cheap)
}

/// Whether pivoting this far from a known vertex beats an interior point run. Pivots grow with the
/// distance and with the arcs, and the cost of each with about the root of the arcs.
fn is_near(problem: &FlowProblem, distance: f64) -> bool {
    distance * (problem.arcs() as f64).sqrt() < MAX_WARM_START_WORK
}

/// Whether simplex from nothing reaches a vertex faster than the interior point method and crossover.
fn cold_start_wins(problem: &FlowProblem, program: &Program) -> bool {
    // Sparse networks grow deep trees, on which each pivot is slow.
    let deep = problem.arcs() < 6 * problem.nodes();
    let most_arcs = if deep || !program.rows.is_empty() { 40_000 } else { 150_000 };
    problem.arcs() <= most_arcs
}
