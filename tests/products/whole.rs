//! Whole flows of several products, where rounding the continuous optimum is not enough.

use flowfront::{
    Control, Dominance, Infeasibility, Network, Outcome, Product, Routing, StopReason, front, verify_products,
};

use crate::cases::town;
use crate::common::{OPEN, network, optimum, outcome, settings};

/// Three trips around a triangle of unit capacities. Each needs two of its sides, so only half of each fits.
fn triangle(detour: Option<f64>) -> Network {
    let mut arcs = vec![(1, 2, 0.0, 1.0, [1.0]), (2, 3, 0.0, 1.0, [1.0]), (3, 1, 0.0, 1.0, [1.0])];
    // A detour leads through a node of its own, which no other trip can leave for its destination.
    for (from, to, via) in [(1, 3, 4), (2, 1, 5), (3, 2, 6)] {
        arcs.extend(detour.into_iter().flat_map(|cost| [(from, via, 0.0, OPEN, [cost]), (via, to, 0.0, OPEN, [0.0])]));
    }
    let trips = Product::new("").trip(0, 2, 1.0).trip(1, 0, 1.0).trip(2, 1, 1.0);
    network(&[0.0; 6], &arcs).with_products([trips]).unwrap()
}

/// So much of each of two products, by three lanes.
fn lanes(costs: [[f64; 2]; 3], amount: f64) -> Network {
    let products = ["x", "y"].map(|name| Product::new(name).supply(0, amount).supply(1, -amount));
    network(&[0.0; 2], &costs.map(|costs| (1, 2, 0.0, OPEN, costs))).with_products(products).unwrap()
}

#[test]
fn the_search_proves_an_optimum_that_is_above_the_continuous_one() {
    assert_eq!(optimum(&triangle(Some(10.0)), "").values, [18.0]);
    let whole = optimum(&triangle(Some(10.0)), "whole = true");
    assert_eq!((whole.values[0], whole.gap), (22.0, 0.0));
}

#[test]
fn ship_most_ships_the_most_that_whole_flows_can() {
    let delivered = |changes: &str| optimum(&triangle(None), changes).products[0].delivered;
    assert_eq!((delivered("imbalance = ship-most"), delivered("imbalance = ship-most; whole = true")), (1.5, 1.0));
}

#[test]
fn a_limit_that_only_split_flows_meet_is_infeasible() {
    assert_eq!(optimum(&triangle(Some(10.0)), "whole = true; limits.a = 22").values, [22.0]);
    let ended = outcome(&triangle(Some(10.0)), "whole = true; limits.a = 21.9");
    assert!(matches!(ended, Outcome::Infeasible(Infeasibility::Indivisible(_))), "{ended:?}");
}

#[test]
fn a_decimal_limit_is_met_exactly() {
    let network = lanes([[9.0, 0.0], [1.0, 0.29], [0.5, 0.59]], 1.0);
    assert_eq!(optimum(&network, "whole = true; order = a; limits.b = 0.58").flows, [0.0, 2.0, 0.0]);
}

#[test]
fn the_front_has_the_points_that_no_weighted_sum_reaches() {
    let network = lanes([[10.0, 50.0], [32.0, 32.0], [50.0, 10.0]], 1.0);
    let front = front(&network, &settings("whole = true")).unwrap().optimal().unwrap();
    assert_eq!(front.points(), [[20.0, 100.0], [42.0, 82.0], [60.0, 60.0], [82.0, 42.0], [100.0, 20.0]]);
    assert!(front.is_exact() && front.supported() == [true, false, true, false, true]);
}

#[test]
fn a_gap_does_not_excuse_a_plan_that_is_dominated() {
    // Within a gap of a tenth every plan is optimal, and the first and last lanes are as good in what has nearly all the weight.
    let network = lanes([[1000.0, 9.0], [1001.0, 1.0], [1000.0, 8.0]], 50.0);
    let changes = "whole = true; whole_gap = 0.1; weights = [1, 1e-9]; normalize = none; method = weighted-sum";
    let flows: Vec<_> = optimum(&network, changes).routing.iter().map(Routing::flows).collect();
    let checked = verify_products(&network, &flows, &settings(changes), &Control::new()).unwrap();
    assert_eq!(checked.dominance, Dominance::Nondominated);
}

#[test]
fn a_large_problem_gets_its_first_plan_from_a_dive_and_an_honest_gap() {
    let network = town(10, 80.0);
    let continuous = optimum(&network, "order = a");
    assert!(continuous.iterations > 0 && continuous.flows.iter().any(|flow| flow.fract() != 0.0));
    let whole = optimum(&network, "whole = true; order = a; whole_gap = 1e-3");
    assert!(whole.routing.iter().flat_map(Routing::routes).all(|route| route.flow.fract() == 0.0));
    assert!(
        whole.values[0] >= continuous.values[0]
            && whole.values[0] * (1.0 - whole.gap) <= continuous.values[0] * (1.0 + 1e-4)
    );
}

#[test]
fn an_interrupt_keeps_the_best_plan_and_its_bound() {
    let (control, network) = (Control::new(), town(6, 40.0));
    let stopper = control.clone();
    let searching = std::sync::atomic::AtomicBool::new(false);
    let control = control.with_observer(move |progress| match progress {
        flowfront::Progress::Phase(name) => {
            searching.store(name.contains("whole"), std::sync::atomic::Ordering::Relaxed)
        }
        _ if searching.load(std::sync::atomic::Ordering::Relaxed) => stopper.interrupt(),
        _ => {}
    });
    let stopped = flowfront::solve_with(&network, &settings("whole = true; whole_gap = 0"), &control).unwrap();
    let Outcome::Stopped { reason: StopReason::Interrupt, best: Some(plan) } = stopped else { panic!("{stopped:?}") };
    assert!(plan.whole && plan.residuals.bounds == 0.0 && plan.flows.iter().all(|flow| flow.fract() == 0.0));
    assert!(plan.bound.unwrap() >= optimum(&network, "").scalarized * (1.0 - 1e-6) && plan.gap < 0.01);
}
