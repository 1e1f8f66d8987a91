//! A presolved network, and the maps of programs and points between it and the user's.

use std::time::Instant;

use super::explain::{explain, negative_cycle};
use super::memory;
use super::request::Request;
use crate::certify::{Certified, Measured, Rejection, Tolerances, certify, flow_scale, priced_cost};
use crate::control::{Control, Progress};
use crate::data::network::validity::MAX_MAGNITUDE;
use crate::data::settings::Settings;
use crate::engine::{Engines, StageLog, StageName};
use crate::math::lp::{FlowProblem, GAP_FLOOR, Point, Program, TieDuals};
use crate::model::Model;
use crate::model::halt::Halt;
use crate::model::presolve::{Cycle, Postsolve, Reduction, presolve};
use crate::retry::Retry;

/// An artificial capacity grows by this factor. Flows that much smaller than a bound still have most of their digits.
const CAPACITY_GROWTH: f64 = 1e3;

/// "Reduced" flows, values and programs are those of `problem`, in which every objective is minimized.
pub(crate) struct Presolved<'a> {
    pub model: Model<'a>,
    pub problem: FlowProblem,
    pub settings: &'a Settings,
    pub control: Control,
    /// Bytes that may still be allocated, if there is a limit.
    pub spare_memory: Option<u64>,
    pub log: StageLog,
    pub(super) tolerances: Tolerances,
    pub(super) map: Postsolve,
    /// A cycle for each objective that would be unbounded but for the limits.
    pub(super) negative_cycles: Vec<Cycle>,
    /// Where there are such cycles, the reduced arcs without a capacity. They are given an artificial one, since the
    /// engines leave the limits out of their first pivots.
    pub(super) open_arcs: Vec<u32>,
    max_flow_passes: f64,
    started: Instant,
}

impl<'a> Presolved<'a> {
    /// Checks the memory limit, then presolves.
    pub(super) fn new(request: &Request<'a>) -> Result<Self, Halt> {
        let (mut model, settings, control) = (request.model.clone(), request.settings, request.control.clone());
        let (began, spare_memory) = (Instant::now(), memory::spare(request)?);
        control.report(Progress::Phase("presolve".into()));
        model.lower(&control)?;
        let Reduction { mut problem, postsolve: map, negative_cycles, max_flow_passes } =
            presolve(model.network(), &model.senses, &control)
                .map_err(|obstacle| explain(&model, obstacle, &control))?;
        if let (Some(cycle), []) = (negative_cycles.first(), &model.limits[..]) {
            return Err(negative_cycle(&model, cycle).into());
        }
        let (nodes, arcs) = (model.network().node_count(), model.network().arc_count());
        log::info!("presolve keeps {} of {nodes} nodes and {} of {arcs} arcs", problem.nodes(), problem.arcs());

        let tolerances =
            Tolerances { gap: settings.ipm.gap, feasibility: settings.ipm.feasibility, units: units(&problem) };
        model.has_negative_cycle = !negative_cycles.is_empty();
        let open_arcs = if model.has_negative_cycle { cap_open_arcs(&mut problem) } else { Vec::new() };
        let (log, started) = (StageLog::default(), request.started);
        log.add(StageName("presolve", None).timed("max-flow", began));
        Ok(Self {
            model,
            problem,
            settings,
            control,
            spare_memory,
            log,
            tolerances,
            map,
            negative_cycles,
            open_arcs,
            max_flow_passes,
            started,
        })
    }

    /// Returns whether there is an artificial capacity that can still grow.
    pub(super) fn raise_artificial_capacity(&mut self) -> bool {
        let capacity = &mut self.problem.capacity;
        let Some(raised) = self.open_arcs.first().map(|&arc| CAPACITY_GROWTH * capacity[arc as usize]) else {
            return false;
        };
        self.open_arcs.iter().for_each(|&arc| capacity[arc as usize] = raised);
        log::info!("{}", Retry::LargerArtificialCapacity);
        self.log.add(StageName("presolve", None).retried("max-flow", Retry::LargerArtificialCapacity));
        raised <= MAX_MAGNITUDE
    }

