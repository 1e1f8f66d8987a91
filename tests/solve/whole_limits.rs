//! Whole flows under limits that lie exactly on a reachable value, or just below one, against exact enumeration.

use std::collections::BTreeSet;

use fastrand::Rng;
use flowfront::{Network, Outcome, Settings};

use crate::common::awkward::for_seeds;
use crate::common::{OPEN, network, objective_names, optimum, outcome, settings};

/// How the numbers of a drawn network are sized.
#[derive(Clone, Copy, PartialEq)]
enum Sizes {
    Small,
    LargeAmounts,
    /// Some costs are a few times this many units, and the rest a few units.
    LargeCosts(i64),
}

/// A network whose values are counted in `parts` of 1, with its limits, and the nondominated values within them in order.
struct Case {
    network: Network,
    settings: Settings,
    parts: f64,
    best: Vec<Vec<i64>>,
}

impl Case {
    /// Three nodes, with ways from the first to the last. Many costs are 0, so that an objective may be 0 at an optimum.
    fn draw(rng: &mut Rng, count: usize, sizes: Sizes, changes: &str) -> Self {
        let parts = match sizes {
            Sizes::Small => [100.0, 100.0, 1000.0, 10.0, 7.0][rng.usize(..5)],
            _ => [1.0, 100.0][rng.usize(..2)],
        };
        let cost = |rng: &mut Rng| match (rng.u8(..6), sizes) {
            (0 | 1, _) => 0,
            (2 | 3, Sizes::LargeCosts(scale)) => rng.i64(1..10) * scale + rng.i64(0..30),
            (2, Sizes::Small) => rng.i64(-60..0),
            (_, Sizes::Small) => rng.i64(1..120),
            _ => rng.i64(1..20),
        };
        let amount = if sizes == Sizes::LargeAmounts { rng.i64(1_000_000_000..2_000_000_000) } else { rng.i64(1..4) };
        let mut builder = Network::builder(objective_names(count));
        builder.node("0", amount as f64).node("1", 0.0).node("2", -amount as f64);
        // The flow from the first node to the last so far, the excess of the middle one, and the values.
        let mut states = BTreeSet::from([(0, 0, vec![0; count])]);
        let mut add = |rng: &mut Rng, from: i64, to: i64, lower: f64, upper: f64| {
            let costs: Vec<i64> = (0..count).map(|_| cost(rng)).collect();
            let decimal: Vec<f64> = costs.iter().map(|&cost| cost as f64 / parts).collect();
            builder.arc(&from.to_string(), &to.to_string(), lower, upper, &decimal);
            costs
        };
        let plus = |values: &[i64], flow: i64, costs: &[i64]| -> Vec<i64> {
            values.iter().zip(costs).map(|(value, cost)| value + flow * cost).collect()
        };
        for _ in 0..rng.usize(2..8) {
            let (from, to) = [(0, 2), (0, 2), (0, 1), (1, 2)][rng.usize(..4)];
            let (lower, upper) = (-i64::from(rng.u8(..8) == 0), rng.i64(1..4));
            let costs = add(rng, from, to, lower as f64, upper as f64);
            let sent = |(shipped, excess, values): &(i64, i64, Vec<i64>), flow: i64| {
                let gain = i64::from(to == 1) - i64::from(from == 1);
                (shipped + flow * i64::from(from == 0), excess + flow * gain, plus(values, flow, &costs))
            };
            states = states.iter().flat_map(|state| (lower..=upper).map(|flow| sent(state, flow))).collect();
        }
        let rest = add(rng, 0, 2, 0.0, OPEN);
        let flows = states.iter().filter(|&&(shipped, excess, _)| shipped <= amount && excess == 0);
        let all: BTreeSet<_> = flows.map(|(shipped, _, values)| plus(values, amount - shipped, &rest)).collect();
        let mut best: Vec<Vec<i64>> = Vec::new();
        for values in all {
            if !best.iter().any(|other| other.iter().zip(&values).all(|(other, own)| other <= own)) {
                best.push(values);
            }
        }
        let (mut settings, reached) = (settings(changes), best[rng.usize(..best.len())].clone());
        for (k, name) in objective_names(count).into_iter().enumerate() {
            if let Some(below) = [None, Some(0), Some(0), Some(0), Some(1)][rng.usize(..5)] {
                settings.preferences.limits.insert(name, (reached[k] - below) as f64 / parts);
                best.retain(|values| values[k] <= reached[k] - below);
            }
        }
        Self { network: builder.build().unwrap(), settings, parts, best }
    }

    fn in_parts(&self, values: &[f64]) -> Vec<i64> {
        values.iter().map(|value| (value * self.parts).round() as i64).collect()
    }
}

fn check_orders(sizes: Sizes) {
    for_seeds(400, |rng| {
        let count = rng.usize(2..4);
        let case = Case::draw(rng, count, sizes, "whole = true; whole_gap = 0; method = lexicographic");
        match flowfront::solve(&case.network, &case.settings).unwrap() {
            Outcome::Optimal(found) => assert_eq!(Some(&case.in_parts(&found.values)), case.best.first()),
            Outcome::Infeasible(_) => assert_eq!(case.best.first(), None),
            other => panic!("{other:?}"),
        }
    });
}

fn check_fronts(sizes: Sizes) {
    for_seeds(400, |rng| {
        let case = Case::draw(rng, 2, sizes, "whole = true");
        let points = match flowfront::front(&case.network, &case.settings).unwrap() {
            Outcome::Optimal(front) => front.points().iter().map(|point| case.in_parts(point)).collect(),
            Outcome::Infeasible(_) => Vec::new(),
            other => panic!("{other:?}"),
        };
        assert_eq!(points, case.best);
    });
}

