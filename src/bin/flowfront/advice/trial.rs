//! Following a hint before it is given, where that takes no time to speak of.

use std::time::Duration;

use flowfront::settings::{Method, Normalize};
use flowfront::system::work;
use flowfront::{Error, Infeasibility, Outcome, Settings, solve_with};

use crate::job::Job;
use crate::progress;

/// Arcs × origins of a network that is read and solved in a fraction of a second.
const MAX_TRIAL_WORK: usize = 100_000;
/// A trial that takes longer all the same is given up.
const MAX_TRIAL_TIME: Duration = Duration::from_secs(3);

pub enum Trial {
    /// The network is too large, a file cannot be read again, or time ran out.
    Undecided,
    Refused,
    Ended(Box<Outcome>),
}

impl Trial {
    /// Whether the network now has a flow, which may still break a limit or be unbounded. A plan that moves nothing
    /// answers no question. `None` if that is not known.
    pub fn has_flow(&self) -> Option<bool> {
        self.verdict(|outcome| match outcome {
            Outcome::Infeasible(evidence) => matches!(evidence, Infeasibility::Limit(_)),
            _ => outcome.result().is_none_or(|plan| plan.flows.iter().any(|&flow| flow != 0.0)),
        })
    }

    pub fn verdict(&self, is_good: impl FnOnce(&Outcome) -> bool) -> Option<bool> {
        match self {
            Self::Undecided => None,
            Self::Refused => Some(false),
            Self::Ended(outcome) => Some(is_good(outcome)),
        }
    }
}

impl Job {
    /// Looks for any plan under changed settings.
    pub fn trial(&self, change: impl FnOnce(&mut Settings)) -> Trial {
        let mut settings = self.settings.clone();
        let own = &mut settings.preferences;
        (own.method, own.normalize) = (Method::WeightedSum, Normalize::None);
        (own.weights, own.reference, own.weight_list, own.reference_list, own.order) = Default::default();
        change(&mut settings);
        if work(&self.network) > MAX_TRIAL_WORK {
            return Trial::Undecided;
        }
        progress::end_table();
        progress::phase("trying a remedy");
        let control = self.control.clone().with_time_limit(MAX_TRIAL_TIME);
        let solved = if settings.input == self.settings.input {
            solve_with(&self.network, &settings, &control)
        } else if settings.input.files().all(|file| file.is_file() && file != "-" && !file.starts_with("/dev")) {
            // The run's own preferences may name the columns that are objectives.
            let mut reading = self.settings.clone();
            reading.input.clone_from(&settings.input);
            reading.read_network(&control).and_then(|loaded| solve_with(&loaded.network, &settings, &control))
        } else {
            return Trial::Undecided;
        };
        match solved {
            Ok(Outcome::Stopped { .. }) | Err(Error::Stopped(_) | Error::Memory { .. }) => Trial::Undecided,
            Ok(outcome) => Trial::Ended(outcome.into()),
            Err(_) => Trial::Refused,
        }
    }
}
