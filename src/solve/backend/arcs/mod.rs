//! A single flow: the presolved network, the engines over its arcs, and the way back to the user's.

mod blocking;
mod boundedness;
pub(super) mod explain;
pub(crate) mod node_flows;
pub(super) mod remarks;

use std::borrow::Cow;
use std::ops::Deref;
use std::time::Instant;

use self::explain::{explain, negative_cycle};
use super::{Backend, Context, Formulation, Minimum, Sampling, Searched, Start, Task, Work};
use crate::certify::flow::{audit, certify, flow_scale, measure, priced_cost};
use crate::certify::{Certified, Measured, Plan, Rejection};
use crate::control::{Control, Progress, StopReason};
use crate::data::network::validity::MAX_MAGNITUDE;
use crate::data::outcome::{Solution, Stage};
use crate::data::settings::Settings;
use crate::engine::simplex::{Basis, Face, Scales};
use crate::engine::whole::{self, Aim, Effort, Lattice, Root};
use crate::engine::{self, Engines, Hint, StageName};
use crate::math::lp::{FlowProblem, Point, Program, TieDuals};
use crate::math::packed::Packed;
use crate::model::halt::Halt;
use crate::model::presolve::{Cycle, Postsolve, Reduction, presolve, presolve_in_place};
use crate::retry::Retry;
use crate::solve::memory;
use crate::solve::request::Request;

/// An artificial capacity grows by this factor. Flows that much smaller than a bound still have most of their digits.
const CAPACITY_GROWTH: f64 = 1e3;

/// "Reduced" flows, values and programs are those of `problem`, in which every objective is minimized.
pub(crate) struct Arcs<'a> {
    context: Context<'a>,
    pub problem: FlowProblem,
    map: Postsolve,
    /// A cycle for each objective that would be unbounded but for the limits.
    negative_cycles: Vec<Cycle>,
    /// Where there are such cycles, the reduced arcs without a capacity. They are given an artificial one, since the
    /// engines leave the limits out of their first pivots.
    open_arcs: Vec<u32>,
    max_flow_passes: f64,
}

impl<'a> Arcs<'a> {
    /// Checks the memory limit, then presolves.
    pub fn new(request: &Request<'a>) -> Result<Self, Halt> {
        let (mut model, control) = (request.model.clone(), &request.control);
        let (began, spare_memory) = (Instant::now(), memory::spare(request)?);
        control.report(Progress::Phase("presolve".into()));
        model.lower(control)?;
        let presolve = if request.settings.newton.is_frugal() { presolve_in_place } else { presolve };
        let reduction =
            presolve(model.network(), &model.senses, control).map_err(|obstacle| explain(&model, obstacle, control))?;
        let spare_memory = memory::after_presolve(request, &reduction, spare_memory)?;
        let Reduction { mut problem, postsolve: map, negative_cycles, max_flow_passes } = reduction;
        if let (Some(cycle), []) = (negative_cycles.first(), &model.limits[..]) {
            return Err(negative_cycle(&model, cycle).into());
        }
        let (nodes, arcs) = (model.network().node_count(), model.network().arc_count());
        log::info!("presolve keeps {} of {nodes} nodes and {} of {arcs} arcs", problem.nodes(), problem.arcs());

        model.has_negative_cycle = !negative_cycles.is_empty();
        let mut context = Context::new(request, model, units(&problem), spare_memory);
        (context.offsets, context.offset_sizes) = (map.offsets.clone(), map.offset_sizes.clone());
        let open_arcs = if negative_cycles.is_empty() { Vec::new() } else { cap_open_arcs(&mut problem) };
        context.log.add(StageName("presolve", None).timed("max-flow", began));
        Ok(Self { context, problem, map, negative_cycles, open_arcs, max_flow_passes })
    }

    /// Returns whether there is an artificial capacity that can still grow.
    pub fn raise_artificial_capacity(&mut self) -> bool {
        let capacity = &mut self.problem.capacity;
        let Some(raised) = self.open_arcs.first().map(|&arc| CAPACITY_GROWTH * capacity.at(arc as usize)) else {
            return false;
        };
        capacity.edit(|capacity| self.open_arcs.iter().for_each(|&arc| capacity[arc as usize] = raised));
        log::info!("{}", Retry::LargerArtificialCapacity);
        self.log.add(StageName("presolve", None).retried("max-flow", Retry::LargerArtificialCapacity));
        raised <= MAX_MAGNITUDE
    }

