//! What to try when there is no answer. The terminal, the JSON and the page all repeat these sentences.

mod infeasible;
mod trial;
mod unbounded;

use flowfront::settings::Imbalance;
use flowfront::system::rounded_down;
use flowfront::{Outcome, StopReason};

use crate::job::Job;

/// What a command looks for, since each takes other flags.
#[derive(Clone, Copy)]
pub enum Sought {
    /// With the gap of the plan found, if any.
    Plan {
        gap: Option<f64>,
    },
    Front,
    PayoffTable,
}

impl Job {
    /// Notes the flags that lead from this outcome to the answer.
    pub fn advise<T>(&mut self, outcome: &Outcome<T>, sought: Sought) {
        let advice = match outcome {
            Outcome::Infeasible(evidence) => self.on_infeasible(evidence),
            Outcome::Unbounded(cycle) => self.on_unbounded(cycle, sought),
            Outcome::Stopped { reason, best } => Vec::from_iter(self.on_stop(*reason, best.is_some(), sought)),
            Outcome::Optimal(_) => Vec::new(),
        };
        self.page.advice.clone_from(&advice);
        self.note(advice);
    }

    fn on_stop(&self, reason: StopReason, has_result: bool, sought: Sought) -> Option<String> {
        let preferences = &self.settings.preferences;
        let is_search = preferences.whole && matches!(reason, StopReason::Rounding | StopReason::Memory);
        match sought {
            // What `ship-most` ships is searched to the last unit, whatever the gap.
            Sought::Plan { gap: Some(gap) } if is_search && preferences.imbalance != Imbalance::ShipMost => {
                let gap = -rounded_down(-gap, 2);
                (gap > 0.0 && gap < 1.0).then(|| format!("--gap {gap} accepts this plan"))
            }
            Sought::Front if reason == StopReason::Memory && has_result => {
                Some("fewer --points need less memory".into())
            }
            _ => None,
        }
    }
}
