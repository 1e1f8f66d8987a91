//! A front or a payoff table in words.

use super::layout::{by_objective, row, section, summary, table, trade};
use crate::data::network::Network;
use crate::data::outcome::{Outcome, PayoffTable};
use crate::io::report::words::{kind_of_front, number, rounded, shortened, spread};
use crate::solve::front::public::Front;

/// The most points listed, so that the summary fits a screen.
const POINTS: usize = 30;

/// A front's extent and a sample of its points, with their trade-offs. `outcome` must come from `network`.
pub fn front_text(network: &Network, outcome: &Outcome<Front>) -> String {
    let headline = |front: &Front| format!("Found the {} in {} s", kind_of_front(front), rounded(front.seconds(), 2));
    summary(network, &[], outcome, headline, |front| {
        let worst = if front.is_exact() || front.objectives().len() <= 2 { "worst" } else { "worst (estimate)" };
        let ends = front.ideal().zip(front.nadir());
        let extent = ends.map(|(ideal, nadir)| by_objective(network, &[("best", ideal), (worst, nadir)]));
        vec![extent.unwrap_or_default(), points(front), unsupported(front), trade_offs(front)]
    })
}

fn points(front: &Front) -> String {
    let count = front.points().len();
    let has_rates = !front.rates().is_empty();
    let names = front.objectives().iter().map(|name| shortened(name));
    let is_marked = front.supported().contains(&false);
    let heading = row(
        "point",
        names.chain(is_marked.then(|| "supported".into())).chain(has_rates.then(|| "rate to next".into())),
    );
    let rows = spread(count, POINTS).map(|point| {
        let rate = front.rates().get(point).map(|&rate| rounded(rate, 3));
        let mark = is_marked.then(|| if front.supported()[point] { "yes" } else { "no" }.into());
        row(&(point + 1).to_string(), front.points()[point].iter().copied().map(number).chain(mark).chain(rate))
    });
    let title =
        if count > POINTS { format!("{POINTS} of the {} points", number(count as f64)) } else { "Points".into() };
    section(&title, &table([heading].into_iter().chain(rows)))
}

fn unsupported(front: &Front) -> String {
    match front.supported().iter().filter(|&&supported| !supported).count() {
        0 => String::new(),
        count => format!("No weighted sum reaches {} of these points.\n", number(count as f64)),
    }
}

fn trade_offs(front: &Front) -> String {
    let lines = spread(front.rates().len(), 3).map(|point| {
        let words = trade(front.objectives(), front.maximized(), 1, 0, "", front.rates()[point]);
        format!("Between points {} and {}, {words}.\n", point + 1, point + 2)
    });
    section("Trade-offs", &lines.collect::<String>())
}

/// The payoff table with its ideal and nadir points. `outcome` must come from `network`.
pub fn payoff_text(network: &Network, outcome: &Outcome<PayoffTable>) -> String {
    let headline = |_: &PayoffTable| "Each row is the flow that is best in one objective".into();
    summary(network, &[], outcome, headline, |payoff| {
        let values = |name: &str, values: &[f64]| row(name, values.iter().copied().map(number));
        let heading = row("", payoff.objectives.iter().map(|name| shortened(name)));
        let rows = payoff.objectives.iter().zip(&payoff.rows).map(|(name, row)| values(&format!("best {name}"), row));
        let nadir = if payoff.nadir_is_estimate { "nadir (estimate)" } else { "nadir" };
        let ends = [Vec::new(), values("ideal", &payoff.ideal), values(nadir, &payoff.nadir)];
        vec![table([heading].into_iter().chain(rows).chain(ends))]
    })
}
