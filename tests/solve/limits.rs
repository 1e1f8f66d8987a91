//! Limits at their edges: at an objective's best value, and around cycles that pay.

use flowfront::generate::{self, Family};
use flowfront::{Control, Infeasibility, Network, Outcome};

use crate::common::awkward::{self, for_seeds};
use crate::common::oracle::{Distance, Oracle};
use crate::common::{OPEN, assert_close, network, objective_names, optimum, outcome, retries, settings, three_routes};
use crate::proof::{assert_evidence, assert_proved};

/// A cycle that earns 1 in a for each 1 that it adds to b.
fn paying_cycle() -> Network {
    network(&[0.0; 2], &[(1, 2, 0.0, OPEN, [-1.0, 1.0]), (2, 1, 0.0, OPEN, [0.0, 0.0])])
}

#[test]
fn a_limit_bounds_a_cycle_for_every_method_that_can_do_without_its_ideal() {
    for (preference, expected) in [
        ("order = a", 10.0),
        ("method = weighted-sum; normalize = none; weights = 2,1", 10.0),
        ("normalize = none; reference = -8,0", 4.0),
        // The ideal of b is 0, and that of a is not asked for.
        ("normalize = none; reference = a=-8; vertex = false", 4.0),
    ] {
        let solution = optimum(&paying_cycle(), &format!("{preference}; limits = b=10"));
        assert_close(&solution.values, &[-expected, expected], 1e-9);
        assert_proved(&paying_cycle(), &solution);
    }
    for needs_it in ["", "normalize = none", "method = weighted-sum"] {
        assert_eq!(outcome(&paying_cycle(), &format!("{needs_it}; limits = b=10")).status(), "unbounded");
    }
}

#[test]
fn a_far_limit_is_reached_even_where_the_gain_is_small_beside_the_rest() {
    let arcs = [(1, 2, 0.0, OPEN, [-1.0, 1.0]), (2, 1, 0.0, OPEN, [0.0, 0.0]), (3, 4, 0.0, OPEN, [1e14, 0.0])];
    let solution = optimum(&network(&[0.0, 0.0, 1.0, -1.0], &arcs), "order = a; limits = b=1e11");
    assert_close(&solution.flows, &[1e11, 1e11, 1.0], 1e-12);
    assert!(retries(&solution.stages).contains(&"larger-artificial-capacity"));
}

#[test]
fn a_front_and_a_plan_are_judged_within_the_limit() {
    let (cycle, limited) = (paying_cycle(), settings("limits = b=10"));
    let front = flowfront::front(&cycle, &limited).unwrap().optimal().unwrap();
    assert!(front.is_exact() && front.points() == [[-10.0, 10.0], [0.0, 0.0]], "{front:?}");
    assert_eq!(flowfront::verify(&cycle, &[3.0, 3.0], &limited, &Control::new()).unwrap().status(), "nondominated");
}

#[test]
fn two_cycles_that_offset_each_other_are_both_in_the_evidence() {
    let arcs = [(1, 2, 0.0, OPEN, [-1.0, 1.0]), (2, 1, 0.0, OPEN, [0.0, 0.0]), (3, 3, 0.0, OPEN, [0.5, -2.0])];
    let unbounded = outcome(&network(&[0.0; 3], &arcs), "order = a; limits = b=10");
    let Outcome::Unbounded(cycle) = &unbounded else { panic!("{unbounded:?}") };
    assert_eq!((&cycle.objective[..], &cycle.offset_by[0].arcs[..]), ("a", &[2][..]));
    assert_close(&[cycle.offset_by[0].amount], &[0.5], 1e-12);
    assert!(unbounded.message().unwrap().ends_with("; the limits hold with 0.5 more around 3 -> 3"));
}

#[test]
fn a_limit_out_of_reach_comes_before_a_cycle_that_it_does_not_bound() {
    let arcs = [(1, 1, 0.0, OPEN, [-1.0, 0.0]), (1, 2, 0.0, OPEN, [0.0, 5.0])];
    let unmet = outcome(&network(&[1.0, -1.0], &arcs), "order = a; limits = b=4");
    assert!(matches!(unmet, Outcome::Infeasible(Infeasibility::Limit(limit)) if limit.best == 5.0));
}

