//! Mehrotra's predictor and corrector, and then Gondzio's centrality correctors, for any interior point method.
//!
//! The predictor aims at a gap of 0. If its steps would leave a share `ρ` of the gap, the corrector aims at `σ = ρ³` of
//! it. Each centrality corrector then pulls in the products that would cut a longer step short, and is kept if it helps.

use super::pair::{DirectionKind, Reach};
use crate::control::StopReason;

/// A point with its factored Newton equations, and one current direction.
pub trait Directions {
    /// Replaces the direction by one that builds on it. `centring` is σ, which is 0 only for the predictor.
    fn find(&mut self, kind: DirectionKind, centring: f64) -> Result<Reach, StopReason>;
    /// Returns to the direction before the last centrality corrector.
    fn undo(&mut self);
    /// The primal and dual step lengths by which a direction is judged.
    fn lengths(&self, reach: &Reach) -> [f64; 2];
}

/// A method's own tuning.
#[derive(Clone, Copy)]
pub struct Rule {
    /// The range of σ. Where they cross, the least holds.
    pub least_centring: f64,
    pub most_centring: f64,
    /// The largest second-order term of the corrector, in units of μ.
    pub most_correction: f64,
    pub correctors: usize,
    /// Steps this long need no first centrality corrector, and no further one: it would cost more than it saves.
    pub long_enough: [f64; 2],
    /// A centrality corrector aims for steps of `trial_factor × length + trial_increase`.
    pub trial_factor: f64,
    pub trial_increase: f64,
    /// It aims for products within this factor of σμ, or if `centres_on_trial`, of their mean after those steps.
    pub spread: f64,
    pub centres_on_trial: bool,
    /// It is kept if it lengthens the steps by more than this factor.
    pub least_gain: f64,
}

impl Rule {
    /// Leaves the iteration's direction as the current one.
    pub fn choose(&self, directions: &mut impl Directions) -> Result<Reach, StopReason> {
        let predicted = directions.find(DirectionKind::Centring(0.0), 0.0)?;
        let remaining = predicted.remaining(directions.lengths(&predicted));
        let centring = remaining.powi(3).min(self.most_centring).max(self.least_centring);
        let corrector = DirectionKind::Mehrotra { product: centring, most_correction: self.most_correction };
        let mut reach = directions.find(corrector, centring)?;

        for corrector in 0..self.correctors {
            let before = directions.lengths(&reach);
            if before[0].min(before[1]) >= self.long_enough[corrector.min(1)] {
                break;
            }
            let [primal, dual] = before.map(|length| (self.trial_factor * length + self.trial_increase).min(1.0));
            let mean = if self.centres_on_trial { reach.remaining([primal, dual]).max(centring) } else { centring };
            let kind = DirectionKind::Gondzio { primal, dual, low: mean / self.spread, high: mean * self.spread };
            let corrected = directions.find(kind, centring)?;
            let after = directions.lengths(&corrected);
            if !corrected.is_finite() || after[0] + after[1] <= self.least_gain * (before[0] + before[1]) {
                directions.undo();
                break;
            }
            reach = corrected;
        }
        Ok(reach)
    }
}
