//! What a backend is given, what it must do, and what it gives back.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use super::sifted::Support;
use crate::certify::{Certified, Measured, Plan, Tolerances};
use crate::control::{Control, StopReason};
use crate::data::outcome::{Iteration, Solution};
use crate::data::settings::Settings;
use crate::engine::simplex::Basis;
use crate::engine::whole::{Aim, Lattice};
use crate::engine::{self, Purpose, StageLog, StageName, routing};
use crate::math::linalg::vector::dot;
use crate::math::lp::{GAP_FLOOR, Point, Program};
use crate::model::Model;
use crate::model::halt::Halt;
use crate::solve::request::Request;

pub(crate) trait Backend: Sync {
    fn context(&self) -> &Context<'_>;

    /// Some plan must meet the program's limits. Its ties may be left aside, as the proof then says.
    fn minimize(&self, task: &Task<'_>) -> Minimum;

    /// The bytes that each task takes, if several can run side by side.
    fn task_bytes(&self) -> Option<u64> {
        None
    }

    fn minimize_each(&self, tasks: &[Task<'_>]) -> Vec<Minimum> {
        tasks.iter().map(|task| self.minimize(task)).collect()
    }

    /// A backend that goes on from the last minimum by itself, if such a copy is cheap.
    fn fork(&self) -> Option<Box<dyn Backend + '_>> {
        None
    }

    /// The least by which two plans differ in an objective whose terms have this size. It is 0 if flows can be split.
    fn step(&self, _objective: usize, _size: f64) -> f64 {
        0.0
    }
}

/// A backend that holds the model, and so can say more of it than its minima.
pub(crate) trait Formulation: Backend {
    /// Fails with the evidence if one of these objectives improves without end, within the limits or leaving them aside.
    fn check_bounded(&self, _objectives: &[usize], _within_limits: bool) -> Result<(), Halt> {
        Ok(())
    }

    /// A start's flow on the user's network, if it has one.
    fn plan(&self, start: &Start) -> Option<Plan>;

    /// The same, with its gap under the duals of a point of this program, if that has any.
    fn measure(&self, program: &Program, start: &Start, duals: &Start) -> Option<Measured>;

    /// `solution`, with what the plan's prices say of the network. `shipped` proves that no more can be shipped.
    fn remarks(&self, measured: &Measured, shipped: Option<&Measured>, solution: Solution) -> Solution;

    fn sampling(&self) -> Sampling;

    fn lattice(&self) -> Lattice;

    /// Searches from the continuous optimum `root` for a whole plan that is better than `known`.
    fn search(
        &self,
        task: &Task<'_>,
        root: &Start,
        aim: &Aim<'_>,
        lattice: &Lattice,
        known: Option<&Start>,
    ) -> Searched;
}

/// What all programs of one request share.
pub(crate) struct Context<'a> {
    pub model: Model<'a>,
    pub settings: &'a Settings,
    pub control: Control,
    pub log: StageLog,
    /// What each objective's value lacks, in minimization form, and the sum of the sizes of its terms.
    pub offsets: Vec<f64>,
    pub offset_sizes: Vec<f64>,
    /// For each objective, a small value that is not round-off. It is 0 if the objective is the same for all plans.
    pub units: Vec<f64>,
    /// Bytes that may be allocated, if there is a limit, and those of them that results have taken.
    spare_memory: Option<u64>,
    held: AtomicU64,
    started: Instant,
}

/// A program to minimize, and what is known about it.
#[derive(Clone)]
pub(crate) struct Task<'a> {
    pub stage: StageName,
    pub program: &'a Program,
    pub purpose: Purpose,
    /// The relative gap that is enough. A backend that ends on a vertex closes it anyway.
    pub gap: f64,
    /// Only a hint, which may cost time and never correctness.
    pub start: Option<&'a Start>,
    /// The share of the total weight that has moved from the start's objectives to the program's.
    pub distance: f64,
}

