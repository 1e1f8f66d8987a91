//! The whole flow that a search starts from.

use std::collections::VecDeque;

use super::lattice::Lattice;
use crate::math::graph::grouped::Grouped;
use crate::math::lp::FlowProblem;
use crate::math::tolerance::REDUCED_COST_TOLERANCE;

/// A flow with a smaller fraction than this is whole but for round-off, and is not rounded the other way.
const MIN_FRACTION: f64 = 1e-9;
/// Rounding gives up after this many passes over the arcs, and so much work besides.
const MAX_PASSES: usize = 30;
const MIN_WORK: usize = 1000;

/// How much each of some arcs gains.
pub(crate) type Changes = Vec<(usize, f64)>;

/// A whole flow that is optimal for a weighted sum, with the reduced costs that prove it.
pub(crate) struct Root<'a> {
    pub problem: &'a FlowProblem,
    pub lattice: &'a Lattice,
    pub flow: Vec<f64>,
    pub values: Vec<f64>,
    sizes: Vec<f64>,
    pub(super) weights: Vec<f64>,
    pub(super) reduced: Vec<f64>,
    /// No flow without needless cycles has more on any arc.
    pub(super) most_flow: f64,
}

impl<'a> Root<'a> {
    /// `None` if `flow` does not round, as only round-off can cause.
    pub fn new(
        problem: &'a FlowProblem,
        lattice: &'a Lattice,
        weights: Vec<f64>,
        flow: &[f64],
        potential: &[f64],
    ) -> Option<Self> {
        let (flow, mut reduced) = (round(problem, flow)?, vec![0.0; problem.arcs()]);
        weights.iter().zip(&problem.cost).for_each(|(&weight, cost)| cost.add_scaled_to(0, weight, &mut reduced));
        for (arc, reduced) in reduced.iter_mut().enumerate() {
            let (from, to) = (potential[problem.tail[arc] as usize], potential[problem.head[arc] as usize]);
            let (value, size) = (*reduced - (from - to), reduced.abs() + from.abs() + to.abs());
            let is_right = if value > 0.0 { flow[arc] == 0.0 } else { flow[arc] == problem.capacity.at(arc) };
            *reduced = if is_right && value.abs() > REDUCED_COST_TOLERANCE * size { value } else { 0.0 };
        }
        let (values, sizes) = (0..problem.objectives()).map(|k| problem.value_and_size(k, &flow)).unzip();
        let amounts = problem
            .supply
            .iter()
            .copied()
            .chain(&problem.capacity)
            .chain(flow.iter().copied())
            .filter(|amount| amount.is_finite());
        let most_flow = amounts.map(|amount| amount.abs()).sum();
        Some(Self { problem, lattice, flow, values, sizes, weights, reduced, most_flow })
    }

    /// The weights of the objectives in their whole units.
    pub(super) fn scaled_weights(&self) -> Vec<f64> {
        self.weights.iter().zip(&self.lattice.multiples).map(|(weight, multiple)| weight / multiple).collect()
    }

    /// The most that an objective may gain from here within `limit`, in its whole units.
    pub(super) fn limit(&self, objective: usize, limit: f64) -> f64 {
        let most = self.lattice.round_down(objective, limit, self.sizes[objective]);
        self.lattice.scaled(objective, most) - self.lattice.scaled(objective, self.values[objective])
    }

    pub fn changed(&self, changes: &Changes) -> Vec<f64> {
        let mut flow = self.flow.clone();
        changes.iter().for_each(|&(arc, gain)| flow[arc] += gain);
        flow
    }
}

/// A whole flow in which each arc has its own flow rounded up or down. Every arc takes the nearer, and what that leaves at
/// the nodes is sent along arcs that may take the other.
pub(crate) fn round(problem: &FlowProblem, flow: &[f64]) -> Option<Vec<f64>> {
    let mut whole: Vec<f64> =
        flow.iter().zip(&problem.capacity).map(|(flow, most)| flow.round().clamp(0.0, most) + 0.0).collect();
    let mut excess: Vec<f64> = problem.supply.iter().map(|supply| supply.round()).collect();
    for ((&tail, &head), amount) in problem.tail.iter().zip(&problem.head).zip(&whole) {
        excess[tail as usize] -= amount;
        excess[head as usize] += amount;
    }
    if excess.iter().all(|&excess| excess == 0.0) {
        return Some(whole);
    }
    let is_split = |&arc: &usize| {
        (flow[arc] - whole[arc]).abs() > MIN_FRACTION && flow[arc] > 0.0 && flow[arc] < problem.capacity.at(arc)
    };
    let split: Vec<usize> = (0..flow.len()).filter(is_split).collect();
    let ends = |arc: usize| [problem.tail[arc], problem.head[arc]];
    let touching =
        Grouped::new(problem.nodes(), split.iter().flat_map(|&arc| ends(arc).map(|node| (node, arc as u32))));
    let (mut reached, mut queue) = (vec![(0, 0); problem.nodes()], VecDeque::new());
    let (mut search, mut work) = (0, MAX_PASSES * flow.len() + MIN_WORK);
    for start in 0..problem.nodes() {
        while excess[start] > 0.0 {
            search += 1;
            reached[start].0 = search;
            queue.clear();
            let mut node = start;
            while excess[node] >= 0.0 {
                work = work.checked_sub(1 + touching.of(node).len())?;
                for &arc in touching.of(node) {
                    // A unit more goes from the tail, and a unit less from the head.
                    let [from, to] = if whole[arc as usize] < flow[arc as usize] { [0, 1] } else { [1, 0] }
                        .map(|end| ends(arc as usize)[end] as usize);
                    if from == node && reached[to].0 != search {
                        reached[to] = (search, arc as usize);
                        queue.push_back(to);
                    }
                }
                node = queue.pop_front()?;
            }
            (excess[start], excess[node]) = (excess[start] - 1.0, excess[node] + 1.0);
            while node != start {
                let arc = reached[node].1;
                let is_forward = whole[arc] < flow[arc];
                whole[arc] += if is_forward { 1.0 } else { -1.0 };
                node = ends(arc)[usize::from(!is_forward)] as usize;
            }
        }
    }
    excess.iter().all(|&excess| excess == 0.0).then_some(whole)
}
