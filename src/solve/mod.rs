//! From a network and preferences to a proved answer. Start reading at `pipeline`.

mod batch;
mod blocking;
mod boundedness;
mod compare;
mod decompose;
mod explain;
pub(crate) mod export;
pub(crate) mod front;
mod limits;
mod memory;
mod node_flows;
mod payoff;
mod pipeline;
mod present;
mod presolved;
mod products;
pub(crate) mod public;
mod request;
mod scalarize;
mod shared;
mod verify;
pub(crate) mod whole;

pub(crate) use limits::Limits;
pub(crate) use presolved::Presolved;
pub(crate) use products::{Routed, unsupported};
pub(crate) use request::Request;
pub(crate) use shared::Shared;