/// A point in its backend's own form, from which another program can begin.
#[derive(Clone, Default)]
pub(crate) struct Start {
    /// Each objective's value, and the sum of its terms' sizes. Empty unless the point is a feasible flow.
    pub values: Vec<f64>,
    pub sizes: Vec<f64>,
    /// A guess at the multipliers of the next program's rows.
    pub guess: Option<Vec<f64>>,
    /// Where the limits leave no interior, the weights under which they are least at this point.
    pub face: Option<Vec<f64>>,
    pub(super) is_whole: bool,
    pub(super) basis: Option<Basis>,
    pub(super) point: Option<Point>,
    pub(super) routes: Option<routing::Plan>,
    pub(super) support: Option<Arc<Support>>,
}

/// The end of a task.
pub(crate) struct Minimum {
    pub end: Result<Certified, Halt>,
    /// The certified point, or after a stop the last one.
    pub start: Start,
    /// After a stop, the best plan with a bound that `start` alone does not show.
    pub best: Option<Box<Measured>>,
    pub work: Work,
}

#[derive(Default)]
pub(crate) struct Work {
    /// Of the interior point method, and for a single flow what each of them did.
    pub iterations: usize,
    pub iteration_log: Vec<Iteration>,
    /// The relative gap after each iteration or round.
    pub gaps: Vec<f64>,
    pub pcg_iterations: usize,
    pub pivots: usize,
}

/// The end of a search for whole flows.
pub(crate) struct Searched {
    /// `None` unless the known plan was beaten.
    pub best: Option<Start>,
    /// Infinite if there is no whole plan.
    pub bound: f64,
    pub stop: Option<StopReason>,
}

/// What a front must know of a backend's weighted sums.
pub(crate) struct Sampling {
    /// One for each objective.
    pub typical_costs: Vec<f64>,
    /// The relative error of a value.
    pub value_noise: f64,
    /// Whether they always end on vertices, so that a front can be exact.
    pub is_exact: bool,
}

impl Work {
    /// Counts a run of the engines for a single flow.
    pub(super) fn add(&mut self, engine::Work { iterations, pcg_iterations, pivots, .. }: engine::Work) {
        self.iterations += iterations.len();
        self.gaps.extend(iterations.iter().map(|iteration| iteration.gap));
        self.iteration_log.extend(iterations);
        self.pcg_iterations += pcg_iterations;
        self.pivots += pivots;
    }
}

impl Sampling {
    /// For a backend that always ends on a vertex.
    pub(super) fn of_vertices(context: &Context<'_>, typical_costs: Vec<f64>) -> Self {
        /// The relative round-off in a vertex's values, without limits and with them.
        const VALUE_NOISE: [f64; 2] = [2e-15, 1e-11];
        Self { typical_costs, value_noise: VALUE_NOISE[usize::from(!context.model.limits.is_empty())], is_exact: true }
    }
}

impl<'a> Context<'a> {
    /// With no offsets.
    pub(super) fn new(request: &Request<'a>, model: Model<'a>, units: Vec<f64>, spare_memory: Option<u64>) -> Self {
        let (offsets, offset_sizes) = (vec![0.0; units.len()], vec![0.0; units.len()]);
        let Request { settings, started, .. } = *request;
        let (control, log, held) = (request.control.clone(), StageLog::default(), AtomicU64::new(0));
        Self { model, settings, control, log, offsets, offset_sizes, units, spare_memory, held, started }
    }

    /// The number of the user's objectives.
    pub fn objectives(&self) -> usize {
        self.model.senses.len()
    }

    /// The time since the request.
    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn tolerances(&self, gap: f64) -> Tolerances {
        Tolerances { gap, feasibility: self.settings.ipm.feasibility }
    }

    /// Bytes that may still be allocated, if there is a limit.
    pub fn free_memory(&self) -> Option<u64> {
        self.spare_memory.map(|spare| spare.saturating_sub(self.held.load(Ordering::Relaxed)))
    }

