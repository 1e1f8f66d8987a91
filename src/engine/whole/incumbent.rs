//! The best whole flow so far, and the cutoff that it sets for the search.

use super::relaxation::{End, Relaxation, UNLIMITED};
use super::root::{Changes, Root};
use super::search::{CutoffGap, Target};
use crate::control::{Control, StopReason};
use crate::math::lp::Program;

/// The values bound each other by turns, which may converge slowly, so it ends after this many rounds.
const MAX_PROPAGATION_ROUNDS: usize = 100;
/// A search has taken long once its pivots have handled this many entries: about a second's work, on a network of up to
/// `SMALL_NETWORK_ARCS` arcs. A larger one gets less, down to so many an arc, which is less work than its continuous solve.
const LONG_SEARCH_WORK: usize = 100_000_000;
const SMALL_NETWORK_ARCS: usize = 10_000;
const MIN_WORK_PER_ARC: usize = 100;
/// In a core of this many entries, each takes twice as long as in a small one.
const CACHED_ENTRIES: usize = 5000;

/// What is asked of a search. All of it is in the program's own unit.
pub(crate) struct Aim<'a> {
    /// The continuous optimum, and the multipliers of its rows.
    pub bound: f64,
    pub multipliers: &'a [f64],
    /// The most by which a flow can beat the root in its weighted sum.
    pub error: f64,
    /// The gap to reach, and the one that does once the search has taken long.
    pub gaps: [f64; 2],
    /// No flow whose value is above this is of interest.
    pub cutoff: f64,
    /// For each objective, how far a value may pass its limit: [`round_off`](super::Lattice::round_off) at its size.
    pub slack: &'a [f64],
    /// What a gap is a share of, for reports.
    pub size: f64,
}

pub(super) struct Incumbent<'a> {
    pub root: &'a Root<'a>,
    /// In the lattice's units, counting from the root's flow.
    pub program: Program,
    pub limits: Vec<f64>,
    pub value: f64,
    pub found: Option<Changes>,
    pub gap: f64,
    /// The work that is left until the gap widens to `wide_gap`.
    work_left: usize,
    wide_gap: f64,
    /// The pivots that are left for this pass.
    pub pivots_left: usize,
    error: f64,
    /// The most of each value, and the cutoff that this was found for.
    caps: Vec<f64>,
    capped_at: f64,
    /// What no flow is below, and the most that this pass looks for.
    pub bound: f64,
    pub ceiling: f64,
}

impl<'a> Incumbent<'a> {
    /// The root's flow, if it meets the limits and beats `value`.
    pub fn new(root: &'a Root<'a>, program: Program, limits: Vec<f64>, value: f64, aim: &Aim<'_>) -> Self {
        let mut incumbent = Self {
            root,
            program,
            limits,
            value,
            found: None,
            gap: aim.gaps[0],
            work_left: (LONG_SEARCH_WORK / root.problem.arcs().max(SMALL_NETWORK_ARCS) * SMALL_NETWORK_ARCS)
                .max(MIN_WORK_PER_ARC * root.problem.arcs()),
            wide_gap: aim.gaps[1],
            pivots_left: 0,
            error: aim.error,
            caps: Vec::new(),
            capped_at: f64::NAN,
            bound: aim.bound,
            ceiling: aim.bound,
        };
        let origin = vec![0.0; root.values.len()];
        if incumbent.wants(&origin) {
            (incumbent.value, incumbent.found) = (incumbent.program.value(&origin), Some(Changes::new()));
        }
        incumbent
    }

    fn wants(&self, values: &[f64]) -> bool {
        self.program.value(values) < self.value && values.iter().zip(&self.limits).all(|(value, limit)| value <= limit)
    }

    fn cutoff(&self) -> f64 {
        self.ceiling.min(self.value - self.gap)
    }

    pub fn is_proved(&self) -> bool {
        self.value - self.gap <= self.bound
    }

