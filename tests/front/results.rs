//! Reading, writing and storing a front.

use flowfront::generate::{Family, family};
use flowfront::{Error, Front, Outcome};
use serde_json::{Value, json};

use crate::checks::{assert_consistent, assert_feasible, front, outcome, values};
use crate::common::{assert_close, settings, three_routes};

#[test]
fn flows_between_points_and_their_changes_agree() {
    for objectives in [2, 3] {
        let network = family(Family::Random, 400, objectives, 1).unwrap();
        let front = front(&network, "");
        let (from, to) = (front.points().len() - 2, 1);
        let (mut flow, changes) = (front.flow(from).unwrap(), front.changes(from, to).unwrap());
        assert!(changes.iter().all(|change| change.1 != 0.0 && change.1.fract() == 0.0));
        changes.iter().for_each(|&(arc, gain)| flow[arc] += gain);
        assert_eq!(Some(flow), front.flow(to));

        let between = front.flow_between(from, to, 0.25).unwrap();
        assert_feasible(&network, &between);
        let mixed: Vec<f64> =
            front.points()[from].iter().zip(&front.points()[to]).map(|(a, b)| 0.75 * a + 0.25 * b).collect();
        assert_close(&values(&network, &between), &mixed, 1e-12);
        assert_eq!((front.flow(front.points().len()), front.flow_between(0, 1, 1.5)), (None, None));
    }
}

#[test]
fn a_stored_front_still_gives_its_flows() {
    let network = family(Family::Transport, 200, 2, 1).unwrap();
    let outcome = outcome(&network, "");
    let read: Outcome<Front> = serde_json::from_str(&serde_json::to_string(&outcome).unwrap()).unwrap();
    assert_eq!(read, outcome);
    let front = read.optimal().unwrap();
    assert_consistent(&network, &front);
    let summary: Front = serde_json::from_value(serde_json::to_value(front.summary()).unwrap()).unwrap();
    assert_eq!((summary.points(), summary.flow(0)), (front.points(), None));
}

#[test]
fn a_damaged_stored_front_is_refused() {
    let stored = serde_json::to_value(front(&three_routes(), "")).unwrap();
    let damage: [(&str, Value); 5] = [
        ("/flows/steps/1/from", json!(1)),
        ("/flows/steps/1/moves/0/arcs/0", json!(-4)),
        ("/flows/points/0", json!(99)),
        ("/points/2", json!([1.0])),
        ("/rates", json!([])),
    ];
    for (place, value) in damage {
        let mut damaged = stored.clone();
        *damaged.pointer_mut(place).unwrap() = value;
        assert!(serde_json::from_value::<Front>(damaged).is_err(), "{place}");
    }
}

#[test]
fn the_csv_has_a_row_for_each_point() {
    let mut text = Vec::new();
    front(&three_routes(), "").write_csv(&mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0], ["point", "a", "b", "weight_a", "weight_b", "least_weight", "greatest_weight", "rate_to_next"]);
    assert_eq!([&rows[2][..3], &rows[2][6..]].concat(), ["2", "18", "26", "0.75", "0.75"]);
    assert_eq!((rows.len(), rows[4].len(), rows[4][7]), (5, 8, ""));
}

#[test]
fn a_front_that_outgrows_the_memory_limit_is_refused() {
    let network = family(Family::Grid, 8000, 2, 1).unwrap();
    let run = |limit: u64, changes: &str| {
        flowfront::front(&network, &settings(&format!("run.memory_limit = {limit}; {changes}")))
    };
    let Err(Error::Memory { needed, .. }) = run(1 << 20, "") else { panic!("1 MiB is too little for any run") };
    assert_eq!(run(needed + 100_000, "front.points = 3").unwrap().status(), "optimal");
    assert!(matches!(run(needed, ""), Err(Error::Memory { .. })));
}
