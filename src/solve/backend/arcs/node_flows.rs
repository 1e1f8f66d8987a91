//! What each node does under a flow.

use std::borrow::Cow;

use crate::certify::Measured;
use crate::data::network::{Network, NodeRule};
use crate::data::outcome::{NodeAmount, NodeFlow};
use crate::data::settings::Imbalance;
use crate::model::Model;
use crate::model::lowering::{Activity, Lowered, Role, Slack};
use crate::solve::backend::node_limits::node_limits;

/// Each node's shipment, receipt, throughput and shortage under a flow of `network`, such as a point of a front. A flow
/// alone has no prices, so those are left 0. With products, totals show only what a node ships or receives net.
///
/// Panics unless there is one flow an arc. For a result with implicit arcs, give the network that is
/// [`holding`](Network::holding) them.
pub fn node_flows(network: &Network, flows: &[f64]) -> Vec<NodeFlow> {
    network.expect_flows(flows).expect("there must be one flow an arc");
    named(network, Tally::new(network).of(flows))
}

/// Works out the amounts at the nodes for one flow of a network after another.
pub(crate) struct Tally<'a> {
    network: Cow<'a, Network>,
    lowered: Lowered,
}

impl<'a> Tally<'a> {
    pub fn new(given: &'a Network) -> Self {
        let mut network = Cow::Borrowed(given);
        if !given.products.is_empty() {
            // Totals say nothing of the products' own amounts, so every node ships or receives whatever balances it.
            let any = NodeRule::new().supply(0.0, f64::INFINITY).demand(0.0, f64::INFINITY);
            let rules = (0..given.node_count()).map(|node| (node, any.clone())).collect();
            network = Cow::Owned(Network { products: Vec::new(), rules, ..given.clone() });
        }
        let lowered = Lowered::new(&network, &network.senses(), Imbalance::ShipMost, [Slack::Any; 2]);
        Self { network, lowered }
    }

    /// As [`node_flows`], without the names.
    pub fn of(&self, flows: &[f64]) -> Vec<NodeFlow> {
        amounts(&self.network, &self.lowered, &self.lowered.complete(flows))
    }
}

fn named(network: &Network, mut nodes: Vec<NodeFlow>) -> Vec<NodeFlow> {
    nodes.iter_mut().enumerate().for_each(|(node, flow)| flow.node = network.node_name(node).into());
    nodes
}

fn amounts(given: &Network, lowered: &Lowered, flow: &[f64]) -> Vec<NodeFlow> {
    let of_node = |Activity { shipment, receipt, shortage }| NodeFlow {
        shipment,
        receipt,
        throughput: shipment,
        shortage,
        ..NodeFlow::default()
    };
    let mut nodes: Vec<NodeFlow> = lowered.activities(given, flow).into_iter().map(of_node).collect();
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
    let mut nodes = named(model.given, amounts(model.given, lowered, &measured.plan.flow));
    let (potential, added) = (&measured.pricing.potential, Vec::from_iter(lowered.added()));
    for (node, rule) in model.given.node_rules() {
        let own = added[added.partition_point(|arc| arc.1 < node)..].iter().take_while(|arc| arc.1 == node);
        let worth = |role: Role| match own.clone().find(|arc| arc.2 == role) {
            Some(&(arc, ..)) => (price(arc).unwrap_or(0.0), blocking.get(arc) == Some(&true)),
            None => (0.0, false),
        };
        let flow = &mut nodes[node];
        flow.limits = node_limits(rule, flow, worth);
        flow.shadow_price = flow.limits.iter().fold(0.0, |sum, limit| sum + limit.shadow_price);
        flow.is_blocking = flow.limits.iter().any(|limit| limit.is_blocking);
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
