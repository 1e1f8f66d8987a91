//! Whether a single flow is feasible, and its objectives' values, by compensated sums.

use petgraph::unionfind::UnionFind;

use crate::certify::audit::worse;
use crate::certify::{Audit, Plan};
use crate::data::network::Network;
use crate::math::lp::Sum;
use crate::math::packed::Packed;
use crate::model::Model;

/// `flow` is on the model's network.
pub(crate) fn audit(model: &Model<'_>, flow: Vec<f64>) -> Plan {
    let (network, mut audit) = (model.network(), Audit::new(model.senses.len()));
    let (mut values, mut largest) = (vec![Sum::default(); model.senses.len()], 0.0_f64);
    // Unless cycles pay, no vertex has a larger flow. So flow that circles without need cannot loosen a tolerance.
    let mut possible: f64 = network.supply.iter().map(|supply| supply.abs()).sum();
    possible += if model.has_negative_cycle { f64::INFINITY } else { 0.0 };
    network.each_chunk_of_bounds(|arcs, lower, upper| {
        for ((flow, lower), upper) in flow[arcs].iter().zip(lower).zip(upper) {
            audit.residuals.bounds = worse(audit.residuals.bounds, (lower - flow).max(flow - upper));
            possible += lower.abs() + if upper.is_finite() { upper.abs() } else { 0.0 };
        }
    });
    for (arc, &flow) in flow.iter().enumerate() {
        if flow != 0.0 {
            largest = if network.tail[arc] == network.head[arc] { largest } else { largest.max(flow.abs()) };
            values.iter_mut().enumerate().for_each(|(k, value)| *value += audit.count(k, network.cost(arc, k), flow));
        }
    }
    audit.values = model.sign_adjusted(&values.into_iter().map(Sum::value).collect::<Vec<_>>());
    audit.residuals.conservation = imbalances(network, &flow).map(f64::abs).fold(0.0, worse);
    audit.scale = flow_scale(&network.supply, &network.upper).max(largest.min(possible));
    audit.compare(&model.limits);
    Plan { flow, implicit_arcs: model.listed.clone(), audit, ..Plan::default() }
}

/// Each node's outflow less its inflow and its supply.
pub(crate) fn imbalances(network: &Network, flow: &[f64]) -> impl Iterator<Item = f64> + use<> {
    let mut balance: Vec<Sum> = network.supply.iter().map(|&supply| (-supply).into()).collect();
    for ((&flow, &tail), &head) in flow.iter().zip(&network.tail).zip(&network.head) {
        if flow != 0.0 && tail != head {
            balance[tail as usize] += flow;
            balance[head as usize] += -flow;
        }
    }
    balance.into_iter().map(Sum::value)
}

/// Whether the arcs that carry flow strictly between their bounds are a forest, but for one arc for each row.
pub(super) fn is_basic(network: &Network, flow: &[f64], rows: usize) -> bool {
    let mut trees = UnionFind::new(network.node_count());
    let is_between =
        |arc: usize| flow[arc] != 0.0 && flow[arc] != network.bounds(arc).0 && flow[arc] != network.upper.at(arc);
    (0..flow.len()).filter(|&arc| is_between(arc) && !trees.union(network.tail[arc], network.head[arc])).count() <= rows
}

/// The size of flows that the data suggest: the largest supply, else 1 or a smaller capacity.
pub(crate) fn flow_scale(supply: &[f64], capacity: &Packed) -> f64 {
    let largest = supply.iter().fold(0.0, |largest: f64, supply| largest.max(supply.abs()));
    if largest > 0.0 {
        return largest;
    }
    capacity.iter().filter(|&capacity| capacity > 0.0).fold(1.0, f64::min)
}
