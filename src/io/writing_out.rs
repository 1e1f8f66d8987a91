//! Whether a network's implicit arcs can be held, for the work that needs them all.

use std::borrow::Cow;

use super::limits;
use crate::data::network::{Network, validity};
use crate::error::Error;
use crate::machine;

/// Up to so many arcs, holding them takes less than a process does for itself, and every method is open to them.
const FEW_ARCS: u64 = 50_000;
/// The most that those may take, however many objectives there are.
const FEW_BYTES: u64 = 20 << 20;
/// What a process takes besides the arcs: for itself, and for each node.
const PROCESS_BYTES: u64 = 16 << 20;
const NODE_BYTES: u64 = 800;

/// What the implicit arcs take once they are held, with a solve or a writer at work on them.
fn bytes(network: &Network) -> u64 {
    network.implicit_arc_count().saturating_mul(200 + 50 * network.objectives.len() as u64)
}

pub(super) fn is_few(network: &Network, memory_limit: Option<u64>) -> bool {
    let rest = PROCESS_BYTES + NODE_BYTES * network.node_count() as u64 + 8 * network.bytes();
    let room = memory_limit.map_or(u64::MAX, |limit| limit.saturating_sub(rest));
    network.implicit_arc_count() <= FEW_ARCS && bytes(network) <= FEW_BYTES.min(room)
}

/// Writes the implicit arcs out, or says that `work` needs more memory than there is for that.
pub(super) fn written_out(network: Network, memory_limit: Option<u64>, work: &str) -> Result<Network, Error> {
    let (count, needed) = (network.implicit_arc_count(), bytes(&network));
    let (noun, remedy) = match network.implicit.lanes() {
        Some(_) => ("lanes", "make fewer, as with a max km on the rates"),
        None => ("arcs", "use a smaller network"),
    };
    let cause = format!("{work} must hold all {count} {noun}");
    validity::size(0, count)
        .map_err(|_| Error::Network(format!("{cause}, and the limit is {}; {remedy}", validity::MAX_ARCS)))?;
    match memory_limit.into_iter().chain(machine::room()).min().filter(|&limit| needed > limit) {
        Some(limit) => {
            let [needed, limit] = [needed, limit].map(limits::bytes);
            Err(Error::Network(format!(
                "{cause}, which takes about {needed}, but the limit is {limit}; allow more memory, or {remedy}"
            )))
        }
        None => network.written_out(),
    }
}

/// The network with all its arcs held, or the reason why `work` cannot have that. This serves the command line and is not
/// part of the stable interface.
pub fn with_all_arcs<'a>(
    network: &'a Network,
    memory_limit: Option<u64>,
    work: &str,
) -> Result<Cow<'a, Network>, Error> {
    match network.implicit.is_empty() {
        true => Ok(Cow::Borrowed(network)),
        false => written_out(network.clone(), memory_limit, work).map(Cow::Owned),
    }
}
