//! Seeded models against the program built from the manual's words.

use fastrand::Rng;
use flowfront::settings::Imbalance;
use flowfront::{
    Control, Dominance, Infeasibility, Network, Outcome, Routing, Settings, Solution, front, solve, verify_products,
};

use crate::common::awkward::for_seeds;
use crate::common::{assert_close, settings};
use crate::oracle::Oracle;
use crate::random::model;

/// A model with any allowance for an imbalance, and its program if it has a flow.
pub fn drawn(rng: &mut Rng, objectives: usize, changes: &str) -> (Network, Settings, Option<Oracle>) {
    let (network, mut settings) = (model(rng, objectives), settings(changes));
    let imbalance = [Imbalance::Refuse, Imbalance::Refuse, Imbalance::KeepSurplus, Imbalance::ShipMost][rng.usize(..4)];
    settings.preferences.imbalance = imbalance;
    let mut oracle = Oracle::new(&network, imbalance, 1.0);
    let oracle = oracle.settle(objectives).map(|_| oracle);
    (network, settings, oracle)
}

#[track_caller]
fn optimum(network: &Network, settings: &Settings) -> Solution {
    let outcome = solve(network, settings).unwrap();
    let Outcome::Optimal(solution) = outcome else { panic!("{outcome:?}") };
    let mut totals = vec![0.0; network.arc_count()];
    for route in solution.routing.iter().flat_map(Routing::routes) {
        let end = route.arcs.iter().fold(route.from, |node, &arc| {
            totals[arc] += route.flow;
            assert_eq!(network.ends(arc).0, node);
            network.ends(arc).1
        });
        assert!(end == route.to && route.flow > 0.0);
    }
    assert_close(&totals, &solution.flows, 1e-12);
    solution
}

#[test]
fn an_order_has_the_values_of_the_linear_program_or_is_proved_infeasible() {
    for_seeds(400, |rng| {
        let count = rng.usize(1..4);
        let (network, settings, oracle) = drawn(rng, count, "order = a");
        let Some(mut oracle) = oracle else {
            let outcome = solve(&network, &settings).unwrap();
            let Outcome::Infeasible(evidence) = outcome else { panic!("{outcome:?}") };
            if let Infeasibility::Overload(overload) = evidence {
                let fits =
                    |share| Oracle::new(&network, settings.preferences.imbalance, share).minimum(&[], &[]).is_some();
                assert!(!fits(overload.share + 1e-4), "more than {} fits", overload.share);
                // Below a share that lower bounds allow, less need not fit.
                let has_lower = (0..network.arc_count()).any(|arc| network.bounds(arc).0 > 0.0);
                assert!(overload.share == 0.0 || has_lower || fits(overload.share), "{} does not fit", overload.share);
            }
            return;
        };
        let best: Vec<f64> = (0..count).map(|k| oracle.settle(k).unwrap()).collect();
        assert_close(&optimum(&network, &settings).values, &best, 1e-6);
    });
}

#[test]
fn a_compromise_within_limits_has_the_value_of_the_linear_program_and_verifies() {
    for_seeds(300, |rng| {
        let count = rng.usize(2..4);
        let (network, mut settings, oracle) = drawn(rng, count, "");
        let Some(mut oracle) = oracle else { return };
        settings.preferences.weights = (0..count).map(|_| f64::from(rng.u8(1..5))).collect::<Vec<_>>().into();
        if rng.bool() {
            let limit = oracle.clone().settle(1).unwrap().round() + f64::from(rng.i8(-1..6));
            settings.preferences.limits.insert("b".into(), limit);
            oracle.limit(1, limit);
        }
        if oracle.minimum(&[], &[]).is_none() {
            return assert!(matches!(
                solve(&network, &settings).unwrap(),
                Outcome::Infeasible(Infeasibility::Limit(_))
            ));
        }
        let found = optimum(&network, &settings);
        let linear: Vec<f64> = found.scales.iter().map(|scale| 0.01 / scale).collect();
        let distances: Vec<_> = (0..count).map(|k| (found.weights[k] / found.scales[k], found.reference[k])).collect();
        let offset: f64 = linear.iter().zip(&found.reference).map(|(weight, aim)| weight * aim).sum();
        assert_close(&[found.scalarized], &[oracle.minimum(&linear, &distances).unwrap() - offset], 1e-6);

        let flows: Vec<_> = found.routing.iter().map(Routing::flows).collect();
        let checked = verify_products(&network, &flows, &settings, &Control::new()).unwrap();
        assert_close(&checked.values, &found.values, 1e-9);
        assert!(checked.dominance == Dominance::Nondominated, "{checked:?}");
    });
}

#[test]
fn no_flow_beats_a_front_by_more_than_its_error_bound() {
    for_seeds(60, |rng| {
        let count = rng.usize(2..4);
        let (network, settings, oracle) = drawn(rng, count, "front.tolerance = 0.02");
        let Some(oracle) = oracle else { return };
        let front = front(&network, &settings).unwrap().optimal().unwrap();
        let (ranges, error) = (front.ranges().unwrap(), front.error_bound().unwrap());
        assert!(error <= 0.02 && !front.is_exact());
        for _ in 0..6 {
            let shares: Vec<f64> = (0..count).map(|_| rng.f64()).collect();
            let weights: Vec<f64> =
                shares.iter().zip(ranges).map(|(share, range)| share / shares.iter().sum::<f64>() / range).collect();
            let sums = front.points().iter().map(|point| point.iter().zip(&weights).map(|(a, b)| a * b).sum::<f64>());
            let excess = sums.fold(f64::INFINITY, f64::min) - oracle.minimum(&weights, &[]).unwrap();
            assert!((-1e-7..=error + 1e-7).contains(&excess), "{excess} against {error}");
        }
    });
}

#[test]
fn whole_flows_and_their_bound_enclose_the_integer_optimum() {
    let (planned, proved) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    for_seeds(150, |rng| {
        let count = rng.usize(1..3);
        let (network, settings, oracle) = drawn(rng, count, "whole = true; method = weighted-sum; normalize = none");
        let Some(mut oracle) = oracle.filter(|_| settings.preferences.imbalance != Imbalance::ShipMost) else { return };
        oracle.is_whole = true;
        let (found, is_optimal) = match solve(&network, &settings).unwrap() {
            Outcome::Optimal(found) => (found, true),
            Outcome::Stopped { best: Some(found), .. } => (found, false),
            other => return assert!(oracle.minimum(&[], &[]).is_none(), "{other:?}"),
        };
        assert!(found.routing.iter().flat_map(Routing::routes).all(|route| route.flow.fract() == 0.0));
        let value: f64 = found.weights.iter().zip(&found.values).map(|(weight, value)| weight * value).sum();
        let excess = value - oracle.minimum(&found.weights, &[]).unwrap();
        assert!((-1e-7..=found.scalarized - found.bound.unwrap() + 1e-7).contains(&excess), "{excess}");
        assert!(!is_optimal || found.gap <= 1e-4);
        planned.set(planned.get() + 1);
        proved.set(proved.get() + usize::from(is_optimal));
    });
    assert!(10 * proved.get() >= 9 * planned.get(), "{proved:?} of {planned:?}");
}
