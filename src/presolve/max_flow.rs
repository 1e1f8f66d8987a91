//! Maximum flow from all supplies to all demands, by first-in first-out push and relabel.
//!
//! A node's label never exceeds its distance to an unmet demand. Each push empties a node or fills
//! an edge exactly, so the method ends on real-valued data too.

use std::collections::VecDeque;

use super::NONE;
use super::residual::Residual;
use crate::control::{Control, StopReason};

/// Sends as much positive `excess` to negative `excess` as `graph` carries, and leaves the rest there.
pub(super) fn route(graph: &mut Residual, excess: &mut [f64], control: &Control) -> Result<(), StopReason> {
    let nodes = excess.len();
    let mut state = State { graph, excess, label: vec![0; nodes], current: vec![0; nodes], active: VecDeque::new() };
    let mut order = Vec::with_capacity(nodes);
    let share: f64 = std::env::var("MF").map_or(0.5, |s| s.parse().unwrap());
    let mut rounds = 0;
    loop {
        control.check()?;
        let searched = state.measure_distances(&mut order);
        rounds += 1;
        let (mut work, budget) = (0, ((searched + nodes / 4) as f64 * share) as usize);
        while work <= budget {
            let Some(node) = state.active.pop_front() else {
                log::debug!("rounds {rounds}");
                return Ok(());
            };
            work += state.discharge(node as usize);
        }
    }
}

struct State<'a> {
    graph: &'a mut Residual,
    excess: &'a mut [f64],
    /// NONE once no unmet demand can be reached.
    label: Vec<u32>,
    /// The first edge of each node that may lead one label down.
    current: Vec<u32>,
    active: VecDeque<u32>,
}

impl State<'_> {
    /// Sets labels to true distances, as far out as there is excess. Returns the edges searched.
    fn measure_distances(&mut self, order: &mut Vec<u32>) -> usize {
        order.clear();
        let mut unfound = 0;
        for (node, (&excess, label)) in self.excess.iter().zip(&mut self.label).enumerate() {
            unfound += usize::from(excess > 0.0 && *label != NONE);
            *label = if excess < 0.0 { 0 } else { NONE };
            if excess < 0.0 {
                order.push(node as u32);
            }
            self.current[node] = self.graph.range(node).start as u32;
        }
        self.active.clear();
        let (mut next, mut searched) = (0, 0);
        while let Some(&node) = order.get(next) {
            next += 1;
            let distance = self.label[node as usize] + 1;
            let edges = &self.graph.edges[self.graph.range(node as usize)];
            searched += edges.len();
            for edge in edges {
                if edge.twin_has_room() && self.label[edge.to()] == NONE {
                    self.label[edge.to()] = distance;
                    order.push(edge.to() as u32);
                    if self.excess[edge.to()] > 0.0 {
                        self.active.push_front(edge.to() as u32);
                        unfound -= 1;
                    }
                }
            }
            if unfound == 0 {
                for (label, &excess) in self.label.iter_mut().zip(&*self.excess) {
                    if *label == NONE && excess <= 0.0 {
                        *label = distance;
                    }
                }
                break;
            }
        }
        searched
    }

    /// Pushes until `node` is empty or must be relabelled. Returns the edges looked at in relabelling.
    #[inline]
    fn discharge(&mut self, node: usize) -> usize {
        let edges = self.graph.range(node);
        let below = self.label[node].wrapping_sub(1);
        if self.label[node] > 0 {
            for index in self.current[node] as usize..edges.end {
                let edge = self.graph.edges[index];
                if edge.room > 0.0 && self.label[edge.to()] == below {
                    let amount = self.excess[node].min(edge.room);
                    self.graph.push(index, amount);
                    let before = self.excess[edge.to()];
                    self.excess[edge.to()] += amount;
                    if before <= 0.0 && before + amount > 0.0 {
                        self.active.push_back(edge.to() as u32);
                    }
                    self.excess[node] -= amount;
                    if self.excess[node] <= 0.0 {
                        self.current[node] = index as u32;
                        return 1;
                    }
                }
            }
        }
        let with_room = self.graph.edges[edges.clone()].iter().filter(|edge| edge.room > 0.0);
        let lowest = with_room.map(|edge| self.label[edge.to()]).min().unwrap_or(NONE);
        if (lowest as usize) < self.label.len() {
            self.label[node] = lowest + 1;
            self.current[node] = edges.start as u32;
            self.active.push_back(node as u32);
        } else {
            self.label[node] = NONE;
        }
        edges.len() + 4
    }
}
