//! Sampled elimination of one domain's nodes, and the sweeps with its factor.
//!
//! The factor is a flat list of shares, so a sweep has no branch to mispredict. Shares are multiples
//! of 2⁻²⁴ and the heaviest neighbour takes the rest: a node's shares sum to exactly 1 although they
//! are single precision, and no flow leaks from heavy arcs to light ones.

use super::fill::{Edge, Fill};
use super::star::Star;

/// A neighbour with less than this part of an even share is left to the heaviest. The error's energy is
/// that share of the edge's own, and near the optimum most nodes then have a single share.
const MIN_SHARE: f32 = 0.3;

/// The same when edges are split.
const MIN_SPLIT_SHARE: f32 = 0.03;

/// From this share up, an edge gives the heaviest neighbour its exact part, and only the rest is drawn. On grids and
/// roads that halves PCG's iterations.
const EXACT_SHARE: f32 = 0.05;

/// How closely the random graph follows the clique.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sampling {
    /// One draw an edge.
    Single,
    /// Every arc is split into two parallel edges, with a draw each: a larger factor that is closer to the Laplacian.
    Split,
}

/// The part of an eliminated node's residual that goes to a neighbour.
#[derive(Clone, Copy)]
struct Share {
    /// Twice the neighbour, plus 1 on a node's last share.
    link: u32,
    part: f32,
}

impl Share {
    fn new(to: u32, part: f32, last: bool) -> Self {
        Self { link: 2 * to + u32::from(last), part }
    }

    fn to(self) -> usize {
        self.link as usize / 2
    }

    fn last(self) -> usize {
        self.link as usize % 2
    }
}

/// A domain's own nodes are numbered in order of elimination, and its copies of the separator follow.
pub struct Domain {
    /// The graph's number for each of the domain's own nodes.
    pub nodes: Vec<u32>,
    /// `(later end, arc)` by earlier end, and where each node's stop.
    arcs: Vec<[u32; 2]>,
    arc_ends: Vec<u32>,
    pub fill: Fill,
    star: Star,
    /// One over each node's total weight when it was eliminated; 0 if it had none.
    inverse: Vec<f32>,
    shares: Vec<Share>,
}

impl Domain {
    /// Each arc is `(earlier end, later end, number)`.
    pub fn new(nodes: Vec<u32>, copies: usize, mut arcs: Vec<[u32; 3]>) -> Self {
        arcs.sort_unstable();
        let mut arc_ends = vec![0; nodes.len()];
        arcs.iter().for_each(|arc| arc_ends[arc[0] as usize] += 1);
        (1..nodes.len()).for_each(|node| arc_ends[node] += arc_ends[node - 1]);
        let (arcs, size) = (arcs.iter().map(|&[_, to, arc]| [to, arc]).collect(), nodes.len() + copies);
        Self {
            nodes,
            arcs,
            arc_ends,
            fill: Fill::new(size),
            star: Star::new(size),
            inverse: Vec::new(),
            shares: Vec::new(),
        }
    }

    /// Eliminates the domain's own nodes and returns the edges handled. Edges between copies stay in `fill`.
    pub fn eliminate(&mut self, theta: &[f32], sampling: Sampling) -> usize {
        match sampling {
            Sampling::Single => self.sample::<false>(theta),
            Sampling::Split => self.sample::<true>(theta),
        }
    }

    fn sample<const SPLIT: bool>(&mut self, theta: &[f32]) -> usize {
        // How many parallel edges lead to each neighbour, up to 2. An arc counts as 2 and a drawn edge as 1, so that
        // splitting does not double the edges again at each elimination.
        let mut multiplicity = vec![0u8; if SPLIT { self.fill.nodes() } else { 0 }];
        let least_share = if SPLIT { MIN_SPLIT_SHARE } else { MIN_SHARE };
        let mut random = fastrand::Rng::with_seed(self.nodes.len() as u64);
        let (mut next_arc, mut handled) = (0, 0);
        self.inverse.clear();
        self.shares.clear();
        for node in 0..self.nodes.len() as u32 {
            let end = self.arc_ends[node as usize] as usize;
            for &[to, arc] in &self.arcs[std::mem::replace(&mut next_arc, end)..end] {
                self.star.add(Edge { to, weight: theta[arc as usize] });
                if SPLIT {
                    multiplicity[to as usize] = 2;
                }
            }
            self.fill.drain(node as usize, |edge| {
                self.star.add(edge);
                if SPLIT {
                    multiplicity[edge.to as usize] = 2.min(multiplicity[edge.to as usize] + 1);
                }
            });
            let (edges, heavier) = self.star.close();
            let Some((heaviest, total)) = edges.first().zip(heavier.last()) else {
                self.shares.push(Share::new(node, 0.0, true));
                self.inverse.push(0.0);
                continue;
            };
            let (inverse, mut rest) = (total.recip(), 1.0);
            // Each edge moves to heavier neighbours, drawn by weight: in expectation, the exact clique.
            for (index, edge) in edges.iter().enumerate().skip(1) {
                let share = edge.weight * inverse;
                let mut join = |other: u32, weight: f32| {
                    self.fill.add(
                        edge.to.min(other),
                        Edge { to: edge.to.max(other), weight: edge.weight * (weight * inverse) },
                    )
                };
                let exact = if index == 1 || share >= EXACT_SHARE { heaviest.weight } else { 0.0 };
                if exact > 0.0 {
                    join(heaviest.to, exact);
                }
                if index > 1 {
                    let draws = if SPLIT { multiplicity[edge.to as usize] } else { 1 };
                    let drawn = (heavier[index - 1] - exact) / f32::from(draws);
                    for stratum in 0..draws {
                        let start = if SPLIT { exact + f32::from(stratum) * drawn } else { exact };
                        let draw = start + random.f32() * drawn;
                        join(edges[heavier[..index - 1].partition_point(|&sum| sum <= draw)].to, drawn);
                    }
                }
                if share * edges.len() as f32 >= least_share {
                    // Rounds to a multiple of 2⁻²⁴.
                    let part = (share + 0.5) - 0.5;
                    self.shares.push(Share::new(edge.to, part, false));
                    rest -= part;
                }
            }
            self.shares.push(Share::new(heaviest.to, rest, true));
            self.inverse.push(inverse);
            handled += edges.len();
            if SPLIT {
                edges.iter().for_each(|edge| multiplicity[edge.to as usize] = 0);
            }
        }
        handled
    }

    /// The entries that a sweep reads.
    pub fn entries(&self) -> usize {
        self.shares.len()
    }

    #[inline(never)]
    pub fn forward(&self, values: &mut [f64]) {
        let mut node = 0;
        for share in &self.shares {
            values[share.to()] += f64::from(share.part) * values[node];
            node += share.last();
        }
        values.iter_mut().zip(&self.inverse).for_each(|(value, &inverse)| *value *= f64::from(inverse));
    }

    #[inline(never)]
    pub fn backward(&self, values: &mut [f64]) {
        let mut node = self.nodes.len();
        for share in self.shares.iter().rev() {
            node -= share.last();
            values[node] += f64::from(share.part) * values[share.to()];
        }
    }
}
