//! A rooted spanning forest of nearly maximum weight, as flat arrays with children before parents.
//!
//! Each tree is rooted at its heaviest arc, so that round-off in a sum over the whole tree comes
//! to rest among large flows.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::incidence::Incidence;
use super::kruskal::Kruskal;
use super::parallel;
use super::vector::{PIECE, larger, par_fill, par_gather, smaller};

/// What is left of a node's tree arcs while leaves are peeled off.
#[derive(Clone, Copy, Default)]
struct Remaining {
    degree: u32,
    /// The exclusive or of the neighbours: the parent, once only one is left.
    neighbours: u32,
    /// The same for `2 · arc + (1 if this node is the head)`.
    arcs: u32,
}

/// Nodes are listed by *place*: first those with a parent, then the roots.
#[derive(Default)]
pub struct Forest {
    /// The node at each place.
    pub node: Vec<u32>,
    /// The place of each node.
    pub place: Vec<u32>,
    /// The parent's place, for each place that has one.
    pub parent: Vec<u32>,
    /// Twice the arc to the parent, plus 1 if it points down.
    link: Vec<u32>,
    /// One bit an arc.
    member: Vec<u64>,
}

impl Forest {
    pub fn rebuild(&mut self, graph: &Incidence, theta: &[f32]) {
        let mut kruskal = Kruskal::run(graph, theta);
        let mut remaining = vec![Remaining::default(); graph.nodes];
        self.member.clear();
        self.member.resize(graph.arcs().div_ceil(64), 0);
        kruskal.chosen.iter().for_each(|&arc| self.member[arc as usize / 64] |= 1 << (arc % 64));
        set_bits(&self.member, 0..graph.arcs()).for_each(|arc| {
            let (tail, head) = (graph.tail[arc], graph.head[arc]);
            for (node, neighbour, link) in [(tail, head, 2 * arc), (head, tail, 2 * arc + 1)] {
                let remaining = &mut remaining[node as usize];
                remaining.degree += 1;
                remaining.neighbours ^= neighbour;
                remaining.arcs ^= link as u32;
            }
        });
        let roots = choose_roots(graph, &mut kruskal, &remaining);
        drop(kruskal);
        self.peel(&roots, &mut remaining);
        parallel::each(self.parent.chunks_mut(PIECE), |parents| {
            parents.iter_mut().for_each(|parent| *parent = self.place[*parent as usize]);
        });
    }

    /// Lists leaves first in, first out: neighbouring places are then independent, and sweeps pipeline.
    fn peel(&mut self, roots: &[u32], remaining: &mut [Remaining]) {
        let nodes = remaining.len();
        roots.iter().for_each(|&root| remaining[root as usize].degree += 2);
        self.node.resize(nodes, 0);
        self.place.resize(nodes, 0);
        self.parent.resize(nodes - roots.len(), 0);
        self.link.resize(nodes - roots.len(), 0);
        let mut queued = 0;
        for (node, remaining) in remaining.iter().enumerate() {
            self.node[queued] = node as u32;
            queued += usize::from(remaining.degree == 1);
        }
        for place in 0..self.parent.len() {
            let node = self.node[place] as usize;
            let Remaining { neighbours: parent, arcs: link, .. } = remaining[node];
            (self.place[node], self.parent[place], self.link[place]) = (place as u32, parent, link);
            let above = &mut remaining[parent as usize];
            above.degree -= 1;
            above.neighbours ^= node as u32;
            above.arcs ^= link ^ 1;
            self.node[queued] = parent;
            queued += usize::from(above.degree == 1);
        }
        for (place, &root) in (self.parent.len()..).zip(roots) {
            (self.node[place], self.place[root as usize]) = (root, place as u32);
        }
    }

    pub fn roots(&self) -> &[u32] {
        &self.node[self.parent.len()..]
    }

    /// The forest's arcs within a chunk.
    pub fn members(&self, chunk: Range<usize>) -> impl Iterator<Item = usize> {
        set_bits(&self.member, chunk)
    }

    /// The arc from a place to its parent, and +1 if it points up or −1 if it points down.
    #[inline]
    pub fn arc(&self, place: usize) -> (usize, f64) {
        let link = self.link[place];
        (link as usize / 2, 1.0 - 2.0 * f64::from(link & 1))
    }