    /// Counts bytes that a result keeps, if they leave so many to work with.
    pub fn hold(&self, bytes: usize, working: u64) -> Result<(), StopReason> {
        if self.free_memory().is_some_and(|free| bytes as u64 + working > free) {
            return Err(StopReason::Memory);
        }
        self.held.fetch_add(bytes as u64, Ordering::Relaxed);
        Ok(())
    }

    /// A task that serves another result, from no start.
    pub fn task<'t>(&self, stage: StageName, program: &'t Program) -> Task<'t> {
        Task { stage, program, purpose: Purpose::Auxiliary, gap: self.settings.ipm.gap, start: None, distance: 0.0 }
    }

    pub fn weighted_sum(&self, weights: Vec<f64>) -> Program {
        let gap_floor = GAP_FLOOR * dot(&weights, &self.units[..weights.len()]);
        // Where no arc has a cost that counts, every flow is optimal and any floor will do.
        Program::weighted_sum(weights, if gap_floor.is_normal() { gap_floor } else { 1.0 })
    }

    /// A program over the objectives' whole values, as one that leaves out the offsets and has the same value.
    pub fn reduced(&self, original: &Program) -> Program {
        let mut program = self.shifted(original, 1.0);
        // The value can be near 0 only where the objectives are near the reference point.
        let distances = program.rows.iter().filter(|row| row.minimax);
        let (count, total) = distances.fold((0.0, 0.0), |(count, total), row| {
            (count + 1.0, total + row.bound.abs().max(row.scale * self.units[row.objective]))
        });
        program.gap_floor =
            self.weighted_sum(original.linear.clone()).gap_floor + GAP_FLOOR * total / f64::max(count, 1.0);
        program
    }

    /// The other way, and over every objective that the backend has.
    pub(super) fn original(&self, reduced: &Program) -> Program {
        let mut program = self.shifted(reduced, -1.0);
        program.linear.resize(self.units.len(), 0.0);
        program
    }

    /// `program` for objectives that are less by `sign` times their offsets.
    fn shifted(&self, program: &Program, sign: f64) -> Program {
        let mut program = program.clone();
        program.offset += sign * program.linear.iter().zip(&self.offsets).map(|(w, offset)| w * offset).sum::<f64>();
        program.rows.iter_mut().for_each(|row| row.bound -= sign * row.scale * self.offsets[row.objective]);
        program
    }

    /// The objectives' whole values, in the user's signs.
    pub fn user_values(&self, reduced: &[f64]) -> Vec<f64> {
        let values: Vec<f64> = reduced.iter().zip(&self.offsets).map(|(value, offset)| value + offset).collect();
        self.model.sign_adjusted(&values)
    }
}

impl Start {
    /// Without what its basis gives again.
    pub fn compact(self) -> Self {
        Self { point: self.point.filter(|_| self.basis.is_none() || self.is_whole), ..self }
    }

    /// Drops what only makes a later program quicker.
    pub fn forget_potentials(&mut self) {
        self.basis = self.basis.take().map(Basis::without_roots);
    }

    /// Only what makes a later program quicker.
    pub fn into_hint(self) -> Self {
        Self { basis: self.basis, support: self.support, ..Self::default() }
    }

    pub fn into_basis(self) -> Option<Basis> {
        self.basis
    }

    /// The memory that a hint holds.
    pub fn hint_bytes(&self) -> usize {
        self.basis.as_ref().map_or(0, Basis::bytes) + self.support.as_deref().map_or(0, Support::bytes)
    }

    /// Whether it is a feasible flow within the program's limits, or passes them by no more than `tolerance` of its sizes.
    pub fn meets(&self, program: &Program, tolerance: f64) -> bool {
        !self.values.is_empty()
            && program.limits().all(|row| row.excess(&self.values) <= tolerance * self.sizes[row.objective])
    }
}

impl<H: Into<Halt>> From<H> for Minimum {
    fn from(halt: H) -> Self {
        Self { end: Err(halt.into()), start: Start::default(), best: None, work: Work::default() }
    }
}