    pub fn engines(&self) -> Engines<'_> {
        Engines {
            problem: &self.problem,
            settings: self.settings,
            control: &self.control,
            spare_memory: self.free_memory(),
            has_artificial_capacity: self.model.has_negative_cycle,
            max_flow_passes: self.max_flow_passes,
            log: &self.log,
        }
    }

    /// As [`Backend::minimize_each`], under other settings for the engines.
    pub fn minimize_with(&self, settings: &Settings, control: &Control, tasks: &[Task<'_>]) -> Vec<Minimum> {
        let faces: Vec<Option<Face>> = tasks.iter().map(|task| task.start.and_then(face)).collect();
        let own_tasks = tasks.iter().zip(&faces).map(|(task, face)| {
            let hint = match face {
                None => Hint::None,
                Some(face) if face.limit_weights.is_empty() => Hint::Near(&face.basis, task.distance),
                Some(face) => Hint::Face(face),
            };
            engine::Task { stage: task.stage.clone(), program: task.program, purpose: task.purpose, hint }
        });
        let minima = Engines { settings, control, ..self.engines() }
            .minimize_each(&own_tasks.collect::<Vec<_>>(), |index, point| self.prove(tasks[index].program, point));
        let minimum = |engine::Minimum { end, point, basis, work }| {
            // A vertex that only an artificial capacity holds back is a flow all the same.
            let is_held_back = matches!(end, Err(Halt::ArtificialCapacity));
            let mut start = Start { point: point.filter(|_| !is_held_back), basis, ..Start::default() };
            if let Some(flow) = self.flow(&start).filter(|_| end.is_ok() || is_held_back) {
                (start.values, start.sizes) = self.values(&flow);
            }
            let mut total = Work::default();
            total.add(work);
            Minimum { end, start, best: None, work: total }
        };
        minima.into_iter().map(minimum).collect()
    }

    fn flow<'s>(&self, start: &'s Start) -> Option<Cow<'s, [f64]>> {
        let of_basis = || start.basis.as_ref().map(|basis| basis.flow(&self.problem).into());
        start.point.as_ref().map(|point| point.flow[..].into()).or_else(of_basis)
    }

    /// Each objective's reduced value, and the sum of its terms' sizes.
    fn values(&self, flow: &[f64]) -> (Vec<f64>, Vec<f64>) {
        (0..self.objectives()).map(|k| self.problem.value_and_size(k, flow)).unzip()
    }

    /// A reduced point on the model's network, which `original` is the program of.
    fn postsolve(&self, original: &Program, reduced: &Point) -> Point {
        let network = self.model.network();
        let potential = |potential: &[f64], weights: Vec<f64>| {
            let prices = self.model.sign_adjusted(&weights);
            self.map.potential(network, potential, |arc| priced_cost(network, &prices, arc))
        };
        let multiplier: Vec<f64> = reduced.multiplier.iter().map(|multiplier| multiplier.max(0.0)).collect();
        let tie_duals = original.ties.iter().zip(&reduced.tie_duals).map(|(&objective, duals)| TieDuals {
            potential: potential(&duals.potential, duals.weights(original, objective)),
            multiplier: duals.multiplier.clone(),
        });
        Point {
            flow: self.network_flow(&reduced.flow),
            potential: potential(&reduced.potential, original.weights(&multiplier)),
            tie_duals: tie_duals.collect(),
            multiplier,
            ..*reduced
        }
    }

    /// Postsolves a reduced program's point, and proves it optimal on the model's network.
    pub fn prove(&self, reduced: &Program, point: &Point) -> Result<Certified, Rejection> {
        let original = self.original(reduced);
        let point = self.postsolve(&original, point);
        certify(&self.model, original, point, self.tolerances(self.settings.ipm.gap), &self.units)
    }

    /// The flow on the model's network, whose first arcs are the user's.
    pub fn network_flow(&self, reduced: &[f64]) -> Vec<f64> {
        self.map.flow(self.model.network(), &self.problem, reduced)
    }

    /// The arc of the model's network, and the direction on it, that a reduced arc in a direction stands for.
    pub fn arc_of(&self, (reduced, direction): (usize, f64)) -> (usize, f64) {
        let (arc, sign) = self.map.arc_of(reduced);
        (arc, sign * direction)
    }

    /// The bytes for a search's cores and nodes.
    pub fn search_memory(&self) -> usize {
        let held = memory::around_a_search(self.problem.nodes(), self.problem.arcs());
        self.free_memory().map_or(usize::MAX, |free| free.saturating_sub(held) as usize)
    }
}

pub(crate) fn log_search(context: &Context<'_>, stage: &StageName, effort: &Effort<'_>, began: Instant) {
    context.log.add(Stage {
        nodes: effort.nodes,
        pivots: effort.pivots,
        retries: Vec::from_iter(effort.has_replayed.then(|| Retry::ReplayedNodes.name().into())),
        ..stage.timed("branch-and-bound", began)
    });
}

impl<'a> Deref for Arcs<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

impl Backend for Arcs<'_> {
    fn context(&self) -> &Context<'_> {
        &self.context
    }

    fn minimize(&self, task: &Task<'_>) -> Minimum {
        self.minimize_each(std::slice::from_ref(task)).remove(0)
    }

    fn task_bytes(&self) -> Option<u64> {
        Some(memory::crossover(self.problem.nodes(), self.problem.arcs(), self.objectives()).max(1))
    }

    fn minimize_each(&self, tasks: &[Task<'_>]) -> Vec<Minimum> {
        self.minimize_with(self.settings, &self.control, tasks)
    }
}

