//! What the prices of several products say of their network.

use super::node_flows::priced;
use crate::certify::{Activity, Measured};
use crate::data::outcome::{NodeAmount, ProductTotal, Solution};
use crate::engine::routing::Plan;
use crate::math::lp::Sum;
use crate::model::Model;
use crate::model::products::Problem;
use crate::solve::listing::{BINDING, LISTED, bottlenecks};

/// An amount below this share of the largest flow is round-off, and is not listed.
const MIN_AMOUNT: f64 = 1e-9;

/// The prices of the bounds that the flow is on. One that the gap could account for is not established.
pub(super) fn shadow_prices(problem: &Problem, flow: &Plan, prices: &[f64], gap: f64) -> Vec<f64> {
    let established = |(arc, (&price, load)): (usize, (&f64, f64))| {
        let charge = if price == 0.0 { 0.0 } else { problem.charge(arc, price) };
        if (charge - price * load).abs() <= BINDING * charge.abs() && charge.abs() > gap { price } else { 0.0 }
    };
    prices.iter().zip(flow.pool.usage(problem).loads).enumerate().map(established).collect()
}

pub(super) fn add(
    model: &Model<'_>,
    problem: &Problem,
    measured: &Measured,
    shipped: Option<&Measured>,
    solution: Solution,
) -> Solution {
    let (network, plan, least) = (model.given, &measured.plan, MIN_AMOUNT * measured.plan.audit.scale);
    let is_short = plan.audit.values.last().is_some_and(|&left| left > BINDING * plan.audit.scale);
    let blocks = |arc: usize| shipped.is_some_and(|shipped| is_short && shipped.shadow_prices[arc] > 0.0);
    let price = |arc: usize| if blocks(arc) { 0.0 } else { measured.shadow_prices[arc] };
    let amounts = |amount: fn(&Activity) -> f64| {
        let nodes = plan.nodes.iter().map(amount).enumerate().filter(|&(_, amount)| amount > least);
        nodes.map(|(node, amount)| NodeAmount { node: model.node_name(node), amount }).collect()
    };

    let mut routes = vec![0; plan.shares.len()];
    problem.origins.iter().zip(&plan.routing).for_each(|(origin, own)| routes[origin.class] += own.tree.routes.len());
    let totals = network.products.iter().zip(&plan.shares).zip(routes).map(|((product, share), routes)| ProductTotal {
        product: product.name.clone(),
        delivered: share.delivered,
        unmet: if share.unmet > least { share.unmet } else { 0.0 },
        values: model.sign_adjusted(&share.values.iter().copied().map(Sum::value).collect::<Vec<_>>()),
        routes,
    });
    Solution {
        bottlenecks: bottlenecks(model, |arc| Some(price(arc)).filter(|&price| price > 0.0)),
        unshipped: amounts(|node| node.unshipped),
        unmet: amounts(|node| node.shortage),
        blocking_arcs: (0..network.arc_count()).filter(|&arc| blocks(arc)).take(LISTED).collect(),
        nodes: priced(model, problem, plan, |arc| (price(arc), blocks(arc))),
        products: totals.collect(),
        capacity_prices: (0..network.arc_count()).map(price).collect(),
        ..solution
    }
}
