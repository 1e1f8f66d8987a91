//! Names that differ only as a slip of the hand would make them. They stay different, and the user is told.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use unicode_normalization::UnicodeNormalization;

use super::notes::Notes;
use crate::data::network::Network;
use crate::data::network::names::quote;

/// Notes such nodes. Warns if no flow can pass one of them, as happens to a misspelt one, and of such products.
/// `lane_ends` is empty, or says whether implicit arcs leave and enter each node.
pub(super) fn point_out(network: &Network, lane_ends: Vec<[bool; 2]>, notes: &mut Notes) {
    let advice = "if they are meant to be one, spell them alike.";
    let both = |names: [&str; 2]| names.map(quote).join(" and ");
    let products: Vec<&str> = network.products.iter().map(|product| product.name.as_str()).collect();
    if let Some(pair) = pairs(&products).first() {
        notes.warn(format!("{} are different products; {advice}", both(pair.map(|at| products[at]))));
    }
    let (names, pairs) = (&network.names, pairs(&Vec::from_iter(network.names.iter())));
    let Some(first) = pairs.first() else { return };
    let nodes = |pair: &[usize; 2]| both(pair.map(|node| &names[node]));
    notes.push(format!("{} are different nodes; {advice}", nodes(first)));
    let is_open = open_nodes(network, lane_ends);
    if let Some((pair, closed)) = pairs.iter().find_map(|pair| Some((pair, pair.iter().find(|&&node| !is_open[node])?)))
    {
        notes.warn(format!(
            "{} are different nodes, and no flow can pass {}; {advice}",
            nodes(pair),
            quote(&names[*closed])
        ));
    }
}

/// By node: whether it has an amount or a rule, or arcs both in and out.
fn open_nodes(network: &Network, mut has_arcs: Vec<[bool; 2]>) -> Vec<bool> {
    has_arcs.resize(network.node_count(), [false; 2]);
    for (&tail, &head) in network.tail.iter().zip(&network.head) {
        has_arcs[tail as usize][0] = true;
        has_arcs[head as usize][1] = true;
    }
    let mut is_open: Vec<bool> =
        has_arcs.iter().zip(&network.supply).map(|(arcs, &supply)| *arcs == [true; 2] || supply != 0.0).collect();
    let of_products = network.products.iter().flat_map(|product| {
        let ends = product.trips.iter().flat_map(|trip| [&trip.0, &trip.1]);
        product.supplies.keys().chain(product.rules.keys()).chain(ends)
    });
    network.rules.keys().chain(of_products).for_each(|&node| is_open[node] = true);
    // The amounts may yet be given.
    let has_amounts =
        network.has_ranges() || !network.products.is_empty() || network.supply.iter().any(|&supply| supply != 0.0);
    if !has_amounts {
        is_open.fill(true);
    }
    is_open
}

/// The positions of each name that is like an earlier one, and of that one.
fn pairs(names: &[impl AsRef<str>]) -> Vec<[usize; 2]> {
    if names.iter().all(|name| name.as_ref().bytes().all(|byte| byte.is_ascii_digit())) {
        return Vec::new();
    }
    // Hashes stand in for the simplified names, which would take more room than the arcs.
    let (mut seen, plain) = (FxHashMap::default(), |at: usize| simplified(names[at].as_ref()));
    let pair = |at: usize| {
        let first = seen.insert(FxBuildHasher.hash_one(plain(at)), at)?;
        (plain(first) == plain(at)).then_some([first, at])
    };
    (0..names.len()).filter_map(pair).collect()
}

/// A name without case, spacing, typographic punctuation, or a spreadsheet's ".0".
fn simplified(name: &str) -> String {
    let stem = name.strip_suffix(".0").unwrap_or(name).trim_end_matches('.');
    let mut plain = if stem.is_ascii() {
        stem.to_ascii_lowercase()
    } else {
        stem.nfkc().collect::<String>().to_lowercase().replace('’', "'").replace('–', "-")
    };
    plain.retain(|letter| !letter.is_whitespace());
    plain
}
