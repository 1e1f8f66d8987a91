//! Network flow with several objectives: the best compromise for a set of preferences, or the
//! whole Pareto front, with proof.

mod control;
mod error;
mod front;
pub mod generate;
pub mod io;
mod ipm;
mod linalg;
mod lp;
mod network;
mod newton;
mod outcome;
mod pareto;
mod presolve;
pub mod report;
pub mod settings;
mod simplex;

pub use control::{Control, Progress, StopReason};
pub use error::Error;
pub use front::public::*;
pub use network::{Network, NetworkBuilder};
pub use outcome::*;
pub use pareto::public::*;
/// The version of `petgraph` that [`Network::from_petgraph`] takes.
pub use petgraph;
pub use settings::Settings;
