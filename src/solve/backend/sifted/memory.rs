//! How large a working set may be.

use super::best::Best;
use crate::control::StopReason;
use crate::data::settings::Sifting;
use crate::engine::simplex;
use crate::error::Error;
use crate::solve::memory::{Allowance, allowance};
use crate::solve::request::Request;

/// The idle arcs that are kept for each node, unless the settings or the memory limit say otherwise.
const IDLE_ARCS: f64 = 4.0;
/// The most arcs that a pass brings in at each side of a node.
const MAX_ENTERING: usize = 2;
/// And as the rounds go on.
const MAX_COUNT: usize = 256;
/// A fresh working set has so many arcs at each side of a node, for each idle arc that is kept.
const STOCK_PER_IDLE_ARC: f64 = 1.5;
/// A node's share of the base, of the potentials and cutoffs of a pass, of the proof and of the result.
const NODE_BYTES: usize = 200;
/// A node rule in its maps, with its added nodes and arcs in the base and in the proof, and with its result.
const RULE_BYTES: usize = 800;
/// The least working set has so many arcs a node: a tree, another flow that meets the limits, and those that come in.
const MIN_ARCS: usize = 3;

pub(super) struct Room {
    nodes: usize,
    objectives: usize,
    /// The bytes for the working set and its engines, if there is a limit.
    pub spare: Option<u64>,
    pub idle_arcs: f64,
    /// The arcs that a pass brings in at each side of a node.
    pub entering: usize,
}

/// An arc in the working set, and in the simplex method or in the set that follows.
fn arc_bytes(objectives: usize) -> u64 {
    let stored = 24 + 8 * objectives as u64;
    stored + (8 + simplex::memory(0, 1, objectives)).max(stored + 28)
}

impl Room {
    /// Fails if not even the least working set fits.
    pub fn new(request: &Request<'_>) -> Result<Self, Error> {
        let (network, Sifting { arcs_per_node, .. }) = (request.model.given, &request.settings.sifting);
        let (nodes, objectives) = (network.node_count() + network.rules.len(), network.objectives().len());
        let mut room =
            Self { nodes, objectives, spare: None, idle_arcs: arcs_per_node.unwrap_or(IDLE_ARCS), entering: 1 };
        if let Some(Allowance { limit, held }) = allowance(request) {
            // Each payoff row and limit keeps its arcs in use. The arcs that are held are in every proof, and also in
            // every working set if there are implicit ones.
            let kept = (objectives + request.settings.preferences.limits.len()) * (48 + 8 * objectives);
            let by_node = (NODE_BYTES + kept) * nodes + RULE_BYTES * network.rules.len();
            let lowered = if request.model.needs_lowering() { 16 + 8 * objectives as u64 } else { 0 };
            let worked = if network.implicit.is_empty() { 0 } else { 2 * arc_bytes(objectives) };
            let by_arc = (16 + lowered + worked) * network.arc_count() as u64;
            let resident = held + by_node as u64 + simplex::memory(nodes, 0, objectives) + by_arc;
            let needed = resident + (MIN_ARCS * nodes) as u64 * arc_bytes(objectives);
            if needed > limit {
                return Err(Error::Memory { needed, limit });
            }
            room.spare = Some(limit - resident);
            room.idle_arcs = room.idle_arcs.min(room.most_arcs() as f64 / nodes.max(1) as f64 - MIN_ARCS as f64);
        }
        room.entering = (room.idle_arcs as usize / 2).clamp(1, MAX_ENTERING);
        Ok(room)
    }

    fn most_arcs(&self) -> usize {
        self.spare.map_or(usize::MAX, |spare| (spare / arc_bytes(self.objectives)) as usize)
    }

    /// The bytes that are left for an engine, beside a working set of so many arcs.
    pub fn beside(&self, arcs: usize) -> Option<u64> {
        let own = simplex::memory(self.nodes, 0, self.objectives);
        self.spare.map(|spare| (spare + own).saturating_sub((24 + 8 * self.objectives as u64) * arcs as u64))
    }

    /// Fails if a working set of so many priced arcs does not fit.
    pub fn check(&self, arcs: usize) -> Result<(), StopReason> {
        if arcs <= self.most_arcs() { Ok(()) } else { Err(StopReason::Memory) }
    }

    /// The arcs that a fresh working set on so many nodes has at each side of a node, and in all. Most nodes have arcs at one
    /// side only, and many arcs are among the best at both ends.
    pub fn stock(&self, nodes: usize) -> (usize, usize) {
        let count = (STOCK_PER_IDLE_ARC * self.idle_arcs) as usize;
        (count.clamp(1, self.most_slots()), (self.idle_arcs * nodes as f64) as usize)
    }

    /// The arcs that a pass brings in at each side of a node, doubled so many times as far as its slots fit.
    pub fn growing_count(&self, doublings: usize) -> usize {
        (self.entering << doublings.min(MAX_COUNT.ilog2() as usize)).min(self.most_slots())
    }

    /// A pass runs while no engine does, so its slots may take most of the room.
    fn most_slots(&self) -> usize {
        /// Without a limit, the slots take no more than this.
        const MAX_BYTES: u64 = 1 << 30;
        let each = 2 * self.nodes.max(1) * Best::slot_bytes(self.objectives);
        let most = (self.spare.map_or(MAX_BYTES, |spare| MAX_BYTES.min(spare)) / each as u64) as usize;
        most.clamp(1, MAX_COUNT)
    }
}
