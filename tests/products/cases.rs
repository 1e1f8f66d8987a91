//! Small models whose answers are known by arithmetic.

use std::sync::atomic::{AtomicUsize, Ordering};

use flowfront::io::write_dimacs;
use flowfront::{
    Comparison, Control, Dominance, Infeasibility, Network, NodeRule, Outcome, Product, ProductFlows, Progress,
    StopReason, decompose, payoff_table, solve, solve_batch, solve_with, verify, verify_products,
};

use crate::common::{OPEN, assert_close, network, optimum, outcome, settings};

fn from_to(name: &str, amount: f64) -> Product {
    Product::new(name).supply(0, amount).supply(1, -amount)
}

/// Eighteen units for a cheap lane of twelve and an open clean one.
fn mill() -> Network {
    let lanes = network(&[0.0; 2], &[(1, 2, 0.0, 12.0, [1.0, 4.0]), (1, 2, 0.0, OPEN, [5.0, 1.0])]);
    lanes.with_products([from_to("flour", 10.0), from_to("bran", 8.0)]).unwrap()
}

/// A two-way grid with trips between all its corners and more, which congest it.
pub fn town(side: usize, capacity: f64) -> Network {
    let (mut rng, mut arcs) = (fastrand::Rng::with_seed(5), Vec::new());
    for (node, next) in (0..side * side).flat_map(|node| [(node, node + 1), (node, node + side)]) {
        if next < side * side && (next == node + side || next % side != 0) {
            for (from, to) in [(node, next), (next, node)] {
                arcs.push((from + 1, to + 1, 0.0, capacity, [f64::from(rng.u8(1..30)), f64::from(rng.u8(1..30))]));
            }
        }
    }
    let mut trips = Product::new("");
    trips.trips = (0..6 * side * side)
        .map(|_| (rng.usize(..side * side), rng.usize(..side * side), f64::from(rng.u8(1..6))))
        .collect();
    network(&vec![0.0; side * side], &arcs).with_products([trips]).unwrap()
}

#[test]
fn a_shared_capacity_has_its_shadow_price() {
    let solution = optimum(&mill(), "order = a");
    assert_eq!((&solution.flows[..], &solution.values[..]), (&[12.0, 6.0][..], &[42.0, 54.0][..]));
    assert_close(&solution.capacity_prices, &[4.0, 0.0], 1e-6);
    assert_eq!(solution.bottlenecks.len(), 1);
    assert_eq!(solution.products.iter().map(|own| own.delivered).collect::<Vec<_>>(), [10.0, 8.0]);
}

#[test]
fn a_batch_and_the_payoff_table_share_their_work() {
    let (network, settings) = (mill(), settings("weight_list = [[1, 3], [3, 1]]"));
    let table = payoff_table(&network, &settings, &Control::new()).unwrap().optimal().unwrap();
    assert_eq!(table.rows, [[42.0, 54.0], [90.0, 18.0]]);
    let batch: Vec<_> =
        solve_batch(&network, &settings, &Control::new()).unwrap().map(|own| own.unwrap().optimal().unwrap()).collect();
    assert_close(&[batch[0].flows[0], batch[1].flows[0]], &[3.0, 9.0], 1e-9);
    assert!(batch[1].stages.iter().all(|stage| stage.name == "minimize"));
}

#[test]
fn one_product_is_the_networks_own_flow() {
    let lanes = || network(&[0.0; 2], &[(1, 2, 0.0, 12.0, [1.0]), (1, 2, 0.0, OPEN, [5.0])]);
    let plain = network(&[18.0, -18.0], &[(1, 2, 0.0, 12.0, [1.0]), (1, 2, 0.0, OPEN, [3.0])]);
    assert_eq!(lanes().with_products([from_to("bran", 18.0).cost(1, [3.0])]).unwrap(), plain);
    assert_eq!(lanes().with_products([Product::new("").trip(0, 1, 18.0).cost(1, [3.0])]).unwrap(), plain);
}

#[test]
fn the_share_that_fits_is_given_with_the_arcs_that_hold_it_back() {
    let narrow = mill().with_bounds(Vec::new(), vec![6.0, 3.0]).unwrap();
    let Outcome::Infeasible(Infeasibility::Overload(overload)) = outcome(&narrow, "") else { panic!() };
    assert_eq!((overload.share, &overload.arcs[..]), (0.5, &[0, 1][..]));
    let most = optimum(&narrow, "imbalance = ship-most");
    assert_eq!((most.unmet[0].amount, &most.blocking_arcs[..], most.bottlenecks.len()), (9.0, &[0, 1][..], 0));
}

