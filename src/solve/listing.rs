//! The short lists of a result: what matters most, and no more than a reader can use.

use crate::data::outcome::Bottleneck;
use crate::model::Model;

/// The most arcs or nodes in a list of the worst.
pub(super) const LISTED: usize = 100;

/// The most arcs that a message names.
const NAMED: usize = 5;

/// A bound binds within this share of it, which is about how far short an interior point stops.
pub(super) const BINDING: f64 = 1e-6;

pub(super) fn bottlenecks(model: &Model<'_>, price: impl Fn(usize) -> Option<f64>) -> Vec<Bottleneck> {
    let network = model.given;
    let priced = (0..network.arc_count()).filter_map(|arc| Some((arc, price(arc)?)));
    let bottleneck = |(arc, shadow_price)| {
        let (from, to) = network.ends(arc);
        Bottleneck {
            arc,
            from: model.node_name(from),
            to: model.node_name(to),
            capacity: network.bounds(arc).1,
            shadow_price,
        }
    };
    largest(priced.collect(), |priced: &(usize, f64)| priced.1).into_iter().map(bottleneck).collect()
}

/// The first few of these arcs by their ends and labels, such as `Mill -> Port (rail)`.
pub(super) fn arc_names(model: &Model<'_>, arcs: &[usize]) -> Vec<String> {
    let name = |&arc: &usize| {
        let ends = <[usize; 2]>::from(model.given.ends(arc)).map(|node| model.node_name(node)).join(" -> ");
        model.given.arc_label(arc).into_iter().fold(ends, |ends, label| format!("{ends} ({label})"))
    };
    arcs.iter().take(NAMED).map(name).collect()
}

/// The [`LISTED`] entries whose amounts are largest in size, largest first and otherwise in their order.
pub(super) fn largest<T>(mut entries: Vec<T>, amount: impl Fn(&T) -> f64) -> Vec<T> {
    entries.sort_by(|a, b| amount(b).abs().total_cmp(&amount(a).abs()));
    entries.truncate(LISTED);
    entries
}
