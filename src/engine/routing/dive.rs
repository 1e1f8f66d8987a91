//! Whole flows of several products, by rounding routes up and routing the rest anew.
//!
//! What is fixed is taken out of the problem, whose remainder is solved by column generation. That repairs what the rounding
//! broke, or shows that it cannot be repaired, and then another route is tried.

use super::pool::{Pool, Route};
use super::{Router, Stop, Work};
use crate::control::{Control, StopReason};
use crate::math::lp::Program;
use crate::model::products::Problem;

/// A flow this near a whole number is one.
const WHOLE: f64 = 1e-6;
/// The closest that a remainder is solved.
const LEAST_GAP: f64 = 1e-7;
/// The routes that are tried in turn at one step.
const CHOICES: usize = 6;
/// The most remainders that one dive solves, and those that it may solve once it has a plan.
const MOST_SOLVES: usize = 300;
const FURTHER_SOLVES: usize = 60;
/// Up to this many pairs, a second dive fixes nothing in bulk.
const FEW_PAIRS: usize = 100;

/// Whole units on a route.
#[derive(Clone)]
struct Leg {
    origin: usize,
    sink: u32,
    arcs: Vec<u32>,
    flow: f64,
}

pub(crate) struct Dive<'a> {
    program: &'a Program,
    router: &'a Router,
    control: &'a Control,
    /// A plan of this value is good enough.
    enough: f64,
    /// The relative gap to which remainders are solved.
    gap: f64,
    /// Whether each step also fixes the whole part of every route, and rounds up many.
    is_bulk: bool,
    fixed: Vec<Leg>,
    found: Option<Vec<Leg>>,
    value: f64,
    left: usize,
    /// The bytes that are left for remainders, if there is a limit.
    memory: Option<u64>,
    pub solves: usize,
}

impl<'a> Dive<'a> {
    /// Looks for a plan that is better than `value`.
    pub fn new(
        router: &'a Router,
        program: &'a Program,
        value: f64,
        enough: f64,
        gap: f64,
        control: &'a Control,
    ) -> Self {
        Self {
            program,
            router,
            control,
            enough,
            gap: gap.max(LEAST_GAP),
            is_bulk: true,
            fixed: Vec::new(),
            found: None,
            value,
            left: 0,
            memory: router.memory,
            solves: 0,
        }
    }

    /// The best whole plan that it finds from this continuous one, and why it stopped early if it did.
    pub fn run(&mut self, continuous: &Pool) -> (Option<Pool>, Option<StopReason>) {
        let (problem, mut best) = (&self.router.problem, None);
        // The continuous flow is held by the caller, as its two parts here, and as the plans that are made of it.
        let held = self.router.pool.bytes() + 6 * continuous.bytes() + problem.bytes();
        if let Err(reason) = self.hold(held) {
            return (None, Some(reason));
        }
        for is_bulk in [true, false] {
            if !is_bulk && (self.value <= self.enough || problem.pairs().count() > FEW_PAIRS) {
                break;
            }
            // The whole parts stay in the pool, since there may be millions of them.
            let (mut base, mut rest, mut remainder) = (continuous.clone(), continuous.clone(), problem.clone());
            for (whole, left) in base.routes_mut().zip(rest.routes_mut()) {
                whole.flow = if is_bulk { (whole.flow + WHOLE).floor() } else { 0.0 };
                left.flow = Some(left.flow - whole.flow).filter(|&left| left > WHOLE).unwrap_or(0.0);
            }
            let (usage, legs) = (base.usage(problem), legs(problem, &rest));
            for (origin, bundle) in remainder.origins.iter_mut().zip(&base.0) {
                bundle.routes.iter().for_each(|route| origin.pairs[route.pair as usize].amount -= route.flow);
                origin.pairs.retain(|pair| pair.amount > 0.0);
            }
            usage.loads.iter().enumerate().for_each(|(arc, &load)| load_arc(&mut remainder, arc, load));
            remainder.offsets = usage.values;
            (self.is_bulk, self.left, self.fixed) = (is_bulk, MOST_SOLVES, Vec::new());
            let stop = self.descend(&remainder, legs).err();
            best = self.found.take().map(|legs| joined(problem, base, legs)).or(best);
            if stop.is_some() {
                return (best, stop);
            }
        }
        (best, None)
    }

    fn hold(&mut self, bytes: u64) -> Result<(), StopReason> {
        self.memory = self.memory.map(|memory| memory.checked_sub(bytes).ok_or(StopReason::Memory)).transpose()?;
        Ok(())
    }

