//! From preferences to one Pareto-optimal flow.

mod batch;
mod check;
mod choose;
mod engine;
mod explain;
mod export;
mod goal;
mod halt;
mod imbalance;
mod limits;
mod memory;
mod model;
mod payoff;
mod present;
pub(crate) mod public;
mod setup;
mod verify;

pub(crate) use halt::Halt;
pub(crate) use setup::Setup;
