//! One phase: pushing all excess to the deficits while no edge's reduced cost falls below −ε.
//!
//! An edge's reduced cost is `cost − rise[from] + rise[to]`, and flow moves only where that is negative. Excess follows
//! short paths at a time (Goldberg's partial augmentation), and now and then all prices are set by a search from the deficits.

use std::collections::VecDeque;
use std::hint::select_unpredictable;

use super::meter::Meter;
use crate::control::StopReason;
use crate::math::graph::NONE;
use crate::math::graph::residual::{NODE_WORK, Residual};

/// Edges in a path.
const MAX_PATH_EDGES: usize = 4;
/// How much ε grows when some excess is too many steps of it from every deficit.
const EPSILON_GROWTH: f64 = 16.0;
/// Too many is this many more than two a node.
const SPARE_BUCKETS: u32 = 4096;

pub(super) struct Refine<'a> {
    graph: &'a mut Residual<f32>,
    excess: &'a mut [f64],
    /// How far each potential has risen in this phase.
    rise: &'a mut [f64],
    epsilon: f64,
    /// An excess up to this is round-off.
    negligible: f64,
    /// Where each node's scan goes on.
    current: Vec<u32>,
    search: Buckets,
    work: usize,
}

/// Refines to an ε of 1. Returns the ε reached, which may have had to grow.
pub(super) fn refine(
    graph: &mut Residual<f32>,
    excess: &mut [f64],
    rise: &mut [f64],
    negligible: f64,
    meter: &mut Meter,
) -> Result<f64, StopReason> {
    let nodes = 0..graph.nodes();
    let mut active: VecDeque<u32> =
        nodes.clone().filter(|&node| excess[node] > negligible).map(|node| node as u32).collect();
    let (current, pass) = (nodes.map(|node| graph.range(node).start as u32).collect(), graph.pass());
    let mut state =
        Refine { graph, excess, rise, epsilon: 1.0, negligible, current, search: Buckets::default(), work: 0 };
    while let Some(node) = active.pop_front() {
        while state.excess[node as usize] > negligible {
            state.augment(node as usize, &mut active);
            if state.work > pass + pass / 2 {
                state.reprice();
                meter.add(std::mem::take(&mut state.work) + pass)?;
            }
        }
    }
    meter.add(state.work)?;
    Ok(state.epsilon)
}

