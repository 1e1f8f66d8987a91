//! Some nondominated whole points of any number of objectives, with a proved error.
//!
//! A flow that no known point is as good as lies strictly below some *local upper bound* (Klamroth, Lacour and
//! Vanderpooten 2015). The *depth* of such a bound is the most, as a share of the ranges, by which a whole flow is below it
//! in every objective. That is a Tchebycheff program. The error is the greatest depth, so the deepest is searched next.

use crate::control::{Progress, StopReason};
use crate::engine::{Hint, Purpose, StageName, Task};
use crate::front::flows::{Flows, Move, check_memory};
use crate::front::found::{Found, Mark, positive_range};
use crate::halt::Halt;
use crate::lp::{Program, Row, Sum, unit};
use crate::simplex::Basis;
use crate::solve::Limits;
use crate::solve::whole::{Searched, Searcher, Wish};
use crate::whole::Plan;

/// The tolerance and the most points when the user states neither.
const DEFAULTS: (f64, usize) = (0.01, 1000);
/// A depth is found to this share of what was known of it.
const DEPTH_GAP: f64 = 0.2;
/// The bounds multiply with each objective, and the time to keep them with their square.
const MOST_BOUNDS: usize = 50_000;

struct UpperBound {
    values: Vec<f64>,
    /// The most that its depth can be.
    depth: f64,
    is_searched: bool,
}

struct Subset<'a> {
    searcher: &'a Searcher<'a>,
    limits: &'a Limits,
    found: Found,
    /// The reduced values of the points, and the flow of the first.
    points: Vec<Vec<f64>>,
    base: Vec<f64>,
    bounds: Vec<UpperBound>,
    /// What no whole flow is below, and the least differences that count.
    floors: Vec<f64>,
    steps: Vec<f64>,
    ranges: Vec<f64>,
    basis: Option<Basis>,
    bytes: usize,
}

pub(super) fn front(searcher: &Searcher<'_>, limits: &Limits) -> Result<Found, Halt> {
    let (presolved, count) = (searcher.presolved, searcher.presolved.problem.objectives());
    let (tolerance, most_points) = match (presolved.settings.front.tolerance, presolved.settings.front.points) {
        (None, None) => (Some(DEFAULTS.0), DEFAULTS.1),
        (tolerance, points) => (tolerance, points.unwrap_or(usize::MAX)),
    };
    let mut ends = Vec::new();
    for objective in 0..count {
        let ties = (0..count).filter(|&other| other != objective).collect();
        let program = Program { rows: limits.rows.clone(), ties, ..presolved.weighted_sum(unit(count, objective)) };
        let end = searcher.optimum(&task(&program, limits.hint()))?;
        match (end.stop, &end.best) {
            (Some(reason), _) => return Err(reason.into()),
            (None, None) => return Ok(Found::default()),
            (None, Some(_)) => ends.push(end),
        }
    }
    let values = |k: usize| ends.iter().flat_map(|end| &end.best).map(move |plan| plan.values[k]);
    let steps: Vec<f64> = (0..count)
        .map(|k| searcher.lattice.step(k, ends.iter().fold(0.0, |size, end| end.sizes[k].max(size))))
        .collect();
    let best: Vec<f64> = (0..count).map(|k| values(k).fold(f64::INFINITY, f64::min)).collect();
    let ideal: Vec<f64> = best.iter().zip(presolved.offsets()).map(|(value, offset)| value + offset).collect();
    let spread = |k: usize| {
        Some(values(k).fold(best[k], f64::max) - best[k]).filter(|&spread| spread > 0.5 * steps[k]).unwrap_or(0.0)
    };
    let ranges: Vec<f64> = (0..count).map(|k| positive_range(spread(k), ideal[k].abs())).collect();
    let base = ends[0].best.as_ref().map_or_else(Vec::new, |plan| plan.flow.clone());
    let mut subset = Subset {
        searcher,
        limits,
        found: Found { flows: Flows::new(presolved.user_flow(&base)), solves: count, ..Found::default() },
        points: Vec::new(),
        base,
        bounds: vec![UpperBound { values: vec![f64::INFINITY; count], depth: f64::INFINITY, is_searched: false }],
        floors: ends.iter().map(|end| end.bound).collect(),
        steps,
        ranges,
        basis: None,
        bytes: 0,
    };
    for end in ends {
        if subset.points.len() < most_points {
            subset.keep(end)?;
        }
    }
    if let Err(halt) = subset.deepen(tolerance.unwrap_or(0.0), most_points) {
        subset.found.halt(halt.into_stop()?);
    }
    let (error, Subset { found, ranges, .. }) = (subset.error(), subset);
    let partial = tolerance.is_some_and(|tolerance| error > tolerance);
    Ok(Found { error_bound: Some(error), frame: Some((ideal, ranges)), partial, ..found })
}

