//! Checking a given flow.

use flowfront::{Control, Dominance, Verification};

use crate::common::{assert_close, settings, three_routes};

fn verdict(flows: &[f64], changes: &str) -> Verification {
    flowfront::verify(&three_routes(), flows, &settings(changes), &Control::new()).unwrap()
}

#[test]
fn a_dominated_plan_gets_a_better_one() {
    let verdict = verdict(&[5.0, 0.0, 5.0], "");
    assert_eq!(serde_json::from_str::<Verification>(&serde_json::to_string(&verdict).unwrap()).unwrap(), verdict);
    let Dominance::Dominated { better } = verdict.dominance else { panic!("{verdict:?}") };
    // Both objectives fall by the same share, 4 in 19.
    assert_close(&better.gains, &[25.0 * 4.0 / 19.0, 30.0 * 4.0 / 19.0], 1e-9);
}

#[test]
fn a_plan_on_the_front_passes_even_when_rounded() {
    assert_eq!(verdict(&[2.0, 8.0, 0.0], "").status(), "nondominated");
    assert_eq!(verdict(&[0.666_667, 8.0, 1.333_334], "").status(), "nondominated");
    assert_eq!(verdict(&[5.0, 0.0, 5.0], "maximize = a,b").status(), "nondominated");
}

#[test]
fn faults_are_listed_by_node_arc_and_limit() {
    let verdict = verdict(&[0.0, 9.0, 0.0], "limits = a=17");
    assert_eq!((verdict.status(), verdict.unbalanced_count, verdict.out_of_bounds_count), ("infeasible", 2, 1));
    assert_eq!((&*verdict.unbalanced[0].node, verdict.unbalanced[0].amount), ("1", -1.0));
    assert_eq!((verdict.out_of_bounds[0].arc, verdict.out_of_bounds[0].bound), (1, 8.0));
    assert_eq!(verdict.broken_limits, ["a"]);
}

#[test]
fn flows_that_are_not_one_number_an_arc_are_refused() {
    for flows in [&[1.0][..], &[1.0, f64::NAN, 1.0]] {
        assert!(flowfront::verify(&three_routes(), flows, &settings(""), &Control::new()).is_err());
    }
}
