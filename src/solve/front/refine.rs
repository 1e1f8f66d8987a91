//! Fronts with a proven error bound, for any number of objectives.
//!
//! Each objective is first minimized alone, which gives the ideal point and the ranges. Then the weighted
//! sum is solved wherever the inner and outer approximations lie furthest apart (see `envelope`), until
//! they are within the tolerance everywhere. In units of the ranges, the greatest gap
//!
//! ```text
//! ε = max_w [ min_p w·p − min_y w·y ]      over weights w ≥ 0 that sum to 1
//! ```
//!
//! is also the least ε for which every feasible `y` has a mixture of the points within `y + ε`.

use super::envelope::{Corner, Cut, Envelope, JITTER};
use super::found::{Found, positive_range};
use super::sampler::{Query, Sample, Sampler};
use crate::control::{Progress, StopReason};
use crate::data::settings::FrontSettings;
use crate::math::lp::unit;
use crate::model::halt::Halt;

/// The tolerance, the most points and the most solves when the user states nothing. Three objectives
/// take a few hundred solves to this tolerance, and eight would take tens of thousands to miss it.
const DEFAULTS: (f64, usize, usize) = (0.01, 1000, 3000);
/// The gap of a sum may take this share of the tolerance.
const GAP_SHARE: f64 = 0.1;
/// The most sums solved at once. It does not depend on the threads, so neither does the front.
const BATCH: usize = 16;
/// The corners of the envelope multiply with each objective, and are kept within this many bytes.
const ENVELOPE_BYTES: u64 = 128 << 20;

/// The ideal point and the ranges, which map values into the unit box.
struct Frame {
    ideal: Vec<f64>,
    ranges: Vec<f64>,
    /// A gap this small is round-off.
    noise: f64,
    /// The relative gap of a weighted sum that keeps its error well within the tolerance.
    gap: f64,
}

impl Frame {
    /// `rows[k]` minimizes objective `k`.
    fn new(rows: &[Sample], sampler: &Sampler<'_>, tolerance: f64) -> Self {
        let (typical_cost, value_noise) = (&sampler.traits.typical_costs, sampler.traits.value_noise);
        let greatest = |of: &dyn Fn(&Sample) -> f64| rows.iter().map(of).fold(0.0, f64::max);
        let objectives = || 0..rows.len();
        let ideal: Vec<f64> = objectives().map(|k| rows[k].values[k]).collect();
        let sizes: Vec<f64> = objectives().map(|k| greatest(&|row| row.sizes[k])).collect();
        // An objective that is 0 at every row has no size but that of its own round-off.
        let noise: Vec<f64> = objectives().map(|k| value_noise * sizes[k].max(sampler.context.units[k])).collect();
        let spread = |k: usize| Some(greatest(&|row| row.values[k] - ideal[k])).filter(|&spread| spread > noise[k]);
        // An objective that is level at these points may still vary between them, about as the others do.
        let flow = objectives().filter_map(|k| Some(spread(k)? / typical_cost[k])).fold(0.0, f64::max);
        let stand_in = |k: usize| positive_range(flow * typical_cost[k], noise[k] / value_noise);
        let ranges: Vec<f64> = objectives().map(|k| spread(k).unwrap_or_else(|| stand_in(k))).collect();
        let noise = objectives().map(|k| noise[k].max(rows[k].gap) / ranges[k]).fold(4.0 * JITTER, f64::max);
        let size = objectives().map(|k| sizes[k] / ranges[k]).fold(1.0, f64::max);
        Self { ideal, ranges, noise, gap: GAP_SHARE * tolerance / size }
    }

    fn place(&self, values: &[f64]) -> Vec<f64> {
        values
            .iter()
            .zip(&self.ideal)
            .zip(&self.ranges)
            .map(|((value, ideal), range)| (value - ideal) / range)
            .collect()
    }

