//! The residual graph of a flow: for each arc, how far it can rise and how far it can fall.

use std::ops::Range;

use super::anchor::Anchors;
use super::grouped::{claim, starts};
use crate::control::{Control, StopReason};
use crate::network::Network;

/// Set in [`Edge::to`] while the twin has room. It saves a backward search a cache miss an edge.
const TWIN_HAS_ROOM: u32 = 1 << 31;

/// One direction of an arc.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    to: u32,
    pub twin: u32,
    pub room: f64,
}

impl Edge {
    #[inline]
    pub fn to(&self) -> usize {
        (self.to & !TWIN_HAS_ROOM) as usize
    }

    #[inline]
    pub fn twin_has_room(&self) -> bool {
        self.to & TWIN_HAS_ROOM != 0
    }
}

pub(super) struct Residual {
    first: Vec<u32>,
    pub edges: Vec<Edge>,
}

impl Residual {
    /// The graph with every arc at its anchor. Self-loops and arcs that cannot change are left out.
    pub fn new(network: &Network, anchors: Anchors, control: &Control) -> Result<Self, StopReason> {
        let arcs = (0..network.arc_count())
            .map(|arc| (arc, network.tail[arc], network.head[arc], network.bounds(arc)))
            .filter(|&(_, tail, head, (lower, upper))| tail != head && lower < upper);
        let mut first = starts(network.node_count(), arcs.clone().flat_map(|(_, tail, head, _)| [tail, head]));
        let mut edges = vec![Edge::default(); first[network.node_count() + 1] as usize];
        for (arc, tail, head, bounds) in arcs {
            if arc % (1 << 20) == 0 {
                control.check()?;
            }
            let anchor = anchors.at(bounds);
            let (rise, fall) = (bounds.1 - anchor, anchor - bounds.0);
            let (forward, backward) = (claim(&mut first, tail), claim(&mut first, head));
            let flag = |room: f64| if room > 0.0 { TWIN_HAS_ROOM } else { 0 };
            edges[forward] = Edge { to: head | flag(fall), twin: backward as u32, room: rise };
            edges[backward] = Edge { to: tail | flag(rise), twin: forward as u32, room: fall };
        }
        Ok(Self { first, edges })
    }

    #[inline]
    pub fn range(&self, node: usize) -> Range<usize> {
        self.first[node] as usize..self.first[node + 1] as usize
    }

    /// Sends a positive `amount`, at most the edge's room.
    #[inline]
    pub fn push(&mut self, edge: usize, amount: f64) {
        let edge = &mut self.edges[edge];
        edge.room -= amount;
        edge.to |= TWIN_HAS_ROOM;
        let (twin, full) = (edge.twin as usize, edge.room <= 0.0);
        let twin = &mut self.edges[twin];
        twin.room += amount;
        if full {
            twin.to &= !TWIN_HAS_ROOM;
        }
    }

    /// Marks the nodes that edges passing `usable` join to a node passing `seed`.
    pub fn reach(&self, seed: impl Fn(usize) -> bool, usable: impl Fn(&Edge) -> bool) -> Vec<bool> {
        let mut reached: Vec<bool> = (0..self.first.len() - 2).map(seed).collect();
        let mut pending: Vec<usize> = (0..reached.len()).filter(|&node| reached[node]).collect();
        while let Some(node) = pending.pop() {
            for edge in &self.edges[self.range(node)] {
                if usable(edge) && !std::mem::replace(&mut reached[edge.to()], true) {
                    pending.push(edge.to());
                }
            }
        }
        reached
    }
}
