//! The cheapest way from each node asleep to a node awake, by Dijkstra's method.
//!
//! Pivots change few of those ways. So a later search prices the old ones anew, and goes on only from the
//! arcs that beat them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::prices::Prices;
use crate::control::{Control, StopReason};
use crate::linalg::grouped::Grouped;
use crate::lp::FlowProblem;

/// A way counts as this share cheaper than it is. Its arcs are then priced above round-off, and make no ties.
const SHORTFALL: f64 = 1e-7;
/// Nodes settled between two looks at the clock.
const POLL: usize = 1 << 16;

const NONE: u32 = u32::MAX;

pub(super) struct Ways {
    /// The arcs out of the nodes first asleep, by head.
    entering: Grouped,
    /// The first arc of each node's way.
    first: Vec<u32>,
    /// The nodes as they were settled. A node's last entry follows that of the next node on its way.
    order: Vec<u32>,
}

impl Ways {
    pub fn new(problem: &FlowProblem, asleep: &[bool]) -> Self {
        let arcs = (0..problem.arcs()).filter(|&arc| asleep[problem.tail[arc] as usize]);
        let entering = Grouped::new(problem.nodes(), arcs.map(|arc| (problem.head[arc], arc as u32)));
        Self { entering, first: vec![NONE; problem.nodes()], order: Vec::new() }
    }

    /// The next node on a node's way, if it has one.
    pub fn onward(&self, problem: &FlowProblem, node: usize) -> Option<usize> {
        problem.head.get(self.first[node] as usize).map(|&head| head as usize)
    }

    /// Gives each node asleep the potential of its way's end, plus the way's cost.
    pub fn search(
        &mut self,
        problem: &FlowProblem,
        asleep: &[bool],
        prices: &mut Prices,
        control: &Control,
    ) -> Result<(), StopReason> {
        let known = asleep.iter().zip(&prices.potential);
        let mut least: Vec<f64> = known.map(|(&asleep, &own)| if asleep { f64::INFINITY } else { own }).collect();
        let short = |arc: u32| prices.cost[arc as usize] - SHORTFALL * prices.cost[arc as usize].abs();
        self.order.retain(|&node| asleep[node as usize]);
        for &node in &self.order {
            let arc = self.first[node as usize];
            least[node as usize] = least[problem.head[arc as usize] as usize] + short(arc);
        }

        let (mut heap, mut open) = (BinaryHeap::new(), asleep.to_vec());
        let mut offer = |arc: u32, head: usize, least: &mut [f64], open: &[bool], heap: &mut BinaryHeap<_>| {
            let (tail, total) = (problem.tail[arc as usize] as usize, least[head] + short(arc));
            if total < least[tail] && open[tail] {
                (least[tail], self.first[tail]) = (total, arc);
                heap.push(Reverse((ordered(total + prices.folded(tail)), tail as u32)));
            }
        };
        // In a first search, only the nodes awake have a way to offer.
        let is_first = self.order.is_empty();
        for (arc, &head) in (0..).zip(&problem.head).filter(|(_, head)| !(is_first && asleep[**head as usize])) {
            offer(arc, head as usize, &mut least, &open, &mut heap);
        }
        while let Some(Reverse((_, node))) = heap.pop() {
            if std::mem::take(&mut open[node as usize]) {
                self.order.push(node);
                if self.order.len().is_multiple_of(POLL) {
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

/// A whole number that sorts as `value` does.
fn ordered(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}
