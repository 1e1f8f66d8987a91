//! A first whole plan of a large problem, by rounding routes up and routing the rest anew.
//!
//! What is fixed is taken out of the problem, whose remainder is solved by column generation. That repairs what the rounding
//! broke, or shows that it cannot be repaired, and then other routes are tried. A plan is improved by freeing some of
//! its rounded routes and diving again (large neighbourhood search).

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::pool::{Pool, Route};
use super::{Plan, Router, Stop, Work};
use crate::control::{Control, StopReason};
use crate::math::lp::Program;
use crate::model::products::Problem;

/// The interior point master is less exact than a vertex, so a flow this near a whole number is taken for it.
const ROUNDING_SLACK: f64 = 1e-6;
/// A remainder is solved to this share of the gap that is asked for, and no closer than the other.
const SOLVE_GAP_SHARE: f64 = 0.1;
const MIN_GAP: f64 = 1e-7;
/// After each failure, a step rounds up so many times fewer routes. Then it tries so many alone.
const BATCH_SHRINKAGE: usize = 4;
const SINGLE_TRIALS: usize = 6;
/// The most remainders that one dive solves.
const MAX_SOLVES: usize = 300;
/// The last units decide how well the objectives balance, so a remainder of so few routes is searched. That is tried so often.
const MAX_SEARCHED_ROUTES: usize = 200;
const MAX_SEARCHES: usize = 3;
/// A step rounds up one route in this many.
const BATCH_DIVISOR: usize = 4;
/// An improvement frees so many of the rounded routes, and at most half. The last is the one after so many failures in a row.
const FREED_ROUTES: usize = 80;
const MAX_FAILURES: usize = 8;
const MAX_IMPROVEMENTS: usize = 30;

/// Gives a whole plan of a small problem, from its continuous optimum.
type SmallSearch<'a> = &'a dyn Fn(&mut Router, &Plan) -> Option<Pool>;

/// How a plan compares with those before it.
#[derive(PartialEq)]
pub(super) enum Offered {
    NoBetter,
    Better,
    Enough,
}

/// Whole units on a route.
#[derive(Clone)]
struct Leg {
    origin: usize,
    sink: u32,
    arcs: Vec<u32>,
    flow: f64,
}

pub(super) struct Dive<'a> {
    program: &'a Program,
    router: &'a Router,
    control: &'a Control,
    /// The relative gap to which remainders are solved.
    gap: f64,
    search: SmallSearch<'a>,
    searches: usize,
    fixed: Vec<Leg>,
    /// The bytes that are left for remainders, if there is a limit.
    memory: Option<u64>,
    pub solves: usize,
    max_solves: usize,
}

impl<'a> Dive<'a> {
    pub fn new(
        router: &'a Router,
        program: &'a Program,
        gap: f64,
        search: SmallSearch<'a>,
        control: &'a Control,
    ) -> Self {
        let gap = (SOLVE_GAP_SHARE * gap).max(MIN_GAP);
        Self {
            program,
            router,
            control,
            gap,
            search,
            searches: 0,
            fixed: Vec::new(),
            memory: router.memory,
            solves: 0,
            max_solves: MAX_SOLVES,
        }
    }

    /// Offers whole plans near this continuous one, until one is enough or they get no better.
    pub fn run(&mut self, root: &Plan, mut offer: impl FnMut(Pool) -> Offered) -> Result<(), StopReason> {
        let (problem, continuous) = (&self.router.problem, &root.pool);
        // The continuous flow is held by the caller, as its two parts here, and as the plans that are made of it.
        self.hold(self.router.pool.bytes() + 7 * continuous.bytes() + 2 * problem.bytes())?;
        // The whole parts stay in the pool, since there may be millions of them.
        let (mut base, mut rest, mut remainder) = (continuous.clone(), continuous.clone(), problem.clone());
        for (whole, left) in base.routes_mut().zip(rest.routes_mut()) {
            whole.flow = (whole.flow + ROUNDING_SLACK).floor();
            left.flow -= whole.flow;
        }
        let (usage, legs) = (base.usage(problem), legs(problem, &rest));
        for (origin, bundle) in remainder.origins.iter_mut().zip(&base.0) {
            bundle.routes.iter().for_each(|route| origin.pairs[route.pair as usize].amount -= route.flow);
            origin.pairs.retain(|pair| pair.amount > 0.0);
        }
        usage.loads.iter().enumerate().for_each(|(arc, &load)| load_arc(&mut remainder, arc, load));
        remainder.offsets = usage.values;
        let reduced_cost = reduced_costs(problem, self.program, root, &legs);
        let memory = self.memory;
        let mut offer = |fixed: &[Leg]| offer(joined(problem, base.clone(), fixed));
        if self.descend(remainder.clone(), legs)? && offer(&self.fixed) != Offered::Enough {
            self.memory = memory;
            self.improve(&remainder, reduced_cost, offer)?;
        }
        Ok(())
    }