    /// `legs` are an optimal flow of `problem`.
    fn descend(&mut self, problem: &Problem, mut legs: Vec<Leg>) -> Result<(), StopReason> {
        let fraction = |leg: &Leg| leg.flow - (leg.flow + WHOLE).floor();
        let (memory, of_legs) = (self.memory, legs.iter().map(|leg| size_of::<Leg>() + size_of_val(&leg.arcs[..])));
        self.hold(2 * problem.bytes() + 2 * of_legs.sum::<usize>() as u64)?;
        let (mut problem, depth) = (problem.clone(), self.fixed.len());
        let is_whole = legs.iter().all(|leg| fraction(leg) <= WHOLE);
        if self.is_bulk || is_whole {
            for leg in &mut legs {
                let whole = Leg { flow: (leg.flow + WHOLE).floor(), ..leg.clone() };
                if whole.flow > 0.0 && take(&mut problem, &whole) {
                    leg.flow -= whole.flow;
                    self.fixed.push(whole);
                }
            }
        }
        let meets_limits =
            self.program.rows.iter().all(|row| {
                row.minimax || row.excess(&problem.offsets) <= 0.1 * self.router.feasibility * row.bound.abs()
            });
        if is_whole
            && meets_limits
            && problem.pairs().all(|pair| pair.amount == 0.0)
            && self.program.value(&problem.offsets) < self.value
        {
            self.left = if self.value.is_infinite() { self.left.min(FURTHER_SOLVES) } else { self.left };
            (self.value, self.found) = (self.program.value(&problem.offsets), Some(self.fixed.clone()));
        }
        legs.retain(|leg| fraction(leg) > WHOLE);
        legs.sort_by(|a, b| fraction(b).total_cmp(&fraction(a)));
        let batches = std::iter::successors(Some(legs.len() / 4), |size| Some(size / 4))
            .take_while(|&size| size > 1 && self.is_bulk);
        let choices: Vec<_> =
            batches.map(|size| 0..size).chain((0..legs.len().min(CHOICES)).map(|own| own..own + 1)).collect();
        let shared = self.fixed.len();
        for choice in choices {
            // On a large problem, the first plan is all that is affordable.
            if self.left == 0 || self.value <= self.enough || (self.found.is_some() && legs.len() > FEW_PAIRS) {
                break;
            }
            let mut remainder = problem.clone();
            let raised = legs[choice].iter().map(|leg| Leg { flow: leg.flow.ceil(), ..leg.clone() });
            self.fixed.extend(raised.filter(|leg| take(&mut remainder, leg)));
            if self.fixed.len() > shared
                && let Some((remainder, legs)) = self.solve(remainder)?
            {
                self.descend(&remainder, legs)?;
            }
            self.fixed.truncate(shared);
        }
        self.fixed.truncate(depth);
        self.memory = memory;
        Ok(())
    }

    /// `None` if the remainder has no flow that could be better than the best.
    fn solve(&mut self, mut problem: Problem) -> Result<Option<(Problem, Vec<Leg>)>, StopReason> {
        (self.left, self.solves) = (self.left - 1, self.solves + 1);
        problem.close_empty_arcs();
        problem.origins.iter_mut().for_each(|origin| origin.pairs.retain(|pair| pair.amount > 0.0));
        let mut router = Router::new(problem, self.router.feasibility, self.memory);
        match router.minimize(
            self.program,
            &self.program.even_multipliers(),
            self.gap,
            &mut Work::default(),
            self.control,
        ) {
            Ok(plan) if self.program.value(&plan.pool.usage(&router.problem).values) < self.value => {
                let legs = legs(&router.problem, &plan.pool);
                Ok(Some((router.problem, legs)))
            }
            Err(Stop::Stopped(reason @ (StopReason::Time | StopReason::Interrupt | StopReason::Memory), _)) => {
                Err(reason)
            }
            _ => Ok(None),
        }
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
        bundle.routes.iter().filter(|route| route.flow > WHOLE).map(leg)
    });
    of_origin.collect()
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
fn joined(problem: &Problem, mut pool: Pool, legs: Vec<Leg>) -> Pool {
    for Leg { origin, sink, arcs, flow } in legs {
        let (bundle, pair) =
            (&mut pool.0[origin], problem.origins[origin].pairs.iter().position(|pair| pair.sink == sink).unwrap_or(0));
        match bundle.routes.iter().position(|route| route.pair as usize == pair && bundle.arcs(route) == arcs) {
            Some(known) => bundle.routes[known].flow += flow,
            None => {
                let step = arcs.iter().fold(0, |step, &arc| bundle.step(step, arc));
                bundle.routes.push(Route { flow, ..Route::new(pair, step) });
            }
        }
    }
    pool.in_use()
}
