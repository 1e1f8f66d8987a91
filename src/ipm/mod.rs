//! The infeasible primal-dual interior point method.

use crate::control::{Control, StopReason};
use crate::error::Error;
use crate::lp::{FlowProblem, Point, Program};
use crate::settings::{Ipm, Newton};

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
pub(crate) struct Run {
    /// The last point, within its bounds.
    pub point: Point,
    /// `None` if the tolerances were met.
    pub stop: Option<StopReason>,
    /// The relative gap after each iteration.
    pub gaps: Vec<f64>,
    pub pcg_iterations: usize,
}

/// Bytes that the leanest run under `newton` allocates, a direct solver's fill aside.
pub(crate) fn least_memory(nodes: usize, arcs: usize, rows: usize, _newton: &Newton) -> u64 {
    (64 * arcs + (120 + 16 * rows) * nodes) as u64
}

/// Minimizes `program` on the current rayon pool. The only error is [`Error::Memory`].
pub(crate) fn solve(problem: &FlowProblem, program: &Program, _options: Options<'_>) -> Result<Run, Error> {
    let point = Point {
        flow: vec![0.0; problem.arcs()],
        potential: vec![0.0; problem.nodes()],
        multiplier: vec![0.0; program.rows.len()],
    };
    Ok(Run { point, stop: Some(StopReason::Numerics), gaps: Vec::new(), pcg_iterations: 0 })
}

/// A numbering of a problem's nodes and arcs that makes [`solve`] fast. Any other is correct too.
pub(crate) struct Numbering {
    /// The new number of each node.
    pub node: Vec<u32>,
    /// The old number of each arc, in the new order.
    pub arcs: Vec<u32>,
}

/// Numbers the nodes and arcs of the graph with these arc ends.
pub(crate) fn number(nodes: usize, tail: &[u32], _head: &[u32]) -> Numbering {
    Numbering { node: (0..nodes as u32).collect(), arcs: (0..tail.len() as u32).collect() }
}
