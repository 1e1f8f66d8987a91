//! What must hold of every outcome and every plan, whichever run it comes from.

use flowfront::{Error, Outcome, Routing};

use crate::case::Case;
use crate::common::assert_close;
use crate::common::oracle::{Oracle, Plan};

/// The share of an objective's size within which two values are the same.
pub const SAME_VALUE: f64 = 1e-6;
/// How far a feasible plan may be from one of the oracle's, in lots.
pub const SAME_PLAN: f64 = 1e-6;
/// The manual proves later objectives of an order, and Pareto optimality, to this many times `ipm.gap`.
const LATER_GAPS: f64 = 100.0;

impl Case<'_> {
    /// The answer, if the oracle has one too. A stop or a refusal is never right.
    pub fn answer<T>(&self, outcome: Result<Outcome<T>, Error>, oracle: &Oracle<'_>) -> Option<T> {
        let outcome = outcome.unwrap_or_else(|error| panic!("refused: {error}"));
        let (status, expected) = (outcome.status(), oracle.status());
        assert!(status == expected, "{status}, not {expected}: {}", outcome.message().unwrap_or_default());
        outcome.optimal()
    }

    /// The share of the weighted objectives' size by which the program's value may miss its optimum.
    pub fn gap(&self) -> f64 {
        match self.settings.preferences.whole {
            true => self.settings.preferences.whole_gap.unwrap_or(if self.is_huge() { 1e-4 } else { 1e-6 }),
            false => self.settings.ipm.gap,
        }
    }

    /// The share of its size that an objective may gain once the program's value is settled.
    pub fn tie_gap(&self) -> f64 {
        SAME_VALUE + self.gap() * if self.settings.preferences.whole { 1.0 } else { LATER_GAPS }
    }

    pub fn are_same(&self, values: &[f64], others: &[f64]) -> bool {
        let is_same = |k: usize| (values[k] - others[k]).abs() <= SAME_VALUE * self.sizes[k];
        values.len() == self.sizes.len() && (0..values.len()).all(is_same)
    }

    /// A result's flows as a plan, once they have proved feasible and to have these values, which are in the user's signs.
    pub fn feasible_plan(&self, values: &[f64], totals: &[f64], routing: &[Routing]) -> Plan {
        let mut routed = vec![0.0; totals.len()];
        for route in routing.iter().flat_map(Routing::routes) {
            let end = route.arcs.iter().fold(route.from, |node, &arc| {
                routed[arc] += route.flow;
                assert!(self.network.ends(arc).0 == node, "a route is no path");
                self.network.ends(arc).1
            });
            assert!(end == route.to && route.flow > 0.0, "a route is empty or ends elsewhere");
        }
        if !routing.is_empty() {
            assert_close(&routed, totals, 1e-12);
        }
        let routes = routing.iter().flat_map(Routing::routes).map(|route| route.flow);
        let is_whole = totals.iter().copied().chain(routes).all(|flow| flow.fract() == 0.0);
        assert!(is_whole || !self.settings.preferences.whole, "a flow is not whole: {totals:?}");
        let products = routing.iter().map(Routing::flows).collect();
        let plan = Plan { values: self.oracle.signed(values), totals: totals.into(), products };
        let distance = self.oracle.distance_to(&plan);
        assert!(distance <= SAME_PLAN, "not feasible, by {distance:.1e}: the plan with the values {values:?}");
        plan
    }

    /// The sum of the shares of their sizes that the objectives can gain, with none of them losing.
    pub fn gain(&self, values: &[f64]) -> f64 {
        self.oracle.weighted_gain(values, &self.sizes.iter().map(|size| 1.0 / size).collect::<Vec<_>>())
    }

    pub fn assert_pareto_optimal(&self, values: &[f64], what: &str) {
        let gain = self.gain(values);
        assert!(gain <= self.tie_gap() * values.len() as f64, "{what} is dominated, by {gain:.1e}: {values:?}");
    }
}
