//! The rounds of column generation for one program.

use std::time::Instant;

use super::master::Master;
use super::pool::Usage;
use super::pricing::Pricing;
use super::rows::{Row, Rows, Sense};
use super::{Plan, Router, Stop, Work};
use crate::control::{Control, Progress, StopReason};
use crate::linalg::vector::dot;
use crate::lp::{GAP_FLOOR, Program, Sum};

/// A master starts at this multiple of the gap that is left, and is solved to the other.
const START: f64 = 1.5;
const TARGET: f64 = 0.2;
/// Within this multiple of the gap asked for, a master that multiplies the gap by the other began too near its bounds.
/// Later ones start from the gap that it left.
const NEARLY: f64 = 100.0;
const SETBACK: f64 = 10.0;
/// An arc's first penalty, and the most that it reaches unforced, as multiples of a typical route's length.
const BOX: [f64; 2] = [0.1, 10.0];
/// A penalty that holds a price back grows by this factor.
const GROWTH: f64 = 4.0;
/// A penalty this many times its first value suggests that the demand does not fit, and the other that nothing will help.
const SUSPECT: f64 = 200.0;
const HOPELESS: f64 = 1e15;
/// The relative gap to which the share of the demand that fits is found, and the stretch beyond which that share is 0.
const SHARE_GAP: f64 = 1e-8;
const ENDLESS: f64 = 1e9;
/// After this many rounds in which the gap has not halved, no route leaves the master; after the other, the run stops.
const SLOW_ROUNDS: usize = 12;
const STALLED_ROUNDS: usize = 100;
/// A dense factor of more rows takes longer than PCG without them.
const MOST_DENSE: usize = 6000;

pub(super) struct Generation<'a> {
    router: &'a mut Router,
    program: &'a Program,
    tolerance: f64,
    work: &'a mut Work,
    control: &'a Control,
    rows: Rows,
    /// The best bound, with the prices and multipliers that give it.
    bound: (f64, Vec<f64>, Vec<f64>),
    /// The best flow so far that passes no bound, with its value.
    incumbent: Option<(f64, super::Pool)>,
    /// The largest multiple of its first value that a penalty has reached.
    strain: f64,
}

/// How a flow stands.
struct Standing {
    value: f64,
    /// What the penalties add.
    penalties: f64,
    is_feasible: bool,
    /// The absolute gap that is asked for.
    allowed: f64,
    /// The bounds that it passes and that had no row.
    passed: usize,
}

impl<'a> Generation<'a> {
    pub fn new(
        router: &'a mut Router,
        program: &'a Program,
        multipliers: &[f64],
        tolerance: f64,
        work: &'a mut Work,
        control: &'a Control,
    ) -> Self {
        let (problem, weights) = (&router.problem, program.weights(multipliers));
        let mut rows = Rows::new(problem, program, multipliers, false);
        // Prices that were right for each objective alone are a good start for their mixture.
        let mut prices = vec![0.0; problem.arcs()];
        for (k, (solved, known)) in router.solved.iter().enumerate().filter(|(_, solved)| !solved.0.is_empty()) {
            prices.iter_mut().zip(known).for_each(|(price, known)| *price += weights[k] / solved[k] * known);
        }
        for (arc, &price) in prices.iter().enumerate().filter(|(_, price)| **price != 0.0) {
            rows.add(problem, arc, usize::from(price < 0.0), price);
        }
        let bound = (f64::NEG_INFINITY, prices, multipliers.into());
        Self { router, program, tolerance, work, control, rows, bound, incumbent: None, strain: 1.0 }
    }

    /// `program` has no costs and no rows.
    pub fn stretching(router: &'a mut Router, program: &'a Program, work: &'a mut Work, control: &'a Control) -> Self {
        let rows = Rows::new(&router.problem, program, &[], true);
        Self { rows, ..Self::new(router, program, &[], SHARE_GAP, work, control) }
    }

    /// `None` if it is first to be settled whether the demand fits at all, or when stretching, if it does.
    pub fn run(mut self) -> Result<Option<Plan>, Stop> {
        match self.rounds() {
            Err(Stop::Stopped(reason, None)) => {
                let (problem, pool) = (&self.router.problem, &self.router.pool);
                let is_begun =
                    pool.0.iter().zip(&problem.origins).all(|(own, origin)| own.routes.len() >= origin.pairs.len());
                let is_feasible = self.incumbent.is_some();
                let pool = self.incumbent.map(|best| best.1).or_else(|| is_begun.then(|| pool.in_use()));
                let (_, prices, multipliers) = self.bound;
                Err(Stop::Stopped(reason, pool.map(|pool| Box::new(Plan { pool, is_feasible, prices, multipliers }))))
            }
            ended => ended,
        }
    }

