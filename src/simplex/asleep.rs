//! Nodes without flow in a narrowed point, kept out of the pivots until a way through them pays.
//!
//! Their potentials are stale, and mending them by pivots would take one a node, each moving a larger
//! subtree. So their arcs are held empty, and each is given the cost of its cheapest way
//! to a node awake. No arc out of it pays then. If an arc into it does, that way is
//! woken. No cost may be negative. The last pivots see every arc, and prove the result.

use super::basic::{Edge, State};
use super::prices::Prices;
use super::primal::Simplex;
use super::tree::Link;
use super::ways::Ways;
use crate::control::StopReason;
use crate::lp::FlowProblem;

/// Each search raises the penalty on lacking supply. What this many cannot bring in is round-off.
const MOST_PENALTIES: usize = 16;

pub(super) struct Asleep {
    nodes: Vec<bool>,
    ways: Ways,
}

impl Asleep {
    /// Holds the arcs at the nodes that no flow passes. `None` if there are none.
    pub fn new(problem: &FlowProblem, state: &mut [State], prices: &mut Prices) -> Option<Self> {
        let nodes = Some(idle_nodes(problem, state)).filter(|nodes| nodes.contains(&true))?;
        let asleep = Self { ways: Ways::new(problem, &nodes), nodes };
        asleep.hold(problem, state);
        // A huge stale potential would be folded into the costs, and cancel against the true one later.
        let level = prices.potential[prices.scales.centre];
        prices.potential.iter_mut().zip(&asleep.nodes).filter(|(_, asleep)| **asleep).for_each(|(own, _)| *own = level);
        Some(asleep)
    }

    fn hold(&self, problem: &FlowProblem, state: &mut [State]) {
        for ((state, &tail), &head) in state.iter_mut().zip(&problem.tail).zip(&problem.head) {
            *state =
                if self.nodes[tail as usize] | self.nodes[head as usize] { state.held() } else { state.released() };
        }
    }

    /// Pivots, and wakes ways into the trees that lack supply for as long as any does.
    pub fn balance(&mut self, simplex: &mut Simplex<'_>, budget: usize) -> Result<(), StopReason> {
        for _ in 0..MOST_PENALTIES {
            simplex.improve(budget)?;
            if simplex.is_balanced() {
                return Ok(());
            }
            self.wake_paying_ways(simplex)?;
        }
        self.wake_all(simplex);
        simplex.improve(budget)
    }

    pub fn wake_all(&mut self, simplex: &mut Simplex<'_>) {
        self.nodes.fill(false);
        self.hold(simplex.flow.problem, &mut simplex.flow.state);
    }

    /// Wakes the way on from each arc that pays and leads from a node awake to one asleep. Says whether any did.
    pub fn wake_paying_ways(&mut self, simplex: &mut Simplex<'_>) -> Result<bool, StopReason> {
        self.ways.search(simplex.flow.problem, &self.nodes, &mut simplex.prices, simplex.control)?;
        let (problem, prices) = (simplex.flow.problem, &simplex.prices);
        let edges = (0..problem.arcs()).map(|arc| (Edge::new(problem, arc as Link), prices.cost[arc]));
        let into_sleep = edges.filter(|(edge, _)| !self.nodes[edge.from as usize] && self.nodes[edge.to as usize]);
        let paying = into_sleep.filter(|&(edge, cost)| prices.reduced(edge, cost) < -prices.tolerance(edge, cost));
        let firsts: Vec<u32> = paying.map(|(edge, _)| edge.to).collect();
        log::debug!("{} ways through idle nodes pay, after {} pivots", firsts.len(), simplex.pivots);
        for &first in &firsts {
            let mut next = Some(first as usize);
            while let Some(node) = next.filter(|&node| std::mem::take(&mut self.nodes[node])) {
                next = self.ways.onward(problem, node);
            }
        }
        if !firsts.is_empty() {
            self.hold(problem, &mut simplex.flow.state);
        }
        Ok(!firsts.is_empty())
    }
}

/// Whether each node has no supply, and only empty arcs.
fn idle_nodes(problem: &FlowProblem, state: &[State]) -> Vec<bool> {
    let mut idle: Vec<bool> = problem.supply.iter().map(|&supply| supply == 0.0).collect();
    for arc in (0..problem.arcs()).filter(|&arc| state[arc] != State::Empty) {
        (idle[problem.tail[arc] as usize], idle[problem.head[arc] as usize]) = (false, false);
    }
    idle
}
