//! What every solve of one request shares: the threads, the backend, and the stages that do not depend on the weights.

use std::borrow::Cow;
use std::sync::OnceLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::backend::Formulation;
use super::backend::arcs::Arcs;
use super::backend::routes::Routes;
use super::backend::sifted::Sifted;
use super::limits::Limits;
use super::payoff;
use super::request::Request;
use super::seen::Seen;
use super::shipping::Shipping;
use crate::data::outcome::Stage;
use crate::engine::StageName;
use crate::error::Error;
use crate::machine;
use crate::math::lp::Row;
use crate::model::halt::Halt;
use crate::model::{Goal, Normalization};
use crate::retry::Retry;

/// Each stage runs when it is first asked for.
pub(crate) struct Shared<'a> {
    pub(super) request: Request<'a>,
    pub(super) seen: Seen,
    /// A pool of the run's own ends with the run, which keeps a later `fork` safe.
    pool: Option<ThreadPool>,
    /// At most one of these three is a backend.
    pub(super) arcs: OnceLock<Arcs<'a>>,
    sifted: OnceLock<Option<Sifted<'a>>>,
    pub(super) routes: OnceLock<Routes<'a>>,
    pub(super) shipping: OnceLock<Option<Shipping>>,
    pub(super) payoff: OnceLock<Normalization>,
    pub(super) limits: OnceLock<Limits>,
}

impl<'a> Shared<'a> {
    pub fn new(request: Request<'a>) -> Result<Self, Error> {
        let threads = request.settings.run.threads;
        let is_in_callers_pool = threads == 0 && rayon::current_thread_index().is_some();
        let count = (!is_in_callers_pool).then(|| machine::threads(threads)).transpose()?;
        let pool = count.map(|count| ThreadPoolBuilder::new().num_threads(count).build()).transpose();
        let pool = pool.map_err(|error| Error::setting("run.threads", format!("cannot start them: {error}")))?;
        let (seen, arcs, sifted, routes, shipping, payoff, limits) = Default::default();
        Ok(Self { request, seen, pool, arcs, sifted, routes, shipping, payoff, limits })
    }

    /// Does `work` on the run's threads, and again with a larger artificial capacity for as long as that binds.
    pub fn run<T: Send>(&mut self, work: impl Fn(&Self) -> Result<T, Halt> + Sync) -> Result<T, Halt> {
        loop {
            let done = self.install(|| work(self));
            let binds = matches!(done, Err(Halt::ArtificialCapacity));
            if !(binds && self.arcs.get_mut().is_some_and(Arcs::raise_artificial_capacity)) {
                return done;
            }
            (self.limits, self.seen) = Default::default();
        }
    }

    /// Does `work` on the run's threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// The backend that holds the model, presolved.
    pub(super) fn formulation(&self) -> Result<&dyn Formulation, Halt> {
        let request = &self.request;
        if !request.model.given.products.is_empty() {
            return Ok(once(&self.routes, || Routes::new(request))?);
        }
        let mut is_retry = false;
        let sifted = once(&self.sifted, || {
            is_retry = Sifted::suits(request);
            if is_retry { Sifted::new(request) } else { Ok(None) }
        })?;
        if let Some(sifted) = sifted {
            return Ok(sifted);
        }
        let arcs = once(&self.arcs, || Arcs::new(request))?;
        if is_retry {
            log::info!("{}", Retry::AllArcs);
            arcs.log.add(StageName("presolve", None).retried("sifting", Retry::AllArcs));
        }
        Ok(arcs)
    }

    /// What every plan must meet besides the network's own bounds.
    pub(super) fn required(&self) -> Result<&[Row], Halt> {
        let shipping = once(&self.shipping, || Shipping::find(self.formulation()?, &self.seen))?;
        Ok(shipping.as_ref().map_or(&[], |shipping| std::slice::from_ref(&shipping.row)))
    }

    pub(super) fn payoff_table(&self) -> Result<&Normalization, Halt> {
        once(&self.payoff, || payoff::table(self.formulation()?, self.required()?, &self.seen))
    }

    /// The ideal point and the scales, if `goal` needs them. They come from the payoff table wherever that exists.
    pub(super) fn payoff_for(&self, goal: &Goal) -> Result<Option<Cow<'_, Normalization>>, Halt> {
        let formulation = self.formulation()?;
        Ok(if !goal.needs_payoff() {
            None
        } else if formulation.context().model.has_negative_cycle && !goal.normalize {
            Some(Cow::Owned(payoff::missing_ideals(formulation, goal, &self.seen)?))
        } else {
            Some(Cow::Borrowed(self.payoff_table()?))
        })
    }

    /// The limits, once it is known that some flow meets them all and that no objective is unbounded within them.
    pub fn limits(&self) -> Result<&Limits, Halt> {
        once(&self.limits, || Limits::checked(self.formulation()?, self.required()?, &self.seen))
    }

    pub(super) fn is_presolved(&self) -> bool {
        self.arcs.get().is_some() || matches!(self.sifted.get(), Some(Some(_))) || self.routes.get().is_some()
    }

    /// What has run since the last call.
    pub(super) fn take_stages(&self) -> Vec<Stage> {
        let formulation = self.is_presolved().then(|| self.formulation().ok()).flatten();
        formulation.map_or_else(Vec::new, |formulation| formulation.context().log.take())
    }
}

fn once<T>(cell: &OnceLock<T>, stage: impl FnOnce() -> Result<T, Halt>) -> Result<&T, Halt> {
    match cell.get() {
        Some(known) => Ok(known),
        None => stage().map(|found| cell.get_or_init(|| found)),
    }
}
