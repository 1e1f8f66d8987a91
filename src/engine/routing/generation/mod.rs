//! The rounds of column generation for one program.

mod standing;

use std::time::Instant;

use self::standing::Standing;
use super::master::Master;
use super::pool::Usage;
use super::pricing::Pricing;
use super::rows::Rows;
use super::{Plan, Router, Stop, Work};
use crate::control::{Control, Progress, StopReason};
use crate::math::linalg::vector::dot;
use crate::math::lp::{Program, Sum};

/// A master starts at this multiple of the gap that is left, and is solved to the other.
const START: f64 = 1.5;
const TARGET: f64 = 0.2;
/// Within this multiple of the gap asked for, a master that multiplies the gap by the other began too near its bounds.
/// Later ones start from the gap that it left.
const NEARLY: f64 = 100.0;
const SETBACK: f64 = 10.0;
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
    bound: Bound,
    /// The best flow so far that passes no bound, with its value.
    incumbent: Option<(f64, super::Pool)>,
    /// The largest multiple of its first value that a penalty has reached.
    strain: f64,
}

/// The best bound so far, with the duals that give it.
#[derive(Default)]
struct Bound {
    value: f64,
    prices: Vec<f64>,
    multipliers: Vec<f64>,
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
        let bound = Bound { value: f64::NEG_INFINITY, prices, multipliers: multipliers.into() };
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
                let Bound { prices, multipliers, .. } = self.bound;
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
            let gap = (standing.value + standing.penalties - self.bound.value).max(0.0);
            self.report(round, &standing, gap, master.as_ref());
            // Where round-off slows the last rounds, the projection may close the gap.
            let reach = if slow_rounds >= 2 && added == 0 { NEARLY } else { 1.0 };
            if self.rows.stretches {
                // While a penalty is paid, the flow does not show that this stretch is enough.
                let is_enough = standing.penalties <= standing.allowed && standing.passed == 0;
                let is_settled = is_enough && gap <= standing.allowed && self.bound.value > self.router.feasibility;
                if standing.is_feasible {
                    return Ok(None);
                } else if is_settled || self.bound.value > ENDLESS {
                    return Err(Stop::Overload(std::mem::take(&mut self.bound.prices)));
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

            let gap = (standing.value + standing.penalties - self.bound.value).max(standing.allowed);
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
        if bound > self.bound.value {
            self.bound = Bound { value: bound, prices, multipliers };
        }
        self.work.pricing_seconds += began.elapsed().as_secs_f64();
        Ok(priced.added)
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
        self.work.retries.extend(is_good.then_some(crate::retry::Retry::KeptInteriorPoint));
        Ok(is_good)
    }

    fn judge(&mut self, usage: &mut Usage) -> (bool, Standing) {
        *usage = self.router.pool.usage(&self.router.problem);
        let standing = self.observe(usage);
        (standing.is_feasible && standing.value - self.bound.value <= standing.allowed, standing)
    }

    /// The pool's flow as the answer. Its routes and prices are kept for the next program.
    fn answer(&mut self, usage: &Usage) -> Plan {
        let (Bound { prices, multipliers, .. }, router) = (std::mem::take(&mut self.bound), &mut *self.router);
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
