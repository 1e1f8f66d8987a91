//! Node rules in results, evidence, fronts and checks of a plan.

use flowfront::{Dominance, Infeasibility, Network, NodeRule, Outcome, node_flows, report, verify};

use crate::common::*;

/// Fifty units from a farm to a shop, by a cheap depot or a clean one.
fn depots(near: f64, far: f64) -> Network {
    let mut builder = Network::builder(["cost", "co2"]);
    builder.rule("Farm", NodeRule::new().supply(0.0, 80.0));
    builder.rule("Near", NodeRule::new().capacity(near).costs([1.0, 2.0]));
    builder.rule("Far", NodeRule::new().capacity(far).costs([1.0, 0.0])).node("Shop", -50.0);
    for (from, to, cost) in [("Farm", "Near", 1.0), ("Near", "Shop", 1.0), ("Farm", "Far", 3.0), ("Far", "Shop", 2.0)] {
        builder.arc(from, to, 0.0, OPEN, &[cost, 1.0]);
    }
    builder.build().unwrap()
}

#[test]
fn results_speak_of_the_users_nodes_and_arcs() {
    let network = depots(25.0, OPEN);
    let solution = optimum(&network, "order = cost");
    assert_eq!((solution.values[0], solution.flows.len(), solution.potentials.len()), (225.0, 4, 4));
    let column = |of: fn(&flowfront::NodeFlow) -> f64| solution.nodes.iter().map(of).collect::<Vec<_>>();
    assert_eq!(column(|node| node.shipment), [50.0, 0.0, 0.0, 0.0]);
    assert_eq!(column(|node| node.throughput), [50.0, 25.0, 25.0, 50.0]);
    let saving = solution.values[0] - optimum(&depots(26.0, OPEN), "order = cost").values[0];
    assert_close(&column(|node| node.shadow_price), &[0.0, saving * solution.prices[0], 0.0, 0.0], 1e-9);
    assert_close(&[solution.nodes[3].marginal_cost.unwrap()], &[6.0 * solution.prices[0]], 1e-9);
    assert_close(&[0, 1, 2, 3].map(|arc| solution.reduced_cost(&network, arc)), &[0.0; 4], 1e-9);
    assert!(solution.bottlenecks.is_empty());
}

#[test]
fn a_cut_names_the_depots_that_are_too_small() {
    let outcome = outcome(&depots(25.0, 20.0), "");
    let Outcome::Infeasible(Infeasibility::Cut(cut)) = &outcome else { panic!("{outcome:?}") };
    assert_eq!(
        (cut.full_nodes.join(" "), cut.required, cut.capacity, cut.arcs.len()),
        ("Near Far".into(), 50.0, 45.0, 0)
    );
    assert!(outcome.message().unwrap().contains("Near, Far"));
}

#[test]
fn a_profit_without_limits_is_a_path() {
    let mut builder = Network::builder(["cost"]);
    builder
        .rule("Mine", NodeRule::new().supply(0.0, OPEN).costs([1.0]))
        .rule("Town", NodeRule::new().demand(0.0, OPEN));
    builder.arc("Mine", "Town", 0.0, OPEN, &[-3.0]);
    let Outcome::Unbounded(path) = outcome(&builder.build().unwrap(), "") else { panic!("it is bounded") };
    assert_eq!((path.nodes.join(" "), path.arcs, path.cost, path.is_path), ("Mine Town".into(), vec![0], -2.0, true));
}

#[test]
fn a_front_has_the_node_costs_and_the_users_flows() {
    let network = depots(25.0, OPEN);
    let front = flowfront::front(&network, &settings("")).unwrap().optimal().unwrap();
    assert_eq!(front.points(), [[225.0, 150.0], [300.0, 100.0]]);
    let halfway = front.flow_between(0, 1, 0.5).unwrap();
    assert_eq!((halfway.len(), node_flows(&network, &halfway)[1].throughput), (4, 12.5));
}

#[test]
fn whole_flows_keep_to_the_rules_and_pay_their_costs() {
    let (network, whole) = (depots(25.5, OPEN), settings("whole = true"));
    let front = flowfront::front(&network, &whole).unwrap().optimal().unwrap();
    let moved = (0..=25).map(f64::from);
    assert_eq!(front.points(), moved.clone().map(|far| [225.0 + 3.0 * far, 150.0 - 2.0 * far]).collect::<Vec<_>>());
    for (point, far) in moved.enumerate() {
        assert_eq!(front.flow(point).unwrap(), [25.0 - far, 25.0 - far, 25.0 + far, 25.0 + far]);
    }
    assert_eq!(optimum(&network, "whole = true; order = cost; limits.co2 = 141").values, [240.0, 140.0]);
}

#[test]
fn a_plan_is_checked_against_the_rules() {
    let check = |network: &Network, near: f64, far: f64| {
        verify(network, &[near, near, far, far], &settings(""), &flowfront::Control::new()).unwrap()
    };
    let network = depots(25.0, OPEN);
    assert!(matches!(check(&network, 10.0, 40.0).dominance, Dominance::Nondominated));
    let overfull = check(&network, 30.0, 20.0);
    assert_eq!(
        (overfull.feasible, overfull.over_capacity[0].node.as_str(), overfull.over_capacity[0].amount),
        (false, "Near", 5.0)
    );
    assert_eq!(check(&network, 10.0, 30.0).unbalanced[0].node, "Shop");
    let by_cost = check(&network.select_objectives(["cost"]).unwrap(), 10.0, 40.0);
    let Dominance::Dominated { better, .. } = by_cost.dominance else { panic!("it is the cheapest") };
    assert_close(&better.flows, &[25.0; 4], 1e-9);
}

#[test]
fn shipping_the_most_shows_no_priority_as_a_cost() {
    let network =
        network(&[10.0, 0.0, -10.0], &[(1, 2, 0.0, 4.0, [1.0]), (1, 2, 0.0, OPEN, [3.0]), (2, 3, 0.0, 7.0, [1.0])]);
    let outcome = outcome(&network, "imbalance = ship-most");
    let solution = outcome.result().unwrap();
    let prices: Vec<_> =
        solution.bottlenecks.iter().map(|arc| (arc.arc, arc.shadow_price / solution.prices[0])).collect();
    assert_eq!((prices, &solution.blocking_arcs), (vec![(0, 2.0)], &vec![2]));
    assert!(report::solution_text(&network, &outcome).contains("keep more from being shipped"));
}

#[test]
fn reversed_signs_are_recognized() {
    let fits = |supplies: &[f64]| match outcome(&network(supplies, &[(1, 2, 0.0, 6.0, [1.0])]), "") {
        Outcome::Infeasible(Infeasibility::Cut(cut) | Infeasibility::Unbalanced(cut)) => cut.fits_reversed,
        other => panic!("{other:?}"),
    };
    assert_eq!([fits(&[-5.0, 5.0]), fits(&[-7.0, 7.0]), fits(&[7.0, -7.0])], [true, false, false]);
}
