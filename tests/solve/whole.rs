//! Whole flows: known answers, and seeded tiny networks against all their flows.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use flowfront::{Control, Dominance, Front, Infeasibility, Network, Outcome, Settings, StopReason};

use crate::common::awkward::for_seeds;
use crate::common::{OPEN, assert_close, network, objective_names, optimum, outcome, settings};

/// One truck by barge, rail or air.
fn modes() -> Network {
    network(&[1.0, -1.0], &[[10.0, 50.0], [32.0, 32.0], [50.0, 10.0]].map(|costs| (1, 2, 0.0, OPEN, costs)))
}

/// Ties, parallel arcs, loops, negative costs and bounds, free cycles, and bounds that are not whole. Or an assignment.
fn tiny(rng: &mut Rng, count: usize) -> Network {
    let (largest, unit) = [(2, 1.0), (9, 1.0), (30, 2.0), (300, 0.01), (20, 1.0 / 7.0)][rng.usize(..5)];
    let least = if rng.u8(..3) == 0 { -largest } else { 0 };
    let costs = |rng: &mut Rng| (0..count).map(|_| f64::from(rng.i32(least..=largest)) * unit).collect::<Vec<_>>();
    let mut builder = Network::builder(objective_names(count));
    if rng.u8(..5) == 0 {
        for person in 0..5 {
            builder.node(&format!("p{person}"), 1.0).node(&format!("t{person}"), -1.0);
            (0..5).for_each(|task| _ = builder.arc(&format!("p{person}"), &format!("t{task}"), 0.0, 1.0, &costs(rng)));
        }
        return builder.build().unwrap();
    }
    let mut supply = vec![0.0; rng.usize(1..6)];
    for _ in 0..rng.usize(1..10) {
        let (from, to) = (rng.usize(..supply.len()), rng.usize(..supply.len()));
        let (lower, width) = (if rng.u8(..5) == 0 { rng.i32(-2..3) } else { 0 }, rng.i32(0..4));
        let (flow, spare) = (f64::from(lower + rng.i32(0..=width)), if rng.u8(..8) == 0 { 0.5 } else { 0.0 });
        let costs = if rng.u8(..5) == 0 { vec![0.0; count] } else { costs(rng) };
        builder.arc(&from.to_string(), &to.to_string(), f64::from(lower), f64::from(lower + width) + spare, &costs);
        supply[from] += flow;
        supply[to] -= flow;
    }
    supply.iter().enumerate().for_each(|(node, &supply)| _ = builder.node(&node.to_string(), supply));
    builder.build().unwrap()
}

/// Costs are multiples of this share of 1.
const PARTS: f64 = 700.0;

/// The values of all whole flows, in rising order, found arc by arc.
fn all_values(network: &Network) -> Vec<Vec<f64>> {
    let (nodes, count) = (network.node_count(), network.objectives().len());
    let start: Vec<i64> = (0..nodes).map(|node| network.supply(node) as i64).chain(vec![0; count]).collect();
    let mut states = HashSet::from([start]);
    for arc in 0..network.arc_count() {
        let ((from, to), (lower, upper)) = (network.ends(arc), network.bounds(arc));
        let later: Vec<_> =
            (arc + 1..network.arc_count()).flat_map(|arc| <[usize; 2]>::from(network.ends(arc))).collect();
        let sent = |(mut state, flow): (Vec<i64>, i64)| {
            state[from] -= flow;
            state[to] += flow;
            (0..count).for_each(|k| state[nodes + k] += flow * (network.cost(arc, k) * PARTS).round() as i64);
            state
        };
        let choices =
            states.iter().flat_map(|state| (lower as i64..=upper.floor() as i64).map(|flow| (state.clone(), flow)));
        states = choices
            .map(sent)
            .filter(|state| [from, to].iter().all(|&end| state[end] == 0 || later.contains(&end)))
            .collect();
    }
    let values: BTreeSet<Vec<i64>> = states.into_iter().map(|state| state[nodes..].to_vec()).collect();
    values.iter().map(|values| values.iter().map(|&value| value as f64 / PARTS).collect()).collect()
}

fn dominates(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| *a <= b + 1e-7) && a.iter().zip(b).any(|(a, b)| *a < b - 1e-7)
}

fn nondominated(values: &[Vec<f64>]) -> Vec<Vec<f64>> {
    values.iter().fold(Vec::new(), |mut kept, own| {
        if !kept.iter().any(|other| dominates(other, own)) {
            kept.push(own.clone());
        }
        kept
    })
}

