//! When pivots become the faster way on, judged from a sample of the arcs.
//!
//! As μ falls, θ falls with it on an arc that ends at a bound, and rises as fast on one that ends between its bounds. An
//! arc whose θ does neither is still in doubt, and costs crossover about a pivot.

use super::measure::Measure;

const SAMPLE: usize = 4096;

/// Two iterations are compared if μ fell by this factor between them.
pub const TELLING_FALL: f64 = 3.0;

/// The pivots that take as long as an iteration, for each root of the arcs.
const PIVOTS_AN_ITERATION: f64 = 8.0;

pub struct Handover {
    arcs: usize,
    /// The arcs in doubt that are worth no further iteration.
    most_in_doubt: f64,
    sample: Vec<usize>,
    /// μ and the sample's θ, for each iteration so far.
    history: Vec<(f64, Vec<f32>)>,
}

impl Handover {
    /// For a problem of `arcs` that was narrowed from one of `original`.
    pub fn new(arcs: usize, original: usize) -> Self {
        // An iteration takes time in proportion to the arcs, and a pivot to the root of all of them.
        let most_in_doubt = PIVOTS_AN_ITERATION * arcs as f64 / (original as f64).sqrt();
        let mut random = fastrand::Rng::with_seed(0);
        let sample = (0..SAMPLE.min(arcs)).map(|arc| if arcs > SAMPLE { random.usize(..arcs) } else { arc }).collect();
        Self { arcs, most_in_doubt, sample, history: Vec::new() }
    }

    /// Takes note of an iteration, and says whether few enough arcs are in doubt after it.
    pub fn is_due(&mut self, measure: &Measure) -> bool {
        let theta: Vec<f32> = self.sample.iter().map(|&arc| measure.theta[arc]).collect();
        let earlier = self.history.iter().rev().find(|(mu, _)| *mu >= TELLING_FALL * measure.mu);
        let in_doubt = earlier.map(|(mu, earlier)| {
            let clear = (mu / measure.mu).sqrt() as f32;
            let unclear = theta.iter().zip(earlier).filter(|&(&now, &then)| now < clear * then && then < clear * now);
            (unclear.count() * self.arcs) as f64 / theta.len() as f64
        });
        self.history.push((measure.mu, theta));
        in_doubt.is_some_and(|count| count <= self.most_in_doubt)
    }
}
