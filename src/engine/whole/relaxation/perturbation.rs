//! Ties in the ratio test, broken by a second, random cost that counts only among variables whose reduced cost is 0.
//!
//! Each degenerate pivot then raises that cost's value, so no basis returns. Assignments have such ties by the thousand.

use fastrand::Rng;

use super::state::Entering;

/// A variable that could enter without raising the value.
pub(super) struct Tie {
    pub entering: Entering,
    /// A link's number, or a logical variable's after those.
    pub variable: usize,
    /// What a unit of its move adds to the variable that leaves.
    pub effect: f64,
    /// Whether it can move both ways, and so must cost nothing.
    pub is_free: bool,
}

pub(super) struct Perturbation {
    /// Of the last ratio test.
    pub ties: Vec<Tie>,
    /// Each variable's reduced cost in the way that it can move, and the run of degenerate pivots that this is of.
    costs: Vec<(f64, u64)>,
    run: u64,
    random: Rng,
}

impl Perturbation {
    pub fn new(variables: usize) -> Self {
        Self { ties: Vec::new(), costs: vec![(0.0, 0); variables], run: 1, random: Rng::with_seed(0) }
    }

    /// Has the costs drawn anew, as they must be once other variables tie.
    pub fn reset(&mut self) {
        self.run += 1;
    }

    /// The tie that moves the variable `leaving` most cheaply, up if it `rises`. The costs become those of the new basis.
    pub fn choose(&mut self, leaving: usize, rises: bool) -> Option<Entering> {
        let (direction, mut best) = (if rises { 1.0 } else { -1.0 }, (f64::INFINITY, None));
        for tie in &self.ties {
            let own = &mut self.costs[tie.variable];
            if own.1 != self.run {
                *own = (if tie.is_free { 0.0 } else { 1.0 + self.random.f64() }, self.run);
            }
            let gain = direction * tie.effect;
            if gain > 0.0 && own.0 < best.0 * gain {
                best = (own.0 / gain, Some(tie.entering));
            }
        }
        let (ratio, entering) = (best.0, best.1?);
        for tie in &self.ties {
            let own = &mut self.costs[tie.variable].0;
            *own = (*own - ratio * direction * tie.effect).max(0.0);
        }
        self.costs[leaving] = (ratio, if ratio > 0.0 { self.run } else { 0 });
        Some(entering)
    }
}
