//! Reading networks and flows from files, and writing them.
//!
//! [`read`] takes DIMACS, TNTP, CSV, TSV, xlsx, Parquet and `.gr` files, plain or gzipped, in the encodings
//! and number styles that spreadsheets save. It fails with the file, line and cause rather than
//! guess, and whatever it decided for the user is in [`Loaded::notes`]. What it left out is in
//! [`Network::warnings`](crate::Network::warnings).
//!
//! ```
//! use flowfront::io::{ReadOptions, read_from};
//!
//! let table = "From;To;Cost (EUR);Time\nPlant;Shop;2,5;9\n";
//! let options = ReadOptions::default().supply("Plant", 4.0).supply("Shop", -4.0);
//! let loaded = read_from(table.as_bytes(), "arcs.csv", &options)?;
//! assert_eq!(loaded.network.cost(0, 0), 2.5);
//! # Ok::<(), flowfront::Error>(())
//! ```

mod arc_list;
mod coordinates;
mod detect;
mod dimacs;
mod draft;
mod ends;
mod finish;
mod frame;
mod limits;
mod load;
mod lookalikes;
mod lookup;
mod named_supplies;
mod notes;
mod options;
mod parquet;
mod products;
pub(crate) mod report;
mod rounding;
mod settings;
mod shortest_path;
mod spool;
mod table;
mod text;
mod tiers;
mod tntp;
mod trip_table;
mod trips;
mod two_way;
pub(crate) mod write;
pub(crate) mod writing_out;

pub use crate::data::settings::format::Format;
pub use load::{Loaded, read, read_from, read_places};
pub use options::ReadOptions;
pub use spool::Spooling;
pub use table::flows::{LoadedFlows, read_flows, read_flows_from};
pub use write::cell::safe_cell;
pub use write::dimacs::{write_dimacs, write_finite_dimacs};
pub use write::flows::{write_flows, write_node_flows};
pub use write::routes::{write_product_flows, write_routes};

/// What the Python package needs of the readers. It is not part of the stable interface.
#[doc(hidden)]
pub mod frames {
    pub use super::frame::{Cells, Frame};
    pub use super::lookup::clean;
    pub use super::rounding::balance_rounded;
    pub use super::table::frame::{end_named, margins};
    pub use super::trips::read_trips;
}
