//! What a run will allocate, estimated before it does.

use super::request::Request;
use crate::data::network::Network;
use crate::data::settings::{Imbalance, Settings};
use crate::engine::{ipm, simplex};
use crate::error::Error;
use crate::model::presolve;

/// Code and stacks, measured at 9 MiB, and the freed blocks that the allocator keeps.
const PROCESS: u64 = 14 << 20;

/// A name's `String` and the allocator's smallest block.
const NAME: usize = 56;

/// A node rule in its map, with its result.
const RULE: usize = 300;

/// Bytes of the limit that are left for the solvers once presolve is done, if there is a limit.
pub(super) fn spare(request: &Request<'_>) -> Result<Option<u64>, Error> {
    let (network, settings) = (request.model.given, request.settings);
    let Some(limit) = settings.run.memory() else { return Ok(None) };
    let objectives = network.objectives().len();
    let (mut nodes, mut arcs) = (network.node_count(), network.arc_count());
    let stored = |nodes: usize, arcs: usize| {
        let per_arc = 16 + 8 * objectives + if network.lower.is_empty() { 0 } else { 8 };
        (per_arc * arcs + 8 * nodes + NAME * network.names.len() + size_of_val(&network.coordinates[..])) as u64
    };
    let mut resident = PROCESS + (1 + u64::from(request.is_copy)) * stored(nodes, arcs);
    if settings.preferences.imbalance != Imbalance::Refuse || !network.rules.is_empty() {
        // A rule adds at most a node and three arcs.
        nodes += network.rules.len();
        arcs += 3 * network.rules.len() + network.supply.iter().filter(|&&supply| supply != 0.0).count();
        resident += (network.rules.len() * (RULE + 16 * objectives)) as u64;
        resident += stored(nodes, arcs);
    }
    let (reduced, presolving) = presolve::memory(nodes, arcs, objectives);
    // The allocator also keeps a freed vector that the next phase finds too small.
    resident += reduced + 8 * arcs as u64;
    let rows = objectives + settings.preferences.limits.len();
    let solving = ipm::least_memory(nodes, arcs, rows, &settings.newton).max(crossover(nodes, arcs, objectives));
    let needed = resident + solving.max(presolving);
    if needed > limit { Err(Error::Memory { needed, limit }) } else { Ok(Some(limit - resident)) }
}

/// Bytes of one simplex run and of the point that it starts from.
pub(super) fn crossover(nodes: usize, arcs: usize, objectives: usize) -> u64 {
    simplex::memory(nodes, arcs, objectives) + 8 * (nodes + arcs) as u64
}

/// Bytes that stay in use while whole flows are searched: the continuous optimum, its rounding with the reduced costs,
/// the best plan, and the one that is to replace it.
pub(super) fn around_a_search(nodes: usize, arcs: usize) -> u64 {
    (41 * arcs + 24 * nodes) as u64
}

/// Bytes of the limit that are left for routes and masters, if there is a limit.
pub(super) fn spare_for_products(network: &Network, settings: &Settings) -> Result<Option<u64>, Error> {
    /// A pair as it is given, as it is solved, and as a route in the pool, in its copies and in the result.
    const PAIR: usize = 160;
    let Some(limit) = settings.run.memory() else { return Ok(None) };
    let amounts =
        network.products.iter().map(|product| product.trips.len() + product.supplies.len() + product.rules.len());
    // Sixteen parts each add up their own loads, and eight their own nodes.
    let (per_arc, per_node) = (300 + 16 * network.objectives().len(), 500 + NAME);
    let needed = PROCESS
        + (per_arc * network.arc_count() + per_node * network.node_count() + PAIR * amounts.sum::<usize>()) as u64;
    if needed > limit { Err(Error::Memory { needed, limit }) } else { Ok(Some(limit - needed)) }
}
