//! Sifting: a single flow on a working set of arcs, with the rest priced where they are.
//!
//! The engines solve the `working` set, and a `pricing` pass brings in the arcs that would improve it (`rounds`). The first
//! working set is `coarse` work, widened until it is `feasible`. The proof is the certifier's, which prices every arc itself.

mod base;
mod best;
mod coarse;
mod evidence;
mod feasible;
mod level;
mod listing;
mod memory;
mod minimize;
mod pricing;
mod rounds;
mod setup;
mod whole;
mod working;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use self::base::Base;
use self::coarse::Seed;
use self::level::Level;
use self::listing::with_model;
use self::memory::Room;
use self::pricing::Pricer;
pub(crate) use self::setup::slacks;
pub(super) use self::working::Support;
use self::working::Working;
use super::arcs::remarks;
use super::{Backend, Context, Formulation, Minimum, Sampling, Searched, Start, Task};
use crate::certify::flow::{audit, measure};
use crate::certify::{Measured, Plan};
use crate::control::{Control, StopReason};
use crate::data::network::ArcList;
use crate::data::network::implicit::Summary;
use crate::data::outcome::Solution;
use crate::engine::StageName;
use crate::engine::simplex::Basis;
use crate::engine::whole::{Aim, Lattice, round};
use crate::math::lp::{Point, Program};
use crate::model::Model;
use crate::model::halt::Halt;

pub(crate) struct Sifted<'a> {
    context: Context<'a>,
    base: Base<'a>,
    level: Level,
    /// Of the arcs that are priced.
    summary: Summary,
    room: Room,
    typical_costs: Vec<f64>,
    max_flow_passes: f64,
    known: Mutex<Known>,
    samples: OnceLock<Vec<Vec<f64>>>,
}

/// What earlier programs leave to later ones.
#[derive(Default)]
struct Known {
    /// The first working set, with arcs enough for a flow, until a program has used it.
    seed: Option<Seed>,
    /// The first optimum, and those of the shared stages. Any limits that can be met are met by a mixture of them.
    flows: Vec<Arc<Support>>,
    /// The arcs that the request's own plan uses.
    plan: ArcList,
}

impl Sifted<'_> {
    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn pricer<'s>(&'s self, stage: &'s StageName) -> Pricer<'s> {
        let Context { model, control, log, .. } = &self.context;
        Pricer {
            given: model.given,
            senses: &model.senses,
            summary: &self.summary,
            level: &self.level,
            control,
            log,
            stage,
        }
    }

    fn working(&self, arcs: &ArcList) -> Working<'_> {
        let mut working = Working::new(&self.level, &self.context.model.senses, self.base.problem.clone());
        working.add(&[arcs]);
        working
    }

    fn start(&self, working: &Working<'_>, point: &Point, basis: Option<&Basis>) -> Start {
        let (values, sizes) =
            (0..self.context.objectives()).map(|k| working.problem.value_and_size(k, &point.flow)).unzip();
        Start { values, sizes, support: Some(working.support(point, basis).into()), ..Start::default() }
    }
}

impl Backend for Sifted<'_> {
    fn context(&self) -> &Context<'_> {
        &self.context
    }

    fn minimize(&self, task: &Task<'_>) -> Minimum {
        self.sift(task)
    }
}

impl Formulation for Sifted<'_> {
    fn plan(&self, start: &Start) -> Option<Plan> {
        Some(self.with_flow(start.support.as_ref()?, audit))
    }

    fn measure(&self, program: &Program, start: &Start, duals: &Start) -> Option<Measured> {
        let (support, mut rounded) = (start.support.as_deref()?, None);
        if self.context.settings.preferences.whole {
            let flow = round(&self.working(&support.arcs).problem, &support.point.flow)?;
            rounded =
                Some(Support { arcs: support.arcs.clone(), point: Point { flow, ..Point::default() }, basis: None });
        }
        let (potential, multiplier) = match duals.support.as_ref().map(|own| &own.point) {
            Some(point) if !point.potential.is_empty() => (point.potential.clone(), point.multiplier.clone()),
            _ => (vec![0.0; self.base.problem.nodes()], program.even_multipliers()),
        };
        Some(self.with_flow(rounded.as_ref().unwrap_or(support), |model, flow| {
            measure(model, self.context.original(program), Point { flow, potential, multiplier, ..Point::default() })
        }))
    }

    fn remarks(&self, measured: &Measured, _: Option<&Measured>, solution: Solution) -> Solution {
        let (listed, control, stage) = (&*measured.plan.implicit_arcs, Control::new(), StageName("minimize", None));
        let (pricer, weights) = (Pricer { control: &control, ..self.pricer(&stage) }, measured.weights());
        let further = |inside: &[bool], leaves: bool| {
            let is_needed = !pricer.given.implicit.is_empty();
            let found = is_needed.then(|| pricer.crossing(&weights, (inside, leaves), 1, listed).ok()).flatten();
            found.iter().flat_map(ArcList::iter).map(|arc| self.level.place(&arc).0).collect()
        };
        let add = |model: &Model<'_>| remarks::add(&self.context, model, measured, &further, solution);
        with_model(&self.context.model, listed.clone(), self.base.slacks, add).expect("a pass gave these arcs")
    }

    fn sampling(&self) -> Sampling {
        Sampling::of_vertices(&self.context, self.typical_costs.clone())
    }

    fn lattice(&self) -> Lattice {
        self.find_lattice()
    }

    fn search(
        &self,
        task: &Task<'_>,
        root: &Start,
        aim: &Aim<'_>,
        lattice: &Lattice,
        known: Option<&Start>,
    ) -> Searched {
        let mut searched = Searched { best: None, bound: aim.bound, stop: None };
        let value = known.map_or(f64::INFINITY, |known| task.program.value(&known.values));
        let root = root.support.as_deref().ok_or(Halt::from(StopReason::Numerics));
        let end = root.and_then(|root| self.search_from(task, root, (aim, lattice), value, &mut searched));
        searched.stop = end.err().map(|halt| {
            halt.into_stop().unwrap_or_else(|halt| {
                log::warn!("the search for whole flows could not price the arcs: {halt:?}");
                StopReason::Numerics
            })
        });
        searched
    }
}