    /// Sends each node's `excess` to its root. `upward` gets, by place, what leaves each subtree.
    pub fn push(&self, excess: &[f64], upward: &mut [f64]) {
        par_gather(upward, excess, &self.node);
        for (place, &parent) in self.parent.iter().enumerate() {
            upward[parent as usize] += upward[place];
        }
    }

    /// As [`push`](Self::push), but no arc takes more than `share` of its `room`; the rest stays behind.
    pub fn push_limited(&self, excess: &[f64], share: f64, room: &[f64], upward: &mut [f64]) {
        par_gather(upward, excess, &self.node);
        for (place, (&parent, room)) in self.parent.iter().zip(room).enumerate() {
            upward[place] = smaller(larger(upward[place], -share * room), share * room);
            upward[parent as usize] += upward[place];
        }
    }

    /// Adds pushed flows to their arcs. Each thread reads them all and writes its own arcs, as the writes miss the cache.
    pub fn add_flows(&self, upward: &[f64], flow: &mut [f64]) {
        /// More threads, or smaller parts, would spend more on reading than they save on writing.
        const MAX_THREADS: usize = 4;
        const MIN_PART: usize = 16 * PIECE;
        let len = flow.len().div_ceil(rayon::current_num_threads().min(MAX_THREADS)).max(MIN_PART);
        parallel::each(flow.chunks_mut(len).enumerate(), |(part, flow)| {
            let mut elsewhere = [0.0; 8];
            for (place, upward) in upward[..self.link.len()].iter().enumerate() {
                let (arc, sign) = self.arc(place);
                let index = arc.wrapping_sub(part * len);
                let (own, last) = (index < flow.len(), flow.len() - 1);
                *select_unpredictable(own, &mut flow[index.min(last)], &mut elsewhere[place % 8]) += sign * upward;
            }
        });
    }

    /// `out[place] = value(arc)` for the arc to each place's parent.
    pub fn collect(&self, value: impl Fn(usize) -> f64 + Sync, out: &mut Vec<f64>) {
        out.resize(self.link.len(), 0.0);
        par_fill(out, &self.link, |link| value(link as usize / 2));
    }

    /// θ of the arc to each place's parent.
    pub fn weights(&self, theta: &[f32]) -> Vec<f32> {
        let mut weights = vec![0.0; self.link.len()];
        par_fill(&mut weights, &self.link, |link| theta[link as usize / 2]);
        weights
    }

    /// Potentials, zero at the roots, whose difference along each tree arc is `cost(arc)`.
    pub fn potentials(&self, cost: impl Fn(usize) -> f64 + Sync, by_place: &mut [f64], out: &mut [f64]) {
        let (below, roots) = by_place.split_at_mut(self.parent.len());
        roots.fill(0.0);
        parallel::each(below.chunks_mut(PIECE).enumerate(), |(piece, rises)| {
            for (place, rise) in (piece * PIECE..).zip(rises) {
                let (arc, sign) = self.arc(place);
                *rise = sign * cost(arc);
            }
        });
        for (place, &parent) in self.parent.iter().enumerate().rev() {
            by_place[place] += by_place[parent as usize];
        }
        par_gather(out, by_place, &self.place);
    }
}

/// The isolated nodes, and an end of the heaviest arc of every other tree.
fn choose_roots(graph: &Incidence, kruskal: &mut Kruskal, remaining: &[Remaining]) -> Vec<u32> {
    let mut roots: Vec<u32> = (0..graph.nodes as u32).filter(|&node| remaining[node as usize].degree == 0).collect();
    let mut rooted = vec![false; graph.nodes];
    let (trees, mut next) = (graph.nodes - kruskal.chosen.len(), 0);
    while roots.len() < trees {
        let node = graph.tail[kruskal.chosen[next] as usize];
        if !std::mem::replace(&mut rooted[kruskal.find(node) as usize], true) {
            roots.push(node);
        }
        next += 1;
    }
    roots
}

/// The set bits in the words that `range` overlaps.
fn set_bits(words: &[u64], range: Range<usize>) -> impl Iterator<Item = usize> {
    (range.start / 64..range.end.div_ceil(64)).flat_map(|word| {
        let mut bits = words[word];
        std::iter::from_fn(move || {
            let lowest = (bits != 0).then(|| 64 * word + bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
            lowest
        })
    })
}
