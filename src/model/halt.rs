//! Everything that ends a run early, as one type for `?`.

use crate::control::StopReason;
use crate::data::outcome::{Infeasibility, NegativeCycle, Outcome};
use crate::error::Error;

#[derive(Debug)]
pub(crate) enum Halt {
    Error(Error),
    Infeasible(Box<Infeasibility>),
    Unbounded(Box<NegativeCycle>),
    Stopped(StopReason),
    /// An artificial capacity holds the answer back, so the solve must run again with a larger one.
    ArtificialCapacity,
}

impl Halt {
    /// The reason, if this is a stop.
    pub fn into_stop(self) -> Result<StopReason, Self> {
        if let Self::Stopped(reason) = self { Ok(reason) } else { Err(self) }
    }

    pub fn into_outcome<T>(self) -> Result<Outcome<T>, Error> {
        match self {
            Self::Error(error) => Err(error),
            Self::Infeasible(evidence) => Ok(Outcome::Infeasible(*evidence)),
            Self::Unbounded(cycle) => Ok(Outcome::Unbounded(*cycle)),
            Self::Stopped(reason) => Ok(Outcome::Stopped { reason, best: None }),
            Self::ArtificialCapacity => Ok(Outcome::Stopped { reason: StopReason::Numerics, best: None }),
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
        Self::Stopped(reason)
    }
}

impl From<Infeasibility> for Halt {
    fn from(evidence: Infeasibility) -> Self {
        Self::Infeasible(Box::new(evidence))
    }
}

impl From<NegativeCycle> for Halt {
    fn from(cycle: NegativeCycle) -> Self {
        Self::Unbounded(Box::new(cycle))
    }
}
