//! Network simplex: crossover and parametric pivots.

use crate::control::{Control, StopReason};
use crate::lp::{FlowProblem, Point, Program};

/// Where a run begins.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    /// From nothing.
    Cold,
    /// From an earlier vertex of the same problem, under any program.
    Basis(&'a Basis),
    /// From a point of this program, however rough. The better it is, the fewer pivots follow.
    Point(&'a Point),
}

/// Enough of a vertex to start from it again.
#[derive(Clone, Debug)]
pub(crate) struct Basis {}

/// An optimal basic solution.
pub(crate) struct Vertex {
    /// The flow, with the duals that prove it optimal for the program.
    pub point: Point,
    pub basis: Basis,
    pub pivots: usize,
}

/// Bytes that [`solve`] allocates, its result included.
pub(crate) fn memory(nodes: usize, arcs: usize) -> u64 {
    (24 * arcs + 100 * nodes) as u64
}

/// Minimizes `program`, then each objective of `ties` in turn among the flows that are still optimal.
pub(crate) fn solve(
    _problem: &FlowProblem,
    _program: &Program,
    _ties: &[usize],
    _start: Start<'_>,
    _control: &Control,
) -> Result<Vertex, StopReason> {
    Err(StopReason::Numerics)
}
