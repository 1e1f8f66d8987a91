//! Every nondominated point between two neighbouring corners of the convex front of two objectives.
//!
//! The points found so far form a staircase. A further point must lie at or below one of its *notches*: the outer corner
//! between two neighbours, less a step in each objective. A node of the search carries the notches that it may still reach.

use super::core::Core;
use super::relaxation::{End, Relaxation};
use super::search::{Effort, Quarry, Room};
use super::{Changes, Root};
use crate::control::{Control, StopReason};
use crate::lp::Row;

/// The first threshold is this share of the triangle's height.
const FIRST_SHARE: f64 = 1.0 / 1024.0;
/// The notches that share one search tree.
const GROUP: usize = 128;

/// The part of the front to search, in the objectives' own units.
pub(crate) struct Segment {
    /// The corner that is better in the first objective, and then the other.
    pub ends: [[f64; 2]; 2],
    pub limits: [f64; 2],
    /// The least differences that count.
    pub steps: [f64; 2],
}

/// In the lattice's units, counting from the root's flow.
pub(crate) struct Stair {
    values: [f64; 2],
    pub changes: Changes,
}

struct Staircase {
    /// In rising order of the first objective, between the two ends.
    stairs: Vec<Stair>,
    weights: [f64; 2],
    limits: [f64; 2],
    steps: [f64; 2],
    /// Every point up to this height is known.
    settled: f64,
    /// A height below this is round-off.
    noise: f64,
}

impl Staircase {
    fn height(&self, values: [f64; 2]) -> f64 {
        self.weights[0] * values[0] + self.weights[1] * values[1]
    }

    /// The number of stairs that are no worse than `values` in the first objective.
    fn before(&self, values: &[f64]) -> usize {
        self.stairs.partition_point(|stair| stair.values[0] < values[0] + 0.5 * self.steps[0])
    }

    fn is_dominated(&self, values: &[f64]) -> bool {
        self.before(values)
            .checked_sub(1)
            .is_none_or(|last| self.stairs[last].values[1] < values[1] + 0.5 * self.steps[1])
    }

    fn wants(&self, values: &[f64]) -> bool {
        !self.is_dominated(values) && self.before(values) < self.stairs.len()
    }

    fn insert(&mut self, values: &[f64], changes: Changes) {
        let first = self.stairs.partition_point(|stair| stair.values[0] < values[0] - 0.5 * self.steps[0]).max(1);
        let beaten = self.stairs[first..self.stairs.len() - 1]
            .iter()
            .take_while(|stair| stair.values[1] > values[1] - 0.5 * self.steps[1]);
        self.stairs.splice(first..first + beaten.count(), [Stair { values: [values[0], values[1]], changes }]);
    }

    /// The notches at or below `within` that are not settled.
    fn notches(&self, within: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
        let first =
            self.stairs.partition_point(|stair| stair.values[1] > within[1] + 0.5 * self.steps[1]).saturating_sub(1);
        let pairs = self.stairs[first..].windows(2).take(self.before(&within).saturating_sub(first));
        let notch = move |pair: &[Stair]| [0, 1].map(|k| (pair[1 - k].values[k] - self.steps[k]).min(within[k]));
        pairs.map(notch).filter(|&notch| self.height(notch) > self.settled)
    }
}

impl Quarry for Staircase {
    type Open = Vec<[f64; 2]>;

    fn examine(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        open: &mut Self::Open,
        control: &Control,
    ) -> Result<Option<Room>, StopReason> {
        while let Some(&notch) = open.last() {
            if self.is_dominated(&notch) {
                open.pop();
                open.extend(self.notches(notch).filter(|lower| !self.is_dominated(lower)));
                continue;
            }
            (0..2).for_each(|k| relaxation.bounds[k] = 2.0 * self.weights[k] * notch[k]);
            let end = relaxation.solve(self.noise, control, |_| None)?;
            if end == End::Infeasible {
                break;
            }
            // No flow under this node is below the line that the prices draw.
            let (prices, noise, value) = ([relaxation.prices[0], relaxation.prices[1]], self.noise, relaxation.value);
            let room = |other: &[f64; 2]| {
                prices[0] * (other[0] - notch[0]) + prices[1] * (other[1] - notch[1]) + noise - value
            };
            open.retain(|other| room(other) >= 0.0);
            if end == End::Optimal {
                relaxation.round(self, Self::wants, Self::insert);
                if !self.is_dominated(&notch) {
                    return Ok(open.iter().map(room).reduce(f64::max).map(|any| Room { own: noise - value, any }));
                }
            }
        }
        Ok(None)
    }

