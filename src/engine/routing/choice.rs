//! Which master solves a program, and what follows if it fails.

use super::pricing::Pricing;
use super::simplex::Simplex;
use super::{Plan, Router, Stop, Work};
use crate::control::{Control, Progress, StopReason};
use crate::math::lp::Program;
use crate::model::products::{NONE, Problem};
use crate::retry::Retry;

/// The simplex master needs many more rounds than the interior point one, so it comes first only where a round of searches
/// handles at most so many arcs. It gives way once so many rows are tight, or after so much work on one program.
const MAX_SIMPLEX_ARCS: usize = 20_000;
const FIRST_LIMITS: (usize, usize) = (200, 30_000_000);
/// The same where the interior point master has failed, and nothing else is left.
const LAST_LIMITS: (usize, usize) = (2000, 30_000_000_000);
/// A limit may be passed by this share of the feasibility tolerance, if nothing meets it exactly.
const MAX_LOOSENING: f64 = 0.3;
/// The bounds are stretched until that changes by less than this share, or until only the other share of the demand fits.
const STRETCH_TOLERANCE: f64 = 1e-10;
const MIN_SHARE: f64 = 1e-9;

pub(super) fn suits_simplex(problem: &Problem) -> bool {
    problem.origins.iter().filter(|origin| !origin.pairs.is_empty()).count() * problem.arcs() <= MAX_SIMPLEX_ARCS
}

impl Router {
    /// Unless a search for whole flows will go on from its basis, the simplex master is also left out where the pairs alone
    /// could fill its tight rows. Each pair that changes its route takes a pivot, which then costs more than it saves.
    pub fn leave_many_pairs_to_interior_point(&mut self) {
        self.prefers_simplex &= self.problem.pairs().count() <= FIRST_LIMITS.0;
    }

    /// Minimizes `program` to this relative gap, leaving its ties aside, until `accept` takes a plan. `multipliers` are a guess.
    pub fn solve<T>(
        &mut self,
        program: &Program,
        multipliers: &[f64],
        gap: f64,
        work: &mut Work,
        control: &Control,
        mut accept: impl FnMut(&Problem, &Plan) -> Option<T>,
    ) -> Result<(T, Plan), Stop> {
        let first = self.prefers_simplex.then_some(Some(FIRST_LIMITS));
        let (mut last, mut retry) = (Stop::from(StopReason::Numerics), None);
        for limits in first.into_iter().chain([None]).chain(self.falls_back.then_some(Some(LAST_LIMITS))) {
            work.retries.extend(retry.inspect(|retry| log::info!("{retry}")));
            let ended = match limits {
                Some(limits) => self.by_simplex(program, multipliers, limits, work, control),
                None => self.minimize(program, multipliers, gap, work, control),
            };
            let (reason, plan) = match ended {
                Ok(plan) => match accept(&self.problem, &plan) {
                    Some(accepted) => return Ok((accepted, plan)),
                    None => (StopReason::Numerics, Some(plan.into())),
                },
                Err(Stop::Stopped(
                    reason @ (StopReason::Numerics | StopReason::Memory | StopReason::Iterations),
                    plan,
                )) => (reason, plan),
                Err(stop) => return Err(stop),
            };
            self.simplex = None;
            match (limits, reason) {
                (Some(LAST_LIMITS), _) => {}
                (Some(_), StopReason::Numerics) => retry = Some(Retry::UnprovedVertex),
                (Some(_), _) => (self.prefers_simplex, retry) = (false, Some(Retry::SlowSimplex)),
                (None, _) => (last, retry) = (Stop::Stopped(reason, plan), Some(Retry::Stalled)),
            }
        }
        Err(last)
    }

    /// Whether some flow fits the arcs' bounds.
    pub fn has_flow(&mut self, work: &mut Work, control: &Control) -> Result<bool, StopReason> {
        let program = Program::weighted_sum(vec![0.0; self.problem.objectives()], 1.0);
        let ended = match self.prefers_simplex {
            true => self.solve(&program, &[], 1.0, work, control, |_, _| Some(())).map(drop),
            false => self.fit(work, control),
        };
        ended.map_or_else(
            |stop| if let Stop::Stopped(reason, _) = stop { Err(reason) } else { Ok(false) },
            |()| Ok(true),
        )
    }

