//! What a run allocates, known before it starts.

use crate::data::settings::Newton;
use crate::engine::newton;
use crate::math::lp::FlowProblem;
use crate::math::packed::Packed;

/// Bytes an arc: θ, `dx` and a slack; and product and target for each bound.
const ARC: usize = 4 + 8 + 8;
const BOUND: usize = 4 + 2;

/// Bytes a node: `y`, `dy` and the residual.
const NODE: usize = 3 * 8;

/// Bytes that the leanest run under `newton` allocates, a direct solver's fill aside.
pub(crate) fn least_memory(nodes: usize, arcs: usize, has_capacities: bool, rows: usize, newton: &Newton) -> u64 {
    (arcs * (ARC + (1 + usize::from(has_capacities)) * BOUND) + nodes * NODE) as u64
        + newton::least_memory(nodes, arcs, rows, newton)
}

/// Bytes for the narrowed problems' costs. All else that those
/// problems take is less than what narrowing frees.
pub(super) fn narrowing_memory(problem: &FlowProblem) -> u64 {
    problem.cost.iter().map(Packed::bytes).sum::<usize>() as u64
}

/// Bytes for what a lean run does without: the reduced costs, a second slack, and the direction of centrality correctors.
pub(super) fn corrector_memory(problem: &FlowProblem) -> u64 {
    (problem.arcs() * (4 + 8 + 2 * 2 + 8 * usize::from(problem.has_capacities())) + problem.nodes() * 8) as u64
}