    fn rest(open: &Self::Open) -> Option<Self::Open> {
        (open.len() > 1).then(|| open[..open.len() - 1].to_vec())
    }
}

impl Segment {
    /// The nondominated points strictly between the ends, in order, some of which may pass a limit. `root` is optimal for
    /// the weights under which the ends tie. After a stop, they are only those that are proved.
    pub fn search(&self, root: &Root<'_>, effort: &mut Effort<'_>) -> (Vec<Stair>, Option<StopReason>) {
        let lattice = root.lattice;
        let place = |values: [f64; 2]| [0, 1].map(|k| lattice.scaled(k, values[k] - root.values[k]));
        let weights = [0, 1].map(|k| root.scaled_weights()[k]);
        let steps = [0, 1].map(|k| lattice.scaled(k, self.steps[k]));
        let noise = 1e-4 * (weights[0] * steps[0]).min(weights[1] * steps[1]);
        let limit = |k: usize| {
            let most = (self.limits[k] - root.values[k]) * lattice.multiples[k];
            if lattice.is_whole[k] { most.floor() } else { most }
        };
        let stairs = self.ends.iter().map(|&end| Stair { values: place(end), changes: Changes::new() }).collect();
        let mut staircase = Staircase { stairs, weights, limits: [limit(0), limit(1)], steps, settled: -noise, noise };
        let stop = deepen(&mut staircase, root, effort).err();
        let mut stairs = std::mem::take(&mut staircase.stairs);
        stairs.pop();
        stairs.remove(0);
        stairs.retain(|stair| stop.is_none() || staircase.height(stair.values) <= staircase.settled);
        (stairs, stop)
    }
}

/// Searches ever larger cores, until one holds every flow that could reach a notch.
fn deepen(staircase: &mut Staircase, root: &Root<'_>, effort: &mut Effort<'_>) -> Result<(), StopReason> {
    // Each row has twice its objective's weight, and half of the multipliers.
    let minimax =
        [0, 1].map(|k| (Row { objective: k, scale: 2.0 * staircase.weights[k], bound: 0.0, minimax: true }, 0.5));
    let mut threshold = 0.0_f64;
    loop {
        let notches: Vec<[f64; 2]> = staircase.notches(staircase.limits).collect();
        let Some(highest) = notches.iter().map(|&notch| staircase.height(notch) + staircase.noise).reduce(f64::max)
        else {
            return Ok(());
        };
        threshold = (2.0 * threshold).max(FIRST_SHARE * highest).min(highest);
        let core = Core::new(root, threshold, effort.control)?;
        let mut relaxation = Relaxation::new(&core, root, &[0.0; 2], &minimax, &[f64::INFINITY; 2]);
        let (mut start, before) = (relaxation.state.clone(), effort.nodes);
        for group in notches.chunks(GROUP) {
            // The next group starts from this one's first optimum.
            relaxation.state = start;
            (0..2).for_each(|k| relaxation.bounds[k] = 2.0 * staircase.weights[k] * group[group.len() - 1][k]);
            relaxation.solve(staircase.noise, effort.control, |_| None)?;
            start = relaxation.state.clone();
            effort.search(&mut relaxation, staircase, group.into())?;
        }
        log::debug!(
            "core at {:.2} of the height: {} links, {} notches, {} nodes of search",
            threshold / highest,
            core.links.len(),
            notches.len(),
            effort.nodes - before
        );
        staircase.settled = threshold;
    }
}
