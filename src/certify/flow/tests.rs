//! Points that must not pass, each beside one that must.

use super::*;
use crate::data::network::Network;
use crate::data::settings::Preferences;
use crate::math::lp::{Row, TieDuals};

/// One unit from a to b, by arcs that cost (1, 5), (1, 2) and (3, 0), with a free arc back.
fn verdict(program: &Program, point: Point) -> Result<(), Rejection> {
    let mut builder = Network::builder(["cost", "co2"]);
    builder.node("a", 1.0).node("b", -1.0);
    for (from, to, costs) in
        [("a", "b", [1.0, 5.0]), ("a", "b", [1.0, 2.0]), ("a", "b", [3.0, 0.0]), ("b", "a", [0.0; 2])]
    {
        builder.arc(from, to, 0.0, f64::INFINITY, &costs);
    }
    let network = builder.build().unwrap();
    let model = Model::new(&network, &Preferences::default()).unwrap();
    certify(&model, program.clone(), point, Tolerances { gap: 1e-8, feasibility: 1e-9 }, &[1.0, 2.0]).map(drop)
}

fn cheapest() -> Program {
    Program::weighted_sum(vec![1.0, 0.0], 1e-3)
}

fn vertex(flow: [f64; 4], potential: [f64; 2]) -> Point {
    Point { flow: flow.into(), potential: potential.into(), is_vertex: true, ..Point::default() }
}

#[test]
fn huge_potentials_do_not_prove_a_poor_flow() {
    assert_eq!(verdict(&cheapest(), vertex([1.0, 0.0, 0.0, 0.0], [1.0, 0.0])), Ok(()));
    assert_eq!(verdict(&cheapest(), vertex([0.0, 0.0, 1.0, 0.0], [1e20, 1e20])), Err(Rejection::Gap));
}

#[test]
fn a_huge_circulation_does_not_excuse_lost_supply() {
    assert_eq!(verdict(&cheapest(), vertex([1e12, 0.0, 0.0, 1e12], [0.0; 2])), Err(Rejection::NotAFlow));
}

#[test]
fn a_flow_with_no_gap_fails_if_it_breaks_a_row_of_its_program() {
    let limited = Program { rows: vec![Row { objective: 1, scale: 1.0, bound: 3.0, minimax: false }], ..cheapest() };
    let point = |flow| Point { multiplier: vec![0.0], ..vertex(flow, [1.0, 0.0]) };
    assert_eq!(verdict(&limited, point([0.0, 1.0, 0.0, 0.0])), Ok(()));
    assert_eq!(verdict(&limited, point([1.0, 0.0, 0.0, 0.0])), Err(Rejection::BrokenLimit));
}

#[test]
fn the_second_stage_of_an_order_needs_a_proof_of_its_own() {
    let order = Program { ties: vec![1], ..cheapest() };
    let point = |flow, drop: f64| Point {
        tie_duals: vec![TieDuals { potential: vec![drop, 0.0], multiplier: Vec::new() }],
        ..vertex(flow, [1.0, 0.0])
    };
    // The third arc is cleaner still, but it is not among the cheapest.
    assert_eq!(verdict(&order, point([0.0, 1.0, 0.0, 0.0], 2.0)), Ok(()));
    for drop in [2.0, 5.0] {
        assert_eq!(verdict(&order, point([1.0, 0.0, 0.0, 0.0], drop)), Err(Rejection::Ties));
    }
    assert_eq!(verdict(&order, vertex([0.0, 1.0, 0.0, 0.0], [1.0, 0.0])), Err(Rejection::Ties));
}

#[test]
fn a_tie_may_not_lean_on_a_limit_that_need_not_bind() {
    let rows = vec![Row { objective: 1, scale: 1.0, bound: 5.0, minimax: false }];
    let tie_duals = vec![TieDuals { potential: vec![0.0; 2], multiplier: vec![-1.0] }];
    let point = Point { multiplier: vec![0.0], tie_duals, ..vertex([1.0, 0.0, 0.0, 0.0], [1.0, 0.0]) };
    assert_eq!(verdict(&Program { rows, ties: vec![1], ..cheapest() }, point), Err(Rejection::Ties));
}

#[test]
fn a_point_is_a_vertex_only_if_its_flow_shows_it() {
    // The second objective weighs too little for the gap to show that the first arc is dominated.
    let program = Program::weighted_sum(vec![1.0, 1e-10], 1e-3);
    assert_eq!(verdict(&program, vertex([0.0, 1.0, 0.0, 0.0], [1.0 + 2e-10, 0.0])), Ok(()));
    for flow in [[0.01, 0.99, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0]] {
        assert_eq!(verdict(&program, vertex(flow, [1.0 + 2e-10, 0.0])), Err(Rejection::Ties));
    }
}