fn task<'t>(program: &'t Program, hint: Hint<'t>) -> Task<'t> {
    Task { stage: StageName("front", None), program, purpose: Purpose::Auxiliary, hint }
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

    fn search(&mut self, program: &Program, wish: Wish, best: Option<Plan>) -> Result<Searched, Halt> {
        let hint = match (self.limits.hint(), &self.basis) {
            (Hint::None, Some(basis)) => Hint::Near(basis, if best.is_some() { 0.0 } else { 0.3 }),
            (hint, _) => hint,
        };
        let mut searched = self.searcher.search(&task(program, hint), wish, best)?;
        (self.basis, self.found.solves) = (searched.basis.take(), self.found.solves + 1);
        searched.stop.map_or(Ok(searched), |reason| Err(reason.into()))
    }

    fn deepen(&mut self, tolerance: f64, most_points: usize) -> Result<(), Halt> {
        let (presolved, target) = (self.searcher.presolved, tolerance.max(self.least_depth()));
        while let Some(deepest) =
            (0..self.bounds.len()).max_by(|&a, &b| self.bounds[a].depth.total_cmp(&self.bounds[b].depth))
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
            let searched =
                self.search(&program, Wish::Within { gap: DEPTH_GAP * known, cutoff: -0.999 * target }, None)?;
            let depth = (-searched.bound).min(known);
            let plan = searched.best.filter(|plan| {
                self.depth_of(&plan.values, &upper) > 0.5 * depth && self.is_below(&plan.values, &upper)
            });
            (self.bounds[deepest].depth, self.bounds[deepest].is_searched) = (depth, plan.is_some());
            if let Some(plan) = plan.filter(|_| depth > target && !is_full) {
                // Among the flows that are nowhere worse, the least sum is nondominated.
                let rows = (0..count).map(|k| self.searcher.no_worse(k, plan.values[k], searched.sizes[k])).collect();
                let program =
                    Program { rows, ..presolved.weighted_sum(self.ranges.iter().map(|range| 1.0 / range).collect()) };
                let searched = self.search(&program, Wish::Optimum, Some(plan))?;
                self.keep(searched)?;
            } else if depth >= known && !is_full {
                return Err(StopReason::Numerics.into());
            }
            presolved.control.report(Progress::Front { points: self.points.len(), error_bound: Some(self.error()) });
        }
        Ok(())
    }

    /// Makes a search's flow a point, unless a known one is as good.
    fn keep(&mut self, searched: Searched) -> Result<(), Halt> {
        let (presolved, Some(plan)) = (self.searcher.presolved, searched.best) else { return Ok(()) };
        let steps = self.steps.clone();
        let is_as_good = |a: &[f64], b: &[f64]| (0..a.len()).all(|k| a[k] < b[k] + 0.5 * steps[k]);
        if self.points.iter().any(|known| is_as_good(known, &plan.values)) {
            return Ok(());
        }
        let (audit, proof) = self.searcher.check(&plan.flow, &searched.proof, true)?.split();
        // An earlier point may have been nondominated only within the gap.
        while let Some(beaten) = self.points.iter().position(|known| is_as_good(&plan.values, known)) {
            _ = (self.points.remove(beaten), self.found.marks.remove(beaten));
        }
        let moves = Move::between(presolved, &self.base, &plan.flow);
        self.bytes += moves.iter().map(|own| 4 * own.arcs.len() + 200).sum::<usize>();
        check_memory(presolved, self.bytes).map_err(|_| StopReason::Memory)?;
        let step = self.found.flows.push(0, moves);
        self.found.marks.push(Mark {
            values: audit.values.into_iter().map(Sum::from).collect(),
            weights: Vec::new(),
            step,
        });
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
                self.bounds.push(UpperBound { values, depth, is_searched: false });
            }
        }
        self.points.push(plan.values);
        Ok(())
    }
}
