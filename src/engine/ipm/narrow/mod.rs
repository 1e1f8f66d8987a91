//! Going on with only the arcs that are still in doubt.
//!
//! Halfway through a run, most arcs have a reduced cost that will plainly hold them at a bound. They are
//! put there, and the run continues from the same point on the smaller problem that is left, which may
//! narrow in its turn. That is a guess: the end point is optimal only if no arc left out pays, so it
//! must go to the simplex method, which prices them all.

mod checkpoint;
mod selection;
mod subset;
mod timing;

pub use checkpoint::Checkpoint;
pub use selection::Selection;
pub use subset::Subset;
pub use timing::Timing;
