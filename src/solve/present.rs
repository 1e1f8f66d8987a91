//! A minimum in the user's terms.

use super::blocking::blocking;
use super::node_flows::{left_over, priced};
use super::presolved::Presolved;
use super::scalarize::Scalarized;
use super::whole::weighted_size;
use crate::certify::{Certified, Measured};
use crate::data::outcome::{Bottleneck, Iteration, LimitPrice, Outcome, PayoffTable, Solution};
use crate::data::settings::{Method, Settings};
use crate::engine::whole::round;
use crate::engine::{Minimum, Work};
use crate::math::lp::Point;
use crate::model::halt::Halt;
use crate::model::{Goal, Model, Target};

/// The most arcs or nodes in a list of the worst.
pub(super) const LISTED: usize = 100;

/// An interior point stops about this share short of a bound that binds.
pub(super) const NEAR: f64 = 1e-6;

pub(super) struct Solved {
    pub outcome: Outcome,
    /// Those of the main interior point run.
    pub iterations: Vec<Iteration>,
}

/// `optimal` with a certified point, or `stopped` with the best one.
pub(super) fn present(
    presolved: &Presolved<'_>,
    goal: &Goal,
    program: Scalarized,
    Minimum { end, work, .. }: Minimum<Certified<Measured>>,
) -> Result<Solved, Halt> {
    let outcome = match end {
        Ok(certified) => certified.map(|measured| solution(presolved, goal, program, measured, &work)).into_outcome(),
        Err(Halt::Stopped(reason, Some(best))) if presolved.settings.preferences.whole => {
            let rounded = Point { flow: round(&presolved.problem, &best.flow).ok_or(reason)?, ..*best };
            let measured =
                Measured::new(&presolved.model, &program.whole, presolved.postsolve(&program.whole, &rounded));
            let size =
                weighted_size(&program.whole, &measured.multiplier, &measured.audit.sizes, &presolved.tolerances.units);
            let gap = measured.absolute_gap;
            Outcome::Stopped {
                reason,
                best: Some(solution(presolved, goal, program, measured, &work).of_whole_flows(gap, size)),
            }
        }
        Err(Halt::Stopped(reason, Some(best))) => {
            let measured = Measured::new(&presolved.model, &program.whole, presolved.postsolve(&program.whole, &best));
            Outcome::Stopped { reason, best: Some(solution(presolved, goal, program, measured, &work)) }
        }
        Err(halt) => return Err(halt),
    };
    Ok(Solved { outcome, iterations: work.iterations })
}

pub(super) fn solution(
    presolved: &Presolved<'_>,
    goal: &Goal,
    program: Scalarized,
    measured: Measured,
    work: &Work,
) -> Solution {
    let (model, network) = (&presolved.model, presolved.model.given);
    let negligible = if measured.is_vertex { presolved.settings.ipm.feasibility * 1e-3 } else { NEAR };
    let blocking = model.lowered().map_or_else(Vec::new, |lowered| blocking(lowered, &measured.flow, negligible));
    let blocks = |arc: &usize| blocking.get(*arc) == Some(&true);
    let price = |arc: usize| capacity_price(model, &measured, arc).filter(|_| !blocks(&arc));
    let multipliers = &measured.multiplier[measured.multiplier.len() - model.limits.len()..];
    let limits = limit_prices(model, multipliers, &measured.audit.values, &measured.audit.sizes);
    let bottlenecks = bottlenecks(model, price);
    let blocking_arcs = (0..network.arc_count().min(blocking.len())).filter(blocks).take(LISTED).collect();
    let nodes = priced(model, &measured, &blocking, price);
    let (unshipped, unmet) = left_over(model, &measured.flow, negligible);
    let Measured { flow: mut flows, pricing, audit, gap, is_vertex, .. } = measured;
    let (prices, mut potentials) = (pricing.prices, pricing.potential);
    // The duality gap says nothing of a point that is not yet a flow.
    let gap = if audit.is_flow(presolved.settings.ipm.feasibility) {
        gap
    } else {
        gap.max(audit.residuals.conservation / audit.scale)
    };
    flows.truncate(network.arc_count());
    potentials.truncate(network.node_count());
    let Scalarized { whole, reference, scales, table, .. } = program;
    let scores = Scores { values: &audit.values, prices, table };
    Solution {
        limits,
        bottlenecks,
        unshipped,
        unmet,
        blocking_arcs,
        nodes,
        gap,
        residuals: audit.residuals,
        vertex: is_vertex,
        iterations: work.iterations.len(),
        pcg_iterations: work.pcg_iterations,
        history: work.iterations.iter().map(|iteration| iteration.gap).collect(),
        seconds: presolved.seconds(),
        stages: presolved.log.take(),
        flows,
        potentials,
        ..scores.solution(model, goal, Target { program: whole, reference, scales }, presolved.settings)
    }
}

