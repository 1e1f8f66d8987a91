//! Nodes without flow in a narrowed point, kept out of the pivots until a way through them pays.
//!
//! Their potentials are stale, and mending them by pivots would take one a node, each moving a larger
//! subtree. So their arcs are held empty, and each is given the cost of its cheapest way
//! to a node awake, by Dijkstra's method. No arc out of it pays then. If an arc into it does, that way is
//! woken. No cost may be negative. The last pivots see every arc, and prove the result.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::basic::{Edge, State};
use super::prices::Prices;
use super::primal::Simplex;
use super::tree::Link;
use crate::control::StopReason;
use crate::linalg::grouped::Grouped;
use crate::lp::FlowProblem;

/// A way counts as this share cheaper than it is. Its arcs are then priced above round-off, and make no ties.
const SHORTFALL: f64 = 1e-7;
/// Each search raises the penalty on lacking supply. What this many cannot bring in is round-off.
const MOST_PENALTIES: usize = 16;
/// Nodes settled between two looks at the clock.
const POLL: usize = 1 << 16;

const NONE: u32 = u32::MAX;

pub(super) struct Asleep {
    nodes: Vec<bool>,
    /// The arcs out of the nodes first asleep, by head.
    entering: Grouped,
}

impl Asleep {
    /// Holds the arcs at the nodes that no flow passes. `None` if there are none.
    pub fn new(problem: &FlowProblem, state: &mut [State], prices: &mut Prices) -> Option<Self> {
        let nodes = Some(idle_nodes(problem, state)).filter(|nodes| nodes.contains(&true))?;
        let arcs = (0..problem.arcs()).filter(|&arc| nodes[problem.tail[arc] as usize]);
        let entering = Grouped::new(problem.nodes(), arcs.map(|arc| (problem.head[arc], arc as u32)));
        let asleep = Self { nodes, entering };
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

    /// Sets the potentials of the nodes asleep, and returns the next node on the cheapest way from each.
    fn search(&self, simplex: &mut Simplex<'_>) -> Result<Vec<u32>, StopReason> {
        let (problem, prices) = (simplex.flow.problem, &mut simplex.prices);
        let mut onward = vec![NONE; problem.nodes()];
        // The least cost so far; −∞ once the node's potential is final.
        let mut offer: Vec<f64> =
            self.nodes.iter().map(|&asleep| if asleep { f64::INFINITY } else { f64::NEG_INFINITY }).collect();
        let mut awake = (0..problem.nodes()).filter(|&node| !self.nodes[node]);
        let mut heap = BinaryHeap::new();
        for count in 1.. {
            let node = match awake.next() {
                Some(node) => node,
                None => {
                    let mut nearest = std::iter::from_fn(|| heap.pop()).map(|Reverse((_, node))| node as usize);
                    let Some(node) = nearest.find(|&node| offer[node].is_finite()) else { break };
                    prices.potential[node] = std::mem::replace(&mut offer[node], f64::NEG_INFINITY);
                    node
                }
            };
            if count % POLL == 0 {
                simplex.control.check()?;
            }
            for &arc in self.entering.of(node) {
                let (tail, cost) = (problem.tail[arc as usize], prices.cost[arc as usize]);
                let total = prices.potential[node] + (cost - SHORTFALL * cost.abs());
                if total < offer[tail as usize] {
                    (offer[tail as usize], onward[tail as usize]) = (total, node as u32);
                    heap.push(Reverse((ordered(total + prices.folded(tail as usize)), tail)));
                }
            }
        }
        Ok(onward)
    }

    /// Wakes the way on from each arc that pays and leads from a node awake to one asleep. Says whether any did.
    pub fn wake_paying_ways(&mut self, simplex: &mut Simplex<'_>) -> Result<bool, StopReason> {
        let onward = self.search(simplex)?;
        let (problem, prices) = (simplex.flow.problem, &simplex.prices);
        let edges = (0..problem.arcs()).map(|arc| (Edge::new(problem, arc as Link), prices.cost[arc]));
        let into_sleep = edges.filter(|(edge, _)| !self.nodes[edge.from as usize] && self.nodes[edge.to as usize]);
        let paying = into_sleep.filter(|&(edge, cost)| prices.reduced(edge, cost) < -prices.tolerance(edge, cost));
        let firsts: Vec<u32> = paying.map(|(edge, _)| edge.to).collect();
        log::debug!("{} ways through idle nodes pay, after {} pivots", firsts.len(), simplex.pivots);
        for mut node in firsts.iter().copied() {
            while node != NONE && std::mem::take(&mut self.nodes[node as usize]) {
                node = onward[node as usize];
            }
        }
        self.hold(problem, &mut simplex.flow.state);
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

/// A whole number that sorts as `value` does.
fn ordered(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}
