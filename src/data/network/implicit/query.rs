//! A pricing pass: which arcs it asks for, and the loop over arcs that lie in arrays.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::list::ArcView;
use crate::control::Control;

/// A pass may work out a reduced cost in its own way, which is off by far less than this share of the largest terms.
const PRICING_ERROR: f64 = 1e-12;

/// Asks for every arc without a lower bound whose reduced cost, `prices · costs − from[tail] + to[head]`, is at most
/// the cutoff of its tail or of its head. Others may come too. Without cutoffs at the heads, none comes twice.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub prices: &'a [f64],
    /// One a node. −∞ here, or ∞ in `to`, leaves out the arcs at that end.
    pub from: &'a [f64],
    pub to: &'a [f64],
    /// At the tails and at the heads. They may fall during the pass.
    pub cutoffs: [&'a Cutoffs; 2],
    pub control: &'a Control,
}

/// Receives the arcs of a pass, on any thread and in any order.
pub(crate) type Receiver<'a> = dyn Fn(ArcView<'_>) + Sync + 'a;

/// A number for each node. The default has none, and asks for no arc.
#[derive(Default)]
pub(crate) struct Cutoffs(Vec<AtomicU64>);

impl Cutoffs {
    pub fn new(nodes: usize, cutoff: f64) -> Self {
        Self((0..nodes).map(|_| cutoff.to_bits().into()).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn at(&self, node: u32) -> f64 {
        self.0.get(node as usize).map_or(f64::NEG_INFINITY, |bits| f64::from_bits(bits.load(Relaxed)))
    }

    pub fn set(&self, node: u32, cutoff: f64) {
        self.0[node as usize].store(cutoff.to_bits(), Relaxed);
    }
}

/// Consecutive arcs, numbered from `first`. `lower` may end early.
pub(crate) struct Columns<'a> {
    pub first: u64,
    pub tail: &'a [u32],
    pub head: &'a [u32],
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub cost: &'a [f64],
}

impl Query<'_> {
    /// How far above a cutoff a reduced cost must be to be left out, among arcs with costs up to these sizes.
    pub(crate) fn margin(&self, largest_costs: &[f64]) -> f64 {
        let largest = |all: &[f64]| all.iter().filter(|own| own.is_finite()).fold(0.0, |most, own| own.abs().max(most));
        let cost: f64 = self.prices.iter().zip(largest_costs).map(|(price, cost)| price.abs() * cost).sum();
        PRICING_ERROR * (cost + largest(self.from) + largest(self.to))
    }

    pub(crate) fn scan(&self, arcs: &Columns<'_>, margin: f64, receiver: &Receiver<'_>) {
        match *self.prices {
            [only] => self.scan_with(arcs, margin, receiver, 1, |costs| only * costs[0]),
            [first, second] => self.scan_with(arcs, margin, receiver, 2, |costs| first * costs[0] + second * costs[1]),
            ref all => self.scan_with(arcs, margin, receiver, all.len(), |costs| {
                costs.iter().zip(all).map(|(cost, price)| cost * price).sum()
            }),
        }
    }

    #[inline(always)]
    fn scan_with(
        &self,
        arcs: &Columns<'_>,
        margin: f64,
        receiver: &Receiver<'_>,
        width: usize,
        priced: impl Fn(&[f64]) -> f64,
    ) {
        let [leaving, entering] = self.cutoffs;
        let all = arcs.tail.iter().zip(arcs.head).zip(arcs.cost.chunks_exact(width));
        for (arc, ((&tail, &head), costs)) in all.enumerate() {
            let reduced = priced(costs) - self.from[tail as usize] + self.to[head as usize] - margin;
            if (reduced <= leaving.at(tail) || reduced <= entering.at(head))
                && reduced < f64::INFINITY
                && arcs.lower.get(arc).is_none_or(|&lower| lower == 0.0)
            {
                let number = arcs.first + arc as u64;
                receiver(ArcView { number, tail, head, lower: 0.0, upper: arcs.upper[arc], costs });
            }
        }
    }
}