    /// The fixed legs are a plan of `remainder`. Frees some of the best plan's and dives again, while that helps.
    fn improve(
        &mut self,
        remainder: &Problem,
        reduced_cost: impl Fn(&Leg) -> f64,
        mut offer: impl FnMut(&[Leg]) -> Offered,
    ) -> Result<(), StopReason> {
        let (memory, mut random) = (self.memory, fastrand::Rng::with_seed(0));
        let (mut best, mut failures) = (self.fixed.clone(), 0);
        for _ in 0..MAX_IMPROVEMENTS {
            let mut freed = remainder.clone();
            let count = FREED_ROUTES.min(best.len().div_ceil(2));
            // Half are drawn by how much of the gap they cause, and half at random, to make room for those.
            best.sort_by_cached_key(|leg| OrderedFloat(-random.f64() * leg.flow * reduced_cost(leg)));
            random.shuffle(&mut best[count / 2..]);
            let kept = best[count..].iter();
            self.fixed = kept.filter(|leg| take(&mut freed, leg)).cloned().collect();
            (self.memory, self.searches, self.max_solves) = (memory, 0, self.solves + MAX_SOLVES);
            match self.complete(freed)?.then(|| offer(&self.fixed)) {
                Some(Offered::Enough) => break,
                Some(Offered::Better) => (best, failures) = (std::mem::take(&mut self.fixed), 0),
                _ if failures == MAX_FAILURES => break,
                _ => failures += 1,
            }
        }
        Ok(())
    }

    fn hold(&mut self, bytes: u64) -> Result<(), StopReason> {
        self.memory = self.memory.map(|memory| memory.checked_sub(bytes).ok_or(StopReason::Memory)).transpose()?;
        Ok(())
    }

    /// `legs` are an optimal flow of `problem`. Returns whether every unit has been fixed.
    fn descend(&mut self, mut problem: Problem, mut legs: Vec<Leg>) -> Result<bool, StopReason> {
        let (memory, of_legs) = (self.memory, legs.iter().map(|leg| size_of::<Leg>() + size_of_val(&leg.arcs[..])));
        self.hold(2 * problem.bytes() + 2 * of_legs.sum::<usize>() as u64)?;
        for leg in &mut legs {
            let whole = Leg { flow: (leg.flow + ROUNDING_SLACK).floor(), ..leg.clone() };
            if whole.flow > 0.0 && take(&mut problem, &whole) {
                leg.flow -= whole.flow;
                self.fixed.push(whole);
            }
        }
        if problem.pairs().all(|pair| pair.amount == 0.0) {
            return Ok(true);
        }
        legs.retain(|leg| leg.flow > ROUNDING_SLACK);
        legs.sort_by(|a, b| b.flow.total_cmp(&a.flow));
        let sizes = std::iter::successors(Some(legs.len() / BATCH_DIVISOR), |size| Some(size / BATCH_SHRINKAGE));
        let singles = (0..legs.len().min(SINGLE_TRIALS)).map(|own| own..own + 1);
        let shared = self.fixed.len();
        for choice in sizes.take_while(|&size| size > 1).map(|size| 0..size).chain(singles) {
            let mut remainder = problem.clone();
            let raised = legs[choice].iter().map(|leg| Leg { flow: leg.flow.ceil(), ..leg.clone() });
            self.fixed.extend(raised.filter(|leg| take(&mut remainder, leg)));
            if self.fixed.len() > shared && self.solves < self.max_solves && self.complete(remainder)? {
                return Ok(true);
            }
            self.fixed.truncate(shared);
        }
        self.memory = memory;
        Ok(false)
    }

