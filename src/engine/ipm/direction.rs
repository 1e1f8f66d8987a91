//! One Newton direction.
//!
//! With `d` the reduced cost and `T` a pair's target, eliminating `dz` and `dw` leaves
//!
//! ```text
//! dx = Θ (F + Aᵀdy + Gᵀq),     F = T_lower / x − T_upper / (u − x) − d − σμ / X
//! ```
//!
//! and `A dx = b − A x` with the rows gives the system of [`newton`](crate::engine::newton). The last term,
//! with `X` the flow scale, is a cost that vanishes with μ and keeps flow from growing on free cycles.
//! Conservation and the rows hold to round-off; the solver's error ends in the tree arcs' `z − w`.

use std::ops::Range;

use multiversion::multiversion;

use super::iterate::{Direction, Iterate, Variables};
use super::measure::Measure;
use super::pair::{DirectionKind, Reach};
use super::part::Unfolded;
use super::side::{reach, retarget};
use crate::control::StopReason;
use crate::engine::newton::{Solver, System};
use crate::math::linalg::incidence::{CHUNK, Incidence, chunks};
use crate::math::linalg::parallel;
use crate::math::linalg::vector::{add_scaled, dot, par_copy, sum_of_parts};
use crate::math::lp::FlowProblem;

/// What stays the same for all directions of one iteration.
pub struct Newton<'a, 'p, 's> {
    pub iterate: &'a mut Iterate<'p>,
    pub measure: &'a Measure,
    pub system: System<'a>,
    pub solver: &'a mut Solver<'s>,
}

/// What to find.
#[derive(Clone, Copy)]
pub struct Request {
    pub kind: DirectionKind,
    /// σ: the share of μ that the direction heads for.
    pub centring: f64,
    /// The solver's error on a tree arc, as a share of its distance from the nearer bound.
    pub tolerance: f64,
    /// Whether a step may be taken along it, so that it must conserve flow exactly.
    pub exact: bool,
}

