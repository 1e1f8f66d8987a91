//! The phases that minimize one cost: their ε, and the arcs that each works on.

use super::bounds::Bounds;
use super::flow::Flow;
use super::meter::Meter;
use super::{cycles, refine};
use crate::control::StopReason;
use crate::math::graph::residual::Residual;
use crate::math::lp::FlowProblem;
use crate::math::packed::Packed;

/// ε falls by this factor from phase to phase. A power of two keeps whole costs exact.
const SCALING_FACTOR: f64 = 16.0;
/// A phase works on the arcs with reduced costs within this many of the last ε. That doubles whenever it proves too few.
const FIRST_WIDTH: f64 = 32.0;
/// The search for exact potentials gets one part in this many of the phase's work, but at least so many passes.
const SEARCH_WORK_DIVISOR: usize = 4;
const MIN_SEARCH_PASSES: usize = 3;

/// The first ε is near this percentile of so many costs.
const COST_PERCENTILE: usize = 80;
const COST_SAMPLES: usize = 1024;

/// A reduced cost below this share of its terms is 0. It is a little below the simplex method's, which must agree.
const OPTIMALITY_TOLERANCE: f64 = 4e-14;
/// In the graph, only a cost below this share of that tolerance is 0, so that a path of them stays within it.
const ZERO_COST_SHARE: f64 = 0.25;

pub(super) struct Stage<'a> {
    problem: &'a FlowProblem,
    bounds: Bounds<'a>,
    /// As the last complete phase left it.
    flow: Flow,
    is_feasible: bool,
    roles: Vec<Role>,
    pub potential: Vec<f64>,
    /// The arcs of a phase, with their reduced costs at its start. Those are small multiples of ε wherever they matter,
    /// so an `f32` holds them.
    graph: Residual<f32>,
}

/// An arc's part in a phase.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It can no longer change: it is a loop, or an earlier cost holds it at a bound.
    Held,
    /// It keeps its flow for now.
    Outside,
    InGraph,
}

impl<'a> Stage<'a> {
    pub fn new(problem: &'a FlowProblem, bounds: Bounds<'a>) -> Self {
        let role = |(tail, head)| if tail == head { Role::Held } else { Role::Outside };
        let (roles, potential) =
            (problem.tail.iter().zip(&problem.head).map(role).collect(), vec![0.0; problem.nodes()]);
        Self {
            problem,
            bounds,
            flow: Flow::default(),
            is_feasible: false,
            roles,
            potential,
            graph: Residual::default(),
        }
    }

    pub fn into_flow(self) -> Option<Vec<f64>> {
        drop(self.graph);
        self.is_feasible.then(|| self.flow.iter(self.roles.len()).collect())
    }

    /// An arc's reduced cost, and the size up to which that is round-off.
    #[inline(always)]
    fn reduced(&self, cost: &Packed, arc: usize) -> (f64, f64) {
        let [from, to] = [self.problem.tail[arc], self.problem.head[arc]].map(|end| self.potential[end as usize]);
        let cost = cost.at(arc);
        (cost - (from - to), OPTIMALITY_TOLERANCE * (cost.abs() + from.abs() + to.abs()))
    }

    /// Leaves free only the arcs that can change at no cost, and forgets the potentials.
    pub fn hold_priced_arcs(&mut self, cost: &Packed) {
        for arc in 0..self.roles.len() {
            let (reduced, zero) = self.reduced(cost, arc);
            if reduced.abs() > zero {
                self.roles[arc] = Role::Held;
            }
        }
        self.potential.fill(0.0);
    }

    /// A power of two near the dearer costs. The dearest few may be prohibitive, and would only add phases.
    fn cost_scale(&self, cost: &Packed) -> f64 {
        let free = cost.iter().zip(&self.roles).filter(|&(cost, &role)| role != Role::Held && cost.is_normal());
        let mut sizes: Vec<f64> =
            free.clone().step_by((free.count() / COST_SAMPLES) | 1).map(|(cost, _)| cost.abs()).collect();
        let rank = COST_PERCENTILE * sizes.len() / 100;
        if sizes.is_empty() { 1.0 } else { sizes.select_nth_unstable_by(rank, f64::total_cmp).1.log2().ceil().exp2() }
    }

