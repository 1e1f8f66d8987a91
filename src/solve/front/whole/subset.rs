//! Some nondominated whole points of any number of objectives, with a proved error.
//!
//! A flow that no known point is as good as lies strictly below some *local upper bound* (Klamroth, Lacour and
//! Vanderpooten 2015). The *depth* of such a bound is the most, as a share of the ranges, by which a whole flow is below it
//! in every objective. That is a Tchebycheff program. The error is the greatest depth, so the deepest is searched next.

use crate::certify::Plan;
use crate::control::{Progress, StopReason};
use crate::engine::StageName;
use crate::engine::whole::POINT_BYTES;
use crate::math::linalg::vector::dot;
use crate::math::lp::{Program, Row, Sum, unit};
use crate::model::halt::Halt;
use crate::solve::backend::whole::{Search, Until, Whole};
use crate::solve::backend::{Backend, Context, Minimum, Start, Task};
use crate::solve::front::flows::{Flows, Move};
use crate::solve::front::found::{Found, Mark, positive_range};
use crate::solve::limits::Limits;
use crate::solve::ties;

/// The tolerance and the most points when the user states neither.
const DEFAULTS: (f64, usize) = (0.01, 1000);
/// A depth is found to this share of what was known of it.
const DEPTH_GAP: f64 = 0.2;
/// In a guess at multipliers, no objective's share of the weight counts as less.
const LEAST_SHARE: f64 = 1e-3;
/// A search may end once no depth can be this share of the target, which leaves the rest to round-off.
const TARGET_SHARE: f64 = 0.999;
/// The bounds multiply with each objective, and the time to keep them with their square.
const MOST_BOUNDS: usize = 50_000;

struct UpperBound {
    values: Vec<f64>,
    /// The most that its depth can be.
    depth: f64,
    /// For each objective, the entry of `Subset::weights` of the point that set its value, if any did.
    setters: Vec<usize>,
    is_searched: bool,
    /// Whether its depth is within the round-off of the objectives' values, so that no search can lower it.
    is_settled: bool,
}

/// A certified plan, as a front keeps it.
struct Candidate {
    /// Less the offsets, and whole.
    values: Vec<f64>,
    given_values: Vec<f64>,
    moves: Vec<Move>,
    /// The objectives' weights at the continuous optimum that it was found from.
    weights: Vec<f64>,
}

struct Subset<'a> {
    whole: &'a Whole<'a>,
    context: &'a Context<'a>,
    limits: &'a Limits,
    found: Found,
    /// The points' values, less the offsets.
    points: Vec<Vec<f64>>,
    /// For each point that was ever kept, the objectives' shares of the weighted sum that supports the continuous front there.
    weights: Vec<Vec<f64>>,
    bounds: Vec<UpperBound>,
    /// What no whole flow is below, and the least differences that count.
    floors: Vec<f64>,
    steps: Vec<f64>,
    ranges: Vec<f64>,
    /// Where the last search ended.
    start: Start,
}

impl Candidate {
    /// Its moves lead on from the base of `flows`.
    fn new(plan: &Plan, start: &Start, weights: Vec<f64>, flows: &mut Flows) -> Self {
        let [values, given_values] = [&start.values, &plan.audit.values].map(|all| all[..weights.len()].to_vec());
        let flow = flows.align(plan);
        Self { values, given_values, moves: Move::between(&flows.base, &flow), weights }
    }
}

