//! Reduced costs on the user's network, and how much of each may be round-off.

use std::ops::Range;

use crate::data::network::Network;
use crate::math::linalg::incidence::{CHUNK, chunks};
use crate::model::Model;

/// A potential is a sum along a path of the basis, with an error of a few units in its last place.
const POTENTIAL_ERROR: f64 = 16.0 * f64::EPSILON;

/// Potentials far larger than an arc's cost, as behind a prohibitive arc, cannot show that it ties. A tie needs a
/// reduced cost below the first share of the cost, and round-off below the second.
const MAX_TIED_COST: f64 = 1e-9;
const MAX_TIED_ERROR: f64 = 1e-3;

/// A reduced cost this many times its round-off is beyond any engine's own tolerance.
const MIN_CLEAR_COST: f64 = 1e3;

/// Prices of the objectives, and potentials to go with them.
#[derive(Default)]
pub(crate) struct Pricing {
    /// Of the Lagrangian, in the user's signs.
    pub prices: Vec<f64>,
    /// For each price, the sum of the sizes of its terms, which its round-off is a share of.
    price_sizes: Vec<f64>,
    pub potential: Vec<f64>,
    /// No path costs more than this. Potentials beyond it earn no further allowance for round-off, or huge ones would
    /// prove anything.
    longest_path: f64,
    /// The least size of a cost that is not 0.
    least_cost: f64,
}

pub(crate) struct ReducedCost {
    computed: f64,
    round_off: f64,
    /// The size of the arc's own cost, or of the least cost if that is larger.
    cost_size: f64,
}

impl Pricing {
    pub(super) fn new(model: &Model<'_>, prices: Vec<f64>, potential: Vec<f64>) -> Self {
        let price_sizes = prices.iter().map(|price| price.abs()).collect();
        Self::with_cancelled_prices(model, prices, price_sizes, potential)
    }

    /// For prices that are sums of terms of either sign, whose sizes add up to `price_sizes`.
    pub(super) fn with_cancelled_prices(
        model: &Model<'_>,
        prices: Vec<f64>,
        price_sizes: Vec<f64>,
        potential: Vec<f64>,
    ) -> Self {
        let (network, implicit) = (model.network(), model.given.implicit.summary(prices.len()));
        let of_implicit =
            || price_sizes.iter().zip(&implicit.costs).filter(|(price, range)| **price * range.largest > 0.0);
        let longest =
            network.node_count() as f64 * of_implicit().map(|(price, range)| price * range.largest).sum::<f64>();
        let least = of_implicit().map(|(price, range)| price * range.least).fold(f64::MAX, f64::min);
        let mut pricing = Self { prices, price_sizes, potential, longest_path: longest, least_cost: least };
        for (arcs, _) in chunks(&(0..network.arc_count())) {
            let (_, sizes) = pricing.costs_and_sizes(network, arcs.clone());
            for &size in &sizes[..arcs.len()] {
                pricing.longest_path += size;
                pricing.least_cost = if size > 0.0 && size < pricing.least_cost { size } else { pricing.least_cost };
            }
        }
        pricing
    }

    /// The priced cost of each arc of a chunk, and the sum of the sizes of its terms.
    fn costs_and_sizes(&self, network: &Network, arcs: Range<usize>) -> ([f64; CHUNK], [f64; CHUNK]) {
        let [mut costs, mut sizes, mut buffer] = [[0.0; CHUNK]; 3];
        for ((own, price), price_size) in network.cost.iter().zip(&self.prices).zip(&self.price_sizes) {
            for ((cost, size), own) in costs.iter_mut().zip(&mut sizes).zip(own.read(arcs.clone(), &mut buffer)) {
                (*cost, *size) = (*cost + price * own, *size + price_size * own.abs());
            }
        }
        (costs, sizes)
    }

    /// Hands `visit` every arc with its bounds and its reduced cost, which is faster than asking for each.
    #[inline]
    pub(super) fn each(&self, network: &Network, mut visit: impl FnMut(usize, (f64, f64), ReducedCost)) {
        network.each_chunk_of_bounds(|arcs, lower, upper| {
            let (costs, sizes) = self.costs_and_sizes(network, arcs.clone());
            let ends = network.tail[arcs.clone()].iter().zip(&network.head[arcs.clone()]);
            let (bounds, priced) = (lower.iter().zip(upper), costs.iter().zip(&sizes));
            for (((arc, (&tail, &head)), (&lower, &upper)), (&cost, &size)) in arcs.zip(ends).zip(bounds).zip(priced) {
                visit(arc, (lower, upper), self.between((tail as usize, head as usize), cost, size));
            }
        });
    }

    #[inline]
    pub fn reduced_cost(&self, network: &Network, arc: usize) -> ReducedCost {
        self.reduced_cost_of(network.ends(arc), network.costs(arc))
    }

    /// The same for an arc with these ends and costs.
    #[inline]
    pub(super) fn reduced_cost_of(&self, ends: (usize, usize), costs: impl Iterator<Item = f64>) -> ReducedCost {
        let terms = costs.zip(self.prices.iter().zip(&self.price_sizes));
        let (cost, size) = terms.fold((0.0, 0.0), |(sum, size), (cost, (price, price_size))| {
            (sum + price * cost, size + price_size * cost.abs())
        });
        self.between(ends, cost, size)
    }

    #[inline(always)]
    fn between(&self, (tail, head): (usize, usize), cost: f64, size: f64) -> ReducedCost {
        let (from, to) = (self.potential[tail], self.potential[head]);
        let round_off = POTENTIAL_ERROR * (size + (from.abs() + to.abs()).min(2.0 * self.longest_path));
        ReducedCost { computed: cost - (from - to), round_off, cost_size: size.max(self.least_cost) }
    }
}

impl ReducedCost {
    /// The reduced cost, or 0 if it is only round-off.
    #[inline]
    pub fn value(&self) -> f64 {
        if self.computed.abs() <= self.round_off { 0.0 } else { self.computed }
    }

    /// Whether it is known to be 0, so that the arc's flow may differ between optimal flows.
    #[inline]
    pub(super) fn is_tie(&self) -> bool {
        self.computed.abs() <= self.round_off.min(MAX_TIED_COST * self.cost_size)
            && self.round_off <= MAX_TIED_ERROR * self.cost_size
    }

    #[inline]
    pub(super) fn is_clearly_negative(&self) -> bool {
        self.computed < -MIN_CLEAR_COST * self.round_off
    }
}

/// An arc's cost under `prices`.
#[inline]
pub(crate) fn priced_cost(network: &Network, prices: &[f64], arc: usize) -> f64 {
    network.costs(arc).zip(prices).fold(0.0, |sum, (cost, price)| sum + price * cost)
}
