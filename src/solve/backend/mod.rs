//! The seam between what is asked and how a model is solved.
//!
//! A [`Backend`] minimizes one program from an optional start, and gives a certified plan. `arcs` does so for a single
//! flow, `sifted` for one on a working set of its arcs, and `routes` for several products. `whole` wraps any of them. The
//! rest of `solve` knows no more of them than this.
//!
//! Programs and values here leave out the [`offsets`](Context::offsets) that no plan can change, so that a large
//! constant takes none of their digits. A certified plan has its whole values.

pub(super) mod arcs;
mod node_limits;
pub(super) mod routes;
mod seam;
pub(super) mod sifted;
pub(super) mod whole;

pub(super) use seam::{Backend, Context, Formulation, Minimum, Sampling, Searched, Start, Task, Work};
