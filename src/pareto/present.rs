//! A checked flow in the user's terms.

use super::check::{Checked, reduced_cost};
use super::goal::{Goal, Target};
use super::model::Model;
use super::setup::Setup;
use crate::outcome::{Bottleneck, LimitPrice, NodeAmount, PayoffTable, Solution};
use crate::settings::Method;

/// The most arcs or nodes in a list of the worst.
const LISTED: usize = 100;

/// An interior point stops about this share short of a bound that binds.
const NEAR: f64 = 1e-6;

/// What the main solve did.
#[derive(Default)]
pub(super) struct Effort {
    pub history: Vec<f64>,
    pub pcg_iterations: usize,
    pub vertex: bool,
}

pub(super) fn present(
    setup: &Setup<'_>,
    goal: &Goal,
    target: Target,
    payoff: Option<&PayoffTable>,
    checked: Checked,
    effort: Effort,
) -> Solution {
    let (model, network) = (&setup.model, setup.network);
    let values = model.turned(&checked.audit.values);
    let (mut scalarized, mut reference) = (target.program.value(&checked.audit.values) + 0.0, target.reference);
    if goal.method == Method::Tchebycheff && !goal.is_minimax() {
        // One objective is solved as it stands, which keeps the potentials in its unit.
        reference = vec![goal.reference[0].unwrap_or(values[0])];
        scalarized = (1.0 + setup.settings.preferences.rho) * model.senses[0] * (values[0] - reference[0]) + 0.0;
    }
    let (limits, bottlenecks) = (limit_prices(model, &checked), bottlenecks(model, &checked));
    let dust = if effort.vertex { setup.settings.ipm.feasibility * 1e-3 } else { NEAR };
    let (unshipped, unmet) = left_over(model, &checked.flow, dust);
    let Checked { flow: mut flows, potential: mut potentials, prices, audit, gap, .. } = checked;
    // The duality gap says nothing of a point that is not yet a flow.
    let gap = if audit.is_flow(setup.settings.ipm.feasibility) {
        gap
    } else {
        gap.max(audit.residuals.conservation / audit.scale)
    };
    flows.truncate(network.arc_count());
    potentials.truncate(network.node_count());
    let rate = |given_up: f64, gained: f64| Some((gained / given_up).abs()).filter(|rate| rate.is_finite());
    Solution {
        objectives: network.objectives().into(),
        values,
        maximized: model.senses.iter().map(|&sense| sense < 0.0).collect(),
        method: goal.method,
        scalarized,
        weights: goal.weights.clone(),
        reference,
        scales: target.scales,
        payoff: payoff.cloned(),
        trade_offs: prices.iter().map(|&own| prices.iter().map(|&other| rate(own, other)).collect()).collect(),
        prices,
        limits,
        bottlenecks,
        unshipped,
        unmet,
        gap,
        residuals: audit.residuals,
        vertex: effort.vertex,
        iterations: effort.history.len(),
        pcg_iterations: effort.pcg_iterations,
        history: effort.history.iter().map(|gap| gap.min(f64::MAX)).collect(),
        seconds: setup.seconds(),
        flows,
        potentials,
    }
}

fn limit_prices(model: &Model<'_>, checked: &Checked) -> Vec<LimitPrice> {
    let multipliers = &checked.multiplier[checked.multiplier.len() - model.limits.len()..];
    let priced = model.limits.iter().zip(multipliers).map(|(row, &multiplier)| {
        let binding = row.bound - checked.audit.values[row.objective] <= NEAR * checked.audit.sizes[row.objective];
        LimitPrice {
            objective: model.objective_name(row.objective),
            limit: model.senses[row.objective] * row.bound,
            binding,
            shadow_price: if binding { multiplier } else { 0.0 },
        }
    });
    priced.collect()
}

fn bottlenecks(model: &Model<'_>, checked: &Checked) -> Vec<Bottleneck> {
    let network = model.given;
    let priced = (0..network.arc_count()).filter_map(|arc| {
        let (lower, upper) = network.bounds(arc);
        let full = lower < upper && upper.is_finite() && upper - checked.flow[arc] <= NEAR * upper.abs();
        let price =
            -full.then(|| reduced_cost(network, &checked.prices, &checked.potential, checked.longest_path, arc))?;
        // A price that the gap could account for is not established.
        (price > 0.0 && price * (upper - lower) > checked.absolute_gap).then_some((arc, price))
    });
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

/// The supply that stays and the demand that is unmet, where that is more than `dust` of the node's own.
fn left_over(model: &Model<'_>, flow: &[f64], dust: f64) -> (Vec<NodeAmount>, Vec<NodeAmount>) {
    let (mut unshipped, mut unmet) = (Vec::new(), Vec::new());
    for (arc, &amount) in flow.iter().enumerate().skip(model.given.arc_count()) {
        let (tail, head) = model.network.ends(arc);
        if amount > dust * model.network.bounds(arc).1 {
            let list = if tail < head { &mut unshipped } else { &mut unmet };
            list.push(NodeAmount { node: model.node_name(tail.min(head)), amount });
        }
    }
    (unshipped, unmet)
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
