//! Running the interior point and simplex methods on a program, and choosing between them.

use super::check::flow_scale;
use super::halt::Halt;
use super::setup::Setup;
use crate::control::StopReason;
use crate::error::Error;
use crate::ipm::{self, Run};
use crate::lp::{FlowProblem, GAP_FLOOR, Point, Program};
use crate::simplex::{self, Start, Vertex};

/// How to reach an optimal vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Engine {
    /// Simplex from nothing.
    Simplex,
    /// The interior point method to [`CROSSOVER_GAP`], then simplex.
    Crossover,
}

/// From this gap, the pivots that remain cost less than further interior point iterations.
const CROSSOVER_GAP: f64 = 1e-2;

/// Crossover repairs conservation itself, so its starting point need not wait for it.
const CROSSOVER_FEASIBILITY: f64 = 1e-3;

/// How far an interior point run goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Accuracy {
    /// To the settings' tolerances.
    Full,
    /// Far enough for crossover.
    Rough,
}

/// The faster way to a vertex that only serves the main solve, such as a row of the payoff table.
fn engine(problem: &FlowProblem, program: &Program) -> Engine {
    // Sparse networks with supplies all over grow deep trees, on which each pivot is slow.
    let busy_nodes = problem.supply.iter().filter(|&&supply| supply != 0.0).count();
    let deep = problem.arcs() < 6 * problem.nodes() && 10 * busy_nodes > problem.nodes();
    let most_arcs = if deep || !program.rows.is_empty() { 40_000 } else { 150_000 };
    if problem.arcs() <= most_arcs { Engine::Simplex } else { Engine::Crossover }
}

/// Whether a Tchebycheff solve ends on a vertex when the settings leave that open. With few
/// objectives, crossover adds a few per cent to the time.
pub(super) fn vertex_is_cheap(problem: &FlowProblem) -> bool {
    problem.objectives() <= 3 || problem.arcs() <= 20_000
}

/// A run that reaches the iteration limit without getting anywhere has stalled: more would not help.
fn name_a_stall(mut run: Run) -> Run {
    /// A healthy run halves its gap every iteration or two.
    const PATIENCE: usize = 30;
    let best = |gaps: &[f64]| gaps.iter().copied().fold(f64::INFINITY, f64::min);
    let (earlier, latest) = run.gaps.split_at(run.gaps.len().saturating_sub(PATIENCE));
    if run.stop == Some(StopReason::Iterations) && !earlier.is_empty() && best(latest) >= 0.5 * best(earlier) {
        run.stop = Some(StopReason::Numerics);
    }
    run
}

impl Setup<'_> {
    /// The weighted sum of the reduced objectives, with no rows.
    pub fn linear_program(&self, weights: Vec<f64>) -> Program {
        let gap_floor = GAP_FLOOR * weights.iter().zip(self.units()).map(|(weight, unit)| weight * unit).sum::<f64>();
        // Where no arc has a cost that counts, every flow is optimal and any floor will do.
        let gap_floor = if gap_floor.is_normal() { gap_floor } else { 1.0 };
        Program { linear: weights, rows: Vec::new(), offset: 0.0, gap_floor }
    }

    /// A program over the whole network, as one over the reduced problem with the same value.
    pub(super) fn reduced_program(&self, whole: &Program) -> Program {
        let mut program = self.linear_program(whole.linear.clone());
        program.offset =
            whole.offset + whole.linear.iter().zip(self.offsets()).map(|(w, offset)| w * offset).sum::<f64>();
        program.rows.clone_from(&whole.rows);
        program.rows.iter_mut().for_each(|row| row.bound -= row.scale * self.offsets()[row.objective]);
        // The value can be near 0 only where the objectives are near the reference point.
        let aims = program.rows.iter().filter(|row| row.minimax);
        let (count, total) = aims.fold((0.0, 0.0), |(count, total), row| {
            (count + 1.0, total + row.bound.abs().max(row.scale * self.units()[row.objective]))
        });
        program.gap_floor += GAP_FLOOR * total / f64::max(count, 1.0);
        program
    }

    /// For each objective, a small value that is not round-off: its least cost on a typical flow.
    pub(super) fn units(&self) -> &[f64] {
        self.units.get_or_init(|| {
            let problem = self.problem();
            let flow = flow_scale(&problem.supply, &problem.capacity);
            let least = |costs: &[f64]| costs.iter().map(|cost| cost.abs()).filter(|&cost| cost > 0.0).reduce(f64::min);
            (0..problem.objectives())
                .map(|objective| flow * least(problem.cost_row(objective)).unwrap_or(0.0))
                .collect()
        })
    }

    /// Minimizes `program` by the faster method, then each objective of `ties` in turn.
    pub fn vertex(&self, program: &Program, ties: &[usize]) -> Result<Vertex, Halt> {
        let start = self.head_start(program)?;
        self.pivot(program, ties, start)
    }

    /// A point near the optimum, if finding one is faster than pivoting from nothing.
    pub fn head_start(&self, program: &Program) -> Result<Option<Point>, Halt> {
        if engine(self.problem(), program) == Engine::Simplex {
            return Ok(None);
        }
        let run = self.interior_point(program, Accuracy::Rough)?;
        match run.stop {
            Some(reason @ (StopReason::Time | StopReason::Interrupt)) => {
                Err(Halt::Stopped(reason, Some(run.point.flow)))
            }
            // The duals of a stalled run can be large enough to drown the costs.
            Some(StopReason::Numerics) => Ok(None),
            _ => Ok(Some(run.point)),
        }
    }

    pub(super) fn pivot(&self, program: &Program, ties: &[usize], start: Option<Point>) -> Result<Vertex, Halt> {
        simplex::solve(self.problem(), program, ties, start.as_ref().map_or(Start::Cold, Start::Point), &self.control)
            .map_err(|reason| Halt::Stopped(reason, start.map(|point| point.flow)))
    }

    pub(super) fn interior_point(&self, program: &Program, accuracy: Accuracy) -> Result<Run, Error> {
        let (settings, memory) = (self.settings, self.spare_memory());
        let mut ipm = settings.ipm.clone();
        if accuracy == Accuracy::Rough {
            (ipm.gap, ipm.feasibility) = (ipm.gap.max(CROSSOVER_GAP), ipm.feasibility.max(CROSSOVER_FEASIBILITY));
        }
        let options = ipm::Options { ipm: &ipm, newton: &settings.newton, memory, control: &self.control };
        ipm::solve(self.problem(), program, options).map(name_a_stall).map_err(|error| {
            match (error, settings.run.memory_limit) {
                // The method knows only its own share of the limit.
                (Error::Memory { needed, limit: share }, Some(limit)) => {
                    Error::Memory { needed: needed + limit.bytes().saturating_sub(share), limit: limit.bytes() }
                }
                (other, _) => other,
            }
        })
    }
}
