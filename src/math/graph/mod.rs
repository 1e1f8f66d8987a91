//! Graphs in flat arrays, and the searches over them that several solvers need.

pub mod adjacency;
pub mod components;
pub mod decompose;
pub mod grouped;
