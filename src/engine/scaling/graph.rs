//! The residual graph of the arcs that a phase works on, with their reduced costs at its start.
//!
//! Those costs are small multiples of ε wherever they matter, so an `f32` holds them, and a scan reads 8 bytes an edge.

use std::ops::Range;

use crate::math::graph::grouped::{claim, starts};

const HAS_ROOM: u32 = 1 << 30;
const TWIN_HAS_ROOM: u32 = 1 << 31;

/// One direction of an arc.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    cost: f32,
    to: u32,
}

impl Edge {
    #[inline(always)]
    pub fn to(self) -> usize {
        (self.to & !(HAS_ROOM | TWIN_HAS_ROOM)) as usize
    }

    #[inline(always)]
    pub fn cost(self) -> f64 {
        self.cost.into()
    }

    #[inline(always)]
    pub fn has_room(self) -> bool {
        self.to & HAS_ROOM != 0
    }

    #[inline(always)]
    pub fn twin_has_room(self) -> bool {
        self.to & TWIN_HAS_ROOM != 0
    }
}

/// An arc as a phase finds it.
pub(super) struct Arc {
    pub ends: [u32; 2],
    pub cost: f64,
    /// How far its flow can rise, and fall.
    pub room: [f64; 2],
}

#[derive(Default)]
pub(super) struct Graph {
    first: Vec<u32>,
    pub edges: Vec<Edge>,
    twin: Vec<u32>,
    pub room: Vec<f64>,
}

impl Graph {
    /// Holds the arcs of `numbers`, and replaces each number by the place of the arc's backward edge.
    pub fn fill(
        &mut self,
        nodes: usize,
        numbers: &mut [u32],
        ends: impl Fn(usize) -> [u32; 2],
        arc: impl Fn(usize) -> Arc,
    ) {
        self.first = starts(nodes, numbers.iter().flat_map(|&number| ends(number as usize)));
        let count = 2 * numbers.len();
        self.edges.resize(count, Edge::default());
        self.twin.resize(count, 0);
        self.room.resize(count, 0.0);
        for number in numbers {
            let Arc { ends: [tail, head], cost, room: [rise, fall] } = arc(*number as usize);
            let (forward, backward) = (claim(&mut self.first, tail), claim(&mut self.first, head));
            let flags = |along: f64, against: f64| {
                (u32::from(along > 0.0) * HAS_ROOM) | (u32::from(against > 0.0) * TWIN_HAS_ROOM)
            };
            let cost = (cost as f32).clamp(f32::MIN, f32::MAX);
            self.edges[forward] = Edge { cost, to: head | flags(rise, fall) };
            self.edges[backward] = Edge { cost: -cost, to: tail | flags(fall, rise) };
            (self.twin[forward], self.twin[backward]) = (backward as u32, forward as u32);
            (self.room[forward], self.room[backward]) = (rise, fall);
            *number = backward as u32;
        }
    }

    pub fn nodes(&self) -> usize {
        self.first.len() - 2
    }

    /// The work of looking at every node and edge once.
    pub fn pass(&self) -> usize {
        self.edges.len() + super::NODE_WORK * self.nodes()
    }

    #[inline(always)]
    pub fn range(&self, node: usize) -> Range<usize> {
        self.first[node] as usize..self.first[node + 1] as usize
    }

    #[inline(always)]
    pub fn twin(&self, edge: usize) -> usize {
        self.twin[edge] as usize
    }

    /// Sends a positive `amount`, at most the edge's room.
    #[inline(always)]
    pub fn push(&mut self, edge: usize, amount: f64) {
        let twin = self.twin(edge);
        self.room[edge] -= amount;
        self.room[twin] += amount;
        let full = u32::from(self.room[edge] <= 0.0);
        self.edges[edge].to = (self.edges[edge].to | TWIN_HAS_ROOM) & !(full * HAS_ROOM);
        self.edges[twin].to = (self.edges[twin].to | HAS_ROOM) & !(full * TWIN_HAS_ROOM);
    }
}
