//! The flow from which each arc's changes are measured, so that lower bounds become 0.

use std::borrow::Cow;

use crate::data::network::Network;
use crate::math::lp::Sum;
use crate::math::tolerance::BALANCE_TOLERANCE;

/// The relative error of a number that was written with 12 digits.
const WRITTEN_ERROR: f64 = 1e-12;

/// A lower bound this many supplies below 0 stands for "no bound". Measuring from it would
/// round away three digits of the flow or more.
const MAX_DEPTH_IN_SUPPLIES: f64 = 1e3;

/// An arc's anchor is its lower bound, unless that is far below 0. Then it is the allowed flow
/// nearest to 0, and the arc can change in both directions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Anchors {
    far_below: f64,
}

impl Anchors {
    pub fn of(network: &Network) -> Self {
        let supply = network.supply.iter().fold(0.0, |largest: f64, supply| largest.max(supply.abs()));
        let forced = network.lower.iter().zip(&network.upper).map(|(lower, upper)| lower.max(-upper));
        let scale = forced.fold(supply, f64::max);
        Self { far_below: -MAX_DEPTH_IN_SUPPLIES * if scale > 0.0 { scale } else { 1.0 } }
    }

    #[inline]
    pub fn at(self, (lower, upper): (f64, f64)) -> f64 {
        if lower < self.far_below { upper.min(0.0) } else { lower }
    }
}

/// Many small amounts can miss their balance by more round-off than the largest may take up. Each then takes its share.
fn evened(supply: &[f64]) -> Cow<'_, [f64]> {
    let (total, largest) =
        supply.iter().fold((0.0, 0.0_f64), |(total, most), own| (total + own.abs(), most.max(own.abs())));
    let miss = if WRITTEN_ERROR * total > BALANCE_TOLERANCE * largest { Sum::of(supply.iter().copied()) } else { 0.0 };
    if miss.fract() == 0.0 || miss.abs() <= BALANCE_TOLERANCE * largest || miss.abs() > WRITTEN_ERROR * total {
        return supply.into();
    }
    supply.iter().map(|own| own - own.abs() * (miss / total)).collect()
}

/// What each node still has to ship once every arc carries `flow(arc)`.
pub(super) fn remaining_supply(network: &Network, flow: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut carried = (0..network.arc_count()).map(|arc| (arc, flow(arc))).filter(|&(_, flow)| flow != 0.0).peekable();
    if carried.peek().is_none() {
        return evened(&network.supply).into();
    }
    let mut supply: Vec<Sum> = evened(&network.supply).iter().map(|&supply| supply.into()).collect();
    for (arc, flow) in carried {
        let (tail, head) = network.ends(arc);
        if tail != head {
            supply[tail] += -flow;
            supply[head] += flow;
        }
    }
    supply.iter().map(|sum| sum.value()).collect()
}
