//! When to narrow, and how far, judged from a sample of the arcs.

use crate::engine::ipm::handover::TELLING_FALL;
use crate::engine::ipm::iterate::Iterate;
use crate::engine::ipm::measure::Measure;
use crate::math::linalg::vector::dot;

/// Below this many arcs, an iteration takes too little time to be worth saving.
const LEAST_ARCS: usize = 2000;
const SAMPLE: usize = 2048;

/// The gap, as a share of the weighted objectives, from which the reduced costs tell which arcs matter.
/// On the benchmark's networks, the optimum then uses none or a handful of the arcs left out.
const SETTLED_GAP: f64 = 0.3;

/// A narrowed problem narrows again once μ has fallen by this factor.
const AGAIN_AFTER: f64 = 20.0;

/// The share of the arcs to keep. Less cuts paths that are needed, and more is not worth a new start.
const LEAST_KEPT: f64 = 0.25;
const MOST_KEPT: f64 = 0.5;

/// The arcs kept for each that seems to lie between its bounds.
const KEPT_PER_BASIC: f64 = 1.5;

pub struct Timing {
    /// No narrowing above this μ.
    ceiling: f64,
    /// Seeded random arcs, drawn at the first look.
    sample: Vec<usize>,
    /// μ and the sample's θ, for each iteration so far.
    history: Vec<(f64, Vec<f32>)>,
}

impl Timing {
    /// For the problem that is left by narrowing at `mu`, which is infinite for the original problem.
    pub fn after(mu: f64) -> Self {
        Self { ceiling: mu / AGAIN_AFTER, sample: Vec::new(), history: Vec::new() }
    }

    /// The [`margin`](crate::engine::ipm::part::Part::margin) above which arcs can be left out, if it is time.
    pub fn threshold(&mut self, iterate: &Iterate, measure: &Measure) -> Option<f32> {
        let arcs = iterate.problem.arcs();
        if arcs < LEAST_ARCS {
            return None;
        }
        let mut random = fastrand::Rng::with_seed(0);
        self.sample.resize_with(SAMPLE, || random.usize(..arcs));
        let sample = &self.sample;
        self.history.push((measure.mu, sample.iter().map(|&arc| measure.theta[arc]).collect()));
        let weights = iterate.weights();
        let size = dot(&weights, &measure.values).abs();
        if measure.mu > self.ceiling || measure.gap > SETTLED_GAP * size {
            return None;
        }
        // As μ falls, θ falls with it on an arc at a bound, and rises on an arc in between.
        let (_, earlier) = self.history.iter().rev().find(|(mu, _)| *mu >= TELLING_FALL * measure.mu)?;
        let between = sample.iter().zip(earlier).filter(|&(&arc, &earlier)| measure.theta[arc] > earlier).count();
        let share = (KEPT_PER_BASIC * between as f64 / SAMPLE as f64).max(LEAST_KEPT);
        if share > MOST_KEPT {
            return None;
        }
        let margin = |&arc: &usize| {
            let (part, index) = iterate.locate(arc);
            part.margin(index, iterate.reduced(arc, (part, index), &weights))
        };
        let mut margins: Vec<f32> = sample.iter().map(margin).collect();
        let threshold = *margins.select_nth_unstable_by((share * SAMPLE as f64) as usize, f32::total_cmp).1;
        (threshold > 0.0).then_some(threshold)
    }
}
