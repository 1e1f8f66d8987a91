//! Proofs, on the network as it was given and with nothing taken on trust from the engines.
//!
//! A [`Plan`] is a flow with its audit, and [`Measured`] adds its gap to a bound. A single `flow` and several `products`
//! each have their own way to those two. [`Certified`] is a plan that has passed, and `whole` checks what a search found.

mod audit;
pub(crate) mod flow;
mod measured;
pub(crate) mod products;
pub(crate) mod whole;

pub(crate) use audit::{Activity, Audit, Plan};
pub(crate) use measured::{Certified, Measured, Rejection, Tolerances};
