//! Models on which column generation has no interior to work in, or little memory. `optimal` is proved by the certifier.

use fastrand::Rng;
use flowfront::{Infeasibility, Network, NodeRule, Outcome, Product, Solution, StopReason, front, solve};

use crate::cases::town;
use crate::common::awkward::for_seeds;
use crate::common::{ArcRow, OPEN, assert_close, network, optimum, outcome, settings};

/// With so many more arcs, between two nodes of their own, that the interior point master is chosen for two products.
fn padded<const K: usize>(nodes: usize, arcs: &[ArcRow<K>]) -> Network {
    let idle = vec![(nodes + 1, nodes + 2, 0.0, OPEN, [0.0; K]); 25_000];
    network(&vec![0.0; nodes + 2], &[arcs, &idle].concat())
}

/// A ring with chords. Its data are decimal, its costs are on very different scales, and not all of its demand fits.
fn congested(rng: &mut Rng, arcs: usize) -> Network {
    let (nodes, scales) = (arcs / 4, [0; 2].map(|_| [1e-4, 1e-2, 1e2][rng.usize(..3)]));
    let arc = |number: usize| {
        let (from, step) = if number < nodes { (number, 1) } else { (rng.usize(..nodes), rng.usize(1..nodes)) };
        let costs = scales.map(|scale| scale * f64::from(rng.u16(..500)));
        (from + 1, (from + step) % nodes + 1, 0.0, f64::from(rng.u8(5..120)) / 10.0, costs)
    };
    let arcs: Vec<_> = (0..arcs).map(arc).collect();
    let product = |name: &str| {
        let amount = |node: usize| (node, f64::from(rng.i8(..)) / 10.0);
        let amounts: Vec<_> = (0..nodes).map(amount).collect();
        let ends = amounts.into_iter().filter(|_| rng.bool());
        ends.fold(Product::new(name), |product, (node, amount)| product.supply(node, amount))
    };
    padded(nodes, &arcs).with_products(["x", "y", "z"].map(product)).unwrap()
}

#[test]
fn shipping_the_most_within_a_limit_that_leaves_no_interior_is_solved() {
    for_seeds(6, |rng| {
        let arcs = rng.usize(50..300);
        let network = congested(rng, arcs);
        let Solution { values: best, stages, .. } = optimum(&network, "imbalance = ship-most; order = a");
        assert!(stages.iter().any(|stage| stage.iterations > 0) && stages.iter().all(|stage| stage.pivots == 0));
        let limited = optimum(&network, &format!("imbalance = ship-most; order = b; limits.a = {}", best[0]));
        assert_close(&limited.values[..1], &best[..1], 1e-7);
        assert!(optimum(&network, "imbalance = ship-most").values[0] >= best[0] * (1.0 - 1e-7));
    });
}

#[test]
fn a_least_supply_that_no_product_can_use_is_infeasible() {
    // Each product's own supply covers all its demand, so a third node has no one to ship to. One arc is too narrow as well.
    let arcs =
        [(1, 2, 5.0), (2, 3, OPEN), (3, 4, OPEN), (4, 1, OPEN)].map(|(from, to, most)| (from, to, 0.0, most, [0.3]));
    let products = [("bulk", 0, 3, 700.0), ("rare", 3, 0, 2.0)]
        .map(|(name, from, to, amount)| Product::new(name).supply(from, amount).supply(to, -amount));
    let ring = padded(4, &arcs).with_node_rules([(2, NodeRule::new().supply(1.5, 8.0))]).unwrap();
    let ended = outcome(&ring.with_products(products).unwrap(), "");
    let Outcome::Infeasible(Infeasibility::Overload(overload)) = ended else { panic!("{ended:?}") };
    assert_eq!(overload.share, 0.0);
}

#[test]
fn a_least_supply_that_takes_all_of_a_demand_with_a_penalty_fits() {
    // The bulk's short routes make the first penalties far too low for the dear arc, so the demand seems not to fit.
    let arcs = [(1, 2, 0.0, OPEN, [40.0, 1.5]), (3, 2, 0.0, OPEN, [0.01, 0.2])];
    let mut optional = NodeRule::new();
    optional.shortage_penalty = vec![0.0, 2.5];
    let rare = Product::new("rare").rule(0, NodeRule::new().supply(1.0, 3.0)).supply(1, -1.0).rule(1, optional);
    let bulk = Product::new("bulk").supply(2, 90.0).supply(1, -90.0);
    let network = padded(3, &arcs).with_products([rare, bulk]).unwrap();
    assert_close(&optimum(&network, "order = a").values, &[40.9, 19.5], 1e-8);
    assert_eq!(front(&network, &settings("")).unwrap().optimal().unwrap().points().len(), 1);
}

#[test]
fn too_little_memory_is_never_taken_for_round_off() {
    let network = town(12, 90.0);
    let refused = solve(&network, &settings("run.memory_limit = 1MiB"));
    let Err(flowfront::Error::Memory { needed, .. }) = refused else { panic!("1 MiB is too little for any run") };
    let (best, mut solved) = (optimum(&network, "order = a").values[0], 0);
    for spare in (1..=10).map(|step| 100_000 * step) {
        match outcome(&network, &format!("order = a; run.memory_limit = {}", needed + spare)) {
            Outcome::Optimal(found) => {
                assert_close(&found.values[..1], &[best], 2e-8);
                solved += 1;
            }
            other => assert!(matches!(other, Outcome::Stopped { reason: StopReason::Memory, .. }), "{other:?}"),
        }
    }
    assert!((1..10).contains(&solved), "{solved}");
}

#[test]
#[expect(clippy::approx_constant, reason = "6.28 is a cost")]
fn round_off_in_an_objective_that_is_held_at_zero_is_no_range_of_the_front() {
    let arcs = [
        (3, 2, 37037.01, [7.57, 0.0, 8.13, 1.92]),
        (3, 2, 74074.02, [7.47, 1.9, 5.8, 7.26]),
        (3, 2, 86419.69, [0.0, 2.16, 2.01, 0.65]),
        (1, 3, 74074.02, [7.41, 0.0, 2.1, 2.63]),
        (2, 3, OPEN, [0.0, 7.17, 6.28, 5.84]),
        (3, 2, 98765.36, [1.12, 1.13, 0.74, 8.4]),
        (1, 2, 24691.34, [0.72, 5.02, 0.29, 3.96]),
        (1, 2, 37037.01, [7.62, 7.56, 6.02, 0.0]),
        (3, 2, 74074.02, [7.79, 6.34, 6.57, 8.98]),
        (3, 1, OPEN, [3.55, 2.29, 0.0, 0.29]),
        (1, 3, OPEN, [2.54, 4.35, 6.56, 0.17]),
        (1, 3, OPEN, [3.66, 8.09, 5.0, 0.23]),
    ];
    let products = [
        Product::new("x").supply(0, 37037.01).supply(1, -12345.67).supply(2, 12345.67),
        Product::new("y").supply(1, -49382.68).supply(2, 49382.68),
    ];
    let network = network(&[0.0; 3], &arcs.map(|(from, to, most, costs)| (from, to, 0.0, most, costs)));
    let limits = "limits = { a = 0, b = 133333.236, c = 124073.9835, d = 40123.4275 }";
    let settings = settings(&format!("imbalance = keep-surplus; ipm.gap = 1e-5; {limits}"));
    let front = flowfront::front(&network.with_products(products).unwrap(), &settings).unwrap().optimal().unwrap();
    assert!(front.points().len() == 1 && front.error_bound().unwrap() < 1e-4, "{:?}", front.error_bound());
}
