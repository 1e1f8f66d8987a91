//! The faults of a single flow.

use super::{Inspection, out_of_bounds, tolerance};
use crate::certify::Plan;
use crate::certify::flow::{audit, imbalances};
use crate::data::outcome::NodeAmount;
use crate::error::Error;
use crate::model::lowering::Role;
use crate::solve::request::Request;

pub(super) fn inspect(Request { model, settings, .. }: &Request<'_>, flows: &[f64]) -> Result<Inspection, Error> {
    let (network, lowered) = (model.network(), model.lowered());
    let Plan { flow, audit, .. } =
        audit(model, lowered.map_or_else(|| flows.into(), |lowered| lowered.complete(flows)));
    let slack = tolerance(&audit, settings) * audit.scale;
    let named = |(node, amount): (usize, f64)| {
        (amount.abs() > slack).then(|| NodeAmount { node: model.node_name(node), amount })
    };
    let owned = |(node, amount)| named((lowered.map_or(Some(node), |lowered| lowered.owner(node))?, amount));
    let mut unbalanced: Vec<_> = imbalances(network, &flow).enumerate().filter_map(owned).collect();
    let out_of_bounds = out_of_bounds(model.given, &flow, slack);
    let added = || lowered.into_iter().flat_map(|lowered| lowered.added());
    let throughputs = added().filter(|added| added.2 == Role::Throughput);
    let outside = |arc: usize| flow[arc] - flow[arc].clamp(network.bounds(arc).0, network.upper.at(arc));
    let throughputs: Vec<_> = throughputs.filter_map(|(arc, node, _)| named((node, outside(arc)))).collect();
    if !audit.is_flow(tolerance(&audit, settings)) && unbalanced.len() + out_of_bounds.len() + throughputs.len() == 0 {
        // Under `ship-most` the flow ships less than it could, which is the fault of every node with some left over.
        let left = |(arc, node, role): (usize, usize, Role)| match role {
            Role::Unshipped => named((node, -flow[arc])),
            Role::Unmet => named((node, flow[arc])),
            _ => None,
        };
        unbalanced = added().filter_map(left).collect();
    }
    Ok(Inspection { audit, unbalanced, throughputs, out_of_bounds, totals: None })
}
