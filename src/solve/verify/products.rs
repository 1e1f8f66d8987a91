//! The faults of several products, given by product or as totals.

use rustc_hash::FxHashMap;

use super::{Inspection, out_of_bounds, tolerance};
use crate::certify::products::{Fault, Ledger, Movements};
use crate::data::network::names::quote;
use crate::data::network::{Network, NodeRule, Product};
use crate::data::outcome::{NodeAmount, ProductFlows};
use crate::data::settings::{Imbalance, Settings};
use crate::error::Error;
use crate::math::lp::DOMINANCE;
use crate::model::Model;
use crate::model::halt::Halt;
use crate::model::products::Commodity;
use crate::solve::request::Request;
use crate::solve::shared::Shared;

pub(super) fn inspect(
    Request { model, settings, .. }: &Request<'_>,
    flows: &[ProductFlows],
) -> Result<Inspection, Error> {
    let names = |own: &Commodity| (own.name(), own.origin().map(|node| model.node_name(node)));
    let positions: FxHashMap<_, usize> = model.commodities().iter().map(names).zip(0..).collect();
    let mut listed = vec![Vec::new(); positions.len()];
    for ProductFlows { product, origin, flows } in flows {
        let Some(&position) = positions.get(&(product.clone(), origin.clone())) else {
            let [product, origin] = [product, origin].map(|name| name.as_deref().map_or("none".into(), quote));
            return Err(Error::setting(
                "flows",
                format!("the network has no flow with the product {product} and the origin {origin}"),
            ));
        };
        listed[position].extend(flows);
    }
    Ok(faults(model, Ledger::new(model, |number, own| completed(model, own, &listed[number])), settings))
}

/// The totals pass here if they balance at each node.
pub(super) fn inspect_totals(
    Request { model, settings, .. }: &Request<'_>,
    totals: &[f64],
) -> Result<Inspection, Error> {
    let network = model.given;
    let has_choice = settings.preferences.whole
        || model.imbalance != Imbalance::Refuse
        || network.rules.values().any(|rule| rule.has_range() || !rule.shortage_penalty.is_empty());
    if has_choice || network.products.iter().any(|product| !product.costs.is_empty() || !product.rules.is_empty()) {
        let cause = "totals do not tell what each product ships and pays here; give a product or origin column, as --product-flows writes";
        return Err(Error::setting("flows", cause));
    }
    // All products together are one flow, in which each node ships and receives fixed amounts.
    let mut amounts = vec![[0.0; 2]; network.node_count()];
    for product in &network.products {
        product.supplies.iter().for_each(|(&node, &supply)| amounts[node][usize::from(supply < 0.0)] += supply.abs());
        for &(origin, destination, amount) in &product.trips {
            amounts[origin][0] += amount;
            amounts[destination][1] += amount;
        }
    }
    let rule = |[ships, receives]: [f64; 2]| NodeRule::new().supply(ships, ships).demand(receives, receives);
    let all = Product { rules: amounts.into_iter().map(rule).enumerate().collect(), ..Default::default() };
    let merged = Network { products: vec![all], ..Network { products: Vec::new(), ..network.clone() } };
    let merged = model.of_network(&merged);
    let flows: Vec<_> = totals.iter().copied().enumerate().filter(|flow| flow.1 != 0.0).collect();
    let ledger = Ledger::new(&merged, |_, own| completed(&merged, own, &flows));
    Ok(Inspection { totals: Some(totals.into()), ..faults(&merged, ledger, settings) })
}

/// A commodity's flows, with the shipments and receipts that come nearest to balancing each node. A node that may do
/// either ships more before it goes short.
fn completed(model: &Model<'_>, commodity: &Commodity<'_>, flows: &[(usize, f64)]) -> Movements {
    let (mut net, mut moved) = (FxHashMap::default(), Movements { flows: flows.into(), ..Movements::default() });
    for &(arc, flow) in flows {
        *net.entry(model.given.ends(arc).0).or_insert(0.0) += flow;
        *net.entry(model.given.ends(arc).1).or_insert(0.0) -= flow;
    }
    for end in model.ends(commodity) {
        let net = net.get(&end.node).copied().unwrap_or(0.0);
        let shipment = (net + end.receives.stated)
            .max(end.ships.stated.min(net + end.receives.most))
            .clamp(end.ships.least, end.ships.most);
        moved.shipments.push((end.node, shipment));
        moved.receipts.push((end.node, (shipment - net).clamp(end.receives.least, end.receives.most)));
    }
    moved
}

fn faults(model: &Model<'_>, Ledger { plan, faults, .. }: Ledger, settings: &Settings) -> Inspection {
    let (commodities, slack) = (model.commodities(), tolerance(&plan.audit, settings) * plan.audit.scale);
    let of_kind = |kind: Fault| faults.iter().filter(move |fault| fault.0 == kind && fault.3.abs() > slack);
    let named = |&(kind, commodity, node, amount): &(Fault, Option<usize>, usize, f64)| {
        // A limit on throughput is for the trips of all origins.
        let is_of_origin = kind != Fault::Throughput || model.given.zones.binary_search(&node).is_ok();
        let whose = commodity.into_iter().map(|own| commodities[own]).flat_map(|own| {
            own.name()
                .into_iter()
                .chain(own.origin().filter(|_| is_of_origin).map(|origin| format!("from {}", model.node_name(origin))))
        });
        let (name, whose) = (model.node_name(node), whose.collect::<Vec<_>>().join(" "));
        NodeAmount { node: if whose.is_empty() { name } else { format!("{name} ({whose})") }, amount }
    };
    let mut out_of_bounds = out_of_bounds(model.given, &plan.flow, slack);
    out_of_bounds.extend(of_kind(Fault::Arc).map(|&(.., arc, flow)| (arc, flow, 0.0)));
    let [unbalanced, throughputs] = [Fault::Balance, Fault::Throughput].map(|kind| of_kind(kind).map(named).collect());
    Inspection { audit: plan.audit, unbalanced, throughputs, out_of_bounds, totals: None }
}

/// What only a solve can find wrong with a plan.
pub(super) fn fault(
    shared: &Shared<'_>,
    Inspection { audit, totals, .. }: &Inspection,
) -> Result<Option<String>, Halt> {
    let slack = tolerance(audit, shared.request.settings) * audit.scale;
    let mut excesses = shared.required()?.iter().map(|row| (row.excess(&audit.values), audit.sizes[row.objective]));
    if let Some((excess, _)) = excesses.find(|&(excess, size)| excess > slack.max(DOMINANCE * size)) {
        return Ok(Some(format!("it leaves {excess} more unmet or unshipped than it must")));
    }
    let Some((routes, totals)) = shared.routes.get().zip(totals.as_ref()) else { return Ok(None) };
    let room = totals.iter().map(|&total| if total > 0.0 { total * (1.0 + DOMINANCE) + slack } else { 0.0 });
    Ok((!routes.fit_within(room)?)
        .then(|| "the totals balance, but the products cannot all be routed within them".into()))
}
