//! The parametric network simplex method: optimal flows for `gain + rate × loss` as the rate falls to 0.
//!
//! Potentials and reduced costs are lines in the rate. The next arc to enter is the first whose line
//! crosses 0, and it lowers the objective `gain` at the expense of `loss`.
//!
//! Looking at every arc for each pivot would be slow, so the rate falls through *windows*. A window
//! opens with a pass over all arcs, which keeps as candidates those whose line comes within `2 × radius`
//! of 0 inside it. It closes before any potential has strayed `radius` from the line it had at the
//! opening, so no other arc can have crossed 0. The radius is steered to balance the two kinds of work.

use super::basic::{BasicFlow, Edge, State};
use super::prices::{OPTIMALITY_TOLERANCE, Prices, Scales};
use super::primal::{MIN_CANDIDATES, PIVOTS_PER_CHECK, Simplex};
use super::start::Basis;
use super::tree::{ARTIFICIAL, Link, arc_of, packed_cost_of};
use crate::control::{Control, StopReason};
use crate::math::linalg::incidence::{CHUNK, chunks};
use crate::math::lp::{FlowProblem, Point};
use crate::math::packed::Packed;

/// A value at rate 0, and its slope.
type Line = [f64; 2];

/// Updated potentials gather round-off, so they are computed afresh after this many pivots, or after a change as large
/// as this many typical costs.
const REFRESH_PIVOTS: usize = 10_000;
const REFRESH_CHANGE: f64 = 1e4;
/// Adding this many typical costs to a potential would cost it digits that matter.
const MAX_POTENTIAL_CHANGE: f64 = 1e6;
/// Rates within this share of each other are one breakpoint, where arcs may enter in any order.
const RATE_TOLERANCE: f64 = 1e-13;
/// An arc whose line is below 0 by this share of its terms when a window opens disproves the walk.
const MAX_DUAL_INFEASIBILITY: f64 = 1e-9;
/// The first window's radius in typical costs, and its width as a share of the rate.
const FIRST_RADIUS: f64 = 0.01;
const FIRST_WIDTH: f64 = 1e-3;
/// A window is planned this many times as wide as the last one got, but with at least so much of that one's plan.
const WIDTH_GROWTH: f64 = 1.5;
const MIN_WIDTH_KEPT: f64 = 0.5;
/// The radius shrinks by this factor when candidates take more work than a pass, and else grows by it when it binds.
const RADIUS_STEP: f64 = 0.8;
/// The solve before a walk begins with one arc in so many as a candidate.
const ARCS_PER_CANDIDATE: usize = 32;

#[derive(Clone, Copy)]
struct Candidate {
    edge: Edge,
    /// The round-off in the line's value.
    noise: f32,
    /// Its reduced cost under the potentials at the window's opening.
    line: Line,
}

/// A walk along a front of two objectives, towards the end where one of them is least.
#[derive(Clone)]
pub(crate) struct Walk<'a> {
    flow: BasicFlow<'a>,
    control: &'a Control,
    scales: Scales,
    /// The objectives `gain` and `loss`.
    objectives: [usize; 2],
    rate: f64,
    /// The rate at which the window closes.
    close: f64,
    /// Each node's potential at the window's opening, and how far it has strayed since.
    potential: Vec<Line>,
    strayed: Vec<Line>,
    /// The largest change of a potential's value, and the pivots made, since they were computed afresh.
    drift: (f64, usize),
    candidates: Vec<Candidate>,
    pub pivots: usize,
}

impl<'a> Walk<'a> {
    /// Walks towards the least first and the least second objective from the vertex that `basis` leads
    /// to under `weights`. Both begin at the same flow.
    pub fn both_ways(
        problem: &'a FlowProblem,
        basis: &Basis,
        weights: [f64; 2],
        control: &'a Control,
    ) -> Result<[Self; 2], StopReason> {
        let mut prices = Prices::new(problem, Scales::new(problem), &weights);
        let flow = BasicFlow::build(problem, basis.guess(&mut prices));
        let mut simplex =
            Simplex { flow, penalty: prices.typical, prices, control, pivots: 0, most_work: usize::MAX, work: 0 };
        simplex.minimize(problem.arcs() / ARCS_PER_CANDIDATE + MIN_CANDIDATES)?;
        Ok([[0, 1], [1, 0]].map(|[gain, loss]| {
            let rate = weights[loss] / weights[gain];
            let potential: Vec<Line> = simplex
                .prices
                .unfolded_potentials()
                .iter()
                .chain(&[0.0])
                .map(|value| [value / weights[gain], 0.0])
                .collect();
            Self {
                flow: simplex.flow.clone(),
                control,
                scales: simplex.prices.scales.clone(),
                objectives: [gain, loss],
                rate,
                close: rate,
                strayed: vec![[0.0; 2]; potential.len()],
                potential,
                drift: (f64::INFINITY, 0),
                candidates: Vec::new(),
                pivots: 0,
            }
        }))
    }

