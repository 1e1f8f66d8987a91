//! One solve, from the request to the outcome.

use super::present::{Solved, present};
use super::scalarize::scalarize;
use super::shared::Shared;
use super::whole;
use crate::certify::certify;
use crate::control::Control;
use crate::data::outcome::Outcome;
use crate::data::settings::Settings;
use crate::engine::{Engines, Minimum, Purpose, StageName, Task, Work};
use crate::math::lp::Point;
use crate::model::Goal;
use crate::model::halt::Halt;

/// How the program is to be minimized. A comparison varies this, and keeps every other stage.
pub(super) struct Minimizer<'a> {
    pub purpose: Purpose,
    pub settings: &'a Settings,
    pub control: &'a Control,
}

/// The pipeline. Any stage may end it, as infeasible, unbounded or stopped. `engine::recovery` has the retries.
fn stages(shared: &Shared<'_>, goal: &Goal, minimizer: &Minimizer<'_>) -> Result<Solved, Halt> {
    let presolved = shared.presolve()?;
    let payoff = shared.payoff_for(goal)?;
    let limits = shared.limits()?;
    let program = scalarize(presolved, goal, payoff.as_deref(), &limits.rows);

    let Minimizer { purpose, settings, control } = *minimizer;
    let task = Task { stage: StageName("minimize", None), program: &program.reduced, purpose, hint: limits.hint() };
    if settings.preferences.whole {
        return whole::answer(presolved, goal, &program, &task);
    }
    let minimum = Engines { settings, control, ..presolved.engines() }.minimize(&task, |reduced| {
        let point = presolved.postsolve(&program.whole, reduced);
        certify(&presolved.model, &program.whole, point, &presolved.tolerances)
    });
    present(presolved, goal, program, minimum)
}

/// Runs the pipeline. If it is stopped before its own program is begun, an earlier stage's flow is the best so far.
pub(super) fn solve(shared: &Shared<'_>, goal: &Goal, minimizer: &Minimizer<'_>) -> Result<Solved, Halt> {
    let (reason, flow) = match stages(shared, goal, minimizer) {
        Err(Halt::Stopped(reason, Some(point))) => (reason, point.flow),
        ended => return ended,
    };
    let presolved = shared.presolve()?;
    let program = scalarize(presolved, goal, shared.known_payoff(goal), &[]);
    let multiplier = program.whole.even_multipliers();
    let best = Point { flow, potential: vec![0.0; presolved.problem.nodes()], multiplier, ..Point::default() };
    let end = Err(Halt::Stopped(reason, Some(best.into())));
    present(presolved, goal, program, Minimum { end, basis: None, work: Work::default() })
}

/// As [`solve`], in the way that the request's own settings ask for.
pub(super) fn answer(shared: &Shared<'_>, goal: &Goal) -> Result<Outcome, Halt> {
    if shared.has_products() {
        return shared.routed(|routed| routed.answer(goal));
    }
    let (settings, control) = (shared.request.settings, &shared.request.control);
    Ok(solve(shared, goal, &Minimizer { purpose: Purpose::Answer, settings, control })?.outcome)
}
