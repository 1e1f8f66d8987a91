//! Network simplex on real-valued data: crossover, side rows, tie-breaking and parametric pivots.
//!
//! [`solve`] first minimizes the weighted cost that the start's multipliers give, with the network
//! alone (`primal`), and then brings in the program's rows (`rows`).
//!
//! The result is basic: a forest, plus at most one arc for each row beyond α. Flows conserve to the
//! round-off of the data, and are whole when the data are whole and there are no rows. No reduced cost
//! has the wrong sign by more than [`prices::OPTIMALITY_TOLERANCE`] of its terms.

mod basic;
mod build;
mod idle;
mod parametric;
mod prices;
mod primal;
mod rows;
mod shortest_paths;
mod solver;
mod start;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use parametric::Walk;
pub(crate) use prices::{Scales, typical};
use solver::Solver;
pub(crate) use solver::Vertex;
pub(crate) use start::{Basis, Face, Start};

use crate::control::{Control, StopReason};
use crate::math::lp::{FlowProblem, Program};

/// The end of a run.
pub(crate) struct Pivoted {
    pub end: Result<Vertex, StopReason>,
    pub pivots: usize,
    /// Whether the start was a point that had diverged, so that the run began from nothing.
    pub refused_start: bool,
}

/// Bytes that [`solve`] allocates at most, its result included.
pub(crate) fn memory(nodes: usize, arcs: usize, objectives: usize) -> u64 {
    (34 * arcs + (92 + 8 * objectives) * nodes) as u64
}

/// Minimizes `program`, then each objective of its ties in turn among the flows that are still optimal.
pub(crate) fn solve(problem: &FlowProblem, program: &Program, start: Start<'_>, control: &Control) -> Pivoted {
    if let Err(reason) = control.check() {
        return Pivoted { end: Err(reason), pivots: 0, refused_start: false };
    }
    let refused_start = matches!(start, Start::Point(point) if !start::is_plausible(problem, program, point));
    let run = |program: &Program| {
        let mut solver = Solver::new(problem, program, if refused_start { Start::Cold } else { start }, control);
        let duals = solver.minimize();
        Pivoted { pivots: solver.pivots(), end: duals.map(|duals| solver.into_vertex(duals)), refused_start }
    };
    let first = run(program);
    if !matches!(first.end, Err(StopReason::Numerics)) || program.rows.is_empty() {
        return first;
    }
    // Limits that leave a single flow may contradict each other by the round-off of the largest, which is no round-off
    // to a small one. So each is given its own.
    let mut loosened = program.clone();
    loosened.rows.iter_mut().for_each(|row| row.bound += rows::ROW_TOLERANCE * row.bound.abs());
    let second = run(&loosened);
    Pivoted { pivots: first.pivots + second.pivots, ..second }
}
