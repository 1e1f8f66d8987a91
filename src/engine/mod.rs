//! The engines, behind one seam, and how they are put to work on a program.
//!
//! An [`Engine`] takes a problem, a program and a start, and gives a point with its duals and the work done. `choice`
//! picks the first engine for a [`Task`], `recovery` says what follows a failure, and `minimize` runs the two until
//! the caller's check accepts a point.
//!
//! The seam speaks only of arc flows and of the duals of nodes and rows, so an engine may work with other columns
//! inside. The problem is an argument of each call, so a caller may tighten its bounds and start from an earlier basis.

mod choice;
mod cost_scaling;
mod interior_point;
pub(crate) mod ipm;
mod minimize;
mod network_simplex;
mod newton;
mod recovery;
pub(crate) mod routing;
mod scaling;
pub(crate) mod simplex;
mod stages;
pub(crate) mod whole;

pub(crate) use minimize::Minimum;
pub(crate) use stages::{StageLog, StageName};

use crate::control::{Control, StopReason};
use crate::data::outcome::Iteration;
use crate::data::settings::Settings;
use crate::engine::simplex::{Basis, Face, Start};
use crate::error::Error;
use crate::math::lp::{FlowProblem, Point, Program};
use crate::retry::Retry;

/// A method that minimizes a program.
trait Engine {
    /// As the result's `stages` name it.
    fn name(&self) -> &'static str;

    /// An engine that cannot use `start` begins in its own way. The only error is [`Error::Memory`].
    fn minimize(&self, engines: &Engines<'_>, program: &Program, start: Start<'_>) -> Result<Output, Error>;
}

/// What an engine gives back. Nothing in it is proved yet.
#[derive(Default)]
struct Output {
    /// The last point, if there is one.
    point: Option<Point>,
    basis: Option<Basis>,
    /// `None` if the engine met its own tolerances.
    stop: Option<StopReason>,
    work: Work,
}

#[derive(Default)]
pub(crate) struct Work {
    pub iterations: Vec<Iteration>,
    pub pcg_iterations: usize,
    pub pivots: usize,
    narrowings: usize,
    retries: Vec<Retry>,
}

/// The problem that the engines work on, and what they may use.
#[derive(Clone, Copy)]
pub(crate) struct Engines<'a> {
    pub problem: &'a FlowProblem,
    pub settings: &'a Settings,
    pub control: &'a Control,
    /// Bytes that may still be allocated, if there is a limit.
    pub spare_memory: Option<u64>,
    /// Whether some capacities are artificial, and stand for none.
    pub has_artificial_capacity: bool,
    /// The work that presolve's maximum flow took, in passes over the network.
    pub max_flow_passes: f64,
    pub log: &'a StageLog,
}

/// A program to minimize, and what is known about it.
pub(crate) struct Task<'a> {
    pub stage: StageName,
    pub program: &'a Program,
    pub purpose: Purpose,
    pub hint: Hint<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// The flow that the user asked for.
    Answer,
    /// The same, to measure the interior point method: no other engine may stand in for it.
    Comparison,
    /// A vertex that serves another result, such as a row of the payoff table.
    Auxiliary,
    /// A vertex of a problem that was not presolved, and so may have no interior.
    Unpresolved,
}

#[derive(Clone, Copy)]
pub(crate) enum Hint<'a> {
    None,
    /// An earlier vertex, and the share of the total weight that has moved from its objectives to the program's.
    Near(&'a Basis, f64),
    /// An earlier vertex that is worth the work of pricing so many arcs. After that the task stops, as at an iteration limit.
    Trial(&'a Basis, usize),
    /// No vertex is near, so the interior point method begins.
    Far,
    /// Potentials that are about right, with any flow.
    Point(&'a Point),
    /// The program's limits leave no interior.
    Face(&'a Face),
}
