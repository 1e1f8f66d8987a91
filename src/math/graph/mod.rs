//! Graphs in flat arrays, and the searches over them that several solvers need.

pub mod adjacency;
pub mod components;
pub mod decompose;
pub mod ends;
pub mod grouped;
pub mod links;
pub mod residual;

/// No node, arc or component.
pub const NONE: u32 = u32::MAX;

/// The nodes or arcs that a search handles between two looks at the clock.
pub const STEPS_PER_CHECK: usize = 1 << 16;
