//! Numbering nodes and arcs so that passes over the edge list stay in cache.

use crate::math::graph::adjacency::Adjacency;
use crate::math::graph::grouped::counting_order;

/// Heads are visited a block at a time: two vectors over a block take a quarter of a second-level cache.
const HEAD_BLOCK: usize = 1 << 13;

/// Where tails repeat, neighbouring arcs are drawn this far apart, so that they add into different sums.
const SPREAD: usize = 16;

/// The given numbers stay if at most one arc in so many joins nodes that are more than one part in so many apart.
const ARCS_PER_FAR_ARC: usize = 256;
const NEAR_DIVISOR: usize = 64;

/// Where memory is short, new numbers must bring the arcs' ends this many times nearer.
const MIN_GAIN: u64 = 4;

/// So many arcs a node show the graph's shape.
const SAMPLED_ARCS_PER_NODE: usize = 3;

/// A numbering of a problem's nodes and arcs that makes passes fast. Any other is correct too.
pub struct Numbering {
    /// The new number of each node.
    pub node: Vec<u32>,
    /// The old number of each arc, in the new order. Empty if they keep theirs.
    pub arcs: Vec<u32>,
}

/// Numbers the nodes and arcs of the graph with these arc ends.
pub fn number(nodes: usize, tail: &[u32], head: &[u32]) -> Numbering {
    let node = near_numbers(nodes, tail, head);
    let by_tail = counting_order(tail.len(), nodes, |arc| node[tail[arc] as usize] as usize);
    let block = |place: usize| node[head[by_tail[place] as usize] as usize] as usize / HEAD_BLOCK;
    let mut arcs = counting_order(tail.len(), nodes.div_ceil(HEAD_BLOCK), block);
    arcs.iter_mut().for_each(|arc| *arc = by_tail[*arc as usize]);
    for square in arcs.as_chunks_mut::<{ SPREAD * SPREAD }>().0 {
        let sorted = *square;
        let [first, last] = [sorted[0], sorted[sorted.len() - 1]].map(|arc| node[tail[arc as usize] as usize]);
        if 3 * (first.abs_diff(last) as usize) < 2 * sorted.len() {
            *square = std::array::from_fn(|place| sorted[place % SPREAD * SPREAD + place / SPREAD]);
        }
    }
    Numbering { node, arcs }
}

/// Leaves the arcs in their order, and the nodes too unless that hides much of the graph's shape.
pub fn number_sparingly(nodes: usize, tail: &[u32], head: &[u32]) -> Numbering {
    let span = |node: &[u32]| -> u64 {
        tail.iter().zip(head).map(|(&tail, &head)| u64::from(node[tail as usize].abs_diff(node[head as usize]))).sum()
    };
    let (near, given) = (near_numbers(nodes, tail, head), Vec::from_iter(0..nodes as u32));
    Numbering { node: if MIN_GAIN * span(&near) < span(&given) { near } else { given }, arcs: Vec::new() }
}

fn near_numbers(nodes: usize, tail: &[u32], head: &[u32]) -> Vec<u32> {
    let far =
        tail.iter().zip(head).filter(|(tail, head)| tail.abs_diff(**head) as usize > nodes / NEAR_DIVISOR).count();
    if far <= tail.len() / ARCS_PER_FAR_ARC { (0..nodes as u32).collect() } else { breadth_first(nodes, tail, head) }
}

/// Numbers each connected part by distance from a node on its rim, so that arcs join near numbers.
fn breadth_first(nodes: usize, tail: &[u32], head: &[u32]) -> Vec<u32> {
    let stride = (tail.len() / (SAMPLED_ARCS_PER_NODE * nodes + 1)).max(1);
    let [tail, head] = [tail, head].map(|ends| ends.iter().copied().step_by(stride).collect::<Vec<_>>());
    let graph = Adjacency::new(nodes, &tail, &head);
    let (mut order, mut visits) = (Vec::with_capacity(nodes), vec![0u8; nodes]);
    for seed in 0..nodes as u32 {
        let (first, mut from) = (order.len(), seed);
        // The first search ends on the rim, and the second starts there.
        for search in visits[seed as usize] + 1..=2 {
            order.truncate(first);
            order.push(from);
            visits[from as usize] = search;
            let mut next = first;
            while let Some(&node) = order.get(next) {
                let around = graph.around(node as usize).iter();
                order.extend(around.filter(|&&other| std::mem::replace(&mut visits[other as usize], search) != search));
                (from, next) = (node, next + 1);
            }
        }
    }
    let mut number = vec![0; nodes];
    order.iter().zip(0..).for_each(|(&node, place)| number[node as usize] = place);
    number
}
