//! The `.gr` files of the 9th DIMACS challenge: one graph, with a file for each objective.

use super::notes::Notes;
use super::options::ReadOptions;
use super::text::source::Source;
use super::{dimacs, limits};
use crate::data::network::{Network, names, validity};
use crate::error::Error;

/// Adds the further files' costs to the first file's network. Objectives take the files' names
/// where those tell them apart.
pub(super) fn combine(
    mut network: Network,
    stem: String,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Network, Error> {
    let (nodes, arcs) = (network.node_count() as u64, network.arc_count() as u64);
    limits::memory(limits::network_bytes(nodes, arcs, 1 + options.gr.len()), options.memory_limit)?;
    let mut stems = vec![stem];
    for path in &options.gr {
        let mut source = Source::open(path, options)?;
        let further = dimacs::read(&mut source, Some(&network), options, notes)?.0.network;
        let known = network.objectives.len();
        network.objectives = names::numbered_objectives(known + further.objectives.len());
        validity::objectives(&network.objectives).map_err(|cause| Error::setting("gr", cause))?;
        network.cost.extend(further.cost);
        stems.push(source.stem());
    }
    if stems.len() == network.objectives.len() && validity::objectives(&stems).is_ok() {
        network.objectives = stems;
    }
    Ok(network)
}