    pub fn engines(&self) -> Engines<'_> {
        let Self { problem, settings, control, log, .. } = self;
        let (spare_memory, has_artificial_capacity) = (self.spare_memory, self.model.has_negative_cycle);
        Engines {
            problem,
            settings,
            control,
            spare_memory,
            has_artificial_capacity,
            max_flow_passes: self.max_flow_passes,
            log,
        }
    }

    /// The time since the request.
    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// The user's value of an objective is its sense times the sum of this and its reduced value.
    pub fn offsets(&self) -> &[f64] {
        &self.map.offsets
    }

    pub fn user_values(&self, reduced: &[f64]) -> Vec<f64> {
        let whole: Vec<f64> = reduced.iter().zip(self.offsets()).map(|(value, offset)| value + offset).collect();
        self.model.sign_adjusted(&whole)
    }

    /// The weighted sum of the reduced objectives.
    pub fn weighted_sum(&self, weights: Vec<f64>) -> Program {
        let gap_floor = GAP_FLOOR * weights.iter().zip(&self.tolerances.units).map(|(w, unit)| w * unit).sum::<f64>();
        // Where no arc has a cost that counts, every flow is optimal and any floor will do.
        Program::weighted_sum(weights, if gap_floor.is_normal() { gap_floor } else { 1.0 })
    }

    /// A program over the whole network, as one over the reduced problem with the same value.
    pub(super) fn reduced_program(&self, whole: &Program) -> Program {
        let mut program = self.shifted(whole, 1.0);
        // The value can be near 0 only where the objectives are near the reference point.
        let distances = program.rows.iter().filter(|row| row.minimax);
        let (count, total) = distances.fold((0.0, 0.0), |(count, total), row| {
            (count + 1.0, total + row.bound.abs().max(row.scale * self.tolerances.units[row.objective]))
        });
        program.gap_floor =
            self.weighted_sum(whole.linear.clone()).gap_floor + GAP_FLOOR * total / f64::max(count, 1.0);
        program
    }

    /// `program` for objectives that are less by `sign` times their offsets.
    fn shifted(&self, program: &Program, sign: f64) -> Program {
        let mut program = program.clone();
        program.offset += sign * program.linear.iter().zip(self.offsets()).map(|(w, offset)| w * offset).sum::<f64>();
        program.rows.iter_mut().for_each(|row| row.bound -= sign * row.scale * self.offsets()[row.objective]);
        program
    }

    /// A reduced point on the whole network, which `whole` is the program of.
    pub(super) fn postsolve(&self, whole: &Program, reduced: &Point) -> Point {
        let network = self.model.network();
        let potential = |potential: &[f64], weights: Vec<f64>| {
            let prices = self.model.sign_adjusted(&weights);
            self.map.potential(network, potential, |arc| priced_cost(network, &prices, arc))
        };
        let multiplier: Vec<f64> = reduced.multiplier.iter().map(|multiplier| multiplier.max(0.0)).collect();
        let tie_duals = whole.ties.iter().zip(&reduced.tie_duals).map(|(&objective, duals)| TieDuals {
            potential: potential(&duals.potential, duals.weights(whole, objective)),
            multiplier: duals.multiplier.clone(),
        });
        Point {
            flow: self.map.flow(network, &self.problem, &reduced.flow),
            potential: potential(&reduced.potential, whole.weights(&multiplier)),
            tie_duals: tie_duals.collect(),
            multiplier,
            ..*reduced
        }
    }

    /// Postsolves a reduced program's point, and proves it optimal on the whole network.
    pub fn prove(&self, reduced: &Program, point: &Point) -> Result<Certified<Measured>, Rejection> {
        let whole = self.shifted(reduced, -1.0);
        certify(&self.model, &whole, self.postsolve(&whole, point), &self.tolerances)
    }

    /// The flow on the user's arcs.
    pub fn user_flow(&self, reduced: &[f64]) -> Vec<f64> {
        let mut flow = self.map.flow(self.model.network(), &self.problem, reduced);
        flow.truncate(self.model.given.arc_count());
        flow
    }

    /// The arc of the model's network, and the direction on it, that a reduced arc in a direction stands for.
    pub fn arc_of(&self, (reduced, direction): (usize, f64)) -> (usize, f64) {
        let (arc, sign) = self.map.arc_of(reduced);
        (arc, sign * direction)
    }
}

/// For each objective, a small value that is not round-off: its least cost on a typical flow.
fn units(problem: &FlowProblem) -> Vec<f64> {
    let flow = flow_scale(&problem.supply, &problem.capacity);
    let least = |costs: &[f64]| costs.iter().map(|cost| cost.abs()).filter(|&cost| cost > 0.0).reduce(f64::min);
    (0..problem.objectives()).map(|objective| flow * least(problem.cost_row(objective)).unwrap_or(0.0)).collect()
}

/// Gives the arcs without a capacity one that no flow without cycles reaches, and lists them.
fn cap_open_arcs(problem: &mut FlowProblem) -> Vec<u32> {
    let shipped: f64 = problem.supply.iter().map(|supply| supply.abs()).sum();
    let capacity = CAPACITY_GROWTH * shipped.max(flow_scale(&problem.supply, &problem.capacity)).ceil();
    let open = problem.capacity.iter_mut().zip(0..).filter(|(own, _)| own.is_infinite());
    open.map(|(own, arc)| (*own = capacity, arc).1).collect()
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
        let presolved = Presolved::new(&Request::new(&network, &settings, &Control::new()).unwrap()).unwrap();
        let program = presolved.weighted_sum(vec![1.0]);
        for (flow, broken_by) in [([2.0, 3.0], 0.0), ([4.0, 1.0], 1.0), ([7.0, -2.0], 4.0)] {
            let point = Point { flow: flow.into(), potential: vec![0.0; 2], ..Point::default() };
            let residuals =
                Measured::new(&presolved.model, &program, presolved.postsolve(&program, &point)).audit.residuals;
            assert_eq!((residuals.bounds, residuals.conservation), (broken_by, 0.0));
        }
    }
}
