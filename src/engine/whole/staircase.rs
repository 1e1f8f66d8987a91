//! Every nondominated point between two neighbouring corners of the convex front of two objectives.
//!
//! The points found so far form a staircase. A further point must lie at or below one of its *local upper bounds*: the
//! outer corner between two neighbours, less a step in each objective. A node of the search carries the bounds that it
//! may still reach.

use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use super::relaxation::{End, Relaxation};
use super::root::{Changes, Root};
use super::search::{CutoffGap, Effort, THRESHOLD_GROWTH, Target};
use crate::control::{Control, StopReason};
use crate::math::lp::Row;

/// The first threshold beyond the ties is this share of the triangle's height.
const FIRST_THRESHOLD_SHARE: f64 = 1.0 / 1024.0;
/// The local upper bounds that share one search tree.
const BOUNDS_PER_TREE: usize = 128;
/// A height below this share of the least step is round-off.
const HEIGHT_TOLERANCE: f64 = 1e-4;
/// What a point of a front takes in all its forms, besides the arcs that change.
pub(crate) const POINT_BYTES: usize = 400;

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

impl Stair {
    fn bytes(&self) -> usize {
        POINT_BYTES + 2 * size_of_val(&self.changes[..])
    }
}

struct Staircase {
    /// By the first objective. The two ends are among them.
    stairs: BTreeMap<OrderedFloat<f64>, Stair>,
    /// The first objective at each end.
    ends: [f64; 2],
    bytes: usize,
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

    /// The stairs that are no worse than `values` in the first objective, the nearest first.
    fn before(&self, values: &[f64]) -> impl Iterator<Item = &Stair> {
        self.stairs.range(..OrderedFloat(values[0] + 0.5 * self.steps[0])).rev().map(|entry| entry.1)
    }

    fn is_dominated(&self, values: &[f64]) -> bool {
        self.before(values).next().is_none_or(|last| last.values[1] < values[1] + 0.5 * self.steps[1])
    }

    fn wants(&self, values: &[f64]) -> bool {
        values[0] + 0.5 * self.steps[0] <= self.ends[1] && !self.is_dominated(values)
    }

    fn insert(&mut self, values: &[f64], changes: Changes) {
        let stair = Stair { values: [values[0], values[1]], changes };
        let inner =
            OrderedFloat((values[0] - 0.5 * self.steps[0]).max(self.ends[0].next_up()))..OrderedFloat(self.ends[1]);
        while let Some((&key, beaten)) = self.stairs.range(inner.clone()).next()
            && beaten.values[1] > values[1] - 0.5 * self.steps[1]
        {
            self.bytes -= beaten.bytes();
            self.stairs.remove(&key);
        }
        self.bytes += stair.bytes();
        self.stairs.insert(OrderedFloat(values[0]), stair);
    }

    /// The local upper bounds at or below `within` that are not settled, in rising order of the first objective.
    fn upper_bounds(&self, within: [f64; 2]) -> Vec<[f64; 2]> {
        let beyond = self.stairs.range(OrderedFloat(within[0] + 0.5 * self.steps[0])..).next();
        let mut stairs = beyond.map(|entry| entry.1).into_iter().chain(self.before(&within)).peekable();
        let mut bounds = Vec::new();
        while let Some(right) = stairs.next().filter(|right| right.values[1] <= within[1] + 0.5 * self.steps[1])
            && let Some(&left) = stairs.peek()
        {
            let bound = [0, 1].map(|k| ([right, left][k].values[k] - self.steps[k]).min(within[k]));
            bounds.extend((self.height(bound) > self.settled).then_some(bound));
        }
        bounds.reverse();
        bounds
    }
}

impl Target for Staircase {
    type Open = Vec<[f64; 2]>;

