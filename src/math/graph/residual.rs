//! The residual graph of a flow: each arc as two edges, whose capacities are how far its flow can rise and fall.
//!
//! Searches are bound by memory, so an edge packs all that they read: its head, which of the two directions are open,
//! and a cost of type `C`. That is 4 bytes without costs, and 8 with an `f32`.

use std::ops::Range;

use super::grouped::{claim, starts};

/// Work is counted in edges looked at, and a visit to a node costs this many.
pub const NODE_WORK: usize = 4;

const OPEN: u32 = 1 << 30;
const TWIN_OPEN: u32 = 1 << 31;

/// One direction of an arc.
#[derive(Clone, Copy, Default)]
pub struct Edge<C = ()> {
    cost: C,
    to: u32,
}

impl<C> Edge<C> {
    #[inline(always)]
    pub fn to(self) -> usize {
        (self.to & !(OPEN | TWIN_OPEN)) as usize
    }

    /// Whether this edge has capacity left if `along`, and otherwise whether its twin has.
    #[inline(always)]
    pub fn is_open(&self, along: bool) -> bool {
        self.to & if along { OPEN } else { TWIN_OPEN } != 0
    }
}

impl Edge<f32> {
    #[inline(always)]
    pub fn cost(self) -> f64 {
        self.cost.into()
    }
}

#[derive(Default)]
pub struct Residual<C = ()> {
    first: Vec<u32>,
    pub edges: Vec<Edge<C>>,
    twin: Vec<u32>,
    pub capacity: Vec<f64>,
}

impl<C: Copy + Default> Residual<C> {
    /// Makes places for arcs with these ends, each of which must then be [added](Self::add). Memory is used again.
    pub fn reset(&mut self, nodes: usize, ends: impl Iterator<Item = [u32; 2]>) {
        self.first = starts(nodes, ends.flatten());
        let count = self.first[nodes + 1] as usize;
        self.edges.resize(count, Edge::default());
        self.twin.resize(count, 0);
        self.capacity.clear();
        self.capacity.resize(count, 0.0);
    }

    /// Takes the cost and the capacity of each direction, forward first.
    #[inline(always)]
    pub fn add(&mut self, [tail, head]: [u32; 2], costs: [C; 2], [rise, fall]: [f64; 2]) {
        let (forward, backward) = (claim(&mut self.first, tail), claim(&mut self.first, head));
        let flags = |along: f64, against: f64| (u32::from(along > 0.0) * OPEN) | (u32::from(against > 0.0) * TWIN_OPEN);
        self.edges[forward] = Edge { cost: costs[0], to: head | flags(rise, fall) };
        self.edges[backward] = Edge { cost: costs[1], to: tail | flags(fall, rise) };
        (self.twin[forward], self.twin[backward], self.capacity[forward]) = (backward as u32, forward as u32, rise);
        // Mostly 0 already, and a cache miss to write.
        if fall != 0.0 {
            self.capacity[backward] = fall;
        }
    }

    /// Gives the place of each arc's backward edge, when called with the arcs' ends in the order that they were added.
    pub fn backward_places(&self) -> impl FnMut([u32; 2]) -> usize + use<C> {
        let mut next = self.first.clone();
        move |[tail, head]| {
            next[tail as usize] += 1;
            next[head as usize] += 1;
            next[head as usize] as usize - 1
        }
    }

    pub fn nodes(&self) -> usize {
        self.first.len() - 2
    }

    /// The work of looking at every node and edge once.
    pub fn pass(&self) -> usize {
        self.edges.len() + NODE_WORK * self.nodes()
    }

    #[inline(always)]
    pub fn range(&self, node: usize) -> Range<usize> {
        self.first[node] as usize..self.first[node + 1] as usize
    }

    #[inline(always)]
    pub fn leaving(&self, node: usize) -> &[Edge<C>] {
        &self.edges[self.range(node)]
    }

    /// The other direction of an edge's arc.
    #[inline(always)]
    pub fn twin(&self, edge: usize) -> usize {
        self.twin[edge] as usize
    }

    /// Sends a positive `amount`, at most the edge's capacity.
    #[inline(always)]
    pub fn push(&mut self, edge: usize, amount: f64) {
        let twin = self.twin(edge);
        self.capacity[edge] -= amount;
        self.capacity[twin] += amount;
        let full = u32::from(self.capacity[edge] <= 0.0);
        self.edges[edge].to = (self.edges[edge].to | TWIN_OPEN) & !(full * OPEN);
        self.edges[twin].to = (self.edges[twin].to | OPEN) & !(full * TWIN_OPEN);
    }

    /// Marks the nodes that those passing `seed` can reach if `along`, and otherwise be reached from.
    pub fn reach(&self, seed: impl Fn(usize) -> bool, along: bool) -> Vec<bool> {
        let mut reached: Vec<bool> = (0..self.nodes()).map(seed).collect();
        let mut pending: Vec<usize> = (0..reached.len()).filter(|&node| reached[node]).collect();
        while let Some(node) = pending.pop() {
            for edge in self.leaving(node) {
                if edge.is_open(along) && !std::mem::replace(&mut reached[edge.to()], true) {
                    pending.push(edge.to());
                }
            }
        }
        reached
    }
}
