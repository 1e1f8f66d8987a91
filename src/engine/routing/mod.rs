//! Several products, by column generation.
//!
//! Each round searches shortest paths under the current prices (`pricing`), which gives a bound and new routes (`pool`),
//! and then solves a master on the known routes, which gives new prices. The routes stay from one program to the next.
//!
//! `choice` picks the master: the interior point one (`generation`, `master`, `rows`) or the `simplex` one. Whole flows
//! come from `branch` and price, after a `dive` where the problem is large.

mod branch;
mod choice;
mod dive;
mod generation;
mod master;
pub(crate) mod pool;
mod pricing;
mod pseudocosts;
mod rounding;
mod rows;
mod search;
mod simplex;

pub(crate) use self::branch::Search;
use self::generation::Generation;
use self::pool::Pool;
use crate::control::{Control, StopReason};
use crate::math::lp::Program;
use crate::model::products::Problem;
use crate::retry::Retry;

/// A larger problem keeps the threads busy by itself, and a copy of it would show in the peak memory.
const MAX_FORK_BYTES: u64 = 2 << 20;
/// This leaves both copies room for their largest dense factor.
const MIN_FORK_ROOM: u64 = 1 << 30;

/// A flow, and the duals that bound the optimum best. Nothing in it is proved yet.
#[derive(Clone)]
pub(crate) struct Plan {
    pub pool: Pool,
    /// By arc: positive on its capacity, and negative on its lower bound.
    pub prices: Vec<f64>,
    /// One for each of the program's rows.
    pub multipliers: Vec<f64>,
}

/// Why there is no optimal plan.
pub(crate) enum Stop {
    Unreachable {
        origin: usize,
        pair: usize,
    },
    /// Arc prices under which the demand's shortest routes cost more than all the capacity is worth.
    Overload(Vec<f64>),
    /// No flow meets the program's own rows.
    UnmetRows,
    /// With the best flow so far, or else the last one, which passes some bound.
    Stopped(StopReason, Option<Box<Plan>>),
}

impl From<StopReason> for Stop {
    fn from(reason: StopReason) -> Self {
        Self::Stopped(reason, None)
    }
}

#[derive(Default)]
pub(crate) struct Work {
    /// The relative gap after each round.
    pub gaps: Vec<f64>,
    /// Of the masters' interior point method.
    pub iterations: usize,
    pub pcg_iterations: usize,
    pub pivots: usize,
    pub pricing_seconds: f64,
    pub retries: Vec<Retry>,
}

/// A problem, with what has been learned of it.
pub(crate) struct Router {
    pub problem: Problem,
    /// For each objective, a small value that is not round-off.
    pub units: Vec<f64>,
    /// The error allowed in a bound, as a share of the largest flow.
    feasibility: f64,
    /// Bytes that routes and masters may take, if there is a limit.
    pub memory: Option<u64>,
    /// Whether the simplex master is tried first, and its state if it solved the last program.
    pub prefers_simplex: bool,
    simplex: Option<simplex::Simplex>,
    /// Whether it is also tried where the interior point master fails.
    falls_back: bool,
    pool: Pool,
    /// The weights and the arc prices of some programs that were solved.
    solved: Vec<(Vec<f64>, Vec<f64>)>,
    /// Whether some flow is known to fit the arcs' bounds.
    fits: bool,
}

impl Router {
    pub fn new(problem: Problem, feasibility: f64, memory: Option<u64>) -> Self {
        let (units, pool, solved) =
            (problem.units(), Pool::new(&problem), vec![Default::default(); problem.objectives()]);
        Self {
            prefers_simplex: choice::suits_simplex(&problem),
            simplex: None,
            falls_back: true,
            problem,
            units,
            feasibility,
            memory,
            pool,
            solved,
            fits: false,
        }
    }

    /// A copy for another thread, unless memory is short or the simplex master has the routes.
    pub fn fork(&self) -> Option<Self> {
        let is_small = self.problem.bytes() + self.pool.bytes() <= MAX_FORK_BYTES;
        (is_small && self.memory.is_none_or(|memory| memory >= MIN_FORK_ROOM) && !self.prefers_simplex).then(|| Self {
            problem: self.problem.clone(),
            units: self.units.clone(),
            simplex: None,
            pool: self.pool.clone(),
            solved: self.solved.clone(),
            ..*self
        })
    }

    /// Minimizes `program` to this relative gap, leaving its ties aside. Its rows must be known to hold together.
    /// `multipliers` are a guess.
    fn minimize(
        &mut self,
        program: &Program,
        multipliers: &[f64],
        gap: f64,
        work: &mut Work,
        control: &Control,
    ) -> Result<Plan, Stop> {
        loop {
            if let Some(plan) = Generation::new(self, program, multipliers, gap, work, control).run()? {
                return Ok(plan);
            }
            self.fit(work, control)?;
        }
    }

    /// Finds a flow within the arcs' bounds, by minimizing the share by which they must be stretched.
    fn fit(&mut self, work: &mut Work, control: &Control) -> Result<(), Stop> {
        let program = Program::weighted_sum(vec![0.0; self.problem.objectives()], 1.0);
        Generation::stretching(self, &program, work, control).run().map(drop)
    }
}
