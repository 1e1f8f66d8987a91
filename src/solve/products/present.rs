//! A plan of several products in the user's terms.

use super::{Answer, Routed};
use crate::certify::products::{Activity, Claim, Ledger};
use crate::data::outcome::{NodeAmount, NodeFlow, ProductTotal, Routing, Solution, Tree};
use crate::engine::routing::pool::Pool;
use crate::math::linalg::parallel;
use crate::math::lp::Sum;
use crate::model::products::{NONE, Problem, Role};
use crate::model::{Goal, Model, Target};
use crate::solve::present::{LISTED, NEAR, Scores, bottlenecks, limit_prices};

/// The routes on the user's arcs. A waiver is no route.
pub(super) fn routing(model: &Model<'_>, problem: &Problem, pool: &Pool) -> Vec<Routing> {
    parallel::map(
        model.commodities().into_iter().zip(&pool.0).zip(&problem.origins),
        |((commodity, bundle), origin)| {
            let mut tree = Tree::default();
            // For each step: its number in the tree, the node that ships, and the node that passes it to the drain.
            let mut places = Vec::with_capacity(bundle.steps.len());
            places.push((0, problem.owner[origin.node as usize], NONE));
            for step in &bundle.steps[1..] {
                let (last, from, to) = places[step.parent as usize];
                places.push(match problem.added(step.arc as usize) {
                    None => {
                        tree.steps.push([last, step.arc]);
                        (tree.steps.len() as u32, from, to)
                    }
                    Some(added) => match added.role {
                        Role::Throughput => (last, from, to),
                        Role::Supply => (last, added.node, to),
                        Role::Demand => (last, from, added.node),
                        _ => (last, NONE, NONE),
                    },
                });
            }
            for route in &bundle.routes {
                let ((last, from, to), sink) = (places[route.step as usize], origin.pairs[route.pair as usize].sink);
                tree.routes
                    .extend((from != NONE).then(|| (from, to.min(problem.owner[sink as usize]), last, route.flow)));
            }
            tree.routes.sort_by_key(|route| (route.0, route.1));
            Routing { product: commodity.name(), origin: commodity.origin().map(|node| model.node_name(node)), tree }
        },
    )
}

impl Routed<'_> {
    pub(super) fn present(&self, goal: &Goal, target: Target, answer: Answer) -> Solution {
        let (Answer { routing, ledger, claims, work, plan }, model) = (answer, &self.model);
        let (claim, network, count) = (&claims[0], model.given, model.senses.len());
        let loads = plan.pool.usage(&self.router.problem).loads;
        let price_in = |claim: &Claim, arc: usize| {
            let (price, problem) = (claim.prices[arc], &self.router.problem);
            let charge = if price == 0.0 { 0.0 } else { problem.charge(arc, price) };
            // A price that the gap could account for is not established.
            let is_established = (charge - price * loads[arc]).abs() <= NEAR * charge.abs()
                && charge.abs() > claim.absolute_gap(&ledger);
            if is_established { price } else { 0.0 }
        };
        let is_short = ledger.values.last().is_some_and(|&left| left > NEAR * ledger.scale);
        let blocks =
            |arc: usize| self.most_shipped.as_ref().is_some_and(|shipped| is_short && price_in(&shipped.0, arc) > 0.0);
        let price = |arc: usize| if blocks(arc) { 0.0 } else { price_in(claim, arc) };
        let first_limit = claim.program.rows.iter().filter(|row| row.minimax).count();
        let table = self.payoff.as_ref().filter(|_| goal.needs_payoff()).and_then(|payoff| payoff.table.clone());
        let scores = Scores { values: &ledger.values[..count], prices: model.sign_adjusted(&claim.weights()), table };
        let amounts = |amount: fn(&Activity) -> f64| {
            let nodes = ledger.nodes.iter().map(amount).enumerate().filter(|&(_, amount)| amount > 1e-9 * ledger.scale);
            nodes.map(|(node, amount)| NodeAmount { node: model.node_name(node), amount }).collect()
        };
        let error = ledger.residuals.conservation.max(ledger.residuals.bounds) / ledger.scale;
        Solution {
            limits: limit_prices(model, &claim.multipliers[first_limit..], &ledger.values, &ledger.sizes),
            bottlenecks: bottlenecks(model, |arc| Some(price(arc)).filter(|&price| price > 0.0)),
            unshipped: amounts(|node| node.unshipped),
            unmet: amounts(|node| node.shortage),
            blocking_arcs: (0..network.arc_count()).filter(|&arc| blocks(arc)).take(LISTED).collect(),
            nodes: self.nodes(&ledger, price, blocks),
            products: self.totals(&ledger, &routing),
            gap: claim.gap(&ledger).max(if ledger.is_flow(self.settings.ipm.feasibility) { 0.0 } else { error }),
            residuals: ledger.residuals,
            iterations: work.iterations,
            pcg_iterations: work.pcg_iterations,
            history: work.gaps,
            seconds: self.started.elapsed().as_secs_f64(),
            stages: self.log.take(),
            capacity_prices: (0..network.arc_count()).map(price).collect(),
            flows: ledger.totals.clone(),
            routing,
            ..scores.solution(model, goal, target, self.settings)
        }
    }

    fn nodes(&self, ledger: &Ledger, price: impl Fn(usize) -> f64, blocks: impl Fn(usize) -> bool) -> Vec<NodeFlow> {
        let (network, problem) = (self.model.given, &self.router.problem);
        let flow = |(node, own): (usize, &Activity)| NodeFlow {
            node: self.model.node_name(node),
            shipment: own.shipment,
            receipt: own.receipt,
            throughput: own.throughput,
            shortage: own.shortage,
            ..NodeFlow::default()
        };
        let mut nodes: Vec<NodeFlow> = ledger.nodes.iter().enumerate().map(flow).collect();
        for (arc, added) in (network.arc_count()..problem.arcs()).filter_map(|arc| Some((arc, problem.added(arc)?))) {
            let (node, product) = (added.node as usize, network.products.get(added.class as usize));
            // The prices of fixed supplies are known only up to a constant.
            if added.role == Role::Waiver
                || (added.role == Role::Supply && product.is_some_and(|own| own.supplies.contains_key(&node)))
            {
                continue;
            }
            nodes[node].shadow_price = nodes[node].shadow_price.max(price(arc));
            nodes[node].is_blocking |= blocks(arc);
        }
        nodes
    }

    fn totals(&self, ledger: &Ledger, routing: &[Routing]) -> Vec<ProductTotal> {
        let mut routes = vec![0; ledger.shares.len()];
        self.router
            .problem
            .origins
            .iter()
            .zip(routing)
            .for_each(|(origin, own)| routes[origin.class] += own.tree.routes.len());
        let shares = self.model.given.products.iter().zip(&ledger.shares).zip(routes);
        let totals = shares.map(|((product, share), routes)| ProductTotal {
            product: product.name.clone(),
            delivered: share.delivered,
            unmet: if share.unmet > 1e-9 * ledger.scale { share.unmet } else { 0.0 },
            values: self.model.sign_adjusted(&share.values.iter().copied().map(Sum::value).collect::<Vec<_>>()),
            routes,
        });
        totals.collect()
    }
}
