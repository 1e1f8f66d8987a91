//! One pass that recomputes everything about a point from the data, so that no error builds up.

use multiversion::multiversion;
use smallvec::SmallVec;

use super::iterate::{Iterate, Variables};
use super::part::Unfolded;
use super::side::add_resistance;
use crate::math::linalg::incidence::{CHUNK, Sums, chunks};
use crate::math::linalg::vector::{add_scaled, dot, fold, larger, largest_magnitude, par_copy, par_dot, smaller};

/// θ and its sums stay well inside single precision.
const THETA_RANGE: f64 = 1e30;

/// Round-off in a reduced cost, relative to the largest potential. A dual below that counts as that much
/// in θ, or else θ would turn the round-off into flows as large as the real ones.
const REDUCED_COST_ERROR: f64 = 4e-15;

/// At most this share of the weighted objectives is put down to the barrier. Early on, μ would claim more than all.
const MOST_IDLE: f64 = 0.8;

/// What is known of the current point, in solver units.
#[derive(Default)]
pub struct Measure {
    /// `b − A x`
    pub residual: Vec<f64>,
    /// `1 / (z/x + w/(u − x))`. As rounded, it only moves the products by 1e-7.
    pub theta: Vec<f32>,
    /// Each objective's value.
    pub values: Vec<f64>,
    /// How much of each value is owed to the barrier, which keeps about `μ / cost` on every idle arc.
    pub idle: Vec<f64>,
    /// The mean complementary product.
    pub mu: f64,
    /// A bound on the distance from the optimal value, whether or not the dual equations hold.
    pub gap: f64,
    /// The largest supply or flow.
    pub largest_flow: f64,
}

#[derive(Default)]
struct Totals {
    values: Vec<f64>,
    idle: Vec<f64>,
    products: f64,
    gap: f64,
    largest_flow: f64,
}

impl Measure {
    pub fn new(nodes: usize, arcs: usize) -> Self {
        Self { residual: vec![0.0; nodes], theta: vec![0.0; arcs], ..Self::default() }
    }