    /// The weights of the two objectives at the current rate.
    pub fn weights(&self) -> Vec<f64> {
        (0..2).map(|objective| if objective == self.objectives[0] { 1.0 } else { self.rate }).collect()
    }

    /// The current flow, with the potentials that prove it optimal under [`weights`](Self::weights).
    pub fn point(&mut self) -> Point {
        self.close_window();
        self.refresh();
        let lines = self.potential[..self.flow.problem.nodes()].iter();
        let potential = lines.map(|line| line[0] + self.rate * line[1]).collect();
        Point { flow: self.flow.flow(), potential, is_vertex: true, ..Point::default() }
    }

    /// Walks to the end, giving `record` the amount and the links of each cycle that flow moves around.
    /// A link is an arc's number, or its bitwise complement where the arc's flow falls.
    pub fn run<E: From<StopReason>>(&mut self, mut record: impl FnMut(f64, &[Link]) -> Result<(), E>) -> Result<(), E> {
        let typical = self.scales.typical[self.objectives[0]];
        let pass_work = self.flow.state.len() + self.potential.len();
        let (mut radius, mut width) = (FIRST_RADIUS * typical, FIRST_WIDTH * self.rate);
        loop {
            self.control.check()?;
            let is_last = self.rate == 0.0;
            if is_last || self.drift.0 > REFRESH_CHANGE * typical || self.drift.1 > REFRESH_PIVOTS {
                self.refresh();
            }
            let (opening, planned, pivots) = (self.rate, (self.rate - width).max(0.0), self.pivots);
            self.close = planned;
            self.open_window(radius)?;
            let work = self.pivot_in_window(radius, &mut record)?;
            if is_last && self.pivots == pivots {
                return Ok(());
            }
            self.rate = self.close;
            self.close_window();
            let covered = if self.close == planned { width } else { opening - self.close };
            width = (WIDTH_GROWTH * covered).max(MIN_WIDTH_KEPT * width);
            if work > pass_work {
                (radius, width) = (RADIUS_STEP * radius, RADIUS_STEP * width);
            } else if self.close > planned {
                radius *= RADIUS_STEP.recip();
            }
            width = width.max(RATE_TOLERANCE * self.rate);
        }
    }

    fn close_window(&mut self) {
        for (potential, strayed) in self.potential.iter_mut().zip(&mut self.strayed) {
            *potential = [potential[0] + strayed[0], potential[1] + strayed[1]];
            *strayed = [0.0; 2];
        }
    }

    fn costs(&self) -> [&'a Packed; 2] {
        self.objectives.map(|objective| &self.flow.problem.cost[objective])
    }

    fn refresh(&mut self) {
        for (part, cost) in self.costs().into_iter().enumerate() {
            let mut values: Vec<f64> = self.potential.iter().map(|line| line[part]).collect();
            let mut low = vec![0.0; values.len()];
            self.flow.tree.set_potentials(|link| packed_cost_of(link, cost), self.scales.centre, &mut values, &mut low);
            self.potential.iter_mut().zip(values).for_each(|(line, value)| line[part] = value);
        }
        self.drift = (0.0, 0);
    }

    /// The edge as a candidate, and the size of the terms of its reduced cost at the current rate.
    fn candidate(&self, edge: Edge) -> (Candidate, f64) {
        let [gain, loss] = self.costs();
        self.candidate_at(edge, [packed_cost_of(edge.link, gain), packed_cost_of(edge.link, loss)])
    }

    /// The same, given the edge's costs.
    #[inline(always)]
    fn candidate_at(&self, edge: Edge, cost: Line) -> (Candidate, f64) {
        let (from, to) = (self.potential[edge.from as usize], self.potential[edge.to as usize]);
        let line = [0, 1].map(|part| cost[part] - (from[part] - to[part]));
        let size = [0, 1].map(|part| {
            cost[part].abs() + from[part].abs() + to[part].abs() + self.scales.least[self.objectives[part]]
        });
        let noise = (size[0] / self.scales.typical[self.objectives[0]]) as f32;
        (Candidate { edge, noise, line }, size[0] + self.drift.0 + self.rate * size[1])
    }

    /// Finds the candidates, and checks that the tree is optimal at the current rate.
    fn open_window(&mut self, radius: f64) -> Result<(), StopReason> {
        let (problem, [gain, loss]) = (self.flow.problem, self.costs());
        let (rate, close, potential) = (self.rate, self.close, &self.potential[..]);
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        let [mut gains, mut losses] = [[0.0; CHUNK]; 2];
        for (chunk, first) in chunks(&(0..problem.arcs())) {
            let costs = gain.read(chunk.clone(), &mut gains).iter().zip(loss.read(chunk, &mut losses));
            let arcs =
                problem.tail[first..].iter().zip(&problem.head[first..]).zip(costs).zip(&self.flow.state[first..]);
            for (index, (((&tail, &head), (gain, loss)), state)) in arcs.enumerate() {
                let (from, to, sign) = (potential[tail as usize], potential[head as usize], state.sign());
                let (value, slope) = (sign * (gain - (from[0] - to[0])), sign * (loss - (from[1] - to[1])));
                let (now, later) = (value + rate * slope, value + close * slope);
                if (if now < later { now } else { later }) <= 2.0 * radius {
                    let (candidate, size) =
                        self.candidate_at(self.flow.open_edge(first + index), [sign * gain, sign * loss]);
                    if now < -MAX_DUAL_INFEASIBILITY * (size + self.scales.typical[self.objectives[0]]) {
                        return Err(StopReason::Numerics);
                    }
                    candidates.push(candidate);
                }
            }
        }
        self.candidates = candidates;
        Ok(())
    }

