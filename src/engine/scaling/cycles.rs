//! The last step: potentials under which no edge has a negative reduced cost, by label correcting.
//!
//! Corrections form a forest. When a node is corrected, its descendants leave the forest until the correction reaches them
//! (Tarjan's subtree disassembly). If the correcting node is among them, the flow has a negative cycle, which is cancelled.

use std::collections::VecDeque;

use super::meter::Meter;
use crate::control::StopReason;
use crate::math::graph::NONE;
use crate::math::graph::residual::{NODE_WORK, Residual};
use crate::math::tolerance::PATH_COST_TOLERANCE;

/// Descendants get this share of a correction at once, which spares them lesser ones on the way.
const DESCENDANT_SHARE: f64 = 1.0 - 1.0 / 1024.0;

/// The forest under an added root, threaded in preorder.
#[derive(Clone, Copy)]
struct Node {
    next: u32,
    previous: u32,
    /// `NONE` outside the forest.
    depth: u32,
    /// The edge from the parent.
    edge: u32,
}

struct Search<'a> {
    graph: &'a mut Residual<f32>,
    rise: Vec<f64>,
    nodes: Vec<Node>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    descendants: Vec<u32>,
    work: usize,
}

/// The rises that prove the flow optimal on this graph, or `None` if they take more than `budget` work to find. The flow
/// may have improved either way.
pub(super) fn cancel(
    graph: &mut Residual<f32>,
    rise: &[f64],
    budget: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<f64>>, StopReason> {
    let (count, pass) = (rise.len(), graph.pass());
    let root = count as u32;
    let outside = Node { next: root, previous: root, depth: NONE, edge: NONE };
    let (nodes, is_queued) = (vec![outside; count + 1], vec![false; count]);
    let mut search =
        Search { graph, rise: rise.into(), nodes, queue: VecDeque::new(), is_queued, descendants: Vec::new(), work: 0 };
    search.nodes[count].depth = 0;
    let mut spent = 0;
    loop {
        // At first that is every node. Later it is those that a cancelled cycle cut off from their correction.
        for node in 0..count {
            if search.nodes[node].depth == NONE {
                search.hang(node, count);
            }
        }
        if search.queue.is_empty() {
            meter.add(search.work)?;
            return Ok(Some(search.rise));
        }
        while let Some(node) = search.queue.pop_front() {
            search.scan(node as usize);
            if search.work > pass {
                spent += search.work;
                meter.add(std::mem::take(&mut search.work))?;
                if spent > budget {
                    return Ok(None);
                }
            }
        }
    }
}

impl Search<'_> {
    #[inline(always)]
    fn scan(&mut self, node: usize) {
        self.is_queued[node] = false;
        if self.nodes[node].depth == NONE {
            return;
        }
        let (range, own) = (self.graph.range(node), self.rise[node]);
        self.work += range.len() + NODE_WORK;
        for index in range {
            let edge = self.graph.edges[index];
            let (to, wanted) = (edge.to(), own - edge.cost());
            let correction = wanted - self.rise[to];
            if edge.is_open(true) & (correction > PATH_COST_TOLERANCE * (own.abs() + edge.cost().abs())) {
                while self.graph.capacity[index] > 0.0 && !self.disassemble(to, node, correction) {
                    self.cancel_cycle(index, node);
                }
                if self.graph.capacity[index] > 0.0 {
                    (self.rise[to], self.nodes[to].edge) = (wanted, index as u32);
                    self.hang(to, node);
                }
            }
        }
    }

    /// Takes `top` and its descendants out of the forest, unless `corrector` is among them.
    #[inline(always)]
    fn disassemble(&mut self, top: usize, corrector: usize, correction: f64) -> bool {
        let Node { depth, previous, mut next, .. } = self.nodes[top];
        if depth == NONE {
            return true;
        }
        self.descendants.clear();
        while self.nodes[next as usize].depth > depth {
            self.work += 1;
            if next as usize == corrector {
                return false;
            }
            self.descendants.push(next);
            next = self.nodes[next as usize].next;
        }
        for &node in &self.descendants {
            self.nodes[node as usize].depth = NONE;
            self.rise[node as usize] += DESCENDANT_SHARE * correction;
        }
        self.join(previous, next);
        true
    }

    /// Sends all that fits along `closing`, which leaves `from`, and down the forest back to there.
    fn cancel_cycle(&mut self, closing: usize, from: usize) {
        let (top, mut amount) = (self.graph.edges[closing].to(), self.graph.capacity[closing]);
        self.descendants.clear();
        let mut node = from;
        while node != top {
            let edge = self.nodes[node].edge as usize;
            amount = amount.min(self.graph.capacity[edge]);
            self.descendants.push(node as u32);
            node = self.graph.edges[self.graph.twin(edge)].to();
        }
        self.work += NODE_WORK * self.descendants.len();
        self.graph.push(closing, amount);
        for at in 0..self.descendants.len() {
            let node = self.descendants[at];
            let edge = self.nodes[node as usize].edge as usize;
            self.graph.push(edge, amount);
            if self.graph.capacity[edge] <= 0.0 {
                self.move_to_root(node);
            }
        }
    }

    fn move_to_root(&mut self, top: u32) {
        let (Node { depth, previous, mut next, .. }, root) = (self.nodes[top as usize], self.rise.len() as u32);
        let mut last = top;
        while self.nodes[next as usize].depth > depth {
            self.nodes[next as usize].depth -= depth - 1;
            (last, next) = (next, self.nodes[next as usize].next);
            self.work += 1;
        }
        self.nodes[top as usize].depth = 1;
        self.join(previous, next);
        self.join(last, self.nodes[root as usize].next);
        self.join(root, top);
    }

    /// Puts a node that is outside the forest under `parent`, and into the queue.
    #[inline(always)]
    fn hang(&mut self, node: usize, parent: usize) {
        self.nodes[node].depth = self.nodes[parent].depth + 1;
        self.join(node as u32, self.nodes[parent].next);
        self.join(parent as u32, node as u32);
        if !std::mem::replace(&mut self.is_queued[node], true) {
            self.queue.push_back(node as u32);
        }
    }

    #[inline(always)]
    fn join(&mut self, first: u32, second: u32) {
        self.nodes[first as usize].next = second;
        self.nodes[second as usize].previous = first;
    }
}
