//! What every solve of one network shares: threads, the clock, presolve and the payoff table.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::explain::explain;
use super::goal::Payoff;
use super::halt::Halt;
use super::memory;
use super::model::Model;
use crate::control::{Control, Progress};
use crate::error::Error;
use crate::lp::{FlowProblem, Row, Sum};
use crate::network::Network;
use crate::outcome::Outcome;
use crate::presolve::{WayBack, presolve};
use crate::settings::Settings;

/// The threads of a run. A pool of its own ends with the run, which keeps a later `fork` safe.
pub(super) struct Workers(Option<ThreadPool>);

impl Workers {
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        if settings.run.threads == 0 && rayon::current_thread_index().is_some() {
            return Ok(Self(None));
        }
        let pool = ThreadPoolBuilder::new().num_threads(settings.run.threads).build();
        pool.map(|pool| Self(Some(pool))).map_err(|error| Error::setting("run.threads", error.to_string()))
    }

    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}

/// A request whose settings are valid and fit the network. Nothing large is allocated yet.
pub(super) struct Request<'a> {
    pub model: Model<'a>,
    pub settings: &'a Settings,
    pub control: Control,
    started: Instant,
}

impl<'a> Request<'a> {
    /// Starts the clock.
    pub fn new(network: &'a Network, settings: &'a Settings, control: &Control) -> Result<Self, Error> {
        settings.validate()?;
        let limit = settings.run.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let control = limit.into_iter().fold(control.clone(), Control::with_time_limit);
        Ok(Self { model: Model::new(network, &settings.preferences)?, settings, control, started: Instant::now() })
    }

    /// Checks the memory limit, then presolves.
    pub fn presolve(self) -> Result<Setup<'a>, Halt> {
        let Self { mut model, settings, control, started } = self;
        let spare_memory = memory::spare(model.given, settings)?;
        control.report(Progress::Phase("presolve".into()));
        model.allow_imbalance(&control)?;
        let (problem, back) = presolve(&model.network, &model.senses, &control)
            .map_err(|obstacle| explain(&model, obstacle, &control))?;
        log::info!(
            "presolve keeps {} of {} nodes and {} of {} arcs, after {:.4} s",
            problem.nodes(),
            model.network.node_count(),
            problem.arcs(),
            model.network.arc_count(),
            started.elapsed().as_secs_f64(),
        );
        let (payoff, limits, units) = (OnceLock::new(), OnceLock::new(), OnceLock::new());
        Ok(Setup {
            network: model.given,
            settings,
            control,
            model,
            problem,
            back,
            spare_memory,
            started,
            payoff,
            limits,
            units,
        })
    }
}

/// A presolved network. "Reduced" flows and values are those of [`Setup::problem`].
pub(crate) struct Setup<'a> {
    pub network: &'a Network,
    pub settings: &'a Settings,
    /// The caller's, with the settings' time limit.
    pub control: Control,
    pub(super) model: Model<'a>,
    pub(super) back: WayBack,
    pub(super) payoff: OnceLock<Payoff>,
    pub(super) limits: OnceLock<Vec<Row>>,
    pub(super) units: OnceLock<Vec<f64>>,
    problem: FlowProblem,
    spare_memory: Option<u64>,
    started: Instant,
}

impl<'a> Setup<'a> {
    /// Validates and presolves, then runs `work` on the run's threads.
    pub fn run<T: Send>(
        network: &'a Network,
        settings: &'a Settings,
        control: &Control,
        work: impl FnOnce(&Self) -> Result<Outcome<T>, Halt> + Send,
    ) -> Result<Outcome<T>, Error> {
        let request = Request::new(network, settings, control)?;
        Workers::new(settings)?.run(|| request.presolve().and_then(|setup| work(&setup))).or_else(Halt::into_outcome)
    }

    /// The reduced problem, in which every objective is minimized.
    pub fn problem(&self) -> &FlowProblem {
        &self.problem
    }

    /// The time since the run began.
    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Bytes that may still be allocated, if there is a limit.
    pub fn spare_memory(&self) -> Option<u64> {
        self.spare_memory
    }

    /// 1 for each objective that the user minimizes, −1 for each maximized.
    pub fn senses(&self) -> &[f64] {
        &self.model.senses
    }

    /// The user's value of an objective is its sense times the sum of this and its reduced value.
    pub fn offsets(&self) -> &[f64] {
        &self.back.offsets
    }

    pub fn user_values(&self, reduced: &[f64]) -> Vec<f64> {
        self.model.turned(&reduced.iter().zip(self.offsets()).map(|(value, offset)| value + offset).collect::<Vec<_>>())
    }

    /// An objective's reduced value at a reduced flow, and the sum of its terms' sizes.
    pub fn value_and_size(&self, objective: usize, flow: &[f64]) -> (f64, f64) {
        let (value, size) = Sum::dot(self.problem.cost_row(objective), flow);
        (value.value(), size)
    }

    /// The flow on the user's arcs and on those added for an imbalance.
    pub(super) fn model_flow(&self, reduced: &[f64]) -> Vec<f64> {
        self.back.flow(&self.model.network, &self.problem, reduced)
    }

    /// The flow on the user's arcs.
    pub fn restore_flow(&self, reduced: &[f64]) -> Vec<f64> {
        let mut flow = self.model_flow(reduced);
        flow.truncate(self.network.arc_count());
        flow
    }

    /// The user's arc that a reduced arc's flow is added to, with its sign. `None` for one added for an imbalance.
    pub fn arc_of(&self, reduced: usize) -> Option<(usize, f64)> {
        Some(self.back.arc_of(reduced)).filter(|&(arc, _)| arc < self.network.arc_count())
    }
}
