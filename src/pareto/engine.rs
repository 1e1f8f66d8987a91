//! Running the interior point and simplex methods on a program, and choosing between them.

use super::check::flow_scale;
use super::halt::Halt;
use super::setup::Setup;
use crate::control::StopReason;
use crate::error::Error;
use crate::ipm::{self, Finish, Run};
use crate::lp::{FlowProblem, GAP_FLOOR, Point, Program};
use crate::simplex::{self, Basis, Start, Vertex};

/// Whether simplex from nothing is the faster way to a vertex that only serves the main solve, such as a row
/// of the payoff table.
fn cold_start_wins(problem: &FlowProblem, program: &Program) -> bool {
    // Sparse networks with supplies all over grow deep trees, on which each pivot is slow.
    let busy_nodes = problem.supply.iter().filter(|&&supply| supply != 0.0).count();
    let deep = problem.arcs() < 6 * problem.nodes() && 10 * busy_nodes > problem.nodes();
    let most_arcs = if deep || !program.rows.is_empty() { 40_000 } else { 150_000 };
    problem.arcs() <= most_arcs
}

/// Whether a Tchebycheff solve ends on a vertex when the settings leave that open. With few
/// objectives, crossover takes under a tenth of the time, and narrowing saves more than that.
pub(super) fn vertex_is_cheap(problem: &FlowProblem) -> bool {
    problem.objectives() <= 8 || problem.arcs() <= 20_000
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

    /// Minimizes `program` by the faster method, then each objective of `ties` in turn, and proves the result.
    pub fn vertex(&self, program: &Program, ties: &[usize]) -> Result<Vertex, Halt> {
        let start = self.head_start(program)?;
        self.vertex_from(program, ties, start, None)
    }

    /// A point near the optimum, if finding one is faster than pivoting from nothing.
    pub fn head_start(&self, program: &Program) -> Result<Option<Point>, Halt> {
        if cold_start_wins(self.problem(), program) {
            return Ok(None);
        }
        let run = self.interior_point(program, Finish::EarlyCrossover)?;
        match run.stop {
            Some(reason @ (StopReason::Time | StopReason::Interrupt)) => {
                Err(Halt::Stopped(reason, Some(run.point.flow)))
            }
            // The duals of a stalled run can be large enough to drown the costs.
            Some(StopReason::Numerics) => Ok(None),
            _ => Ok(Some(run.point)),
        }
    }

    /// As [`vertex`](Self::vertex), from `point`, or else from `basis`, or else from nothing.
    pub fn vertex_from(
        &self,
        program: &Program,
        ties: &[usize],
        point: Option<Point>,
        basis: Option<&Basis>,
    ) -> Result<Vertex, Halt> {
        let start = point.as_ref().map(Start::Point).or(basis.map(Start::Basis)).unwrap_or(Start::Cold);
        match self.pivot(program, ties, start, |vertex| self.is_proved(program, &vertex.point).then_some(vertex)) {
            Ok(vertex) => Ok(vertex),
            Err(reason) => Err(Halt::Stopped(reason, point.map(|point| point.flow))),
        }
    }

    /// Pivots to a vertex that passes `accept`. One that fails has mostly kept the round-off of its start's
    /// potentials, which a start from its own basis clears. A start from nothing shares no fault at all.
    pub(super) fn pivot<T>(
        &self,
        program: &Program,
        ties: &[usize],
        start: Start<'_>,
        accept: impl Fn(Vertex) -> Option<T>,
    ) -> Result<T, StopReason> {
        let attempt = |start: Start<'_>| match simplex::solve(self.problem(), program, ties, start, &self.control) {
            Ok(vertex) => Ok((Some(vertex.basis.clone()), accept(vertex))),
            Err(StopReason::Numerics) => {
                log::warn!("the simplex method stalled");
                Ok((None, None))
            }
            Err(reason) => Err(reason),
        };
        let (basis, mut accepted) = attempt(start)?;
        let cold = (!matches!(start, Start::Cold)).then_some(Start::Cold);
        for again in basis.as_ref().map(Start::Basis).into_iter().chain(cold) {
            if accepted.is_none() {
                accepted = attempt(again)?.1;
            }
        }
        accepted.ok_or(StopReason::Numerics)
    }

    pub(super) fn interior_point(&self, program: &Program, finish: Finish) -> Result<Run, Error> {
        let (settings, memory) = (self.settings, self.spare_memory());
        let options =
            ipm::Options { ipm: &settings.ipm, newton: &settings.newton, memory, control: &self.control, finish };
        ipm::solve(self.problem(), program, options).map_err(|error| {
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
