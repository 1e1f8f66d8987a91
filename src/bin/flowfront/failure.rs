//! Exit codes, and the faults that end a command.

use std::fmt::Display;
use std::io;
use std::io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};

use flowfront::{Error, Outcome, StopReason};

/// How the process ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success = 0,
    Other = 1,
    Usage = 2,
    Infeasible = 3,
    Unbounded = 4,
    Stopped = 5,
}

impl Exit {
    pub fn of<T>(outcome: &Outcome<T>) -> Self {
        match outcome {
            Outcome::Optimal(_) => Self::Success,
            Outcome::Infeasible(_) => Self::Infeasible,
            Outcome::Unbounded(_) => Self::Unbounded,
            Outcome::Stopped { .. } => Self::Stopped,
        }
    }
}

/// Why a command has no result to show.
#[derive(Clone, Debug)]
pub enum Failure {
    /// Bad input or usage.
    Usage(String),
    /// A stop came before there was anything to solve.
    Stopped(StopReason),
    /// Anything else, such as a full disk.
    Other(String),
}

impl Failure {
    pub fn writing(target: impl Display, error: &io::Error) -> Self {
        Self::Other(format!("cannot write {target}: {error}"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Stopped(reason) => Self::Stopped(reason),
            Error::Memory { .. } => Self::Usage(format!(
                "{error}; raise --memory-limit, or the system's own limit (ulimit -v, ulimit -d), which is the default"
            )),
            Error::Io { ref source, .. } if matches!(source.kind(), StorageFull | QuotaExceeded | FileTooLarge) => {
                Self::Other(error.to_string())
            }
            _ => Self::Usage(error.to_string()),
        }
    }
}
