//! The rounds of column generation for one program.
//!
//! They always end. A penalty is raised only so often, and between raises the gap must keep halving. A bound above the
//! value of every flow shows early that the program's rows cannot be met.

mod pace;
mod repair;
mod standing;

use std::time::Instant;

use self::pace::Pace;
use self::repair::repair;
use self::standing::{MOST_GROWTH_UNFITTED, MOST_RAISES, NEGLIGIBLE_VIOLATION, Standing};
use super::master::Master;
use super::pool::{Pool, Usage};
use super::pricing::Pricing;
use super::rows::Rows;
use super::{Plan, Router, Stop, Work};
use crate::control::{Control, Progress, StopReason};
use crate::engine::ipm::TOLERANCE_SHARE;
use crate::math::linalg::vector::dot;
use crate::math::lp::{Program, Sum};
use crate::retry::Retry;

/// The relative gap to which the share of the demand that fits is found, and the stretch beyond which that share is 0.
const SHARE_GAP: f64 = 1e-8;
const MOST_STRETCH: f64 = 1e9;
/// A bound on the stretch is round-off below this share of what the prices charge.
const STRETCH_TOLERANCE: f64 = 1e-12;
/// A route joins the master only if it would save this share of the last master's gap, divided among the pairs.
const LEAST_GAIN_SHARE: f64 = 0.1;
/// Prices whose bound is this many gaps below the best have drifted, and a master that starts from them is blocked. It
/// starts from the best bound's instead.
const MOST_BOUND_LAG: f64 = 100.0;
/// A bound that this many searches have not bettered may well be the optimum.
const SETTLED_BOUND_AGE: usize = 4;
/// After more masters in a row that miss their target with a factor cut by the memory limit, the run stops for memory.
const MOST_STARVED_MASTERS: usize = 6;
/// From this many tries to finish, a flow that is proved will do though it is not projected.
const FINISHES_TO_SETTLE: usize = 3;
/// The last master's point is projected at most this often, each time at this share of the gap before.
const PROJECTION_ATTEMPTS: usize = 5;
const PROJECTION_TIGHTENING: f64 = 0.01;
/// A dense factor of more rows takes longer than PCG without them. With its workspace, it takes this much for each entry.
const MOST_DENSE_ROWS: usize = 6000;
const DENSE_ENTRY_BYTES: u64 = 10;
/// The pool may grow, and is copied for the incumbent and the answer.
const POOL_COPIES: u64 = 3;
/// Prices are kept as those of an objective that has this share of the weight, on the arcs this near their bounds.
const SOLE_OBJECTIVE_SHARE: f64 = 0.99;
const BINDING_TOLERANCE: f64 = 1e-2;

pub(super) struct Generation<'a> {
    router: &'a mut Router,
    program: &'a Program,
    tolerance: f64,
    work: &'a mut Work,
    control: &'a Control,
    rows: Rows,
    bound: Bound,
    /// The bound that the rows' current prices give.
    last_bound: f64,
    /// The best flow so far that passes no bound.
    incumbent: Option<Incumbent>,
    /// The largest multiple of its first value that a penalty has reached.
    penalty_growth: f64,
    /// Whether PCG has been slow with only the rows that bind most in the dense factor.
    wants_full_factor: bool,
    /// Whether the memory limit kept rows out of the last master's factor.
    is_factor_cut: bool,
    /// The masters in a row that had such a factor and missed their target.
    starved_masters: usize,
}

struct Incumbent {
    pool: Pool,
    value: f64,
    sizes: Vec<f64>,
}

