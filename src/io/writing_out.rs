//! Whether a network's implicit arcs can be held, for the work that needs them all.

use std::borrow::Cow;

use super::limits;
use crate::data::network::Network;
use crate::data::network::validity::MAX_ARCS;
use crate::error::Error;
use crate::machine;

/// Up to so many arcs, holding them takes less than a process does for itself, and every method is open to them.
const FEW_ARCS: u64 = 50_000;
/// The most that those may take, however many objectives there are.
const FEW_BYTES: u64 = 20 << 20;
/// What a process takes besides the arcs: for itself, and for each node.
const PROCESS_BYTES: u64 = 16 << 20;
const NODE_BYTES: u64 = 800;
/// The bytes of an arc, and of each of its costs: while it is written out, and in a solve.
const WRITING: [u64; 2] = [64, 16];
const SOLVING: [u64; 2] = [200, 50];

fn bytes(network: &Network, [arc, cost]: [u64; 2]) -> u64 {
    network.implicit_arc_count().saturating_mul(arc + cost * network.objectives.len() as u64)
}

/// Whether the implicit arcs are few enough to be solved as ordinary ones.
pub(super) fn are_few(network: &Network, memory_limit: Option<u64>) -> bool {
    let rest = PROCESS_BYTES + NODE_BYTES * network.node_count() as u64 + 8 * network.bytes();
    let room = memory_limit.map_or(u64::MAX, |limit| limit.saturating_sub(rest));
    network.implicit_arc_count() <= FEW_ARCS && bytes(network, SOLVING) <= FEW_BYTES.min(room)
}

/// Fails unless `work` has the memory to hold and to solve all arcs.
pub(super) fn expect_room_to_solve(network: &Network, memory_limit: Option<u64>, work: &str) -> Result<(), Error> {
    expect_room(network, bytes(network, SOLVING), memory_limit, work)
}

/// The network with all its arcs held, or the reason why `work` cannot have that. This serves the command line and is not
/// part of the stable interface.
pub fn with_all_arcs<'a>(
    network: &'a Network,
    memory_limit: Option<u64>,
    work: &str,
) -> Result<Cow<'a, Network>, Error> {
    if network.implicit.is_empty() {
        return Ok(Cow::Borrowed(network));
    }
    expect_room(network, bytes(network, WRITING), memory_limit, work)?;
    network.clone().written_out().map(Cow::Owned)
}

fn expect_room(network: &Network, needed: u64, memory_limit: Option<u64>, work: &str) -> Result<(), Error> {
    let count = network.implicit_arc_count();
    let (noun, remedy) = match network.implicit.lanes() {
        Some(_) => ("lanes", "make fewer, as with a max km on the rates"),
        None => ("arcs", "use a smaller network"),
    };
    let cause = match memory_limit.into_iter().chain(machine::room()).min().filter(|&limit| needed > limit) {
        _ if count > MAX_ARCS as u64 => format!("but the limit is {MAX_ARCS};"),
        Some(limit) => {
            let [needed, limit] = [needed, limit].map(limits::bytes);
            format!("which takes about {needed}, but the limit is {limit}; allow more memory, or")
        }
        None => return Ok(()),
    };
    Err(Error::Network(format!("{work} must hold all {count} {noun}, {cause} {remedy}")))
}
