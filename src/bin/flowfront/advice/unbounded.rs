//! What to try when an objective improves without end.

use flowfront::report::shell_word;
use flowfront::settings::{Method, Preferences};
use flowfront::{NegativeCycle, Network, Outcome};

use super::Sought;
use super::trial::Trial;
use crate::job::Job;

impl Job {
    pub(super) fn on_unbounded(&self, cycle: &NegativeCycle, sought: Sought) -> Vec<String> {
        let is_bounded = |trial: Trial| trial.verdict(|outcome| matches!(outcome, Outcome::Optimal(_)));
        let is_ideal_alone = matches!(sought, Sought::Plan { .. })
            && cycle.offset_by.is_empty()
            && (self.network.holding(&cycle.implicit_arcs))
                .is_ok_and(|network| worsens_a_limit(&network, cycle, &self.settings.preferences));
        let in_order = || {
            self.trial(|own| {
                (own.preferences.method, own.preferences.order) = (Method::Lexicographic, vec![cycle.objective.clone()])
            })
        };
        if is_ideal_alone && is_bounded(in_order()) != Some(false) {
            let order = shell_word(&cycle.objective);
            return vec![format!(
                "limits play no part in the ideal point; --order {order}, in place of any weights or method, does without it"
            )];
        }
        let input = &self.settings.input;
        let mut advice = Vec::new();
        if input.ignore_capacity && is_bounded(self.trial(|own| own.input.ignore_capacity = false)) == Some(true) {
            advice.push("without --ignore-capacity, the capacities bound it".into());
        }
        if input.two_way && is_bounded(self.trial(|own| own.input.two_way = false)) == Some(true) {
            advice.push("without --two-way, there is no such cycle".into());
        }
        advice
    }
}

/// Such a cycle is evidence only against the ideal point.
fn worsens_a_limit(network: &Network, cycle: &NegativeCycle, preferences: &Preferences) -> bool {
    let index = |name: &String| network.objective_index(name).ok();
    preferences.limits.keys().filter_map(index).any(|objective| {
        let change: f64 = cycle.arcs.iter().map(|&arc| network.cost(arc, objective)).sum();
        if preferences.maximize.iter().filter_map(index).any(|other| other == objective) {
            change < 0.0
        } else {
            change > 0.0
        }
    })
}
