//! Exact fronts.

use flowfront::generate::{Family, family};

use crate::checks::{assert_consistent, brute_force, dot, front, outcome, shortfall, some_weights, tiny, vertices};
use crate::common::awkward::{self, for_seeds};
use crate::common::oracle::Oracle;
use crate::common::{OPEN, assert_close, network, optimum, three_routes};

#[test]
fn fronts_equal_brute_force_on_tiny_networks_with_ties() {
    for_seeds(400, |rng| {
        let objectives = [1, 2, 2, 3, 3, 3, 4, 6][rng.usize(..8)];
        let network = tiny(rng, objectives);
        let expected = brute_force(&network);
        // A limit on points takes two objectives through the refinement too.
        for changes in ["front.tolerance = 0", "front.points = 1000"] {
            let front = front(&network, changes);
            assert_eq!(front.points(), expected);
            assert!(front.is_exact() && !front.is_partial() && front.error_bound() == Some(0.0));
            assert_consistent(&network, &front);
        }
    });
}

#[test]
fn awkward_networks_have_every_vertex_and_no_other_point() {
    for_seeds(400, |rng| {
        let objectives = [2, 2, 3][rng.usize(..3)];
        let network = awkward::network(rng, objectives);
        let (oracle, outcome) = (Oracle::new(&network), outcome(&network, "front.tolerance = 0"));
        assert_eq!(outcome.status(), oracle.status());
        let Some(front) = outcome.optimal() else { return };
        assert_consistent(&network, &front);
        assert_eq!(vertices(front.points().into()), front.points());
        let between = front.rates().iter().map(|&rate| vec![1.0, rate]);
        for weights in between.chain((0..8).map(|_| some_weights(rng, objectives))) {
            let least = front.points().iter().map(|point| dot(&weights, point)).fold(f64::INFINITY, f64::min);
            // The oracle's optima are right to about 1e-8.
            assert_close(&[least], &[oracle.minimum(&weights, &[])], 1e-7);
        }
    });
}

#[test]
fn every_tchebycheff_answer_lies_on_the_front() {
    for_seeds(200, |rng| {
        let objectives = rng.usize(2..=3);
        let network = awkward::network(rng, objectives);
        let Some(front) = outcome(&network, "front.tolerance = 0").optimal() else { return };
        let answer = optimum(&network, &format!("weights = {:?}", some_weights(rng, objectives)));
        assert_close(&[shortfall(front.points(), &answer.values, front.ranges().unwrap())], &[0.0], 1e-5);
    });
}

#[test]
fn the_sweep_and_the_refinement_agree_on_every_family() {
    for &kind in Family::ALL {
        let network = family(kind, if kind == Family::Periods { 7000 } else { 1500 }, 2, 3).unwrap();
        let (swept, refined) = (front(&network, ""), front(&network, "front.points = 100000"));
        assert!(swept.is_exact() && refined.is_exact() && swept.points().len() > 5, "{kind}");
        assert_close(&swept.points().concat(), &refined.points().concat(), 1e-12);
        assert_consistent(&network, &swept);
    }
}

#[test]
fn the_units_of_an_objective_do_not_change_the_vertices() {
    for (objectives, arcs) in [(2, 600), (3, 60)] {
        let network = family(Family::Grid, arcs, objectives, 5).unwrap();
        let factors = [1e10, 1e-4, 0.1];
        let scaled = awkward::changed(&network, |supply| supply, |objective, cost| cost * factors[objective]);
        let [plain, scaled] = [network, scaled].map(|network| front(&network, "front.tolerance = 0"));
        let mut back: Vec<Vec<f64>> = scaled.points().into();
        back.iter_mut()
            .flat_map(|point| point.iter_mut().zip(factors))
            .for_each(|(y, factor)| *y = (*y / factor).round());
        back.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert_eq!(back, plain.points());
    }
}

#[test]
fn prohibitive_costs_on_unused_arcs_change_nothing() {
    for_seeds(200, |rng| {
        let objectives = rng.usize(2..=3);
        let (whole, unit) = (tiny(rng, objectives), [1.0, 0.1][rng.usize(..2)]);
        let network = awkward::changed(&whole, |supply| supply, |_, cost| cost * unit);
        let mut builder = flowfront::Network::builder(network.objectives());
        for node in 0..network.node_count() {
            let name = network.node_name(node);
            builder.node(&name, network.supply(node));
            builder.arc(&name, "spare", 0.0, OPEN, &vec![1e15; objectives]);
            builder.arc("spare", &name, 0.0, OPEN, &vec![1e12; objectives]);
        }
        for arc in 0..network.arc_count() {
            let ((from, to), (lower, upper)) = (network.ends(arc), network.bounds(arc));
            let costs: Vec<f64> = (0..objectives).map(|objective| network.cost(arc, objective)).collect();
            builder.arc(&network.node_name(from), &network.node_name(to), lower, upper, &costs);
        }
        let front = front(&builder.build().unwrap(), "front.tolerance = 0");
        let in_units = |point: &Vec<f64>| point.iter().map(|value| (value / unit).round()).collect();
        let mut points: Vec<Vec<f64>> = front.points().iter().map(in_units).collect();
        points.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert_eq!(points, brute_force(&whole));
    });
}

#[test]
fn an_objective_that_is_level_at_every_corner_can_still_make_a_vertex() {
    for toll in [1e-14, 1.0, 1e14] {
        let routes = [[0.0, 9.0, 0.0], [9.0, 0.0, 0.0], [2.0, 2.0, toll]].map(|costs| (1, 2, 0.0, OPEN, costs));
        let front = front(&network(&[1.0, -1.0], &routes), "");
        assert_eq!(front.points(), [[0.0, 9.0, 0.0], [2.0, 2.0, toll], [9.0, 0.0, 0.0]]);
    }
}

#[test]
fn routes_that_tie_in_decimals_make_no_vertex() {
    let routes = [[0.1, 0.9], [0.2, 0.7], [0.3, 0.5], [0.4, 0.3], [0.5, 0.1]].map(|costs| (1, 2, 0.0, 0.7, costs));
    let front = front(&network(&[0.7, -0.7], &routes), "");
    assert_close(&front.points().concat(), &[0.07, 0.63, 0.35, 0.07], 1e-15);
}

#[test]
fn each_vertex_has_its_weight_interval_and_rate() {
    let front = front(&three_routes(), "");
    assert_eq!(front.points(), [[10.0, 50.0], [18.0, 26.0], [24.0, 18.0], [40.0, 10.0]]);
    assert_close(front.rates(), &[1.0 / 3.0, 0.75, 2.0], 1e-15);
    let ties = [0.75, 1.0, 4.0 / 7.0, 0.75, 1.0 / 3.0, 4.0 / 7.0, 0.0, 1.0 / 3.0];
    assert_close(&front.weight_intervals().concat(), &ties, 1e-15);
    for (weights, [least, greatest]) in front.weights().iter().zip(front.weight_intervals()) {
        assert!(*least < weights[0] && weights[0] < *greatest);
    }
    assert_eq!((front.ideal(), front.nadir()), (Some(&[10.0, 10.0][..]), Some(&[40.0, 50.0][..])));
}
