//! A measured plan in the user's terms.

use super::backend::{Formulation, Work};
use super::listing::BINDING;
use crate::certify::Measured;
use crate::data::outcome::{LimitPrice, PayoffTable, Solution};
use crate::data::settings::Method;
use crate::model::{Goal, Model, Target};

/// What was asked, and the work that it took.
pub(super) struct Question<'a> {
    pub goal: &'a Goal,
    pub target: Target,
    pub table: Option<PayoffTable>,
    pub work: Work,
}

/// All of a solution but the plan itself and its gap, which `certify` puts in.
pub(super) fn remarks(
    formulation: &dyn Formulation,
    Question { goal, target, table, work }: Question<'_>,
    measured: &Measured,
    shipped: Option<&Measured>,
) -> Solution {
    let (context, values) = (formulation.context(), &measured.plan.audit.values);
    let (model, prices) = (&context.model, context.model.sign_adjusted(&measured.weights()));
    let (mut scalarized, mut reference) = (target.program.value(values) + 0.0, target.reference);
    if goal.method == Method::Tchebycheff && !goal.is_minimax() {
        // One objective is solved as it stands, which keeps the potentials in its unit.
        let (sense, rho) = (model.senses[0], context.settings.preferences.rho);
        reference = vec![goal.reference[0].unwrap_or(sense * values[0] + 0.0)];
        scalarized = (1.0 + rho) * (values[0] - sense * reference[0]) + 0.0;
    }
    let rate = |given_up: f64, gained: f64| Some((gained / given_up).abs()).filter(|rate| rate.is_finite());
    let solution = Solution {
        objectives: model.given.objectives().into(),
        maximized: model.senses.iter().map(|&sense| sense < 0.0).collect(),
        scalarized,
        weights: goal.weights.clone(),
        reference,
        scales: target.scales,
        payoff: table,
        trade_offs: prices.iter().map(|&own| prices.iter().map(|&other| rate(own, other)).collect()).collect(),
        prices,
        limits: limit_prices(model, measured),
        iterations: work.iterations,
        pcg_iterations: work.pcg_iterations,
        history: work.gaps,
        ..Solution::blank(goal.method)
    };
    let solution = formulation.remarks(measured, shipped, solution);
    Solution { seconds: context.seconds(), stages: context.log.take(), ..solution }
}

/// The user's limits follow the program's minimax rows.
fn limit_prices(model: &Model<'_>, measured: &Measured) -> Vec<LimitPrice> {
    let (audit, first) = (&measured.plan.audit, measured.program.rows.iter().filter(|row| row.minimax).count());
    let priced = model.limits.iter().zip(&measured.multipliers[first..]).map(|(row, &multiplier)| {
        let binding = -row.excess(&audit.values) <= BINDING * audit.sizes[row.objective];
        LimitPrice {
            objective: model.objective_name(row.objective),
            limit: model.senses[row.objective] * row.bound,
            binding,
            shadow_price: if binding { multiplier } else { 0.0 },
        }
    });
    priced.collect()
}
