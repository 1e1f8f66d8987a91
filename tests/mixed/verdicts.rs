//! `verify`, of the library's own plans and of others.

use fastrand::Rng;
use flowfront::{Control, Dominance, Verification, verify, verify_products};

use crate::case::Case;
use crate::common::oracle::Plan;
use crate::common::source;
use crate::judge::{SAME_PLAN, SAME_VALUE};

/// A plan this far from any feasible one, in lots, is beyond what `verify` allows for rounding.
const CLEARLY_INFEASIBLE: f64 = 1e-4;

pub fn check_own_plan(case: &Case<'_>, plan: &Plan) {
    if let Some(verdict) = verdict(case, plan) {
        check_feasible(case, plan, &verdict);
    }
}

/// Plans that are good, that are careless, that break the limits, and that ship too little.
pub fn check_other_plans(case: &Case<'_>, rng: &mut Rng) {
    if case.unlimited.status() != "optimal" {
        return crate::solutions::check_solve(case, rng);
    }
    let plans = case.loosest.clone().shipping_most();
    for plan in [case.compromise(&plans, rng), plans.any_plan(rng), case.loosest.any_plan(rng)].iter().flatten() {
        let Some(verdict) = verdict(case, plan) else { return };
        // The oracle may pay for a shortage that its flows do not have, so only the flows count.
        let distance = case.oracle.distance_to(&Plan { values: Vec::new(), ..plan.clone() });
        if distance <= 1e-3 * SAME_PLAN {
            check_feasible(case, &Plan { values: case.oracle.signed(&verdict.values), ..plan.clone() }, &verdict);
        } else if distance >= CLEARLY_INFEASIBLE {
            assert!(verdict.status() == "infeasible", "verify says {} of an infeasible plan", verdict.status());
        }
    }
}

/// `None` where the flows on the arcs do not determine a plan.
fn verdict(case: &Case<'_>, plan: &Plan) -> Option<Verification> {
    if case.oracle.model.has_two_sided_node {
        return None;
    }
    let verdict = match case.network.products().is_empty() {
        true if case.is_implicit() => {
            let used = (0..plan.totals.len()).filter(|&arc| plan.totals[arc] != 0.0).map(|arc| case.network.ends(arc));
            let network = case.given().holding(&case.given().implicit_arcs_between(used).unwrap()).unwrap();
            let flows: Vec<f64> = source::numbers(&network).map(|arc| plan.totals[arc]).collect();
            let mut verdict = verify(&network, &flows, &case.settings, &Control::new());
            if let Ok(Verification { dominance: Dominance::Dominated { better }, .. }) = &mut verdict {
                better.flows = case.spread(&network, &better.implicit_arcs, &better.flows);
            }
            verdict
        }
        true => verify(case.network, &plan.totals, &case.settings, &Control::new()),
        false => verify_products(case.network, &plan.products, &case.settings, &Control::new()),
    };
    Some(verdict.unwrap_or_else(|error| panic!("verify refuses: {error}")))
}

fn check_feasible(case: &Case<'_>, plan: &Plan, verdict: &Verification) {
    let (values, count) = (case.oracle.signed(&verdict.values), case.sizes.len());
    assert!(verdict.feasible, "verify fails a feasible plan: {:?} {:?}", verdict.faults, verdict.residuals);
    let is_valued = case.are_same(&values, &plan.values) && case.oracle.distance_to(plan) <= SAME_PLAN;
    assert!(is_valued, "verify has the values {values:?}, not {:?}", plan.values);
    match &verdict.dominance {
        Dominance::Nondominated => case.assert_pareto_optimal(&values, "a plan that verify passes"),
        Dominance::Dominated { better } => {
            let found = case.feasible_plan(&better.values, &better.flows, &better.routing).values;
            let gains: Vec<f64> = (0..count).map(|k| values[k] - found[k]).collect();
            let shares = || gains.iter().zip(&case.sizes).map(|(gain, size)| gain / size);
            let is_better =
                shares().all(|share| share >= -SAME_VALUE) && shares().any(|share| share > 1e-3 * SAME_VALUE);
            assert!(is_better && case.are_same(&better.gains, &gains), "verify's better plan gains {gains:?}");
            case.assert_pareto_optimal(&found, "verify's better plan");
        }
        other => panic!("verify ends with {other:?}"),
    }
}
