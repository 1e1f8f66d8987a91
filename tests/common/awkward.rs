//! Seeded networks with ties, self-loops, parallel and closed arcs, negative costs and bounds,
//! several parts and unused nodes.

use fastrand::Rng;
use flowfront::Network;

use super::{OPEN, objective_names};

/// Most are feasible and bounded; about one in five is not.
pub fn network(rng: &mut Rng, objectives: usize) -> Network {
    let most_nodes = if rng.u8(..4) == 0 { 25 } else { 8 };
    let nodes = rng.usize(1..=most_nodes);
    let flow_unit = [1.0, 1.0, 0.1, 1.0 / 3.0][rng.usize(..4)];
    let (largest_cost, cost_unit) = [(2, 1.0), (9, 1.0), (999, 0.01)][rng.usize(..3)];
    let (negative_costs, lower_bounds) = (rng.u8(..3) == 0, rng.u8(..3) == 0);
    // Objectives may copy the first one, or be all zero.
    let kinds: Vec<u8> = (0..objectives).map(|_| rng.u8(..12)).collect();

    let mut builder = Network::builder(objective_names(objectives));
    let mut supply = vec![0.0; nodes];
    for _ in 0..rng.usize(..=4 * nodes) {
        let (from, to) = (rng.usize(..nodes), rng.usize(..nodes));
        let lower = if lower_bounds && rng.u8(..3) == 0 { rng.i32(-3..4) } else { 0 };
        let width = rng.i32(0..8);
        let flow = lower + [0, 0, width, rng.i32(0..=width)][rng.usize(..4)];
        let open = rng.u8(..3) == 0;
        let least_cost = if negative_costs && (!open || rng.u8(..4) == 0) { -largest_cost } else { 0 };
        let mut costs: Vec<f64> =
            kinds.iter().map(|_| f64::from(rng.i32(least_cost..=largest_cost)) * cost_unit).collect();
        for (objective, kind) in kinds.iter().enumerate() {
            costs[objective] = [0.0, costs[0]].get(usize::from(*kind)).copied().unwrap_or(costs[objective]);
        }
        let upper = if open { OPEN } else { f64::from(lower + width) * flow_unit };
        builder.arc(&format!("n{from}"), &format!("n{to}"), f64::from(lower) * flow_unit, upper, &costs);
        supply[from] += f64::from(flow);
        supply[to] -= f64::from(flow);
    }
    if rng.u8(..4) == 0 {
        supply[rng.usize(..nodes)] += 3.0;
        supply[rng.usize(..nodes)] -= if rng.u8(..4) == 0 { 2.0 } else { 3.0 };
    }
    for (node, supply) in supply.iter().enumerate() {
        builder.node(&format!("n{node}"), supply * flow_unit);
    }
    builder.build().unwrap()
}

/// `network` with each supply and each `(objective, cost)` changed.
pub fn changed(network: &Network, supply: impl Fn(f64) -> f64, mut cost: impl FnMut(usize, f64) -> f64) -> Network {
    let mut builder = Network::builder(network.objectives());
    for node in 0..network.node_count() {
        builder.node(&network.node_name(node), supply(network.supply(node)));
    }
    for arc in 0..network.arc_count() {
        let ((from, to), (lower, upper)) = (network.ends(arc), network.bounds(arc));
        let costs: Vec<f64> = (0..network.objectives().len()).map(|k| cost(k, network.cost(arc, k))).collect();
        builder.arc(&network.node_name(from), &network.node_name(to), lower, upper, &costs);
    }
    builder.build().unwrap()
}

/// Runs `check` on `count` seeds, or on that many times FLOWFRONT_CASES, and names a seed that fails.
pub fn for_seeds(count: u64, check: impl Fn(&mut Rng)) {
    let times = std::env::var("FLOWFRONT_CASES").map_or(1, |times| times.parse().unwrap());
    // With RUST_LOG=info each seed is followed by its solver's log.
    let _ = env_logger::builder().is_test(true).try_init();
    let fails = |&seed: &u64| {
        log::info!("seed {seed}");
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&mut Rng::with_seed(seed)))).is_err()
    };
    let failed: Vec<u64> = (0..count * times).filter(fails).take(3).collect();
    assert!(failed.is_empty(), "failed on seeds {failed:?}");
}
