//! The least that must pass a node.

use flowfront::{Control, Infeasibility, Network, NodeRule, Outcome, Product, ProductFlows, verify, verify_products};

use crate::common::*;

/// A direct lane at 5, and a way through a hub at 6.
fn lanes(supply: f64) -> Network {
    network(&[supply, 0.0, -supply], &[(1, 2, 0.0, OPEN, [3.0]), (2, 3, 0.0, OPEN, [3.0]), (1, 3, 0.0, OPEN, [5.0])])
}

fn with_least(network: Network, least: f64) -> Network {
    network.with_node_rules([(1, NodeRule::new().min_throughput(least))]).unwrap()
}

fn product(name: &str, amount: f64) -> Product {
    Product::new(name).supply(0, amount).supply(2, -amount)
}

#[test]
fn it_draws_flow_through_the_node() {
    assert_close(&optimum(&with_least(lanes(10.0), 3.5), "").values, &[53.5], 1e-9);
    assert_close(&optimum(&with_least(lanes(10.0), 3.5), "whole = true").values, &[54.0], 1e-9);
    let tea = product("tea", 6.0).rule(1, NodeRule::new().min_throughput(5.0));
    for (shared, value) in [(2.0, 55.0), (7.0, 57.0)] {
        let network = with_least(lanes(0.0), shared).with_products([tea.clone(), product("rice", 4.0)]).unwrap();
        assert_close(&optimum(&network, "").values, &[value], 1e-7);
    }
}

#[test]
fn evidence_names_the_node() {
    let single = outcome(&with_least(lanes(10.0), 12.0), "");
    let Outcome::Infeasible(Infeasibility::Cut(cut)) = &single else { panic!("{single:?}") };
    assert_eq!((cut.forced_nodes.join(" "), cut.shortfall), ("2".into(), 2.0));
    assert!(single.message().unwrap().contains("least throughput of 2"));
    let shared = with_least(lanes(0.0), 12.0).with_products([product("tea", 6.0), product("rice", 4.0)]).unwrap();
    let Outcome::Infeasible(Infeasibility::Overload(overload)) = outcome(&shared, "") else { panic!() };
    assert_eq!(overload.nodes, ["2"]);
}

#[test]
fn a_plan_below_it_is_infeasible() {
    let checked = verify(&with_least(lanes(10.0), 4.0), &[1.0, 1.0, 9.0], &settings(""), &Control::new()).unwrap();
    assert_eq!((checked.feasible, checked.under_throughput[0].amount, checked.over_capacity.len()), (false, 3.0, 0));
    let tea = product("tea", 6.0).rule(1, NodeRule::new().min_throughput(5.0));
    let network = lanes(0.0).with_products([tea, product("rice", 4.0)]).unwrap();
    let direct = |name: &str, amount| ProductFlows::new(Some(name.into()), None, vec![(2, amount)]);
    let checked =
        verify_products(&network, &[direct("tea", 6.0), direct("rice", 4.0)], &settings(""), &Control::new()).unwrap();
    assert_eq!((checked.under_throughput[0].node.as_str(), checked.under_throughput[0].amount), ("2 (tea)", 5.0));
}

#[test]
fn the_trips_of_all_origins_count_towards_a_products_limits() {
    let arcs = [(1, 3, 0.0, OPEN, [1.0]), (2, 3, 0.0, OPEN, [1.0]), (3, 4, 0.0, OPEN, [1.0])];
    let cars = Product::new("cars").trip(0, 3, 4.0).trip(1, 3, 4.0).rule(2, NodeRule::new().capacity(6.0));
    let network = network(&[0.0; 4], &arcs).with_products([cars]).unwrap();
    let from =
        |origin: &str, arc| ProductFlows::new(Some("cars".into()), Some(origin.into()), vec![(arc, 4.0), (2, 4.0)]);
    let checked = verify_products(&network, &[from("1", 0), from("2", 1)], &settings(""), &Control::new()).unwrap();
    assert_eq!((checked.over_capacity[0].node.as_str(), checked.over_capacity[0].amount), ("3 (cars)", 2.0));
}

#[test]
fn products_may_not_circle_to_meet_it() {
    let arcs = [(1, 3, 0.0, OPEN, [1.0]), (1, 2, 0.0, OPEN, [1.0]), (2, 1, 0.0, OPEN, [1.0])];
    let network = with_least(network(&[0.0; 3], &arcs), 1.0).with_products([product("a", 1.0), product("b", 1.0)]);
    let error = flowfront::solve(&network.unwrap(), &settings("")).unwrap_err().to_string();
    assert!(error.contains("least throughput of node \"2\"") && error.contains("cycle"), "{error}");
}

#[test]
fn one_that_is_met_exactly_hides_no_overload() {
    for (amount, capacity) in [(2.2, 3.3), (0.7, 3.1), (1.1, 2.9), (0.3, 4.3)] {
        let arcs = [(1, 2, 0.0, OPEN, [1.0]), (3, 4, 0.0, OPEN, [1.0])];
        let rules = [(0, NodeRule::new().capacity(capacity)), (3, NodeRule::new().min_throughput(amount))];
        let trips = Product::new("").trip(0, 1, 4.4).trip(2, 3, amount);
        let network = network(&[0.0; 4], &arcs).with_node_rules(rules).unwrap().with_products([trips]).unwrap();
        let Outcome::Infeasible(Infeasibility::Overload(overload)) = outcome(&network, "") else { panic!("{amount}") };
        assert_eq!(overload.nodes, ["1"]);
    }
}
