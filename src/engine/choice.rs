//! Which engine begins a task.

use super::{Engines, Hint, Purpose, Task};
use crate::ipm::Finish;
use crate::lp::{FlowProblem, Program};

/// At 10⁵ arcs, pivoting across a third of the weights takes about as long as an interior point run.
const NEAR: f64 = 100.0;

/// One step towards a proved point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    InteriorPoint(Finish),
    Simplex(Origin),
    /// No engine runs, and the last interior point is offered as the answer.
    KeepInteriorPoint,
}

/// Where a simplex run starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Origin {
    /// The task's hint, if it has one.
    Hint,
    InteriorPoint,
    LastBasis,
    Nothing,
}

pub(super) fn first_step(engines: &Engines<'_>, task: &Task<'_>) -> Step {
    let (problem, program) = (engines.problem, task.program);
    let is_compromise = program.rows.iter().any(|row| row.minimax);
    match (task.purpose, task.hint) {
        (Purpose::Comparison, _) => Step::InteriorPoint(Finish::Interior),
        (Purpose::Unpresolved, _) | (_, Hint::Face(_)) => Step::Simplex(Origin::Hint),
        (Purpose::Auxiliary, Hint::Near(_, distance)) if is_near(problem, distance) => Step::Simplex(Origin::Hint),
        (Purpose::Auxiliary, _) if cold_start_wins(problem, program) => Step::Simplex(Origin::Hint),
        (Purpose::Answer, _) if is_compromise && !wants_vertex(engines, task) => Step::InteriorPoint(Finish::Interior),
        (Purpose::Answer, _) if is_compromise => Step::InteriorPoint(Finish::Crossover),
        (Purpose::Answer | Purpose::Auxiliary, _) => Step::InteriorPoint(Finish::EarlyCrossover),
    }
}

/// Whether only a vertex will do as the result. Weighted sums and orders promise one, and an interior point cannot
/// show that an artificial capacity does not bind.
pub(super) fn needs_vertex(engines: &Engines<'_>, task: &Task<'_>) -> bool {
    !matches!(task.purpose, Purpose::Answer | Purpose::Comparison)
        || !task.program.rows.iter().any(|row| row.minimax)
        || engines.has_artificial_capacity
        || engines.settings.preferences.vertex == Some(true)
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
    distance * (problem.arcs() as f64).sqrt() < NEAR
}

/// Whether simplex from nothing reaches a vertex faster than the interior point method and crossover.
fn cold_start_wins(problem: &FlowProblem, program: &Program) -> bool {
    // Sparse networks with supplies all over grow deep trees, on which each pivot is slow.
    let busy_nodes = problem.supply.iter().filter(|&&supply| supply != 0.0).count();
    let deep = problem.arcs() < 6 * problem.nodes() && 10 * busy_nodes > problem.nodes();
    let most_arcs = if deep || !program.rows.is_empty() { 40_000 } else { 150_000 };
    problem.arcs() <= most_arcs
}
