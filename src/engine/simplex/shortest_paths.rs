//! The shortest path from each idle node to an active one, by Dijkstra's method.
//!
//! Pivots change few of these paths. So a later search first recomputes the lengths of the old ones, and continues
//! only from the arcs that shorten them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::prices::Prices;
use crate::control::{Control, StopReason};
use crate::math::graph::grouped::Grouped;
use crate::math::graph::{NONE, STEPS_PER_CHECK};
use crate::math::lp::FlowProblem;

/// Arc lengths are understated by this share. The arcs of a path then have reduced costs clearly above 0, and do not
/// count as ties when later objectives are minimized.
const LENGTH_DISCOUNT: f64 = 1e-7;

pub(super) struct ShortestPaths {
    /// The arcs out of the nodes that were idle at the start, by head.
    entering: Grouped,
    /// The first arc of each node's path.
    first: Vec<u32>,
    /// The nodes as they were settled. A node's last entry follows that of the next node on its path.
    order: Vec<u32>,
}

impl ShortestPaths {
    pub fn new(problem: &FlowProblem, idle: &[bool]) -> Self {
        let arcs = (0..problem.arcs()).filter(|&arc| idle[problem.tail[arc] as usize]);
        let entering = Grouped::new(problem.nodes(), arcs.map(|arc| (problem.head[arc], arc as u32)));
        Self { entering, first: vec![NONE; problem.nodes()], order: Vec::new() }
    }

    /// The next node on a node's path, if it has one.
    pub fn onward(&self, problem: &FlowProblem, node: usize) -> Option<usize> {
        problem.head.get(self.first[node] as usize).map(|&head| head as usize)
    }

    /// Gives each idle node the potential of its path's end, plus the path's length.
    pub fn search(
        &mut self,
        problem: &FlowProblem,
        idle: &[bool],
        prices: &mut Prices,
        control: &Control,
    ) -> Result<(), StopReason> {
        let known = idle.iter().zip(&prices.potential);
        let mut least: Vec<f64> = known.map(|(&idle, &own)| if idle { f64::INFINITY } else { own }).collect();
        let short = |arc: u32| prices.cost[arc as usize] - LENGTH_DISCOUNT * prices.cost[arc as usize].abs();
        self.order.retain(|&node| idle[node as usize]);
        for &node in &self.order {
            let arc = self.first[node as usize];
            least[node as usize] = least[problem.head[arc as usize] as usize] + short(arc);
        }

        let (mut heap, mut open) = (BinaryHeap::new(), idle.to_vec());
        let mut offer = |arc: u32, head: usize, least: &mut [f64], open: &[bool], heap: &mut BinaryHeap<_>| {
            let (tail, total) = (problem.tail[arc as usize] as usize, least[head] + short(arc));
            if total < least[tail] && open[tail] {
                (least[tail], self.first[tail]) = (total, arc);
                heap.push(Reverse((OrderedFloat(total + prices.folded(tail)), tail as u32)));
            }
        };
        // In a first search, only the active nodes have a distance yet.
        let is_first = self.order.is_empty();
        for (arc, &head) in (0..).zip(&problem.head).filter(|(_, head)| !(is_first && idle[**head as usize])) {
            offer(arc, head as usize, &mut least, &open, &mut heap);
        }
        while let Some(Reverse((_, node))) = heap.pop() {
            if std::mem::take(&mut open[node as usize]) {
                self.order.push(node);
                if self.order.len().is_multiple_of(STEPS_PER_CHECK) {
                    control.check()?;
                }
                for &arc in self.entering.of(node as usize) {
                    offer(arc, node as usize, &mut least, &open, &mut heap);
                }
            }
        }
        prices
            .potential
            .iter_mut()
            .zip(least)
            .filter(|(_, least)| least.is_finite())
            .for_each(|(own, least)| *own = least);
        Ok(())
    }
}
