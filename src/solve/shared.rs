//! What every solve of one request shares: the threads, and the stages that do not depend on the weights.

use std::borrow::Cow;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::limits::{Limits, check_limits};
use super::payoff::{self, Payoff};
use super::presolved::Presolved;
use super::products::Routed;
use super::request::Request;
use crate::certify::Certified;
use crate::data::outcome::Stage;
use crate::error::Error;
use crate::model::halt::Halt;
use crate::model::{Goal, Normalization};

/// Each stage runs when it is first asked for.
pub(crate) struct Shared<'a> {
    pub(super) request: Request<'a>,
    /// A pool of the run's own ends with the run, which keeps a later `fork` safe.
    pool: Option<ThreadPool>,
    presolved: OnceLock<Presolved<'a>>,
    payoff: OnceLock<Certified<Payoff>>,
    limits: OnceLock<Limits>,
    /// In place of those three, for a network with products.
    routed: Mutex<Option<Routed<'a>>>,
}

impl<'a> Shared<'a> {
    pub fn new(request: Request<'a>) -> Result<Self, Error> {
        let threads = request.settings.run.threads;
        let is_in_callers_pool = threads == 0 && rayon::current_thread_index().is_some();
        let pool = (!is_in_callers_pool).then(|| ThreadPoolBuilder::new().num_threads(threads).build()).transpose();
        let pool = pool.map_err(|error| Error::setting("run.threads", error.to_string()))?;
        Ok(Self {
            request,
            pool,
            presolved: OnceLock::new(),
            payoff: OnceLock::new(),
            limits: OnceLock::new(),
            routed: Mutex::new(None),
        })
    }

    /// Does `work` on the run's threads, and again with a larger artificial capacity for as long as that binds.
    pub fn run<T: Send>(&mut self, work: impl Fn(&Self) -> Result<T, Halt> + Sync) -> Result<T, Halt> {
        loop {
            let done = self.install(|| work(self));
            let binds = matches!(done, Err(Halt::ArtificialCapacity));
            if !(binds && self.presolved.get_mut().is_some_and(Presolved::raise_artificial_capacity)) {
                return done;
            }
            self.limits.take();
        }
    }

    /// Does `work` on the run's threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    pub fn has_products(&self) -> bool {
        !self.request.model.given.products.is_empty()
    }

    /// Does `work` on a network with products.
    pub fn routed<T>(&self, work: impl FnOnce(&mut Routed<'a>) -> Result<T, Halt>) -> Result<T, Halt> {
        match &mut *self.lock_routed() {
            Some(routed) => work(routed),
            none => work(none.insert(Routed::new(&self.request)?)),
        }
    }

    fn lock_routed(&self) -> MutexGuard<'_, Option<Routed<'a>>> {
        self.routed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn presolve(&self) -> Result<&Presolved<'a>, Halt> {
        once(&self.presolved, || Presolved::new(&self.request))
    }

    pub(super) fn payoff_table(&self) -> Result<&Certified<Payoff>, Halt> {
        once(&self.payoff, || payoff::table(self.presolve()?))
    }

    /// The ideal point and the scales, if `goal` needs them. They come from the payoff table wherever that exists.
    pub(super) fn payoff_for(&self, goal: &Goal) -> Result<Option<Cow<'_, Normalization>>, Halt> {
        let presolved = self.presolve()?;
        Ok(if !goal.needs_payoff() {
            None
        } else if presolved.model.has_negative_cycle && !goal.normalize {
            Some(Cow::Owned(payoff::missing_ideals(presolved, goal)?))
        } else {
            Some(Cow::Borrowed(&self.payoff_table()?.normalization))
        })
    }

    /// The limits, once it is known that some flow meets them all and that no objective is unbounded within them.
    pub fn limits(&self) -> Result<&Limits, Halt> {
        once(&self.limits, || check_limits(self.presolve()?, self.payoff.get().map(|payoff| &**payoff)))
    }

    /// What has run since the last call.
    pub(super) fn take_stages(&self) -> Vec<Stage> {
        let routed = self.lock_routed();
        let log = self.presolved.get().map(|presolved| &presolved.log).or(routed.as_ref().map(|routed| &routed.log));
        log.map_or_else(Vec::new, |log| log.take())
    }

    pub(super) fn is_presolved(&self) -> bool {
        self.presolved.get().is_some() || self.lock_routed().is_some()
    }

    /// As [`payoff_for`](Self::payoff_for), but only if the table has been found already.
    pub(super) fn known_payoff(&self, goal: &Goal) -> Option<&Normalization> {
        self.payoff.get().filter(|_| goal.needs_payoff()).map(|payoff| &payoff.normalization)
    }
}

fn once<T>(cell: &OnceLock<T>, stage: impl FnOnce() -> Result<T, Halt>) -> Result<&T, Halt> {
    match cell.get() {
        Some(known) => Ok(known),
        None => stage().map(|found| cell.get_or_init(|| found)),
    }
}