impl Formulation for Arcs<'_> {
    fn check_bounded(&self, objectives: &[usize], within_limits: bool) -> Result<(), Halt> {
        let mut cycles = self.negative_cycles.iter().filter(|cycle| objectives.contains(&cycle.objective));
        match within_limits {
            true => boundedness::check(self, cycles),
            false => cycles.next().map_or(Ok(()), |cycle| Err(negative_cycle(&self.model, cycle).into())),
        }
    }

    fn plan(&self, start: &Start) -> Option<Plan> {
        Some(audit(&self.model, self.network_flow(&self.flow(start)?)))
    }

    fn measure(&self, program: &Program, start: &Start, duals: &Start) -> Option<Measured> {
        let flow = self.flow(start)?;
        let flow = if self.settings.preferences.whole { whole::round(&self.problem, &flow)? } else { flow.into() };
        let (potential, multiplier) = match &duals.point {
            Some(point) => (point.potential.clone(), point.multiplier.clone()),
            None => (vec![0.0; self.problem.nodes()], program.even_multipliers()),
        };
        let original = self.original(program);
        let point = self.postsolve(&original, &Point { flow, potential, multiplier, ..Point::default() });
        Some(measure(&self.model, original, point))
    }

    fn remarks(&self, measured: &Measured, _: Option<&Measured>, solution: Solution) -> Solution {
        remarks::add(self, &self.model, measured, &|_, _| Vec::new(), solution)
    }

    fn sampling(&self) -> Sampling {
        Sampling::of_vertices(self, Scales::new(&self.problem).typical)
    }

    fn lattice(&self) -> Lattice {
        Lattice::of(&self.problem)
    }

    fn search(
        &self,
        task: &Task<'_>,
        start: &Start,
        aim: &Aim<'_>,
        lattice: &Lattice,
        known: Option<&Start>,
    ) -> Searched {
        let (began, weights) = (Instant::now(), task.program.weights(aim.multipliers));
        let root = |point: &Point| Root::new(&self.problem, lattice, weights, &point.flow, &point.potential);
        let Some(root) = start.point.as_ref().and_then(root) else {
            return Searched { best: None, bound: aim.bound, stop: Some(StopReason::Numerics) };
        };
        let mut effort = Effort::new(&self.control, self.search_memory());
        let value = known.map_or(f64::INFINITY, |known| task.program.value(&known.values));
        let (flow, bound, stop) = whole::minimize(&root, task.program, aim, value, &mut effort);
        log_search(self, &task.stage, &effort, began);
        let best = flow.map(|flow| {
            let ((values, sizes), point) = (self.values(&flow), Some(Point { flow, ..Point::default() }));
            Start { values, sizes, point, ..Start::default() }
        });
        Searched { best, bound, stop }
    }
}

/// A start's basis under its guess at the multipliers, with the weights of its face if it has one.
fn face(start: &Start) -> Option<Face> {
    let basis = start.guess.iter().cloned().fold(start.basis.clone()?, Basis::with_multipliers);
    Some(Face { basis, limit_weights: start.face.clone().unwrap_or_default() })
}

/// For each objective, a small value that is not round-off: its least cost on a typical flow.
fn units(problem: &FlowProblem) -> Vec<f64> {
    let flow = flow_scale(&problem.supply, &problem.capacity);
    let least = |costs: &Packed| costs.iter().map(f64::abs).filter(|&cost| cost > 0.0).reduce(f64::min);
    problem.cost.iter().map(|costs| flow * least(costs).unwrap_or(0.0)).collect()
}

/// Gives the arcs without a capacity one that no flow without cycles reaches, and lists them.
fn cap_open_arcs(problem: &mut FlowProblem) -> Vec<u32> {
    let shipped: f64 = problem.supply.iter().map(|supply| supply.abs()).sum();
    let capacity = CAPACITY_GROWTH * shipped.max(flow_scale(&problem.supply, &problem.capacity)).ceil();
    problem.capacity.edit(|all| {
        let open = all.iter_mut().zip(0..).filter(|(own, _)| own.is_infinite());
        open.map(|(own, arc)| (*own = capacity, arc).1).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::network::Network;

    #[test]
    fn postsolve_does_not_hide_a_broken_bound() {
        let mut builder = Network::builder(["cost"]);
        builder.node("a", 5.0).node("b", -5.0).arc("a", "b", 0.0, 3.0, &[1.0]).arc("a", "b", 0.0, 3.0, &[1.0]);
        let (network, settings) = (builder.build().unwrap(), Settings::default());
        let backend = Arcs::new(&Request::new(&network, &settings, &Control::new()).unwrap()).unwrap();
        for (flow, broken_by) in [([2.0, 3.0], 0.0), ([4.0, 1.0], 1.0), ([7.0, -2.0], 4.0)] {
            let residuals = audit(&backend.model, backend.network_flow(&flow)).audit.residuals;
            assert_eq!((residuals.bounds, residuals.conservation), (broken_by, 0.0));
        }
    }
}
