//! Pricing the nodes that carry no flow after a narrowed interior point run.
//!
//! Narrowing dropped these nodes, so their potentials are out of date. Correcting them by pivots would take one
//! degenerate pivot a node. Instead their arcs are kept off the candidate list, and each node's potential is set by
//! its shortest path to an active node, which leaves no arc out of it with a negative reduced cost. Where an arc from
//! an active node into an idle one has a negative reduced cost, the nodes on that shortest path become active.
//!
//! With negative costs the paths need not be shortest. In the end every node is made active, so the last pricing sees
//! every arc.

use super::basic::{Edge, State};
use super::prices::Prices;
use super::primal::Simplex;
use super::shortest_paths::ShortestPaths;
use super::tree::Link;
use crate::control::StopReason;
use crate::math::lp::FlowProblem;

/// The penalty on unmet demand grows with each round of `balance`. A deficit that outlasts this many is round-off.
const MAX_PENALTY_ROUNDS: usize = 16;

pub(super) struct IdleNodes {
    nodes: Vec<bool>,
    paths: ShortestPaths,
}

impl IdleNodes {
    /// Takes the arcs of the nodes that no flow passes off the candidate list. `None` if there are no such nodes.
    pub fn new(problem: &FlowProblem, state: &mut [State], prices: &mut Prices) -> Option<Self> {
        let nodes = Some(idle_nodes(problem, state)).filter(|nodes| nodes.contains(&true))?;
        let idle = Self { paths: ShortestPaths::new(problem, &nodes), nodes };
        idle.hold(problem, state);
        // A huge stale potential would be folded into the costs, and cancel against the true one later.
        let level = prices.potential[prices.scales.centre];
        prices.potential.iter_mut().zip(&idle.nodes).filter(|(_, idle)| **idle).for_each(|(own, _)| *own = level);
        Some(idle)
    }

    fn hold(&self, problem: &FlowProblem, state: &mut [State]) {
        for ((state, &tail), &head) in state.iter_mut().zip(&problem.tail).zip(&problem.head) {
            *state =
                if self.nodes[tail as usize] | self.nodes[head as usize] { state.held() } else { state.released() };
        }
    }

    /// Pivots until every demand is met, admitting paths through idle nodes where the active ones cannot meet it.
    pub fn balance(&mut self, simplex: &mut Simplex<'_>, budget: usize) -> Result<(), StopReason> {
        for _ in 0..MAX_PENALTY_ROUNDS {
            simplex.improve(budget)?;
            if simplex.is_balanced() {
                return Ok(());
            }
            self.admit_improving_paths(simplex)?;
        }
        self.admit_all(simplex);
        simplex.improve(budget)
    }

    pub fn admit_all(&mut self, simplex: &mut Simplex<'_>) {
        self.nodes.fill(false);
        self.hold(simplex.flow.problem, &mut simplex.flow.state);
    }

    /// Activates the shortest path behind each improving arc from an active node to an idle one.
    /// Returns whether there was such an arc.
    pub fn admit_improving_paths(&mut self, simplex: &mut Simplex<'_>) -> Result<bool, StopReason> {
        self.paths.search(simplex.flow.problem, &self.nodes, &mut simplex.prices, simplex.control)?;
        let (problem, prices) = (simplex.flow.problem, &simplex.prices);
        let edges = (0..problem.arcs()).map(|arc| (Edge::new(problem, arc as Link), prices.cost[arc]));
        let inward = edges.filter(|(edge, _)| !self.nodes[edge.from as usize] && self.nodes[edge.to as usize]);
        let improving = inward.filter(|&(edge, cost)| prices.reduced(edge, cost) < -prices.tolerance(edge, cost));
        let entries: Vec<u32> = improving.map(|(edge, _)| edge.to).collect();
        log::debug!("{} paths through idle nodes improve the flow, after {} pivots", entries.len(), simplex.pivots);
        for &entry in &entries {
            let mut next = Some(entry as usize);
            while let Some(node) = next.filter(|&node| std::mem::take(&mut self.nodes[node])) {
                next = self.paths.onward(problem, node);
            }
        }
        if !entries.is_empty() {
            self.hold(problem, &mut simplex.flow.state);
        }
        Ok(!entries.is_empty())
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
