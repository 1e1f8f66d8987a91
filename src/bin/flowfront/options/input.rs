//! Flags that say where the network is and how to read it.

use std::path::PathBuf;

use clap::Args;
use flowfront::io::{Format, ReadOptions};

use super::{keyed_text, named_number};

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct Input {
    /// An arc table (CSV, TSV, xlsx), a DIMACS or TNTP file, or several .gr files; gzip is fine, - is standard input
    #[arg(value_name = "NETWORK", required = true, help_heading = None)]
    pub networks: Vec<PathBuf>,
    /// The node table, with supplies and coordinates; or a TNTP node file or .co file
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,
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
    /// The network's format, if it is not detected: dimacs, tntp, csv, xlsx or gr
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
    /// The workbook's sheet of nodes
    #[arg(long, value_name = "NAME")]
    node_sheet: Option<String>,
    /// A further .gr file, as one more objective; repeatable
    #[arg(long, value_name = "FILE")]
    gr: Vec<PathBuf>,
    /// A TNTP trip table to take supplies from, with --origin or --rebalance
    #[arg(long, value_name = "FILE")]
    trips: Option<PathBuf>,
    /// Ship the trips that start in this zone
    #[arg(long, value_name = "ZONE")]
    origin: Option<String>,
    /// Move empty vehicles: each zone ships its arrivals minus its departures
    #[arg(long)]
    rebalance: bool,
}

impl Input {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.networks.iter().chain(&self.nodes).chain(&self.gr).chain(&self.trips)
    }

    pub fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.nodes = self.nodes.clone();
        options.objectives = self.objectives.clone();
        options.supply = self.supply.clone();
        options.ignore_capacity = self.ignore_capacity;
        options.two_way = self.two_way;
        options.columns = self.column.clone();
        options.format = self.format;
        options.delimiter = self.delimiter.clone();
        options.decimal = self.decimal.clone();
        options.encoding = self.encoding.clone();
        options.sheet = self.sheet.clone();
        options.node_sheet = self.node_sheet.clone();
        options.gr = self.networks[1..].iter().chain(&self.gr).cloned().collect();
        options.trips = self.trips.clone();
        options.origin = self.origin.clone();
        options.rebalance = self.rebalance;
        options
    }
}
