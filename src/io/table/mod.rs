//! Tables of arcs, nodes, trips and flows, from delimited text, a workbook or Parquet.
//!
//! A file becomes a grid of text cells (`csv`, `xlsx` with its `merges`, `parquet`) and loses its `comments`. The grid
//! gets its header (`open`, `sheet`) and each column its meaning (`arc_columns`, `node_columns`), and then the rows are
//! read (`arcs`, `nodes`, `matrix`, `flows`). A table is held in memory, because what `1,250` means can depend on any
//! other cell. A large and plain one need not be (`stream`). `network` finds the `tiers` among the files and sheets,
//! and has them joined. A card of `rates` makes lanes by rule.

mod arc_columns;
mod arcs;
pub(super) mod charges;
mod comments;
mod contents;
mod csv;
mod failure;
pub(super) mod flows;
pub(super) mod frame;
mod grid;
mod header;
pub(super) mod kinds;
mod looks;
mod matching;
mod matrix;
mod merges;
pub(super) mod network;
mod node_columns;
mod node_costs;
pub(super) mod node_files;
mod node_rows;
mod nodes;
mod numbers;
mod open;
mod parquet;
mod placeholders;
pub(super) mod product_costs;
pub(super) mod rates;
mod reverse;
pub(super) mod roles;
mod sheet;
mod stream;
mod tiers;
mod transport;
pub(super) mod trips;
mod twins;
pub(super) mod unmodelled;
mod usage;
mod xlsx;
pub(super) mod zones;

pub(super) use self::open::NODE_TABLE;
