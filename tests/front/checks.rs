//! What every front must satisfy, and slow but sure ways to find the right one.

use fastrand::Rng;
use flowfront::{Front, Network, Outcome};
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::common::{assert_close, objective_names, settings};

pub fn outcome(network: &Network, changes: &str) -> Outcome<Front> {
    flowfront::front(network, &settings(changes)).unwrap()
}

#[track_caller]
pub fn front(network: &Network, changes: &str) -> Front {
    match outcome(network, changes) {
        Outcome::Optimal(front) => front,
        other => panic!("not optimal: {other:?}"),
    }
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

pub fn values(network: &Network, flow: &[f64]) -> Vec<f64> {
    let value = |objective| flow.iter().enumerate().map(|(arc, flow)| flow * network.cost(arc, objective)).sum();
    (0..network.objectives().len()).map(value).collect()
}

/// The largest failure to conserve flow.
fn imbalance(network: &Network, flow: &[f64]) -> f64 {
    let mut excess: Vec<f64> = (0..network.node_count()).map(|node| network.supply(node)).collect();
    for (arc, flow) in flow.iter().enumerate() {
        excess[network.ends(arc).0] -= flow;
        excess[network.ends(arc).1] += flow;
    }
    excess.iter().fold(0.0, |worst, excess| excess.abs().max(worst))
}

#[track_caller]
pub fn assert_feasible(network: &Network, flow: &[f64]) {
    assert!(imbalance(network, flow) < 1e-9, "{flow:?} does not conserve");
    for (arc, &flow) in flow.iter().enumerate() {
        let (lower, upper) = network.bounds(arc);
        assert!(flow >= lower - 1e-11 && flow <= upper + 1e-11, "arc {arc} carries {flow}");
    }
}

/// Each point has a feasible flow with its values, and is the best of the points under its weights.
#[track_caller]
pub fn assert_consistent(network: &Network, front: &Front) {
    let mut cursor = front.cursor().unwrap();
    let senses = front.maximized().iter().map(|&maximized| if maximized { -1.0 } else { 1.0 });
    for (index, (point, weights)) in front.points().iter().zip(front.weights()).enumerate() {
        let flow = cursor.move_to(index).unwrap();
        assert_feasible(network, flow);
        assert_close(&values(network, flow), point, 1e-10);
        let signed: Vec<f64> = weights.iter().zip(senses.clone()).map(|(weight, sense)| weight * sense).collect();
        let least = front.points().iter().map(|other| dot(&signed, other)).fold(f64::INFINITY, f64::min);
        assert_close(&[dot(&signed, point), weights.iter().sum()], &[least, 1.0], 1e-10);
    }
    assert!(front.points().is_sorted_by(|a, b| a < b), "points repeat or are out of order");
}

/// The least `ε` such that a mixture of `points` is at most `target + ε × ranges`.
pub fn shortfall(points: &[Vec<f64>], target: &[f64], ranges: &[f64]) -> f64 {
    let mut lp = Problem::new(OptimizationDirection::Minimize);
    let error = lp.add_var(1.0, (-1.0, f64::INFINITY));
    let shares: Vec<_> = points.iter().map(|_| lp.add_var(0.0, (0.0, 1.0))).collect();
    lp.add_constraint(shares.iter().map(|&share| (share, 1.0)), ComparisonOp::Eq, 1.0);
    for (objective, (target, range)) in target.iter().zip(ranges).enumerate() {
        let mixture = shares.iter().zip(points).map(|(&share, point)| (share, (point[objective] - target) / range));
        lp.add_constraint(mixture.chain([(error, -1.0)]), ComparisonOp::Le, 0.0);
    }
    lp.solve().unwrap().into_solution().unwrap().objective()
}

/// Those of the points that no mixture of the others equals or beats, in order.
pub fn vertices(mut points: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    points.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let mut kept: Vec<Vec<f64>> = Vec::new();
    for point in points {
        if !kept.iter().any(|other| other.iter().zip(&point).all(|(other, own)| other <= own)) {
            kept.push(point);
        }
    }
    let stands_out = |&index: &usize| {
        let others = [&kept[..index], &kept[index + 1..]].concat();
        others.is_empty() || shortfall(&others, &kept[index], &vec![1.0; kept[index].len()]) > 1e-8
    };
    (0..kept.len()).filter(stands_out).map(|index| kept[index].clone()).collect()
}

/// A feasible network with whole data and many ties, with so few whole flows that all can be tried.
pub fn tiny(rng: &mut Rng, objectives: usize) -> Network {
    let nodes = rng.usize(2..=4);
    let mut builder = Network::builder(objective_names(objectives));
    let mut supply = vec![0.0; nodes];
    for _ in 0..rng.usize(4..=9) {
        let (from, to, lower, width) = (rng.usize(..nodes), rng.usize(..nodes), rng.i32(-1..=1), rng.i32(1..=2));
        let costs: Vec<f64> = (0..objectives).map(|_| f64::from(rng.i32(-1..=2))).collect();
        builder.arc(&from.to_string(), &to.to_string(), f64::from(lower), f64::from(lower + width), &costs);
        let flow = f64::from(lower + rng.i32(0..=width));
        supply[from] += flow;
        supply[to] -= flow;
    }
    for (node, &supply) in supply.iter().enumerate() {
        builder.node(&node.to_string(), supply);
    }
    builder.build().unwrap()
}

/// The vertices of the front of a [`tiny`] network, from the values of all its whole flows.
pub fn brute_force(network: &Network) -> Vec<Vec<f64>> {
    let mut flow: Vec<f64> = (0..network.arc_count()).map(|arc| network.bounds(arc).0).collect();
    let mut points = Vec::new();
    loop {
        if imbalance(network, &flow) == 0.0 {
            points.push(values(network, &flow));
        }
        let Some(next) = (0..flow.len()).find(|&arc| flow[arc] < network.bounds(arc).1) else {
            return vertices(points);
        };
        flow[next] += 1.0;
        (0..next).for_each(|arc| flow[arc] = network.bounds(arc).0);
    }
}

/// Weights that sum to 1, some of them often 0.
pub fn some_weights(rng: &mut Rng, objectives: usize) -> Vec<f64> {
    let mut draws: Vec<f64> = (0..objectives).map(|_| if rng.u8(..5) == 0 { 0.0 } else { rng.f64().powi(2) }).collect();
    draws[rng.usize(..objectives)] += 1e-3;
    draws.iter().map(|draw| draw / draws.iter().sum::<f64>()).collect()
}
