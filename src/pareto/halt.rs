//! Everything that ends a run early, as one type for `?`.

use crate::control::StopReason;
use crate::error::Error;
use crate::outcome::{Infeasibility, NegativeCycle, Outcome};

#[derive(Debug)]
pub(crate) enum Halt {
    Error(Error),
    Infeasible(Box<Infeasibility>),
    Unbounded(Box<NegativeCycle>),
    /// With the best flow of the reduced problem so far, if there is one.
    Stopped(StopReason, Option<Vec<f64>>),
}

impl Halt {
    pub fn stop_reason(&self) -> Option<StopReason> {
        if let Self::Stopped(reason, _) = self { Some(*reason) } else { None }
    }

    /// Makes `flow` the best one of a stop.
    pub fn with_flow(self, flow: Option<Vec<f64>>) -> Self {
        match self {
            Self::Stopped(reason, earlier) => Self::Stopped(reason, flow.or(earlier)),
            other => other,
        }
    }

    pub fn into_outcome<T>(self) -> Result<Outcome<T>, Error> {
        match self {
            Self::Error(error) => Err(error),
            Self::Infeasible(evidence) => Ok(Outcome::Infeasible(*evidence)),
            Self::Unbounded(cycle) => Ok(Outcome::Unbounded(*cycle)),
            Self::Stopped(reason, _) => Ok(Outcome::Stopped { reason, best: None }),
        }
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<StopReason> for Halt {
    fn from(reason: StopReason) -> Self {
        Self::Stopped(reason, None)
    }
}

impl From<Infeasibility> for Halt {
    fn from(evidence: Infeasibility) -> Self {
        Self::Infeasible(Box::new(evidence))
    }
}
