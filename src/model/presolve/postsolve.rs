//! From a point of the reduced problem back to flows and potentials of the network.

use super::anchor::Anchors;
use super::pieces::{Piece, Pieces};
use crate::data::network::Network;
use crate::math::graph::NONE;
use crate::math::graph::grouped::Grouped;
use crate::math::lp::FlowProblem;

/// A flow below this share of its anchor is the round-off of cancelling it, and would break a limit of 0.
const ANCHOR_ERROR: f64 = 16.0 * f64::EPSILON;

/// What presolve did to a network.
pub(crate) struct Postsolve {
    pub(super) anchors: Anchors,
    pub(super) senses: Vec<f64>,
    /// Each node's strong component. Residual edges between two lead to the lower number. Empty if there is one.
    pub(super) component: Vec<u32>,
    /// Each node's number in the reduced problem, or NONE. Empty if all keep their numbers.
    pub(super) node: Vec<u32>,
    pub(super) pieces: Pieces,
    /// Each objective's value in minimization form, where the reduced flow is 0.
    pub offsets: Vec<f64>,
    /// The sum of the sizes of each offset's terms.
    pub offset_sizes: Vec<f64>,
}

impl Postsolve {
    pub(super) fn components(&self) -> usize {
        self.component.iter().max().map_or(1, |&last| last as usize + 1)
    }

    #[inline]
    pub(super) fn component(&self, node: usize) -> u32 {
        self.component.get(node).copied().unwrap_or(0)
    }

    #[inline]
    pub(super) fn node(&self, node: usize) -> u32 {
        self.node.get(node).copied().unwrap_or(node as u32)
    }

    /// The memory that it holds.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.component[..]) + size_of_val(&self.node[..]) + self.pieces.bytes()
    }

    /// An arc's flow where the reduced flow is 0, and whether it can change from there.
    #[inline]
    pub(super) fn base(&self, network: &Network, arc: usize) -> (f64, bool) {
        let ((tail, head), (lower, upper)) = (network.ends(arc), network.bounds(arc));
        let never_pays = || self.senses.iter().enumerate().all(|(k, sense)| sense * network.cost(arc, k) >= 0.0);
        if lower == upper || self.component(tail) > self.component(head) || (tail == head && never_pays()) {
            (lower, false)
        } else if self.component(tail) < self.component(head) {
            (upper, false)
        } else {
            (self.anchors.at((lower, upper)), true)
        }
    }

    /// The network's arc that a reduced arc's flow is added to, with its sign.
    pub fn arc_of(&self, reduced: usize) -> (usize, f64) {
        let piece = self.pieces.at(reduced);
        (piece.arc(), piece.sign())
    }

    /// The network's flow. It is within its bounds if the reduced one is, and else as far outside them.
    pub fn flow(&self, network: &Network, problem: &FlowProblem, reduced: &[f64]) -> Vec<f64> {
        let mut flow: Vec<f64> = match network.lower.is_empty() && self.components() == 1 {
            true => vec![0.0; network.arc_count()],
            false => (0..network.arc_count()).map(|arc| self.base(network, arc).0 + 0.0).collect(),
        };
        for (index, &amount) in reduced.iter().enumerate() {
            if amount.abs() > 0.0 {
                let (piece, capacity) = (self.pieces.at(index), problem.capacity.at(index));
                let (bounds, flow) = (network.bounds(piece.arc()), &mut flow[piece.arc()]);
                // lower + (upper − lower) need not round to upper. An artificial capacity is no bound of the arc.
                let full =
                    amount == capacity && *flow == self.anchors.at(bounds) && piece.far_bound(bounds).is_finite();
                let moved = *flow + piece.sign() * amount;
                let moved = if moved.abs() < ANCHOR_ERROR * flow.abs() { 0.0 } else { moved };
                *flow = if full { piece.far_bound(bounds) } else { moved } + 0.0;
                if (0.0..=capacity).contains(&amount) {
                    *flow = flow.clamp(bounds.0, bounds.1);
                }
            }
        }
        flow
    }

    /// The network's potentials, given each arc's weighted `cost`.
    ///
    /// Each component is raised as far as the fixed arcs out of it allow, so their reduced costs
    /// have the right signs and their shadow prices are no larger than they need be.
    pub fn potential(&self, network: &Network, reduced: &[f64], cost: impl Fn(usize) -> f64) -> Vec<f64> {
        // Only differences within a component matter, and a large common part would drown the shifts in round-off.
        let mut origin = vec![None; self.components()];
        let centred = |node: usize| {
            let (node, component) = (self.node(node), self.component(node));
            let own = if node == NONE { 0.0 } else { reduced[node as usize] };
            own - *origin[component as usize].get_or_insert(own)
        };
        let mut potential: Vec<f64> = (0..network.node_count()).map(centred).collect();
        let residual = |arc: usize| {
            let ((tail, head), (lower, upper)) = (network.ends(arc), network.bounds(arc));
            let (from, to) = (self.component(tail), self.component(head));
            (from != to && lower < upper).then(|| (from.max(to), Piece::new(arc, from < to).0))
        };
        let mut shift = vec![0.0; self.components()];
        if shift.len() > 1 {
            let leaving = Grouped::new(shift.len(), (0..network.arc_count()).filter_map(residual));
            for component in 0..shift.len() {
                let slack = leaving.of(component).iter().map(|&piece| {
                    let (piece, (from, to)) = (Piece(piece), Piece(piece).ends(network));
                    piece.sign() * cost(piece.arc()) + (potential[to] + shift[self.component(to) as usize])
                        - potential[from]
                });
                shift[component] = slack.reduce(f64::min).unwrap_or(0.0);
            }
            potential
                .iter_mut()
                .zip(&self.component)
                .for_each(|(value, &component)| *value += shift[component as usize]);
        }
        potential
    }
}
