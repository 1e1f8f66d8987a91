//! What a run will allocate, estimated before it does.

use super::request::Request;
use crate::data::network::Network;
use crate::data::settings::{Imbalance, Newton, Settings};
use crate::engine::{ipm, simplex};
use crate::error::Error;
use crate::machine::{self, Memory};
use crate::math::packed::Packed;
use crate::model::presolve::{self, Reduction};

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
        if network.products.is_empty() { Needs::new(network, settings).split() } else { (of_products(network), 0) };
    let resident = resident + held;
    let needed = resident + working;
    if needed > limit { Err(Error::Memory { needed, limit }) } else { Ok(Some(limit - resident)) }
}

/// What [`spare`] gave, now that the size of the presolved problem is known.
pub(super) fn after_presolve(
    request: &Request<'_>,
    reduction: &Reduction,
    spare: Option<u64>,
) -> Result<Option<u64>, Error> {
    let (Some(spare), Some(limit)) = (spare, request.settings.run.memory()) else { return Ok(spare) };
    let Needs { reduced, solving, .. } = Needs::new(request.model.given, request.settings);
    match (reduction.bytes() + solving).checked_sub(spare + reduced) {
        Some(lacking @ 1..) => Err(Error::Memory { needed: limit + lacking, limit }),
        _ => Ok(Some(spare + reduced - reduction.bytes())),
    }
}

/// The least that a single flow of this size takes besides its network and the process, if none of its numbers pack.
pub(crate) fn least(nodes: usize, arcs: usize, objectives: usize, newton: &Newton) -> u64 {
    let shape = Shape { nodes, arcs, objectives, numbers: 8 * (1 + objectives), has_capacities: true };
    let (resident, working) = Needs::of(shape, 0, newton).split();
    resident + working
}

/// A single flow once its rules are nodes and arcs.
struct Shape {
    nodes: usize,
    arcs: usize,
    objectives: usize,
    /// The bytes of an arc's capacity and costs.
    numbers: usize,
    has_capacities: bool,
}

/// The bytes that a single flow takes besides its network.
struct Needs {
    /// Held throughout, besides the presolved problem.
    kept: u64,
    reduced: u64,
    /// The least that these stages need for a time.
    presolving: u64,
    solving: u64,
}

impl Needs {
    fn new(network: &Network, settings: &Settings) -> Self {
        let (objectives, rules) = (network.objectives().len(), network.rules.len());
        let (mut nodes, mut arcs, mut lowered) = (network.node_count(), network.arc_count(), 0);
        let is_lowered = settings.preferences.imbalance != Imbalance::Refuse || rules > 0;
        if is_lowered {
            // A rule adds at most a node and three arcs. Of the given arcs, only the ends are copied.
            let added = 3 * rules + network.supply.iter().filter(|&&supply| supply != 0.0).count();
            (nodes, arcs) = (nodes + rules, arcs + added);
            lowered = rules * (RULE + 16 * objectives) + (28 + 8 * objectives) * added + 8 * (arcs + nodes);
        }
        // What an added arc or a lower bound brings in may need all eight bytes.
        let is_plain = !is_lowered && network.lower.is_empty();
        let width = |list: &Packed| if is_plain { list.bytes().div_ceil(arcs.max(1)) } else { 8 };
        let numbers = network.cost.iter().chain([&network.upper]).map(width).sum();
        let has_capacities = is_lowered || network.upper.iter().any(f64::is_finite);
        let shape = Shape { nodes, arcs, objectives, numbers, has_capacities };
        let needs = Self::of(shape, settings.preferences.limits.len(), &settings.newton);
        Self { kept: needs.kept + lowered as u64, ..needs }
    }

    fn of(Shape { nodes, arcs, objectives, numbers, has_capacities }: Shape, limits: usize, newton: &Newton) -> Self {
        let (rows, (copied, presolving)) = (objectives + limits, presolve::memory(nodes, arcs, numbers));
        // A frugal solve is taken to copy only the supplies, until presolve shows more.
        let reduced = if newton.is_frugal() { 8 * nodes as u64 } else { copied };
        let solving = ipm::least_memory(nodes, arcs, has_capacities, rows, newton);
        // Each shared stage keeps its basis.
        Self {
            kept: (rows * arcs) as u64,
            reduced,
            presolving,
            solving: solving.max(crossover(nodes, arcs, objectives)),
        }
    }

    /// What stays, and the least that the stages need in turn.
    fn split(self) -> (u64, u64) {
        (self.kept + self.reduced, self.solving.max(self.presolving))
    }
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
