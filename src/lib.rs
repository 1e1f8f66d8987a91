#![doc = include_str!("../docs/library.md")]

mod allocator;
mod certify;
mod control;
mod data;
mod engine;
mod error;
pub mod io;
mod machine;
mod math;
mod model;
mod retry;
mod solve;

pub use control::{Control, Progress, StopReason};
pub use data::network::{ArcList, ArcSource, Distance, Network, NetworkBuilder, NodeRule, Product, Rate};
pub use data::outcome::*;
pub use data::settings::Settings;
pub use data::{generate, settings};
pub use error::Error;
pub use io::write::export::{export_mps, export_vlp};
/// The version of `petgraph` that [`Network::from_petgraph`] takes.
pub use petgraph;
pub use solve::front::public::*;
pub use solve::public::*;

/// What the command line and the Python package share with the library, such as what the system allows this process. It
/// is not part of the stable interface.
#[doc(hidden)]
pub mod system {
    pub use crate::allocator::Guarded;
    pub use crate::io::write::arcs_in_use::{front_with_arcs_in_use, with_arcs_in_use};
    pub use crate::io::writing_out::with_all_arcs;
    pub use crate::machine::{require, room, threads};
    pub use crate::math::tolerance::rounded_down;

    /// The memory that a network holds.
    pub fn bytes(network: &crate::Network) -> u64 {
        network.bytes()
    }

    /// The work of a solve, in arcs of a single flow.
    pub fn work(network: &crate::Network) -> usize {
        network.work()
    }

    /// [`Network::with_arc_source`](crate::Network::with_arc_source), which an interrupt can stop.
    pub fn with_source(
        network: crate::Network,
        source: impl crate::ArcSource,
        control: &crate::Control,
    ) -> Result<crate::Network, crate::Error> {
        network.with_blocks(Box::new(source), control)
    }

    /// The implicit arcs that a network holds.
    pub fn held_implicit_arcs(network: &crate::Network) -> crate::ArcList {
        network.held_implicit_arcs()
    }

    /// Whether files of this format are tables.
    pub fn is_table(format: crate::io::Format) -> bool {
        format.is_table()
    }

    /// Has these nodes ship and receive none of a product.
    pub fn close(product: &mut crate::Product, nodes: &[usize]) {
        product.close(&nodes.iter().copied().collect());
    }
}

/// Results for people: plain text for a terminal, and one self-contained HTML page to decide from.
///
/// Wording and layout may change in any release. Programs should read the results themselves, or their JSON.
pub mod report {
    pub use crate::io::report::*;
}