#[test]
fn networks_with_negative_cycles_agree_with_an_independent_solver() {
    for_seeds(300, |rng| {
        let count = rng.usize(2..=4);
        let is_unbounded = |network: &Network| Oracle::new(network).status() == "unbounded";
        let network = std::iter::repeat_with(|| {
            // Mostly the first objective has the cycles, and the others can bound them.
            let (plain, mut signs) = (awkward::network(rng, count), rng.fork());
            let cost = |k, cost: f64| if signs.u8(..if k == 0 { 4 } else { 12 }) == 0 { -cost } else { cost.abs() };
            awkward::changed(&plain, |supply| supply, cost)
        });
        let network = { network }.find(is_unbounded).unwrap();
        let (mut oracle, mut settings) = (Oracle::new(&network), settings("normalize = none"));
        for objective in (0..count).filter(|&k| k == 1 || rng.fork().bool()).collect::<Vec<_>>() {
            let limit = f64::from(rng.i32(-20..400));
            settings.preferences.limits.insert(objective_names(count)[objective].clone(), limit);
            oracle.limit(objective, limit);
        }
        let is_order = rng.bool();
        if is_order {
            settings.preferences.order = vec!["a".into()];
        } else {
            settings.preferences.reference = vec![0.0; count].into();
        }
        let outcome = flowfront::solve(&network, &settings).unwrap();
        assert_eq!(outcome.status(), oracle.status(), "{outcome:?}");
        match &outcome {
            Outcome::Optimal(solution) if is_order => {
                assert_close(&solution.values, &oracle.lexicographic(0..count), 1e-5)
            }
            Outcome::Optimal(solution) => {
                let distances: Vec<_> =
                    (0..count).map(|objective| Distance { objective, scale: 1.0 / count as f64, aim: 0.0 }).collect();
                assert_close(&[solution.scalarized], &[oracle.minimum(&vec![0.01; count], &distances)], 1e-6);
            }
            Outcome::Unbounded(cycle) => {
                assert_evidence(&network, &outcome);
                let around = |arcs: &[usize], k| arcs.iter().map(|&arc| network.cost(arc, k)).sum::<f64>();
                let offsets =
                    |k| cycle.offset_by.iter().map(|other| other.amount * around(&other.arcs, k)).sum::<f64>();
                let change = |name: &String| network.objective_index(name).map(|k| around(&cycle.arcs, k) + offsets(k));
                assert!(change(&cycle.objective).unwrap() < -1e-9);
                assert!(settings.preferences.limits.keys().all(|name| change(name).unwrap() < 1e-9), "{cycle:?}");
            }
            _ => {}
        }
    });
}

#[test]
fn a_limit_at_the_ideal_gives_the_order_s_answer_with_no_retry() {
    for (seed, &family) in (0..).zip(Family::ALL) {
        let mut random = fastrand::Rng::with_seed(seed);
        let plain = generate::family(family, 3000, 2, seed).unwrap();
        let network = awkward::changed(&plain, |supply| supply, |_, _| 10f64.powf(5.0 * random.f64()).round());
        let ordered = optimum(&network, "order = cost1,cost2").values;
        for share in [0.0, -1e-13, 1e-13] {
            for preference in ["", "order = cost2", "normalize = none; reference = 0,0; vertex = false"] {
                let solution =
                    optimum(&network, &format!("{preference}; limits = cost1={:?}", ordered[0] * (1.0 + share)));
                assert_close(&solution.values, &ordered, 1e-6);
                assert_eq!(retries(&solution.stages), [""; 0], "{family:?}, {share}, {preference}");
            }
        }
    }
}

#[test]
fn a_limit_at_the_ideal_is_priced_at_what_loosening_it_is_worth() {
    // The front leaves (10, 50) for (18, 26). Any price from 3 up would prove the point.
    let solution = optimum(&three_routes(), "order = b; limits = a=10");
    assert_close(&[solution.values[1], solution.limits[0].shadow_price], &[50.0, 3.0], 1e-9);
}
