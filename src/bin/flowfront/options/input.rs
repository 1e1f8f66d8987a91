//! Flags that say where the network is and how to read it.

use std::path::PathBuf;

use clap::Args;
use flowfront::io::Format;
use flowfront::{Distance, settings};

use super::output::replace;
use super::pair::{keyed_text, named_number};

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct Input {
    /// Arc tables or cost matrices (CSV, TSV, xlsx, Parquet), a DIMACS or TNTP file, or .gr files; gzip is fine, - is standard input
    #[arg(value_name = "NETWORK", help_heading = None)]
    networks: Vec<PathBuf>,
    /// A node table, with supplies, capacities, costs and coordinates; or a TNTP node file or .co file. Repeatable
    #[arg(long, value_name = "FILE")]
    nodes: Vec<PathBuf>,
    /// A rate card, which makes lanes between the places of the node tables; NETWORK may then be left out
    #[arg(long, value_name = "FILE")]
    rates: Option<PathBuf>,
    /// How far places are apart: great-circle, straight, squared or manhattan [default: as their headers suggest]
    #[arg(long, value_name = "KIND")]
    distance: Option<Distance>,
    /// Which cost columns to use, by name
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    objectives: Vec<String>,
    /// What a node ships (positive) or receives (negative); repeatable
    #[arg(long, value_name = "NODE=AMOUNT", value_parser = named_number)]
    supply: Vec<(String, f64)>,
    /// Treat every capacity as unlimited
    #[arg(long)]
    ignore_capacity: bool,
    /// Let every row of the arc table run both ways
    #[arg(long)]
    two_way: bool,
    /// The header of a column with an unusual name, such as from=Start; repeatable
    #[arg(long, value_name = "ROLE=HEADER", value_parser = keyed_text)]
    column: Vec<(String, String)>,
    /// The network's format, if it is not detected: dimacs, tntp, csv, xlsx, parquet or gr
    #[arg(long)]
    format: Option<Format>,
    /// What separates cells: one character, or tab, space, comma or semicolon
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<String>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
    /// The text encoding, such as utf-8 or windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The workbook's sheet of arcs
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The workbook's only sheet of nodes
    #[arg(long, value_name = "NAME")]
    node_sheet: Option<String>,
    /// A further .gr file or cost matrix, as one more objective; repeatable
    #[arg(long, value_name = "FILE")]
    gr: Vec<PathBuf>,
    /// The cost that stands for no arc, such as -1; or none, if every number is a cost
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    no_arc: Option<String>,
    /// Route these trips: a TNTP file, a table of origin, destination and amount, or a matrix
    #[arg(long, value_name = "FILE")]
    trips: Option<PathBuf>,
    /// Ship only the trips that start in this zone
    #[arg(long, value_name = "ZONE")]
    origin: Option<String>,
    /// Move empty vehicles: each zone ships its arrivals minus its departures
    #[arg(long)]
    rebalance: bool,
    /// A table of product, from, to, perhaps a label, and the costs that the product pays there
    #[arg(long, value_name = "FILE")]
    product_costs: Option<PathBuf>,
    /// Multiply every trip, supply and demand by this
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    demand_scale: Option<f64>,
}

impl Input {
    /// Lays the flags over the file's `[input]`. Supplies and columns are replaced one by one, and lists whole.
    pub fn apply(&self, input: &mut settings::Input) {
        replace_list(&mut input.network, &self.networks);
        replace_list(&mut input.nodes, &self.nodes);
        replace_list(&mut input.objectives, &self.objectives);
        replace_list(&mut input.gr, &self.gr);
        replace_named(&mut input.supply, &self.supply);
        replace_named(&mut input.column, &self.column);
        input.ignore_capacity |= self.ignore_capacity;
        input.two_way |= self.two_way;
        replace(&mut input.rates, &self.rates);
        replace(&mut input.distance, &self.distance);
        replace(&mut input.format, &self.format);
        replace(&mut input.delimiter, &self.delimiter);
        replace(&mut input.decimal, &self.decimal);
        replace(&mut input.encoding, &self.encoding);
        replace(&mut input.sheet, &self.sheet);
        replace(&mut input.node_sheet, &self.node_sheet);
        replace(&mut input.no_arc, &self.no_arc);
        replace(&mut input.trips, &self.trips);
        replace(&mut input.product_costs, &self.product_costs);
        replace(&mut input.demand_scale, &self.demand_scale);
        if self.origin.is_some() || self.rebalance {
            (input.origin, input.rebalance) = (self.origin.clone(), self.rebalance);
        }
    }
}

fn replace_list<T: Clone>(setting: &mut Vec<T>, flags: &[T]) {
    if !flags.is_empty() {
        *setting = flags.into();
    }
}

fn replace_named<T: Clone>(setting: &mut Vec<(String, T)>, flags: &[(String, T)]) {
    setting.retain(|(name, _)| flags.iter().all(|(given, _)| given != name));
    setting.extend_from_slice(flags);
}