impl Newton<'_, '_, '_> {
    /// Replaces `direction`. With `last`, a corrector builds on that, and the old targets become the spare ones.
    pub fn find(
        &mut self,
        request: Request,
        last: Option<&Direction>,
        direction: &mut Direction,
    ) -> Result<Reach, StopReason> {
        let Measure { mu, values, idle, .. } = self.measure;
        let mut reached = self.force(request, last.map(|last| &last.flow[..]), &mut direction.flow);
        add_scaled(&mut reached, 1.0, values);
        // The rows are to balance what the objectives will be at the optimum, not what the barrier adds.
        // Otherwise their multipliers drift for as long as μ falls, and every step is cut short.
        add_scaled(&mut reached, -request.centring, idle);
        last.into_iter().for_each(|last| direction.rows.clone_from(&last.rows));
        let row_side = self.iterate.variables.rows.retarget(request.kind, *mu, &reached, &mut direction.rows);

        let q = self.solver.solve(&self.system, &row_side, request.tolerance, &mut direction.potential)?;
        self.iterate.variables.rows.complete(*mu, &q, &mut direction.rows);
        self.respond(request.exact, direction);
        if request.exact {
            self.solver.route(request.tolerance, &mut direction.flow);
        }
        let reach = self.reach(direction);
        if reach.is_finite() { Ok(reach) } else { Err(StopReason::Numerics) }
    }

    /// Sets the targets, `flow = ΘF` and the solver's node side, and returns the objectives' values of `ΘF`.
    fn force(&mut self, request: Request, last: Option<&[f64]>, flow: &mut [f64]) -> Vec<f64> {
        if last.is_some() {
            self.iterate.swap_targets();
        }
        let (weights, ranges) = (self.iterate.weights(), self.iterate.ranges());
        let Iterate { problem, graph, variables } = &mut *self.iterate;
        let Variables { parts, flow_scale, cost_unit, potential, rows, .. } = variables;
        let Measure { mu, theta, residual, .. } = self.measure;
        let (sums, node_side) = self.solver.node_side();
        par_copy(node_side, residual);
        let minus_unit = [-*cost_unit; CHUNK];
        let items = parts.iter_mut().zip(flow.chunks_mut(graph.part_len()));
        sum_of_parts(graph.accumulate(sums, node_side, items, |arcs, (part, flow), sum| {
            let mut values = vec![0.0; problem.objectives()];
            let (mut buffer, mut unfolded) = ([0.0; CHUNK], Unfolded::new(part, ranges));
            for (chunk, first) in chunks(&arcs) {
                unfolded.load(part, chunk.clone(), first);
                let flow = &mut flow[chunk.clone()];
                let mut force = [-request.centring * mu / *flow_scale; CHUNK];
                if let Some(reduced) = part.reduced.get(chunk.clone()) {
                    add_weighted(&mut force, reduced, &minus_unit);
                } else {
                    let gain = gain(problem, graph, &weights, potential, first..first + flow.len());
                    add_scaled(&mut force, 1.0, &gain);
                }
                for (index, side) in part.sides.iter_mut().enumerate() {
                    if last.is_some() {
                        side.target[chunk.clone()].copy_from_slice(&side.spare[chunk.clone()]);
                    }
                    retarget(
                        side,
                        chunk.clone(),
                        unfolded.side(index),
                        request.kind,
                        *mu,
                        last.map_or(flow, |last| &last[first..]),
                        &mut force,
                    );
                }
                flow.fill(0.0);
                add_weighted(flow, &theta[first..], &force);
                graph.subtract_outflow(first, flow, sum);
                if !rows.rows.is_empty() {
                    for (value, cost) in values.iter_mut().zip(&problem.cost) {
                        *value += dot(flow, cost.read(first..first + flow.len(), &mut buffer));
                    }
                }
            }
            values
        }))
    }

    /// Adds `Θ(Aᵀdy + Gᵀq)` to the flow. If `exact`, leaves what it fails to conserve in the solver's node side.
    fn respond(&mut self, exact: bool, direction: &mut Direction) {
        let Iterate { problem, graph, variables: Variables { rows, .. } } = &*self.iterate;
        let mut weights = vec![0.0; problem.objectives()];
        rows.add_weights(&direction.rows.multiplier, &mut weights);
        let (sums, node_side) = self.solver.node_side();
        par_copy(node_side, &self.measure.residual);
        graph.accumulate(sums, node_side, direction.flow.chunks_mut(graph.part_len()), |arcs, flow, sum| {
            for (chunk, first) in chunks(&arcs) {
                let flow = &mut flow[chunk];
                let force = gain(problem, graph, &weights, &direction.potential, first..first + flow.len());
                add_weighted(flow, &self.measure.theta[first..], &force);
                if exact {
                    graph.subtract_outflow(first, flow, sum);
                }
            }
        });
    }

    fn reach(&self, direction: &Direction) -> Reach {
        let (Iterate { graph, variables: Variables { parts, rows, .. }, .. }, mu) = (&*self.iterate, self.measure.mu);
        let ranges = self.iterate.ranges();
        let of_parts = parallel::map(graph.parts().zip(parts), |(arcs, part)| {
            let (mut total, mut unfolded) = (Reach::default(), Unfolded::new(part, ranges));
            for (chunk, first) in chunks(&arcs) {
                unfolded.load(part, chunk.clone(), first);
                for (index, side) in part.sides.iter().enumerate() {
                    total = total.join(reach(side, chunk.clone(), unfolded.side(index), mu, &direction.flow[first..]));
                }
            }
            total
        });
        of_parts.into_iter().fold(rows.reach(mu, &direction.rows), Reach::join)
    }
}

/// Potential difference less weighted cost, on a chunk of arcs.
fn gain(
    problem: &FlowProblem,
    graph: &Incidence,
    weights: &[f64],
    potential: &[f64],
    arcs: Range<usize>,
) -> [f64; CHUNK] {
    let mut gain = [0.0; CHUNK];
    for (objective, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
        problem.cost[objective].add_scaled_to(arcs.start, -weight, &mut gain[..arcs.len()]);
    }
    graph.add_differences(arcs.start, 1.0, potential, &mut gain[..arcs.len()]);
    gain
}

/// `sum += weight · value`
#[multiversion(targets("x86_64+avx2"))]
fn add_weighted(sum: &mut [f64], weight: &[f32], value: &[f64]) {
    sum.iter_mut().zip(weight).zip(value).for_each(|((sum, &weight), value)| *sum += f64::from(weight) * value);
}
