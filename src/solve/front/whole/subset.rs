//! Some nondominated whole points of any number of objectives, with a proved error.
//!
//! A flow that no known point is as good as lies strictly below some *local upper bound* (Klamroth, Lacour and
//! Vanderpooten 2015). The *depth* of such a bound is the most, as a share of the ranges, by which a whole flow is below it
//! in every objective. That is a Tchebycheff program. The error is the greatest depth, so the deepest is searched next.

use super::STAGE;
use crate::certify::Certified;
use crate::control::{Progress, StopReason};
use crate::engine::simplex::Basis;
use crate::engine::whole::{POINT_BYTES, Plan};
use crate::engine::{Hint, Purpose, Task};
use crate::math::linalg::vector::dot;
use crate::math::lp::{Program, Row, Sum, unit};
use crate::model::halt::Halt;
use crate::solve::Limits;
use crate::solve::front::flows::{Flows, Move};
use crate::solve::front::found::{Found, Mark, positive_range};
use crate::solve::whole::{Searched, Searcher, Wish};

/// The tolerance and the most points when the user states neither.
const DEFAULTS: (f64, usize) = (0.01, 1000);
/// A depth is found to this share of what was known of it.
const DEPTH_GAP: f64 = 0.2;
/// In a guess at multipliers, no objective's share of the weight counts as less.
const LEAST_SHARE: f64 = 1e-3;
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

/// What a front keeps of a search.
struct Candidate {
    plan: Plan,
    proof: Certified<()>,
    weights: Vec<f64>,
}

impl Candidate {
    fn of(searched: Searched) -> Option<Self> {
        Some(Self { plan: searched.best?, proof: searched.proof, weights: searched.weights })
    }
}

struct Subset<'a> {
    searcher: Searcher<'a>,
    limits: &'a Limits,
    found: Found,
    /// The reduced values of the points, and the flow of the first.
    points: Vec<Vec<f64>>,
    base: Vec<f64>,
    /// For each point that was ever kept, the objectives' shares of the weighted sum that supports the continuous front there.
    weights: Vec<Vec<f64>>,
    bounds: Vec<UpperBound>,
    /// What no whole flow is below, and the least differences that count.
    floors: Vec<f64>,
    steps: Vec<f64>,
    ranges: Vec<f64>,
    basis: Option<Basis>,
}

