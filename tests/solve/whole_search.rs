//! Searches for whole flows that are too large to enumerate: many ties, little memory, and stops.

use flowfront::generate::{Family, family};
use flowfront::{Control, Error, Front, Network, Outcome, Progress, StopReason};

use crate::common::{OPEN, assert_close, network, optimum, outcome, retries, settings};
use crate::whole::assert_whole;

fn front(network: &Network, changes: &str) -> Outcome<Front> {
    flowfront::front(network, &settings(&format!("whole = true; {changes}"))).unwrap()
}

/// The setting of a limit that is so many bytes above the least that is accepted.
fn limit(network: &Network, spare: u64) -> String {
    let refused = flowfront::solve(network, &settings("whole = true; run.memory_limit = 1MiB"));
    let Err(Error::Memory { needed, .. }) = refused else { panic!("1 MiB is too little for any run") };
    format!("run.memory_limit = {}", needed + spare)
}

/// Each of these points must be nearly matched by one of the front's.
#[track_caller]
fn assert_covers(front: &Front, points: &[Vec<f64>]) {
    let (ranges, error) = (front.ranges().unwrap(), front.error_bound().unwrap());
    for values in points {
        let is_near = |own: &Vec<f64>| (0..2).all(|k| own[k] - values[k] <= (error + 1e-12) * ranges[k]);
        assert!(front.points().iter().any(is_near), "{values:?} is missed");
    }
}

fn trucks(count: f64) -> Network {
    network(&[count, -count], &[[10.0, 50.0], [32.0, 32.0], [50.0, 10.0]].map(|costs| (1, 2, 0.0, OPEN, costs)))
}

#[test]
fn an_assignment_with_many_ties_has_a_complete_front_that_holds_the_compromise() {
    let network = family(Family::Matching, 2500, 2, 8).unwrap();
    let all = front(&network, "").optimal().unwrap();
    let chosen = optimum(&network, "whole = true; whole_gap = 0");
    assert!(all.is_exact() && all.points().contains(&chosen.values));
}

#[test]
fn a_search_in_little_memory_replays_its_nodes_or_stops_with_a_plan() {
    let (mut replays, mut stops) = (0, 0);
    for (kind, objectives) in [(Family::Matching, 3), (Family::Dense, 3), (Family::Transport, 4), (Family::Grid, 4)] {
        let network = family(kind, 500, objectives, 1).unwrap();
        let best = optimum(&network, "whole = true; whole_gap = 0");
        for spare in [0, 10_000, 20_000, 40_000, 80_000] {
            let found = match outcome(&network, &format!("whole = true; whole_gap = 0; {}", limit(&network, spare))) {
                Outcome::Optimal(found) => {
                    assert_close(&[found.scalarized], &[best.scalarized], 1e-10);
                    replays += usize::from(retries(&found.stages).contains(&"replayed-nodes"));
                    found
                }
                Outcome::Stopped { reason: StopReason::Memory, best: Some(found) } => {
                    stops += 1;
                    found
                }
                other => panic!("{other:?}"),
            };
            assert_whole(&network, &found.flows, &found.values);
            assert!(found.bound.unwrap() <= best.scalarized + 1e-10);
        }
    }
    assert!(replays >= 3 && stops >= 3, "{replays} replays and {stops} stops");
}

#[test]
fn a_front_that_outgrows_its_memory_keeps_proved_points_and_their_error() {
    let network = family(Family::Matching, 600, 2, 1).unwrap();
    let (all, mut stops) = (front(&network, "").optimal().unwrap(), 0);
    for spare in [100_000, 200_000, 400_000, 4_000_000] {
        match front(&network, &limit(&network, spare)) {
            Outcome::Optimal(found) => assert_eq!(found.points(), all.points()),
            Outcome::Stopped { reason: StopReason::Memory, best: Some(found) } => {
                assert!(!found.is_exact() && found.points().iter().all(|point| all.points().contains(point)));
                assert_covers(&found, all.points());
                stops += 1;
            }
            other => panic!("{other:?}"),
        }
    }
    assert!((1..4).contains(&stops));
}

#[test]
fn a_front_that_cannot_fit_gives_way_to_a_subset() {
    assert_eq!(front(&trucks(1000.0), "").optimal().unwrap().points().len(), 2001);
    let outcome = front(&trucks(1e9), "run.memory_limit = 1GiB");
    let Outcome::Stopped { reason: StopReason::Memory, best: Some(found) } = outcome else { panic!("{outcome:?}") };
    assert!(found.error_bound().unwrap() <= 0.01 && retries(found.stages()) == ["subset-of-front"]);
}

#[test]
fn a_front_that_is_interrupted_in_its_search_has_every_corner() {
    let (network, control) = (family(Family::Matching, 600, 2, 1).unwrap(), Control::new());
    let stopper = control.clone();
    let control = control.with_observer(move |progress| {
        if matches!(progress, Progress::Front { .. }) {
            stopper.interrupt();
        }
    });
    let outcome = flowfront::front_with(&network, &settings("whole = true"), &control).unwrap();
    let Outcome::Stopped { reason: StopReason::Interrupt, best: Some(found) } = outcome else { panic!("{outcome:?}") };
    let convex = flowfront::front(&network, &settings("")).unwrap().optimal().unwrap();
    assert!(convex.points().iter().all(|corner| found.points().contains(corner)));
    assert_covers(&found, front(&network, "").optimal().unwrap().points());
}

#[test]
fn a_subset_ends_where_its_error_is_the_round_off_of_large_values() {
    let costs = [[0.0, 9e5, 5.0], [7e3, 0.0, 9.0], [9e3, 4e5, 0.0]].map(|costs| costs.map(|cost| cost + 1e10));
    let network = network(&[1.0, -1.0], &costs.map(|costs| (1, 2, 0.0, OPEN, costs)));
    assert_eq!(front(&network, "front.points = 6").optimal().unwrap().points().len(), 3);
}

#[test]
fn a_batch_goes_on_after_a_stop_for_memory() {
    let network = family(Family::Matching, 500, 3, 1).unwrap();
    let weights = "weight_list = [[1, 1, 1], [1, 0, 0]]";
    let settings = settings(&format!("whole = true; whole_gap = 0; {weights}; {}", limit(&network, 0)));
    let batch: Vec<_> =
        flowfront::solve_batch(&network, &settings, &Control::new()).unwrap().map(Result::unwrap).collect();
    assert!(matches!(batch[0], Outcome::Stopped { reason: StopReason::Memory, .. }), "{:?}", batch[0].status());
    assert_eq!(batch.len(), 2);
}