    /// The sum with these weights on the ranges, started from whichever of `points` has the closest.
    fn query(&self, weights: &[f64], points: impl Iterator<Item = usize>, found: &Found) -> Query {
        let distance = |point: usize| {
            let theirs = || found.marks[point].weights.iter().zip(&self.ranges).map(|(weight, range)| weight * range);
            let total: f64 = theirs().sum();
            (point, 0.5 * theirs().zip(weights).map(|(theirs, ours)| (theirs / total - ours).abs()).sum::<f64>())
        };
        Query {
            weights: weights.iter().zip(&self.ranges).map(|(weight, range)| weight / range).collect(),
            gap: self.gap,
            near: points.map(distance).min_by(|a, b| a.1.total_cmp(&b.1)),
        }
    }
}

struct Refinement<'a> {
    sampler: Sampler<'a>,
    frame: Frame,
    envelope: Envelope,
    /// The error bound to get below.
    tolerance: f64,
    most_points: usize,
    /// Whether the envelope has refused a point for its size.
    is_full: bool,
    /// Whether every point in the envelope was kept.
    is_bounded: bool,
}

pub(super) fn refine(mut sampler: Sampler<'_>, asked: FrontSettings) -> Result<Found, Halt> {
    let (tolerance, most_points, most_solves) = match (asked.tolerance, asked.points) {
        (None, None) => (Some(DEFAULTS.0), DEFAULTS.1, DEFAULTS.2),
        (tolerance, points) => (tolerance, points.unwrap_or(usize::MAX), usize::MAX),
    };
    let (context, count) = (sampler.context, sampler.context.objectives());
    let alone = |objective| Query { weights: unit(count, objective), gap: 0.0, near: None };
    let mut rows: Vec<_> = sampler.solve(&(0..count).map(alone).collect::<Vec<_>>())?.into_iter().flatten().collect();
    if rows.len() < count {
        rows.sort_by(|a, b| a.values.partial_cmp(&b.values).expect("values are finite"));
        rows.dedup_by(|a, b| a.values == b.values);
        rows.into_iter().take(most_points).for_each(|row| _ = sampler.keep(row));
        return Ok(sampler.found);
    }

    let frame = Frame::new(&rows, &sampler, tolerance.unwrap_or(DEFAULTS.0));
    let bytes = context.free_memory().map_or(ENVELOPE_BYTES, |spare| ENVELOPE_BYTES.min(spare / 4));
    let envelope = Envelope::new(&frame.place(&rows[0].values), bytes as usize);
    let is_bounded = sampler.keep(rows.remove(0));
    let mut run = Refinement {
        sampler,
        frame,
        envelope,
        tolerance: tolerance.unwrap_or(0.0),
        most_points,
        is_full: false,
        is_bounded,
    };
    for row in rows {
        run.offer(row, None, run.frame.noise);
    }
    run.narrow(most_solves)?;
    if run.is_full && asked.points.is_some() {
        run.scatter()?;
    }

    let gap = run.envelope.widest().0;
    let missed = tolerance.is_some() && gap > run.target();
    if missed && run.is_full {
        log::warn!("with {count} objectives, no error bound below {gap:.3} can be proved within memory");
        if asked.tolerance.is_some() && asked.points.is_none() {
            run.sampler.found.halt(StopReason::Memory);
        }
    }
    let error_bound = run.is_bounded.then_some(if gap <= run.frame.noise && run.sampler.traits.is_exact {
        0.0
    } else {
        gap + run.frame.noise
    });
    Ok(Found { error_bound, frame: Some((run.frame.ideal, run.frame.ranges)), partial: missed, ..run.sampler.found })
}