/// How a flow stands against the goal.
pub(super) struct Scores<'a> {
    /// In minimization form.
    pub values: &'a [f64],
    /// In the user's signs.
    pub prices: Vec<f64>,
    pub table: Option<PayoffTable>,
}

impl Scores<'_> {
    /// A solution that says nothing yet of the flow itself, its proof or the work.
    pub fn solution(self, model: &Model<'_>, goal: &Goal, target: Target, settings: &Settings) -> Solution {
        let (values, prices) = (model.sign_adjusted(self.values), self.prices);
        let (mut scalarized, mut reference) = (target.program.value(self.values) + 0.0, target.reference);
        if goal.method == Method::Tchebycheff && !goal.is_minimax() {
            // One objective is solved as it stands, which keeps the potentials in its unit.
            reference = vec![goal.reference[0].unwrap_or(values[0])];
            scalarized = (1.0 + settings.preferences.rho) * model.senses[0] * (values[0] - reference[0]) + 0.0;
        }
        let rate = |given_up: f64, gained: f64| Some((gained / given_up).abs()).filter(|rate| rate.is_finite());
        Solution {
            objectives: model.given.objectives().into(),
            values,
            maximized: model.senses.iter().map(|&sense| sense < 0.0).collect(),
            scalarized,
            weights: goal.weights.clone(),
            reference,
            scales: target.scales,
            payoff: self.table,
            trade_offs: prices.iter().map(|&own| prices.iter().map(|&other| rate(own, other)).collect()).collect(),
            prices,
            ..Solution::blank(goal.method)
        }
    }
}

/// `multipliers` start with those of the model's limits.
pub(super) fn limit_prices(model: &Model<'_>, multipliers: &[f64], values: &[f64], sizes: &[f64]) -> Vec<LimitPrice> {
    let priced = model.limits.iter().zip(multipliers).map(|(row, &multiplier)| {
        let binding = row.bound - values[row.objective] <= NEAR * sizes[row.objective];
        LimitPrice {
            objective: model.objective_name(row.objective),
            limit: model.senses[row.objective] * row.bound,
            binding,
            shadow_price: if binding { multiplier } else { 0.0 },
        }
    });
    priced.collect()
}

/// The shadow price of a full arc of the model's network, if it has one.
fn capacity_price(model: &Model<'_>, measured: &Measured, arc: usize) -> Option<f64> {
    let (lower, upper) = model.network().bounds(arc);
    let full = lower < upper && upper.is_finite() && upper - measured.flow[arc] <= NEAR * upper.abs();
    let price = -full.then(|| measured.pricing.reduced_cost(model.network(), arc).value())?;
    // A price that the gap could account for is not established.
    (price > 0.0 && price * (upper - lower) > measured.absolute_gap).then_some(price)
}

pub(super) fn bottlenecks(model: &Model<'_>, price: impl Fn(usize) -> Option<f64>) -> Vec<Bottleneck> {
    let network = model.given;
    let priced = (0..network.arc_count()).filter_map(|arc| Some((arc, price(arc)?)));
    let bottleneck = |(arc, shadow_price)| {
        let (from, to) = network.ends(arc);
        Bottleneck {
            arc,
            from: model.node_name(from),
            to: model.node_name(to),
            capacity: network.bounds(arc).1,
            shadow_price,
        }
    };
    largest(priced.collect()).into_iter().map(bottleneck).collect()
}

/// The [`LISTED`] entries whose amounts are largest in size, largest first.
pub(super) fn largest(mut entries: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
    let order = |a: &(usize, f64), b: &(usize, f64)| b.1.abs().total_cmp(&a.1.abs()).then(a.0.cmp(&b.0));
    if entries.len() > LISTED {
        entries.select_nth_unstable_by(LISTED, order);
        entries.truncate(LISTED);
    }
    entries.sort_unstable_by(order);
    entries
}
