//! What infeasible and unbounded networks say.

use crate::common::{OPEN, network, optimum, outcome};

#[test]
fn a_bottleneck_is_named_with_both_amounts() {
    let arcs = [(1, 2, 0.0, 20.0, [1.0]), (1, 3, 0.0, 20.0, [2.0]), (2, 4, 0.0, 4.0, [1.0]), (3, 4, 0.0, 3.0, [1.0])];
    let message = outcome(&network(&[10.0, 0.0, 0.0, -10.0], &arcs), "").message().unwrap();
    assert_eq!(
        message,
        "nodes 1, 2, 3 must ship 10, but the arcs leaving them carry 7, which is 3 too little: 2 -> 4, 3 -> 4"
    );
}

#[test]
fn each_part_must_balance_on_its_own() {
    let parts = network(&[5.0, -3.0, 3.0, -5.0], &[(1, 2, 0.0, OPEN, [1.0]), (3, 4, 0.0, OPEN, [1.0])]);
    let message = outcome(&parts, "").message().unwrap();
    assert_eq!(
        message,
        "nodes 1, 2, with no open arc to any other node, have supply 5 but demand 3, so 2 has nowhere to go"
    );
}

#[test]
fn a_lower_bound_into_a_dead_end_is_named() {
    let message = outcome(&network(&[0.0, 0.0], &[(1, 2, 2.0, 5.0, [1.0])]), "").message().unwrap();
    assert_eq!(message, "the arcs' bounds force 2 more into node 2 than can be balanced");
}

#[test]
fn one_unit_short_in_a_trillion_is_infeasible() {
    let tight = |capacity| network(&[1e12, -1e12], &[(1, 2, 0.0, capacity, [1.0])]);
    assert_eq!(
        (outcome(&tight(1e12 - 1.0), "").status(), outcome(&tight(1e12), "").status()),
        ("infeasible", "optimal")
    );
}

#[test]
fn a_small_part_is_judged_on_its_own_scale() {
    let arcs = [(1, 2, 0.0, OPEN, [1.0]), (3, 4, 0.0, 0.001, [1.0])];
    assert_eq!(outcome(&network(&[1e9, -1e9, 0.002, -0.002], &arcs), "").status(), "infeasible");
}

#[test]
fn an_open_cycle_that_pays_is_listed_in_order() {
    let cycle = network(
        &[0.0; 3],
        &[(1, 2, 0.0, OPEN, [1.0, 1.0]), (2, 3, 0.0, OPEN, [1.0, -4.0]), (3, 1, 0.0, OPEN, [1.0, 1.0])],
    );
    let falls = outcome(&cycle, "");
    crate::proof::assert_evidence(&cycle, &falls);
    assert!(falls.message().unwrap().starts_with("b falls by 2 for each unit sent around the cycle "));
    assert!(outcome(&cycle, "maximize = a").message().unwrap().starts_with("a rises by 3 "));
}

#[test]
fn costs_that_cancel_in_decimal_make_no_unbounded_cycle() {
    let arcs = [(1, 2, 0.0, OPEN, [0.3]), (2, 3, 0.0, OPEN, [-0.1]), (3, 1, 0.0, OPEN, [-0.2])];
    assert_eq!(optimum(&network(&[1.0, -1.0, 0.0], &arcs), "").values, [0.3]);
}

#[test]
fn infeasibility_comes_before_unboundedness() {
    let both = network(&[1.0, -1.0], &[(1, 1, 0.0, OPEN, [-1.0])]);
    assert_eq!(outcome(&both, "").status(), "infeasible");
}

#[test]
fn a_long_path_needs_no_deep_stack() {
    let nodes = 100_000;
    let arcs: Vec<_> =
        (1..=nodes).map(|node| (node, node % nodes + 1, 0.0, OPEN, [if node == 1 { -1e6 } else { 1.0 }])).collect();
    let flowfront::Outcome::Unbounded(cycle) = outcome(&network(&vec![0.0; nodes], &arcs), "") else {
        panic!("bounded")
    };
    assert_eq!(cycle.arcs.len(), nodes);
}
