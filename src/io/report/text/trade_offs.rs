//! What a solution's prices say that a gain in one objective costs.

use super::layout::{section, trade};
use crate::data::outcome::Solution;
use crate::io::report::words::{Quantity, currency};

/// Two weighted distances from the reference that differ by less than this share are both the worst.
const SAME_DISTANCE: f64 = 1e-5;

pub(super) fn trade_offs(solution: &Solution) -> String {
    let label = |k: usize| Quantity::of(&solution.objectives[k]).label;
    let (count, currency) = (solution.values.len(), currency(solution));
    let lines = (0..count).filter(|&gained| gained != currency).filter_map(|gained| {
        let paid = payer(solution, gained, currency);
        let rate = solution.trade_offs[paid][gained].filter(|&rate| rate > 0.0)?;
        let at_best = solution.payoff.as_ref().is_some_and(|payoff| {
            (solution.values[gained] - payoff.ideal[gained]).abs() <= 1e-7 * payoff.ideal[gained].abs()
        });
        let held = match (0..count).filter(|k| ![gained, paid].contains(k)).map(label).collect::<Vec<_>>()[..] {
            [] => String::new(),
            [only] => format!(", with {only} held"),
            [one, other] => format!(", with {one} and {other} held"),
            _ => ", with the others held".into(),
        };
        Some(match at_best {
            true => format!("{} is at its best.\n", label(gained)),
            false => trade(&solution.objectives, &solution.maximized, gained, paid, "at least ", rate) + &held + ".\n",
        })
    });
    section("Trade-offs from here", &lines.collect::<String>())
}

/// The objective that pays for a gain: `currency`, unless a compromise leaves that one with room to spare. Its price then
/// only breaks ties, and often no amount of it can buy the gain.
fn payer(solution: &Solution, gained: usize, currency: usize) -> usize {
    let distance = |(k, reference): (usize, &f64)| {
        let sense = if solution.maximized[k] { -1.0 } else { 1.0 };
        solution.weights[k] * sense * (solution.values[k] - reference) / solution.scales[k]
    };
    let distances: Vec<f64> = solution.reference.iter().enumerate().map(distance).collect();
    let worst = distances.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let is_worst =
        |&k: &usize| k != gained && distances.get(k).is_some_and(|own| worst - own <= SAME_DISTANCE * worst.abs());
    std::iter::once(currency).chain(0..distances.len()).find(is_worst).unwrap_or(currency)
}