    /// The candidate that crosses 0 first, with its line and that rate. The search begins at `start`,
    /// and adds the candidates it looks at to `work`.
    #[inline]
    fn next_crossing(&self, start: usize, work: &mut usize) -> Option<(usize, Line, f64)> {
        let (mut first, mut bar) = (None, self.close);
        let (strayed, typical) = (&self.strayed[..], self.scales.typical[self.objectives[0]]);
        for range in [start..self.candidates.len(), 0..start] {
            for (candidate, index) in self.candidates[range.clone()].iter().zip(range.clone()) {
                let (from, to) = (strayed[candidate.edge.from as usize], strayed[candidate.edge.to as usize]);
                let line = [candidate.line[0] - (from[0] - to[0]), candidate.line[1] - (from[1] - to[1])];
                if line[0] + bar * line[1] < 0.0
                    && line[0] < -OPTIMALITY_TOLERANCE * (f64::from(candidate.noise) * typical + self.drift.0)
                {
                    bar = if line[1] > 0.0 { -line[0] / line[1] } else { self.rate };
                    if bar >= self.rate * (1.0 - RATE_TOLERANCE) {
                        *work += index - range.start;
                        return Some((index, line, self.rate));
                    }
                    first = Some((index, line, bar));
                }
            }
            *work += range.len();
        }
        first
    }

    /// Pivots until the window closes. Returns how many candidates were looked at.
    fn pivot_in_window<E: From<StopReason>>(
        &mut self,
        radius: f64,
        record: &mut impl FnMut(f64, &[Link]) -> Result<(), E>,
    ) -> Result<usize, E> {
        let (mut work, mut start, mut links) = (0, 0, Vec::new());
        while let Some((index, line, rate)) = self.next_crossing(start, &mut work) {
            (self.rate, start) = (rate.max(self.close), index);
            self.pivots += 1;
            if self.pivots.is_multiple_of(PIVOTS_PER_CHECK) {
                self.control.check()?;
            }
            let edge = self.candidates[index].edge;
            let branch = self.flow.open_branch(edge);
            let cycle = self.flow.tree.trace(edge.from, edge.to, branch.up);
            if cycle.amount == f64::INFINITY {
                // Presolve has judged the cost of this cycle to be round-off.
                self.flow.state[arc_of(edge.link)] = State::HeldEmpty;
                self.candidates.swap_remove(index);
                continue;
            }
            if cycle.amount > self.flow.negligible {
                links.clear();
                links.push(edge.link);
                let tree = &self.flow.tree;
                tree.path(edge.to, edge.from, |node, climbs| {
                    let link = tree.nodes[node as usize].branch.link;
                    debug_assert_ne!(link, ARTIFICIAL, "no flow passes the artificial_root");
                    links.push(if climbs { link } else { !link });
                });
                record(cycle.amount, &links)?;
            }
            let exchange = self.flow.pivot(edge, branch, cycle);
            match exchange.left {
                Some(left) => self.candidates[index] = self.candidate(Edge::new(self.flow.problem, left)).0,
                None => drop(self.candidates.swap_remove(index)),
            }
            if let Some((root, sign)) = exchange.moved {
                if line[0].abs() > MAX_POTENTIAL_CHANGE * self.scales.typical[self.objectives[0]] {
                    // The tree has changed, and the next window begins by computing potentials from it.
                    (self.close, self.drift.0) = (self.rate, f64::INFINITY);
                    break;
                }
                self.stray(root, line.map(|part| sign * part), radius);
            }
        }
        Ok(work)
    }

    /// Adds `rise` to the potentials on one side of a branch, and closes the window before any has
    /// strayed `radius`.
    #[inline]
    fn stray(&mut self, root: u32, rise: Line, radius: f64) {
        let (strayed, mut close) = (&mut self.strayed[..], self.close);
        self.flow.tree.visit_smaller_side(root, |node| {
            let [value, slope] = [strayed[node][0] + rise[0], strayed[node][1] + rise[1]];
            strayed[node] = [value, slope];
            let at_close = value + close * slope;
            if at_close.abs() > radius {
                close = close.max((radius.copysign(at_close) - value) / slope);
            }
        });
        self.close = close.min(self.rate);
        self.drift = (self.drift.0.max(rise[0].abs()), self.drift.1 + 1);
    }
}
