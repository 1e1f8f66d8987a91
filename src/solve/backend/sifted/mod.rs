//! Sifting: a single flow on a working set of arcs, with the rest priced where they are.
//!
//! The engines solve the `working` set, and a `pricing` pass brings in the arcs that would improve it (`rounds`). The first
//! working set is `coarse` work, widened until it is `feasible`. The proof is the certifier's, which prices every arc itself.

mod base;
mod best;
mod coarse;
mod evidence;
mod feasible;
mod level;
mod listing;
mod memory;
mod pricing;
mod restart;
mod rounds;
mod whole;
mod working;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use self::base::{Base, Core};
use self::coarse::{Seed, Seeder};
use self::feasible::Widening;
use self::level::Level;
use self::listing::with_model;
use self::memory::Room;
use self::pricing::{Pricer, Wanted};
use self::rounds::Rounds;
pub(super) use self::working::Support;
use self::working::Working;
use super::arcs::remarks;
use super::{Backend, Context, Formulation, Minimum, Sampling, Searched, Start, Task};
use crate::certify::flow::{audit, certify, flow_scale, measure};
use crate::certify::{Certified, Measured, Plan, Rejection};
use crate::control::{Control, Progress, StopReason};
use crate::data::network::ArcList;
use crate::data::network::implicit::Summary;
use crate::data::outcome::Solution;
use crate::engine::StageName;
use crate::engine::simplex::{Basis, Scales};
use crate::engine::whole::{Aim, Lattice, round};
use crate::error::Error;
use crate::math::lp::{Point, Program, unit};
use crate::model::Model;
use crate::model::halt::Halt;
use crate::model::lowering::Slack;
use crate::retry::Retry;
use crate::solve::request::Request;

/// A start is nearer than a coarse network's optimum while no more than this share of the weight has moved.
const MAX_DISTANCE: f64 = 0.1;
/// The rounds that prepare for a program's rows end once a pass finds no more arcs than this share of the nodes.
const NEARLY_OPTIMAL: f64 = 0.02;
/// After a stop, so many passes lower the potentials, which mends them for as many tiers.
const MENDING_PASSES: usize = 3;

pub(crate) struct Sifted<'a> {
    context: Context<'a>,
    base: Base<'a>,
    level: Level,
    /// Of the arcs that are priced.
    summary: Summary,
    room: Room,
    typical_costs: Vec<f64>,
    max_flow_passes: f64,
    known: Mutex<Known>,
    samples: OnceLock<Vec<Vec<f64>>>,
}

/// What earlier programs leave to later ones.
#[derive(Default)]
struct Known {
    /// The first working set, with arcs enough for a flow, until a program has used it.
    seed: Option<Seed>,
    /// The first optimum, and those of the shared stages. Any limits that can be met are met by a mixture of them.
    flows: Vec<Arc<Support>>,
    /// The arcs that the request's own plan uses.
    plan: ArcList,
}

/// What a request's network is lowered with, which under `ship-most` takes maximum flows over all its arcs.
pub(crate) fn slacks(request: &Request<'_>) -> Result<Option<[Slack; 2]>, Halt> {
    let (model, given, control) = (&request.model, request.model.given, &request.control);
    let (room, core, summary) = (Room::new(request)?, Core::of(given), given.implicit.summary(model.senses.len()));
    let (level, weights, stage) =
        (Level::finest(given, None), unit(model.senses.len(), 0), StageName("presolve", None));
    let (senses, log) = (&model.senses[..], &Default::default());
    let pricer = Pricer { given, senses, summary: &summary, level: &level, control, log, stage: &stage };
    let mut widening = Widening { pricer, room: &room, weights: &weights, arcs: ArcList::default(), passes: 0.0 };
    model.slacks(given, |lowered| widening.unshippable(&core, lowered))
}

impl<'a> Sifted<'a> {
    /// Whether a request is better served by sifting than by holding every arc in one problem.
    pub fn suits(request: &Request<'_>) -> bool {
        let (network, is_asked) = (request.model.given, request.settings.sifting.enabled);
        let is_leaner = || crate::solve::memory::spare(request).is_err() && Room::new(request).is_ok();
        !network.implicit.is_empty() || is_asked.unwrap_or_else(is_leaner)
    }

