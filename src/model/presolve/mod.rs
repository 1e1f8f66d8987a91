//! From a network to a [`FlowProblem`] that has an interior, and back.
//!
//! A maximum flow decides feasibility, and a search among the arcs without capacity decides
//! boundedness. An arc between two strongly connected components of the feasible flow's residual
//! graph is at the same bound in every feasible flow, so it is left out.
//!
//! Whole-number supplies and bounds are judged exactly. Others may miss by `BALANCE_TOLERANCE` times
//! the largest supply of their connected part, and all together by the round-off of their total.

mod anchor;
mod cycle;
mod feasible;
mod max_flow;
mod postsolve;
mod reduce;

pub(crate) use cycle::{CYCLE_COST_ERROR, Cycle};
pub(crate) use feasible::{Obstacle, Shortage, shortage, unshippable};
pub(crate) use postsolve::Postsolve;

use crate::control::{Control, StopReason};
use crate::data::network::Network;
use crate::math::linalg::numbering::{Numbering, number};
use crate::math::lp::FlowProblem;
use anchor::Anchors;
use reduce::Nodes;

pub(crate) struct Reduction {
    pub problem: FlowProblem,
    pub postsolve: Postsolve,
    /// One for each objective that is unbounded. The engines cannot take the problem as it is while there are any.
    pub negative_cycles: Vec<Cycle>,
    /// The work of finding a feasible flow, in passes over the network.
    pub max_flow_passes: f64,
}

/// Bytes that stay allocated after [`presolve`], and the most that it holds besides.
pub(crate) fn memory(nodes: usize, arcs: usize, objectives: usize) -> (u64, u64) {
    (((20 + 8 * objectives) * arcs + 16 * nodes) as u64, (28 * arcs + 80 * nodes) as u64)
}

/// Reduces `network`. `senses` is 1 for each objective to minimize and −1 for each to maximize.
pub(crate) fn presolve(network: &Network, senses: &[f64], control: &Control) -> Result<Reduction, Obstacle> {
    let anchors = Anchors::of(network);
    let (component, numbering) = rayon::join(
        || feasible::residual_components(network, anchors, control),
        || number(network.node_count(), &network.tail, &network.head),
    );
    let (component, max_flow_passes) = component?;
    let negative_cycles = cycle::find(network, senses, control)?;
    let (problem, postsolve) =
        reduce::reduce(network, senses, anchors, component, numbering, Nodes::WithArcs, control)?;
    Ok(Reduction { problem, postsolve, negative_cycles, max_flow_passes })
}

/// `network` with lower bounds 0, for further arcs to be added to. Every node keeps its number, and nothing is decided.
pub(crate) fn shift(
    network: &Network,
    senses: &[f64],
    control: &Control,
) -> Result<(FlowProblem, Postsolve), StopReason> {
    let (nodes, arcs) = (network.node_count(), network.arc_count());
    let numbering = Numbering { node: (0..nodes as u32).collect(), arcs: (0..arcs as u32).collect() };
    reduce::reduce(network, senses, Anchors::of(network), vec![0; nodes], numbering, Nodes::All, control)
}
