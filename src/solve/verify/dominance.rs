//! Whether another plan dominates a feasible one.
//!
//! With the plan's values as the reference point, the plan that improves the least improved objective most, ties broken by
//! each objective in turn, is Pareto optimal and nowhere worse. The given plan is dominated exactly if that one is better
//! somewhere. Among whole plans, one search is enough: for the least sum of the objectives among those that are nowhere worse.

use crate::certify::{Audit, Plan};
use crate::control::Progress;
use crate::data::outcome::{Dominance, Improvement};
use crate::engine::{Purpose, StageName};
use crate::math::lp::{DOMINANCE, Program, Row};
use crate::model::halt::Halt;
use crate::solve::backend::whole::{Until, Whole};
use crate::solve::backend::{Context, Formulation, Task};
use crate::solve::payoff::fixed_gap;
use crate::solve::shared::Shared;
use crate::solve::ties;

const STAGE: StageName = StageName("dominance", None);

pub(super) fn find(shared: &Shared<'_>, given: &Audit) -> Result<Dominance, Halt> {
    let (formulation, required) = (shared.formulation()?, shared.required()?);
    let context = formulation.context();
    if context.model.has_negative_cycle {
        // A flow that is nowhere worse meets the limits, so they matter only for whether there is an optimum at all.
        shared.limits()?;
    }
    context.control.report(Progress::Phase("search for a better flow".into()));
    // An objective that is 0 up to round-off is measured against its smallest cost instead.
    let size = |k: usize| Some(given.sizes[k].max(context.units[k])).filter(|size| size.is_normal()).unwrap_or(1.0);
    let (count, sizes) = (context.objectives(), Vec::from_iter((0..context.objectives()).map(size)));
    if context.settings.preferences.whole {
        return among_whole_plans(formulation, required, given, &sizes);
    }
    let row = |k: usize| Row { objective: k, scale: 1.0 / sizes[k], bound: given.values[k] / sizes[k], minimax: true };
    let (rows, ties) = ((0..count).map(row).chain(required.iter().copied()).collect(), (0..count).collect());
    let program = Program { rows, ties, ..Program::weighted_sum(vec![0.0; count], 1.0) };
    let program = Program { gap_floor: 1.0, ..context.reduced(&program) };
    let best = ties::minimize(formulation, &Task { gap: fixed_gap(context), ..context.task(STAGE, &program) }).end?;
    Ok(compare(context, given, &sizes, best.into_measured().plan, DOMINANCE))
}

fn among_whole_plans(
    formulation: &dyn Formulation,
    required: &[Row],
    given: &Audit,
    sizes: &[f64],
) -> Result<Dominance, Halt> {
    let (whole, context) = (Whole::new(formulation)?, formulation.context());
    let values: Vec<f64> = given.values.iter().zip(&context.offsets).map(|(value, offset)| value - offset).collect();
    let rows = ties::no_worse(&whole, required.iter(), 0..sizes.len(), &values, sizes);
    let program = Program { rows, ..context.weighted_sum(sizes.iter().map(|size| 1.0 / size).collect()) };
    let (task, least) = (Task { purpose: Purpose::Unpresolved, ..context.task(STAGE, &program) }, 0.5 * DOMINANCE);
    let until = Until::Within { gap: least, cutoff: program.value(&values) };
    let search = whole.search(&task, until).map_err(|halted| halted.0)?;
    // A plan that is better needs no bound, and only its own check.
    let plan = formulation.plan(&search.best).filter(|plan| plan.is_whole());
    match (plan.map_or(Dominance::Nondominated, |plan| compare(context, given, sizes, plan, least)), search.stop) {
        (Dominance::Nondominated, Some(reason)) => Err(reason.into()),
        (dominance, _) => Ok(dominance),
    }
}

/// `best` dominates if it gains more than the share `least` of some objective's size, and loses that much in none.
fn compare(context: &Context<'_>, given: &Audit, sizes: &[f64], mut best: Plan, least: f64) -> Dominance {
    let ((flows, implicit_arcs), Plan { audit, routing, .. }) = (best.take_flows(&context.model), best);
    let gains = (0..sizes.len()).map(|k| given.values[k] - audit.values[k]);
    let shares = gains.clone().zip(sizes).map(|(gain, size)| gain / size);
    if shares.clone().all(|share| share <= least) || shares.clone().any(|share| share < -least) {
        return Dominance::Nondominated;
    }
    let (values, gains) = (context.model.sign_adjusted(&audit.values), gains.map(|gain| gain.max(0.0)).collect());
    Dominance::Dominated { better: Improvement { values, gains, flows, routing, implicit_arcs } }
}
