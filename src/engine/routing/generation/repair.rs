//! Moving a stopped run's flow off the capacities that it passes.
//!
//! A master's flow passes a few capacities by a little until its last rounds. Each such excess is taken off a route, and
//! sent along the shortest path that has room for it. That takes no longer than a few rounds of pricing.

use crate::engine::routing::pool::Pool;
use crate::engine::routing::search::Search;
use crate::model::products::{Links, NONE, Problem};

/// The searches that a repair may make: this many, and as many for each origin.
const LEAST_SEARCHES: usize = 500;
const SEARCHES_AN_ORIGIN: usize = 2;

/// Every pair keeps its amount. An excess up to `tolerance` is left, as is one for which no path is found.
pub(super) fn repair(problem: &Problem, pool: &mut Pool, weights: &[f64], tolerance: f64) {
    let mut room: Vec<f64> =
        problem.upper.iter().zip(pool.usage(problem).loads).map(|(most, load)| most - load).collect();
    let (mut search, mut searches) = (Search::new(problem.nodes()), LEAST_SEARCHES + SEARCHES_AN_ORIGIN * pool.0.len());
    for (origin, bundle) in problem.origins.iter().zip(&mut pool.0) {
        for number in 0..bundle.routes.len() {
            let (route, old) = (bundle.routes[number], bundle.arcs(&bundle.routes[number]));
            let excess = old.iter().map(|&arc| -room[arc as usize]).fold(0.0, f64::max);
            let (moved, pair) = (excess.min(route.flow), origin.pairs[route.pair as usize]);
            if excess <= tolerance || moved <= tolerance || searches == 0 {
                continue;
            }
            searches -= 1;
            old.iter().for_each(|&arc| room[arc as usize] += moved);
            let open = problem.arcs_of(origin.class).filter(|&arc| room[arc as usize] + tolerance >= moved);
            let mut links = Links::new(problem, open, |arc| problem.length(origin.class, arc, weights));
            links.reduce();
            search.run(&links, origin.node, [pair.sink].into_iter());
            let new = match search.distance(pair.sink).is_finite() {
                true => path(problem, &search, pair.sink),
                false if pair.waiver != NONE => vec![pair.waiver],
                false => old,
            };
            new.iter().for_each(|&arc| room[arc as usize] -= moved);
            bundle.routes[number].flow -= moved;
            let taker = bundle.route_on(route.pair, &new);
            (taker.flow, taker.idle) = (taker.flow + moved, 0);
        }
    }
}

/// The arcs of the search's path to `sink`, in the order of travel.
fn path(problem: &Problem, search: &Search, sink: u32) -> Vec<u32> {
    let into = |node: u32| Some(search.last_arc(node)).filter(|&arc| arc != NONE);
    let mut arcs: Vec<u32> = std::iter::successors(into(sink), |&arc| into(problem.tail[arc as usize])).collect();
    arcs.reverse();
    arcs
}
