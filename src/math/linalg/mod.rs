//! Linear algebra on weighted graphs. Nothing here knows of objectives or files.

pub mod coarse;
pub mod dense;
pub mod elimination;
pub mod forest;
pub mod incidence;
pub mod inverse;
mod kruskal;
pub mod node_vectors;
pub mod numbering;
pub mod parallel;
pub mod pcg;
pub mod sparse;
pub mod tree;
pub mod vector;

#[cfg(test)]
mod tests;
