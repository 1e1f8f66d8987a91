//! Choosing an iteration's direction and its step lengths.

use super::direction::{Newton, Request};
use super::iterate::Direction;
use super::pair::{DirectionKind, Reach};
use crate::control::StopReason;
use crate::data::settings::{Ipm, Step};

/// The range of σ. Below it, the last iterations outrun the accuracy of the solves.
const LEAST_CENTRING: f64 = 1e-3;
const MOST_CENTRING: f64 = 0.9;

/// Far from the optimum, a step that goes further towards the boundary than this blocks the next.
const CAUTIOUS_SHARE: f64 = 0.95;

/// A centrality corrector aims for steps this much longer, with products within this factor of their mean.
const WIDEN_BY: f64 = 0.3;
const SPREAD: f64 = 3.0;

/// Steps this long need no first corrector, and no further one: it would cost more than it saves.
const LONG_ENOUGH: [f64; 2] = [0.8, 0.5];

/// Leaves the direction in `direction` and returns the primal and dual step lengths.
/// `spare` is room for centrality correctors; without it there are none.
pub fn choose(
    newton: &mut Newton,
    settings: &Ipm,
    tolerance: f64,
    least_centring: f64,
    direction: &mut Direction,
    spare: Option<&mut Direction>,
) -> Result<[f64; 2], StopReason> {
    let factors = [settings.primal_step_factor, settings.dual_step_factor];
    let towards = |kind, centring| Request { kind, centring, tolerance, exact: true };
    if settings.step == Step::Plain {
        return Ok(newton
            .find(towards(DirectionKind::Centring(settings.centring), settings.centring), None, direction)?
            .steps(factors));
    }
    let lengths = |reach: &Reach| {
        let share = (1.0 - reach.remaining(reach.steps(factors))).max(CAUTIOUS_SHARE);
        reach.steps(factors.map(|factor| factor.min(share)))
    };

    let predictor = Request { exact: false, ..towards(DirectionKind::Centring(0.0), 0.0) };
    let predicted = newton.find(predictor, None, direction)?;
    let centring =
        predicted.remaining(lengths(&predicted)).powi(3).max(least_centring).clamp(LEAST_CENTRING, MOST_CENTRING);
    let mut reach = newton.find(towards(DirectionKind::Mehrotra(centring), centring), None, direction)?;

    let Some(spare) = spare else { return Ok(lengths(&reach)) };
    for corrector in 0..settings.correctors {
        let before = lengths(&reach);
        if before[0].min(before[1]) >= LONG_ENOUGH[corrector.min(1)] {
            break;
        }
        let [primal, dual] = before.map(|length| (length + WIDEN_BY).min(1.0));
        let mean = reach.remaining([primal, dual]).max(centring);
        let kind = DirectionKind::Gondzio { primal, dual, low: mean / SPREAD, high: mean * SPREAD };
        let widened = newton.find(towards(kind, centring), Some(direction), spare)?;
        let after = lengths(&widened);
        if after[0] + after[1] <= before[0] + before[1] {
            newton.iterate.swap_targets();
            break;
        }
        std::mem::swap(direction, spare);
        reach = widened;
    }
    Ok(lengths(&reach))
}
