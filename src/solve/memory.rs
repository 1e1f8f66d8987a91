//! What a run will allocate, estimated before it does.

use super::request::Request;
use crate::data::network::Network;
use crate::data::settings::{Imbalance, Newton, Settings};
use crate::engine::{ipm, simplex};
use crate::error::Error;
use crate::machine::{self, Memory};
use crate::model::presolve;

/// Code and stacks, measured at 9 MiB, and the freed blocks that the allocator keeps.
pub(crate) const PROCESS: u64 = 14 << 20;

/// A node rule in its map, with its result.
const RULE: usize = 300;

/// A run's limit, and the bytes of it that the process and the network have taken.
pub(super) struct Allowance {
    pub limit: u64,
    pub held: u64,
}

/// `None` if there is no limit.
pub(super) fn allowance(request: &Request<'_>) -> Option<Allowance> {
    let own = PROCESS + (1 + u64::from(request.is_copy)) * request.model.given.bytes();
    // The system's limit is on the whole process, which may hold much else, as a Python session does.
    match request.settings.run.memory_limit {
        Some(limit) => Some(Allowance { limit: limit.bytes(), held: own }),
        None => machine::memory().map(|Memory { limit, room }| Allowance { limit, held: own.max(limit - room) }),
    }
}

/// Bytes of the limit that are left for the solvers once presolve is done, if there is a limit.
pub(super) fn spare(request: &Request<'_>) -> Result<Option<u64>, Error> {
    let (network, settings) = (request.model.given, request.settings);
    let Some(Allowance { limit, held }) = allowance(request) else { return Ok(None) };
    let (resident, working) =
        if network.products.is_empty() { of_a_flow(network, settings) } else { (of_products(network), 0) };
    let resident = resident + held;
    let needed = resident + working;
    if needed > limit { Err(Error::Memory { needed, limit }) } else { Ok(Some(limit - resident)) }
}

/// The bytes that a single flow keeps besides its network, and the least that its stages need in turn.
fn of_a_flow(network: &Network, settings: &Settings) -> (u64, u64) {
    let objectives = network.objectives().len();
    let (mut nodes, mut arcs, mut resident) = (network.node_count(), network.arc_count(), 0);
    if settings.preferences.imbalance != Imbalance::Refuse || !network.rules.is_empty() {
        // A rule adds at most a node and three arcs.
        nodes += network.rules.len();
        arcs += 3 * network.rules.len() + network.supply.iter().filter(|&&supply| supply != 0.0).count();
        resident += (network.rules.len() * (RULE + 16 * objectives)) as u64;
        resident += ((16 + 8 * objectives + if network.lower.is_empty() { 0 } else { 8 }) * arcs + 8 * nodes) as u64;
    }
    let (kept, working) = of_arcs(nodes, arcs, objectives, settings.preferences.limits.len(), &settings.newton);
    (resident + kept, working)
}

/// The least that a single flow of this size takes besides its network and the process, whatever the settings.
pub(crate) fn least(nodes: usize, arcs: usize, objectives: usize) -> u64 {
    let (resident, working) = of_arcs(nodes, arcs, objectives, 0, &Newton::default());
    resident + working
}

/// [`of_a_flow`] once its rules are nodes and arcs.
fn of_arcs(nodes: usize, arcs: usize, objectives: usize, limits: usize, newton: &Newton) -> (u64, u64) {
    let (reduced, presolving) = presolve::memory(nodes, arcs, objectives);
    let rows = objectives + limits;
    // The allocator also keeps a freed vector that the next phase finds too small, and each shared stage its basis.
    let resident = reduced + ((8 + rows) * arcs) as u64;
    let solving = ipm::least_memory(nodes, arcs, rows, newton).max(crossover(nodes, arcs, objectives));
    (resident, solving.max(presolving))
}

/// Bytes of one simplex run and of the point that it starts from.
pub(super) fn crossover(nodes: usize, arcs: usize, objectives: usize) -> u64 {
    simplex::memory(nodes, arcs, objectives) + 8 * (nodes + arcs) as u64
}

/// Bytes that stay in use while whole flows are searched: the continuous optimum in both forms, its rounding with the reduced costs,
/// the best plan, and the one that is to replace it.
pub(super) fn around_a_search(nodes: usize, arcs: usize) -> u64 {
    (49 * arcs + 32 * nodes) as u64
}

/// The bytes that several products take besides their network, routes and masters.
fn of_products(network: &Network) -> u64 {
    let objectives = network.objectives().len();
    // A pair as it is solved, and as a route in the pool, in its copies, in each payoff row and in the result.
    let per_pair = 136 + 32 * objectives;
    let amounts =
        network.products.iter().map(|product| product.trips.len() + product.supplies.len() + product.rules.len());
    // Sixteen parts each add up their own loads, and eight their own nodes.
    let (per_arc, per_node) = (284 + 16 * objectives, 492);
    (per_arc * network.arc_count() + per_node * network.node_count() + per_pair * amounts.sum::<usize>()) as u64
}
