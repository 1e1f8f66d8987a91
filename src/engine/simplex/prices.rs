//! Weighted costs, potentials, and what counts as a reduced cost of zero.
//!
//! An edge's reduced cost is `cost − potential[from] + potential[to]`. It is judged against the sizes
//! of its own three terms, never against the largest cost in the network, so a prohibitive cost on one
//! arc does not drown the others in round-off.

use ordered_float::OrderedFloat;

use super::basic::Edge;
use super::tree::{Tree, cost_of, packed_cost_of};
use crate::math::lp::{FlowProblem, Sum};
use crate::math::packed::Packed;

/// The share of its terms' sizes below which a reduced cost is 0. It covers the round-off of decimal
/// costs summed around a cycle of thousands of arcs.
pub(super) const OPTIMALITY_TOLERANCE: f64 = 5e-14;

/// The median size of the finite non-zero values in a sample, or in all if the sample has none.
pub(crate) fn typical(values: impl ExactSizeIterator<Item = f64> + Clone) -> Option<f64> {
    /// A sample looks at about so many values, and holds at most so many.
    const SAMPLED: usize = 256;
    const MAX_SAMPLED: usize = 1024;
    [(values.len() / SAMPLED) | 1, 1].into_iter().find_map(|stride| {
        let sizes = values.clone().step_by(stride).map(f64::abs);
        let mut sizes: Vec<f64> = sizes.filter(|size| size.is_normal()).take(MAX_SAMPLED).collect();
        let middle = sizes.len().checked_sub(1)? / 2;
        Some(*sizes.select_nth_unstable_by(middle, f64::total_cmp).1)
    })
}

/// The sizes of a problem's costs.
#[derive(Clone, Debug)]
pub(crate) struct Scales {
    /// Each objective's median non-zero cost, or 1 if it has none.
    pub typical: Vec<f64>,
    /// Each objective's least non-zero cost, or 0 if it has none.
    pub(super) least: Vec<f64>,
    /// The node with the largest supply or demand. Potentials are measured from it.
    pub(super) centre: usize,
}

impl Scales {
    pub fn new(problem: &FlowProblem) -> Self {
        let least = |row: &Packed| {
            // One less than the bits of a size orders the sizes with 0 last.
            let bits = row.iter().map(|cost| cost.abs().to_bits().wrapping_sub(1)).min();
            bits.map_or(0.0, |bits| f64::from_bits(bits.wrapping_add(1)))
        };
        let busiest = problem.supply.iter().enumerate().max_by_key(|(_, supply)| OrderedFloat(supply.abs()));
        Self {
            typical: problem.cost.iter().map(|row| typical(row.iter()).unwrap_or(1.0)).collect(),
            least: problem.cost.iter().map(least).collect(),
            centre: busiest.map_or(0, |(node, _)| node),
        }
    }
}

pub(super) struct Prices {
    pub scales: Scales,
    pub cost: Vec<f64>,
    /// One a node, and one for the artificial root.
    pub potential: Vec<f64>,
    low: Vec<f64>,
    /// Empty, or potentials that have been taken out of `cost` and `potential`.
    folded: Vec<f64>,
    /// The size of a typical weighted cost. Positive.
    pub typical: f64,
    /// The least cost, which sets the tolerance where an edge's own terms vanish.
    floor: f64,
    /// The largest change of a potential since they were last computed afresh.
    pub drift: f64,
}

impl Prices {
    pub fn new(problem: &FlowProblem, scales: Scales, weights: &[f64]) -> Self {
        let (potential, low) = (vec![0.0; problem.nodes() + 1], vec![0.0; problem.nodes() + 1]);
        let cost = vec![0.0; problem.arcs()];
        let mut prices =
            Self { scales, cost, potential, low, folded: Vec::new(), typical: 1.0, floor: 0.0, drift: 0.0 };
        prices.weigh(problem, weights);
        prices
    }

    /// Sets the costs. The potentials are stale until [`refresh`](Self::refresh).
    pub fn weigh(&mut self, problem: &FlowProblem, weights: &[f64]) {
        /// Arcs whose costs stay in the first-level cache while the objectives are added up.
        const CHUNK: usize = 2048;
        self.potential.iter_mut().zip(std::mem::take(&mut self.folded)).for_each(|(own, folded)| *own += folded);
        for (chunk, cost) in self.cost.chunks_mut(CHUNK).enumerate() {
            cost.fill(0.0);
            for (objective, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
                problem.cost[objective].add_scaled_to(chunk * CHUNK, weight, cost);
            }
        }
        self.set_sizes(weights);
    }