    /// Counts pivots on a core of this width, and gives the relaxation's cutoff after it.
    fn spend(&mut self, pivots: usize, width: usize) -> f64 {
        self.work_left = self.work_left.saturating_sub(pivots * width * (1 + width / CACHED_ENTRIES));
        self.pivots_left = self.pivots_left.saturating_sub(pivots);
        if self.work_left == 0 {
            self.gap = self.wide_gap;
        }
        if self.has_enough() { f64::NEG_INFINITY } else { self.cutoff() - self.program.offset }
    }

    /// The most of each value in a flow whose own value is within `cutoff`, rounded down to the objective's unit.
    ///
    /// The program rises with every value, and no flow beats the root's weighted sum. So the least of the others bound the
    /// most of each, and their most bound its least.
    fn most(&self, cutoff: f64) -> Vec<f64> {
        let (program, weights) = (&self.program, self.root.scaled_weights());
        let (mut least, mut most) = (vec![-UNLIMITED; weights.len()], self.limits.clone());
        let others = |k: usize, weights: &[f64], values: &[f64]| -> f64 {
            (0..values.len())
                .filter(|&other| other != k && weights[other] > 0.0)
                .map(|other| weights[other] * values[other])
                .sum()
        };
        let mut unchanged = 0;
        for k in (0..MAX_PROPAGATION_ROUNDS).flat_map(|_| 0..weights.len()) {
            let before = (least[k], most[k]);
            let gap = cutoff - program.offset - others(k, &program.linear, &least);
            let by_rows = program
                .rows
                .iter()
                .filter(|row| row.objective == k)
                .map(|row| (gap + row.bound) / (row.scale + program.linear[k]));
            let alone = (program.rows.is_empty() && program.linear[k] > 0.0).then(|| gap / program.linear[k]);
            most[k] = by_rows.chain(alone).fold(most[k], f64::min);
            most[k] = if self.root.lattice.is_whole[k] { most[k].floor() } else { most[k] };
            if weights[k] > 0.0 {
                least[k] = least[k].max((-self.error - others(k, &weights, &most)) / weights[k]);
            }
            unchanged = if before == (least[k], most[k]) { unchanged + 1 } else { 0 };
            if least[k] > most[k] || unchanged == weights.len() {
                break;
            }
        }
        most
    }

    /// `most` at the present cutoff.
    fn caps(&mut self) -> &[f64] {
        if self.capped_at != self.cutoff() {
            (self.caps, self.capped_at) = (self.most(self.cutoff()), self.cutoff());
        }
        &self.caps
    }

    /// The most reduced cost that a flow within the cutoff can have, as far as the objectives' units tell.
    pub fn height(&mut self) -> f64 {
        let terms = self.root.scaled_weights().into_iter().zip(self.caps()).filter(|(weight, _)| *weight > 0.0);
        terms.map(|(weight, most)| weight * most).sum::<f64>() + self.error
    }
}

impl Target for Incumbent<'_> {
    type Open = ();

    fn examine(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        (): &mut (),
        control: &Control,
    ) -> Result<Option<CutoffGap>, StopReason> {
        relaxation.cap(self.caps());
        let width = relaxation.width();
        if relaxation.solve(self.cutoff() - self.program.offset, control, |pivots| Some(self.spend(pivots, width)))?
            != End::Optimal
        {
            return Ok(None);
        }
        relaxation.round(self, Self::wants, |own, values, changes| {
            (own.value, own.found) = (own.program.value(values), Some(changes))
        });
        Ok(Some(self.cutoff() - self.program.offset - relaxation.value)
            .filter(|&gap| gap >= 0.0)
            .map(|gap| CutoffGap { solved: gap, any: gap }))
    }

    fn rest((): &()) -> Option<()> {
        None
    }

    fn bytes(&self) -> usize {
        self.found.as_deref().map_or(0, size_of_val)
    }

    fn open_bytes((): &()) -> usize {
        0
    }

    fn has_enough(&self) -> bool {
        self.is_proved() || self.pivots_left == 0
    }
}
