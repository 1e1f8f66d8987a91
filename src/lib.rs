#![doc = include_str!("../docs/library.md")]

mod certify;
mod control;
mod engine;
mod error;
mod front;
pub mod generate;
mod halt;
pub mod io;
mod ipm;
mod linalg;
mod lp;
mod machine;
mod model;
mod network;
mod newton;
mod outcome;
mod presolve;
pub mod report;
mod retry;
mod routing;
mod scaling;
pub mod settings;
mod simplex;
mod solve;
mod whole;

pub use control::{Control, Progress, StopReason};
pub use error::Error;
pub use front::public::*;
pub use network::{Network, NetworkBuilder, NodeRule, Product};
pub use outcome::*;
/// The version of `petgraph` that [`Network::from_petgraph`] takes.
pub use petgraph;
pub use settings::Settings;
pub use solve::public::*;
