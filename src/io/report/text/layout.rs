//! What every summary is made of: its frame, sections, tables and names.

use crate::data::network::Network;
use crate::data::outcome::Outcome;
use crate::io::report::words::{Quantity, number, shortened, size_of_network};

/// The most rows of a list. The files and the JSON have the rest.
pub(super) const ROWS: usize = 8;

/// The network's size and how the run ended, then the `paragraphs` of its result if it has one. `flows` are those of
/// the result if it is one plan.
pub(super) fn summary<T>(
    network: &Network,
    flows: &[f64],
    outcome: &Outcome<T>,
    headline: impl FnOnce(&T) -> String,
    paragraphs: impl FnOnce(&T) -> Vec<String>,
) -> String {
    let verdict = match outcome {
        Outcome::Optimal(result) => format!("{}.", headline(result)),
        Outcome::Infeasible(evidence) => format!("Infeasible: {evidence}."),
        Outcome::Unbounded(cycle) => format!("Unbounded: {cycle}."),
        Outcome::Stopped { reason, best: Some(best) } => format!("Stopped: {reason}.\n{}.", headline(best)),
        Outcome::Stopped { reason, best: None } => format!("Stopped: {reason} before there was a result."),
    };
    compose(network, flows, &verdict, outcome.result().map_or_else(Vec::new, paragraphs))
}

pub(super) fn compose(network: &Network, flows: &[f64], verdict: &str, paragraphs: Vec<String>) -> String {
    let mut all = vec![format!("Network: {}.\n{verdict}\n", size_of_network(network, flows).join(", "))];
    all.extend([warnings(network)].into_iter().chain(paragraphs).filter(|text| !text.is_empty()));
    all.join("\n")
}

pub(super) fn warnings(network: &Network) -> String {
    section("Warnings about the input", &network.warnings().join("\n"))
}

/// A heading over indented lines, or nothing if there are none.
pub(super) fn section(heading: &str, lines: &str) -> String {
    let body: String = lines.lines().map(|line| format!("  {line}\n")).collect();
    if body.is_empty() { body } else { format!("{heading}\n{body}") }
}

/// Aligns rows of cells: the first column to the left, the others to the right.
pub(super) fn table(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> = rows.into_iter().collect();
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| match column {
            0 => format!("{cell:<width$}"),
            _ => format!("   {cell:>width$}"),
        });
        format!("{}\n", cells.collect::<String>().trim_end().replace('\n', " "))
    };
    rows.iter().map(line).collect()
}

/// A table with a row per objective and these columns. A column with no numbers is left out.
pub(super) fn by_objective(network: &Network, columns: &[(&str, &[f64])]) -> String {
    let columns: Vec<_> = columns.iter().filter(|(_, numbers)| !numbers.is_empty()).collect();
    let heading = row("objective", columns.iter().map(|(name, _)| name.to_string()));
    let rows = network.objectives().iter().enumerate();
    table([heading].into_iter().chain(rows.map(|(k, name)| row(name, columns.iter().map(|(_, all)| number(all[k]))))))
}

pub(super) fn row(first: &str, rest: impl IntoIterator<Item = String>) -> Vec<String> {
    [shortened(first)].into_iter().chain(rest).collect()
}

pub(super) fn arc_name(network: &Network, arc: usize) -> String {
    let (from, to) = network.ends(arc);
    arc_between(network, arc, [&network.node_name(from), &network.node_name(to)])
}

/// The same from the names of its ends, for an implicit arc that the network may not hold.
pub(super) fn arc_between(network: &Network, arc: usize, [from, to]: [&str; 2]) -> String {
    let label = network.arc_label(arc).map_or_else(String::new, |label| format!(" ({})", shortened(label)));
    format!("{} -> {}{label}", shortened(from), shortened(to))
}

/// "1 kg less CO2 adds at least 0.4 EUR to cost": a unit of `gained` costs `rate` of `paid`.
pub(super) fn trade(
    names: &[String],
    maximized: &[bool],
    gained: usize,
    paid: usize,
    hedge: &str,
    rate: f64,
) -> String {
    let (gain, payment) = (Quantity::of(&names[gained]), Quantity::of(&names[paid]));
    let better = if maximized[gained] { "more" } else { "less" };
    let (verb, preposition) = if maximized[paid] { ("takes", "from") } else { ("adds", "to") };
    let (one, price) = (gain.one(), payment.amount(rate, 3));
    format!("{one} {better} {} {verb} {hedge}{price} {preposition} {}", gain.label, payment.label)
}
