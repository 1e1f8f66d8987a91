//! Checks of an outcome's evidence, written from the definitions.

use flowfront::{CutSide, Infeasibility, Network, Outcome, Solution};

use crate::common::{assert_close, optimum, three_routes};

/// Each node's outflow less its inflow.
pub fn shipped(network: &Network, flows: &[f64]) -> Vec<f64> {
    let mut shipped = vec![0.0; network.node_count()];
    for (arc, flow) in flows.iter().enumerate() {
        shipped[network.ends(arc).0] += flow;
        shipped[network.ends(arc).1] -= flow;
    }
    shipped
}

fn node_named(network: &Network, name: &str) -> usize {
    (0..network.node_count()).find(|&node| network.node_name(node) == name).unwrap()
}

/// Conservation, bounds, values and complementary slackness.
pub fn assert_proved(network: &Network, solution: &Solution) {
    let mut supply: Vec<f64> = (0..network.node_count()).map(|node| network.supply(node)).collect();
    solution.unshipped.iter().for_each(|left| supply[node_named(network, &left.node)] -= left.amount);
    solution.unmet.iter().for_each(|left| supply[node_named(network, &left.node)] += left.amount);
    let unlisted = if solution.vertex || solution.unshipped.len() + solution.unmet.len() == 0 { 1e-7 } else { 1e-5 };
    assert_close(&shipped(network, &solution.flows), &supply, unlisted);
    let value = |k| solution.flows.iter().enumerate().map(|(arc, flow)| flow * network.cost(arc, k)).sum();
    assert_close(&(0..solution.values.len()).map(value).collect::<Vec<f64>>(), &solution.values, 1e-10);
    let size: f64 = solution.prices.iter().zip(&solution.values).map(|(price, value)| (price * value).abs()).sum();
    let slack = 1e-7 * (1.0 + size + solution.scalarized.abs());
    for (arc, &flow) in solution.flows.iter().enumerate() {
        let ((lower, upper), reduced) = (network.bounds(arc), solution.reduced_cost(network, arc));
        assert!((lower..=upper).contains(&flow), "arc {arc} carries {flow}");
        let room = if reduced > 0.0 { flow - lower } else { upper - flow };
        assert!(reduced.abs() * room.min(1.0) <= slack, "arc {arc} carries {flow} at reduced cost {reduced}");
    }
}

/// That a cut or cycle is in the network, and shows what it says.
pub fn assert_evidence(network: &Network, outcome: &Outcome) {
    match outcome {
        Outcome::Infeasible(Infeasibility::Cut(cut) | Infeasibility::Unbalanced(cut)) => {
            let inside: Vec<usize> = cut.nodes.iter().map(|name| node_named(network, name)).collect();
            let sign = if cut.side == CutSide::Ship { 1.0 } else { -1.0 };
            let carried = (0..network.arc_count()).map(|arc| {
                let ((from, to), (lower, upper)) = (network.ends(arc), network.bounds(arc));
                match sign * (f64::from(inside.contains(&from)) - f64::from(inside.contains(&to))) {
                    0.0 => 0.0,
                    1.0 => upper,
                    _ => -lower,
                }
            });
            let required = sign * inside.iter().map(|&node| network.supply(node)).sum::<f64>();
            assert_close(&[cut.required, cut.capacity], &[required, carried.sum()], 1e-12);
            assert!(cut.shortfall > 1e-6, "{cut:?}");
        }
        Outcome::Unbounded(cycle) => {
            let objective = network.objective_index(&cycle.objective).unwrap();
            for (place, &arc) in cycle.arcs.iter().enumerate() {
                let ends = [place, place + 1].map(|place| node_named(network, &cycle.nodes[place % cycle.arcs.len()]));
                assert_eq!((network.ends(arc), network.bounds(arc).1), (ends.into(), f64::INFINITY));
            }
            assert!(cycle.arcs.iter().map(|&arc| network.cost(arc, objective)).sum::<f64>() < -1e-6);
        }
        other => panic!("no cut or cycle in {other:?}"),
    }
}

#[test]
#[should_panic(expected = "arc 1 carries 9")]
fn a_flow_that_only_breaks_a_bound_fails_the_check() {
    let mut solution = optimum(&three_routes(), "method = weighted-sum; normalize = none");
    (solution.flows, solution.values) = (vec![0.0, 9.0, 1.0], vec![22.0, 19.0]);
    assert_proved(&three_routes(), &solution);
}