    pub fn minimize(&mut self, cost: &Packed, meter: &mut Meter) -> Result<(), StopReason> {
        let (mut epsilon, mut width, mut reach) = (self.cost_scale(cost), FIRST_WIDTH, f64::INFINITY);
        // A feasible flow is tried as it is first. And potentials that are exact on some arcs need only be extended.
        let (mut is_exact, mut phase_work) = (self.is_feasible, 0);
        loop {
            let violation = self.select(cost, reach, meter)?;
            if is_exact && violation == 0.0 {
                return Ok(());
            }
            // The graph's costs and the rises count in this, which keeps them within the range of an `f32`.
            let unit = if is_exact { violation.log2().floor().exp2() } else { epsilon / SCALING_FACTOR };
            let mut rise = vec![0.0; self.potential.len()];
            let budget = if is_exact {
                self.fill(cost, f64::INFINITY, unit);
                reach *= 2.0;
                phase_work + SEARCH_WORK_DIVISOR * MIN_SEARCH_PASSES * self.graph.pass()
            } else {
                if violation > reach {
                    width *= 2.0;
                }
                let (mut excess, began) = (self.fill(cost, unit, unit), meter.spent);
                epsilon =
                    unit * refine::refine(&mut self.graph, &mut excess, &mut rise, self.bounds.negligible, meter)?;
                (reach, phase_work) = (width * epsilon, meter.spent - began);
                (phase_work / SEARCH_WORK_DIVISOR).max(MIN_SEARCH_PASSES * self.graph.pass())
            };
            let exact = cycles::cancel(&mut self.graph, &rise, budget, meter);
            self.keep_flow();
            let exact = exact?;
            is_exact = exact.is_some();
            self.potential.iter_mut().zip(exact.unwrap_or(rise)).for_each(|(own, rise)| *own += unit * rise);
        }
    }

    /// Chooses the free arcs with a reduced cost within `reach` of 0, or of the wrong sign. Returns the most that any has the
    /// wrong sign by, beyond round-off.
    fn select(&mut self, cost: &Packed, reach: f64, meter: &mut Meter) -> Result<f64, StopReason> {
        let mut violation = 0.0_f64;
        for (arc, flow) in self.flow.iter(self.roles.len()).enumerate() {
            if self.roles[arc] != Role::Held {
                let (reduced, zero) = self.reduced(cost, arc);
                let is_wrong = if reduced > 0.0 { flow > 0.0 } else { flow < self.bounds.capacity(arc) };
                if is_wrong && reduced.abs() > zero {
                    violation = violation.max(reduced.abs());
                }
                self.roles[arc] = if is_wrong || reduced.abs() <= reach { Role::InGraph } else { Role::Outside };
            }
        }
        meter.add(self.roles.len())?;
        Ok(violation)
    }

    #[inline(always)]
    fn ends(&self, arc: usize) -> [u32; 2] {
        [self.problem.tail[arc], self.problem.head[arc]]
    }

    /// Builds the graph, with each arc whose reduced cost is beyond `epsilon` at the bound that suits it. Returns the excess.
    fn fill(&mut self, cost: &Packed, epsilon: f64, unit: f64) -> Vec<f64> {
        let (mut excess, mut graph) = (self.problem.supply.clone(), std::mem::take(&mut self.graph));
        let chosen = (0..self.roles.len()).filter(|&arc| self.roles[arc] == Role::InGraph);
        graph.reset(excess.len(), chosen.map(|arc| self.ends(arc)));
        for (arc, mut flow) in self.flow.iter(self.roles.len()).enumerate() {
            if self.roles[arc] == Role::InGraph {
                let ((reduced, zero), capacity) = (self.reduced(cost, arc), self.bounds.capacity(arc));
                if reduced.abs() > epsilon {
                    flow = if reduced > 0.0 { 0.0 } else { capacity };
                }
                let cost = if reduced.abs() <= ZERO_COST_SHARE * zero { 0.0 } else { reduced / unit };
                let cost = (cost as f32).clamp(f32::MIN, f32::MAX);
                graph.add(self.ends(arc), [cost, -cost], [capacity - flow, flow]);
            }
            if flow != 0.0 {
                let [tail, head] = self.ends(arc);
                excess[tail as usize] -= flow;
                excess[head as usize] += flow;
            }
        }
        self.graph = graph;
        excess
    }

    fn keep_flow(&mut self) {
        let (mut kept, mut backward_place) = (Flow::default(), self.graph.backward_places());
        for (arc, mut flow) in self.flow.iter(self.roles.len()).enumerate() {
            if self.roles[arc] == Role::InGraph {
                let place = backward_place(self.ends(arc));
                let backward = self.graph.edges[place];
                flow = match (backward.is_open(false), backward.is_open(true)) {
                    (false, _) => self.bounds.capacity(arc),
                    (true, false) => 0.0,
                    (true, true) => self.graph.capacity[place],
                };
            }
            kept.push(arc, flow);
        }
        (self.flow, self.is_feasible) = (kept, true);
    }
}
