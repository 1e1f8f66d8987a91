//! What branching on a flow has raised the bound by so far, as a guide to the next branch.

use rustc_hash::FxHashMap;

use super::simplex::Flow;

/// A branch counts as raising the bound by at least this share of the mean, so that a product of two still tells.
const MIN_RISE: f64 = 1e-6;

/// For each flow, and with `None` for all, the sum and the number of the rises for a unit down and up.
#[derive(Default)]
pub(super) struct Pseudocosts(FxHashMap<Option<Flow>, [(f64, f64); 2]>);

impl Pseudocosts {
    pub fn record(&mut self, flow: Flow, is_up: bool, rise_per_unit: f64) {
        for key in [None, Some(flow)] {
            let (sum, count) = &mut self.0.entry(key).or_default()[usize::from(is_up)];
            (*sum, *count) = (*sum + rise_per_unit, *count + 1.0);
        }
    }

    /// Scores a flow and its amount by the product of the rises that its two branches promise.
    pub fn scorer(&self) -> impl Fn(Flow, f64) -> f64 {
        let mean = [0, 1].map(|side| self.rise(None, side).filter(|&rise| rise > 0.0).unwrap_or(1.0));
        move |flow, amount| {
            let estimate = |side: usize| self.rise(Some(flow), side).unwrap_or(mean[side]).max(MIN_RISE * mean[side]);
            estimate(0) * amount.fract() * estimate(1) * (1.0 - amount.fract())
        }
    }

    fn rise(&self, key: Option<Flow>, side: usize) -> Option<f64> {
        self.0.get(&key).map(|own| own[side].0 / own[side].1).filter(|rise| !rise.is_nan())
    }
}
