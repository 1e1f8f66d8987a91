//! From the points that a method found to the front that users see.

use super::flows::Flows;
use super::result::{Data, Front};
use crate::control::StopReason;
use crate::data::outcome::Outcome;
use crate::math::lp::Sum;
use crate::solve::backend::Context;

/// A point of the front. It is certified, or a checked move leads to it from one that is.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    /// The reduced problem's values.
    pub values: Vec<Sum>,
    /// Weights under which it is optimal, in any scale.
    pub weights: Vec<f64>,
    /// Its flow's step.
    pub step: usize,
}

impl Mark {
    /// How much an objective rises on the way to `other`, to more digits than the values themselves show.
    pub fn rise_to(&self, other: &Self, objective: usize) -> f64 {
        other.values[objective].minus_sum(self.values[objective]).value()
    }

    /// How much of the first objective a unit of the second is traded for on the way to `other`.
    pub fn rate_to(&self, other: &Self) -> f64 {
        (self.rise_to(other, 0) / self.rise_to(other, 1)).abs()
    }
}

#[derive(Default)]
pub(super) struct Found {
    pub marks: Vec<Mark>,
    pub flows: Flows,
    /// 0 if the front is exact.
    pub error_bound: Option<f64>,
    /// The reduced problem's ideal point, and the ranges that the error bound is a share of.
    pub frame: Option<(Vec<f64>, Vec<f64>)>,
    /// Whether the tolerance in force was missed.
    pub partial: bool,
    /// Whether the points are those of whole flows, which have no weights.
    pub is_whole: bool,
    /// A point that fails its check is not kept, and sets this.
    pub stop: Option<StopReason>,
    pub solves: usize,
    pub pivots: usize,
}

/// The range of an objective that is the same at every corner of the front: its size, or else 1.
pub(super) fn positive_range(range: f64, value: f64) -> f64 {
    [range, value.abs()].into_iter().find(|&size| size > 0.0).unwrap_or(1.0)
}

impl Found {
    /// Notes the first reason to stop.
    pub fn halt(&mut self, reason: StopReason) {
        self.stop.get_or_insert(reason);
    }

    /// `offsets` are what each objective's values lack.
    pub fn into_outcome(self, context: &Context<'_>, offsets: &[f64]) -> Outcome<Front> {
        let (stop, has_points) = (self.stop, !self.marks.is_empty());
        let front = Front::new(self.into_data(context, offsets));
        match stop {
            None if has_points => Outcome::Optimal(front),
            _ => Outcome::Stopped { reason: stop.unwrap_or(StopReason::Numerics), best: has_points.then_some(front) },
        }
    }

    fn into_data(mut self, context @ Context { model, .. }: &Context<'_>, offsets: &[f64]) -> Data {
        let senses = &model.senses;
        let shown = |mark: Mark| {
            let values = mark.values.iter().zip(offsets).zip(senses);
            (values.map(|((value, &offset), sense)| sense * value.plus(offset).value() + 0.0).collect(), mark)
        };
        let mut marks: Vec<(Vec<f64>, Mark)> = self.marks.into_iter().map(shown).collect();
        marks.sort_by(|a, b| a.0.partial_cmp(&b.0).expect("values are finite"));
        if senses.len() == 2 {
            // Vertices closer than the last digit of one value would look dominated.
            marks.dedup_by(|later, earlier| {
                let is_level = |objective: usize| later.0[objective] == earlier.0[objective];
                let is_repeat = is_level(0) || is_level(1);
                if is_repeat && earlier.1.rise_to(&later.1, usize::from(is_level(0))) < 0.0 {
                    std::mem::swap(later, earlier);
                }
                is_repeat
            });
        }
        let (points, marks): (Vec<_>, Vec<_>) = marks.into_iter().unzip();

        let (mut rates, mut weight_intervals) = (Vec::new(), Vec::new());
        if senses.len() == 2 && !marks.is_empty() {
            rates = marks.windows(2).map(|pair| pair[0].rate_to(&pair[1])).collect();
            let first = if senses[0] > 0.0 { 1.0 } else { 0.0 };
            let ties = rates.iter().map(|rate| 1.0 / (1.0 + rate));
            let ties: Vec<f64> = [first].into_iter().chain(ties).chain([1.0 - first]).collect();
            weight_intervals = ties.windows(2).map(|pair| [pair[0].min(pair[1]), pair[0].max(pair[1])]).collect();
        }
        let mut supported = Vec::new();
        if self.is_whole {
            weight_intervals.clear();
            if senses.len() == 2 && self.error_bound == Some(0.0) {
                supported = supported_points(
                    &points.iter().map(|point| [0, 1].map(|k| senses[k] * point[k])).collect::<Vec<_>>(),
                );
            }
        }
        let worst = |(objective, &sense): (usize, &f64)| {
            sense * points.iter().map(|point| sense * point[objective]).fold(f64::NEG_INFINITY, f64::max)
        };
        let normalized = |mark: &Mark| {
            let total: f64 = mark.weights.iter().sum();
            mark.weights.iter().map(|weight| weight / total).collect()
        };
        self.flows.points = marks.iter().map(|mark| mark.step).collect();
        self.flows.implicit_arcs = model.labelled(std::mem::take(&mut self.flows.implicit_arcs));
        let (ideal, ranges) = self.frame.unzip();
        Data {
            objectives: model.given.objectives().into(),
            maximized: senses.iter().map(|&sense| sense < 0.0).collect(),
            exact: self.error_bound == Some(0.0),
            error_bound: self.error_bound,
            partial: self.partial || self.stop.is_some(),
            nadir: ideal.is_some().then(|| senses.iter().enumerate().map(worst).collect()),
            ideal: ideal
                .map(|ideal| model.sign_adjusted(&ideal.iter().zip(offsets).map(|(a, b)| a + b).collect::<Vec<_>>())),
            ranges,
            solves: self.solves,
            pivots: self.pivots,
            seconds: context.seconds(),
            stages: context.log.take(),
            whole: self.is_whole,
            supported,
            weights: marks.iter().filter(|_| !self.is_whole).map(normalized).collect(),
            points,
            weight_intervals,
            rates,
            flows: Some(self.flows),
        }
    }
}

/// For each point of a complete front of two objectives, in minimization form and in order, whether some weighted sum is
/// least there: whether it is on their convex hull.
fn supported_points(points: &[[f64; 2]]) -> Vec<bool> {
    let is_above = |a: usize, b: usize, c: usize| {
        let ([a, b, c], round_off) = ([a, b, c].map(|point| points[point]), 4.0 * f64::EPSILON);
        let weights = [(a[1] - c[1]).abs(), (c[0] - a[0]).abs()];
        let size = |k: usize| weights[k] * (a[k].abs() + b[k].abs() + c[k].abs());
        weights[0] * (b[0] - a[0]) + weights[1] * (b[1] - a[1]) > round_off * (size(0) + size(1))
    };
    let mut hull: Vec<usize> = Vec::new();
    for point in 0..points.len() {
        while let [.., a, b] = hull[..]
            && is_above(a, b, point)
        {
            hull.pop();
        }
        hull.push(point);
    }
    (0..points.len()).map(|point| hull.binary_search(&point).is_ok()).collect()
}
