//! Outcomes as JSON.

use flowfront::{Outcome, Solution};
use serde_json::{Value, json};

use crate::common::{OPEN, network, outcome, three_routes};

#[test]
fn every_kind_of_outcome_reads_back_from_json() {
    let outcomes = [
        outcome(&three_routes(), "limits = b=30"),
        outcome(&three_routes(), "order = a"),
        outcome(&three_routes(), "limits = b=1"),
        outcome(&three_routes(), "ipm.max_iterations = 1"),
        outcome(&three_routes(), "run.time_limit = 0"),
        outcome(&network::<1>(&[1.0], &[]), ""),
        outcome(&network(&[0.0], &[(1, 1, 0.0, OPEN, [-1.0])]), ""),
    ];
    for outcome in outcomes {
        let stored = serde_json::to_value(&outcome).unwrap();
        assert_eq!((&stored["format_version"], &stored["status"]), (&json!(1), &json!(outcome.status())));
        assert_eq!(serde_json::from_str::<Outcome>(&stored.to_string()).unwrap(), outcome);
    }
}

#[test]
fn a_summary_has_every_field_but_the_arrays() {
    let outcome = outcome(&three_routes(), "");
    let keys = |stored: Value| stored.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    let mut brief = keys(serde_json::to_value(outcome.as_ref().map(Solution::summary)).unwrap());
    for key in ["objectives", "values", "scalarized", "weights", "reference", "iterations", "pcg_iterations", "seconds"]
    {
        assert!(brief.contains(&key.to_owned()), "{key}");
    }
    brief.extend(["flows".into(), "potentials".into()]);
    assert_eq!(brief, keys(serde_json::to_value(outcome).unwrap()));
}

#[test]
fn a_later_format_is_refused() {
    let stored = json!({ "format_version": 2, "status": "stopped", "reason": "time" });
    assert!(serde_json::from_value::<Outcome>(stored).unwrap_err().to_string().contains("later flowfront"));
}