pub(super) fn front(mut searcher: Searcher<'_>, limits: &Limits) -> Result<Found, Halt> {
    let (presolved, count) = (searcher.presolved, searcher.presolved.problem.objectives());
    let plan_bytes = 8 * presolved.problem.arcs();
    let (tolerance, most_points) = match (presolved.settings.front.tolerance, presolved.settings.front.points) {
        (None, None) => (Some(DEFAULTS.0), DEFAULTS.1),
        (tolerance, points) => (tolerance, points.unwrap_or(usize::MAX)),
    };
    let (mut ends, mut floors, mut sizes) = (Vec::new(), Vec::new(), vec![0.0_f64; count]);
    for objective in 0..count {
        let ties = (0..count).filter(|&other| other != objective).collect();
        let program = Program { rows: limits.rows.clone(), ties, ..presolved.weighted_sum(unit(count, objective)) };
        let end = searcher.optimum(&task(&program, limits.hint()))?;
        end.stop.map_or(Ok(()), Err)?;
        floors.push(end.bound);
        sizes.iter_mut().zip(&end.sizes).for_each(|(size, own)| *size = size.max(*own));
        let Some(end) = Candidate::of(end) else { return Ok(Found::default()) };
        ends.push(end);
        searcher.memory = searcher.memory.saturating_sub(plan_bytes);
    }
    // The ends' flows make way for the first one's, which is held reduced and as given.
    searcher.memory = searcher.memory.saturating_add(count * plan_bytes).saturating_sub(2 * plan_bytes);
    let values = |k: usize| ends.iter().map(move |end| end.plan.values[k]);
    let steps: Vec<f64> = (0..count).map(|k| searcher.lattice.step(k, sizes[k])).collect();
    let best: Vec<f64> = (0..count).map(|k| values(k).fold(f64::INFINITY, f64::min)).collect();
    let ideal: Vec<f64> = best.iter().zip(presolved.offsets()).map(|(value, offset)| value + offset).collect();
    let spread = |k: usize| {
        Some(values(k).fold(best[k], f64::max) - best[k]).filter(|&spread| spread > 0.5 * steps[k]).unwrap_or(0.0)
    };
    let ranges: Vec<f64> = (0..count).map(|k| positive_range(spread(k), ideal[k].abs())).collect();
    let base = ends[0].plan.flow.clone();
    let mut subset = Subset {
        searcher,
        limits,
        found: Found { flows: Flows::new(presolved.user_flow(&base)), solves: count, ..Found::default() },
        points: Vec::new(),
        base,
        bounds: vec![UpperBound {
            values: vec![f64::INFINITY; count],
            depth: f64::INFINITY,
            setters: vec![usize::MAX; count],
            is_searched: false,
            is_settled: false,
        }],
        weights: Vec::new(),
        floors,
        steps,
        ranges,
        basis: None,
    };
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

fn task<'t>(program: &'t Program, hint: Hint<'t>) -> Task<'t> {
    Task { stage: STAGE, program, purpose: Purpose::Auxiliary, hint }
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
    fn search(
        &mut self,
        program: &Program,
        multipliers: Vec<f64>,
        wish: Wish,
        best: Option<Plan>,
    ) -> Result<Searched, Halt> {
        self.basis = self.basis.take().map(|basis| basis.with_multipliers(multipliers));
        let hint = match (self.limits.hint(), &self.basis) {
            (Hint::None, Some(basis)) => Hint::Near(basis, if best.is_some() { 0.0 } else { 1.0 }),
            (hint, _) => hint,
        };
        let mut searched = self.searcher.search(&task(program, hint), wish, best)?;
        (self.basis, self.found.solves) = (searched.basis.take(), self.found.solves + 1);
        searched.stop.map_or(Ok(searched), |reason| Err(reason.into()))
    }

    fn deepen(&mut self, tolerance: Option<f64>, most_points: usize) -> Result<(), Halt> {
        let (presolved, target) = (self.searcher.presolved, tolerance.unwrap_or(0.0).max(self.least_depth()));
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
            let guess = program.rows.iter().map(|row| near[row.objective] * f64::from(row.minimax)).collect();
            let searched =
                self.search(&program, guess, Wish::Within { gap: DEPTH_GAP * known, cutoff: -0.999 * target }, None)?;
            let depth = (-searched.bound).min(known);
            // Moving it whole frees its continuous flow before the next search.
            let Searched { best, sizes, weights, .. } = { searched };
            let plan = best.filter(|plan| {
                self.depth_of(&plan.values, &upper) > 0.5 * depth && self.is_below(&plan.values, &upper)
            });
            (self.bounds[deepest].depth, self.bounds[deepest].is_searched) = (depth, plan.is_some());
            if let Some(plan) = plan.filter(|_| depth > target && !is_full) {
                // Among the flows that are nowhere worse, the least sum is nondominated.
                let rows = (0..count).map(|k| self.searcher.no_worse(k, plan.values[k], sizes[k])).collect();
                let program =
                    Program { rows, ..presolved.weighted_sum(self.ranges.iter().map(|range| 1.0 / range).collect()) };
                // These multipliers bring the sum's weights into the proportions that hold here.
                let shares = self.shares(&weights);
                let least = shares.iter().fold(1.0, |least: f64, share| least.min(*share)).max(LEAST_SHARE);
                let guess =
                    shares.iter().zip(&self.ranges).map(|(share, range)| (share / least - 1.0).max(0.0) / range);
                let searched = self.search(&program, guess.collect(), Wish::Optimum, Some(plan))?;
                Candidate::of(searched).map_or(Ok(()), |point| self.keep(Candidate { weights, ..point }))?;
            } else {
                self.bounds[deepest].is_settled = depth >= known && !self.bounds[deepest].is_searched;
            }
            presolved.control.report(Progress::Front { points: self.points.len(), error_bound: Some(self.error()) });
        }
        let is_missed = tolerance.is_some_and(|tolerance| self.error() > tolerance) && self.points.len() < most_points;
        if is_missed { Err(StopReason::Numerics.into()) } else { Ok(()) }
    }

    /// Makes a search's flow a point, unless a known one is as good.
    fn keep(&mut self, Candidate { plan, proof, weights }: Candidate) -> Result<(), Halt> {
        let presolved = self.searcher.presolved;
        let steps = self.steps.clone();
        let is_as_good = |a: &[f64], b: &[f64]| (0..a.len()).all(|k| a[k] < b[k] + 0.5 * steps[k]);
        if self.points.iter().any(|known| is_as_good(known, &plan.values)) {
            return Ok(());
        }
        let (values, proof) =
            self.searcher.check(&plan.flow, &proof, &presolved.model.limits)?.map(|own| own.audit.values).split();
        let moves = Move::between(presolved, &self.base, &plan.flow);
        let bytes = POINT_BYTES + moves.iter().map(Move::bytes).sum::<usize>();
        self.searcher.memory = self.searcher.memory.checked_sub(bytes).ok_or(StopReason::Memory)?;
        // An earlier point may have been nondominated only within the gap.
        while let Some(beaten) = self.points.iter().position(|known| is_as_good(&plan.values, known)) {
            _ = (self.points.remove(beaten), self.found.marks.remove(beaten));
        }
        let step = self.found.flows.push(0, moves);
        self.found.marks.push(Mark { values: values.into_iter().map(Sum::from).collect(), weights: Vec::new(), step });
        self.found.proof = Some(proof);

        let split: Vec<UpperBound>;
        (split, self.bounds) =
            std::mem::take(&mut self.bounds).into_iter().partition(|bound| self.is_below(&plan.values, &bound.values));
        for (parent, k) in split.iter().flat_map(|parent| (0..steps.len()).map(move |k| (parent, k))) {
            let mut values = parent.values.clone();
            values[k] = plan.values[k];
            if !self.bounds.iter().any(|other| (0..steps.len()).all(|k| values[k] <= other.values[k])) {
                self.bounds.retain(|other| (0..steps.len()).any(|k| other.values[k] > values[k]));
                let depth = parent.depth.min(self.depth_of(&self.floors, &values));
                let mut setters = parent.setters.clone();
                setters[k] = self.weights.len();
                self.bounds.push(UpperBound { values, depth, setters, is_searched: false, is_settled: false });
            }
        }
        self.points.push(plan.values);
        self.weights.push(self.shares(&weights));
        Ok(())
    }
}