#[test]
fn what_cannot_be_routed_is_named() {
    let message = |products: [Product; 2]| outcome(&mill().with_products(products).unwrap(), "").message().unwrap();
    let back = Product::new("sacks").supply(1, 2.0).supply(0, -2.0);
    assert_eq!(
        message([from_to("flour", 1.0), back]),
        "no open route leads from any supply to 1, which is to receive 2 of sacks"
    );
    assert_eq!(
        message([from_to("flour", 1.0), from_to("bran", 3.0).supply(0, 4.0)]),
        "for the product bran, supply exceeds demand by 1: 4 must be shipped, and 3 can be received"
    );
}

#[test]
fn what_routes_cannot_express_is_refused() {
    let refusal = |lower: f64, cost: f64| {
        let ring = network(&[0.0; 2], &[(1, 2, 0.0, 9.0, [1.0]), (2, 1, lower, 9.0, [cost])]);
        solve(&ring.with_products([from_to("x", 1.0), from_to("y", 1.0)]).unwrap(), &settings(""))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(0.0, -2.0).contains("negative cycle"));
    assert!(refusal(1.0, 2.0).contains("lower bound on a cycle"));
    let open =
        |name| Product::new(name).rule(0, NodeRule::new().supply(0.0, OPEN)).rule(1, NodeRule::new().demand(0.0, OPEN));
    let endless = solve(&mill().with_products([open("x"), open("y")]).unwrap(), &settings("maximize = a"));
    assert!(endless.unwrap_err().to_string().contains("without end"));
    assert!(Comparison::new(&mill(), &settings(""), &Control::new()).is_err());
    assert!(write_dimacs(&mill(), Vec::new()).is_err());
}

#[test]
fn unlimited_sales_fill_the_lanes_that_pay() {
    let lanes = network(&[0.0; 2], &[(1, 2, 0.0, 12.0, [-2.0]), (1, 2, 0.0, OPEN, [5.0])]);
    let open =
        |name| Product::new(name).rule(0, NodeRule::new().supply(0.0, OPEN)).rule(1, NodeRule::new().demand(1.0, OPEN));
    assert_eq!(optimum(&lanes.with_products([open("x"), open("y").cost(0, [-3.0])]).unwrap(), "").values, [-35.0]);
}

#[test]
fn totals_that_balance_but_swap_the_trips_are_not_feasible() {
    let arcs = [(1, 3), (2, 4), (1, 4), (2, 3)].map(|(from, to)| (from, to, 0.0, OPEN, [1.0]));
    let cross = network(&[0.0; 4], &arcs).with_products([Product::new("").trip(0, 3, 5.0).trip(1, 2, 5.0)]).unwrap();
    let check = |totals: [f64; 4]| verify(&cross, &totals, &settings(""), &Control::new()).unwrap();
    assert_eq!(check([0.0, 0.0, 5.0, 5.0]).dominance, Dominance::Nondominated);
    assert_eq!((check([5.0, 5.0, 0.0, 0.0]).faults.len(), check([1.0, 1.0, 4.0, 4.0]).faults.len()), (1, 1));
    assert_eq!(check([0.0, 0.0, 5.0, 4.0]).unbalanced_count, 2);

    let own = |origin: &str, arc| ProductFlows::new(None, Some(origin.into()), vec![(arc, 5.0)]);
    let swapped = verify_products(&cross, &[own("1", 0), own("2", 1)], &settings(""), &Control::new()).unwrap();
    assert!(swapped.unbalanced.iter().any(|at| at.node == "4 (from 1)"), "{swapped:?}");
}

#[test]
fn an_interrupt_gives_the_best_plan_so_far() {
    // The simplex master solves the small town, and the interior point master the large one.
    let (small, large) = (town(6, 45.0), town(12, 90.0));
    for (network, rounds_left) in [(&large, 2), (&large, 3), (&large, 4), (&small, 2)] {
        let best = optimum(network, "order = a");
        let (control, rounds) = (Control::new(), AtomicUsize::new(0));
        let (stopper, late) = (control.clone(), best.history.len() - rounds_left);
        let control = control.with_observer(move |progress| {
            if matches!(progress, Progress::Round { .. }) && rounds.fetch_add(1, Ordering::Relaxed) == late {
                stopper.interrupt();
            }
        });
        let stopped = solve_with(network, &settings("order = a"), &control).unwrap();
        let Outcome::Stopped { reason: StopReason::Interrupt, best: Some(plan) } = stopped else {
            panic!("{stopped:?}")
        };
        assert!(plan.residuals.bounds < 1e-6 && plan.residuals.conservation < 1e-9, "{:?}", plan.residuals);
        assert!(
            plan.gap < 0.01 && plan.values[0] * (1.0 - plan.gap) <= best.values[0],
            "{} on {} arcs",
            plan.gap,
            network.arc_count()
        );
    }
}

