//! The infeasible primal-dual interior point method.

mod chooser;
mod direction;
mod driver;
mod handover;
mod iterate;
mod measure;
mod memory;
mod narrow;
pub(super) mod pair;
mod part;
mod rows;
mod side;
mod start;
pub(super) mod step;
mod termination;
#[cfg(test)]
mod tests;

use crate::control::{Control, StopReason};
use crate::data::outcome::Iteration;
use crate::data::settings::{Ipm, Newton, Step};
use crate::error::Error;
use crate::math::lp::{FlowProblem, Point, Program};
use crate::retry::Retry;
use driver::Driver;
pub(crate) use memory::least_memory;
pub(super) use termination::TOLERANCE_SHARE;

/// Correctors and narrowing may each take one of this many parts of the spare memory. They save some of the time, and a
/// better preconditioner most of it.
const SPARE_PARTS: u64 = 6;

/// What becomes of a run's end point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Finish {
    /// It is the answer.
    Interior,
    /// It goes to crossover, which prices every arc. So the run may leave arcs out on its way.
    Crossover,
    /// The same, and the run ends as soon as pivots are the faster way on.
    EarlyCrossover,
    /// The same, and it stops with [`StopReason::Iterations`] if its Newton equations prove slow to solve.
    EarlyCrossoverIfCheap,
}

/// How one run is to go.
#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub ipm: &'a Ipm,
    pub newton: &'a Newton,
    /// Bytes that the run may allocate.
    pub memory: Option<u64>,
    pub control: &'a Control,
    pub finish: Finish,
}

/// The end of a run.
#[derive(Default)]
pub(crate) struct Ending {
    /// The last point, within its bounds.
    pub point: Point,
    /// `None` if the tolerances were met.
    pub stop: Option<StopReason>,
    /// Whether the last iteration came as close as crossover needs.
    pub is_near_optimum: bool,
    pub iterations: Vec<Iteration>,
    /// Those of an unfinished last iteration too.
    pub pcg_iterations: usize,
    pub narrowings: usize,
    pub retries: Vec<Retry>,
}

/// Minimizes `program` on the current rayon pool. The only error is [`Error::Memory`].
pub(crate) fn solve(problem: &FlowProblem, program: &Program, options: Options<'_>) -> Result<Ending, Error> {
    let (nodes, arcs, rows) = (problem.nodes(), problem.arcs(), program.rows.len());
    if arcs == 0 {
        return Ok(Ending { point: without_arcs(nodes, program), ..Ending::default() });
    }
    let least = least_memory(nodes, arcs, problem.has_capacities(), rows, options.newton);
    let limit = options.memory.unwrap_or(u64::MAX);
    let mut spare = limit.checked_sub(least).ok_or(Error::Memory { needed: least, limit })?;
    let mut afford = |bytes: u64| (spare / SPARE_PARTS >= bytes).then(|| spare -= bytes).is_some();
    let corrects = options.ipm.step == Step::PredictorCorrector
        && options.ipm.correctors > 0
        && afford(memory::corrector_memory(problem));
    let narrows = options.ipm.step == Step::PredictorCorrector
        && options.finish != Finish::Interior
        && afford(memory::narrowing_memory(problem));
    let driver = Driver::new(problem, program, options, spare, corrects);
    driver
        .run(narrows)
        .map_err(|lacking| Error::Memory { needed: options.memory.unwrap_or(0).saturating_add(lacking), limit })
}

/// The only point of a problem with no arcs: the minimax row with the least bound sets α.
fn without_arcs(nodes: usize, program: &Program) -> Point {
    let minimax = program.rows.iter().enumerate().filter(|(_, row)| row.minimax);
    let binding = minimax.min_by(|a, b| a.1.bound.total_cmp(&b.1.bound)).map(|(index, _)| index);
    let multiplier = (0..program.rows.len()).map(|row| f64::from(Some(row) == binding)).collect();
    Point { flow: Vec::new(), potential: vec![0.0; nodes], multiplier, ..Point::default() }
}