    fn rounds(&mut self) -> Result<Option<Plan>, Stop> {
        let mut master: Option<Master> = None;
        let (mut halved, mut slow_rounds, mut care) = (f64::INFINITY, 0, 1.0);
        let (mut usage, mut least_gain): (Option<Usage>, f64) = (None, 0.0);
        let (mut last_gap, mut least_start) = (f64::INFINITY, 0.0_f64);
        for round in 1.. {
            let added = self.price(round == 1 && self.rows.all.is_empty() && !self.rows.stretches, least_gain)?;
            let usage = usage.get_or_insert_with(|| self.router.pool.usage(&self.router.problem));
            let mut standing = self.observe(usage);
            let mut is_raised = master.as_mut().is_some_and(|master| self.raise_penalties(master.gap(), &mut standing));
            let gap = (standing.value + standing.penalties - self.bound.0).max(0.0);
            self.report(round, &standing, gap, master.as_ref());
            // Where round-off slows the last rounds, the projection may close the gap.
            let reach = if slow_rounds >= 2 && added == 0 { NEARLY } else { 1.0 };
            if self.rows.stretches {
                // While a penalty is paid, the flow does not show that this stretch is enough.
                let is_enough = standing.penalties <= standing.allowed && standing.passed == 0;
                let is_settled = is_enough && gap <= standing.allowed && self.bound.0 > self.router.feasibility;
                if standing.is_feasible {
                    return Ok(None);
                } else if is_settled || self.bound.0 > ENDLESS {
                    return Err(Stop::Overload(std::mem::take(&mut self.bound.1)));
                }
            } else if gap <= reach * standing.allowed && standing.passed == 0 && !is_raised {
                let is_done = match &mut master {
                    Some(master) => self.finish(master, usage)?,
                    None => standing.is_feasible,
                };
                if is_done {
                    return Ok(Some(self.answer(usage)));
                }
                standing = self.observe(usage);
                is_raised = master.as_mut().is_some_and(|master| self.raise_penalties(master.gap(), &mut standing));
            } else if self.strain > SUSPECT && !self.router.fits {
                return Ok(None);
            }

            let gap = (standing.value + standing.penalties - self.bound.0).max(standing.allowed);
            let gap = if self.rows.stretches { gap.max(standing.penalties) } else { gap };
            if last_gap < NEARLY * standing.allowed && gap > SETBACK * last_gap {
                least_start = least_start.max(gap);
            }
            last_gap = gap;
            (halved, slow_rounds) = if gap < 0.5 * halved || is_raised { (gap, 0) } else { (halved, slow_rounds + 1) };
            care = if added + standing.passed > 0 || is_raised || slow_rounds == 0 { 1.0 } else { 0.3 * care };
            if slow_rounds > STALLED_ROUNDS || care < 1e-6 || self.strain > HOPELESS {
                return match self.router.fits || self.rows.stretches {
                    true => Err(StopReason::Numerics.into()),
                    false => Ok(None),
                };
            }
            drop(master.take());
            let master = master.insert(self.build()?);
            master.start((START * gap).max(least_start));
            master.solve(care * (TARGET * gap).max(0.2 * standing.allowed), self.work, self.control)?;
            let Router { problem, pool, .. } = self.router;
            least_gain = 0.1 * master.gap() / problem.pairs().count() as f64;
            master.write(problem, pool, &mut self.rows, slow_rounds < SLOW_ROUNDS);
            *usage = pool.usage(problem);
        }
        unreachable!("the rounds have no end")
    }

