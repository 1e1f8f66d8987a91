//! Sampled elimination of one domain's nodes, and the sweeps with its factor.
//!
//! A column stores the shares of all neighbours but the heaviest, which takes the rest. Shares then
//! sum to exactly 1 although they are single precision, so no flow leaks from heavy arcs to light ones.

use super::fill::{Edge, Fill};

/// A neighbour with less than this part of an even share is left to the heaviest. The error's energy is
/// that share of the edge's own, and near the optimum most columns then have no other entry.
const LEAST_SHARE: f64 = 0.1;

#[derive(Clone, Copy, Default)]
struct Column {
    /// The heaviest neighbour; the node itself if it has none.
    heaviest: u32,
    /// Where this column's other shares end.
    end: u32,
    /// One over the node's total weight; 0 if it has none.
    inverse: f32,
}

/// A domain's own nodes are numbered in order of elimination, and its copies of the separator follow.
pub struct Domain {
    /// The graph's number for each of the domain's own nodes.
    pub nodes: Vec<u32>,
    /// `(earlier end, later end, arc)`, sorted.
    arcs: Vec<[u32; 3]>,
    pub fill: Fill,
    /// Where each node stands in the star being gathered.
    slot: Vec<u32>,
    columns: Vec<Column>,
    shares: Vec<Edge>,
}

impl Domain {
    pub fn new(nodes: Vec<u32>, copies: usize, mut arcs: Vec<[u32; 3]>) -> Self {
        arcs.sort_unstable();
        let size = nodes.len() + copies;
        Self { nodes, arcs, fill: Fill::new(size), slot: vec![0; size], columns: Vec::new(), shares: Vec::new() }
    }

    /// Eliminates the domain's own nodes and returns the edges handled. Edges between copies stay in `fill`.
    pub fn eliminate(&mut self, theta: &[f32]) -> usize {
        let mut random = fastrand::Rng::with_seed(self.nodes.len() as u64);
        let (mut star, mut heavier) = (Vec::<Edge>::new(), Vec::<f32>::new());
        let (mut next_arc, mut handled) = (0, 0);
        self.columns.clear();
        self.shares.clear();
        for node in 0..self.nodes.len() as u32 {
            star.clear();
            let mut gather = |edge: Edge| {
                let slot = &mut self.slot[edge.to as usize];
                match star.get_mut(*slot as usize) {
                    Some(known) if known.to == edge.to => known.weight += edge.weight,
                    _ => {
                        *slot = star.len() as u32;
                        star.push(edge);
                    }
                }
            };
            while let Some(&[_, to, arc]) = self.arcs.get(next_arc).filter(|arc| arc[0] == node) {
                gather(Edge { to, weight: theta[arc as usize] });
                next_arc += 1;
            }
            self.fill.drain(node as usize, gather);
            handled += star.len();
            star.sort_unstable_by_key(|edge| std::cmp::Reverse(edge.weight.to_bits()));
            heavier.clear();
            let mut total = 0.0;
            heavier.extend(star.iter().map(|edge| {
                total += edge.weight;
                total
            }));
            let inverse = if star.is_empty() { 0.0 } else { total.recip() };
            // Each edge moves to a heavier neighbour, drawn by weight: in expectation, the exact clique.
            for (index, edge) in star.iter().enumerate().skip(1) {
                let reach = heavier[index - 1];
                let draw = random.f32() * reach;
                let other = star[heavier[..index - 1].partition_point(|&sum| sum <= draw)].to;
                let weight = edge.weight * (reach * inverse);
                self.fill.add(edge.to.min(other), Edge { to: edge.to.max(other), weight });
                if edge.weight * inverse * star.len() as f32 >= LEAST_SHARE as f32 {
                    self.shares.push(Edge { to: edge.to, weight: edge.weight * inverse });
                }
            }
            let heaviest = star.first().map_or(node, |edge| edge.to);
            self.columns.push(Column { heaviest, end: self.shares.len() as u32, inverse });
        }
        handled
    }

    /// The entries that a sweep reads.
    pub fn entries(&self) -> usize {
        self.columns.len() + self.shares.len()
    }

    pub fn forward(&self, values: &mut [f64]) {
        let mut start = 0;
        for (node, column) in self.columns.iter().enumerate() {
            let value = values[node];
            let mut rest = value;
            for share in &self.shares[start..column.end as usize] {
                let part = f64::from(share.weight) * value;
                values[share.to as usize] += part;
                rest -= part;
            }
            values[column.heaviest as usize] += rest;
            values[node] = value * f64::from(column.inverse);
            start = column.end as usize;
        }
    }

    pub fn backward(&self, values: &mut [f64]) {
        for (node, column) in self.columns.iter().enumerate().rev() {
            let start = node.checked_sub(1).map_or(0, |before| self.columns[before].end);
            let base = values[column.heaviest as usize];
            let mut rise = values[node];
            for share in &self.shares[start as usize..column.end as usize] {
                rise += f64::from(share.weight) * (values[share.to as usize] - base);
            }
            values[node] = base + rise;
        }
    }
}