impl Refinement<'_> {
    fn points(&self) -> usize {
        self.sampler.found.marks.len()
    }

    /// The gap to get below. It leaves room for the noise, which grows with each sum that is solved less closely.
    fn target(&self) -> f64 {
        (self.tolerance - self.frame.noise).max(self.frame.noise)
    }

    fn has_room(&self) -> bool {
        self.is_bounded && !self.is_full && self.points() < self.most_points
    }

    /// Keeps a sample if there is room and it improves the inner approximation by more than `depth`.
    fn offer(&mut self, sample: Sample, corner: Option<Corner>, depth: f64) {
        if self.has_room() {
            match self.envelope.cut(&self.frame.place(&sample.values), corner, depth) {
                Cut::Made => self.is_bounded = self.sampler.keep(sample),
                Cut::Shallow => {}
                Cut::TooLarge => self.is_full = true,
            }
        }
    }

    /// Solves the widest corners until none is wider than the target. Once no point can be added, about
    /// as many solves again go to tightening the bound.
    fn narrow(&mut self, most_solves: usize) -> Result<(), Halt> {
        let mut spare_solves = 0;
        while self.sampler.found.stop.is_none() && spare_solves < self.points() + BATCH {
            let size = (self.points() / 4).clamp(2, BATCH).min(most_solves.saturating_sub(self.sampler.found.solves));
            let target = self.target();
            let corners: Vec<Corner> = std::iter::from_fn(|| self.envelope.take_wider(target)).take(size).collect();
            if corners.is_empty() {
                break;
            }
            spare_solves += if self.has_room() { 0 } else { corners.len() };
            let (envelope, found) = (&self.envelope, &self.sampler.found);
            let query = |&corner: &Corner| self.frame.query(envelope.weights(corner), envelope.points(corner), found);
            let queries: Vec<Query> = corners.iter().map(query).collect();
            let samples = self.sampler.solve(&queries)?;
            for (&corner, sample) in corners.iter().zip(&samples) {
                self.frame.noise = self.frame.noise.max(sample.as_ref().map_or(0.0, |sample| sample.gap));
                self.envelope
                    .put_back(corner, sample.as_ref().map(|sample| self.frame.place(&sample.values)).as_deref());
            }
            for (corner, sample) in corners.into_iter().zip(samples) {
                if let Err(reason) = self.sampler.context.control.check() {
                    self.sampler.found.halt(reason);
                } else if let Some(sample) = sample {
                    self.offer(sample, Some(corner), self.target());
                }
            }
            let error_bound = Some(self.envelope.widest().0 + self.frame.noise);
            self.sampler.context.control.report(Progress::Front { points: self.points(), error_bound });
        }
        Ok(())
    }

    /// Adds points at seeded random weights, which the bound is not improved by but stays true for.
    /// It ends at the limit on points, or after a batch that brings nothing new.
    fn scatter(&mut self) -> Result<(), Halt> {
        let mut random = fastrand::Rng::with_seed(0);
        let mut before = 0;
        while self.sampler.found.stop.is_none() && (before + 1..self.most_points).contains(&self.points()) {
            before = self.points();
            let query = |_| {
                // Squares of exponential variates favour the edges of the simplex, where most vertices are.
                let draws: Vec<f64> = self.frame.ranges.iter().map(|_| (1.0 - random.f64()).ln().powi(2)).collect();
                let weights: Vec<f64> = draws.iter().map(|draw| draw / draws.iter().sum::<f64>()).collect();
                self.frame.query(&weights, 0..before, &self.sampler.found)
            };
            let queries: Vec<Query> = (0..BATCH).map(query).collect();
            for sample in self.sampler.solve(&queries)?.into_iter().flatten() {
                let is_known = self.sampler.found.marks.iter().any(|mark| {
                    let mut values = mark.values.iter().zip(&sample.values).zip(&self.frame.ranges);
                    values.all(|((known, new), range)| (known.value() - new).abs() <= self.frame.noise * range)
                });
                if !is_known && self.points() < self.most_points {
                    self.sampler.keep(sample);
                }
            }
            self.sampler.context.control.report(Progress::Front { points: self.points(), error_bound: None });
        }
        Ok(())
    }
}
