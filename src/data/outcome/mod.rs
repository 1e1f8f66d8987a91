//! What a run ends with, and its evidence.

mod evidence;
mod json;
mod node_limit;
mod payoff;
mod routing;
mod solution;
mod stage;
mod verification;

pub use evidence::{
    Cut, CutSide, Indivisible, Infeasibility, NegativeCycle, OffsettingCycle, Overload, UnbalancedProduct, UnmetLimit,
    Unreachable,
};
pub(crate) use json::FORMAT_VERSION;
pub use node_limit::{NodeLimit, NodeMeasure};
pub use payoff::PayoffTable;
pub(crate) use routing::Tree;
pub use routing::{ProductFlows, ProductTotal, Route, Routing};
pub use solution::{Bottleneck, LimitPrice, NodeAmount, NodeFlow, Residuals, Solution};
pub use stage::{Iteration, Stage};
pub use verification::{BoundViolation, Dominance, Improvement, Verification};

use crate::control::StopReason;

/// How a run ended. `T` is what was asked for: a [`Solution`], a front, a [`PayoffTable`], ...
///
/// It serializes as one object with `format_version`, `status` and the fields of `T`, and reads
/// back from the same.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome<T = Solution> {
    /// The answer, checked against the problem as it was given.
    Optimal(T),
    /// No flow meets the supplies, bounds and limits.
    Infeasible(Infeasibility),
    /// An objective improves without end.
    Unbounded(NegativeCycle),
    /// The run ended before it had proved an answer.
    Stopped {
        /// Why it ended.
        reason: StopReason,
        /// The best that it had found, if anything.
        best: Option<T>,
    },
}

impl<T> Outcome<T> {
    /// `optimal`, `infeasible`, `unbounded` or `stopped`.
    pub fn status(&self) -> &'static str {
        match self {
            Self::Optimal(_) => "optimal",
            Self::Infeasible(_) => "infeasible",
            Self::Unbounded(_) => "unbounded",
            Self::Stopped { .. } => "stopped",
        }
    }

    /// Why there is no proved answer, in a sentence. `None` if there is one.
    pub fn message(&self) -> Option<String> {
        match self {
            Self::Optimal(_) => None,
            Self::Infeasible(evidence) => Some(evidence.to_string()),
            Self::Unbounded(cycle) => Some(cycle.to_string()),
            Self::Stopped { reason, .. } => Some(reason.to_string()),
        }
    }

    /// The answer, if it is proved.
    pub fn optimal(self) -> Option<T> {
        if let Self::Optimal(answer) = self { Some(answer) } else { None }
    }

    /// The proved answer, or the best that a stopped run had found.
    pub fn result(&self) -> Option<&T> {
        match self {
            Self::Optimal(answer) => Some(answer),
            Self::Stopped { best, .. } => best.as_ref(),
            Self::Infeasible(_) | Self::Unbounded(_) => None,
        }
    }

    /// The same outcome, borrowing the answer.
    pub fn as_ref(&self) -> Outcome<&T> {
        match self {
            Self::Optimal(answer) => Outcome::Optimal(answer),
            Self::Infeasible(evidence) => Outcome::Infeasible(evidence.clone()),
            Self::Unbounded(cycle) => Outcome::Unbounded(cycle.clone()),
            Self::Stopped { reason, best } => Outcome::Stopped { reason: *reason, best: best.as_ref() },
        }
    }

    /// The same outcome with `change` applied to the answer, proved or not.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Outcome<U> {
        match self {
            Self::Optimal(answer) => Outcome::Optimal(change(answer)),
            Self::Infeasible(evidence) => Outcome::Infeasible(evidence),
            Self::Unbounded(cycle) => Outcome::Unbounded(cycle),
            Self::Stopped { reason, best } => Outcome::Stopped { reason, best: best.map(change) },
        }
    }
}
