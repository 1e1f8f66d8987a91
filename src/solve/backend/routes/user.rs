//! The routes and prices of the products' problem, on the user's network.

use crate::certify::products::Prices;
use crate::data::outcome::{Routing, Tree};
use crate::engine::routing::pool::Pool;
use crate::math::linalg::parallel;
use crate::model::Model;
use crate::model::products::{NONE, Problem, Role};

/// A waiver is no route.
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

/// `prices` are by arc of the problem. A range that is several arcs is priced as the cheapest of them.
pub(super) fn prices(problem: &Problem, weights: &[f64], prices: &[f64]) -> Prices {
    let mut own = Prices::default();
    for (arc, &price) in prices.iter().enumerate() {
        let Some(added) = problem.added(arc) else {
            own.arcs.push(price);
            continue;
        };
        let key = (added.node as usize, (added.class != NONE).then_some(added.class as usize));
        let ranges = match added.role {
            Role::Supply => &mut own.supplies,
            Role::Demand => &mut own.demands,
            Role::Throughput if price != 0.0 => {
                own.throughputs.insert(key, price);
                continue;
            }
            _ => continue,
        };
        let length = problem.length(0, arc as u32, weights) + price;
        ranges.entry(key).and_modify(|least| *least = length.min(*least)).or_insert(length);
    }
    own
}
