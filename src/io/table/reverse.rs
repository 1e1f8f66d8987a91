//! The columns of an arc table that are another's twin for the way back.

use super::failure::is_number_like;
use super::roles::{LOWER, among, is_cost};
use super::sheet::Sheet;
use crate::data::network::names;

const REVERSE: &str = "reverse rev backward";

/// Each column such as `time_ab` or `AB time`, with its twin `time_ba`. The first is then called `time`, unless the user
/// has named it in full.
pub(super) fn pair_by_way(sheet: &mut Sheet) -> Vec<[usize; 2]> {
    let is_named = |header: &str| {
        let named = sheet.options.columns.iter().map(|named| &named.1).chain(&sheet.options.named_objectives);
        named.chain(&sheet.options.objectives).any(|name| names::find(&[header], name, "").is_ok())
    };
    let mut pairs = Vec::new();
    for column in 0..sheet.headers.len() {
        let (header, words) = (sheet.headers[column], names::words(sheet.headers[column]));
        let turned: Vec<&str> = words.iter().map(|word| if word == "ab" { "ba" } else { word }).collect();
        let is_twin = |other: &&str| names::words(other) == turned && !is_named(other);
        let Some(twin) = (words.len() > 1 && words != turned).then(|| sheet.headers.iter().position(is_twin)).flatten()
        else {
            continue;
        };
        pairs.push([column, twin]);
        let rest = match (words[0] == "ab", words[words.len() - 1] == "ab") {
            _ if is_named(header) => None,
            (true, _) => header.get(2..),
            (_, true) => header.get(..header.len() - 2),
            _ => None,
        };
        sheet.headers[column] = rest.map_or(header, |rest| rest.trim_matches(['_', ' ', '-', '.']));
    }
    pairs
}

/// The column that a header such as `reverse_cost` is the twin of. `reverse logistics cost` is a cost of its own.
pub(super) fn forward_of(sheet: &Sheet, twin: usize) -> Option<usize> {
    let words = |column: usize| names::words(names::without_unit(sheet.headers[column]));
    let words =
        |column: usize| if words(column) == ["rcost"] { vec!["reverse".into(), "cost".into()] } else { words(column) };
    let (marks, rest): (Vec<String>, Vec<String>) = words(twin).into_iter().partition(|word| among(REVERSE, word));
    if marks.is_empty() || rest.is_empty() {
        return None;
    }
    let others = (0..sheet.headers.len()).filter(|&column| column != twin);
    let plain =
        |column: usize| words(column).into_iter().filter(|word| !among("forward fwd", word)).collect::<Vec<_>>();
    let found = others.clone().find(|&column| plain(column) == rest).or_else(|| {
        let mut costs = others.filter(|&column| is_cost(sheet.headers[column]));
        costs.next().filter(|_| rest == ["cost"] && costs.next().is_none())
    });
    found.filter(|&column| LOWER.fit(sheet.headers[column]).is_none() && sheet.cells(column).any(is_number_like))
}
