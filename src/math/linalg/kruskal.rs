//! The arcs of a spanning forest of nearly maximum weight.
//!
//! Kruskal's method after a counting sort on the top bits of θ. Where arcs far outnumber nodes, only
//! the heaviest are sorted at first; most others then close a cycle and are dropped in parallel.

use super::incidence::{CHUNK, Incidence};
use super::parallel;
use crate::math::graph::grouped::Grouped;

/// Keeps the exponent and two bits of θ, so no arc outweighs its tree path by more than 25%.
const SHIFT: u32 = 21;
const BUCKETS: usize = 1 << (31 - SHIFT);

/// Bucket 0 holds the heaviest arcs.
fn bucket(theta: f32) -> usize {
    !(theta.to_bits() >> SHIFT) as usize % BUCKETS
}

/// Those of a part's arcs that pass `keep`, by bucket.
fn sorted(arcs: std::ops::Range<usize>, theta: &[f32], keep: impl Fn(usize) -> bool) -> Grouped {
    let mut picked = Vec::new();
    let mut kept = [0; CHUNK];
    for start in arcs.clone().step_by(CHUNK) {
        let mut count = 0;
        for arc in start..arcs.end.min(start + CHUNK) {
            kept[count % CHUNK] = arc as u32;
            count += usize::from(keep(arc));
        }
        picked.extend_from_slice(&kept[..count]);
    }
    Grouped::new(BUCKETS, picked.iter().map(|&arc| (bucket(theta[arc as usize]) as u32, arc)))
}

/// The trees found so far.
pub struct Kruskal {
    /// A node's link towards its set's representative, or minus the set's size.
    link: Vec<i32>,
    /// The forest's arcs, heaviest first.
    pub chosen: Vec<u32>,
}

impl Kruskal {
    pub fn run(graph: &Incidence, theta: &[f32]) -> Self {
        let mut sets = Self { link: vec![-1; graph.nodes], chosen: Vec::with_capacity(graph.nodes) };
        let (last, share) = first_round(theta, graph.nodes);
        // Where the last bucket is crowded, as when all weights are equal, a scattered share of it will do.
        let heavy = |arc: usize| {
            ((bucket(theta[arc]) as u64) << 32 | u64::from((arc as u32).wrapping_mul(0x9e37_79b9)))
                <= (last as u64) << 32 | u64::from(share)
        };
        let parts: Vec<_> = parallel::map(graph.parts(), |arcs| sorted(arcs, theta, heavy));
        sets.join(graph, parts, 0..last + 1);
        if (last, share) != (BUCKETS - 1, u32::MAX) {
            for node in 0..graph.nodes {
                let set = sets.find(node as u32);
                if set != node as u32 {
                    sets.link[node] = set as i32;
                }
            }
            let link = &sets.link;
            let set = |node: u32| if link[node as usize] < 0 { node as i32 } else { link[node as usize] };
            let joins = |arc: usize| set(graph.tail[arc]) != set(graph.head[arc]);
            let parts: Vec<_> = parallel::map(graph.parts(), |arcs| sorted(arcs, theta, joins));
            sets.join(graph, parts, last..BUCKETS);
        }
        sets
    }

    /// The representative of a node's tree.
    #[inline]
    pub fn find(&mut self, mut node: u32) -> u32 {
        loop {
            let Ok(parent) = u32::try_from(self.link[node as usize]) else { return node };
            let Ok(above) = u32::try_from(self.link[parent as usize]) else { return parent };
            self.link[node as usize] = above as i32;
            node = above;
        }
    }

    fn join(&mut self, graph: &Incidence, parts: Vec<Grouped>, buckets: std::ops::Range<usize>) {
        let mut ends = [(0, 0); CHUNK];
        for arcs in buckets.flat_map(|bucket| parts.iter().flat_map(move |part| part.of(bucket).chunks(CHUNK))) {
            // Fetching the ends first overlaps their cache misses, which the branches below would not.
            for (ends, &arc) in ends.iter_mut().zip(arcs) {
                *ends = (graph.tail[arc as usize], graph.head[arc as usize]);
            }
            for (&(tail, head), &arc) in ends.iter().zip(arcs) {
                let (a, b) = (self.find(tail) as usize, self.find(head) as usize);
                if a != b {
                    let (large, small) = if self.link[a] <= self.link[b] { (a, b) } else { (b, a) };
                    self.link[large] += self.link[small];
                    self.link[small] = large as i32;
                    self.chosen.push(arc);
                }
            }
        }
    }
}

/// The first round's last bucket and its share of that bucket, out of `u32::MAX`. Judged from a sample,
/// that makes 1.5 arcs a node: enough to connect most nodes.
fn first_round(theta: &[f32], nodes: usize) -> (usize, u32) {
    const SAMPLED_ARCS: usize = 4096;
    let mut wanted = 3 * nodes / 2;
    if theta.len() > wanted + nodes {
        let (stride, mut counts) = ((theta.len() / SAMPLED_ARCS) | 1, [0; BUCKETS]);
        theta.iter().step_by(stride).for_each(|&theta| counts[bucket(theta)] += stride);
        for (bucket, &count) in counts.iter().enumerate() {
            if count > wanted {
                return (bucket, (wanted as f64 / count as f64 * f64::from(u32::MAX)) as u32);
            }
            wanted -= count;
        }
    }
    (BUCKETS - 1, u32::MAX)
}