/// The best bound so far, with the duals that give it.
#[derive(Default)]
struct Bound {
    value: f64,
    prices: Vec<f64>,
    multipliers: Vec<f64>,
    /// The searches since, none of which gave a better one.
    age: usize,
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
        let bound = Bound { value: f64::NEG_INFINITY, prices, multipliers: multipliers.into(), age: 0 };
        Self {
            router,
            program,
            tolerance,
            work,
            control,
            rows,
            bound,
            last_bound: f64::NEG_INFINITY,
            incumbent: None,
            penalty_growth: 1.0,
            wants_full_factor: false,
            is_factor_cut: false,
            starved_masters: 0,
        }
    }

    /// `program` has no costs and no rows.
    pub fn stretching(router: &'a mut Router, program: &'a Program, work: &'a mut Work, control: &'a Control) -> Self {
        let rows = Rows::new(&router.problem, program, &[], true);
        Self { rows, ..Self::new(router, program, &[], SHARE_GAP, work, control) }
    }

    /// `None` if it is first to be settled whether the demand fits at all, or when stretching, if it does.
    pub fn run(mut self) -> Result<Option<Plan>, Stop> {
        let reason = match self.rounds() {
            Err(Stop::Stopped(reason, None)) => reason,
            ended => return ended,
        };
        let Router { problem, pool, feasibility, .. } = &*self.router;
        let is_begun = pool.0.iter().zip(&problem.origins).all(|(own, origin)| own.routes.len() >= origin.pairs.len());
        if is_begun {
            let (weights, tolerance) = (
                self.program.weights(&self.bound.multipliers),
                NEGLIGIBLE_VIOLATION * feasibility * problem.flow_scale(),
            );
            repair(&self.router.problem, &mut self.router.pool, &weights, tolerance);
            self.observe(&self.router.pool.usage(&self.router.problem));
        }
        let pool = self.incumbent.map(|best| best.pool).or_else(|| is_begun.then(|| self.router.pool.in_use()));
        let Bound { prices, multipliers, .. } = self.bound;
        Err(Stop::Stopped(reason, pool.map(|pool| Box::new(Plan { pool, prices, multipliers }))))
    }

    fn rounds(&mut self) -> Result<Option<Plan>, Stop> {
        let (mut master, mut pace, mut finishes): (Option<Master>, _, _) = (None, Pace::new(), 0);
        let mut added = self.price(self.rows.all.is_empty() && !self.rows.stretches, 0.0)?;
        let (usage, ceiling) = (&mut self.router.pool.usage(&self.router.problem), self.ceiling());
        let mut standing = self.observe(usage);
        for round in 1.. {
            let mut has_raised = master.as_mut().is_some_and(|master| self.raise_penalties(master, &mut standing));
            let gap = standing.gap(self.bound.value);
            let is_close =
                standing.is_proved(self.bound.value) || gap <= pace.projection_gap(standing.allowed, added > 0);
            self.report(round, &standing, gap, master.as_ref());
            if self.rows.stretches {
                // While a penalty is paid, the flow does not show that this stretch is enough.
                let is_enough = standing.penalties <= standing.allowed && standing.passed == 0;
                let is_settled = is_enough && gap <= standing.allowed && self.bound.value > self.router.feasibility;
                if standing.is_feasible {
                    return Ok(None);
                } else if is_settled || self.bound.value > MOST_STRETCH {
                    return Err(Stop::Overload(std::mem::take(&mut self.bound.prices)));
                }
            } else if is_close && standing.passed == 0 && !has_raised {
                let is_done = match &mut master {
                    Some(master) => self.finish(master, usage)?,
                    None => standing.is_feasible,
                };
                finishes += 1;
                if is_done || (finishes >= FINISHES_TO_SETTLE && self.restore_incumbent(usage)) {
                    return Ok(Some(self.answer(usage)));
                }
                standing = self.observe(usage);
                has_raised = master.as_mut().is_some_and(|master| self.raise_penalties(master, &mut standing));
            } else if self.penalty_growth > MOST_GROWTH_UNFITTED && !self.router.fits {
                return Ok(None);
            }

            let gap = standing.gap(self.bound.value).max(standing.allowed);
            let gap = if self.rows.stretches { gap.max(standing.penalties) } else { gap };
            pace.record(gap, standing.allowed, has_raised, added + standing.passed > 0);
            let is_unmet = self.bound.value > ceiling + standing.allowed && !standing.is_feasible;
            let is_spent = self.starved_masters > MOST_STARVED_MASTERS || self.rows.raises() > MOST_RAISES;
            if pace.has_stalled() || is_unmet || is_spent {
                return self.give_up(usage, is_unmet);
            }
            if self.bound.value - self.last_bound > MOST_BOUND_LAG * gap {
                self.rows.set_duals(&self.bound.prices, &self.bound.multipliers);
            }
            self.wants_full_factor |= master.take().is_some_and(|master| master.factor.wants_all);
            let master = master.insert(self.build()?);
            (standing, added) = self.round(master, &pace, usage)?;
        }
        unreachable!("the rounds have no end")
    }

    /// Solves a new master, and searches under its prices. Gives how its flow stands, and how many routes joined.
    fn round(&mut self, master: &mut Master, pace: &Pace, usage: &mut Usage) -> Result<(Standing, usize), Stop> {
        master.start(pace.start());
        let is_solved = master.solve(pace.target(), self.work, self.control)?;
        self.starved_masters = if self.is_factor_cut && !is_solved { self.starved_masters + 1 } else { 0 };
        master.write(&self.router.problem, &mut self.router.pool, &mut self.rows, is_solved && pace.drops_routes());
        let (standing, gap) = (self.judge(usage), master.gap());
        // On a wide optimal face, new routes gain nothing, and only lead the flow to ever more bounds.
        let is_on_face =
            self.bound.age >= SETTLED_BOUND_AGE && standing.gap(self.bound.value) - standing.new_penalties < gap;
        let least_gain = LEAST_GAIN_SHARE * gap / self.router.problem.pairs().count() as f64;
        Ok((standing, self.price(false, if is_on_face { f64::INFINITY } else { least_gain })?))
    }

    /// A value that the program has at no flow, since a route takes no arc twice.
    fn ceiling(&self) -> f64 {
        let problem = &self.router.problem;
        let amount: f64 = problem.pairs().map(|pair| pair.amount).sum();
        let most = |k: usize| problem.offsets[k] + amount * problem.all_costs(k).map(f64::abs).sum::<f64>();
        let values: Vec<f64> = (0..problem.objectives()).map(most).collect();
        if self.rows.stretches { f64::INFINITY } else { self.program.value(&values) }
    }

    /// Makes the most of rounds that get no further. `is_unmet` if it is proved that no flow meets all rows.
    fn give_up(&mut self, usage: &mut Usage, is_unmet: bool) -> Result<Option<Plan>, Stop> {
        if self.restore_incumbent(usage) {
            Ok(Some(self.answer(usage)))
        } else if self.rows.stretches && self.bound.value > self.router.feasibility {
            Err(Stop::Overload(std::mem::take(&mut self.bound.prices)))
        } else if !self.router.fits && !self.rows.stretches {
            Ok(None)
        } else {
            Err(if self.is_factor_cut && !is_unmet { StopReason::Memory } else { StopReason::Numerics }.into())
        }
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
        let mut bound = Sum::of(charges.clone().chain(of_rows).chain([
            priced.total,
            self.program.offset,
            dot(&weights, &problem.offsets),
        ]));
        if self.rows.stretches && bound > 0.0 {
            // The prices may be scaled until they give α its whole cost, which must not magnify any error.
            let error = priced.excess + STRETCH_TOLERANCE * charges.map(f64::abs).sum::<f64>();
            let of_alpha: f64 = self.rows.all.iter().map(|row| row.alpha * row.price).sum();
            bound = (bound - error).max(0.0) / of_alpha.max(f64::MIN_POSITIVE);
        }
        (self.last_bound, self.bound.age) = (bound, self.bound.age + 1);
        if bound > self.bound.value {
            self.bound = Bound { value: bound, prices, multipliers, age: 0 };
        }
        self.work.pricing_seconds += began.elapsed().as_secs_f64();
        Ok(priced.added)
    }

    fn build(&mut self) -> Result<Master, StopReason> {
        self.rows.drop_slack_rows();
        let Router { problem, pool, memory, .. } = &mut *self.router;
        let mut master = Master::new(problem, self.program, &self.rows, pool);
        let spare = memory
            .unwrap_or(u64::MAX)
            .checked_sub(POOL_COPIES * pool.bytes() + master.bytes())
            .ok_or(StopReason::Memory)?;
        master.factor.most_rows = MOST_DENSE_ROWS.min((spare / DENSE_ENTRY_BYTES).isqrt() as usize);
        master.factor.wants_all = self.wants_full_factor;
        self.is_factor_cut = master.factor.most_rows < MOST_DENSE_ROWS.min(self.rows.all.len());
        Ok(master)
    }

    /// Solves the last master to the end. Returns whether the pool then holds a flow that is feasible and within the gap.
    fn finish(&mut self, master: &mut Master, usage: &mut Usage) -> Result<bool, Stop> {
        let mut target = master.gap();
        for attempt in 0..PROJECTION_ATTEMPTS {
            target *= PROJECTION_TIGHTENING;
            master.solve(target, self.work, self.control)?;
            master.write_purified(&self.router.problem, &mut self.router.pool, self.work, self.control)?;
            if self.judge(usage).is_proved(self.bound.value) {
                return Ok(true);
            }
            master.write(&self.router.problem, &mut self.router.pool, &mut self.rows, false);
            let mut standing = self.judge(usage);
            log::debug!("projection {attempt} fails at a master gap of {:.1e}", master.gap());
            // No flow on these routes is proved by a lower bound, but the master's closer prices may give a higher one.
            let needed = standing.value - master.error() - standing.allowed;
            if self.bound.value < needed {
                self.price(false, 0.0)?;
            }
            if self.bound.value < needed || standing.passed > 0 || self.raise_penalties(master, &mut standing) {
                return Ok(false);
            }
        }
        let is_proved = self.observe(usage).is_proved(self.bound.value);
        self.work.retries.extend(is_proved.then_some(Retry::KeptInteriorPoint));
        Ok(is_proved || self.restore_incumbent(usage))
    }

    fn judge(&mut self, usage: &mut Usage) -> Standing {
        *usage = self.router.pool.usage(&self.router.problem);
        self.observe(usage)
    }

    /// Puts the incumbent's flow on the pool, if the bound proves it.
    fn restore_incumbent(&mut self, usage: &mut Usage) -> bool {
        let is_proved = |best: &&Incumbent| best.value - self.bound.value <= self.allowed(best.value, &best.sizes);
        let Some(best) = self.incumbent.as_ref().filter(is_proved) else { return false };
        self.router.pool.routes_mut().for_each(|route| route.flow = 0.0);
        for (bundle, own) in self.router.pool.0.iter_mut().zip(&best.pool.0) {
            own.routes.iter().for_each(|route| bundle.route_on(route.pair, &own.arcs(route)).flow += route.flow);
        }
        *usage = self.router.pool.usage(&self.router.problem);
        self.work.retries.push(Retry::KeptInteriorPoint);
        true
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
        let shares: Vec<f64> = weights.iter().zip(&usage.sizes).map(|(weight, size)| weight * size).collect();
        if let Some(k) = (0..shares.len())
            .find(|&k| shares[k] > SOLE_OBJECTIVE_SHARE * shares.iter().sum::<f64>() && router.solved[k].0.is_empty())
        {
            let binds = |arc: usize, price: f64| {
                (price * usage.loads[arc] - router.problem.charge(arc, price)).abs()
                    <= BINDING_TOLERANCE * (price * usage.loads[arc]).abs()
            };
            let binding = prices
                .iter()
                .enumerate()
                .map(|(arc, &price)| if price != 0.0 && binds(arc, price) { price } else { 0.0 });
            router.solved[k] = (weights, binding.collect());
        }
        Plan { pool: router.pool.in_use(), prices, multipliers }
    }

    fn report(&mut self, number: usize, standing: &Standing, gap: f64, master: Option<&Master>) {
        let gap = TOLERANCE_SHARE * self.tolerance * gap / standing.allowed;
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