#[test]
fn an_order_meets_decimal_limits_exactly() {
    check_orders(Sizes::Small);
}

#[test]
fn an_order_of_billions_of_units_meets_its_limits_to_the_unit() {
    check_orders(Sizes::LargeAmounts);
}

#[test]
fn an_order_with_costs_far_apart_meets_its_limits_to_the_unit() {
    check_orders(Sizes::LargeCosts(100_000));
}

#[test]
fn a_front_keeps_the_points_on_decimal_limits() {
    check_fronts(Sizes::Small);
}

#[test]
fn a_front_of_billions_of_units_meets_its_limits_to_the_unit() {
    check_fronts(Sizes::LargeAmounts);
}

#[test]
fn a_front_with_costs_near_a_billion_meets_its_limits_to_the_unit() {
    check_fronts(Sizes::LargeCosts(100_000_000));
}

#[test]
fn a_limit_on_an_objective_that_the_split_optimum_leaves_at_zero_admits_its_own_value() {
    // In binary, 0.57 × 100 is just below 57.
    let arcs = [[2.0, 8.0, 0.0], [30.0, 0.0, 0.0], [21.0, 4.0, 0.57]].map(|costs| (1, 2, 0.0, OPEN, costs));
    let (network, order) = (network(&[1.0, -1.0], &arcs), "whole = true; method = lexicographic");
    assert_eq!(optimum(&network, &format!("{order}; limits = {{ b = 4, c = 0.57 }}")).values, [21.0, 4.0, 0.57]);
    assert_eq!(optimum(&network, &format!("{order}; limits = {{ b = 4, c = 0.569 }}")).values, [30.0, 0.0, 0.0]);
    let none = outcome(&network, &format!("{order}; limits = {{ a = 29, b = 4, c = 0.56 }}"));
    assert!(matches!(none, Outcome::Infeasible(_)), "{none:?}");
}

#[test]
fn billions_of_units_are_shared_to_the_unit_between_ways_without_capacities() {
    for_seeds(300, |rng| {
        let (amount, saving, harm) = (rng.i64(1_000_000_000..3_000_000_000), rng.i64(1..9), rng.i64(2..20));
        let moved = rng.i64(1..amount);
        let limit = 5 * amount + harm * moved + rng.i64(0..harm);
        let ways =
            [[10, 5, 3], [10 - saving, 5 + harm, 7]].map(|costs| (1, 2, 0.0, OPEN, costs.map(|cost| cost as f64)));
        let network = network(&[amount as f64, -amount as f64], &ways);
        let found = optimum(
            &network,
            &format!("whole = true; whole_gap = 0; method = lexicographic; limits = {{ b = {limit} }}"),
        );
        assert_eq!(found.flows, [(amount - moved) as f64, moved as f64]);
    });
}

#[test]
fn a_billionth_of_a_unit_is_a_fraction_where_it_breaks_a_limit() {
    let arcs = [[0.0, 1e9], [9.0, 0.0], [5.0, 1e9 - 1.0]].map(|costs| (1, 2, 0.0, OPEN, costs));
    let changes = "whole = true; method = lexicographic; limits = { b = 999999999 }";
    assert_eq!(optimum(&network(&[1.0, -1.0], &arcs), changes).flows, [0.0, 0.0, 1.0]);
}

#[test]
fn a_large_capacity_with_a_fraction_is_rounded_down() {
    let network = network(&[2e12, -2e12], &[(1, 2, 0.0, 1e12 + 0.75, [1.0]), (1, 2, 0.0, OPEN, [2.0])]);
    assert_eq!(optimum(&network, "whole = true").flows, [1e12, 1e12]);
}

#[test]
fn the_round_off_of_one_limit_does_not_put_the_next_out_of_reach() {
    // A cent of the first objective is worth millions of the second, and the first's limit is rounded in its ninth decimal.
    let arcs = [(-2.0, 1.0, [7_000_000.05, 0.0]), (0.0, OPEN, [0.0, 5_000_000.0]), (0.0, OPEN, [0.01, 0.0])];
    let network = network(&[1.0, -1.0], &arcs.map(|(lower, upper, costs)| (1, 2, lower, upper, costs)));
    let found = optimum(&network, "whole = true; method = lexicographic; limits = { a = -14000000.07, b = 0 }");
    assert_eq!(found.flows, [-2.0, 0.0, 3.0]);
}

#[test]
fn a_small_pivot_among_large_costs_is_not_passed_over() {
    let arcs = [
        (1, 3, 0.0, 3.0, [5.0, 15.0]),
        (1, 2, 0.0, 1.0, [800_000_004.0, 0.0]),
        (2, 3, 0.0, 3.0, [1.0, 700_000_019.0]),
        (1, 2, 0.0, 1.0, [18.0, 0.0]),
        (2, 3, 0.0, 2.0, [0.0, 14.0]),
        (1, 2, -2.0, 2.0, [0.0, 500_000_028.0]),
        (1, 3, 0.0, OPEN, [500_000_007.0, 19.0]),
    ];
    let (network, only) = (network(&[1.0, 0.0, -1.0], &arcs), [800_000_022.0, -500_000_014.0]);
    let mut settings = settings("whole = true");
    (settings.preferences.order, settings.preferences.whole_gap) = (objective_names(2), Some(0.0));
    settings.preferences.limits = objective_names(2).into_iter().zip(only).collect();
    assert_eq!(flowfront::solve(&network, &settings).unwrap().optimal().unwrap().values, only);
}
