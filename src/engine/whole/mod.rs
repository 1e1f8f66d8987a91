//! Whole flows of a single commodity, by branch and bound near a continuous optimum.
//!
//! The continuous optimum is rounded along its cycles (`root`). Any other flow is that one plus a circulation, which is
//! worse by at least its reduced cost. So below a threshold only a small `core` of arcs can change. The core is searched
//! depth first (`search`) with a dual network simplex method (`relaxation`), and the threshold is doubled until it covers
//! what is left to find: a better `compromise`, or a further point of a `staircase`.

mod compromise;
mod core;
mod incumbent;
mod lattice;
mod relaxation;
mod root;
mod search;
mod staircase;
mod waiting;

pub(crate) use compromise::minimize;
pub(crate) use incumbent::Aim;
pub(crate) use lattice::Lattice;
pub(crate) use root::{Root, round};
pub(crate) use search::Effort;
pub(crate) use staircase::{POINT_BYTES, Segment};