impl Refine<'_> {
    /// Moves excess from `start` along one path, or else raises its potential.
    #[inline(always)]
    fn augment(&mut self, start: usize, active: &mut VecDeque<u32>) {
        let (mut nodes, mut edges, mut length) = ([start; MAX_PATH_EDGES + 1], [0; MAX_PATH_EDGES], 0);
        while length < MAX_PATH_EDGES && self.excess[nodes[length]] >= 0.0 {
            match self.way_on(nodes[length]) {
                Some(edge) => {
                    let next = self.graph.edges[edge].to();
                    (edges[length], nodes[length + 1]) = (edge, next);
                    length += 1;
                    // A second push along one edge could find it full.
                    if nodes[..length].contains(&next) {
                        break;
                    }
                }
                None if length == 0 => return,
                None => length -= 1,
            }
        }
        let was_idle = nodes.map(|node| self.excess[node] <= self.negligible);
        for (ends, &edge) in nodes.windows(2).zip(&edges[..length]) {
            let amount = self.excess[ends[0]].min(self.graph.capacity[edge]);
            self.graph.push(edge, amount);
            self.excess[ends[0]] -= amount;
            self.excess[ends[1]] += amount;
        }
        self.work += length;
        for (&node, was_idle) in nodes[..=length].iter().zip(was_idle) {
            if was_idle && self.excess[node] > self.negligible {
                active.push_back(node as u32);
            }
        }
    }

    /// An edge out of `node` with a negative reduced cost. Without one, the node's potential rises until there is.
    #[inline(always)]
    fn way_on(&mut self, node: usize) -> Option<usize> {
        let (range, current, own) = (self.graph.range(node), self.current[node] as usize, self.rise[node]);
        let mut best = f64::INFINITY;
        for part in [current..range.end, range.start..current] {
            for (index, edge) in part.clone().zip(&self.graph.edges[part]) {
                let offer = select_unpredictable(edge.is_open(true), edge.cost() + self.rise[edge.to()], f64::INFINITY);
                if offer < own {
                    self.current[node] = index as u32;
                    return Some(index);
                }
                best = if offer < best { offer } else { best };
            }
        }
        self.work += range.len() + NODE_WORK;
        self.current[node] = range.start as u32;
        if best == f64::INFINITY {
            // A dead end rises until no edge leads into it.
            best = self.graph.edges[range].iter().fold(own, |high, edge| high.max(edge.cost() + self.rise[edge.to()]));
        }
        self.rise[node] = best + self.epsilon;
        None
    }

    /// Raises each potential by its distance from the deficits, in whole steps of ε, as far out as there is excess.
    fn reprice(&mut self) {
        let Self { graph, excess, rise, search, .. } = self;
        let (limit, steps) = (2 * excess.len() as u32 + SPARE_BUCKETS, 1.0 / self.epsilon);
        search.rank.clear();
        search.rank.resize(excess.len(), NONE);
        (0..excess.len()).filter(|&node| excess[node] < 0.0).for_each(|node| search.offer(node, 0));
        let mut left = excess.iter().filter(|&&excess| excess > self.negligible).count();
        let (mut level, mut overflows) = (0, false);
        while let Some(node) = search.next(&mut level).filter(|_| left > 0) {
            left -= usize::from(excess[node] > self.negligible);
            let own = rise[node];
            for edge in graph.leaving(node) {
                let known = search.rank[edge.to()];
                if edge.is_open(false) & (known > level) {
                    let rank = level.saturating_add(((own - edge.cost() - rise[edge.to()]) * steps + 1.0) as u32);
                    overflows |= rank >= limit;
                    if rank < known.min(limit) {
                        search.offer(edge.to(), rank);
                    }
                }
            }
        }
        for (node, (rise, &rank)) in rise.iter_mut().zip(&search.rank).enumerate() {
            *rise += self.epsilon * f64::from(rank.min(level));
            self.current[node] = graph.range(node).start as u32;
        }
        if left > 0 && overflows {
            self.epsilon *= EPSILON_GROWTH;
        } else if left > 0 {
            // The problem is feasible, so excess that can reach no deficit is round-off.
            excess
                .iter_mut()
                .zip(&search.rank)
                .filter(|(_, rank)| **rank == NONE)
                .for_each(|(excess, _)| *excess = 0.0);
        }
        search.heads.clear();
        search.entries.clear();
    }
}

/// Dial's queue of nodes by whole distance. An entry whose node has since come nearer is skipped.
#[derive(Default)]
struct Buckets {
    rank: Vec<u32>,
    heads: Vec<u32>,
    /// A node, and the next entry in its bucket.
    entries: Vec<[u32; 2]>,
}

impl Buckets {
    #[inline(always)]
    fn offer(&mut self, node: usize, rank: u32) {
        if rank as usize >= self.heads.len() {
            self.heads.resize(rank as usize + 1, NONE);
        }
        self.rank[node] = rank;
        let next = std::mem::replace(&mut self.heads[rank as usize], self.entries.len() as u32);
        self.entries.push([node as u32, next]);
    }

    /// A nearest node, with `level` moved up to its distance.
    #[inline(always)]
    fn next(&mut self, level: &mut u32) -> Option<usize> {
        let mut at = *level;
        loop {
            let head = self.heads.get_mut(at as usize)?;
            match self.entries.get(*head as usize) {
                None => at += 1,
                Some(&[node, next]) => {
                    *head = next;
                    if self.rank[node as usize] == at {
                        *level = at;
                        return Some(node as usize);
                    }
                }
            }
        }
    }
}