pub(super) fn front(whole: &Whole<'_>, limits: &Limits, tolerance: Option<f64>) -> Result<Found, Halt> {
    let (context, count) = (whole.context(), whole.context().objectives());
    let (tolerance, most_points) = match (tolerance, context.settings.front.points) {
        (None, None) => (Some(DEFAULTS.0), DEFAULTS.1),
        (tolerance, points) => (tolerance, points.unwrap_or(usize::MAX)),
    };
    let (mut ends, mut floors, mut sizes) = (Vec::new(), Vec::new(), vec![0.0_f64; count]);
    let mut found = Found { solves: count, ..Found::default() };
    for objective in 0..count {
        let ties = (0..count).filter(|&other| other != objective).collect();
        let program = Program { rows: limits.rows.clone(), ties, ..context.weighted_sum(unit(count, objective)) };
        let task = Task { start: limits.face.as_ref(), ..context.task(StageName::FRONT, &program) };
        let Minimum { end, start, .. } = ties::minimize(whole, &task);
        let best = end?;
        if objective == 0 {
            found.flows = Flows::of_plan(&best.plan, context.model.given.arc_count());
            context.hold(found.flows.bytes(), 0)?;
        }
        floors.push(start.values[objective] - best.absolute_gap());
        sizes.iter_mut().zip(&best.plan.audit.sizes).for_each(|(size, own)| *size = size.max(*own));
        ends.push(Candidate::new(&best.plan, &start, best.weights()[..count].into(), &mut found.flows));
    }
    let values = |k: usize| ends.iter().map(move |end| end.values[k]);
    let steps: Vec<f64> = (0..count).map(|k| whole.step(k, sizes[k])).collect();
    let best: Vec<f64> = (0..count).map(|k| values(k).fold(f64::INFINITY, f64::min)).collect();
    let ideal: Vec<f64> = best.iter().zip(&context.offsets).map(|(value, offset)| value + offset).collect();
    let spread = |k: usize| {
        Some(values(k).fold(best[k], f64::max) - best[k]).filter(|&spread| spread > 0.5 * steps[k]).unwrap_or(0.0)
    };
    let ranges: Vec<f64> = (0..count).map(|k| positive_range(spread(k), ideal[k].abs())).collect();
    let (values, setters) = (vec![f64::INFINITY; count], vec![usize::MAX; count]);
    let bounds = vec![UpperBound { values, depth: f64::INFINITY, setters, is_searched: false, is_settled: false }];
    let (points, weights, start) = Default::default();
    let mut subset = Subset { whole, context, limits, found, points, weights, bounds, floors, steps, ranges, start };
    for end in ends {
        if subset.points.len() < most_points {
            subset.keep(end)?;
        }
    }
    if let Err(halt) = subset.deepen(tolerance, most_points) {
        subset.found.halt(halt.into_stop()?);
    }
    let (error, Subset { found, ranges, .. }) = (subset.error(), subset);
    let partial = tolerance.is_some_and(|tolerance| error > tolerance);
    Ok(Found { error_bound: Some(error), frame: Some((ideal, ranges)), partial, ..found })
}

