//! Running steps until a point passes its check or no step is left.

use std::ops::ControlFlow::{self, Break, Continue};
use std::time::Instant;

use super::choice::{MOST_PASSES, Origin, Step, first_step, needs_vertex};
use super::cost_scaling::CostScaling;
use super::interior_point::InteriorPoint;
use super::network_simplex::NetworkSimplex;
use super::recovery::{Failure, next_step};
use super::{Engine, Engines, Hint, Output, Purpose, Task, Work};
use crate::certify::Rejection;
use crate::control::{Progress, StopReason};
use crate::data::outcome::Stage;
use crate::engine::ipm::Finish;
use crate::engine::simplex::{Basis, Start};
use crate::error::Error;
use crate::math::linalg::parallel;
use crate::math::lp::Point;
use crate::model::halt::Halt;
use crate::retry::Retry;

/// The end of a task.
pub(crate) struct Minimum<T> {
    /// What the check made of the point that it accepted.
    pub end: Result<T, Halt>,
    /// That point, or after a stop the last one.
    pub point: Option<Point>,
    /// The last vertex's basis.
    pub basis: Option<Basis>,
    /// The totals over all steps.
    pub work: Work,
}

impl Engines<'_> {
    /// Minimizes the task's program, and offers the point to `check`.
    pub fn minimize<T>(&self, task: &Task<'_>, check: impl Fn(&Point) -> Result<T, Rejection>) -> Minimum<T> {
        let mut attempt = Attempt::new(self, task);
        attempt.advance_while(|_| true, check);
        attempt.finish()
    }

    /// The same for several tasks, each known to `check` by its index. An interior point run uses every thread and
    /// the other engines one, so only they run side by side.
    pub fn minimize_each<T: Send>(
        &self,
        tasks: &[Task<'_>],
        check: impl Fn(usize, &Point) -> Result<T, Rejection> + Sync,
    ) -> Vec<Minimum<T>> {
        let mut attempts: Vec<_> = tasks.iter().map(|task| Attempt::new(self, task)).collect();
        let is_interior = |step| matches!(step, Step::InteriorPoint(_));
        while attempts.iter().any(|attempt| attempt.state.is_continue()) {
            // The tasks share a network, so what one has measured of it holds for the rest.
            let mut is_slow = false;
            for (index, attempt) in attempts.iter_mut().enumerate() {
                if is_slow && matches!(attempt.state, Continue((Step::InteriorPoint(Finish::EarlyCrossoverIfCheap), _)))
                {
                    attempt.state = Continue((Step::CostScaling(MOST_PASSES), None));
                }
                attempt.advance_while(is_interior, |point| check(index, point));
                is_slow |= matches!(attempt.state, Continue((_, Some(Retry::SlowNewtonSolves))));
            }
            parallel::each(attempts.iter_mut().enumerate(), |(index, attempt)| {
                attempt.advance_while(|step| !is_interior(step), |point| check(index, point))
            });
        }
        attempts.into_iter().map(Attempt::finish).collect()
    }
}

/// A task's end, or its next step and the retry that this counts as.
type Next<T> = ControlFlow<Result<T, Halt>, (Step, Option<Retry>)>;

/// A task under way.
struct Attempt<'a, T> {
    engines: &'a Engines<'a>,
    task: &'a Task<'a>,
    /// The next step, with the retry that it is; or else the end.
    state: Next<T>,
    /// The last point that is no vertex, and in the end the one that was accepted.
    point: Option<Point>,
    basis: Option<Basis>,
    /// Why the run would end now.
    stop: StopReason,
    work: Work,
    /// Kept apart until the end, so that tasks run side by side are logged in their own order.
    stages: Vec<Stage>,
}

impl<'a, T> Attempt<'a, T> {
    fn new(engines: &'a Engines<'a>, task: &'a Task<'a>) -> Self {
        let (state, stop) = (Continue((first_step(engines, task), None)), StopReason::Numerics);
        Self { engines, task, state, point: None, basis: None, stop, work: Work::default(), stages: Vec::new() }
    }

    fn advance_while(&mut self, goes_on: impl Fn(Step) -> bool, check: impl Fn(&Point) -> Result<T, Rejection>) {
        while let Continue((step, retry)) = self.state
            && goes_on(step)
        {
            self.state = self.take(step, retry, &check).unwrap_or_else(|error| Break(Err(error.into())));
        }
    }

