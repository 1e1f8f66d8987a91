//! Direct against iterative Newton solves, on one program and from one start.

use std::fmt;

use serde::Serialize;

use super::backend::arcs::Arcs;
use super::backend::{Backend, Context, Minimum, Task};
use super::pipeline;
use super::request::{Request, Use, with_time_limit};
use super::shared::Shared;
use crate::control::Control;
use crate::data::network::Network;
use crate::data::outcome::{Iteration, Outcome, Solution, Stage};
use crate::data::settings::{Newton, NewtonSolver, Preconditioner, Settings};
use crate::engine::Purpose;
use crate::error::Error;
use crate::model::Goal;
use crate::model::halt::Halt;

/// A program that is ready to be minimized with one Newton solver after another.
///
/// ```
/// use flowfront::generate::{self, Family};
/// use flowfront::settings::{NewtonSolver, Preconditioner};
/// use flowfront::{Comparison, Control, Settings};
///
/// let (network, settings) = (generate::family(Family::Grid, 500, 2, 1)?, Settings::default());
/// let mut comparison = Comparison::new(&network, &settings, &Control::new())?;
/// let pcg = comparison.run(NewtonSolver::Pcg, Preconditioner::TreeDiagonal, &Control::new())?;
/// let direct = comparison.run(NewtonSolver::Direct, Preconditioner::Auto, &Control::new())?;
/// assert!(pcg.factor_entries < direct.factor_entries);
/// # Ok::<(), flowfront::Error>(())
/// ```
pub struct Comparison<'a> {
    shared: Shared<'a>,
    goal: Goal,
    stages: Vec<Stage>,
    /// How the shared stages ended, if they left nothing to minimize.
    halted: Option<Outcome>,
}

/// One interior point run with one Newton solver. In JSON, the outcome's fields stand beside the others.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Trial {
    /// The solution's `seconds` are those of the interior point method alone.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The time spent on orderings, forests and factors.
    pub newton_setup_seconds: f64,
    /// The time spent solving with them.
    pub newton_solve_seconds: f64,
    /// The most numbers stored in a factor or preconditioner.
    pub factor_entries: usize,
    /// Each finished iteration.
    pub iteration_log: Vec<Iteration>,
}

impl<'a> Comparison<'a> {
    /// Runs the stages that every trial shares: presolve, the payoff table and the check of the limits.
    pub fn new(network: &'a Network, settings: &'a Settings, control: &Control) -> Result<Self, Error> {
        if !network.products.is_empty() {
            let cause = "a comparison of Newton solvers is not supported with several products or a whole trip table";
            return Err(Error::Network(cause.into()));
        }
        if !network.implicit.is_empty() {
            let cause = "a comparison of Newton solvers is not supported with implicit arcs; write them out first";
            return Err(Error::Network(cause.into()));
        } else if settings.sifting.enabled == Some(true) {
            return Err(Error::setting("sifting.enabled", "a comparison of Newton solvers is on all arcs"));
        }
        if settings.preferences.whole {
            return Err(Error::setting("preferences.whole", "a comparison of Newton solvers is of continuous flows"));
        }
        let mut shared =
            Shared::new(Request { purpose: Use::Comparison, ..Request::new(network, settings, control)? })?;
        let goal = Goal::single(network, &settings.preferences)?;
        let prepared = shared.run(|shared| {
            shared.payoff_for(&goal)?;
            shared.limits().map(drop)
        });
        let (stages, halted) = (shared.take_stages(), prepared.err().map(Halt::into_outcome).transpose()?);
        Ok(Self { shared, goal, stages, halted })
    }

    /// What the shared stages took. No trial counts them.
    pub fn shared_stages(&self) -> &[Stage] {
        &self.stages
    }

    /// Minimizes the program with this solver alone: no fallback, no narrowing, and no rescue by simplex. The settings'
    /// time limit counts anew from this call. The direct solver has no use for `preconditioner`.
    ///
    /// Crossover follows only where the answer must be a vertex, as for an order, and is not in the times.
    pub fn run(
        &mut self,
        solver: NewtonSolver,
        preconditioner: Preconditioner,
        control: &Control,
    ) -> Result<Trial, Error> {
        if let Some(outcome) = &self.halted {
            return Ok(Trial::new((outcome.clone(), Vec::new())));
        }
        let given = self.shared.request.settings;
        let newton =
            Newton { solver, preconditioner, preconditioner_fallback: false, direct_fallback: false, ..given.newton };
        let (settings, control) = (&Settings { newton, ..given.clone() }, &with_time_limit(control, given));
        let solved = self.shared.run(|shared| {
            let arcs = shared.arcs.get().expect("the shared stages have run on a single flow");
            pipeline::solve(shared, &self.goal, (&WithSolver { arcs, settings, control }, Purpose::Comparison))
        });
        let unsolved = |halt: Halt| halt.into_outcome().map(|outcome| (outcome, Vec::new()));
        solved.or_else(unsolved).map(Trial::new)
    }
}

/// The backend, with a trial's own settings and time limit.
struct WithSolver<'a> {
    arcs: &'a Arcs<'a>,
    settings: &'a Settings,
    control: &'a Control,
}

impl Backend for WithSolver<'_> {
    fn context(&self) -> &Context<'_> {
        self.arcs
    }

    fn minimize(&self, task: &Task<'_>) -> Minimum {
        self.arcs.minimize_with(self.settings, self.control, std::slice::from_ref(task)).remove(0)
    }
}

impl Trial {
    fn new((outcome, iterations): (Outcome, Vec<Iteration>)) -> Self {
        let own_time = |solution: Solution| {
            let own =
                solution.stages.iter().filter(|stage| stage.name == "minimize" && stage.engine == "interior-point");
            Solution { seconds: own.map(|stage| stage.seconds).sum(), ..solution }
        };
        let total = |seconds: fn(&Iteration) -> f64| iterations.iter().map(seconds).sum::<f64>() + 0.0;
        Self {
            outcome: outcome.map(own_time),
            newton_setup_seconds: total(|iteration| iteration.setup_seconds),
            newton_solve_seconds: total(|iteration| iteration.solve_seconds),
            factor_entries: iterations.iter().map(|iteration| iteration.factor_entries).max().unwrap_or(0),
            iteration_log: iterations,
        }
    }
}

impl fmt::Debug for Comparison<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Comparison").field("shared_stages", &self.stages).finish_non_exhaustive()
    }
}