/// Checks that the flow is whole and feasible, and has these values.
#[track_caller]
pub fn assert_whole(network: &Network, flows: &[f64], values: &[f64]) {
    let mut excess: Vec<f64> = (0..network.node_count()).map(|node| network.supply(node)).collect();
    for (arc, &flow) in flows.iter().enumerate() {
        assert!(flow.fract() == 0.0 && (network.bounds(arc).0..=network.bounds(arc).1).contains(&flow), "{flows:?}");
        excess[network.ends(arc).0] -= flow;
        excess[network.ends(arc).1] += flow;
    }
    assert!(excess.iter().all(|&excess| excess == 0.0));
    let value = |k: usize| flows.iter().enumerate().map(|(arc, flow)| flow * network.cost(arc, k)).sum();
    assert_close(values, &(0..values.len()).map(value).collect::<Vec<f64>>(), 1e-9);
}

/// A network, and the nondominated values within limits that are sometimes set.
fn drawn(rng: &mut Rng, count: usize, changes: &str) -> (Network, Settings, Vec<Vec<f64>>) {
    let (network, mut settings) = (tiny(rng, count), settings(&format!("whole = true; {changes}")));
    let mut best = nondominated(&all_values(&network));
    let ends = [0; 2].map(|_| best[rng.usize(..best.len())].clone());
    for (k, name) in objective_names(count).into_iter().enumerate().filter(|_| rng.u8(..4) == 0) {
        let limit = 0.5 * (ends[0][k] + ends[1][k]);
        settings.preferences.limits.insert(name, limit);
        best.retain(|values| values[k] <= limit + 1e-7);
    }
    (network, settings, best)
}

fn is_indivisible<T>(outcome: &Outcome<T>) -> bool {
    matches!(outcome, Outcome::Infeasible(Infeasibility::Indivisible(_)))
}

fn whole_front(network: &Network, settings: &Settings, best: &[Vec<f64>]) -> Option<Front> {
    let outcome = flowfront::front(network, settings).unwrap();
    if best.is_empty() {
        assert!(is_indivisible(&outcome), "{outcome:?}");
        return None;
    }
    let Outcome::Optimal(front) = outcome else { panic!("{outcome:?}") };
    front
        .points()
        .iter()
        .enumerate()
        .for_each(|(point, values)| assert_whole(network, &front.flow(point).unwrap(), values));
    Some(front)
}

#[test]
fn a_compromise_is_the_best_of_all_whole_flows() {
    for_seeds(600, |rng| {
        let (count, method) =
            (rng.usize(1..5), ["tchebycheff", "tchebycheff", "weighted-sum", "lexicographic"][rng.usize(..4)]);
        let gap = if rng.bool() { "whole_gap = 0" } else { "" };
        let (network, mut settings, best) = drawn(rng, count, &format!("method = {method}; {gap}"));
        if method != "lexicographic" {
            settings.preferences.weights = (0..count).map(|_| f64::from(rng.u8(1..5))).collect::<Vec<_>>().into();
        }
        let outcome = flowfront::solve(&network, &settings).unwrap();
        if best.is_empty() {
            return assert!(is_indivisible(&outcome), "{outcome:?}");
        }
        let Outcome::Optimal(found) = outcome else { panic!("{outcome:?}") };
        assert_whole(&network, &found.flows, &found.values);
        assert!(!best.iter().any(|values| dominates(values, &found.values)));
        if method == "lexicographic" || count == 1 {
            return assert_close(&found.values, &best[0], 1e-9);
        }
        let score = |values: &Vec<f64>| -> f64 {
            if method == "weighted-sum" {
                return (0..count).map(|k| found.weights[k] * values[k] / found.scales[k]).sum();
            }
            let distances = (0..count).map(|k| (values[k] - found.reference[k]) / found.scales[k]);
            distances.clone().zip(&found.weights).map(|(a, b)| a * b).fold(f64::MIN, f64::max)
                + 0.01 * distances.sum::<f64>()
        };
        let excess = score(&found.values) - best.iter().map(score).fold(f64::MAX, f64::min);
        assert!(excess <= found.scalarized - found.bound.unwrap() + 1e-9, "{excess} is more than the proved gap");
        assert!(found.gap <= if gap.is_empty() { 1.001e-6 } else { 0.0 });
    });
}

#[test]
fn a_front_of_two_objectives_is_every_nondominated_point() {
    for_seeds(600, |rng| {
        let (network, settings, best) = drawn(rng, 2, "");
        let Some(front) = whole_front(&network, &settings, &best) else { return };
        assert_close(&front.points().concat(), &best.concat(), 1e-9);
        assert!(front.is_exact() && front.is_whole());
        let is_above = |a: &[f64], own: &[f64], b: &[f64]| {
            (a[1] - b[1]) * (own[0] - a[0]) + (b[0] - a[0]) * (own[1] - a[1]) > 1e-7
        };
        let is_supported =
            |at: usize| !best[..at].iter().any(|a| best[at + 1..].iter().any(|b| is_above(a, &best[at], b)));
        assert_eq!(front.supported(), (0..best.len()).map(is_supported).collect::<Vec<_>>());
    });
}

