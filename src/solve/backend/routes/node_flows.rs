//! What each node does under a plan of several products, and what each of its limits is worth.

use rustc_hash::FxHashMap;

use crate::certify::products::Movements;
use crate::certify::{Activity, Plan};
use crate::data::outcome::{NodeFlow, NodeLimit};
use crate::model::Model;
use crate::model::products::{NONE, Problem, Role};
use crate::solve::backend::node_limits::node_limits;

/// `worth` gives the price of an arc of the problem, and whether it keeps more from being shipped.
pub(super) fn priced(
    model: &Model<'_>,
    problem: &Problem,
    plan: &Plan,
    worth: impl Fn(usize) -> (f64, bool),
) -> Vec<NodeFlow> {
    let network = model.given;
    let flow = |(node, &Activity { shipment, receipt, throughput, shortage, .. }): (usize, &Activity)| NodeFlow {
        node: model.node_name(node),
        shipment,
        receipt,
        throughput,
        shortage,
        ..NodeFlow::default()
    };
    let mut nodes: Vec<NodeFlow> = plan.nodes.iter().enumerate().map(flow).collect();

    let mut added_arcs: FxHashMap<(usize, u32), Vec<(Role, usize)>> = FxHashMap::default();
    for (arc, added) in (network.arc_count()..problem.arcs()).filter_map(|arc| Some((arc, problem.added(arc)?))) {
        added_arcs.entry((added.node as usize, added.class)).or_default().push((added.role, arc));
    }
    let worth_at = |node: usize, class: u32, role: Role| {
        let arcs = added_arcs.get(&(node, class)).into_iter().flatten().filter(|arc| arc.0 == role);
        highest(arcs.map(|arc| worth(arc.1)))
    };
    for (node, rule) in network.node_rules() {
        nodes[node].limits = node_limits(rule, &nodes[node], |role| worth_at(node, NONE, role));
    }
    for (class, product) in network.products.iter().enumerate().filter(|(_, product)| !product.rules.is_empty()) {
        let amounts = own_amounts(model, problem, plan, class);
        for (&node, rule) in &product.rules {
            let own = node_limits(rule, &amounts[&node], |role| worth_at(node, class as u32, role));
            let named = |limit| NodeLimit { product: Some(product.name.clone()), ..limit };
            nodes[node].limits.extend(own.into_iter().map(named));
        }
    }
    for node in &mut nodes {
        // A product's price must not be taken for that of a limit which all products share.
        let has_shared = node.limits.iter().any(|limit| limit.product.is_none());
        let telling = node.limits.iter().filter(|limit| limit.product.is_none() || !has_shared);
        (node.shadow_price, node.is_blocking) = highest(telling.map(|limit| (limit.shadow_price, limit.is_blocking)));
    }
    nodes
}

fn highest(worths: impl Iterator<Item = (f64, bool)>) -> (f64, bool) {
    worths.fold((0.0, false), |(most, any), (price, blocks)| (price.max(most), any || blocks))
}

/// What one product does at each node where it has a rule.
fn own_amounts(model: &Model<'_>, problem: &Problem, plan: &Plan, class: usize) -> FxHashMap<usize, NodeFlow> {
    let ruled = model.given.products[class].rules.keys();
    let mut nodes: FxHashMap<usize, NodeFlow> = ruled.map(|&node| (node, NodeFlow::default())).collect();
    let mut add = |node: usize, [entering, shipment, receipt]: [f64; 3]| {
        let Some(own) = nodes.get_mut(&node) else { return };
        own.throughput += entering + shipment;
        own.shipment += shipment;
        own.receipt += receipt;
    };
    for (_, routing) in problem.origins.iter().zip(&plan.routing).filter(|(origin, _)| origin.class == class) {
        let Movements { flows, shipments, receipts } = Movements::of(routing);
        flows.into_iter().for_each(|(arc, amount)| add(model.given.ends(arc).1, [amount, 0.0, 0.0]));
        shipments.into_iter().for_each(|(node, amount)| add(node, [0.0, amount, 0.0]));
        receipts.into_iter().for_each(|(node, amount)| add(node, [0.0, 0.0, amount]));
    }
    nodes
}
