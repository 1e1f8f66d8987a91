//! The record of what ran.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::data::outcome::Stage;
use crate::retry::Retry;

/// What a stage is for, in the words of [`Stage::name`] and [`Stage::objective`].
#[derive(Clone)]
pub(crate) struct StageName(pub &'static str, pub Option<String>);

impl StageName {
    pub const FRONT: Self = Self("front", None);

    /// One run of `engine`, from `began` until now.
    pub fn timed(&self, engine: &str, began: Instant) -> Stage {
        let (name, objective, engine) = (self.0.into(), self.1.clone(), engine.into());
        Stage { name, objective, engine, runs: 1, seconds: began.elapsed().as_secs_f64(), ..Stage::default() }
    }

    /// A retry that is listed under `engine`, and is no run of it.
    pub fn retried(&self, engine: &str, retry: Retry) -> Stage {
        Stage { runs: 0, retries: vec![retry.name().into()], ..self.timed(engine, Instant::now()) }
    }
}

/// An entry for each engine in each stage, in the order of their first runs.
#[derive(Default)]
pub(crate) struct StageLog(Mutex<Vec<Stage>>);

impl StageLog {
    pub fn add(&self, stage: Stage) {
        let mut stages = self.stages();
        let same = |known: &&mut Stage| {
            (&known.name, &known.objective, &known.engine) == (&stage.name, &stage.objective, &stage.engine)
        };
        let Some(known) = stages.iter_mut().find(same) else { return stages.push(stage) };
        known.runs += stage.runs;
        known.seconds += stage.seconds;
        known.iterations += stage.iterations;
        known.pcg_iterations += stage.pcg_iterations;
        known.pivots += stage.pivots;
        known.nodes += stage.nodes;
        known.narrowings += stage.narrowings;
        known.retries.extend(stage.retries);
    }

    /// The stages since the last call.
    pub fn take(&self) -> Vec<Stage> {
        std::mem::take(&mut self.stages())
    }

    fn stages(&self) -> MutexGuard<'_, Vec<Stage>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
