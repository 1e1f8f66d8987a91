//! The flows of single products or origins in the chosen plan.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::data::outcome::Solution;
use crate::io::report::words::{highest, shortened, significant};

/// The entries of all of them together, for each arc on the page. A small network has room for the least.
const ENTRIES_AN_ARC: usize = 2;
const LEAST_ENTRIES: usize = 20_000;

/// The largest of them that fit, in the network's order. `arc_at` is each arc's position on the page.
pub fn largest(chosen: &Solution, arc_at: &FxHashMap<usize, usize>) -> Vec<Value> {
    let routing = &chosen.routing;
    let amount = |own: usize| routing[own].tree.routes.iter().map(|route| route.3).sum();
    let (mut room, mut kept) = ((ENTRIES_AN_ARC * arc_at.len()).max(LEAST_ENTRIES), Vec::new());
    for own in highest(routing.len(), routing.len(), amount) {
        let all = routing[own].flows();
        let on_page = all.flows.iter().filter_map(|(arc, flow)| Some((*arc_at.get(arc)?, significant(*flow, 6))));
        let (arcs, flows): (Vec<usize>, Vec<f64>) = on_page.unzip();
        // A name takes about as much room as ten entries.
        let Some(left) = room.checked_sub(arcs.len() + 10) else { break };
        let name: Vec<String> =
            all.product.into_iter().chain(all.origin.map(|origin| format!("from {origin}"))).collect();
        kept.push((own, json!({ "name": shortened(&name.join(" ")), "arcs": arcs, "flows": flows })));
        room = left;
    }
    kept.sort_by_key(|entry| entry.0);
    kept.into_iter().map(|entry| entry.1).collect()
}
