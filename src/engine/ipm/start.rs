//! The starting point: exactly centred, with large flows and reduced costs of the costs' own size.
//!
//! Nothing here depends on the largest capacity, so one like 1e15 does no harm.

use super::iterate::Variables;
use super::part::Part;
use super::rows::Rows;
use super::side::Side;
use crate::math::linalg::incidence::Incidence;
use crate::math::linalg::parallel;
use crate::math::linalg::vector::dot;
use crate::math::lp::{FlowProblem, Program, Row};
use crate::math::packed::Packed;

/// Starting flows, as a multiple of typical ones. Smaller ones block the first steps.
const FLOW_MARGIN: f64 = 10.0;

/// Where other arcs have capacities, one without gets this multiple of any flow it could need.
const NO_CAPACITY: f64 = 1e3;

/// Every arc starts with at least this share of what any node has to ship on each of its own, so that a lone source can.
const SOURCE_SHARE: f64 = 0.4;

/// About this many arcs speak for the capacities.
const SAMPLE: usize = 4096;

/// `corrects` asks for the room that centrality correctors need; without it the run is lean.
pub fn start(problem: &FlowProblem, graph: &Incidence, program: &Program, corrects: bool) -> Variables {
    let arcs = problem.arcs() as f64;
    let mean_size = |costs: &Packed| costs.iter().map(f64::abs).sum::<f64>() / arcs;
    let sizes: Vec<f64> = problem.cost.iter().map(mean_size).collect();
    let multiplier = multipliers(program, &sizes);
    let weights = program.weights(&multiplier);
    let (flow, flow_scale) = typical_flow(problem, &weights);
    let mean_flow = problem.capacity.iter().map(|capacity| flow.min(capacity / 2.0)).sum::<f64>() / arcs;
    let cost_scale = mean_flow / positive_or_one(dot(&weights, &sizes));
    let mu = mean_flow * mean_flow;

    let capacities: f64 = problem.capacity.iter().filter(|capacity| capacity.is_finite()).sum();
    let ceiling = NO_CAPACITY * (flow_scale + capacities);
    let side = |sign, slack: Vec<f64>| {
        let centred = vec![1.0; slack.len()];
        Side::new(sign, slack, centred, mu, corrects)
    };
    let part = |arcs: std::ops::Range<usize>| {
        let capacity = arcs.clone().map(|arc| problem.capacity.at(arc).min(ceiling));
        let mut sides = vec![side(1.0, capacity.clone().map(|capacity| flow.min(capacity / 2.0)).collect())];
        if capacities > 0.0 {
            sides.push(side(-1.0, capacity.map(|capacity| capacity - flow.min(capacity / 2.0)).collect()));
        }
        Part::new(sides, corrects)
    };

    let arc_pairs = problem.arcs() * if capacities > 0.0 { 2 } else { 1 };
    let scaled = |row: &Row| Row { scale: row.scale * cost_scale, bound: row.bound * cost_scale, ..*row };
    Variables {
        cost_scale,
        linear: program.linear.iter().map(|weight| weight * cost_scale).collect(),
        cost_unit: mean_flow,
        flow_scale,
        ceiling,
        parts: parallel::map(graph.parts(), part),
        rows: Rows::start(program.rows.iter().map(scaled).collect(), multiplier, arc_pairs, mu),
        potential: vec![0.0; problem.nodes()],
        left_out: vec![0.0; problem.objectives()],
    }
}

fn positive_or_one(value: f64) -> f64 {
    if value > 0.0 { value } else { 1.0 }
}

/// Equal shares for the minimax rows. The limits together weigh as much as everything else.
fn multipliers(program: &Program, sizes: &[f64]) -> Vec<f64> {
    let minimax = program.rows.iter().filter(|row| row.minimax).count() as f64;
    let shares: Vec<f64> = program.rows.iter().map(|row| if row.minimax { 1.0 / minimax } else { 0.0 }).collect();
    let each = positive_or_one(dot(&program.weights(&shares), sizes)) / (program.rows.len() as f64 - minimax);
    let multiplier = |(row, share): (&Row, f64)| {
        if row.minimax { share } else { each / (row.scale * positive_or_one(sizes[row.objective])) }
    };
    program.rows.iter().zip(shares).map(multiplier).collect()
}

/// The starting flow of an arc with room for it, and a flow that few arcs will pass.
///
/// Supplies at `k` nodes spread over a front of about `√(k · arcs)` arcs. Arcs that pay are filled
/// whatever the supplies are, and their median capacity speaks for them.
fn typical_flow(problem: &FlowProblem, weights: &[f64]) -> (f64, f64) {
    let total: f64 = problem.supply.iter().map(|supply| supply.abs()).sum();
    let ends = problem.supply.iter().filter(|&&supply| supply != 0.0).count().max(1) as f64;
    let pays =
        |arc: usize| weights.iter().enumerate().map(|(k, weight)| weight * problem.cost[k].at(arc)).sum::<f64>() < 0.0;
    let sample = (0..problem.arcs()).step_by((problem.arcs() / SAMPLE) | 1).filter(|&arc| total == 0.0 || pays(arc));
    let mut capacities: Vec<f64> =
        sample.map(|arc| problem.capacity.at(arc)).filter(|capacity| capacity.is_finite()).collect();
    capacities.sort_by(f64::total_cmp);
    let paying = capacities.get(capacities.len().saturating_sub(1) / 2).map_or(0.0, |&median| median);
    // Beside real supplies, a far larger capacity more likely stands for none.
    let paying = if total > 0.0 { paying.min(NO_CAPACITY * total) } else { paying };
    let flow = positive_or_one(
        (FLOW_MARGIN * total / (ends * problem.arcs() as f64).sqrt())
            .max(paying)
            .max(SOURCE_SHARE * most_an_arc(problem)),
    );
    (flow, flow.max(total / 2.0))
}

/// The largest supply or demand for each arc at its node.
fn most_an_arc(problem: &FlowProblem) -> f64 {
    let mut degree = vec![0u32; problem.nodes()];
    problem.tail.iter().chain(&problem.head).for_each(|&end| degree[end as usize] += 1);
    problem
        .supply
        .iter()
        .zip(degree)
        .map(|(supply, degree)| supply.abs() / f64::from(degree.max(1)))
        .fold(0.0, f64::max)
}
