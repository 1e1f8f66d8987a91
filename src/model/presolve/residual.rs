//! The residual graph of a flow: for each arc, how far it can rise and how far it can fall.

use std::ops::Range;

use super::anchor::Anchors;
use crate::control::{Control, StopReason};
use crate::data::network::Network;
use crate::math::graph::grouped::{claim, starts};

const HAS_ROOM: u32 = 1 << 30;
const TWIN_HAS_ROOM: u32 = 1 << 31;

/// One direction of an arc: where it leads, and which of the two directions have room. Searches
/// are bound by memory, and read nothing else.
#[derive(Clone, Copy)]
pub(super) struct Edge(u32);

impl Edge {
    #[inline]
    pub fn to(self) -> usize {
        (self.0 & !(HAS_ROOM | TWIN_HAS_ROOM)) as usize
    }

    /// Whether there is room along this edge if `along`, and otherwise against it.
    #[inline]
    pub fn has_room(self, along: bool) -> bool {
        self.0 & if along { HAS_ROOM } else { TWIN_HAS_ROOM } != 0
    }
}

pub(super) struct Residual {
    first: Vec<u32>,
    edges: Vec<u32>,
    /// The other direction of each edge's arc.
    pub twin: Vec<u32>,
    pub room: Vec<f64>,
}

impl Residual {
    /// The graph with every arc at its anchor. Self-loops and arcs that cannot change are left out.
    pub fn new(network: &Network, anchors: Anchors, control: &Control) -> Result<Self, StopReason> {
        let arcs = (0..network.arc_count())
            .map(|arc| (arc, network.tail[arc], network.head[arc], network.bounds(arc)))
            .filter(|&(_, tail, head, (lower, upper))| tail != head && lower < upper);
        let mut first = starts(network.node_count(), arcs.clone().flat_map(|(_, tail, head, _)| [tail, head]));
        let count = first[network.node_count() + 1] as usize;
        let (mut edges, mut twin, mut room) = (vec![0; count], vec![0; count], vec![0.0; count]);
        for (arc, tail, head, bounds) in arcs {
            if arc % (1 << 20) == 0 {
                control.check()?;
            }
            let anchor = anchors.at(bounds);
            let (rise, fall) = (bounds.1 - anchor, anchor - bounds.0);
            let (forward, backward) = (claim(&mut first, tail), claim(&mut first, head));
            let flags = |along: f64, against: f64| {
                (u32::from(along > 0.0) * HAS_ROOM) | (u32::from(against > 0.0) * TWIN_HAS_ROOM)
            };
            (edges[forward], twin[forward], room[forward]) = (head | flags(rise, fall), backward as u32, rise);
            (edges[backward], twin[backward]) = (tail | flags(fall, rise), forward as u32);
            // Nearly always 0 already, and a cache miss to write.
            if fall > 0.0 {
                room[backward] = fall;
            }
        }
        Ok(Self { first, edges, twin, room })
    }

    #[inline]
    pub fn range(&self, node: usize) -> Range<usize> {
        self.first[node] as usize..self.first[node + 1] as usize
    }

    #[inline]
    pub fn edge(&self, index: usize) -> Edge {
        Edge(self.edges[index])
    }

    #[inline]
    pub fn edges(&self, node: usize) -> impl ExactSizeIterator<Item = Edge> {
        self.edges[self.range(node)].iter().map(|&edge| Edge(edge))
    }

    /// Sends a positive `amount`, at most the edge's room.
    #[inline]
    pub fn push(&mut self, edge: usize, amount: f64) {
        let twin = self.twin[edge] as usize;
        self.room[edge] -= amount;
        self.room[twin] += amount;
        let full = u32::from(self.room[edge] <= 0.0);
        self.edges[edge] = (self.edges[edge] | TWIN_HAS_ROOM) & !(full * HAS_ROOM);
        self.edges[twin] = (self.edges[twin] | HAS_ROOM) & !(full * TWIN_HAS_ROOM);
    }

    /// Marks the nodes that those passing `seed` can reach if `along`, and otherwise be reached from.
    pub fn reach(&self, seed: impl Fn(usize) -> bool, along: bool) -> Vec<bool> {
        let mut reached: Vec<bool> = (0..self.first.len() - 2).map(seed).collect();
        let mut pending: Vec<usize> = (0..reached.len()).filter(|&node| reached[node]).collect();
        while let Some(node) = pending.pop() {
            for edge in self.edges(node) {
                if edge.has_room(along) && !std::mem::replace(&mut reached[edge.to()], true) {
                    pending.push(edge.to());
                }
            }
        }
        reached
    }
}
