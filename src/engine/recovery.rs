//! What is tried after a failure. `docs/architecture.md` has the same table in words.

use super::choice::{MOST_PASSES, Origin, Step, TRIAL_PASSES, after_trial, needs_vertex};
use super::{Engines, Hint, Purpose, Task};
use crate::certify::Rejection;
use crate::control::StopReason::{self, Iterations, Numerics};
use crate::engine::ipm::Finish;
use crate::retry::Retry;
use Failure::{Rejected, Stopped};

/// Why a step gave no answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Failure {
    Stopped(StopReason),
    Rejected(Rejection),
}

/// The step that follows a failed one, if any does. No chain of them returns to an earlier step.
/// `iterations` are those that the step took.
pub(super) fn next_step(
    engines: &Engines<'_>,
    task: &Task<'_>,
    step: Step,
    failure: Failure,
    iterations: usize,
) -> Option<(Step, Retry)> {
    let crossover = |retry| Some((Step::Simplex(Origin::Point), retry));
    let limit = engines.settings.ipm.iteration_limit().filter(|_| task.purpose == Purpose::Answer);
    let began_cold = |origin| origin == Origin::Nothing || (origin == Origin::Hint && matches!(task.hint, Hint::None));
    match (step, failure) {
        (Step::InteriorPoint(_), Rejected(Rejection::Ties)) => crossover(Retry::UnprovedTies),
        (Step::InteriorPoint(_), _) if task.purpose == Purpose::Comparison => None,
        (Step::InteriorPoint(_), Stopped(Iterations)) if limit.is_some_and(|limit| iterations >= limit) => None,
        (Step::InteriorPoint(Finish::EarlyCrossoverIfCheap), Stopped(Iterations)) => {
            Some((Step::CostScaling(MOST_PASSES), Retry::SlowNewtonSolves))
        }
        (Step::CostScaling(TRIAL_PASSES), Stopped(Iterations)) => {
            Some((after_trial(engines, task), Retry::SlowScaling))
        }
        (Step::CostScaling(_), Stopped(Iterations)) => {
            Some((Step::InteriorPoint(Finish::EarlyCrossover), Retry::SlowScaling))
        }
        (Step::InteriorPoint(_), Stopped(Numerics)) => crossover(Retry::Stalled),
        (Step::InteriorPoint(_), Stopped(Iterations)) => crossover(Retry::IterationLimit),
        (Step::InteriorPoint(_), Rejected(_)) => crossover(Retry::UnprovedPoint),

        (Step::Simplex(_), Rejected(Rejection::OpenArc)) => None,
        // A rejected vertex has mostly kept the round-off of its start's potentials, which its own basis clears.
        (Step::Simplex(Origin::Hint | Origin::Point), Rejected(_)) => {
            Some((Step::Simplex(Origin::LastBasis), Retry::SameBasis))
        }
        (Step::Simplex(origin), Rejected(_) | Stopped(Numerics)) if !began_cold(origin) => {
            Some((Step::Simplex(Origin::Nothing), Retry::ColdStart))
        }
        (Step::Simplex(_), _) if !needs_vertex(engines, task) => {
            Some((Step::KeepInteriorPoint, Retry::KeptInteriorPoint))
        }
        _ => None,
    }
}
