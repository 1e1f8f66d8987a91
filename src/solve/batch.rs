//! Several solves of one network that share presolve and the payoff table.

use std::fmt;

use super::pipeline;
use super::shared::Shared;
use crate::control::StopReason;
use crate::error::Error;
use crate::halt::Halt;
use crate::model::Goal;
use crate::outcome::{Outcome, Solution};

/// The solves of [`solve_batch`](crate::solve_batch), each run when it is asked for.
///
/// It ends early after an outcome that would be the same for the rest: infeasible, unbounded, out
/// of time or interrupted.
pub struct Batch<'a> {
    shared: Shared<'a>,
    goals: std::vec::IntoIter<Goal>,
}

impl<'a> Batch<'a> {
    pub(super) fn new(shared: Shared<'a>, goals: Vec<Goal>) -> Self {
        Self { shared, goals: goals.into_iter() }
    }
}

impl Iterator for Batch<'_> {
    type Item = Result<Outcome, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let goal = self.goals.next()?;
        let began = if self.shared.is_presolved() { self.shared.request.started.elapsed().as_secs_f64() } else { 0.0 };
        let solved = self.shared.run(|shared| pipeline::answer(shared, &goal));
        let own_time = |solution: Solution| Solution { seconds: solution.seconds - began, ..solution };
        let outcome = solved.or_else(Halt::into_outcome).map(|outcome| outcome.map(own_time));
        let goes_on = matches!(
            outcome,
            Ok(Outcome::Optimal(_) | Outcome::Stopped { reason: StopReason::Iterations | StopReason::Numerics, .. })
        );
        if !goes_on || !self.shared.is_presolved() {
            self.goals = Default::default();
        }
        Some(outcome)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.goals.len().min(1), Some(self.goals.len()))
    }
}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").field("remaining", &self.goals.len()).finish_non_exhaustive()
    }
}
