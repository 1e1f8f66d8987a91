//! The edges of the node being eliminated: merged by neighbour, then sorted by weight.
//!
//! Most stars are small, and the time goes into mispredicted branches. So merging is an indexed
//! addition, and a small star is sorted by counting how many edges outweigh each.

use super::fill::Edge;

/// Stars up to this size are sorted by counting; a power of two.
const MAX_COUNTED_SIZE: usize = 16;

pub struct Star {
    /// The weight gathered so far towards each node.
    weight: Vec<f32>,
    /// The first `len` are the distinct neighbours.
    neighbours: Vec<u32>,
    len: usize,
    edges: Vec<Edge>,
    heavier: Vec<f32>,
}

impl Star {
    pub fn new(nodes: usize) -> Self {
        let room = nodes + 1;
        Self {
            weight: vec![0.0; nodes],
            neighbours: vec![0; room],
            len: 0,
            edges: vec![Edge::default(); MAX_COUNTED_SIZE],
            heavier: vec![0.0; MAX_COUNTED_SIZE],
        }
    }

    #[inline]
    pub fn add(&mut self, edge: Edge) {
        let weight = &mut self.weight[edge.to as usize];
        self.neighbours[self.len] = edge.to;
        self.len += usize::from(*weight == 0.0);
        // Never 0 afterwards, so that no neighbour is listed twice.
        *weight += edge.weight + f32::MIN_POSITIVE;
    }

    /// The edges, heaviest first, with the running sums of their weights. The star is then empty.
    #[inline]
    pub fn close(&mut self) -> (&[Edge], &[f32]) {
        let len = std::mem::take(&mut self.len);
        let edges =
            self.neighbours[..len].iter().map(|&to| Edge { to, weight: std::mem::take(&mut self.weight[to as usize]) });
        if len <= MAX_COUNTED_SIZE {
            let (mut unsorted, mut keys) = ([Edge::default(); MAX_COUNTED_SIZE], [-1; MAX_COUNTED_SIZE]);
            for (index, edge) in edges.enumerate() {
                // The index in the last bits makes all keys differ.
                (unsorted[index], keys[index]) =
                    (edge, (edge.weight.to_bits() as usize / MAX_COUNTED_SIZE * MAX_COUNTED_SIZE + index) as i32);
            }
            let mut ranks = [0; MAX_COUNTED_SIZE];
            for &key in &keys[..len] {
                (0..MAX_COUNTED_SIZE).for_each(|index| ranks[index] += u32::from(key > keys[index]));
            }
            unsorted[..len].iter().zip(ranks).for_each(|(&edge, rank)| self.edges[rank as usize] = edge);
        } else {
            self.edges.clear();
            self.edges.extend(edges);
            self.edges.sort_unstable_by_key(|edge| std::cmp::Reverse(edge.weight.to_bits()));
            self.heavier.resize(len, 0.0);
        }
        let mut total = 0.0;
        for (sum, edge) in self.heavier.iter_mut().zip(&self.edges[..len]) {
            total += edge.weight;
            *sum = total;
        }
        (&self.edges[..len], &self.heavier[..len])
    }
}
