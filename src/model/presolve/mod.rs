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
mod pieces;
mod postsolve;
mod reduce;

pub(crate) use cycle::{CYCLE_COST_ERROR, Cycle};
pub(crate) use feasible::{Obstacle, Shortage, shortage, unshippable};
pub(crate) use postsolve::Postsolve;

use crate::control::{Control, StopReason};
use crate::data::network::Network;
use crate::math::linalg::numbering::{Numbering, number, number_sparingly};
use crate::math::lp::FlowProblem;
use crate::math::packed::Packed;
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

impl Reduction {
    /// The memory that it holds and does not share with the network.
    pub fn bytes(&self) -> u64 {
        let FlowProblem { supply, tail, head, capacity, cost } = &self.problem;
        let numbers: usize = cost.iter().chain([capacity]).map(Packed::own_bytes).sum();
        (size_of_val(&supply[..]) + tail.own_bytes() + head.own_bytes() + numbers + self.postsolve.bytes()) as u64
    }
}

/// Bytes that stay allocated after [`presolve`], where an arc's capacity and costs take `numbers`, and the most that it
/// holds besides.
pub(crate) fn memory(nodes: usize, arcs: usize, numbers: usize) -> (u64, u64) {
    (((12 + numbers) * arcs + 16 * nodes) as u64, (28 * arcs + 80 * nodes) as u64)
}

/// Reduces `network`. `senses` is 1 for each objective to minimize and −1 for each to maximize.
pub(crate) fn presolve(network: &Network, senses: &[f64], control: &Control) -> Result<Reduction, Obstacle> {
    presolve_numbered(network, senses, number, control)
}

/// The same with the arcs left in their order. Passes over them are slower, but the problem shares its costs and
/// capacities with the network, and unless some arcs cannot move, its ends too.
pub(crate) fn presolve_in_place(network: &Network, senses: &[f64], control: &Control) -> Result<Reduction, Obstacle> {
    presolve_numbered(network, senses, number_sparingly, control)
}

fn presolve_numbered(
    network: &Network,
    senses: &[f64],
    number: fn(usize, &[u32], &[u32]) -> Numbering,
    control: &Control,
) -> Result<Reduction, Obstacle> {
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
    let nodes = network.node_count();
    let numbering = Numbering { node: (0..nodes as u32).collect(), arcs: Vec::new() };
    reduce::reduce(network, senses, Anchors::of(network), vec![0; nodes], numbering, Nodes::All, control)
}