    /// Checks the memory limit, and decides feasibility and boundedness. Gives `None` for a network that holds all its
    /// arcs and has a cycle that only a limit can bound.
    pub fn new(request: &Request<'a>) -> Result<Option<Self>, Halt> {
        let (model, control, stage) = (&request.model, &request.control, StageName("presolve", None));
        let (began, room, given) = (Instant::now(), Room::new(request)?, request.model.given);
        control.report(Progress::Phase("presolve".into()));
        let (core, objectives) = (Core::of(given), model.senses.len());
        let summary = if given.implicit.is_empty() { given.summary() } else { given.implicit.summary(objectives) };
        let mut context = Context::new(request, model.clone(), vec![0.0; objectives], room.spare);
        let (level, weights) = (Level::finest(&core.network, None), unit(objectives, 0));
        let (senses, log) = (&model.senses[..], Default::default());
        let pricer = Pricer { given, senses, summary: &summary, level: &level, control, log: &log, stage: &stage };
        let mut widening = Widening { pricer, room: &room, weights: &weights, arcs: ArcList::default(), passes: 0.0 };
        let slacks = model.slacks(&core.network, |lowered| widening.unshippable(&core, lowered))?;
        let base = Base::new(core, model, slacks, control)?;
        let level = Level::finest(&base.core.network, base.lowered.as_ref());
        (context.offsets, context.offset_sizes) = (base.map.offsets.clone(), base.map.offset_sizes.clone());
        let flow = flow_scale(&base.problem.supply, &base.problem.capacity);
        for (objective, (unit, range)) in context.units.iter_mut().zip(&summary.costs).enumerate() {
            let sizes = base.problem.cost[objective].iter().map(f64::abs).filter(|&cost| cost > 0.0);
            *unit = Some(flow * sizes.fold(range.least, f64::min)).filter(|unit| unit.is_finite()).unwrap_or(0.0);
        }

        let mut seed = Seed::default();
        if !base.has_clear_imbalance() {
            let seeder =
                Seeder { context: &context, base: &base, pricer: Pricer { level: &level, ..pricer }, room: &room };
            seed = seeder.seed(&context.weighted_sum(weights.clone()))?;
        }
        widening.add(&[std::mem::take(&mut seed.arcs)])?;
        if widening.shortage(&base.core.network, base.lowered.as_ref())?.is_some() {
            return Err(evidence::infeasible(model, &base.core, widening)?.into());
        }
        let Widening { arcs, passes: max_flow_passes, .. } = widening;
        log.take().into_iter().for_each(|stage| context.log.add(stage));
        context.model = model.lowered_with(slacks);
        let (known, samples, typical_costs) = Default::default();
        let mut sifted = Self { context, base, level, summary, room, typical_costs, max_flow_passes, known, samples };
        sifted.typical_costs = Scales::new(&sifted.working(&arcs).problem).typical;
        let plan = request.plan.iter().filter(|_| given.implicit.is_empty()).copied();
        let plan = given.arcs(plan.filter(|&arc| given.bounds(arc).0 == 0.0));
        *sifted.known() = Known { seed: Some(Seed { arcs, ..seed }), flows: Vec::new(), plan };
        match sifted.negative_cycle()? {
            Some(cycle) if model.limits.is_empty() => return Err(cycle.into()),
            Some(_) if given.implicit.is_empty() => return Ok(None),
            Some(_) => {
                let cause = "with implicit arcs, this is not supported where only a limit bounds a cycle that improves an \
                             objective; give the cycle's arcs a capacity";
                return Err(Error::setting("preferences.limits", cause).into());
            }
            None => {}
        }
        sifted.context.log.add(stage.timed("max-flow", began));
        Ok(Some(sifted))
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn pricer<'s>(&'s self, stage: &'s StageName) -> Pricer<'s> {
        let Context { model, control, log, .. } = &self.context;
        Pricer {
            given: model.given,
            senses: &model.senses,
            summary: &self.summary,
            level: &self.level,
            control,
            log,
            stage,
        }
    }

    fn working(&self, arcs: &ArcList) -> Working<'_> {
        let mut working = Working::new(&self.level, &self.context.model.senses, self.base.problem.clone());
        working.add(&[arcs]);
        working
    }

    fn start(&self, working: &Working<'_>, point: &Point, basis: Option<&Basis>) -> Start {
        let (values, sizes) =
            (0..self.context.objectives()).map(|k| working.problem.value_and_size(k, &point.flow)).unzip();
        Start { values, sizes, support: Some(working.support(point, basis).into()), ..Start::default() }
    }

