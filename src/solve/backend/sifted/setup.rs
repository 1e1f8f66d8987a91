//! When a network is sifted, and what stands in for presolve then.

use std::time::Instant;

use super::base::{Base, Core};
use super::coarse::{Seed, Seeder};
use super::feasible::Widening;
use super::level::Level;
use super::memory::Room;
use super::pricing::Pricer;
use super::{Known, Sifted, evidence};
use crate::certify::flow::flow_scale;
use crate::control::Progress;
use crate::data::network::ArcList;
use crate::data::settings::NewtonSolver;
use crate::engine::StageName;
use crate::engine::simplex::Scales;
use crate::error::Error;
use crate::math::lp::unit;
use crate::model::Model;
use crate::model::halt::Halt;
use crate::model::lowering::Slack;
use crate::solve::backend::Context;
use crate::solve::memory;
use crate::solve::request::{Request, Use};

/// A working set has about five arcs a node and is solved about ten times, so with more arcs a node than this it is less
/// work than all arcs once.
const MIN_DENSITY: usize = 64;

/// Whether a sample of the arcs suggests that no more of them end up full than there are nodes. Those that do stay in the
/// working set. An arc may if it has a lower bound, is narrower than a node's mean amount, or has a capacity and pays.
fn few_arcs_fill(Model { given, senses, .. }: &Model<'_>) -> bool {
    const SAMPLED: usize = 4096;
    let amounts =
        (0..given.node_count()).map(|node| given.stated_ranges(node)).flat_map(|own| [own.ships, own.receives]);
    let amounts =
        amounts.map(|(least, most)| if most.is_finite() { most } else { least }).filter(|&amount| amount > 0.0);
    let mean = amounts.clone().sum::<f64>() / amounts.count().max(1) as f64;
    let may_fill = |arc: usize| {
        let ((lower, upper), mut costs) = (given.bounds(arc), given.costs(arc).zip(senses));
        lower != 0.0 || upper < mean || (upper.is_finite() && costs.any(|(cost, sense)| cost * sense < 0.0))
    };
    let mut random = fastrand::Rng::with_seed(0);
    let filling = (0..SAMPLED).filter(|_| may_fill(random.usize(..given.arc_count()))).count();
    filling * given.arc_count() <= SAMPLED * given.node_count()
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
        let (network, settings) = (request.model.given, request.settings);
        // Whoever asks for something of the interior point method means it to see all arcs.
        let is_plain = !settings.newton.every_stage
            && settings.newton.solver != NewtonSolver::Direct
            && settings.ipm.iteration_limit().is_none()
            && settings.preferences.vertex != Some(false);
        let is_faster = is_plain
            && request.purpose == Use::Optima
            && !settings.preferences.whole
            && network.arc_count() > MIN_DENSITY * (network.node_count() + network.rules.len())
            && few_arcs_fill(&request.model);
        let is_better = || (is_faster || memory::spare(request).is_err()) && Room::new(request).is_ok();
        request.purpose != Use::Comparison
            && (!network.implicit.is_empty() || settings.sifting.enabled.unwrap_or_else(is_better))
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
}
