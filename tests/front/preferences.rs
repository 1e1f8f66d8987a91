//! Maximized objectives, limits and imbalance.

use crate::checks::{assert_consistent, brute_force, dot, front, outcome, some_weights, tiny, values, vertices};
use crate::common::awkward::{self, for_seeds};
use crate::common::oracle::Oracle;
use crate::common::{OPEN, assert_close, network, three_routes};

#[test]
fn maximizing_an_objective_mirrors_the_front() {
    for_seeds(100, |rng| {
        let objectives = rng.usize(2..=3);
        let (network, turned) = (tiny(rng, objectives), rng.usize(..objectives));
        let mirrored = awkward::changed(&network, |supply| supply, |k, cost| if k == turned { -cost } else { cost });
        let front = front(&mirrored, &format!("front.tolerance = 0; maximize = [{:?}]", network.objectives()[turned]));
        let mut expected = brute_force(&network);
        expected.iter_mut().for_each(|point| point[turned] = -point[turned]);
        expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert_eq!(front.points(), expected);
        assert_consistent(&mirrored, &front);
        for (weights, [least, greatest]) in front.weights().iter().zip(front.weight_intervals()) {
            assert!((*least..=*greatest).contains(&weights[0]));
        }
    });
}

#[test]
fn limits_cut_the_front() {
    let network = three_routes();
    for method in ["", "front.points = 9"] {
        let points = |limits: &str| front(&network, &format!("{method}; limits = {{ {limits} }}")).points().concat();
        assert_close(&points("a = 32, b = 38"), &[14.0, 38.0, 18.0, 26.0, 24.0, 18.0, 32.0, 14.0], 1e-12);
        assert_close(&points("a = 18"), &[10.0, 50.0, 18.0, 26.0], 1e-12);
        assert_close(&points("b = 10"), &[40.0, 10.0], 1e-12);
        assert_close(&points("a = 21, b = 22"), &[21.0, 22.0], 1e-12);
        assert_eq!(outcome(&network, &format!("{method}; limits = {{ a = 20, b = 20 }}")).status(), "infeasible");
    }
}

#[test]
fn limited_fronts_agree_with_an_independent_solver() {
    for_seeds(300, |rng| {
        let objectives = rng.usize(2..=3);
        let network = awkward::network(rng, objectives);
        let Some(whole) = outcome(&network, "").optimal() else { return };
        let [from, to] = [(); 2].map(|()| rng.usize(..whole.points().len()));
        let met = values(&network, &whole.flow_between(from, to, 0.4).unwrap());
        let (mut oracle, mut limits) = (Oracle::new(&network), Vec::new());
        for objective in (0..objectives).filter(|_| rng.bool()) {
            oracle.limit(objective, met[objective]);
            limits.push(format!("{} = {:?}", network.objectives()[objective], met[objective]));
        }
        let front = front(&network, &format!("front.tolerance = 0; limits = {{ {} }}", limits.join(", ")));
        assert_consistent(&network, &front);
        assert_eq!(vertices(front.points().into()), front.points());
        for weights in (0..8).map(|_| some_weights(rng, objectives)) {
            let least = front.points().iter().map(|point| dot(&weights, point)).fold(f64::INFINITY, f64::min);
            assert_close(&[least], &[oracle.minimum(&weights, &[])], 1e-7);
        }
    });
}

#[test]
fn a_surplus_may_stay_at_either_source() {
    let network = network(&[5.0, 5.0, -6.0], &[(1, 3, 0.0, OPEN, [1.0, 3.0]), (2, 3, 0.0, OPEN, [2.0, 1.0])]);
    assert_eq!(outcome(&network, "").status(), "infeasible");
    for method in ["", "front.points = 9"] {
        let front = front(&network, &format!("{method}; imbalance = \"keep-surplus\""));
        assert_eq!(front.points(), [[7.0, 16.0], [11.0, 8.0]]);
        assert_eq!([front.flow(0).unwrap(), front.flow(1).unwrap()], [[5.0, 1.0], [1.0, 5.0]]);
    }
}