#[test]
fn threads_change_no_bit_and_little_memory_changes_no_value() {
    let network = town(9, 62.0);
    let best = optimum(&network, "order = a");
    assert!(best.bottlenecks.len() > 20);
    assert_eq!(optimum(&network, "order = a; run.threads = 2").flows, best.flows);
    assert!(solve(&network, &settings("run.memory_limit = 1MiB")).is_err());
    // Only a part of the binding rows then fits in the dense factor.
    let tight = (14_600..16_000)
        .step_by(20)
        .filter_map(|kib| solve(&network, &settings(&format!("order = a; run.memory_limit = {kib}KiB"))).ok());
    assert_close(&tight.filter_map(Outcome::optimal).next().unwrap().values[..1], &best.values[..1], 2e-8);
}

#[test]
fn rounding_stops_where_its_remainders_outgrow_the_memory_limit() {
    let (network, whole) = (town(6, 40.0), "whole = true; order = a; whole_gap = 0.01");
    let refused = solve(&network, &settings(&format!("{whole}; run.memory_limit = 1MiB")));
    let Err(flowfront::Error::Memory { needed, .. }) = refused else { panic!("1 MiB is too little for any run") };
    let status =
        |changes: &str, spare: u64| outcome(&network, &format!("{changes}; run.memory_limit = {}", needed + spare));
    let least =
        (1..200).map(|step| 5000 * step).find(|&spare| status("order = a", spare).status() == "optimal").unwrap();
    assert!(matches!(status(whole, least), Outcome::Stopped { reason: StopReason::Memory, .. }));
    assert_eq!(status(whole, 10_000_000).status(), "optimal");
}

#[test]
fn a_network_and_its_plan_are_stored_whole() {
    let network = town(3, 9.0).with_zones([0]).unwrap();
    assert_eq!(serde_json::from_str::<Network>(&serde_json::to_string(&network).unwrap()).unwrap(), network);
    let plan = outcome(&network, "imbalance = ship-most");
    assert_eq!(serde_json::from_str::<Outcome>(&serde_json::to_string(&plan).unwrap()).unwrap(), plan);
}

#[test]
fn a_single_flow_splits_into_routes_and_cycles() {
    let arcs = [(1, 2), (2, 3), (3, 2), (3, 4), (4, 1)].map(|(from, to)| (from, to, -9.0, 9.0, [1.0]));
    let routing = decompose(&network(&[5.0, 0.0, 0.0, -5.0], &arcs), &[3.0, 4.0, 1.0, 3.0, -2.0]);
    let routes: Vec<_> = routing.routes().map(|route| (route.from, route.to, route.flow, route.arcs)).collect();
    assert_eq!(routes, [(1, 1, 1.0, vec![1, 2]), (0, 3, 3.0, vec![0, 1, 3]), (0, 3, 2.0, vec![4])]);
}

#[test]
fn the_gap_does_not_change_what_is_minimized() {
    let lanes = network(&[0.0; 2], &[(1, 2, 0.0, OPEN, [1000.0, 9.0]), (1, 2, 0.0, OPEN, [1005.0, 1.0])]);
    let network = lanes.with_products([from_to("flour", 1.0), from_to("bran", 1.0)]).unwrap();
    for changes in ["", "ipm.gap = 1e-3", "ipm.gap = 1e-3; newton.every_stage = true"] {
        let solution = optimum(&network, changes);
        assert_close(&solution.scales, &[10.0, 16.0], 1e-5);
        assert_close(&solution.flows, &[1.0, 1.0], 1e-2);
    }
}

#[test]
fn a_front_counts_its_flows_against_the_memory_limit() {
    let (network, fine) = (town(5, 30.0), "front.tolerance = 1e-6");
    let front = |changes: String| flowfront::front(&network, &settings(&format!("{fine}; {changes}")));
    let Err(flowfront::Error::Memory { needed, .. }) = front("run.memory_limit = 1MiB".into()) else {
        panic!("it fits")
    };
    let all = front(String::new()).unwrap().optimal().unwrap().points().len();
    let mut ends = (1..60).map(|step| front(format!("run.memory_limit = {}", needed + 5000 * step)).unwrap());
    let is_cut_short = |end: &Outcome<flowfront::Front>| match end {
        Outcome::Stopped { reason: StopReason::Memory, best: Some(front) } => (3..all).contains(&front.points().len()),
        _ => false,
    };
    assert!(ends.any(|end| is_cut_short(&end)));
}

#[test]
fn ties_broken_beside_the_next_payoff_row_give_the_same_table() {
    let table = |changes: &str| {
        payoff_table(&town(7, 50.0), &settings(changes), &Control::new()).unwrap().optimal().unwrap().rows.concat()
    };
    let beside = table("run.threads = 2");
    assert_eq!(beside, table("run.threads = 1"));
    assert_close(&beside, &table("run.memory_limit = 100MiB"), 1e-6);
}
