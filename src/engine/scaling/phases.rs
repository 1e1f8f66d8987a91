//! The phases that minimize one cost: their ε, and the arcs that each works on.

use super::bounds::Bounds;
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
    flow: Vec<f64>,
    is_feasible: bool,
    /// Whether each arc may still change: it is no loop, and no earlier cost holds it at a bound.
    is_free: Vec<bool>,
    pub potential: Vec<f64>,
    /// The arcs of a phase, with their reduced costs at its start. Those are small multiples of ε wherever they matter,
    /// so an `f32` holds them.
    graph: Residual<f32>,
}

/// The arcs of a phase. Those outside it keep their flow.
struct Selection {
    is_kept: Vec<bool>,
    /// Once the graph is built, each is the place of the arc's backward edge.
    numbers: Vec<u32>,
    /// The most that any arc's reduced cost has the wrong sign by, beyond round-off.
    violation: f64,
}

impl<'a> Stage<'a> {
    pub fn new(problem: &'a FlowProblem, bounds: Bounds<'a>) -> Self {
        let is_free = problem.tail.iter().zip(&problem.head).map(|(tail, head)| tail != head).collect();
        let (flow, potential) = (vec![0.0; problem.arcs()], vec![0.0; problem.nodes()]);
        Self { problem, bounds, flow, is_feasible: false, is_free, potential, graph: Residual::default() }
    }

    pub fn into_flow(self) -> Option<Vec<f64>> {
        self.is_feasible.then_some(self.flow)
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
        for arc in 0..self.flow.len() {
            let (reduced, zero) = self.reduced(cost, arc);
            self.is_free[arc] &= reduced.abs() <= zero;
        }
        self.potential.fill(0.0);
    }

    /// A power of two near the dearer costs. The dearest few may be prohibitive, and would only add phases.
    fn cost_scale(&self, cost: &Packed) -> f64 {
        let free = cost.iter().zip(&self.is_free).filter(|(cost, is_free)| **is_free && cost.is_normal());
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
            let mut selection = self.select(cost, reach, meter)?;
            if is_exact && selection.violation == 0.0 {
                return Ok(());
            }
            // The graph's costs and the rises count in this, which keeps them within the range of an `f32`.
            let unit = if is_exact { selection.violation.log2().floor().exp2() } else { epsilon / SCALING_FACTOR };
            let mut rise = vec![0.0; self.potential.len()];
            let budget = if is_exact {
                self.fill(cost, &mut selection, f64::INFINITY, unit);
                reach *= 2.0;
                phase_work + SEARCH_WORK_DIVISOR * MIN_SEARCH_PASSES * self.graph.pass()
            } else {
                if selection.violation > reach {
                    width *= 2.0;
                }
                let (mut excess, began) = (self.fill(cost, &mut selection, unit, unit), meter.spent);
                epsilon =
                    unit * refine::refine(&mut self.graph, &mut excess, &mut rise, self.bounds.negligible, meter)?;
                (reach, phase_work) = (width * epsilon, meter.spent - began);
                (phase_work / SEARCH_WORK_DIVISOR).max(MIN_SEARCH_PASSES * self.graph.pass())
            };
            let exact = cycles::cancel(&mut self.graph, &rise, budget, meter);
            self.keep_flow(&selection);
            let exact = exact?;
            is_exact = exact.is_some();
            self.potential.iter_mut().zip(exact.unwrap_or(rise)).for_each(|(own, rise)| *own += unit * rise);
        }
    }

    /// The free arcs with a reduced cost within `reach` of 0, or of the wrong sign.
    fn select(&self, cost: &Packed, reach: f64, meter: &mut Meter) -> Result<Selection, StopReason> {
        let mut selection = Selection { is_kept: vec![false; cost.len()], numbers: Vec::new(), violation: 0.0 };
        for arc in (0..cost.len()).filter(|&arc| self.is_free[arc]) {
            let (reduced, zero) = self.reduced(cost, arc);
            let is_wrong =
                if reduced > 0.0 { self.flow[arc] > 0.0 } else { self.flow[arc] < self.bounds.capacity(arc) };
            if is_wrong && reduced.abs() > zero {
                selection.violation = selection.violation.max(reduced.abs());
            }
            selection.is_kept[arc] = is_wrong || reduced.abs() <= reach;
        }
        selection.numbers.reserve_exact(selection.is_kept.iter().filter(|&&is_kept| is_kept).count());
        selection.numbers.extend(kept(&selection.is_kept).map(|arc| arc as u32));
        meter.add(cost.len())?;
        Ok(selection)
    }

    /// Builds the graph, with each arc whose reduced cost is beyond `epsilon` at the bound that suits it. Returns the excess.
    fn fill(&mut self, cost: &Packed, selection: &mut Selection, epsilon: f64, unit: f64) -> Vec<f64> {
        let (FlowProblem { tail, head, supply, .. }, mut graph) = (self.problem, std::mem::take(&mut self.graph));
        graph.reset(supply.len(), selection.numbers.iter().map(|&arc| [tail[arc as usize], head[arc as usize]]));
        for number in &mut selection.numbers {
            let arc = *number as usize;
            let ((reduced, zero), capacity) = (self.reduced(cost, arc), self.bounds.capacity(arc));
            let flow = if reduced > epsilon {
                0.0
            } else if reduced < -epsilon {
                capacity
            } else {
                self.flow[arc]
            };
            let cost = if reduced.abs() <= ZERO_COST_SHARE * zero { 0.0 } else { reduced / unit };
            let cost = (cost as f32).clamp(f32::MIN, f32::MAX);
            *number = graph.add([tail[arc], head[arc]], [cost, -cost], [capacity - flow, flow]) as u32;
        }
        let (mut excess, mut places) = (supply.clone(), selection.numbers.iter());
        for (arc, &is_kept) in selection.is_kept.iter().enumerate().filter(|_| epsilon.is_finite()) {
            let flow = if is_kept {
                places.next().map_or(0.0, |&place| graph.capacity[place as usize])
            } else {
                self.flow[arc]
            };
            if flow != 0.0 {
                excess[tail[arc] as usize] -= flow;
                excess[head[arc] as usize] += flow;
            }
        }
        self.graph = graph;
        excess
    }

    fn keep_flow(&mut self, selection: &Selection) {
        for (arc, &place) in kept(&selection.is_kept).zip(&selection.numbers) {
            let backward = self.graph.edges[place as usize];
            self.flow[arc] =
                if backward.is_open(false) { self.graph.capacity[place as usize] } else { self.bounds.capacity(arc) };
        }
        self.is_feasible = true;
    }
}

fn kept(is_kept: &[bool]) -> impl Iterator<Item = usize> {
    (0..is_kept.len()).filter(|&arc| is_kept[arc])
}