    /// Takes one step, and gives the state after it.
    fn take(
        &mut self,
        step: Step,
        retry: Option<Retry>,
        check: impl Fn(&Point) -> Result<T, Rejection>,
    ) -> Result<Next<T>, Error> {
        let (mut vertex, mut stop) = (None, None);
        match step {
            Step::InteriorPoint(finish) => {
                // The run makes its own start, and needs the room.
                self.point = None;
                Output { point: self.point, stop, .. } = self.run(&InteriorPoint(finish), Origin::Hint, retry)?;
                if stop.is_none() && (finish != Finish::Interior || needs_vertex(self.engines, self.task)) {
                    return Ok(Continue((Step::Simplex(Origin::Point), None)));
                }
            }
            Step::CostScaling(passes) => {
                let run = self.run(&CostScaling(passes), Origin::Nothing, retry)?;
                (self.point, stop) = (run.point.or(self.point.take()), run.stop);
                if stop.is_none() {
                    return Ok(Continue((Step::Simplex(Origin::Point), None)));
                }
            }
            Step::Simplex(origin) => {
                Output { point: vertex, basis: self.basis, stop, .. } = self.run(&NetworkSimplex, origin, retry)?;
            }
            Step::KeepInteriorPoint => self.basis = None,
        }
        let failure = match (stop, vertex.as_ref().or(self.point.as_ref())) {
            (None, Some(point)) => {
                let (began, verdict) = (Instant::now(), check(point));
                let retries =
                    Vec::from_iter(retry.filter(|_| step == Step::KeepInteriorPoint).map(|r| r.name().into()));
                self.stages.push(Stage { retries, ..self.task.stage.timed("certifier", began) });
                match verdict {
                    Ok(accepted) => {
                        self.point = vertex.or(self.point.take());
                        return Ok(Break(Ok(accepted)));
                    }
                    Err(rejection) => Failure::Rejected(rejection),
                }
            }
            _ => Failure::Stopped(stop.unwrap_or(self.stop)),
        };
        if let Failure::Stopped(reason @ (StopReason::Time | StopReason::Interrupt)) = failure {
            self.stop = reason;
        }
        let iterations = self.stages.last().map_or(0, |stage| stage.iterations);
        Ok(match (next_step(self.engines, self.task, step, failure, iterations), failure) {
            (Some((next, retry)), _) => {
                self.announce(retry);
                Continue((next, Some(retry)))
            }
            (None, Failure::Rejected(Rejection::OpenArc)) => Break(Err(Halt::ArtificialCapacity)),
            (None, Failure::Rejected(_)) => Break(Err(self.stop.into())),
            (None, Failure::Stopped(reason)) => Break(Err(reason.into())),
        })
    }

    /// Runs an engine, and accounts for its work.
    fn run(&mut self, engine: &dyn Engine, origin: Origin, retry: Option<Retry>) -> Result<Output, Error> {
        let start = match (origin, self.task.hint) {
            (Origin::Hint, Hint::Near(basis, _)) => Start::Basis(basis),
            (Origin::Hint, Hint::Trial(basis, work)) => Start::Trial(basis, work),
            (Origin::Hint, Hint::Point(point)) => Start::Point(point),
            (Origin::Hint, Hint::Face(face)) => Start::Face(face),
            (Origin::Hint, Hint::None | Hint::Far) | (Origin::Nothing, _) => Start::Cold,
            (Origin::Point, _) => self.point.as_ref().map_or(Start::Cold, Start::Point),
            (Origin::LastBasis, _) => self.basis.as_ref().map_or(Start::Cold, Start::Basis),
        };
        if self.is_for_the_user() {
            let phase = if origin == Origin::Point { "crossover".into() } else { engine.name().replace('-', " ") };
            self.engines.control.report(Progress::Phase(phase));
        }
        let began = Instant::now();
        let mut run = engine.minimize(self.engines, self.task.program, start)?;
        let Work { iterations, pcg_iterations, pivots, narrowings, retries } = std::mem::take(&mut run.work);
        let retries = retry.into_iter().chain(retries).map(|retry| retry.name().into()).collect();
        let stage = self.task.stage.timed(engine.name(), began);
        self.stages.push(Stage { iterations: iterations.len(), pcg_iterations, pivots, narrowings, retries, ..stage });
        self.work.iterations.extend(iterations);
        self.work.pcg_iterations += pcg_iterations;
        self.work.pivots += pivots;
        Ok(run)
    }

    fn is_for_the_user(&self) -> bool {
        matches!(self.task.purpose, Purpose::Answer | Purpose::Comparison)
    }

    fn announce(&self, retry: Retry) {
        let is_routine = matches!(
            retry,
            Retry::UnprovedTies | Retry::KeptInteriorPoint | Retry::SlowNewtonSolves | Retry::SlowScaling
        ) || !self.is_for_the_user();
        log::log!(if is_routine { log::Level::Info } else { log::Level::Warn }, "{retry}");
    }

    fn finish(self) -> Minimum<T> {
        self.stages.into_iter().for_each(|stage| self.engines.log.add(stage));
        let end = self.state.break_value().expect("the attempt was advanced to its end");
        Minimum { end, point: self.point, basis: self.basis, work: self.work }
    }
}