    /// `limits` are the most tight rows and the most work.
    fn by_simplex(
        &mut self,
        program: &Program,
        multipliers: &[f64],
        limits: (usize, usize),
        work: &mut Work,
        control: &Control,
    ) -> Result<Plan, Stop> {
        let (problem, unpriced) = (&self.problem, vec![0.0; self.problem.arcs()]);
        if self.simplex.is_none() {
            let (weights, reroutes) = (&program.weights(multipliers), false);
            Pricing { problem, weights, prices: &unpriced, reroutes, least_gain: 0.0 }.run(&mut self.pool, control)?;
        }
        let simplex = self.simplex.get_or_insert_with(|| Simplex::new(problem, &self.pool, None));
        simplex.set_program(program, problem, MAX_LOOSENING * self.feasibility);
        simplex.limit(self.memory, limits.0, simplex.work() + limits.1);
        let (pivots, mut best) = (simplex.pivots(), (f64::NEG_INFINITY, unpriced, Vec::new()));
        let ended = simplex.minimize(problem, program, control, |values, solved| {
            if solved.bound > best.0 {
                best = (solved.bound, solved.prices.clone(), solved.multipliers.clone());
            }
            let objective = program.value(values);
            work.gaps.push(((objective - best.0) / objective.abs().max(program.gap_floor)).clamp(0.0, f64::MAX));
            control.report(Progress::Round { number: work.gaps.len(), objective, gap: work.gaps[work.gaps.len() - 1] });
            false
        });
        work.pivots += simplex.pivots() - pivots;
        let plan = |prices, multipliers| Plan { pool: simplex.pool(problem), prices, multipliers };
        match ended {
            Ok(solved) if solved.bound < f64::INFINITY => Ok(plan(solved.prices, solved.multipliers)),
            Ok(solved) if solved.multipliers.iter().any(|&own| own > 0.0) => Err(Stop::UnmetRows),
            Ok(solved) => Err(Stop::Overload(self.least_stretch(solved.prices, solved.excess, control)?)),
            Err(reason) => Err(Stop::Stopped(reason, Some(plan(best.1, best.2).into()))),
        }
    }

    /// The lengths that show the least share of the demand that fits. Each proof says how far the capacities must be
    /// stretched at least, and the next is of that problem (Dinkelbach's method).
    fn least_stretch(
        &mut self,
        mut lengths: Vec<f64>,
        mut excess: f64,
        control: &Control,
    ) -> Result<Vec<f64>, StopReason> {
        let (problem, mut simplex) = (&self.problem, self.simplex.take().expect("it has found the overload"));
        let capacities = || (0..problem.arcs()).filter(|&arc| problem.is_capacity(arc));
        let worth = |lengths: &[f64]| {
            capacities().filter(|&arc| lengths[arc] != 0.0).map(|arc| problem.charge(arc, lengths[arc])).sum::<f64>()
        };
        let (program, mut stretch) = (Program::weighted_sum(vec![0.0; problem.objectives()], 1.0), 1.0);
        simplex.set_program(&program, problem, 0.0);
        simplex.limit(self.memory, LAST_LIMITS.0, simplex.work() + LAST_LIMITS.1);
        loop {
            let further = excess / worth(&lengths);
            if !(further > STRETCH_TOLERANCE * stretch && further * MIN_SHARE < 1.0) {
                return Ok(lengths);
            }
            stretch += further;
            for arc in capacities().filter(|&arc| problem.lower[arc] > 0.0 || problem.upper[arc].is_finite()) {
                simplex.bound(
                    problem,
                    (NONE, arc as u32),
                    [stretch * problem.lower[arc], stretch * problem.upper[arc]],
                );
            }
            let solved = simplex.minimize(problem, &program, control, |_, _| false)?;
            // Stretched lower bounds may give a proof that is none for the problem itself, or only by round-off.
            let unstretched = solved.excess + (stretch - 1.0) * worth(&solved.prices);
            if solved.bound < f64::INFINITY || unstretched <= MIN_SHARE * solved.excess {
                return Ok(lengths);
            }
            (lengths, excess) = (solved.prices, solved.excess);
        }
    }
}