impl Subset<'_> {
    /// A flow below a bound is below it by a step in every objective, so a bound that is less deep holds none.
    fn least_depth(&self) -> f64 {
        self.steps.iter().zip(&self.ranges).map(|(step, range)| 0.75 * step / range).fold(f64::INFINITY, f64::min)
    }

    fn error(&self) -> f64 {
        self.bounds.iter().map(|bound| bound.depth).filter(|&depth| depth > self.least_depth()).fold(0.0, f64::max)
    }

    fn depth_of(&self, values: &[f64], bound: &[f64]) -> f64 {
        (0..values.len()).map(|k| (bound[k] - values[k]) / self.ranges[k]).fold(f64::INFINITY, f64::min)
    }

    fn is_below(&self, values: &[f64], bound: &[f64]) -> bool {
        (0..values.len()).all(|k| values[k] < bound[k] - 0.5 * self.steps[k])
    }

    /// Each objective's share of a weighted sum, over its range.
    fn shares(&self, weights: &[f64]) -> Vec<f64> {
        let total = dot(weights, &self.ranges).max(f64::MIN_POSITIVE);
        weights.iter().zip(&self.ranges).map(|(weight, range)| weight * range / total).collect()
    }

    /// The mean of the weights at the points that set a bound, as a guess at those where it is deepest.
    fn weights_near(&self, bound: &UpperBound) -> Vec<f64> {
        let setters = || bound.setters.iter().filter_map(|&point| self.weights.get(point));
        (0..self.ranges.len()).map(|k| setters().map(|weights| weights[k]).sum()).collect()
    }

    /// Simplex starts from the last basis under these multipliers. Its pivots without rows are by far the quickest, so a
    /// good guess saves most of the time.
    fn search(&mut self, program: &Program, multipliers: Vec<f64>, until: Until) -> Result<Search, Halt> {
        let mut start = std::mem::take(&mut self.start);
        start.guess = Some(multipliers);
        let distance = if let Until::Optimum = until { 0.0 } else { 1.0 };
        if let Some(face) = self.limits.face.as_ref().filter(|_| distance > 0.0) {
            start = face.clone();
        }
        let task = Task { start: Some(&start), distance, ..self.context.task(StageName::FRONT, program) };
        self.found.solves += 1;
        let search = self.whole.search(&task, until).map_err(|halted| halted.0)?;
        search.stop.map_or(Ok(search), |reason| Err(reason.into()))
    }

    fn deepen(&mut self, tolerance: Option<f64>, most_points: usize) -> Result<(), Halt> {
        let (context, target) = (self.context, tolerance.unwrap_or(0.0).max(self.least_depth()));
        while let Some(deepest) = (0..self.bounds.len())
            .filter(|&bound| !self.bounds[bound].is_settled)
            .max_by(|&a, &b| self.bounds[a].depth.total_cmp(&self.bounds[b].depth))
        {
            let (bound, is_full) = (&self.bounds[deepest], self.points.len() >= most_points);
            if bound.depth <= target || (is_full && bound.is_searched) {
                break;
            } else if self.bounds.len() > MOST_BOUNDS {
                return Err(StopReason::Memory.into());
            }
            let (upper, known, count) = (bound.values.clone(), bound.depth, bound.values.len());
            let row = |k: usize| Row {
                objective: k,
                scale: 1.0 / self.ranges[k],
                bound: upper[k] / self.ranges[k],
                minimax: true,
            };
            let rows =
                (0..count).filter(|&k| upper[k].is_finite()).map(row).chain(self.limits.rows.iter().copied()).collect();
            let program = Program { rows, ..Program::weighted_sum(vec![0.0; count], 1.0) };
            let near = self.weights_near(bound);
            let guess = program.rows.iter().map(|row| if row.minimax { near[row.objective] } else { 0.0 }).collect();
            let until = Until::Within { gap: DEPTH_GAP * known, cutoff: -TARGET_SHARE * target };
            let Search { relaxation, best, bound, .. } = self.search(&program, guess, until)?;
            let (weights, sizes) =
                (relaxation.weights()[..count].to_vec(), relaxation.into_measured().plan.audit.sizes);
            let depth = (-bound).min(known);
            let is_deep = |values: &[f64]| self.depth_of(values, &upper) > 0.5 * depth && self.is_below(values, &upper);
            let is_found = best.values.get(..count).is_some_and(is_deep);
            (self.bounds[deepest].depth, self.bounds[deepest].is_searched) = (depth, is_found);
            if is_found && depth > target && !is_full {
                // Among the flows that are nowhere worse, the least sum is nondominated.
                let rows = ties::no_worse(self.whole, self.limits.rows.iter(), 0..count, &best.values, &sizes);
                let program =
                    Program { rows, ..context.weighted_sum(self.ranges.iter().map(|range| 1.0 / range).collect()) };
                // These multipliers bring the sum's weights into the proportions that hold here.
                let shares = self.shares(&weights);
                let least = shares.iter().fold(1.0, |least: f64, share| least.min(*share)).max(LEAST_SHARE);
                let guess =
                    |k: usize| shares.get(k).map_or(0.0, |share| (share / least - 1.0).max(0.0) / self.ranges[k]);
                let guess = program.rows.iter().map(|row| guess(row.objective)).collect();
                self.start = best;
                let search = self.search(&program, guess, Until::Optimum)?;
                let Minimum { end, start, .. } = self.whole.conclude(search);
                let candidate = Candidate::new(&end?.plan, &start, weights, &mut self.found.flows);
                self.keep(candidate)?;
                self.start = start.into_hint();
            } else {
                self.bounds[deepest].is_settled = depth >= known && !is_found;
                self.start = best.into_hint();
            }
            context.control.report(Progress::Front { points: self.points.len(), error_bound: Some(self.error()) });
        }
        let is_missed = tolerance.is_some_and(|tolerance| self.error() > tolerance) && self.points.len() < most_points;
        if is_missed { Err(StopReason::Numerics.into()) } else { Ok(()) }
    }

    /// Makes a search's flow a point, unless a known one is as good.
    fn keep(&mut self, Candidate { values: point, given_values, moves, weights }: Candidate) -> Result<(), Halt> {
        let steps = self.steps.clone();
        let is_as_good = |a: &[f64], b: &[f64]| (0..a.len()).all(|k| a[k] < b[k] + 0.5 * steps[k]);
        if self.points.iter().any(|known| is_as_good(known, &point)) {
            return Ok(());
        }
        self.context.hold(POINT_BYTES + moves.iter().map(Move::bytes).sum::<usize>(), 0)?;
        // An earlier point may have been nondominated only within the gap.
        while let Some(beaten) = self.points.iter().position(|known| is_as_good(&point, known)) {
            _ = (self.points.remove(beaten), self.found.marks.remove(beaten));
        }
        let step = self.found.flows.push(0, moves);
        self.found.marks.push(Mark {
            values: given_values.into_iter().map(Sum::from).collect(),
            weights: Vec::new(),
            step,
        });

        let split: Vec<UpperBound>;
        (split, self.bounds) =
            std::mem::take(&mut self.bounds).into_iter().partition(|bound| self.is_below(&point, &bound.values));
        for (parent, k) in split.iter().flat_map(|parent| (0..steps.len()).map(move |k| (parent, k))) {
            let mut values = parent.values.clone();
            values[k] = point[k];
            if !self.bounds.iter().any(|other| (0..steps.len()).all(|k| values[k] <= other.values[k])) {
                self.bounds.retain(|other| (0..steps.len()).any(|k| other.values[k] > values[k]));
                let depth = parent.depth.min(self.depth_of(&self.floors, &values));
                let mut setters = parent.setters.clone();
                setters[k] = self.weights.len();
                self.bounds.push(UpperBound { values, depth, setters, is_searched: false, is_settled: false });
            }
        }
        self.points.push(point);
        self.weights.push(self.shares(&weights));
        Ok(())
    }
}
