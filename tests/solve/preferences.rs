//! Each way to state a preference, on networks small enough to solve by hand.

use flowfront::{Control, Error, Outcome};

use crate::common::{OPEN, assert_close, network, optimum, outcome, settings, three_routes};

#[test]
fn the_default_balances_the_shares_of_each_range() {
    let solution = optimum(&three_routes(), "");
    assert_eq!((&solution.reference[..], &solution.scales[..]), (&[10.0, 10.0][..], &[30.0, 40.0][..]));
    assert_close(&solution.values, &[20.0, 70.0 / 3.0], 1e-9);
    assert_close(&[solution.trade_offs[0][1].unwrap()], &[0.75], 1e-9);
}

#[test]
fn weights_and_references_go_by_position_or_name() {
    let by_position = optimum(&three_routes(), "weights = 1,3; reference = 10,12");
    let by_name = optimum(&three_routes(), "weights = B=0.75,a=0.25; reference = b=12");
    assert_eq!((by_name.weights, by_name.reference), (vec![0.25, 0.75], vec![10.0, 12.0]));
    assert_eq!(by_name.values, by_position.values);
}

#[test]
fn a_reference_that_can_be_beaten_is_beaten() {
    let solution = optimum(&three_routes(), "reference = 28,36; normalize = none");
    assert_close(&solution.values, &[18.0, 26.0], 1e-9);
    assert_close(&[solution.scalarized], &[-5.2], 1e-9);
    assert!(solution.payoff.is_none());
}

#[test]
fn a_weighted_sum_and_an_order_give_corners() {
    assert_eq!(optimum(&three_routes(), "method = weighted-sum; normalize = none").flows, [0.0, 8.0, 2.0]);
    assert_eq!(optimum(&three_routes(), "order = b").values, [40.0, 10.0]);
    assert_eq!(optimum(&three_routes(), "method = lexicographic").values, [10.0, 50.0]);
}

#[test]
fn a_limit_has_its_shadow_price() {
    let solution = optimum(&three_routes(), "order = a; limits = b=22,a=99");
    assert_close(&solution.values, &[21.0, 22.0], 1e-12);
    assert_eq!(solution.limits.iter().map(|limit| limit.binding).collect::<Vec<_>>(), [false, true]);
    assert_close(&[solution.limits[0].shadow_price, solution.limits[1].shadow_price], &[0.0, 0.75], 1e-12);
    // One more unit on the middle route, and the same b, saves 1.25 of a.
    assert_eq!((solution.bottlenecks.len(), solution.bottlenecks[0].arc), (1, 1));
    assert_close(&[solution.bottlenecks[0].shadow_price], &[1.25], 1e-12);
}

#[test]
fn a_limit_out_of_reach_gives_the_best_value() {
    let message = |limits| outcome(&three_routes(), limits).message().unwrap();
    assert_eq!(message("limits = b=9"), "b must be at most 9, but the best reachable is 10");
    assert_eq!(
        message("limits = a=18,b=20"),
        "b must be at most 20, but the best reachable within the limits on a is 26"
    );
    assert_eq!(message("maximize = a; limits = a=41"), "a must be at least 41, but the best reachable is 40");
}

#[test]
fn a_maximized_objective_keeps_its_sign() {
    let solution = optimum(&three_routes(), "maximize = a,b");
    assert_eq!((solution.reference, solution.payoff.unwrap().nadir), (vec![40.0, 50.0], vec![10.0, 10.0]));
    assert_close(&solution.values, &[25.0, 30.0], 1e-9);
}

#[test]
fn one_objective_is_plain_minimum_cost_flow() {
    let solution = optimum(&network(&[5.0, -5.0], &[(1, 2, 0.0, 3.0, [2.0]), (1, 2, 0.0, OPEN, [7.0])]), "");
    assert_eq!((solution.flows, solution.values, solution.prices), (vec![3.0, 2.0], vec![20.0], vec![1.0]));
    assert_eq!(solution.potentials[0] - solution.potentials[1], 7.0);
    assert_eq!(solution.bottlenecks[0].shadow_price, 5.0);
}

#[test]
fn a_batch_gives_what_single_solves_give() {
    let (network, listed) = (three_routes(), settings("weight_list = [[1, 0], { a = 1, b = 1 }, [1, 9]]"));
    let batch = flowfront::solve_batch(&network, &listed, &Control::new()).unwrap();
    let values: Vec<_> = batch.map(|outcome| outcome.unwrap().optimal().unwrap().values).collect();
    assert_eq!(values, ["1,0", "1,1", "1,9"].map(|weights| optimum(&network, &format!("weights = {weights}")).values));
    assert!(flowfront::solve(&network, &listed).unwrap_err().to_string().starts_with("preferences.weight_list"));
}

#[test]
fn a_batch_ends_at_an_infeasible_network() {
    let (network, listed) = (network::<2>(&[1.0], &[]), settings("reference_list = [[1, 1], [2, 2]]"));
    let outcomes: Vec<_> = flowfront::solve_batch(&network, &listed, &Control::new()).unwrap().collect();
    assert!(matches!(outcomes[..], [Ok(Outcome::Infeasible(_))]));
}

#[test]
fn surplus_stays_and_unmet_demand_is_reported_where_it_is() {
    let arcs = [(1, 3, 0.0, OPEN, [1.0]), (2, 3, 0.0, OPEN, [2.0]), (2, 4, 0.0, 1.0, [9.0])];
    let listed = |list: &[flowfront::NodeAmount]| {
        list.iter().map(|left| format!("{}: {}", left.node, left.amount)).collect::<Vec<_>>()
    };
    let surplus = optimum(&network(&[4.0, 9.0, -6.0, -1.0], &arcs), "imbalance = keep-surplus");
    assert_eq!((listed(&surplus.unshipped), surplus.flows), (vec!["2: 6".into()], vec![4.0, 2.0, 1.0]));

    let short = network(&[4.0, 9.0, -6.0, -3.0], &arcs);
    let message = outcome(&short, "imbalance = keep-surplus").message().unwrap();
    assert_eq!(message, "node 4 must receive 3, but the arcs entering it carry 1, which is 2 too little: 2 -> 4");
    let most = optimum(&short, "imbalance = ship-most");
    assert_eq!([listed(&most.unshipped), listed(&most.unmet)], [["2: 6"], ["4: 2"]]);
}

#[test]
fn preferences_that_do_not_fit_the_network_name_their_key() {
    for (change, expected) in [
        ("weights = 1,2,3", "preferences.weights"),
        ("reference = 1", "preferences.reference"),
        ("order = a,a", "preferences.order"),
        ("maximize = profit", "preferences.maximize"),
        ("limits = co2=4", "preferences.limits"),
        ("order = a; method = weighted-sum", "preferences.order"),
    ] {
        let error = flowfront::solve(&three_routes(), &settings(change)).unwrap_err();
        assert!(matches!(&error, Error::Setting { key, .. } if key == expected), "{change}: {error}");
    }
}
