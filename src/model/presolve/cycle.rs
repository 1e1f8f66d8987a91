//! The search for a cycle of arcs without capacities, around which an objective improves.
//!
//! Bellman and Ford's method runs inside each strong component of those arcs. A cycle counts only
//! if its cost is below −[`CYCLE_COST_ERROR`] times the sum of its arcs' absolute costs.

use crate::control::{Control, StopReason};
use crate::data::network::Network;
use crate::math::graph::components::strong_components;
use crate::math::graph::grouped::Grouped;
use crate::math::graph::links::Links;

/// Costs that cancel in decimal, such as 0.3 − 0.1 − 0.2, miss 0 by a few units of round-off.
pub(crate) const CYCLE_COST_ERROR: f64 = 8.0 * f64::EPSILON;

/// A cycle without capacities, around which an objective improves.
pub(crate) struct Cycle {
    pub objective: usize,
    /// In the order of travel.
    pub arcs: Vec<usize>,
}

/// A cycle for each objective that has one.
pub(super) fn find(network: &Network, senses: &[f64], control: &Control) -> Result<Vec<Cycle>, StopReason> {
    let open = (0..network.arc_count()).filter(|&arc| network.upper.at(arc) == f64::INFINITY);
    let pays = |objective: usize| open.clone().any(|arc| senses[objective] * network.cost(arc, objective) < 0.0);
    let suspects: Vec<usize> = (0..senses.len()).filter(|&objective| pays(objective)).collect();
    if suspects.is_empty() {
        return Ok(Vec::new());
    }
    let nodes = network.node_count();
    let heads = Grouped::new(nodes, open.clone().map(|arc| (network.tail[arc], network.head[arc])));
    let component = strong_components(nodes, |node| heads.range(node), |_, edge| Some(heads.items[edge]), control)?;
    drop(heads);
    let on_cycle = |&arc: &usize| component[network.tail[arc] as usize] == component[network.head[arc] as usize];
    let ends = |arc: u32| [network.tail[arc as usize], network.head[arc as usize]];
    let mut cycles = Vec::new();
    for objective in suspects {
        let cost = |arc: u32| senses[objective] * network.cost(arc as usize, objective);
        let links = Links::between(nodes, open.clone().filter(on_cycle).map(|arc| arc as u32), ends, cost);
        if let Err(arcs) = links.distances(vec![0.0; nodes], CYCLE_COST_ERROR, control)? {
            cycles.push(Cycle { objective, arcs: arcs.into_iter().map(|arc| arc as usize).collect() });
        }
    }
    Ok(cycles)
}