    /// Brings the rounds near a task's optimum, with arcs enough to meet its limits.
    fn begin<'s>(&'s self, task: &'s Task<'_>, rounds: &mut Rounds<'s>) -> Result<(), Halt> {
        let (program, support) = (task.program, task.start.and_then(|start| start.support.as_deref()));
        let seeder = Seeder { context: &self.context, base: &self.base, pricer: rounds.pricer, room: &self.room };
        let first = self.known().seed.take();
        let flows = self.known().flows.clone();
        let face = task.start.and_then(|start| start.face.clone());
        let is_near = face.is_some() || task.distance <= MAX_DISTANCE || seeder.depths().is_empty();
        support.into_iter().for_each(|support| rounds.add(&[&support.arcs]));
        if let Some(basis) = support.and_then(|support| support.basis.clone()).filter(|_| is_near) {
            let guess = task.start.and_then(|start| start.guess.clone());
            rounds.basis = Some(guess.into_iter().fold(basis.in_typical_costs(), Basis::with_multipliers));
            (rounds.face, rounds.distance) = (face, task.distance);
        } else {
            let seed = match first {
                Some(seed) if program.rows.is_empty() && seed.weights == program.linear => seed,
                first => {
                    let feasible = first.as_ref().map(|seed| &seed.arcs).or(flows.first().map(|flow| &flow.arcs));
                    rounds.add(&Vec::from_iter(feasible.filter(|_| support.is_none())));
                    drop(first);
                    seeder.seed(program)?
                }
            };
            let (weights, mut multiplier) = (seed.weights.clone(), seed.multiplier.clone());
            rounds.begin(seed);
            if !program.rows.is_empty() && rounds::knob("PHASEA", 1.0) > 0.0 {
                rounds.sift(&self.context.weighted_sum(weights), NEARLY_OPTIMAL)?;
                // The minimax rows come first.
                multiplier.resize(program.rows.len(), 0.0);
                rounds.point.iter_mut().for_each(|point| point.multiplier.clone_from(&multiplier));
                rounds.basis = rounds.basis.take().map(|basis| basis.with_multipliers(multiplier));
            }
        }
        if program.limits().next().is_some() {
            let known = self.known();
            let start = support.map(|support| &support.arcs);
            rounds.add(&flows.iter().map(|flow| &flow.arcs).chain([&known.plan]).chain(start).collect::<Vec<_>>());
        }
        Ok(())
    }

    /// Sifts until the certifier accepts the point.
    fn solve<'s>(&'s self, task: &'s Task<'_>, rounds: &mut Rounds<'s>) -> Result<Certified, Halt> {
        self.begin(task, rounds)?;
        for retry in [None, Some(Retry::SameBasis), Some(Retry::ColdStart)] {
            retry.into_iter().for_each(|retry| self.context.log.add(task.stage.retried("sifting", retry)));
            rounds.basis.take_if(|_| retry == Some(Retry::ColdStart));
            rounds.minimize(task.program)?;
            let (began, point) = (Instant::now(), rounds.point.as_ref().ok_or(StopReason::Numerics)?);
            let proof = self.prove(task.program, &rounds.working, point);
            self.context.log.add(task.stage.timed("certifier", began));
            if let Ok(certified) = proof {
                return Ok(certified);
            }
        }
        Err(StopReason::Numerics.into())
    }

    fn prove(&self, program: &Program, working: &Working<'_>, point: &Point) -> Result<Certified, Rejection> {
        let (context, support) = (&self.context, working.support(point, None));
        let tie_duals = if program.ties_to_prove().is_empty() { Vec::new() } else { point.tie_duals.clone() };
        let (potential, multiplier) = (point.potential.clone(), point.multiplier.clone());
        self.with_flow(&support, |model, flow| {
            let point = Point { flow, potential, multiplier, tie_duals, ..*point };
            certify(
                model,
                context.original(program),
                point,
                context.tolerances(context.settings.ipm.gap),
                &context.units,
            )
        })
    }

    /// Lowers the potential of each tail until none of its arcs outside improves, so that the point has a useful bound.
    fn mend(&self, stage: &StageName, program: &Program, working: &Working<'_>, point: &mut Point) {
        let (control, weights) = (Control::new(), program.weights(&point.multiplier));
        let pricer = Pricer { control: &control, ..self.pricer(stage) };
        for _ in 0..MENDING_PASSES {
            let duals = [pricer.duals(&weights, &point.potential)];
            let used = working.priced().filter(|&arc| point.flow[arc] != 0.0);
            match pricer.best(&duals, Wanted::Improving, 1, |visit| working.each(used, visit)) {
                Ok((found, _)) if !found.is_empty() => {
                    let before = point.potential.clone();
                    for arc in found.iter() {
                        let tail = self.level.place(&arc).0[0] as usize;
                        point.potential[tail] = point.potential[tail].min(before[tail] + duals[0].reduced(&arc).0);
                    }
                }
                _ => break,
            }
        }
    }
}

