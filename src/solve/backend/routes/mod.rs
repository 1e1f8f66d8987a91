//! Several products: their problem, column generation over its routes, and the way back to the user's network.

mod evidence;
mod node_flows;
mod remarks;
mod user;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::{Backend, Context, Formulation, Minimum, Sampling, Searched, Start, Task, Work};
use crate::certify::products::{audit, measure};
use crate::certify::{Measured, Plan};
use crate::control::{Progress, StopReason};
use crate::data::outcome::{Solution, Stage};
use crate::data::settings::Ipm;
use crate::engine::routing::{self, Router, Stop};
use crate::engine::whole::{Aim, Lattice};
use crate::engine::{Purpose, StageName};
use crate::math::lp::Program;
use crate::model::halt::Halt;
use crate::model::products::Problem;
use crate::solve::memory;
use crate::solve::request::Request;

pub(crate) struct Routes<'a> {
    context: Context<'a>,
    /// It keeps the routes of one program for the next, which is all the start that it needs.
    router: Mutex<Router>,
}

impl<'a> Routes<'a> {
    /// Checks the memory limit, then states the problem.
    pub fn new(request: &Request<'a>) -> Result<Self, Halt> {
        let (began, spare_memory) = (Instant::now(), memory::spare(request)?);
        request.control.report(Progress::Phase("presolve".into()));
        let problem = Problem::new(&request.model, &request.control)?;
        let demand: f64 = problem.pairs().filter(|pair| problem.is_demand(pair)).map(|pair| pair.amount).sum();
        let (mut units, settings) = (problem.units(), request.settings);
        // What `ship-most` leaves counts against all that is asked for.
        units.iter_mut().skip(request.model.senses.len()).for_each(|unit| *unit = demand.max(problem.flow_scale()));
        let mut router = Router::new(problem, settings.ipm.feasibility, spare_memory);
        router.prefers_simplex &= !settings.newton.every_stage;
        if !settings.preferences.whole {
            router.leave_many_pairs_to_interior_point();
        }
        let context = Context::new(request, request.model.clone(), units, spare_memory);
        context.log.add(StageName("presolve", None).timed("shortest-paths", began));
        Ok(Self { context, router: Mutex::new(router) })
    }

    pub fn router(&self) -> MutexGuard<'_, Router> {
        let mut router = self.router.lock().unwrap_or_else(PoisonError::into_inner);
        router.memory = self.context.free_memory();
        router
    }

    /// Whether the products can be routed with at most these totals on the user's arcs.
    pub fn fit_within(&self, totals: impl Iterator<Item = f64>) -> Result<bool, StopReason> {
        let (Context { settings, control, .. }, mut problem) = (&self.context, self.router().problem.clone());
        totals.enumerate().for_each(|(arc, total)| (problem.lower[arc], problem.upper[arc]) = (0.0, total));
        problem.close_empty_arcs();
        let (began, mut work) = (Instant::now(), routing::Work::default());
        let fits =
            Router::new(problem, settings.ipm.feasibility, self.context.free_memory()).has_flow(&mut work, control);
        self.log(&StageName("dominance", None), &work, began, 0.0);
        fits
    }

    /// A plan with its gap under these duals. `program` is over all of the problem's objectives.
    fn measured(&self, problem: &Problem, program: &Program, flow: &routing::Plan, duals: &routing::Plan) -> Measured {
        let model = &self.context.model;
        let plan = audit(model, user::routing(model, problem, &flow.pool));
        let prices = |weights: &[f64]| user::prices(problem, weights, &duals.prices);
        let mut measured = measure(model, program.clone(), plan, &duals.multipliers, prices);
        measured.shadow_prices = remarks::shadow_prices(problem, flow, &duals.prices, measured.absolute_gap());
        measured
    }

    /// `checking` is the part of the time that the certifier took.
    fn log(&self, stage: &StageName, work: &routing::Work, began: Instant, checking: f64) {
        let routing::Work { iterations, pcg_iterations, pivots, pricing_seconds, .. } = *work;
        let (all, log) = (stage.timed("column-generation", began), &self.context.log);
        let retries = work.retries.iter().map(|retry| retry.name().into()).collect();
        log.add(Stage {
            iterations,
            pcg_iterations,
            pivots,
            retries,
            seconds: all.seconds - pricing_seconds - checking,
            ..all
        });
        log.add(Stage { runs: work.gaps.len(), seconds: pricing_seconds, ..stage.timed("shortest-paths", began) });
    }

    fn minimize_on(&self, router: &mut Router, task: &Task<'_>) -> Minimum {
        let (context, began, mut work) = (&self.context, Instant::now(), routing::Work::default());
        if task.purpose == Purpose::Answer {
            context.control.report(Progress::Phase("column generation".into()));
        }
        let (program, mut checks) = (context.original(task.program), Vec::new());
        let guess = task.start.and_then(|start| start.guess.clone()).unwrap_or_else(|| program.even_multipliers());
        let ended = router.solve(&program, &guess, task.gap, &mut work, &context.control, |problem, plan| {
            let began = Instant::now();
            let verdict = self.measured(problem, &program, plan, plan).certify(context.tolerances(task.gap));
            checks.push(task.stage.timed("certifier", began));
            verdict.ok()
        });
        self.log(&task.stage, &work, began, checks.iter().map(|check| check.seconds).sum());
        checks.into_iter().for_each(|check| context.log.add(check));
        let (model, problem) = (&context.model, &router.problem);
        let (end, start) = match ended {
            Ok((certified, plan)) => {
                let start = start_at(&certified.plan, plan);
                (Ok(certified), start)
            }
            Err(Stop::Stopped(reason, plan)) => {
                (Err(reason.into()), Start { routes: plan.map(|plan| *plan), ..Start::default() })
            }
            Err(Stop::UnmetRows) => return StopReason::Numerics.into(),
            Err(Stop::Unreachable { origin, pair }) => {
                return evidence::unreachable(model, problem, origin, pair).into();
            }
            Err(Stop::Overload(lengths)) => {
                return evidence::overload(model, problem, &lengths).map_or(StopReason::Numerics.into(), Minimum::from);
            }
        };
        let routing::Work { iterations, gaps, pcg_iterations, pivots, .. } = work;
        Minimum { end, start, best: None, work: Work { iterations, gaps, pcg_iterations, pivots, ..Work::default() } }
    }
}

