//! Solves, batches and payoff tables.

use fastrand::Rng;
use flowfront::settings::{Method, Normalize, PerObjective};
use flowfront::{Control, PayoffTable, Solution, payoff_table, solve, solve_batch};

use crate::case::Case;
use crate::common::assert_close;
use crate::common::oracle::{Distance, Oracle, dot, scalarized, unit};
use crate::judge::SAME_VALUE;
use crate::verdicts;

/// An ideal value below this share of its objective's size is the oracle's round-off.
const MIN_SCALE: f64 = 1e-7;

pub fn check_solve(case: &Case<'_>, _: &mut Rng) {
    let preferences = &case.settings.preferences;
    if let Some(solution) = case.answer(solve(case.given(), &case.settings), &case.oracle) {
        check_solution(case, &solution, &preferences.weights, &preferences.reference);
    }
}

pub fn check_batch(case: &Case<'_>, _: &mut Rng) {
    let (preferences, none) = (&case.settings.preferences, PerObjective::default());
    let outcomes: Vec<_> = solve_batch(case.given(), &case.settings, &Control::new()).unwrap().collect();
    // It ends after an outcome that would be the same for the rest.
    let expected = if case.oracle.status() == "optimal" { preferences.weight_list.len() } else { 1 };
    assert!(outcomes.len() == expected, "the batch has {} outcomes", outcomes.len());
    for (entry, outcome) in outcomes.into_iter().enumerate() {
        if let Some(solution) = case.answer(outcome, &case.oracle) {
            let reference = preferences.reference_list.get(entry).unwrap_or(&none);
            check_solution(case, &solution, &preferences.weight_list[entry], reference);
        }
    }
}

pub fn check_payoff(case: &Case<'_>, _: &mut Rng) {
    let outcome = payoff_table(case.given(), &case.settings, &Control::new());
    if let Some(table) = case.answer(outcome, &tabulated(case)) {
        check_table(case, &table);
    }
}

/// The plans that the payoff table is of. Limits and the gap play no part, and flows may be split.
fn tabulated<'a>(case: &Case<'a>) -> Oracle<'a> {
    case.loosest.relaxed().shipping_most()
}

fn check_table(case: &Case<'_>, table: &PayoffTable) {
    let (oracle, count) = (tabulated(case), case.sizes.len());
    let row = |first: usize| oracle.lexicographic([first].into_iter().chain((0..count).filter(|&k| k != first)));
    let rows: Vec<Vec<f64>> = (0..count).map(row).collect();
    for (got, expected) in table.rows.iter().zip(&rows) {
        let expected = oracle.signed(expected);
        assert!(case.are_same(got, &expected), "a payoff row is {got:?}, not {expected:?}");
    }
    let ideal: Vec<f64> = (0..count).map(|k| rows[k][k]).collect();
    let nadir: Vec<f64> = (0..count).map(|k| rows.iter().map(|row| row[k]).fold(f64::MIN, f64::max)).collect();
    let ranges: Vec<f64> = (0..count).map(|k| nadir[k] - ideal[k]).collect();
    assert!(table.rows.len() == count && case.are_same(&table.ideal, &oracle.signed(&ideal)), "the ideal is wrong");
    assert!(case.are_same(&table.nadir, &oracle.signed(&nadir)), "the nadir is wrong");
    assert!(case.are_same(&table.ranges, &ranges), "the ranges are {:?}, not {ranges:?}", table.ranges);
}

fn check_solution(case: &Case<'_>, solution: &Solution, weights: &PerObjective, reference: &PerObjective) {
    assert!(solution.routing.is_empty() == case.network.products().is_empty(), "the routes are missing");
    let plan = case.feasible_plan(
        &solution.values,
        &case.spread(case.given(), &solution.implicit_arcs, &solution.flows),
        &solution.routing,
    );
    solution.payoff.iter().for_each(|table| check_table(case, table));
    if case.settings.preferences.order.is_empty() {
        check_preferences(case, solution, weights, reference);
        check_program(case, solution);
    } else {
        check_order(case, solution);
    }
    case.assert_pareto_optimal(&plan.values, "the solution");
    verdicts::check_own_plan(case, &plan);
}