    /// Searches under the rows' prices, and improves the bound. Returns how many routes joined the master.
    fn price(&mut self, reroutes: bool, least_gain: f64) -> Result<usize, Stop> {
        let (Router { problem, pool, .. }, began) = (&mut *self.router, Instant::now());
        let (prices, multipliers) = self.rows.duals();
        let weights = self.program.weights(&multipliers);
        let priced =
            Pricing { problem, weights: &weights, prices: &prices, reroutes, least_gain }.run(pool, self.control)?;
        let charges = prices
            .iter()
            .enumerate()
            .filter(|(_, price)| **price != 0.0)
            .map(|(arc, &price)| -problem.charge(arc, price));
        let of_rows = self.program.rows.iter().zip(&multipliers).map(|(row, multiplier)| -multiplier * row.bound);
        let mut bound =
            Sum::of(charges.chain(of_rows).chain([priced.total, self.program.offset, dot(&weights, &problem.offsets)]));
        if self.rows.stretches && bound > 1e-12 {
            // The prices may be scaled until they give α its whole cost.
            bound /= self.rows.all.iter().map(|row| row.alpha * row.price).sum::<f64>().max(f64::MIN_POSITIVE);
        }
        if bound > self.bound.0 {
            self.bound = (bound, prices, multipliers);
        }
        self.work.pricing_seconds += began.elapsed().as_secs_f64();
        Ok(priced.added)
    }

    /// Judges the pool's flow, gives rows to the bounds that it comes near, and keeps it if it is the best.
    fn observe(&mut self, usage: &Usage) -> Standing {
        let Router { problem, units, feasibility, .. } = &*self.router;
        let passed = self.rows.observe(problem, self.program, usage, units);
        let weights = self.program.weights(&self.rows.duals().1);
        let size = dot(&weights, &usage.sizes);
        let moved: f64 = problem.pairs().filter(|pair| problem.is_demand(pair)).map(|pair| pair.amount).sum();
        let route = size.max(dot(&weights, units)) / moved.max(problem.flow_scale());
        let (sides, stretches) = (self.rows.sides, self.rows.stretches);
        for (position, row) in self.rows.all.iter_mut().enumerate() {
            let first = match position < sides {
                _ if row.alpha > 0.0 && row.sense == Sense::AtMost => 2.0 / row.alpha,
                _ if stretches => 10.0 / row.scale,
                true => 10.0 * size.max(self.program.gap_floor) / row.scale,
                false if route > 0.0 => route,
                false => 1.0 / row.scale,
            };
            if position >= sides && !stretches {
                // The box starts small and keeps ahead of the price, as far as any price is likely to go.
                let ahead = (GROWTH * row.price.abs()).min(BOX[1] * first);
                row.penalty = row
                    .penalty
                    .max(ahead)
                    .max(BOX[0] * first)
                    .max(1.1 * row.price.abs() * f64::from(row.penalty == 0.0));
            } else if row.penalty == 0.0 {
                row.penalty = first.max(2.0 * row.price.abs());
            }
            self.strain = self.strain.max(row.penalty / first);
        }

        let alpha = self.rows.alpha();
        let given = (0..problem.arcs()).take_while(|&arc| problem.added(arc).is_none());
        let flow = given.map(|arc| usage.loads[arc]).fold(problem.flow_scale(), f64::max);
        let holds = |row: &Row, alpha: f64, scale: f64| row.violation(alpha) <= 0.5 * feasibility * scale;
        let fits = self.rows.of_arcs().iter().all(|row| holds(row, 0.0, flow));
        let sides = self.rows.all.iter().zip(&self.program.rows);
        let is_feasible = fits
            && sides.into_iter().all(|(row, own)| {
                holds(row, alpha, own.scale * usage.sizes[own.objective].max(1e-3 * units[own.objective]))
            });
        let value = if stretches { alpha } else { self.program.value(&usage.values) };
        let penalties = self.rows.all.iter().map(|row| row.penalty * row.violation(alpha)).sum();
        let proved_size = dot(&self.program.weights(&self.bound.2), &usage.sizes);
        let allowed = 0.9 * self.tolerance * value.abs().max(self.program.gap_floor).max(GAP_FLOOR * proved_size);
        self.router.fits |= fits;
        if is_feasible && !stretches && self.incumbent.as_ref().is_none_or(|best| value < best.0) {
            self.incumbent = None;
            self.incumbent = Some((value, self.router.pool.in_use()));
        }
        Standing { value, penalties, is_feasible, allowed, passed }
    }

