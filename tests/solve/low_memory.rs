//! The methods that save memory: the same answers, from less of it.

use flowfront::generate::{self, Family};
use flowfront::{Error, Network, NodeRule};

use crate::common::{assert_close, optimum, settings};

const LEAN: &str = "ipm.correctors = 0; newton.preconditioner = two-level; newton.preconditioner_fallback = false; \
                    newton.direct_fallback = false";

/// The memory that a solve is said to need, when it is given `limit`.
fn needed(network: &Network, changes: &str, limit: u64) -> u64 {
    let mut settings = settings(&format!("{changes}; run.memory_limit = {limit}"));
    settings.sifting.enabled = Some(false);
    match flowfront::solve(network, &settings) {
        Err(Error::Memory { needed, .. }) => needed,
        other => panic!("{limit} bytes are enough: {other:?}"),
    }
}

fn bounds(network: &Network) -> (Vec<f64>, Vec<f64>) {
    (0..network.arc_count()).map(|arc| network.bounds(arc)).unzip()
}

/// The same network with its nodes numbered at random.
fn shuffled(network: &Network) -> Network {
    let (mut number, arcs) = (Vec::from_iter(0..network.node_count() as u32), 0..network.arc_count());
    fastrand::Rng::with_seed(1).shuffle(&mut number);
    let mut supply = vec![0.0; number.len()];
    number.iter().enumerate().for_each(|(node, &own)| supply[own as usize] = network.supply(node));
    let (tail, head) =
        arcs.clone().map(|arc| network.ends(arc)).map(|(tail, head)| (number[tail], number[head])).unzip();
    let costs = arcs.flat_map(|arc| [0, 1].map(|k| network.cost(arc, k))).collect();
    let (lower, upper) = bounds(network);
    Network::from_arrays(network.objectives(), supply, tail, head, costs).unwrap().with_bounds(lower, upper).unwrap()
}

#[test]
fn every_family_has_the_same_optimum() {
    for &family in Family::ALL {
        let network = generate::family(family, 3000, 2, 1).unwrap();
        assert_close(&[optimum(&network, LEAN).scalarized], &[optimum(&network, "").scalarized], 1e-7);
    }
}

#[test]
fn so_has_a_network_that_presolve_changes() {
    let grid = generate::family(Family::Grid, 3000, 2, 1).unwrap();
    let with_bounds = |change: &dyn Fn(&mut f64, &mut f64)| {
        let (mut lower, mut upper) = bounds(&grid);
        lower.iter_mut().zip(&mut upper).skip(500).step_by(701).for_each(|(lower, upper)| change(lower, upper));
        grid.clone().with_bounds(lower, upper).unwrap()
    };
    let changed = [
        (shuffled(&grid), ""),
        (grid.clone(), "maximize = cost2"),
        (with_bounds(&|_, upper| *upper = 0.0), ""),
        (with_bounds(&|lower, _| *lower = 0.5), ""),
        (with_bounds(&|lower, _| *lower = -1e9), "maximize = cost1"),
        (with_bounds(&|_, upper| *upper += 0.5), "whole = true; order = cost1"),
        (grid.clone().with_node_rules([(40, NodeRule::new().costs(vec![0.1, 1e6]))]).unwrap(), ""),
    ];
    for (network, changes) in changed {
        let [lean, usual] = [LEAN, ""].map(|own| optimum(&network, &format!("{own}; {changes}")).scalarized);
        assert_close(&[lean], &[usual], 1e-7);
    }
}

#[test]
fn a_coarse_level_saves_most_iterations_on_a_planar_network_however_it_is_numbered() {
    let network = generate::family(Family::Corridor, 12_000, 2, 1).unwrap();
    let work = |network: &Network, preconditioner: &str| {
        let changes = format!("{LEAN}; reference = 0,0; normalize = none; newton.preconditioner = {preconditioner}");
        optimum(network, &changes).pcg_iterations
    };
    let of_tree = work(&network, "tree-diagonal");
    for of_levels in [work(&network, "two-level"), work(&shuffled(&network), "two-level")] {
        assert!(2 * of_levels < of_tree, "{of_levels} and {of_tree}");
    }
}

#[test]
fn a_copy_of_the_arcs_counts_against_the_limit_only_where_presolve_makes_one() {
    let network = generate::family(Family::Random, 4000, 2, 1).unwrap();
    let shared = needed(&network, LEAN, 1);
    assert!(shared + 18 * 4000 <= needed(&network, "", 1));
    optimum(&network, &format!("{LEAN}; run.memory_limit = {shared}"));

    let (lower, mut upper) = bounds(&network);
    upper[0] = 0.0;
    let closed = network.with_bounds(lower, upper).unwrap();
    let copied = needed(&closed, LEAN, shared);
    assert!(copied >= shared + 8 * 3999, "{copied} and {shared}");
    optimum(&closed, &format!("{LEAN}; run.memory_limit = {copied}"));
}
