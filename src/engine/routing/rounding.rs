//! From flows on routes to whole ones. Each pair keeps its amount, and the bounds are for the caller to check.

use super::pool::Pool;
use super::simplex::{Flow, Simplex};
use crate::math::graph::decompose::decompose;
use crate::model::products::{NONE, Problem};

/// Each route is rounded down, and a pair's units that are left go to its routes with the largest fractions.
pub(super) fn rounded(problem: &Problem, mut pool: Pool) -> Pool {
    for (origin, bundle) in problem.origins.iter().zip(&mut pool.0) {
        bundle.routes.sort_by(|a, b| a.pair.cmp(&b.pair).then(b.flow.fract().total_cmp(&a.flow.fract())));
        for routes in bundle.routes.chunk_by_mut(|a, b| a.pair == b.pair) {
            routes.iter_mut().for_each(|route| route.flow = route.flow.floor());
            let left =
                origin.pairs[routes[0].pair as usize].amount - routes.iter().map(|route| route.flow).sum::<f64>();
            routes.iter_mut().take(left as usize).for_each(|route| route.flow += 1.0);
        }
        bundle.routes.retain(|route| route.flow > 0.0);
    }
    pool
}

/// The master's flow of each origin on each arc that it uses, in the order of the origins, and then the totals.
pub(super) fn arc_flows(problem: &Problem, simplex: &Simplex) -> Vec<(Flow, f64)> {
    let (mut flows, mut totals, mut own, mut used) =
        (Vec::new(), vec![0.0; problem.arcs()], vec![0.0; problem.arcs()], Vec::new());
    for (number, origin) in problem.origins.iter().enumerate() {
        for (pair, arcs, flow) in simplex.flows(problem, number) {
            // A waiver carries what the routes leave.
            for &arc in arcs.iter().filter(|&&arc| pair.is_none_or(|pair| arc != origin.pairs[pair].waiver)) {
                used.extend((own[arc as usize] == 0.0).then_some(arc));
                own[arc as usize] += flow;
                totals[arc as usize] += flow;
            }
        }
        flows.extend(used.drain(..).map(|arc| ((number as u32, arc), std::mem::take(&mut own[arc as usize]))));
    }
    flows.extend((0..).zip(totals).filter(|total| total.1 > 0.0).map(|(arc, total)| ((NONE, arc), total)));
    flows
}

/// Whole routes for flows on arcs that are whole. Cycles are left out, which makes no objective worse.
pub(super) fn decomposed(problem: &Problem, flows: &[(Flow, f64)]) -> Pool {
    let (mut pool, mut groups) = (Pool::new(problem), flows.chunk_by(|a, b| a.0.0 == b.0.0).peekable());
    for ((origin, bundle), number) in problem.origins.iter().zip(&mut pool.0).zip(0..) {
        let own = groups.next_if(|own| own[0].0.0 == number).unwrap_or_default();
        let ends =
            |&((_, arc), flow): &(Flow, f64)| (problem.tail[arc as usize], problem.head[arc as usize], flow.round());
        let (arcs, mut left) =
            (Vec::from_iter(own.iter().map(ends)), Vec::from_iter(origin.pairs.iter().map(|pair| pair.amount)));
        decompose(problem.nodes(), &arcs, 0.0, |walk, flow| {
            let (from, to) = (arcs[walk[0]].0, arcs[walk[walk.len() - 1]].1);
            if let Some(pair) = origin.pairs.iter().position(|pair| pair.sink == to && from != to) {
                bundle.add(pair, &Vec::from_iter(walk.iter().map(|&place| own[place].0.1)), flow);
                left[pair] -= flow;
            }
        });
        for (pair, own) in origin.pairs.iter().enumerate().filter(|(_, own)| own.waiver != NONE) {
            bundle.add(pair, &[own.waiver], left[pair]);
        }
    }
    pool
}
