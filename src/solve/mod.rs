//! From a network and preferences to a proved answer. Start reading at `pipeline`, and then `backend`.

mod backend;
mod batch;
mod compare;
mod decompose;
pub(crate) mod export;
pub(crate) mod front;
mod limits;
mod listing;
pub(crate) mod memory;
mod payoff;
mod pipeline;
mod present;
pub(crate) mod public;
mod request;
mod seen;
mod shared;
mod shipping;
mod ties;
mod verify;
