//! Cost scaling (Goldberg and Tarjan) on real-valued data, for programs without rows.
//!
//! Each phase makes the flow ε-optimal for a smaller ε (`refine`), and works only on the arcs whose reduced costs are near
//! enough to 0 to matter. After it, a search for exact potentials cancels the negative cycles that it meets (`cycles`),
//! and ends the run if they are few. The result is optimal up to round-off but not yet basic, so it goes to the simplex
//! method, which then has next to nothing to do.

mod bounds;
mod cycles;
mod flow;
mod meter;
mod phases;
mod refine;

use crate::control::{Control, StopReason};
use crate::math::graph::residual::NODE_WORK;
use crate::math::lp::{FlowProblem, Point, Program, TieDuals};
use crate::math::packed::Packed;
use bounds::Bounds;
use meter::Meter;
use phases::Stage;

/// Each tie multiplies the work allowed by this, since giving up would waste the stages that are done.
const WORK_GROWTH_PER_TIE: usize = 4;

/// The end of a run.
pub(crate) struct ScaledFlow {
    /// The flow after the last complete phase, if there was one. It is feasible up to round-off.
    pub point: Option<Point>,
    /// [`StopReason::Iterations`] if the work allowed ran out.
    pub stop: Option<StopReason>,
}

/// Bytes that [`solve`] allocates at most, its result included.
pub(crate) fn memory(nodes: usize, arcs: usize, objectives: usize) -> u64 {
    (66 * arcs + (88 + 8 * objectives) * nodes) as u64
}

/// Minimizes a program without rows, and then each of its ties. The first stage may take the work of so many `passes`
/// over the network.
/// The point has an entry of `tie_duals` for every tie.
pub(crate) fn solve(problem: &FlowProblem, program: &Program, passes: usize, control: &Control) -> ScaledFlow {
    let pass = 2 * problem.arcs() + NODE_WORK * problem.nodes();
    let mut meter = Meter { control, spent: 0, allowed: passes.saturating_mul(pass) };
    let (cost, weight) = weighted(problem, &program.linear);
    let mut stage = Stage::new(problem, Bounds::new(problem));
    let mut end = stage.minimize(&cost, &mut meter);
    let mut point = Point { potential: stage.potential.iter().map(|own| weight * own).collect(), ..Point::default() };
    let mut earlier = &cost;
    for &objective in &program.ties {
        if end.is_ok() {
            meter.allowed = meter.allowed.saturating_mul(WORK_GROWTH_PER_TIE);
            stage.hold_priced_arcs(earlier);
            earlier = &problem.cost[objective];
            end = stage.minimize(earlier, &mut meter);
            point.tie_duals.push(TieDuals { potential: stage.potential.clone(), multiplier: Vec::new() });
        }
    }
    log::debug!("cost scaling did the work of {} passes", meter.spent / pass.max(1));
    ScaledFlow { point: stage.into_flow().map(|flow| Point { flow, ..point }), stop: end.err() }
}

/// Costs, and the positive weight that makes them the weighted ones. One objective's need no copy, and stay whole numbers.
fn weighted(problem: &FlowProblem, weights: &[f64]) -> (Packed, f64) {
    let counted: Vec<(usize, f64)> = weights.iter().copied().enumerate().filter(|&(_, weight)| weight != 0.0).collect();
    if let [(objective, weight)] = counted[..] {
        return (problem.cost[objective].clone(), weight);
    }
    let mut cost = vec![0.0; problem.arcs()];
    counted.iter().for_each(|&(objective, weight)| problem.cost[objective].add_scaled_to(0, weight, &mut cost));
    (cost.into(), 1.0)
}
