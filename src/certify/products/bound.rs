//! The Lagrangian bound of any prices, by shortest paths that owe nothing to the engine's.
//!
//! With the shared bounds and the program's rows priced, each pair is on its own, and can do no better than its shortest
//! route or its waiver.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::math::linalg::parallel;
use crate::math::lp::Sum;
use crate::model::products::{Links, NONE, Origin, Problem};

const PARTS: usize = 16;

/// The least that all pairs cost under these lengths, less what the prices charge for the bounds. It is infinite if a pair
/// has no route.
pub(super) fn priced_minimum(problem: &Problem, weights: &[f64], prices: &[f64]) -> f64 {
    let size = problem.origins.len().div_ceil(PARTS).max(1);
    let parts = parallel::map(problem.origins.chunks(size), |origins| {
        let mut total = Sum::default();
        for origins in origins.chunk_by(|a, b| a.class == b.class) {
            let length = |arc: u32| problem.length(origins[0].class, arc, weights) + prices[arc as usize];
            let mut links = Links::new(problem, problem.arcs_of(origins[0].class), length);
            let (potential, raised) = links.reduce();
            for origin in origins {
                let distance = distances(&links, origin, problem.nodes());
                for pair in &origin.pairs {
                    let sink = pair.sink as usize;
                    let routed = distance[sink] + (potential[sink] - potential[origin.node as usize]) - raised;
                    total += pair.amount * if pair.waiver == NONE { routed } else { routed.min(length(pair.waiver)) };
                }
            }
        }
        total.value()
    });
    let charges =
        prices.iter().enumerate().filter(|(_, price)| **price != 0.0).map(|(arc, &price)| -problem.charge(arc, price));
    Sum::of(parts.into_iter().chain(charges))
}

/// Dijkstra's method. Only the sinks' distances are sure to be final.
fn distances(links: &Links, origin: &Origin, nodes: usize) -> Vec<f64> {
    let (mut distance, mut is_wanted) = (vec![f64::INFINITY; nodes], vec![false; nodes]);
    origin.pairs.iter().for_each(|pair| is_wanted[pair.sink as usize] = true);
    distance[origin.node as usize] = 0.0;
    // The bits of a distance are in its order, and the node follows them.
    let (mut heap, mut wanted) = (BinaryHeap::from([Reverse(u128::from(origin.node))]), origin.pairs.len());
    while let Some(Reverse(entry)) = heap.pop().filter(|_| wanted > 0) {
        let (reached, node) = (f64::from_bits((entry >> 32) as u64), entry as u32 as usize);
        if reached > distance[node] {
            continue;
        }
        wanted -= usize::from(std::mem::take(&mut is_wanted[node]));
        for link in links.from(node) {
            if reached + link.length < distance[link.head as usize] {
                distance[link.head as usize] = reached + link.length;
                heap.push(Reverse(u128::from((reached + link.length).to_bits()) << 32 | u128::from(link.head)));
            }
        }
    }
    distance
}
