//! Several solves of one network that share presolve and the payoff table.

use std::fmt;

use super::pipeline;
use super::shared::Shared;
use crate::control::StopReason;
use crate::data::outcome::{Outcome, Solution};
use crate::error::Error;
use crate::model::Goal;
use crate::model::halt::Halt;

/// The solves of [`solve_batch`](crate::solve_batch), each run when it is asked for.
///
/// It ends early after an outcome that would be the same for the rest: infeasible, unbounded, out
/// of time or interrupted.
pub struct Batch<'a> {
    /// `None` if every solve has been run already.
    shared: Option<Shared<'a>>,
    finished: std::vec::IntoIter<Result<Outcome, Error>>,
    goals: std::vec::IntoIter<Goal>,
}

impl<'a> Batch<'a> {
    pub(super) fn new(shared: Shared<'a>, goals: Vec<Goal>) -> Self {
        Self { shared: Some(shared), finished: Default::default(), goals: goals.into_iter() }
    }

    /// For a network that had to be changed, and so cannot be borrowed.
    pub(super) fn finished(outcomes: Vec<Result<Outcome, Error>>) -> Self {
        Self { shared: None, finished: outcomes.into_iter(), goals: Default::default() }
    }
}

impl Iterator for Batch<'_> {
    type Item = Result<Outcome, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let Some(shared) = &mut self.shared else { return self.finished.next() };
        let goal = self.goals.next()?;
        let began = if shared.is_presolved() { shared.request.started.elapsed().as_secs_f64() } else { 0.0 };
        let solved = shared.run(|shared| pipeline::answer(shared, &goal));
        let own_time = |solution: Solution| Solution { seconds: solution.seconds - began, ..solution };
        let outcome = solved.or_else(Halt::into_outcome).map(|outcome| outcome.map(own_time));
        let goes_on = match outcome {
            Ok(Outcome::Stopped { reason, .. }) => !matches!(reason, StopReason::Time | StopReason::Interrupt),
            _ => matches!(outcome, Ok(Outcome::Optimal(_))),
        };
        if !goes_on || !shared.is_presolved() {
            self.goals = Default::default();
        }
        Some(outcome)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.goals.len().min(1) + self.finished.len(), Some(self.goals.len() + self.finished.len()))
    }
}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").field("remaining", &(self.goals.len() + self.finished.len())).finish_non_exhaustive()
    }
}
