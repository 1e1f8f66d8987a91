//! The limits that a node's rule states, each with its own amount and price.

use crate::data::network::NodeRule;
use crate::data::outcome::{NodeFlow, NodeLimit, NodeMeasure};
use crate::model::lowering::Role;

/// The limits of `rule` at the amounts of `flow`. `worth` gives the price of the added arcs that have a role, and whether
/// they keep more from being shipped.
pub(super) fn node_limits(rule: &NodeRule, flow: &NodeFlow, worth: impl Fn(Role) -> (f64, bool)) -> Vec<NodeLimit> {
    let ranges = [
        (NodeMeasure::Throughput, Role::Throughput, Some(rule.throughput_bounds())),
        (NodeMeasure::Shipment, Role::Supply, rule.supply),
        (NodeMeasure::Receipt, Role::Demand, rule.demand),
    ];
    let limit = |(on, role, range): (NodeMeasure, Role, Option<(f64, f64)>)| {
        let range = range.filter(|range| range.0 > 0.0 || range.1.is_finite())?;
        let (shadow_price, is_blocking) = worth(role);
        Some(NodeLimit { shadow_price, is_blocking, ..NodeLimit::new(on, flow.amount(on), range) })
    };
    ranges.into_iter().filter_map(limit).collect()
}
