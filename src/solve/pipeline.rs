//! One solve, from the request to the outcome, whatever the model.

use std::borrow::Cow;

use super::backend::whole::Whole;
use super::backend::{Backend, Context, Minimum, Task};
use super::limits::Limits;
use super::present::{Question, remarks};
use super::shared::Shared;
use super::ties;
use crate::data::outcome::{Iteration, Outcome};
use crate::engine::{Purpose, StageName};
use crate::math::lp::Program;
use crate::model::halt::Halt;
use crate::model::{Goal, Normalization};

/// The pipeline. Any stage may end it, as infeasible, unbounded or stopped.
fn stages<'s>(
    shared: &'s Shared<'_>,
    goal: &Goal,
    (backend, purpose): (&dyn Backend, Purpose),
    payoff: &mut Option<Cow<'s, Normalization>>,
) -> Result<Minimum, Halt> {
    let context = backend.context();
    *payoff = shared.payoff_for(goal)?;
    let limits = shared.limits()?;
    let program = scalarize(context, goal, payoff.as_deref(), limits);
    let task = Task { purpose, start: limits.face.as_ref(), ..context.task(StageName("minimize", None), &program) };
    if !context.settings.preferences.whole {
        return Ok(ties::minimize(backend, &task));
    }
    let whole = Whole::new(shared.formulation()?)?;
    Ok(ties::undominated(&whole, &task, ties::minimize(&whole, &task)))
}

/// A goal as one program. Its limits may be looser than the user's by round-off.
fn scalarize(context: &Context<'_>, goal: &Goal, payoff: Option<&Normalization>, limits: &Limits) -> Program {
    let mut program = context.reduced(&goal.target(&context.model, payoff).program);
    program.rows.retain(|row| row.minimax);
    program.rows.extend(&limits.rows);
    program
}

/// One answer, in the way that the request's own settings ask for.
pub(super) fn answer(shared: &Shared<'_>, goal: &Goal) -> Result<Outcome, Halt> {
    Ok(solve(shared, goal, (shared.formulation()?, Purpose::Answer))?.0)
}

/// Runs the pipeline with `minimizer` for its last stage, and also gives that stage's interior point iterations. If it
/// is stopped, the outcome has the best plan that any stage has seen.
pub(super) fn solve(
    shared: &Shared<'_>,
    goal: &Goal,
    minimizer: (&dyn Backend, Purpose),
) -> Result<(Outcome, Vec<Iteration>), Halt> {
    let (formulation, mut payoff) = (shared.formulation()?, None);
    let mut minimum = stages(shared, goal, minimizer, &mut payoff).unwrap_or_else(Minimum::from);
    let (context, shipping) = (formulation.context(), shared.shipping.get().and_then(Option::as_ref));
    let (model, mut work) = (&context.model, std::mem::take(&mut minimum.work));
    let iterations = std::mem::take(&mut work.iteration_log);
    let (target, table) = (goal.target(model, payoff.as_deref()), payoff.as_ref().and_then(|own| own.table.clone()));
    let question = Question { goal, target, table, work };
    let describe = |measured: &_| remarks(formulation, question, measured, shipping.map(|own| &own.measured));
    let (reason, best) = match minimum.end {
        Ok(certified) => {
            shared.seen.starts().last = minimum.start.compact();
            match shipping.and_then(|shipping| shipping.stop) {
                Some(reason) => (reason, Some(certified.into_measured())),
                None => {
                    let remarks = describe(&certified);
                    return Ok((certified.into_outcome(model, remarks), iterations));
                }
            }
        }
        Err(Halt::Stopped(reason)) => {
            let unchecked = Limits::new(context, &Vec::from_iter(shipping.map(|shipping| shipping.row)));
            let program = scalarize(context, goal, payoff.as_deref(), shared.limits.get().unwrap_or(&unchecked));
            match minimizer.1 {
                Purpose::Comparison => (reason, formulation.measure(&program, &minimum.start, &minimum.start)),
                _ => (reason, shared.seen.best(formulation, &program, minimum)),
            }
        }
        Err(halt) => return Err(halt),
    };
    let best = best.map(|measured| {
        let remarks = describe(&measured);
        measured.into_solution(model, context.settings.ipm.feasibility, remarks)
    });
    Ok((Outcome::Stopped { reason, best }, iterations))
}
