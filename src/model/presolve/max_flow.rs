//! Maximum flow from all supplies to all demands, by first-in first-out push and relabel.
//!
//! Rounds take turns: one moves supply toward the nearest demand, the next moves demand toward
//! the nearest supply. One direction alone fills scattered small demands one search at a time.
//!
//! Each push empties a node or fills an edge exactly, so the method ends on real-valued data too.

use std::collections::VecDeque;

use crate::control::{Control, StopReason};
use crate::math::graph::NONE;
use crate::math::graph::residual::{Edge, NODE_WORK, Residual};

/// After this many turns each, only supply moves. Distances then never fall, which bounds the work.
const MAX_TURNS: usize = 100;

/// Between searches, pushes get this part of a search's work and a unit for so many nodes: fastest on tight grids.
const SEARCH_WORK_DIVISOR: usize = 2;
const NODES_PER_EXTRA_WORK: usize = 8;

/// Sends as much positive `excess` to negative `excess` as `graph` carries, and leaves the rest there. Returns the work of
/// its searches, in passes over the graph.
pub(super) fn route(graph: &mut Residual, excess: &mut [f64], control: &Control) -> Result<f64, StopReason> {
    let (nodes, pass) = (excess.len(), graph.pass());
    settle_neighbours(graph, excess);
    let (label, order) = (vec![0; nodes], vec![0; nodes + 1]);
    let mut state = State { graph, excess, label, order, active: VecDeque::new(), work: 0 };
    let mut turns = 0;
    while !(state.round::<true>(control)? || (turns < MAX_TURNS && state.round::<false>(control)?)) {
        turns += 1;
    }
    Ok(state.work as f64 / pass.max(1) as f64)
}

/// Meets each demand from the supplies next to it, in one pass through memory.
fn settle_neighbours(graph: &mut Residual, excess: &mut [f64]) {
    for node in 0..excess.len() {
        for index in graph.range(node) {
            if excess[node] <= 0.0 {
                break;
            }
            let to = graph.edges[index].to();
            let amount = excess[node].min(-excess[to]).min(graph.capacity[index]);
            if amount > 0.0 {
                graph.push(index, amount);
                excess[node] -= amount;
                excess[to] += amount;
            }
        }
    }
}

/// Methods with `SUPPLY` move supply along edges, and the others move demand against them. Either
/// is called load.
struct State<'a> {
    graph: &'a mut Residual,
    excess: &'a mut [f64],
    /// At most the distance to a node that can take load. NONE if there is no such node.
    label: Vec<u32>,
    /// The queue of the breadth-first search, with one place to spare.
    order: Vec<u32>,
    active: VecDeque<u32>,
    /// That of the searches so far.
    work: usize,
}

const fn sign(supply: bool) -> f64 {
    if supply { 1.0 } else { -1.0 }
}

impl State<'_> {
    /// Returns whether no load can move any more.
    fn round<const SUPPLY: bool>(&mut self, control: &Control) -> Result<bool, StopReason> {
        control.check()?;
        let (found, searched) = self.measure_distances::<SUPPLY>();
        self.work += searched + NODE_WORK * found;
        self.active.clear();
        // Farthest first, so that loads on the same way merge and travel together.
        for place in (0..found).rev() {
            let node = self.order[place];
            if sign(SUPPLY) * self.excess[node as usize] > 0.0 && !self.discharge::<SUPPLY>(node as usize, false) {
                self.active.push_back(node);
            }
        }
        control.check()?;
        let (mut work, budget) = (0, searched / SEARCH_WORK_DIVISOR + self.label.len() / NODES_PER_EXTRA_WORK);
        while work <= budget {
            let Some(node) = self.active.pop_front() else { return Ok(true) };
            work += NODE_WORK;
            if !self.discharge::<SUPPLY>(node as usize, true) {
                work += self.relabel::<SUPPLY>(node as usize);
            }
        }
        Ok(false)
    }

    /// Sets labels to true distances, as far out as there is load. Returns the numbers of nodes
    /// found and of edges searched.
    fn measure_distances<const SUPPLY: bool>(&mut self) -> (usize, usize) {
        let (label, order) = (&mut self.label[..], &mut self.order[..]);
        let (mut found, mut loaded) = (0, 0);
        for (node, (&excess, label)) in self.excess.iter().zip(&mut *label).enumerate() {
            let load = sign(SUPPLY) * excess;
            loaded += usize::from(load > 0.0);
            *label = if load < 0.0 { 0 } else { NONE };
            order[found] = node as u32;
            found += usize::from(load < 0.0);
        }
        let (mut next, mut searched) = (0, 0);
        while next < found {
            let node = order[next] as usize;
            next += 1;
            let distance = label[node] + 1;
            if loaded == 0 {
                label.iter_mut().for_each(|label| *label = distance.min(*label));
                break;
            }
            searched += self.graph.leaving(node).len();
            for edge in self.graph.leaving(node) {
                if edge.is_open(!SUPPLY) & (label[edge.to()] == NONE) {
                    label[edge.to()] = distance;
                    order[found] = edge.to() as u32;
                    found += 1;
                    loaded -= usize::from(self.excess[edge.to()] != 0.0);
                }
            }
        }
        (found, searched)
    }

    /// Moves load to nodes one label down, and returns whether all of it went.
    #[inline]
    fn discharge<const SUPPLY: bool>(&mut self, node: usize, activate: bool) -> bool {
        let Some(below) = self.label[node].checked_sub(1) else { return false };
        for index in self.graph.range(node) {
            let edge = self.graph.edges[index];
            if edge.is_open(SUPPLY) & (self.label[edge.to()] == below) {
                let used = if SUPPLY { index } else { self.graph.twin(index) };
                let amount = self.excess[node].abs().min(self.graph.capacity[used]);
                self.graph.push(used, amount);
                let before = sign(SUPPLY) * self.excess[edge.to()];
                if activate && before <= 0.0 && before + amount > 0.0 {
                    self.active.push_back(edge.to() as u32);
                }
                self.excess[edge.to()] += sign(SUPPLY) * amount;
                self.excess[node] -= sign(SUPPLY) * amount;
                if self.excess[node] == 0.0 {
                    return true;
                }
            }
        }
        false
    }

    /// Lifts a node that cannot pass on its load. Returns the edges looked at.
    #[inline]
    fn relabel<const SUPPLY: bool>(&mut self, node: usize) -> usize {
        let offered = |edge: &Edge| std::hint::select_unpredictable(edge.is_open(SUPPLY), self.label[edge.to()], NONE);
        let lowest = self.graph.leaving(node).iter().map(offered).min().unwrap_or(NONE);
        if (lowest as usize) < self.label.len() {
            self.label[node] = lowest + 1;
            self.active.push_back(node as u32);
        } else {
            self.label[node] = NONE;
        }
        self.graph.leaving(node).len()
    }
}
