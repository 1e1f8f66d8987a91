//! Fronts that are smaller than the exact one, by request or by a stop.

use flowfront::generate::{Family, family};
use flowfront::{Control, Front, Outcome, Progress, StopReason, front_with};

use crate::checks::{assert_consistent, dot, front, outcome, shortfall, some_weights};
use crate::common::awkward::for_seeds;
use crate::common::oracle::Oracle;
use crate::common::{OPEN, network, settings};

/// Every point is a vertex of `exact`, and returns the true error in the sense of the stated bound.
fn true_error(rough: &Front, exact: &Front) -> f64 {
    for point in rough.points() {
        let is_same = |other: &Vec<f64>| point.iter().zip(other).all(|(own, other)| (own - other).abs() < 1e-7);
        assert!(exact.points().iter().any(is_same), "{point:?} is no vertex");
    }
    let ranges = rough.ranges().or(exact.ranges()).unwrap();
    exact.points().iter().map(|vertex| shortfall(rough.points(), vertex, ranges)).fold(0.0, f64::max)
}

#[test]
fn a_stated_error_bound_is_never_exceeded() {
    for_seeds(40, |rng| {
        let (objectives, arcs) = [(2, 300), (3, 70), (4, 40)][rng.usize(..3)];
        let network = family(Family::ALL[rng.usize(..4)], arcs, objectives, rng.u64(..)).unwrap();
        let exact = front(&network, "front.tolerance = 0");

        let tolerance = [0.2, 0.03, 0.004][rng.usize(..3)];
        let within = front(&network, &format!("front.tolerance = {tolerance}"));
        assert!(within.error_bound().unwrap() <= tolerance && !within.is_partial());
        let points = rng.usize(2..12);
        let few = front(&network, &format!("front.points = {points}"));
        assert_eq!(few.points().len(), points.min(exact.points().len()));

        for rough in [within, few] {
            assert!(true_error(&rough, &exact) <= rough.error_bound().unwrap() + 1e-9);
            assert!(!rough.is_exact() || rough.points().len() == exact.points().len());
            assert_consistent(&network, &rough);
        }
    });
}

#[test]
fn many_objectives_end_with_nondominated_points_and_a_true_bound() {
    for objectives in [8, 16] {
        let network = family(Family::Grid, 120, objectives, 1).unwrap();
        // The memory limit fills the envelope early, so the later points are scattered.
        let front = front(&network, "front.points = 60; run.memory_limit = \"18MiB\"");
        assert_eq!(front.points().len(), 60);
        assert_consistent(&network, &front);
        let oracle = Oracle::new(&network);
        assert!(front.points().iter().all(|point| oracle.possible_gain(point) < 1e-6));
        for_seeds(30, |rng| {
            let shares = some_weights(rng, objectives);
            let weights: Vec<f64> =
                shares.iter().zip(front.ranges().unwrap()).map(|(share, range)| share / range).collect();
            let least = front.points().iter().map(|point| dot(&weights, point)).fold(f64::INFINITY, f64::min);
            assert!(least - oracle.minimum(&weights, &[]) <= front.error_bound().unwrap());
        });
    }
}

#[test]
fn a_limit_on_points_that_misses_the_tolerance_is_partial() {
    let network = family(Family::Grid, 200, 3, 1).unwrap();
    let cut_short = front(&network, "front.points = 5; front.tolerance = 0.001");
    assert!(cut_short.is_partial() && cut_short.error_bound().unwrap() > 0.001);
    let by_default = front(&network, "");
    assert!(!by_default.is_partial() && !by_default.is_exact() && by_default.error_bound().unwrap() <= 0.01);
}

#[test]
fn an_interrupted_front_keeps_its_points() {
    for (objectives, arcs) in [(2, 8000), (3, 60)] {
        let network = family(Family::Grid, arcs, objectives, 2).unwrap();
        let control = Control::new();
        let handle = control.clone();
        let control = control.with_observer(move |progress| {
            if matches!(progress, Progress::Front { points, .. } if *points >= 10) {
                handle.interrupt();
            }
        });
        let outcome = front_with(&network, &settings("front.tolerance = 0"), &control).unwrap();
        let Outcome::Stopped { reason: StopReason::Interrupt, best: Some(partial) } = outcome else {
            panic!("{outcome:?}")
        };
        let exact = front(&network, "front.tolerance = 0");
        assert!(
            partial.is_partial() && !partial.is_exact() && (10..exact.points().len()).contains(&partial.points().len())
        );
        assert_consistent(&network, &partial);
        if objectives == 3 {
            assert!(true_error(&partial, &exact) <= partial.error_bound().unwrap());
        } else {
            // The last piece of a walk may end on the way to a vertex.
            let inner = &partial.points()[1..partial.points().len() - 1];
            assert!(exact.points().windows(inner.len()).any(|run| run == inner) && partial.error_bound().is_none());
        }
    }
}

#[test]
fn the_number_of_threads_does_not_change_a_front() {
    for objectives in [2, 3] {
        let network = family(Family::Transport, 640, objectives, 1).unwrap();
        let [one, three] = [1, 3].map(|threads| front(&network, &format!("run.threads = {threads}")));
        assert_eq!((one.points(), one.flow(7)), (three.points(), three.flow(7)));
    }
}

#[test]
fn a_bound_that_outgrows_its_memory_says_so() {
    let network = family(Family::Grid, 120, 8, 1).unwrap();
    let stopped = outcome(&network, "front.tolerance = 0.001; run.memory_limit = \"18MiB\"");
    assert!(
        matches!(stopped, Outcome::Stopped { reason: StopReason::Memory, best: Some(_) }),
        "{:?}",
        stopped.message()
    );
}

#[test]
fn a_walk_whose_end_fails_its_proof_leaves_no_points() {
    // The middle flow is whole. The third route carries a tenth, which no sum conserves to this tolerance.
    let arcs = [(1, 2, 0.0, OPEN, [2.0, 2.0]), (1, 2, 0.0, OPEN, [9.0, 1.0]), (1, 2, 0.0, 0.1, [1.0, 9.0])];
    let routes = network(&[1.0, -1.0], &arcs);
    assert_eq!(front(&routes, "").points().len(), 3);
    let stopped = outcome(&routes, "ipm.feasibility = 1e-30");
    let Outcome::Stopped { reason: StopReason::Numerics, best: Some(proved) } = stopped else { panic!("{stopped:?}") };
    assert_eq!(proved.points(), [[2.0, 2.0], [9.0, 1.0]]);
}

#[test]
fn sums_solved_to_a_loose_gap_leave_the_bound_within_the_tolerance() {
    let network = serde_json::from_str(include_str!("loose_sums.json")).unwrap();
    let mut settings = settings("");
    (settings.preferences.maximize, settings.ipm.gap, settings.newton.every_stage) = (vec!["d".into()], 1e-3, true);
    settings.run.threads = 1;
    let front = front_with(&network, &settings, &Control::new()).unwrap().optimal().unwrap();
    assert!(front.error_bound().unwrap() <= 0.01 || front.is_partial(), "{:?}", front.error_bound());
}
