//! When arcs are spooled.

use serde::Deserialize;

use super::BLOCK;
use crate::data::network::validity::MAX_ARCS;
use crate::io::limits;
use crate::io::options::ReadOptions;
use crate::solve::memory;

/// About the least that sifting takes for each node. A network with few arcs to each takes less as an ordinary one.
const SIFTED_NODE: u64 = 750;

/// When a file's arcs go to a temporary file, and become the network's implicit arcs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Spooling {
    /// The network holds all its arcs.
    #[default]
    Never,
    /// If a solve that holds them does not fit the memory limit, or if they are more than 10⁹.
    Auto,
    /// However few they are.
    Always,
}

/// Of a network, were it held.
#[derive(Clone, Copy)]
pub(in crate::io) struct Size {
    pub nodes: usize,
    pub arcs: usize,
    pub objectives: usize,
    /// Bytes of its labels and lower bounds.
    pub extra: usize,
}

impl Size {
    pub fn bytes(self) -> u64 {
        limits::network_bytes(self.nodes as u64, self.arcs as u64, self.objectives) + self.extra as u64
    }

    fn sifted_bytes(self) -> u64 {
        SIFTED_NODE * self.nodes as u64
    }
}

impl ReadOptions {
    pub(in crate::io) fn may_spool(&self) -> bool {
        self.spooling != Spooling::Never
    }

    /// Whether such a network's arcs belong in a file. Between this and [`holds`](Self::holds), they stay where they are.
    pub(in crate::io) fn spools(&self, size: Size) -> bool {
        let gains = || size.arcs >= BLOCK && size.sifted_bytes() < self.ordinary_bytes(size);
        !self.holds(size) && (self.spooling == Spooling::Always || size.arcs > MAX_ARCS || gains())
    }

    /// Whether they belong in memory.
    pub(in crate::io) fn holds(&self, size: Size) -> bool {
        // Where sifting has no room, an ordinary solve still may: the estimate takes no number to pack well.
        let suits = |room| self.ordinary_bytes(size) <= room || (size.bytes()..size.sifted_bytes()).contains(&room);
        match self.spooling {
            Spooling::Never => true,
            Spooling::Auto => size.arcs <= MAX_ARCS && self.room.is_none_or(suits),
            Spooling::Always => false,
        }
    }

    /// The least that reading and solving take with the arcs held.
    fn ordinary_bytes(&self, size: Size) -> u64 {
        let objectives = if self.objectives.is_empty() { size.objectives } else { self.objectives.len() };
        let solving =
            Size { objectives, ..size }.bytes() + memory::least(size.nodes, size.arcs, objectives, &self.newton);
        solving.max(size.bytes())
    }
}