    /// Solves a remainder and goes on from there. Returns whether every unit has been fixed.
    fn complete(&mut self, mut problem: Problem) -> Result<bool, StopReason> {
        self.solves += 1;
        problem.close_empty_arcs();
        problem.origins.iter_mut().for_each(|origin| origin.pairs.retain(|pair| pair.amount > 0.0));
        let (mut router, guess) =
            (Router::new(problem, self.router.feasibility, self.memory), self.program.even_multipliers());
        // Many remainders have no flow, which is no failure to make up for.
        router.falls_back = false;
        let accept = |problem: &Problem, plan: &Plan| Some(legs(problem, &plan.pool));
        let (fractional, root) =
            match router.solve(self.program, &guess, self.gap, &mut Work::default(), self.control, accept) {
                Ok(solved) => solved,
                Err(Stop::Stopped(reason @ (StopReason::Time | StopReason::Interrupt | StopReason::Memory), _)) => {
                    return Err(reason);
                }
                Err(_) => return Ok(false),
            };
        if router.simplex.is_some() && fractional.len() <= MAX_SEARCHED_ROUTES && self.searches < MAX_SEARCHES {
            self.searches += 1;
            if let Some(pool) = (self.search)(&mut router, &root) {
                self.fixed.extend(legs(&router.problem, &pool));
                return Ok(true);
            }
        }
        let problem = std::mem::take(&mut router.problem);
        drop((router, root));
        self.descend(problem, fractional)
    }
}

fn legs(problem: &Problem, pool: &Pool) -> Vec<Leg> {
    let of_origin = pool.0.iter().zip(&problem.origins).enumerate().flat_map(|(number, (bundle, origin))| {
        let leg = move |route: &Route| Leg {
            origin: number,
            sink: origin.pairs[route.pair as usize].sink,
            arcs: bundle.arcs(route),
            flow: route.flow,
        };
        bundle.routes.iter().filter(|route| route.flow > ROUNDING_SLACK).map(leg)
    });
    of_origin.collect()
}

/// How much longer a leg is under the root's prices than those of its pair that have a fraction of the root's flow.
fn reduced_costs<'a>(
    problem: &'a Problem,
    program: &Program,
    root: &'a Plan,
    split: &[Leg],
) -> impl Fn(&Leg) -> f64 + use<'a> {
    let weights = program.weights(&root.multipliers);
    let length = move |leg: &Leg| {
        let class = problem.origins[leg.origin].class;
        leg.arcs.iter().map(|&arc| problem.length(class, arc, &weights) + root.prices[arc as usize]).sum::<f64>()
    };
    let shortest: FxHashMap<_, _> = split.iter().map(|leg| ((leg.origin, leg.sink), length(leg))).collect();
    move |leg| shortest.get(&(leg.origin, leg.sink)).map_or(0.0, |least| length(leg) - least)
}

fn load_arc(problem: &mut Problem, arc: usize, load: f64) {
    (problem.lower[arc], problem.upper[arc]) = ((problem.lower[arc] - load).max(0.0), problem.upper[arc] - load);
}

/// Takes a leg out of the problem, if its pair and its arcs have room for it.
fn take(problem: &mut Problem, leg: &Leg) -> bool {
    let (origin, fits) =
        (&mut problem.origins[leg.origin], leg.arcs.iter().all(|&arc| problem.upper[arc as usize] >= leg.flow));
    let Some(pair) = origin.pairs.iter_mut().find(|pair| pair.sink == leg.sink && pair.amount >= leg.flow && fits)
    else {
        return false;
    };
    pair.amount -= leg.flow;
    let (class, mut offsets) = (origin.class, problem.offsets.clone());
    for &arc in &leg.arcs {
        offsets.iter_mut().zip(problem.costs(class, arc)).for_each(|(offset, cost)| *offset += leg.flow * cost);
        load_arc(problem, arc as usize, leg.flow);
    }
    problem.offsets = offsets;
    true
}

/// A pool with these legs added, each to a route with its arcs if there is one.
fn joined(problem: &Problem, mut pool: Pool, legs: &[Leg]) -> Pool {
    for &Leg { origin, sink, ref arcs, flow } in legs {
        let (bundle, pair) =
            (&mut pool.0[origin], problem.origins[origin].pairs.iter().position(|pair| pair.sink == sink).unwrap_or(0));
        match bundle.routes.iter().position(|route| route.pair as usize == pair && bundle.arcs(route) == *arcs) {
            Some(known) => bundle.routes[known].flow += flow,
            None => bundle.add(pair, arcs, flow),
        }
    }
    pool.in_use()
}
