//! The best whole flow so far, and the cutoff that it sets for the search.

use super::relaxation::{End, Relaxation};
use super::search::{Quarry, Room};
use super::{Aim, Changes, Root};
use crate::control::{Control, StopReason};
use crate::math::lp::Program;

/// Of bounding the values by each other.
const MOST_ROUNDS: usize = 100;
/// A search has taken long once its pivots have handled this many entries: about a second's work, on a network of up to
/// `SMALL` arcs. A larger one gets less, down to so many an arc, which is less work than its continuous solve.
const PATIENCE: usize = 100_000_000;
const SMALL: usize = 10_000;
const PATIENCE_PER_ARC: usize = 100;
/// In a core of this many entries, each takes twice as long as in a small one.
const CACHED: usize = 5000;

pub(super) struct Incumbent<'a> {
    pub root: &'a Root<'a>,
    /// In the lattice's units, counting from the root's flow.
    pub program: Program,
    pub limits: Vec<f64>,
    pub value: f64,
    pub found: Option<Changes>,
    pub gap: f64,
    /// The work that is left until the gap widens to `wide_gap`.
    patience: usize,
    wide_gap: f64,
    /// The pivots that are left for this pass.
    pub allowance: usize,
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
            patience: (PATIENCE / root.problem.arcs().max(SMALL) * SMALL).max(PATIENCE_PER_ARC * root.problem.arcs()),
            wide_gap: aim.gaps[1],
            allowance: 0,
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
        self.patience = self.patience.saturating_sub(pivots * width * (1 + width / CACHED));
        self.allowance = self.allowance.saturating_sub(pivots);
        if self.patience == 0 {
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
        let (mut least, mut most) = (vec![-1e100; weights.len()], self.limits.clone());
        let others = |k: usize, weights: &[f64], values: &[f64]| -> f64 {
            (0..values.len())
                .filter(|&other| other != k && weights[other] > 0.0)
                .map(|other| weights[other] * values[other])
                .sum()
        };
        let mut unchanged = 0;
        for k in (0..MOST_ROUNDS).flat_map(|_| 0..weights.len()) {
            let before = (least[k], most[k]);
            let room = cutoff - program.offset - others(k, &program.linear, &least);
            let by_rows = program
                .rows
                .iter()
                .filter(|row| row.objective == k)
                .map(|row| (room + row.bound) / (row.scale + program.linear[k]));
            let alone = (program.rows.is_empty() && program.linear[k] > 0.0).then(|| room / program.linear[k]);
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

impl Quarry for Incumbent<'_> {
    type Open = ();

    fn examine(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        (): &mut (),
        control: &Control,
    ) -> Result<Option<Room>, StopReason> {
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
            .filter(|&room| room >= 0.0)
            .map(|room| Room { own: room, any: room }))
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
        self.is_proved() || self.allowance == 0
    }
}
