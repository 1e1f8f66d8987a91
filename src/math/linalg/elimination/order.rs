//! The order of elimination, fixed once for a graph.
//!
//! Nodes are cut into domains of consecutive numbers, one a thread. Nodes that join two domains
//! form a last domain, the separator, so the others can be eliminated independently.

use crate::math::graph::adjacency::Adjacency;
use crate::math::graph::grouped::counting_order;
use crate::math::linalg::incidence::Incidence;

/// Every domain keeps a copy of the whole separator, which stops paying beyond this many.
const MAX_DOMAINS: usize = 8;

/// A smaller domain takes less time than waking a thread.
const MIN_DOMAIN_NODES: usize = 1 << 11;

/// The separator is eliminated by one thread, so domains are merged until it is this small a part.
const MIN_NODES_PER_SEPARATOR_NODE: usize = 8;

/// A round draws on this share of the nodes, those of least degree.
const CANDIDATE_SHARE: f64 = 0.3;

/// The first rounds sweep the nodes together, each a tile behind the one before, so that the edges one
/// round makes are still in cache for the next. A tile is this many times a square grid's side.
const EARLY_ROUNDS: usize = 8;
const TILE_WIDTH: usize = 4;

/// Each node's domain, and each domain's nodes in order of elimination; the separator comes last.
pub fn domains(graph: &Incidence) -> (Vec<u8>, Vec<Vec<u32>>) {
    let mut count = rayon::current_num_threads().min(MAX_DOMAINS).min(graph.nodes / MIN_DOMAIN_NODES).max(1);
    let domain = loop {
        let size = graph.nodes.div_ceil(count) as u32;
        let mut domain: Vec<u8> = (0..graph.nodes as u32).map(|node| (node / size) as u8).collect();
        for (&tail, &head) in graph.tail.iter().zip(graph.head) {
            if tail / size != head / size {
                domain[tail.max(head) as usize] = count as u8;
            }
        }
        if count == 1
            || MIN_NODES_PER_SEPARATOR_NODE * domain.iter().filter(|&&domain| domain == count as u8).count()
                <= graph.nodes
        {
            break domain;
        }
        count /= 2;
    };
    let round = rounds(graph);
    let (tile, early) = (TILE_WIDTH * graph.nodes.isqrt(), EARLY_ROUNDS);
    let waves = graph.nodes / tile + early + 1;
    let nodes = counting_order(graph.nodes, waves * early + 256, |node| match usize::from(round[node]) {
        round if round < early => (node / tile + round) * early + round,
        round => waves * early + round,
    });
    let mut lists = vec![Vec::new(); count + 1];
    nodes.into_iter().for_each(|node| lists[usize::from(domain[node as usize])].push(node));
    (domain, lists)
}

/// The round in which each node is eliminated.
///
/// A round takes an independent set of low-degree nodes and merges each into a neighbour, which is
/// how the graph shrinks under sampled elimination.
fn rounds(graph: &Incidence) -> Vec<u8> {
    let mut round = vec![u8::MAX; graph.nodes];
    let mut alive: Vec<u32> = (0..graph.nodes as u32).collect();
    let mut adjacency = Adjacency::new(graph.nodes, graph.tail, graph.head);
    let mut random = fastrand::Rng::with_seed(1);
    for number in 0..u8::MAX {
        if adjacency.is_empty() {
            break;
        }
        let around = |node: usize| adjacency.around(node);
        let by_degree = counting_order(alive.len(), alive.len(), |node| around(node).len());
        let limit = around(by_degree[(alive.len() as f64 * CANDIDATE_SHARE) as usize] as usize).len();
        // What each node becomes: itself if it stays, else the neighbour it merges into.
        let mut becomes = vec![u32::MAX; alive.len()];
        for node in by_degree {
            let around = around(node as usize);
            if becomes[node as usize] != u32::MAX || around.len() > limit {
                becomes[node as usize] = node;
                continue;
            }
            round[alive[node as usize] as usize] = number;
            around.iter().for_each(|&neighbour| becomes[neighbour as usize] = neighbour);
            becomes[node as usize] = random.choice(around).copied().unwrap_or(u32::MAX);
        }
        let mut renumbered = vec![0; alive.len()];
        let mut kept = 0;
        for node in (0..alive.len()).filter(|&node| becomes[node] == node as u32) {
            (alive[kept], renumbered[node]) = (alive[node], kept as u32);
            kept += 1;
        }
        let mut edges = (Vec::new(), Vec::new());
        for node in 0..alive.len() {
            let later = around(node).iter().filter(|&&neighbour| neighbour as usize > node);
            edges.extend(
                later.map(|&other| (renumbered[becomes[node] as usize], renumbered[becomes[other as usize] as usize])),
            );
        }
        alive.truncate(kept);
        adjacency = Adjacency::new(kept, &edges.0, &edges.1);
    }
    round
}
