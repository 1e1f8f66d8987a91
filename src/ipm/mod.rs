//! The infeasible primal-dual interior point method: measure, test, factorize, choose a direction, step.

mod direction;
mod finish;
mod iterate;
mod measure;
mod memory;
mod pair;
mod rows;
mod side;
mod start;
mod step;
#[cfg(test)]
mod tests;

use crate::control::{Control, Progress, StopReason};
use crate::error::Error;
use crate::linalg::incidence::Incidence;
use crate::lp::{FlowProblem, Point, Program};
use crate::newton::{Solver, System};
use crate::settings::{Ipm, Newton, Step};
use finish::{Judge, Standing};
use iterate::{Direction, Iterate};
use measure::Measure;
pub(crate) use memory::least_memory;

/// How one run is to go.
#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub ipm: &'a Ipm,
    pub newton: &'a Newton,
    /// Bytes that the run may allocate.
    pub memory: Option<u64>,
    pub control: &'a Control,
}

/// The end of a run.
#[derive(Default)]
pub(crate) struct Run {
    /// The last point, within its bounds.
    pub point: Point,
    /// `None` if the tolerances were met.
    pub stop: Option<StopReason>,
    /// The relative gap after each iteration.
    pub gaps: Vec<f64>,
    pub pcg_iterations: usize,
}

/// Minimizes `program` on the current rayon pool. The only error is [`Error::Memory`].
pub(crate) fn solve(problem: &FlowProblem, program: &Program, options: Options<'_>) -> Result<Run, Error> {
    let (nodes, arcs, rows) = (problem.nodes(), problem.arcs(), program.rows.len());
    if arcs == 0 {
        return Ok(Run { point: without_arcs(nodes, program), ..Run::default() });
    }
    let (limit, least) = (options.memory.unwrap_or(u64::MAX), least_memory(nodes, arcs, rows, options.newton));
    let spare = limit.checked_sub(least).ok_or(Error::Memory { needed: least, limit })?;
    // Correctors save a few iterations, a better preconditioner most of the time: it has the first claim.
    let for_correctors = memory::corrector_memory(problem);
    let corrects =
        options.ipm.step == Step::PredictorCorrector && options.ipm.correctors > 0 && spare / 6 >= for_correctors;
    let spare = if corrects { spare - for_correctors } else { spare };

    let graph = Incidence::new(nodes, &problem.tail, &problem.head);
    let mut iterate = start::start(problem, &graph, program, corrects);
    let solver = Solver::new(&graph, iterate.rows.dense().count(), options.newton, spare, options.control);
    let solver = solver
        .map_err(|lacking| Error::Memory { needed: options.memory.unwrap_or(0).saturating_add(lacking), limit })?;
    let (mut run, mut direction) = (Run::default(), Direction::zero(nodes, arcs, rows));
    let spare = corrects.then(|| Direction::zero(nodes, arcs, rows));
    run.stop = converge(program, options, &mut iterate, solver, (&mut direction, spare), &mut run).err();
    run.point = iterate.into_point(direction.flow);
    Ok(run)
}

/// Iterates until the tolerances are met, and keeps the counts in `run`.
fn converge(
    program: &Program,
    options: Options<'_>,
    iterate: &mut Iterate,
    mut solver: Solver,
    (direction, mut spare): (&mut Direction, Option<Direction>),
    run: &mut Run,
) -> Result<(), StopReason> {
    let (problem, graph) = (iterate.problem, iterate.graph);
    let (mut measure, mut judge) = (Measure::new(problem.nodes(), problem.arcs()), Judge::new(options.ipm));
    measure.take(iterate, solver.node_side().0);
    let mut standing = Standing::new(program, iterate, &measure);
    while !judge.is_optimal(&standing, run.gaps.len())? {
        options.control.check()?;
        let (rows, block) = iterate.rows.system(problem);
        let system = System { graph, theta: &measure.theta, rows: &rows, block: &block };
        solver.factorize(&system, |arc| iterate.room(arc))?;
        let mut newton = direction::Newton { iterate, measure: &measure, system, solver: &mut solver };
        let least_centring = standing.least_centring(options.ipm.gap);
        let lengths = step::choose(
            &mut newton,
            options.ipm,
            options.newton.pcg_tolerance,
            least_centring,
            direction,
            spare.as_mut(),
        );
        run.pcg_iterations += solver.iterations;
        let lengths = lengths?;

        iterate.advance(direction, measure.mu, lengths);
        measure.take(iterate, solver.node_side().0);
        standing = Standing::new(program, iterate, &measure);
        run.gaps.push(standing.gap);
        options.control.report(Progress::Iteration {
            number: run.gaps.len(),
            objective: standing.objective,
            gap: standing.gap,
            primal_step: lengths[0],
            dual_step: lengths[1],
            pcg_iterations: solver.iterations,
            method: solver.method(),
        });
    }
    Ok(())
}

/// The only point of a problem with no arcs: the minimax row with the least bound sets α.
fn without_arcs(nodes: usize, program: &Program) -> Point {
    let minimax = program.rows.iter().enumerate().filter(|(_, row)| row.minimax);
    let binding = minimax.min_by(|a, b| a.1.bound.total_cmp(&b.1.bound)).map(|(index, _)| index);
    let multiplier = (0..program.rows.len()).map(|row| f64::from(Some(row) == binding)).collect();
    Point { flow: Vec::new(), potential: vec![0.0; nodes], multiplier }
}
