//! Small awkward networks, and an independent LP solver to judge answers by.

// Each test binary uses its own part.
#![allow(dead_code)]

pub mod awkward;
pub mod model;
pub mod oracle;
pub mod program;
pub mod random;
pub mod source;

use flowfront::{Network, Outcome, Settings, Solution, Stage};

/// No capacity.
pub const OPEN: f64 = f64::INFINITY;

/// Tail, head, lower bound, upper bound and costs.
pub type ArcRow<const K: usize> = (usize, usize, f64, f64, [f64; K]);

/// A network whose nodes are called 1, 2, ... and whose objectives a, b, ...
pub fn network<const K: usize>(supplies: &[f64], arcs: &[ArcRow<K>]) -> Network {
    let mut builder = Network::builder(objective_names(K));
    for (node, &supply) in supplies.iter().enumerate() {
        builder.node(&(node + 1).to_string(), supply);
    }
    for (from, to, lower, upper, costs) in arcs {
        builder.arc(&from.to_string(), &to.to_string(), *lower, *upper, costs);
    }
    builder.build().unwrap()
}

/// Ten units over three routes. The front's corners are (10, 50), (18, 26), (24, 18) and (40, 10).
pub fn three_routes() -> Network {
    network(
        &[10.0, -10.0],
        &[(1, 2, 0.0, OPEN, [1.0, 5.0]), (1, 2, 0.0, 8.0, [2.0, 2.0]), (1, 2, 0.0, OPEN, [4.0, 1.0])],
    )
}

pub fn objective_names(count: usize) -> Vec<String> {
    ('a'..='z').take(count).map(String::from).collect()
}

/// The defaults on one thread, changed by `key = value` items separated by `;`.
pub fn settings(changes: &str) -> Settings {
    let mut settings = Settings::default();
    settings.run.threads = 1;
    for (key, value) in changes.split(';').filter_map(|change| change.split_once('=')) {
        let key = key.trim();
        let table = ["ipm.", "newton.", "run.", "front.", "sifting.", "input.", "output."]
            .iter()
            .any(|table| key.starts_with(table));
        settings.set(&if table { key.into() } else { format!("preferences.{key}") }, value).unwrap();
    }
    settings
}

pub fn outcome(network: &Network, changes: &str) -> Outcome {
    flowfront::solve(network, &settings(changes)).unwrap()
}

#[track_caller]
pub fn optimum(network: &Network, changes: &str) -> Solution {
    match outcome(network, changes) {
        Outcome::Optimal(solution) => solution,
        other => panic!("not optimal: {other:?}"),
    }
}

pub fn retries(stages: &[Stage]) -> Vec<&str> {
    stages.iter().flat_map(|stage| &stage.retries).map(String::as_str).collect()
}

/// Within `tolerance` of each expected number's size, or of 1.
#[track_caller]
pub fn assert_close(got: &[f64], expected: &[f64], tolerance: f64) {
    let close = |(got, expected): (&f64, &f64)| (got - expected).abs() <= tolerance * expected.abs().max(1.0);
    assert!(got.len() == expected.len() && got.iter().zip(expected).all(close), "got {got:?}, expected {expected:?}");
}