impl Backend for Routes<'_> {
    fn context(&self) -> &Context<'_> {
        &self.context
    }

    fn minimize(&self, task: &Task<'_>) -> Minimum {
        self.minimize_on(&mut self.router(), task)
    }

    fn fork(&self) -> Option<Box<dyn Backend + '_>> {
        Some(Box::new(Fork { routes: self, router: Mutex::new(self.router().fork()?) }))
    }
}

struct Fork<'a> {
    routes: &'a Routes<'a>,
    router: Mutex<Router>,
}

impl Backend for Fork<'_> {
    fn context(&self) -> &Context<'_> {
        &self.routes.context
    }

    fn minimize(&self, task: &Task<'_>) -> Minimum {
        self.routes.minimize_on(&mut self.router.lock().unwrap_or_else(PoisonError::into_inner), task)
    }
}

impl Formulation for Routes<'_> {
    fn plan(&self, start: &Start) -> Option<Plan> {
        let model = &self.context.model;
        Some(audit(model, user::routing(model, &self.router().problem, &start.routes.as_ref()?.pool)))
    }

    fn measure(&self, program: &Program, start: &Start, duals: &Start) -> Option<Measured> {
        let flow = start.routes.as_ref()?;
        let unpriced = routing::Plan { prices: vec![0.0; flow.prices.len()], multipliers: Vec::new(), ..flow.clone() };
        let duals = duals.routes.as_ref().unwrap_or(&unpriced);
        Some(self.measured(&self.router().problem, &self.context.original(program), flow, duals))
    }

    fn remarks(&self, measured: &Measured, shipped: Option<&Measured>, solution: Solution) -> Solution {
        remarks::add(&self.context.model, &self.router().problem, measured, shipped, solution)
    }

    fn sampling(&self) -> Sampling {
        let units = self.context.units[..self.context.objectives()].iter();
        let typical_costs = units.map(|&unit| if unit > 0.0 { unit } else { 1.0 }).collect();
        Sampling { typical_costs, value_noise: Ipm::default().gap, is_exact: false }
    }

    fn lattice(&self) -> Lattice {
        let problem = &self.router().problem;
        Lattice::new((0..problem.objectives()).map(|objective| problem.all_costs(objective)))
    }

    fn search(
        &self,
        task: &Task<'_>,
        root: &Start,
        aim: &Aim<'_>,
        lattice: &Lattice,
        known: Option<&Start>,
    ) -> Searched {
        let (Context { model, settings, control, log, .. }, began) = (&self.context, Instant::now());
        let (program, mut router) = (self.context.original(task.program), self.router());
        let root = root.routes.as_ref().expect("a minimum has its routes");
        let value = known.map_or(f64::INFINITY, |known| program.value(&known.values));
        // Whoever gives a time limit, or asks for no gap at all, has said how long the search may take.
        let is_unlimited = settings.run.time_limit.is_some() || settings.preferences.whole_gap == Some(0.0);
        let mut search = routing::Search::new(&program, aim, lattice, value, is_unlimited, control);
        let stop = search.run(&mut router, root).err();
        log.add(Stage { nodes: search.nodes, pivots: search.pivots, ..task.stage.timed("branch-and-bound", began) });
        let best = search.best.take().map(|pool| {
            let plan = audit(model, user::routing(model, &router.problem, &pool));
            start_at(&plan, routing::Plan { pool, ..root.clone() })
        });
        Searched { best, bound: search.bound(), stop }
    }
}

fn start_at(plan: &Plan, routes: routing::Plan) -> Start {
    Start {
        values: plan.audit.values.clone(),
        sizes: plan.audit.sizes.clone(),
        routes: Some(routes),
        ..Start::default()
    }
}