    pub fn take(&mut self, iterate: &mut Iterate, sums: &mut Sums) {
        let (weights, pairs, ranges) = (iterate.weights(), iterate.pairs(), iterate.ranges());
        let Iterate { problem, graph, variables: Variables { parts, potential, rows, cost_unit, left_out, .. } } =
            iterate;
        let largest_supply = largest_magnitude(&problem.supply);
        let scale = self.largest_flow.max(largest_supply);
        let noise = REDUCED_COST_ERROR * largest_magnitude(potential);
        par_copy(&mut self.residual, &problem.supply);
        let items = parts.iter_mut().zip(self.theta.chunks_mut(graph.part_len()));
        let totals = graph.accumulate(sums, &mut self.residual, items, |arcs, (part, theta), sum| {
            let mut totals =
                Totals { values: vec![0.0; weights.len()], idle: vec![0.0; weights.len()], ..Totals::default() };
            let (mut buffers, mut capacities) = (vec![[0.0; CHUNK]; weights.len()], [0.0; CHUNK]);
            let mut unfolded = Unfolded::new(part, ranges);
            for (chunk, first) in chunks(&arcs) {
                unfolded.load(part, chunk.clone(), first);
                let flow = unfolded.side(0).unwrap_or(&part.sides[0].slack[chunk.clone()]);
                let reduced = &mut [0.0; CHUNK][..chunk.len()];
                let own = first..first + flow.len();
                let unpacked =
                    problem.cost.iter().zip(&mut buffers).map(|(cost, buffer)| cost.read(own.clone(), buffer));
                let unpacked: SmallVec<[&[f64]; 8]> = unpacked.collect();
                let costs = || unpacked.iter().copied();
                for ((cost, &weight), value) in costs().zip(&weights).zip(&mut totals.values) {
                    add_scaled(reduced, weight, cost);
                    *value += dot(flow, cost);
                }
                let mut scratch = [0.0; CHUNK];
                if !rows.rows.is_empty() {
                    costs().zip(&weights).for_each(|(cost, &weight)| add_size(&mut scratch, weight, cost));
                    idle_flow(&mut scratch[..flow.len()]);
                    costs().zip(&mut totals.idle).for_each(|(cost, idle)| *idle += dot(cost, &scratch));
                }
                graph.add_differences(first, -1.0, potential, reduced);
                narrow(part.reduced.get_mut(chunk.clone()).unwrap_or_default(), 1.0 / *cost_unit, reduced);
                graph.subtract_outflow(first, flow, sum);
                totals.gap += arc_gap(reduced, flow, problem.capacity.read(own, &mut capacities), scale, &mut scratch);
                totals.largest_flow = larger(totals.largest_flow, largest_magnitude(flow));
                scratch.fill(0.0);
                for (index, side) in part.sides.iter().enumerate() {
                    totals.products += add_resistance(side, chunk.clone(), unfolded.side(index), noise, &mut scratch);
                }
                invert(&scratch, &mut theta[chunk]);
            }
            totals
        });
        let total = |term: &dyn Fn(&Totals) -> f64| totals.iter().map(term).sum::<f64>();
        self.values = (0..weights.len()).map(|k| total(&|part| part.values[k])).collect();
        add_scaled(&mut self.values, 1.0, left_out);
        self.mu = (total(&|part| part.products) + dot(&rows.slack, &rows.multiplier)) / pairs;
        self.idle = (0..weights.len()).map(|k| self.mu * total(&|part| part.idle[k])).collect();
        let share = smaller(MOST_IDLE * (dot(&weights, &self.values) / dot(&weights, &self.idle)).abs(), 1.0);
        self.idle.iter_mut().for_each(|idle| *idle = larger(*idle * share, 0.0));
        self.gap = total(&|part| part.gap) + rows.gap(&self.values) + par_dot(potential, &self.residual).abs();
        self.largest_flow = totals.iter().map(|part| part.largest_flow).fold(largest_supply, f64::max);
    }
}

/// `out = factor · values`
#[multiversion(targets("x86_64+avx2"))]
fn narrow(out: &mut [f32], factor: f64, values: &[f64]) {
    out.iter_mut().zip(values).for_each(|(out, value)| *out = (factor * value) as f32);
}

/// `size += weight · |cost|`
#[multiversion(targets("x86_64+avx2"))]
fn add_size(size: &mut [f64], weight: f64, cost: &[f64]) {
    size.iter_mut().zip(cost).for_each(|(size, cost)| *size += weight * cost.abs());
}

/// Turns each arc's weighted cost into its idle flow for μ = 1.
#[multiversion(targets("x86_64+avx2"))]
fn idle_flow(size: &mut [f64]) {
    size.iter_mut().for_each(|size| *size = if *size > 0.0 { 1.0 / *size } else { 0.0 });
}

/// The sum of `|reduced cost| ×` the distance to the bound that it points to, or `scale` if that is nearer.
#[multiversion(targets("x86_64+avx2"))]
fn arc_gap(reduced: &[f64], flow: &[f64], capacity: &[f64], scale: f64, terms: &mut [f64]) -> f64 {
    for (term, ((&reduced, &flow), &capacity)) in terms.iter_mut().zip(reduced.iter().zip(flow).zip(capacity)) {
        *term = larger(reduced * flow, -reduced * smaller(capacity - flow, scale));
    }
    fold(flow, terms, 0.0, |_, term| term, |sum, term| sum + term)
}

#[multiversion(targets("x86_64+avx2"))]
fn invert(resistance: &[f64], theta: &mut [f32]) {
    for (theta, &resistance) in theta.iter_mut().zip(resistance) {
        *theta = 1.0 / smaller(larger(resistance, 1.0 / THETA_RANGE), THETA_RANGE) as f32;
    }
}
