//! Every engine gives the same optimum, and each is used where it should be.

use flowfront::generate::{Family, family};
use flowfront::{Control, Network, Solution};

use crate::common::*;

fn engines(solution: &Solution) -> Vec<&str> {
    solution.stages.iter().filter(|stage| stage.name == "minimize").map(|stage| stage.engine.as_str()).collect()
}

#[test]
fn the_chosen_engine_agrees_with_the_interior_point_method_on_every_family() {
    for &kind in Family::ALL {
        let network = family(kind, 25_000, 3, 5).unwrap();
        for preference in ["order = cost2, cost1", "method = weighted-sum; normalize = none; weights = 0.3, 0, 0.7"] {
            let [chosen, interior] = ["false", "true"]
                .map(|insists| optimum(&network, &format!("{preference}; newton.every_stage = {insists}")));
            assert_close(&[chosen.scalarized, chosen.values[1]], &[interior.scalarized, interior.values[1]], 1e-12);
            assert_eq!(engines(&interior)[0], "interior-point", "{kind}");
            if matches!(kind, Family::Paper | Family::Matching | Family::Schedule) {
                assert_eq!(engines(&chosen), ["cost-scaling", "simplex", "certifier"], "{kind}");
                assert!(chosen.stages[2].pivots < network.node_count() / 10, "{kind}: {:?}", chosen.stages);
            }
        }
    }
}

#[test]
fn a_trial_of_cost_scaling_that_does_not_finish_is_listed() {
    let solution = optimum(&family(Family::Corridor, 25_000, 1, 1).unwrap(), "");
    assert_eq!(
        (&engines(&solution)[..2], retries(&solution.stages)),
        (&["cost-scaling", "interior-point"][..], vec!["slow-scaling"])
    );
}

#[test]
fn an_explicit_choice_puts_the_interior_point_method_on_the_payoff_table() {
    let network: Network = family(Family::Dense, 400, 2, 1).unwrap();
    for (choice, expected) in
        [("", "simplex"), ("newton.every_stage = true", "interior-point"), ("newton.solver = direct", "interior-point")]
    {
        let table = flowfront::payoff_table(&network, &settings(choice), &Control::new()).unwrap().optimal().unwrap();
        assert_eq!(table.stages[1].engine, expected);
    }
}