impl Backend for Sifted<'_> {
    fn context(&self) -> &Context<'_> {
        &self.context
    }

    fn minimize(&self, task: &Task<'_>) -> Minimum {
        let rounds =
            Rounds::new(&self.context, self.pricer(&task.stage), &self.room, self.working(&ArcList::default()));
        let mut rounds = Rounds { max_flow_passes: self.max_flow_passes, ..rounds };
        let end = self.solve(task, &mut rounds);
        let Rounds { working, point, basis, work, .. } = rounds;
        let Some(mut point) = point else { return Minimum { end, start: Start::default(), best: None, work } };
        if end.is_err() {
            point.multiplier.resize(task.program.rows.len(), 0.0);
            self.mend(&task.stage, task.program, &working, &mut point);
        }
        let (start, mut known) = (self.start(&working, &point, basis.as_ref()), self.known());
        if known.flows.is_empty() || ["payoff", "limit"].contains(&task.stage.0) {
            known.flows.extend(start.support.clone());
        }
        Minimum { end, start, best: None, work }
    }
}

impl Formulation for Sifted<'_> {
    fn plan(&self, start: &Start) -> Option<Plan> {
        Some(self.with_flow(start.support.as_ref()?, audit))
    }

    fn measure(&self, program: &Program, start: &Start, duals: &Start) -> Option<Measured> {
        let (support, mut rounded) = (start.support.as_deref()?, None);
        if self.context.settings.preferences.whole {
            let flow = round(&self.working(&support.arcs).problem, &support.point.flow)?;
            rounded =
                Some(Support { arcs: support.arcs.clone(), point: Point { flow, ..Point::default() }, basis: None });
        }
        let (potential, multiplier) = match duals.support.as_ref().map(|own| &own.point) {
            Some(point) if !point.potential.is_empty() => (point.potential.clone(), point.multiplier.clone()),
            _ => (vec![0.0; self.base.problem.nodes()], program.even_multipliers()),
        };
        Some(self.with_flow(rounded.as_ref().unwrap_or(support), |model, flow| {
            measure(model, self.context.original(program), Point { flow, potential, multiplier, ..Point::default() })
        }))
    }

    fn remarks(&self, measured: &Measured, _: Option<&Measured>, solution: Solution) -> Solution {
        let (listed, control, stage) = (&*measured.plan.implicit_arcs, Control::new(), StageName("minimize", None));
        let (pricer, weights) = (Pricer { control: &control, ..self.pricer(&stage) }, measured.weights());
        let further = |inside: &[bool], leaves: bool| {
            let is_needed = !pricer.given.implicit.is_empty();
            let found = is_needed.then(|| pricer.crossing(&weights, (inside, leaves), 1, listed).ok()).flatten();
            found.iter().flat_map(ArcList::iter).map(|arc| self.level.place(&arc).0).collect()
        };
        let add = |model: &Model<'_>| remarks::add(&self.context, model, measured, &further, solution);
        with_model(&self.context.model, listed.clone(), self.base.slacks, add).expect("a pass gave these arcs")
    }

    fn sampling(&self) -> Sampling {
        Sampling::of_vertices(&self.context, self.typical_costs.clone())
    }

    fn lattice(&self) -> Lattice {
        self.find_lattice()
    }

    fn search(
        &self,
        task: &Task<'_>,
        root: &Start,
        aim: &Aim<'_>,
        lattice: &Lattice,
        known: Option<&Start>,
    ) -> Searched {
        let mut searched = Searched { best: None, bound: aim.bound, stop: None };
        let value = known.map_or(f64::INFINITY, |known| task.program.value(&known.values));
        let root = root.support.as_deref().ok_or(Halt::from(StopReason::Numerics));
        let end = root.and_then(|root| self.search_from(task, root, (aim, lattice), value, &mut searched));
        searched.stop = end.err().map(|halt| {
            halt.into_stop().unwrap_or_else(|halt| {
                log::warn!("the search for whole flows could not price the arcs: {halt:?}");
                StopReason::Numerics
            })
        });
        searched
    }
}