/// That the weights, scales and reference point are the ones asked for.
fn check_preferences(case: &Case<'_>, solution: &Solution, weights: &PerObjective, reference: &PerObjective) {
    let (preferences, names) = (&case.settings.preferences, case.network.objectives());
    let PerObjective::InOrder(weights) = weights else { unreachable!("weights are drawn as a list") };
    let total: f64 = weights.iter().sum();
    assert_close(&solution.weights, &weights.iter().map(|weight| weight / total).collect::<Vec<_>>(), 1e-12);
    let table = || solution.payoff.as_ref().expect("the payoff table is missing");
    for k in 0..names.len() {
        // The table's ranges have been checked, and are 0 where they are round-off.
        let scale = match preferences.normalize == Normalize::Range && names.len() > 1 {
            true if table().ranges[k] > 0.0 => table().ranges[k],
            true if table().ideal[k].abs() > MIN_SCALE * case.sizes[k] => table().ideal[k].abs(),
            _ => 1.0,
        };
        assert!(solution.scales[k] == scale, "a scale is {}, not {scale}", solution.scales[k]);
        if preferences.method == Method::Tchebycheff {
            let given = if let PerObjective::Named(aims) = reference { aims.get(&names[k]).copied() } else { None };
            let aim = given.unwrap_or_else(|| if names.len() == 1 { solution.values[0] } else { table().ideal[k] });
            assert!(solution.reference[k] == aim, "a reference value is {}, not {aim}", solution.reference[k]);
        }
    }
}

/// That the program's value is stated rightly and is the least, to within the gap.
fn check_program(case: &Case<'_>, solution: &Solution) {
    let (oracle, preferences, count) = (&case.oracle, &case.settings.preferences, case.sizes.len());
    let weights: Vec<f64> = solution.weights.iter().zip(&solution.scales).map(|(weight, r)| weight / r).collect();
    let (mut linear, mut distances, mut offset) = (weights.clone(), Vec::new(), 0.0);
    if preferences.method == Method::Tchebycheff {
        let aims = oracle.signed(&solution.reference);
        let distance = |objective: usize| Distance { objective, scale: weights[objective], aim: aims[objective] };
        distances.extend((0..count).filter(|&k| weights[k] > 0.0).map(distance));
        linear = solution.scales.iter().map(|scale| preferences.rho / scale).collect();
        offset = dot(&linear, &aims);
    }
    let own = scalarized(&oracle.signed(&solution.values), &linear, &distances) - offset;
    let size = dot(&weights, &case.sizes).max(dot(&linear, &case.sizes));
    check_value(case, solution, own, oracle.minimum(&linear, &distances) - offset, size);
}

/// That each objective is the least among the plans that are no worse in those before it.
fn check_order(case: &Case<'_>, solution: &Solution) {
    let (mut narrowed, count, values) = (case.oracle.clone(), case.sizes.len(), case.oracle.signed(&solution.values));
    let named = case.settings.preferences.order.iter().map(|name| case.network.objective_index(name).unwrap());
    let order: Vec<usize> = named.collect();
    let first = order[0];
    check_value(case, solution, values[first], narrowed.minimum(&unit(count, first), &[]), case.sizes[first]);
    for k in order.iter().copied().chain((0..count).filter(|k| !order.contains(k))) {
        // The oracle has no plan if the values so far are better than any by round-off.
        let least = narrowed.best(&unit(count, k), &[]).map_or(values[k], |plan| plan.values[k]);
        let is_least = k == first || values[k] - least <= case.tie_gap() * case.sizes[k];
        assert!(is_least, "a later objective of the order is {}, not {least}", values[k]);
        narrowed.limit(k, values[k]);
    }
}

/// `own` is the program's value at the solution, and `size` that of the weighted objectives.
fn check_value(case: &Case<'_>, solution: &Solution, own: f64, least: f64, size: f64) {
    let (stated, noise) = (solution.scalarized, SAME_VALUE * size);
    assert!((stated - own).abs() <= noise, "the program's value is stated as {stated}, but is {own}");
    // The supporting weights include the limits' shadow prices.
    let prices: Vec<f64> = solution.prices.iter().map(|price| price.abs()).collect();
    let priced = if case.settings.preferences.whole { dot(&prices, &case.sizes) } else { least.abs() };
    let allowed = noise + case.gap() * size.max(priced);
    assert!((-noise..=allowed).contains(&(own - least)), "the program's value is {own}, not {least}");
    assert!(solution.gap <= case.gap() + f64::EPSILON.sqrt(), "the gap is {:e}", solution.gap);
    if case.settings.preferences.whole {
        let bound = solution.bound.expect("the bound is missing");
        // Judged as divisible, the oracle's optimum is itself only a bound.
        let most = if case.is_huge() { own.min(least + noise) } else { least };
        assert!(bound <= most + noise, "the bound {bound} is above the optimum {least}");
        assert!(own - bound <= 2.0 * allowed, "the bound {bound} is too far below the value {own}");
    }
}
