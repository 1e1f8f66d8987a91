//! Sampled elimination of one domain's nodes, and the sweeps with its factor.
//!
//! The factor is a flat list of shares, so a sweep has no branch to mispredict. Shares are multiples
//! of 2⁻²⁴ and the heaviest neighbour takes the rest: a node's shares sum to exactly 1 although they
//! are single precision, and no flow leaks from heavy arcs to light ones.

use super::fill::{Edge, Fill};

/// A neighbour with less than this part of an even share is left to the heaviest. The error's energy is
/// that share of the edge's own, and near the optimum most nodes then have a single share.
const LEAST_SHARE: f64 = 0.3;

/// An edge with at least this share moves to its two heaviest neighbours exactly, not by a draw.
const EXACT_SHARE: f64 = 0.05;
const EXACT_INDEX: f64 = 99.0;

/// The part of an eliminated node's residual that goes to a neighbour.
#[derive(Clone, Copy)]
struct Share {
    from: u32,
    to: u32,
    part: f32,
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
    /// One over each node's total weight when it was eliminated; 0 if it had none.
    inverse: Vec<f32>,
    shares: Vec<Share>,
}

impl Domain {
    pub fn new(nodes: Vec<u32>, copies: usize, mut arcs: Vec<[u32; 3]>) -> Self {
        arcs.sort_unstable();
        let size = nodes.len() + copies;
        Self { nodes, arcs, fill: Fill::new(size), slot: vec![0; size], inverse: Vec::new(), shares: Vec::new() }
    }

    /// Eliminates the domain's own nodes and returns the edges handled. Edges between copies stay in `fill`.
    pub fn eliminate(&mut self, theta: &[f32]) -> usize {
        let mut random = fastrand::Rng::with_seed(self.nodes.len() as u64);
        let (mut star, mut heavier) = (Vec::<Edge>::new(), Vec::<f32>::new());
        let (mut next_arc, mut handled) = (0, 0);
        let (least_share, exact_share, exact_index) = (LEAST_SHARE as f32, EXACT_SHARE as f32, EXACT_INDEX as usize);
        self.inverse.clear();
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
            let mut rest = 1.0;
            // Each edge moves to a heavier neighbour, drawn by weight: in expectation, the exact clique.
            for (index, edge) in star.iter().enumerate().skip(1) {
                let mut join = |other: u32, reach: f32| {
                    self.fill.add(
                        edge.to.min(other),
                        Edge { to: edge.to.max(other), weight: edge.weight * (reach * inverse) },
                    );
                };
                let share = edge.weight * inverse;
                let reach = heavier[index - 1];
                if index >= 2 && index <= exact_index && share >= exact_share {
                    let draw = random.f32() * (reach - star[0].weight) + star[0].weight;
                    join(star[0].to, star[0].weight);
                    join(star[heavier[..index - 1].partition_point(|&sum| sum <= draw)].to, reach - star[0].weight);
                } else {
                    let draw = random.f32() * reach;
                    join(star[heavier[..index - 1].partition_point(|&sum| sum <= draw)].to, reach);
                }
                if share * star.len() as f32 >= least_share {
                    let part = (share + 0.5) - 0.5;
                    self.shares.push(Share { from: node, to: edge.to, part });
                    rest -= part;
                }
            }
            self.shares.extend(star.first().map(|heaviest| Share { from: node, to: heaviest.to, part: rest }));
            self.inverse.push(inverse);
        }
        handled
    }

    /// The entries that a sweep reads.
    pub fn entries(&self) -> usize {
        self.shares.len()
    }

    #[inline(never)]
    pub fn forward(&self, values: &mut [f64]) {
        for share in &self.shares {
            values[share.to as usize] += f64::from(share.part) * values[share.from as usize];
        }
        values.iter_mut().zip(&self.inverse).for_each(|(value, &inverse)| *value *= f64::from(inverse));
    }

    #[inline(never)]
    pub fn backward(&self, values: &mut [f64]) {
        for share in self.shares.iter().rev() {
            values[share.from as usize] += f64::from(share.part) * values[share.to as usize];
        }
    }
}
