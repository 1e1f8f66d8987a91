//! The table of nodes, and what the nodes do at each point.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::prices::Prices;
use super::study::Study;
use crate::data::network::{Network, Ranges};
use crate::data::outcome::{NodeFlow, Solution};
use crate::data::settings::Imbalance;
use crate::io::report::node_rows::{NodeRow, node_rows};
use crate::io::report::words::{shortened, significant};
use crate::solve::public::Tally;

/// Every row is stored at each point where its amount changes.
const MOST_ROWS: usize = 1000;

pub struct Nodes<'a> {
    /// The network's nodes that are on the page.
    shown: &'a [usize],
    rows: Vec<NodeRow>,
    /// Whether some rows are left out.
    pub is_cut: bool,
    /// `None` if every plan has the nodes ship and receive the same, and there are no rows.
    tally: Option<Tally<'a>>,
    /// For each node, whether products both start and end there, which their totals cannot tell apart.
    is_two_sided: Vec<bool>,
}

impl<'a> Nodes<'a> {
    /// `shown` is in order.
    pub fn new(study: &'a Study, shown: &'a [usize]) -> Self {
        let network = &*study.network;
        let mut rows = study.chosen.as_deref().map_or_else(Vec::new, |chosen| node_rows(network, chosen));
        let all = rows.len();
        rows.retain(|row| shown.binary_search(&row.node).is_ok());
        rows.truncate(MOST_ROWS);
        let varies = !network.rules.is_empty()
            || !network.products.is_empty()
            || study.settings.preferences.imbalance != Imbalance::Refuse;
        let tally = varies.then(|| Tally::new(network));
        Self { shown, is_cut: rows.len() < all, rows, tally, is_two_sided: two_sided(network) }
    }

    /// Whether the points hold [`amounts`](Self::amounts).
    pub fn varies(&self) -> bool {
        self.tally.is_some()
    }

    pub fn rows(&self, node_at: &FxHashMap<usize, usize>) -> Vec<Value> {
        let row = |row: &NodeRow| {
            let (limit, node) = (&row.limit, node_at[&row.node]);
            let product = limit.product.as_deref().map(shortened);
            json!({
                "node": node, "product": product, "verb": row.verb(), "range": row.range(),
                "least": limit.least, "most": limit.most,
            })
        };
        self.rows.iter().map(row).collect()
    }

    /// The amount of each row, NaN where it is not known, and then what each node ships net. Empty if nothing varies.
    pub fn amounts(&self, flows: &[f64], solution: Option<&Solution>) -> Vec<f64> {
        let Some(tally) = self.tally.as_ref().filter(|_| !flows.is_empty()) else { return Vec::new() };
        let known = solution.map(|solution| &solution.nodes[..]).filter(|nodes| !nodes.is_empty());
        let tallied = if known.is_none() { tally.of(flows) } else { Vec::new() };
        let nodes: &[NodeFlow] = known.unwrap_or(&tallied);
        let of_row = |row: &NodeRow| match row.limit_in(nodes) {
            Some(limit) => limit.amount,
            None if known.is_none() && (row.limit.product.is_some() || self.is_two_sided[row.node]) => f64::NAN,
            None => nodes[row.node].amount(row.limit.on),
        };
        let net = self.shown.iter().map(|&node| nodes[node].shipment - nodes[node].receipt);
        self.rows.iter().map(of_row).chain(net).collect()
    }

    /// The rows that have a price, each with it. It is null where raising the limit would ship more.
    pub fn priced(&self, prices: &Prices) -> Vec<(usize, Option<f64>)> {
        let price = |row: &NodeRow| Some(prices.by_limit.get(&(row.node, row.position?))?.map(|x| significant(x, 4)));
        self.rows.iter().enumerate().filter_map(|(at, row)| Some((at, price(row)?))).collect()
    }
}

/// What each node must ship, less what it must receive, or else the most that it may.
pub fn stated_supplies(network: &Network) -> Vec<f64> {
    let telling = |(least, most): (f64, f64)| if least == 0.0 && most.is_finite() { most } else { least };
    let mut supplies = vec![0.0; network.node_count()];
    for_each_range(network, |node, own| supplies[node] += telling(own.ships) - telling(own.receives));
    supplies
}

fn two_sided(network: &Network) -> Vec<bool> {
    let mut sides = vec![(false, false); network.node_count()];
    if !network.products.is_empty() {
        for_each_range(network, |node, own| {
            sides[node] = (sides[node].0 || own.ships.1 > 0.0, sides[node].1 || own.receives.1 > 0.0);
        });
    }
    sides.into_iter().map(|(ships, receives)| ships && receives).collect()
}

/// Visits all that the network and its products say that a node ships or receives.
fn for_each_range(network: &Network, mut visit: impl FnMut(usize, Ranges)) {
    (0..network.node_count()).for_each(|node| visit(node, network.stated_ranges(node)));
    for product in &network.products {
        let ends = product.trips.iter().flat_map(|&(from, to, amount)| [(from, amount), (to, -amount)]);
        let fixed = product.supplies.iter().map(|(&node, &amount)| (node, amount)).chain(ends);
        fixed.for_each(|(node, amount)| visit(node, Ranges::new(amount, None)));
        product.rules.iter().for_each(|(&node, rule)| visit(node, Ranges::new(0.0, Some(rule))));
    }
}
