//! What each node does under a flow.

use crate::certify::Measured;
use crate::data::network::Network;
use crate::data::outcome::{NodeAmount, NodeFlow};
use crate::data::settings::Imbalance;
use crate::model::Model;
use crate::model::lowering::{Activity, Lowered, Role, Slack};

/// Each node's shipment, receipt, throughput and shortage under a flow of `network`, such as a point of a front. A flow
/// alone has no prices, so those are left 0. With products, totals show only what a node ships or receives net.
///
/// Panics unless there is one flow an arc.
pub fn node_flows(network: &Network, flows: &[f64]) -> Vec<NodeFlow> {
    assert_eq!(flows.len(), network.arc_count(), "there must be one flow an arc");
    if !network.products.is_empty() {
        let mut supply = vec![0.0; network.node_count()];
        for (arc, flow) in flows.iter().enumerate() {
            supply[network.ends(arc).0] += flow;
            supply[network.ends(arc).1] -= flow;
        }
        return node_flows(
            &Network { supply, products: Vec::new(), rules: Default::default(), ..network.clone() },
            flows,
        );
    }
    let lowered = Lowered::new(network, &network.senses(), Imbalance::ShipMost, [Slack::Any; 2]);
    amounts(network, &lowered, &lowered.complete(flows))
}

fn amounts(given: &Network, lowered: &Lowered, flow: &[f64]) -> Vec<NodeFlow> {
    let of_node = |(node, Activity { shipment, receipt, shortage }): (usize, Activity)| NodeFlow {
        node: given.node_name(node).into(),
        shipment,
        receipt,
        throughput: shipment,
        shortage,
        ..NodeFlow::default()
    };
    let mut nodes: Vec<NodeFlow> = lowered.activities(given, flow).into_iter().enumerate().map(of_node).collect();
    for (arc, &amount) in flow[..given.arc_count()].iter().enumerate() {
        let (tail, head) = given.ends(arc);
        nodes[if amount < 0.0 { tail } else { head }].throughput += amount.abs();
    }
    nodes
}

/// The same with prices, if the network has node rules. `price` gives that of an arc of the lowered network.
pub(super) fn priced(
    model: &Model<'_>,
    measured: &Measured,
    blocking: &[bool],
    price: impl Fn(usize) -> Option<f64>,
) -> Vec<NodeFlow> {
    let Some(lowered) = model.lowered().filter(|_| !model.given.rules.is_empty()) else { return Vec::new() };
    let (mut nodes, potential) = (amounts(model.given, lowered, &measured.plan.flow), &measured.pricing.potential);
    for (arc, node, role) in lowered.added() {
        if matches!(role, Role::Throughput | Role::Supply | Role::Demand) {
            nodes[node].shadow_price += price(arc).unwrap_or(0.0);
            nodes[node].is_blocking |= blocking.get(arc) == Some(&true);
        }
    }
    let can_give_way = model.given.has_ranges() && blocking.is_empty();
    for (node, flow) in nodes.iter_mut().enumerate() {
        let exit = potential[lowered.exit(node)];
        flow.transit_price = potential[node] - exit;
        flow.marginal_cost = can_give_way.then(|| potential[lowered.pool] - exit);
        flow.shadow_price *= f64::from(!flow.is_blocking);
    }
    // A unit of demand that may go unmet costs no more than its penalty.
    for (arc, node, _) in lowered.added().filter(|added| added.2 == Role::Shortage) {
        let gain = measured.pricing.reduced_cost(&lowered.network, arc).value().min(0.0);
        nodes[node].marginal_cost.iter_mut().for_each(|cost| *cost += gain);
    }
    nodes
}

/// The supply that stays and the demand that is unmet, where that is more than `negligible` of the node's own.
pub(super) fn left_over(model: &Model<'_>, flow: &[f64], negligible: f64) -> (Vec<NodeAmount>, Vec<NodeAmount>) {
    let (mut unshipped, mut unmet) = (Vec::new(), Vec::new());
    let activities = model.lowered().map_or_else(Vec::new, |lowered| lowered.activities(model.given, flow));
    for (node, activity) in activities.into_iter().enumerate() {
        let stated = model.given.stated_ranges(node);
        let (supply, demand) = (stated.ships.0, stated.receives.0);
        for (list, amount, own) in
            [(&mut unshipped, supply - activity.shipment, supply), (&mut unmet, activity.shortage, demand)]
        {
            list.extend((amount > negligible * own).then(|| NodeAmount { node: model.node_name(node), amount }));
        }
    }
    (unshipped, unmet)
}
