//! The table of nodes that the text and the page share: a row for each limit, so that a price stands beside its own.

use std::cmp::Reverse;

use ordered_float::OrderedFloat;

use super::words::number;
use crate::data::network::{Network, NodeRule};
use crate::data::outcome::{NodeFlow, NodeLimit, NodeMeasure, Solution};

/// An amount within this share of a limit is at it, which is about how far short an interior point stops.
pub const AT_LIMIT: f64 = 1e-6;

pub struct NodeRow {
    pub node: usize,
    /// Its position among the node's limits, which is the same in every plan. `None` if it is none of them.
    pub position: Option<usize>,
    pub limit: NodeLimit,
}

impl NodeRow {
    pub fn verb(&self) -> &'static str {
        match self.limit.on {
            NodeMeasure::Throughput => "handles",
            NodeMeasure::Shipment => "ships",
            NodeMeasure::Receipt => "receives",
        }
    }

    /// Such as "300", "100 to 300" or "at least 100". Empty if there is no limit.
    pub fn range(&self) -> String {
        match (self.limit.least, self.limit.most) {
            (least, Some(most)) if least > 0.0 && least < most => format!("{} to {}", number(least), number(most)),
            (_, Some(most)) => number(most),
            (least, None) if least > 0.0 => format!("at least {}", number(least)),
            _ => String::new(),
        }
    }

    /// Which end of its range holds the amount back, if any.
    pub fn state(&self) -> &'static str {
        let (NodeLimit { amount, least, .. }, most) = (&self.limit, self.limit.most.unwrap_or(f64::INFINITY));
        match *amount {
            amount if amount < (1.0 - AT_LIMIT) * least => "short",
            _ if *least == most => "",
            amount if amount >= (1.0 - AT_LIMIT) * most => "full",
            amount if *least > 0.0 && amount <= (1.0 + AT_LIMIT) * least => "at its least",
            _ => "",
        }
    }

    /// The same limit in another plan.
    pub fn limit_in<'a>(&self, nodes: &'a [NodeFlow]) -> Option<&'a NodeLimit> {
        nodes.get(self.node)?.limits.get(self.position?)
    }
}

/// The rules at a node: that of all flow together, and those of single products.
fn rules_at(network: &Network, node: usize) -> impl Iterator<Item = &NodeRule> {
    network.node_rule(node).into_iter().chain(network.products.iter().filter_map(move |own| own.rules.get(&node)))
}

/// The nodes that have a rule, in order.
pub fn ruled_nodes(network: &Network) -> Vec<usize> {
    let mut nodes: Vec<usize> = network.all_rules().map(|(&node, _)| node).collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// At least one row for each node that has a rule, most telling first: by what the limit holds back, then by amount.
pub fn node_rows(network: &Network, solution: &Solution) -> Vec<NodeRow> {
    let mut rows = Vec::new();
    for (node, flow) in ruled_nodes(network).into_iter().filter_map(|node| Some((node, solution.nodes.get(node)?))) {
        let stated = flow.limits.iter().cloned().enumerate();
        rows.extend(stated.map(|(position, limit)| NodeRow { node, position: Some(position), limit }));
        let demand = flow.receipt + flow.shortage;
        let may_go_short = demand > 0.0 && rules_at(network, node).any(|rule| !rule.shortage_penalty.is_empty());
        let unstated = if may_go_short && flow.limits.iter().all(|limit| limit.on != NodeMeasure::Receipt) {
            Some((NodeMeasure::Receipt, (demand, demand)))
        } else if flow.limits.is_empty() {
            let enters = flow.throughput > flow.shipment;
            let on = if flow.shipment > 0.0 && !enters { NodeMeasure::Shipment } else { NodeMeasure::Throughput };
            Some((on, (0.0, f64::INFINITY)))
        } else {
            None
        };
        let limit = unstated.map(|(on, range)| NodeLimit::new(on, flow.amount(on), range));
        rows.extend(limit.map(|limit| NodeRow { node, position: None, limit }));
    }
    rows.sort_by_key(|row| {
        let NodeLimit { is_blocking, shadow_price, amount, .. } = row.limit;
        Reverse((is_blocking, OrderedFloat(shadow_price), !row.state().is_empty(), OrderedFloat(amount)))
    });
    rows
}
