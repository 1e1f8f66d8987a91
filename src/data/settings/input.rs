//! Where a run's network is, and how to read it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::format::Format;
use super::lenient::{one_or_many, pairs, text};
use crate::data::network::Distance;

/// The `[input]` table. Its keys are the command line's input flags, which [`ReadOptions`](crate::io::ReadOptions)
/// describes in full.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The network's file, or several lane tables, matrices or `.gr` files.
    #[serde(with = "one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub network: Vec<PathBuf>,
    /// The node tables.
    #[serde(with = "one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<PathBuf>,
    /// The rate card, which makes lanes between the places of the node tables.
    pub rates: Option<PathBuf>,
    /// How far those places are apart.
    pub distance: Option<Distance>,
    /// The cost columns to use, by name.
    #[serde(deserialize_with = "one_or_many::deserialize", skip_serializing_if = "Vec::is_empty")]
    pub objectives: Vec<String>,
    /// What each of these nodes ships (positive) or receives (negative).
    #[serde(with = "pairs", skip_serializing_if = "Vec::is_empty")]
    pub supply: Vec<(String, f64)>,
    /// Whether every capacity is unlimited.
    pub ignore_capacity: bool,
    /// Whether every row of the arc table runs both ways.
    pub two_way: bool,
    /// The header of each of these roles.
    #[serde(with = "pairs", skip_serializing_if = "Vec::is_empty")]
    pub column: Vec<(String, String)>,
    /// The format, in place of the detected one.
    pub format: Option<Format>,
    /// What separates a table's cells.
    pub delimiter: Option<String>,
    /// The decimal mark.
    pub decimal: Option<String>,
    /// The text encoding.
    pub encoding: Option<String>,
    /// The workbook's sheet of arcs.
    #[serde(deserialize_with = "text")]
    pub sheet: Option<String>,
    /// The workbook's sheet of nodes.
    #[serde(deserialize_with = "text")]
    pub node_sheet: Option<String>,
    /// Further `.gr` files, one objective each.
    #[serde(with = "one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub gr: Vec<PathBuf>,
    /// The cost that stands for no arc, or `none`.
    #[serde(deserialize_with = "text")]
    pub no_arc: Option<String>,
    /// A trip table.
    pub trips: Option<PathBuf>,
    /// The zone whose trips are shipped.
    #[serde(deserialize_with = "text")]
    pub origin: Option<String>,
    /// Whether each zone ships its arrivals minus its departures.
    pub rebalance: bool,
    /// The table of the products' own costs.
    pub product_costs: Option<PathBuf>,
    /// What every trip, supply and demand is multiplied by.
    pub demand_scale: Option<f64>,
    /// The flow that `flowfront verify` checks.
    pub flows: Option<PathBuf>,
}

impl Input {
    /// Every file that the table names.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.network
            .iter()
            .chain(&self.nodes)
            .chain(&self.rates)
            .chain(&self.gr)
            .chain(&self.trips)
            .chain(&self.product_costs)
            .chain(&self.flows)
    }

    pub(super) fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let Self { network, nodes, rates, gr, trips, product_costs, flows, .. } = self;
        network.iter_mut().chain(nodes).chain(rates).chain(gr).chain(trips).chain(product_costs).chain(flows)
    }
}
