//! How fast the gap falls, and so where the next master starts and how far it is solved.

/// A master starts at this multiple of the gap that is left. It is solved to the other, or to that of the gap asked for.
const START_FACTOR: f64 = 1.5;
const TARGET_FACTOR: f64 = 0.2;
/// The last rounds begin within this multiple of the gap asked for.
const LAST_ROUNDS_GAP: f64 = 100.0;
/// A master of the last rounds that multiplies the gap by this began too near its bounds. Later ones start from the gap
/// that it left.
const SETBACK_FACTOR: f64 = 10.0;
/// A round is slow unless the gap has fallen to this share since the last one that was not.
const PROGRESS_SHARE: f64 = 0.5;
/// After this many slow rounds in a row: a projection is tried early, and no route leaves the master.
const ROUNDS_TO_PROJECT: usize = 2;
const ROUNDS_TO_KEEP_ROUTES: usize = 12;
/// The run has stalled after this many rounds in which the gap did not fall to this share. A pair gains one route a round,
/// so one that draws on hundreds of supplies closes the gap slowly.
const ROUNDS_TO_STALL: usize = 100;
const STALL_SHARE: f64 = 0.99;
/// After a slow round that changed nothing, the target shrinks by this factor. Below the other, the run has stalled.
const TIGHTENING: f64 = 0.3;
const MOST_TIGHTENING: f64 = 1e-6;

pub(super) struct Pace {
    gap: f64,
    /// The gap when it last fell to [`PROGRESS_SHARE`], and the rounds since.
    slow: (f64, usize),
    /// The same for [`STALL_SHARE`].
    stalled: (f64, usize),
    tightening: f64,
    least_start: f64,
}

impl Pace {
    pub fn new() -> Self {
        let none = (f64::INFINITY, 0);
        Self { gap: f64::INFINITY, slow: none, stalled: none, tightening: 1.0, least_start: 0.0 }
    }

    /// Takes note of a round that left `gap` where `allowed` is asked for. It may have raised a penalty, and may have added
    /// routes or rows.
    pub fn record(&mut self, gap: f64, allowed: f64, has_raised: bool, has_added: bool) {
        if self.gap < LAST_ROUNDS_GAP * allowed && gap > SETBACK_FACTOR * self.gap {
            self.least_start = self.least_start.max(gap);
        }
        self.gap = gap;
        for (since, share) in [(&mut self.slow, PROGRESS_SHARE), (&mut self.stalled, STALL_SHARE)] {
            *since = if gap < share * since.0 || has_raised { (gap, 0) } else { (since.0, since.1 + 1) };
        }
        self.tightening = if has_added || self.slow.1 == 0 { 1.0 } else { TIGHTENING * self.tightening };
    }

    pub fn has_stalled(&self) -> bool {
        self.stalled.1 > ROUNDS_TO_STALL || self.tightening < MOST_TIGHTENING || !self.gap.is_finite()
    }

    pub fn drops_routes(&self) -> bool {
        self.slow.1 < ROUNDS_TO_KEEP_ROUTES
    }

    /// The gap from which to project. Where round-off slows the last rounds, the projection may close it.
    pub fn projection_gap(&self, allowed: f64, has_added: bool) -> f64 {
        if self.slow.1 >= ROUNDS_TO_PROJECT && !has_added { LAST_ROUNDS_GAP * allowed } else { allowed }
    }

    pub fn start(&self) -> f64 {
        (START_FACTOR * self.gap).max(self.least_start)
    }

    pub fn target(&self) -> f64 {
        self.tightening * TARGET_FACTOR * self.gap
    }
}
