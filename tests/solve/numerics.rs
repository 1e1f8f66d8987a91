//! Data whose size or round-off could spoil an answer.

use flowfront::generate::{self, Family};

use crate::common::{OPEN, assert_close, network, optimum};
use crate::proof::assert_proved;

#[test]
fn a_tie_is_broken_by_an_objective_thirteen_orders_smaller() {
    let arcs = [(1, 2, 0.0, OPEN, [1e9, 9e-4]), (1, 2, 0.0, 2e6, [1e9, 1e-4]), (1, 2, 0.0, 1e15, [4e9, 0.0])];
    let ties = network(&[3e6, -3e6], &arcs);
    for preference in ["reference = 0,0", "reference = 1e17,1e4", "method = weighted-sum", "weights = 1,0", "order = a"]
    {
        let solution = optimum(&ties, &format!("normalize = none; vertex = false; {preference}"));
        assert_close(&solution.values, &[3e15, 1100.0], 1e-9);
    }
}

#[test]
fn supplies_may_balance_only_to_round_off() {
    let third = 0.333_333_333_333;
    let arcs = [2, 3, 4].map(|from| (from, 1, 0.0, OPEN, [3.0, 6.0]));
    assert_close(&optimum(&network(&[-1.0, third, third, third], &arcs), "").values, &[3.0, 6.0], 1e-11);
}

#[test]
fn a_lower_bound_that_stands_for_none_loses_no_digits() {
    let arcs = [(2, 1, -1e15, 1e15, [-1.0, -3.0]), (1, 2, 0.0, 0.1, [0.5, 1.0])];
    for vertex in [true, false] {
        let solution = optimum(&network(&[0.3, -0.3], &arcs), &format!("vertex = {vertex}"));
        assert_close(&solution.flows, &[-0.2, 0.1], 1e-7);
    }
}

#[test]
fn a_huge_capacity_binds_when_a_cycle_pays() {
    let arcs = [(1, 2, 0.0, 1e15, [-2.0]), (2, 1, 0.0, OPEN, [1.0])];
    assert_eq!(optimum(&network(&[1.0, -1.0], &arcs), "").flows, [1e15, 1e15 - 1.0]);
}

#[test]
fn a_range_of_round_off_counts_as_zero() {
    let arcs = [(1, 2, 0.0, OPEN, [0.1, 0.3]), (2, 3, 0.0, OPEN, [0.2, 0.0]), (1, 3, 0.0, OPEN, [0.3, 0.1 + 0.2])];
    let solution = optimum(&network(&[7.0, 0.0, -7.0], &arcs), "vertex = false");
    assert_eq!(solution.payoff.unwrap().ranges, [0.0, 0.0]);
    assert_close(&solution.values, &[2.1, 2.1], 1e-9);
}

#[test]
fn an_ideal_value_of_round_off_is_no_scale() {
    // The third objective is 0.1 + 0.2 − 0.3 whatever the flow.
    let forced = [(0.1, 1.0), (0.2, 1.0), (0.3, -1.0)].map(|(flow, cost)| (1, 1, flow, flow, [0.0, 0.0, cost]));
    let routes = [(1, 2, 0.0, OPEN, [1.0, 3.0, 0.0]), (1, 2, 0.0, OPEN, [3.0, 1.0, 0.0])];
    let network = network(&[2.0, -2.0], &[&forced[..], &routes[..]].concat());
    let solution = optimum(&network, "");
    assert_eq!(solution.scales, [4.0, 4.0, 1.0]);
    assert_close(&solution.values, &[4.0, 4.0, 0.0], 1e-9);
    assert_proved(&network, &solution);
}

#[test]
fn networks_with_nothing_to_decide_solve() {
    assert_eq!(optimum(&network::<2>(&[0.0], &[]), "").values, [0.0, 0.0]);
    let forced = network(&[2.0, -2.0], &[(1, 2, 0.0, 2.0, [3.0, 4.0])]);
    let solution = optimum(&forced, "");
    assert_proved(&forced, &solution);
    assert_eq!((solution.values, solution.scalarized), (vec![6.0, 8.0], 0.0));
}

#[test]
fn the_interior_point_and_its_vertex_agree_on_every_family() {
    for &family in Family::ALL {
        let network = generate::family(family, 3_000, 3, 1).unwrap();
        let [interior, vertex] =
            [false, true].map(|vertex| optimum(&network, &format!("vertex = {vertex}; run.threads = 2")));
        assert!(!interior.vertex && vertex.vertex, "{family:?} needed the simplex method");
        assert_close(&[interior.scalarized], &[vertex.scalarized], 1e-7);
        assert_proved(&network, &interior);
        assert_proved(&network, &vertex);
        let between = |&(arc, &flow): &(usize, &f64)| flow > network.bounds(arc).0 && flow < network.bounds(arc).1;
        assert!(vertex.flows.iter().enumerate().filter(between).count() < network.node_count() + 2);
    }
}