    /// Raises the penalties that prices press against, if they cost more than the master's own gap explains.
    fn raise_penalties(&mut self, master_gap: f64, standing: &mut Standing) -> bool {
        let (alpha, least) = (self.rows.alpha(), 1e-3 * self.router.feasibility);
        // With lower bounds that stretch too, a row's price can be held back though another row pays for it.
        let stretches = self.rows.stretches;
        let presses =
            |row: &Row| row.price.abs() > 0.8 * row.penalty && (stretches || row.violation(alpha) > least * row.scale);
        let pressing = || self.rows.all.iter().filter(|row| presses(row));
        let cost: f64 = match stretches && pressing().next().is_some() {
            true => standing.penalties,
            false => pressing().map(|row| row.penalty * row.violation(alpha)).sum(),
        };
        if cost <= master_gap {
            return false;
        }
        self.rows.all.iter_mut().filter(|row| presses(row)).for_each(|row| row.penalty *= GROWTH);
        standing.penalties += (GROWTH - 1.0) * cost;
        true
    }

    fn build(&mut self) -> Result<Master, StopReason> {
        self.rows.drop_slack_rows();
        let Router { problem, pool, memory, .. } = &mut *self.router;
        let mut master = Master::new(problem, self.program, &self.rows, pool);
        // The pool may grow, and is copied for the incumbent and the answer.
        let spare =
            memory.unwrap_or(u64::MAX).checked_sub(3 * pool.bytes() + master.bytes()).ok_or(StopReason::Memory)?;
        master.most_dense = MOST_DENSE.min((spare / 10).isqrt() as usize);
        Ok(master)
    }

    /// Solves the last master to the end. Returns whether the pool then holds a flow that is feasible and within the gap.
    fn finish(&mut self, master: &mut Master, usage: &mut Usage) -> Result<bool, StopReason> {
        let (mut target, mut is_good) = (master.gap(), false);
        for attempt in 0..5 {
            target *= 0.01;
            master.solve(target, self.work, self.control)?;
            master.write_purified(&self.router.problem, &mut self.router.pool, self.work, self.control)?;
            if self.judge(usage).0 {
                return Ok(true);
            }
            master.write(&self.router.problem, &mut self.router.pool, &mut self.rows, false);
            let mut standing;
            (is_good, standing) = self.judge(usage);
            log::debug!("projection {attempt} fails at a master gap of {:.1e}", master.gap());
            if standing.passed > 0 || self.raise_penalties(master.gap(), &mut standing) {
                return Ok(false);
            }
        }
        self.work.kept_interior_point |= is_good;
        Ok(is_good)
    }

    fn judge(&mut self, usage: &mut Usage) -> (bool, Standing) {
        *usage = self.router.pool.usage(&self.router.problem);
        let standing = self.observe(usage);
        (standing.is_feasible && standing.value - self.bound.0 <= standing.allowed, standing)
    }

    /// The pool's flow as the answer. Its routes and prices are kept for the next program.
    fn answer(&mut self, usage: &Usage) -> Plan {
        let ((_, prices, multipliers), router) = (std::mem::take(&mut self.bound), &mut *self.router);
        self.incumbent = None;
        for route in router.pool.routes_mut() {
            route.returns = 0;
            if route.flow > 0.0 {
                (route.idle, route.is_kept) = (0, true);
            }
        }
        let weights = self.program.weights(&multipliers);
        let says: Vec<f64> = weights.iter().zip(&usage.sizes).map(|(weight, size)| weight * size).collect();
        if let Some(k) =
            (0..says.len()).find(|&k| says[k] > 0.99 * says.iter().sum::<f64>() && router.solved[k].0.is_empty())
        {
            let binds = |arc: usize, price: f64| {
                (price * usage.loads[arc] - router.problem.charge(arc, price)).abs()
                    <= 1e-2 * (price * usage.loads[arc]).abs()
            };
            let binding = prices
                .iter()
                .enumerate()
                .map(|(arc, &price)| if price != 0.0 && binds(arc, price) { price } else { 0.0 });
            router.solved[k] = (weights, binding.collect());
        }
        Plan { pool: router.pool.in_use(), is_feasible: true, prices, multipliers }
    }

    fn report(&mut self, number: usize, standing: &Standing, gap: f64, master: Option<&Master>) {
        let gap = 0.9 * self.tolerance * gap / standing.allowed;
        log::debug!(
            "round {number}: gap {gap:.2e} with {} rows, {} columns and {} iterations so far",
            self.rows.all.len(),
            master.map_or(0, Master::columns),
            self.work.iterations
        );
        self.work.gaps.push(gap);
        self.control.report(Progress::Round { number, objective: standing.value, gap });
    }
}