    fn examine(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        open: &mut Self::Open,
        control: &Control,
    ) -> Result<Option<CutoffGap>, StopReason> {
        while let Some(&bound) = open.last() {
            if self.is_dominated(&bound) {
                open.pop();
                open.extend(self.upper_bounds(bound).into_iter().filter(|lower| !self.is_dominated(lower)));
                continue;
            }
            let aim = [0, 1].map(|k| relaxation.reachable(k, bound[k]));
            (0..2).for_each(|k| relaxation.bounds[k] = 2.0 * self.weights[k] * aim[k]);
            let end = relaxation.solve(self.noise, control, |_| None)?;
            if end == End::Infeasible {
                break;
            }
            // No flow under this node is below the line that the prices draw.
            let (prices, noise, value) = ([relaxation.prices[0], relaxation.prices[1]], self.noise, relaxation.value);
            let gap = |relaxation: &Relaxation<'_>, other: &[f64; 2]| {
                (0..2).map(|k| prices[k] * (relaxation.reachable(k, other[k]) - aim[k])).sum::<f64>() + noise - value
            };
            open.retain(|other| gap(relaxation, other) >= 0.0);
            if end == End::Optimal {
                relaxation.round(self, Self::wants, Self::insert);
                if !self.is_dominated(&bound) {
                    let any = open.iter().map(|other| gap(relaxation, other)).reduce(f64::max);
                    return Ok(any.map(|any| CutoffGap { solved: noise - value, any }));
                }
            }
        }
        Ok(None)
    }

    fn rest(open: &Self::Open) -> Option<Self::Open> {
        (open.len() > 1).then(|| open[..open.len() - 1].to_vec())
    }

    fn bytes(&self) -> usize {
        self.bytes
    }

    fn open_bytes(open: &Self::Open) -> usize {
        size_of_val(&open[..])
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
        let noise = HEIGHT_TOLERANCE * (weights[0] * steps[0]).min(weights[1] * steps[1]);
        let ends = self.ends.map(place);
        let stairs = ends.map(|values| (OrderedFloat(values[0]), Stair { values, changes: Changes::new() })).into();
        let (ends, limits) = (ends.map(|end| end[0]), [0, 1].map(|k| root.limit(k, self.limits[k])));
        let mut staircase = Staircase { stairs, ends, bytes: 0, weights, limits, steps, settled: -noise, noise };
        let stop = deepen(&mut staircase, root, effort).err();
        let mut stairs = std::mem::take(&mut staircase.stairs);
        _ = (stairs.pop_first(), stairs.pop_last());
        // Nothing beats a point that is optimal for the weights.
        let is_proved =
            |stair: &Stair| stop.is_none() || staircase.height(stair.values) <= staircase.settled.max(noise);
        (stairs.into_values().filter(is_proved).collect(), stop)
    }
}

/// Searches ever larger cores, until one holds every flow that could reach a local upper bound.
fn deepen(staircase: &mut Staircase, root: &Root<'_>, effort: &mut Effort<'_>) -> Result<(), StopReason> {
    // Each row has twice its objective's weight, and half of the multipliers.
    let minimax =
        [0, 1].map(|k| (Row { objective: k, scale: 2.0 * staircase.weights[k], bound: 0.0, minimax: true }, 0.5));
    loop {
        let bounds = staircase.upper_bounds(staircase.limits);
        let Some(highest) = bounds.iter().map(|&bound| staircase.height(bound) + staircase.noise).reduce(f64::max)
        else {
            return Ok(());
        };
        // The ties alone come first. Their points are on the edge, and where they are many they leave only low bounds.
        let threshold = match staircase.settled < 0.0 {
            true => staircase.noise,
            false => (THRESHOLD_GROWTH * staircase.settled).max(FIRST_THRESHOLD_SHARE * highest).min(highest),
        };
        let core = effort.core(root, threshold, staircase.bytes)?;
        let mut relaxation = Relaxation::new(&core, root, &[0.0; 2], &minimax, &[f64::INFINITY; 2]);
        let (mut start, before) = (relaxation.state.clone(), effort.nodes);
        for group in bounds.chunks(BOUNDS_PER_TREE) {
            // The next group starts from this one's first optimum.
            relaxation.state = start;
            (0..2).for_each(|k| relaxation.bounds[k] = 2.0 * staircase.weights[k] * group[group.len() - 1][k]);
            relaxation.solve(staircase.noise, effort.control, |_| None)?;
            start = relaxation.state.clone();
            effort.search(&mut relaxation, staircase, group.into())?;
        }
        log::debug!(
            "core at {:.2} of the height: {} links, {} bounds, {} nodes of search",
            threshold / highest,
            core.links.len(),
            bounds.len(),
            effort.nodes - before
        );
        staircase.settled = threshold;
    }
}
