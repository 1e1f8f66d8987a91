//! What a run asked for.

use super::study::{Study, first_run};
use crate::data::settings::Method;
use crate::io::report::words::{self, Quantity};

fn names(study: &Study, name: &str, k: usize) -> bool {
    study.network.objective_index(name).is_ok_and(|named| named == k)
}

pub fn is_maximized(study: &Study, k: usize) -> bool {
    study.network.is_maximized(k) || study.settings.preferences.maximize.iter().any(|name| names(study, name, k))
}

pub fn limit(study: &Study, k: usize) -> Option<f64> {
    study.settings.preferences.limits.iter().find(|(name, _)| names(study, name, k)).map(|(_, &limit)| limit)
}

/// Such as "least cost, with CO2 at most 400 t". It tells the pages of one network apart.
pub fn question(study: &Study) -> String {
    let (network, run) = (&*study.network, first_run(&study.settings.preferences));
    let (count, quantity) = (network.objectives().len(), |k: usize| Quantity::of(&network.objectives()[k]));
    let best = |k: usize| format!("{} {}", if is_maximized(study, k) { "most" } else { "least" }, quantity(k).label);
    let order: Vec<String> = run.order.iter().filter_map(|name| network.objective_index(name).ok()).map(best).collect();
    let mut parts = vec![match run.method {
        _ if !order.is_empty() => order.join(", then "),
        method if count == 1 || method == Method::Lexicographic => best(0),
        Method::WeightedSum => "the best weighted sum".into(),
        _ => "the best compromise".into(),
    }];
    let weighted = study.chosen.as_deref().filter(|chosen| count > 1 && chosen.method != Method::Lexicographic);
    if let Some(chosen) = weighted.filter(|_| !run.weights.is_empty()) {
        let share =
            |(k, weight): (usize, &f64)| format!("{}% {}", words::rounded(100.0 * weight, 2), quantity(k).label);
        parts[0] += &format!(" for {}", chosen.weights.iter().enumerate().map(share).collect::<Vec<_>>().join(", "));
    }
    let limits = (0..count).filter_map(|k| {
        let side = if is_maximized(study, k) { "least" } else { "most" };
        Some(format!("{} at {side} {}", quantity(k).label, quantity(k).amount(limit(study, k)?, 7)))
    });
    let limits = limits.collect::<Vec<_>>().join(" and ");
    parts.extend((!limits.is_empty()).then(|| format!("with {limits}")));
    parts.extend(run.whole.then(|| "in whole numbers".into()));
    parts.join(", ")
}
