//! The flows of single products or origins.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::data::outcome::{Routing, Solution};
use crate::io::report::words::{highest, shortened, significant};

/// The entries of all of them together in one plan, for each arc on the page. A small network has room for the least.
const ENTRIES_AN_ARC: usize = 2;
const LEAST_ENTRIES: usize = 20_000;
/// A name takes about as much room as this many entries.
const NAME_ENTRIES: usize = 10;

/// The positions of the largest of them that fit, in order. `arc_at` is each arc's position on the page.
pub fn largest(chosen: &Solution, arc_at: &FxHashMap<usize, usize>) -> Vec<usize> {
    let routing = &chosen.routing;
    let amount = |own: usize| routing[own].tree.routes.iter().map(|route| route.3).sum();
    let (mut room, mut kept) = ((ENTRIES_AN_ARC * arc_at.len()).max(LEAST_ENTRIES), Vec::new());
    for own in highest(routing.len(), routing.len(), amount) {
        let Some(left) = room.checked_sub(on_page(&routing[own], arc_at).0.len() + NAME_ENTRIES) else { break };
        kept.push(own);
        room = left;
    }
    kept.sort_unstable();
    kept
}

/// Its name in the menu, and that of its product.
pub fn names(routing: &Routing) -> Value {
    let from = routing.origin.as_ref().map(|origin| format!("from {origin}"));
    let name: Vec<String> = routing.product.clone().into_iter().chain(from).collect();
    json!({ "name": shortened(&name.join(" ")), "product": routing.product.as_deref().map(shortened) })
}

/// The positions of the arcs that it uses, and its flow on each.
pub fn on_page(routing: &Routing, arc_at: &FxHashMap<usize, usize>) -> (Vec<usize>, Vec<f64>) {
    let flows = routing.flows().flows.into_iter();
    flows.filter_map(|(arc, flow)| Some((*arc_at.get(&arc)?, significant(flow, 6)))).unzip()
}