#[test]
fn a_subset_of_the_front_keeps_its_error_bound() {
    for_seeds(300, |rng| {
        let (count, asked) =
            (rng.usize(2..5), ["front.points = 5", "front.tolerance = 0.1", "front.tolerance = 1e-6"][rng.usize(..3)]);
        let (network, settings, best) = drawn(rng, count, asked);
        let Some(front) = whole_front(&network, &settings, &best) else { return };
        let (points, ranges, error) = (front.points(), front.ranges().unwrap(), front.error_bound().unwrap());
        assert!(points.iter().all(|point| !best.iter().any(|values| dominates(values, point))));
        for values in &best {
            let behind =
                |point: &Vec<f64>| (0..count).map(|k| (point[k] - values[k]) / ranges[k]).fold(f64::MIN, f64::max);
            assert!(points.iter().map(behind).fold(f64::MAX, f64::min) <= error + 1e-9, "{values:?} is missed");
        }
        assert!(settings.front.tolerance.map_or(points.len() <= 5, |tolerance| error <= tolerance));
        assert!(!front.is_exact() || points.len() == best.len());
    });
}

#[test]
fn a_plan_is_dominated_only_by_whole_flows() {
    for_seeds(300, |rng| {
        let (count, settings) = (rng.usize(2..4), settings("whole = true"));
        let network = tiny(rng, count);
        let other =
            crate::common::awkward::changed(&network, |supply| supply, |_, cost| cost + f64::from(rng.i8(-2..3)));
        let flows = optimum(&other, "whole = true").flows;
        let checked = flowfront::verify(&network, &flows, &settings, &Control::new()).unwrap();
        match checked.dominance {
            Dominance::Dominated { better } => {
                assert_whole(&network, &better.flows, &better.values);
                assert!(dominates(&better.values, &checked.values));
            }
            Dominance::Nondominated => {
                assert!(!all_values(&network).iter().any(|values| dominates(values, &checked.values)))
            }
            other => panic!("{other:?}"),
        }
    });
}

#[test]
fn the_compromise_is_a_point_that_no_weighted_sum_reaches() {
    let (split, whole) = (optimum(&modes(), ""), optimum(&modes(), "whole = true"));
    assert_close(&split.values, &[30.0, 30.0], 1e-7);
    assert_eq!(
        (&whole.flows[..], &whole.scales, &whole.reference),
        (&[0.0, 1.0, 0.0][..], &split.scales, &split.reference)
    );
    assert!(whole.prices_are_continuous && whole.stages.iter().any(|stage| stage.nodes > 0));
}

#[test]
fn limits_that_only_a_split_flow_meets_are_named() {
    let Outcome::Infeasible(evidence) = outcome(&modes(), "whole = true; limits = { a = 31, b = 31 }") else {
        panic!()
    };
    assert_eq!(evidence.to_string(), "only a split flow can meet the limits on a, b, and no whole one");
}

#[test]
fn amounts_that_hold_no_whole_number_are_named() {
    let half = network(&[1.5, -1.5], &[(1, 2, 0.0, OPEN, [1.0])]);
    let error = flowfront::solve(&half, &settings("whole = true")).unwrap_err().to_string();
    assert!(error.contains("1.5") && error.contains("node \"1\""), "{error}");
    let narrow = network(&[1.0, -1.0], &[(1, 2, 0.0, OPEN, [1.0]), (1, 2, 0.2, 0.8, [1.0])]);
    assert!(is_indivisible(&outcome(&narrow, "whole = true")));
}

#[test]
fn free_cycles_without_capacities_end() {
    let mut arcs = vec![(1, 2, 0.0, OPEN, [0.0; 2]), (2, 1, 0.0, OPEN, [0.0; 2]), (2, 2, 0.0, OPEN, [0.0; 2])];
    arcs.extend([(1, 3, 0.0, OPEN, [1.0, 8.0]), (2, 3, 0.0, OPEN, [5.0, 5.0]), (2, 3, 0.0, OPEN, [8.0, 1.0])]);
    let network = network(&[1.0, 0.0, -1.0], &arcs);
    assert_eq!(optimum(&network, "whole = true; whole_gap = 0").values, [5.0, 5.0]);
    assert_eq!(flowfront::front(&network, &settings("whole = true")).unwrap().optimal().unwrap().points().len(), 3);
}

#[test]
fn an_interrupted_search_keeps_a_whole_plan_and_its_gap() {
    let network = modes();
    let control = Control::new();
    let stopper = control.clone();
    let control = control.with_observer(move |progress| {
        if matches!(progress, flowfront::Progress::Phase(name) if name.contains("whole")) {
            stopper.interrupt();
        }
    });
    let outcome = flowfront::solve_with(&network, &settings("whole = true"), &control).unwrap();
    let Outcome::Stopped { reason: StopReason::Interrupt, best: Some(best) } = outcome else { panic!("{outcome:?}") };
    assert_whole(&network, &best.flows, &best.values);
    assert!(best.gap > 0.01 && best.bound.unwrap() < optimum(&network, "whole = true").scalarized);
}
