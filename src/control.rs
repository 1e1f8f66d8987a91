//! Watching and stopping a run.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

/// Why a run ended before it had proved its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StopReason {
    /// The time limit passed.
    Time,
    /// The iteration limit was reached.
    Iterations,
    /// [`Control::interrupt`] was called.
    Interrupt,
    /// Round-off, or a forbidden fallback, prevented further progress.
    Numerics,
    /// A better proof needed more memory than is set aside for it.
    Memory,
    /// The search for whole flows of several products used up its work before a plan was proved within the gap.
    Rounding,
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit passed",
            Self::Iterations => "the iteration limit was reached",
            Self::Interrupt => "interrupted",
            Self::Numerics => "no further numerical progress was possible",
            Self::Rounding => "the work allowed found no whole plan that is proved within the gap",
            Self::Memory => "a smaller error bound or gap cannot be proved within memory",
        })
    }
}

/// A report from a running solve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Progress {
    /// A new phase began, such as "presolve". The text is for people and may change.
    Phase(String),
    /// An interior point iteration ended.
    #[non_exhaustive]
    Iteration {
        /// Its number within this interior point run, from 1.
        number: usize,
        /// The program's value at the current flow.
        objective: f64,
        /// The relative duality gap.
        gap: f64,
        /// The primal step length, at most 1.
        primal_step: f64,
        /// The dual step length, at most 1.
        dual_step: f64,
        /// PCG iterations spent in this iteration.
        pcg_iterations: usize,
        /// The preconditioner used, or "direct".
        method: &'static str,
    },
    /// A round of column generation ended, or of the search for whole flows.
    #[non_exhaustive]
    Round {
        /// Its number within this program, from 1.
        number: usize,
        /// The program's value at the current flow.
        objective: f64,
        /// The relative gap.
        gap: f64,
    },
    /// A round of sifting ended.
    #[non_exhaustive]
    Sifting {
        /// The program's value at the working set's optimum.
        objective: f64,
        /// The arcs in the working set.
        arcs: usize,
        /// The arcs that its pricing pass brings in. It is 0 at the optimum.
        entering: usize,
    },
    /// A front grew.
    #[non_exhaustive]
    Front {
        /// Points found so far.
        points: usize,
        /// The current error bound, where there is one.
        error_bound: Option<f64>,
    },
}

type Observer = Arc<dyn Fn(&Progress) + Send + Sync>;

/// A handle to watch or stop a run. Clones share one interrupt flag.
#[derive(Clone, Default)]
pub struct Control {
    interrupted: Arc<AtomicBool>,
    deadline: Option<Instant>,
    observer: Option<Observer>,
}

impl Control {
    /// A control with no observer and no time limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `observer` with each report, possibly from a worker thread.
    #[must_use]
    pub fn with_observer(mut self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Stops runs once `limit` has passed from now. An earlier limit stays in force.
    #[must_use]
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(limit)).min();
        self
    }

    /// Asks every run that holds a clone of this control to stop. Safe from any thread.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    /// Fails once the run should stop. It reads the clock, so hot loops call it now and then.
    pub(crate) fn check(&self) -> Result<(), StopReason> {
        if self.interrupted.load(Ordering::Relaxed) {
            Err(StopReason::Interrupt)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(StopReason::Time)
        } else {
            Ok(())
        }
    }

    pub(crate) fn report(&self, progress: Progress) {
        if let Some(observer) = &self.observer {
            observer(&progress);
        }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control")
            .field("interrupted", &self.interrupted)
            .field("deadline", &self.deadline)
            .finish_non_exhaustive()
    }
}