    /// Sets the typical and the least cost to those under these weights.
    pub fn set_sizes(&mut self, weights: &[f64]) {
        let weighted = |sizes: &[f64]| -> f64 {
            let terms = sizes.iter().zip(weights).zip(&self.scales.least).filter(|(_, least)| **least > 0.0);
            terms.map(|((size, weight), _)| size * weight.abs()).sum()
        };
        self.floor = weighted(&self.scales.least);
        self.typical = Some(weighted(&self.scales.typical)).filter(|&size| size > 0.0).unwrap_or(1.0);
    }

    pub fn clear_potentials(&mut self) {
        self.potential.fill(0.0);
        self.low.fill(0.0);
        self.folded.clear();
    }

    /// The potentials for the costs as they were weighed.
    pub fn unfolded_potentials(&self) -> Vec<f64> {
        let nodes = self.potential[..self.potential.len() - 1].iter().enumerate();
        nodes.map(|(node, own)| own + self.folded(node)).collect()
    }

    /// What has been taken out of a node's potential.
    pub fn folded(&self, node: usize) -> f64 {
        self.folded.get(node).copied().unwrap_or(0.0)
    }

    /// If fresh potentials are large enough to hide the least cost, as beyond a prohibitive arc, replaces
    /// the costs by the reduced costs and the potentials by 0. Returns whether it did, which is at most once.
    pub fn fold_large_potentials(&mut self, problem: &FlowProblem) -> bool {
        /// The tolerance should stay this many times below the least cost.
        const MIN_COST_RATIO: f64 = 1e3;
        let limit = self.floor / (MIN_COST_RATIO * OPTIMALITY_TOLERANCE);
        if !self.folded.is_empty() || self.floor == 0.0 || self.potential.iter().all(|value| value.abs() <= limit) {
            return false;
        }
        let exact = |node: u32, sign: f64| Sum {
            rounded: sign * self.potential[node as usize],
            lost: sign * self.low[node as usize],
        };
        for ((cost, &tail), &head) in self.cost.iter_mut().zip(&problem.tail).zip(&problem.head) {
            *cost = exact(head, 1.0).plus_sum(exact(tail, -1.0)).plus(*cost).value();
        }
        let folded = self.potential.clone();
        self.clear_potentials();
        // The costs' own round-off no longer shows in the terms of a reduced cost.
        (self.folded, self.floor) = (folded, MIN_COST_RATIO * self.floor);
        true
    }

    /// Computes the potentials from the tree and those of its roots.
    pub fn refresh(&mut self, tree: &Tree) {
        tree.set_potentials(|link| cost_of(link, &self.cost), self.scales.centre, &mut self.potential, &mut self.low);
        self.drift = 0.0;
    }

    /// Computes the potentials under other costs than the weighted ones, for a tree that will not change again.
    pub fn set_tree_potentials(&mut self, tree: &Tree, cost: &Packed) {
        tree.set_potentials(|link| packed_cost_of(link, cost), self.scales.centre, &mut self.potential, &mut self.low);
    }

    #[inline]
    pub fn reduced(&self, edge: Edge, cost: f64) -> f64 {
        cost - (self.potential[edge.from as usize] - self.potential[edge.to as usize])
    }

    #[inline]
    pub fn tolerance(&self, edge: Edge, cost: f64) -> f64 {
        let ends = self.potential[edge.from as usize].abs() + self.potential[edge.to as usize].abs();
        OPTIMALITY_TOLERANCE * (cost.abs() + ends + self.floor + self.drift)
    }

    /// Every arc's reduced cost in its own direction.
    #[inline]
    pub fn all_reduced(&self, problem: &FlowProblem) -> impl Iterator<Item = f64> {
        let arcs = self.cost.iter().zip(&problem.tail).zip(&problem.head);
        arcs.map(|((cost, &tail), &head)| cost - (self.potential[tail as usize] - self.potential[head as usize]))
    }
}
