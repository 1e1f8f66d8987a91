//! Where a run's network is, and how to read it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Settings;
use super::lenient::{one_or_many, pairs, text};
use crate::control::Control;
use crate::error::Error;
use crate::io::{self, Format, Loaded, ReadOptions};

/// The `[input]` table. Its keys are the command line's input flags, which [`ReadOptions`] describes in full.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The network's file, or several `.gr` files or cost matrices.
    #[serde(with = "one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub network: Vec<PathBuf>,
    /// The node tables.
    #[serde(with = "one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<PathBuf>,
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
            .chain(&self.gr)
            .chain(&self.trips)
            .chain(&self.product_costs)
            .chain(&self.flows)
    }

    pub(super) fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let Self { network, nodes, gr, trips, product_costs, flows, .. } = self;
        network.iter_mut().chain(nodes).chain(gr).chain(trips).chain(product_costs).chain(flows)
    }
}

impl Settings {
    /// Reads the network that `[input]` names, within `run.memory_limit`.
    pub fn read_network(&self, control: &Control) -> Result<Loaded, Error> {
        let path = self.input.network.first().ok_or_else(|| Error::setting("input.network", "no network is named"))?;
        io::read(path, &self.read_options().control(control.clone()))
    }

    /// How `[input]` says to read its files.
    pub fn read_options(&self) -> ReadOptions {
        let input = self.input.clone();
        let mut nodes = input.nodes.into_iter();
        ReadOptions {
            format: input.format,
            nodes: nodes.next(),
            more_nodes: nodes.collect(),
            objectives: input.objectives,
            named_objectives: self.preferences.objective_names(),
            supply: input.supply,
            trips: input.trips,
            origin: input.origin,
            rebalance: input.rebalance,
            product_costs: input.product_costs,
            demand_scale: input.demand_scale,
            ignore_capacity: input.ignore_capacity,
            columns: input.column,
            two_way: input.two_way,
            delimiter: input.delimiter,
            decimal: input.decimal,
            encoding: input.encoding,
            sheet: input.sheet,
            node_sheet: input.node_sheet,
            gr: input.network.into_iter().skip(1).chain(input.gr).collect(),
            control: Control::new(),
            memory_limit: self.run.memory_limit.map(|limit| limit.bytes()),
        }
    }
}
