//! The search for a cycle of arcs without capacities, around which an objective improves.
//!
//! Bellman and Ford's method runs inside each strong component of those arcs. A cycle counts only
//! if its cost is below −[`CYCLE_COST_ERROR`] times the sum of its arcs' absolute costs.

use std::collections::VecDeque;

use super::NONE;
use crate::control::{Control, StopReason};
use crate::data::network::Network;
use crate::math::graph::components::strong_components;
use crate::math::graph::grouped::Grouped;
use crate::math::lp::Sum;

/// Costs that cancel in decimal, such as 0.3 − 0.1 − 0.2, miss 0 by a few units of round-off.
const CYCLE_COST_ERROR: f64 = 8.0 * f64::EPSILON;

/// A cycle without capacities, around which an objective improves.
pub(crate) struct Cycle {
    pub objective: usize,
    /// In the order of travel.
    pub arcs: Vec<usize>,
}

/// A cycle for each objective that has one.
pub(super) fn find(network: &Network, senses: &[f64], control: &Control) -> Result<Vec<Cycle>, StopReason> {
    let open = (0..network.arc_count()).filter(|&arc| network.upper[arc] == f64::INFINITY);
    let pays = |objective: usize| open.clone().any(|arc| senses[objective] * network.cost(arc, objective) < 0.0);
    let suspects: Vec<usize> = (0..senses.len()).filter(|&objective| pays(objective)).collect();
    if suspects.is_empty() {
        return Ok(Vec::new());
    }
    let nodes = network.node_count();
    let by_tail = |arc: usize| (network.tail[arc], arc as u32);
    let all = Grouped::new(nodes, open.clone().map(by_tail));
    let head = |_, edge: usize| Some(network.head[all.items[edge] as usize]);
    let component = strong_components(nodes, |node| all.range(node), head, control)?;
    drop(all);
    let on_cycle = |&arc: &usize| component[network.tail[arc] as usize] == component[network.head[arc] as usize];
    let leaving = Grouped::new(nodes, open.filter(on_cycle).map(by_tail));
    let mut cycles = Vec::new();
    for objective in suspects {
        let cost = |arc: u32| senses[objective] * network.cost(arc as usize, objective);
        if let Some(arcs) = search(network, &leaving, cost, control)? {
            cycles.push(Cycle { objective, arcs: arcs.into_iter().map(|arc| arc as usize).collect() });
        }
    }
    Ok(cycles)
}

fn search(
    network: &Network,
    leaving: &Grouped,
    cost: impl Fn(u32) -> f64,
    control: &Control,
) -> Result<Option<Vec<u32>>, StopReason> {
    let nodes = network.node_count();
    let mut distance = vec![0.0_f64; nodes];
    let mut last_arc = vec![NONE; nodes];
    let mut queued = vec![true; nodes];
    let mut queue: VecDeque<u32> = (0..nodes as u32).collect();
    let mut scans = 0;
    while let Some(node) = queue.pop_front() {
        queued[node as usize] = false;
        for &arc in leaving.of(node as usize) {
            let (from, head) = (distance[node as usize], network.head[arc as usize] as usize);
            let offered = from + cost(arc);
            if offered + CYCLE_COST_ERROR * (from.abs() + cost(arc).abs()) < distance[head] {
                (distance[head], last_arc[head]) = (offered, arc);
                if !std::mem::replace(&mut queued[head], true) {
                    queue.push_back(head as u32);
                }
            }
        }
        scans += 1;
        if scans % (1 << 16) == 0 {
            control.check()?;
        }
        // Looking once for every `nodes` scans keeps the looking cheaper than the scanning.
        if scans % nodes == 0 || queue.is_empty() {
            let pays =
                |arcs: &[u32]| Sum::of(arcs.iter().map(|&arc| cost(arc) + CYCLE_COST_ERROR * cost(arc).abs())) < 0.0;
            if let Some(cycle) = cycle_of_last_arcs(network, &last_arc, pays) {
                return Ok(Some(cycle));
            }
        }
    }
    Ok(None)
}

/// Follows each node's last arc backwards, and returns the first cycle met that passes `accept`.
fn cycle_of_last_arcs(network: &Network, last_arc: &[u32], accept: impl Fn(&[u32]) -> bool) -> Option<Vec<u32>> {
    let before = |node: usize| network.tail[last_arc[node] as usize] as usize;
    let mut walk = vec![NONE; last_arc.len()];
    (0..last_arc.len()).find_map(|start| {
        let mut node = start;
        while walk[node] == NONE && last_arc[node] != NONE {
            walk[node] = start as u32;
            node = before(node);
        }
        if walk[node] != start as u32 {
            return None;
        }
        let around = std::iter::successors(Some(node), |&at| Some(before(at)).filter(|&next| next != node));
        let mut arcs: Vec<u32> = around.map(|at| last_arc[at]).collect();
        arcs.reverse();
        accept(&arcs).then_some(arcs)
    })
}
