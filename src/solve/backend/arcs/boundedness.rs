//! Whether an objective with a negative cycle still improves without end within the limits.
//!
//! It does exactly if some circulation on the arcs without a capacity improves it and raises no limited objective.
//! The best one with at most a unit on each arc is found, and split into cycles. A second small program then picks at
//! most one cycle more than there are limits, which are the evidence.

use super::Arcs;
use super::explain::{Route, negative_cycle, route};
use crate::data::outcome::{NegativeCycle, OffsettingCycle};
use crate::engine::{Engines, Hint, Purpose, StageName, Task};
use crate::math::graph::decompose::decompose;
use crate::math::lp::{FlowProblem, Program, Row, Sum, unit};
use crate::math::packed::Packed;
use crate::model::halt::Halt;
use crate::model::presolve::Cycle;

/// A flow below this in a circulation of at most 1, or a total below this share of its terms, is round-off.
const NEGLIGIBLE_GAIN: f64 = 1e-11;

/// Fails with the evidence if some objective is unbounded. The limits are known to be feasible.
pub(super) fn check<'c>(backend: &Arcs<'_>, negative_cycles: impl Iterator<Item = &'c Cycle>) -> Result<(), Halt> {
    if backend.negative_cycles.is_empty() {
        return Ok(());
    }
    let (reduced, open) = (&backend.problem, &backend.open_arcs);
    let ends = |ends: &[u32]| open.iter().map(|&arc| ends[arc as usize]).collect();
    let circulations = FlowProblem {
        supply: vec![0.0; reduced.nodes()],
        tail: ends(&reduced.tail),
        head: ends(&reduced.head),
        capacity: Packed::repeat(1.0, open.len()),
        cost: reduced.cost.iter().map(|cost| cost.picked(open.iter().map(|&arc| arc as usize))).collect(),
    };
    for &Cycle { objective, .. } in negative_cycles {
        let Some(circulation) = improving_flow(backend, &circulations, objective)? else { continue };
        let cycles = cycles_of(&circulations, &circulation);
        let mixtures = parallel_arcs(&circulations, &cycles);
        let Some(shares) = improving_flow(backend, &mixtures, objective)? else { continue };
        let mut used: Vec<usize> = (0..cycles.len()).filter(|&cycle| shares[cycle] > 0.0).collect();
        let gain = |cycle: usize| shares[cycle] * mixtures.cost[objective].at(cycle);
        used.sort_by(|&a, &b| gain(a).total_cmp(&gain(b)));
        let network_arcs = |cycle: usize| cycles[cycle].iter().map(|&arc| backend.map.arc_of(open[arc] as usize).0);
        let offsetting = |&cycle: &usize| {
            let Route { nodes, arcs, is_path } = route(&backend.model, &network_arcs(cycle).collect::<Vec<_>>());
            OffsettingCycle { nodes, arcs, amount: shares[cycle] / shares[used[0]], is_path }
        };
        let main = Cycle { objective, arcs: network_arcs(used[0]).collect() };
        let offset_by = used[1..].iter().map(offsetting).collect();
        return Err(NegativeCycle { offset_by, ..negative_cycle(&backend.model, &main) }.into());
    }
    Ok(())
}

/// The flow that is best in `objective` with no limited objective above 0, if its own value is below 0.
fn improving_flow(backend: &Arcs<'_>, problem: &FlowProblem, objective: usize) -> Result<Option<Vec<f64>>, Halt> {
    let rows = backend.model.limits.iter().map(|row| Row { bound: 0.0, ..*row }).collect();
    let program = Program { rows, ..Program::weighted_sum(unit(problem.objectives(), objective), 1.0) };
    let stage = StageName("boundedness", Some(backend.model.objective_name(objective)));
    let task = Task { stage, program: &program, purpose: Purpose::Unpresolved, hint: Hint::None };
    let flow = Engines { problem, ..backend.engines() }.minimize(&task, |point| Ok(point.flow.clone())).end?;
    let share = |objective: usize| {
        let (value, size) = problem.value_and_size(objective, &flow);
        if size > 0.0 { value / size } else { 0.0 }
    };
    let keeps_limits = program.rows.iter().all(|row| share(row.objective) <= NEGLIGIBLE_GAIN);
    Ok((keeps_limits && share(objective) < -NEGLIGIBLE_GAIN).then_some(flow))
}

/// The cycles of a circulation, each with its arcs in the order of travel.
fn cycles_of(problem: &FlowProblem, flow: &[f64]) -> Vec<Vec<usize>> {
    let arcs: Vec<_> = (0..problem.arcs()).map(|arc| (problem.tail[arc], problem.head[arc], flow[arc])).collect();
    let mut cycles = Vec::new();
    decompose(problem.nodes(), &arcs, NEGLIGIBLE_GAIN, |walk, _| {
        // A path is only round-off in the circulation's balance.
        if problem.tail[walk[0]] == problem.head[walk[walk.len() - 1]] {
            cycles.push(walk.to_vec());
        }
    });
    cycles
}

/// One unit to share among an arc for each cycle, with its costs, and a last arc that costs nothing.
fn parallel_arcs(problem: &FlowProblem, cycles: &[Vec<usize>]) -> FlowProblem {
    let arcs = cycles.len() + 1;
    let of_cycles = |cost: &Packed| {
        let around = |cycle: &Vec<usize>| {
            let terms = cycle.iter().map(|&arc| cost.at(arc));
            let (total, size) = (Sum::of(terms.clone()), terms.map(f64::abs).sum::<f64>());
            if total.abs() > NEGLIGIBLE_GAIN * size { total } else { 0.0 }
        };
        cycles.iter().map(around).chain([0.0]).collect()
    };
    FlowProblem {
        supply: vec![1.0, -1.0],
        tail: vec![0; arcs].into(),
        head: vec![1; arcs].into(),
        capacity: Packed::repeat(f64::INFINITY, arcs),
        cost: problem.cost.iter().map(of_cycles).collect(),
    }
}
