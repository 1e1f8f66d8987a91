//! Supply that does not match demand, as a balanced network with two more nodes.
//!
//! Free arcs lead from each supply to a node that takes what is not shipped. Where demand may go
//! unmet, free arcs lead to each demand from a node that makes up the difference.

use ndarray::{Array2, Axis};

use crate::control::{Control, StopReason};
use crate::lp::Sum;
use crate::network::Network;
use crate::presolve::unshippable;
use crate::settings::Imbalance;

/// The added nodes, in their order.
pub(super) const NODE_NAMES: [&str; 2] = ["(unshipped supply)", "(unmet demand)"];

/// `network` with the nodes and arcs that `imbalance` calls for. It ships as much as it can.
pub(super) fn extend(network: &Network, imbalance: Imbalance, control: &Control) -> Result<Network, StopReason> {
    let keep = network.node_count();
    let surplus = Sum::of(network.supply.iter().copied());
    if imbalance != Imbalance::ShipMost {
        return Ok(attach(network, imbalance, keep, [-surplus, 0.0]));
    }
    let mut extended = attach(network, imbalance, keep + 1, [-surplus.max(0.0), -surplus.min(0.0)]);
    let stranded = unshippable(&extended, control)?;
    extended.supply[keep] -= stranded;
    extended.supply[keep + 1] += stranded;
    Ok(extended)
}

/// As [`extend`], but with one node for both jobs, so that any amount may be shipped.
pub(crate) fn loosest(network: &Network, imbalance: Imbalance) -> Network {
    attach(network, imbalance, network.node_count(), [-Sum::of(network.supply.iter().copied()), 0.0])
}

/// The least and the most that a node with this supply may ship.
pub(crate) fn allowed_supply(supply: f64, imbalance: Imbalance) -> (f64, f64) {
    match imbalance {
        Imbalance::Refuse => (supply, supply),
        Imbalance::KeepSurplus => (supply.min(0.0), supply),
        Imbalance::ShipMost => (supply.min(0.0), supply.max(0.0)),
    }
}

/// Adds two nodes with these `supplies`. The first takes unshipped supply; `fill` makes up demand.
fn attach(network: &Network, imbalance: Imbalance, fill: usize, supplies: [f64; 2]) -> Network {
    let mut extended = network.clone();
    extended.supply.extend(supplies);
    for (node, &supply) in network.supply.iter().enumerate() {
        let (least, most) = allowed_supply(supply, imbalance);
        if least < most {
            let (tail, head) = if supply > 0.0 { (node, network.node_count()) } else { (fill, node) };
            extended.tail.push(tail as u32);
            extended.head.push(head as u32);
            extended.upper.push(supply.abs());
        }
    }
    if !extended.lower.is_empty() {
        extended.lower.resize(extended.arc_count(), 0.0);
    }
    let free = Array2::zeros((extended.arc_count() - network.arc_count(), network.objectives().len()));
    extended.cost.append(Axis(0), free.view()).expect("the added rows have one cost an objective");
    extended
}
