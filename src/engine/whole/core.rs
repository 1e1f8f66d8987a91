//! The arcs that a circulation within a threshold of reduced cost can use.
//!
//! An arc is left out if it is too dear itself, or lies on no cycle that is cheap enough. A path of arcs that can only
//! change together becomes one *link*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::root::{Changes, Root};
use crate::control::{Control, StopReason};
use crate::math::graph::NONE;
use crate::math::graph::components::strong_components;
use crate::math::graph::grouped::Grouped;

/// Up to this many nodes × links, the cheapest cycle through each link is found.
const MAX_PATH_WORK: usize = 3_000_000;
/// The reductions are repeated at most so often, and only while each round leaves less than this share of the links.
const MAX_ROUNDS: usize = 4;
const MAX_SHARE_LEFT: f64 = 0.9;
/// Thresholds are widened by this factor, so that round-off in a reduced cost never leaves out a link or a unit.
const THRESHOLD_MARGIN: f64 = 1.0 + 1e-9;

#[derive(Clone)]
pub(super) struct Link {
    pub tail: u32,
    pub head: u32,
    /// How far its flow may change from the root's.
    pub lower: f64,
    pub upper: f64,
    pub reduced: f64,
    members: Range<usize>,
}

/// Each connected part of it is strongly connected by the directions in which links can change.
#[derive(Default)]
pub(super) struct Core {
    pub nodes: usize,
    pub links: Vec<Link>,
    /// Arcs, each with whether it runs against its link.
    members: Vec<(u32, bool)>,
}

impl Link {
    /// Where a change of the flow leads from `node`, and its reduced cost.
    #[inline]
    fn leave(&self, node: u32) -> Option<(u32, f64)> {
        if node == self.tail && self.upper > 0.0 {
            Some((self.head, self.reduced.max(0.0)))
        } else {
            (node == self.head && self.lower < 0.0).then(|| (self.tail, (-self.reduced).max(0.0)))
        }
    }

    /// Narrows the range to the units that `threshold` pays for, and returns whether any are left.
    fn afford(&mut self, threshold: f64) -> bool {
        let units = if self.reduced == 0.0 {
            f64::INFINITY
        } else {
            (threshold / self.reduced.abs() * THRESHOLD_MARGIN).floor()
        };
        (self.lower, self.upper) = (self.lower.max(-units), self.upper.min(units));
        self.lower < self.upper
    }
}

impl Core {
    /// Stops if building it would take more than `memory` bytes.
    pub fn new(root: &Root<'_>, threshold: f64, memory: usize, control: &Control) -> Result<Self, StopReason> {
        /// A link with its member, twice while it is contracted, and its place at each end. Then what a node takes.
        const BYTES: [usize; 2] = [2 * (size_of::<Link>() + 8) + 9, 32];
        let problem = root.problem;
        let arcs = (0..problem.arcs()).filter(|&arc| root.reduced[arc].abs() <= threshold * THRESHOLD_MARGIN);
        let count = arcs.clone().count();
        if BYTES[0] * count + BYTES[1] * problem.nodes() > memory {
            return Err(StopReason::Memory);
        }
        let mut core =
            Self { nodes: problem.nodes(), links: Vec::with_capacity(count), members: Vec::with_capacity(count) };
        for arc in arcs {
            let (flow, members) = (root.flow[arc], core.members.len()..core.members.len() + 1);
            let (lower, upper) = (-flow, problem.capacity.at(arc).min(root.most_flow) - flow);
            core.links.push(Link {
                tail: problem.tail[arc],
                head: problem.head[arc],
                lower,
                upper,
                reduced: root.reduced[arc],
                members,
            });
            core.members.push((arc as u32, false));
        }
        for round in 1..=MAX_ROUNDS {
            control.check()?;
            let before = core.links.len();
            core.links.retain_mut(|link| link.afford(threshold));
            if round == 2 && core.nodes * core.links.len() <= MAX_PATH_WORK {
                core.keep_cheap_cycles(threshold);
            }
            core.keep_cycles(control)?;
            core = core.contracted();
            if round > 1 && core.links.len() as f64 >= MAX_SHARE_LEFT * before as f64 {
                break;
            }
        }
        Ok(core)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.links[..]) + size_of_val(&self.members[..])
    }

    /// The links at each node. A loop is listed twice.
    fn touching(&self) -> Grouped {
        Grouped::new(
            self.nodes,
            self.links.iter().zip(0..).flat_map(|(link, number)| [(link.tail, number), (link.head, number)]),
        )
    }

    fn keep_cycles(&mut self, control: &Control) -> Result<(), StopReason> {
        let touching = self.touching();
        let target =
            |node: usize, edge: usize| self.links[touching.items[edge] as usize].leave(node as u32).map(|way| way.0);
        let component = strong_components(self.nodes, |node| touching.range(node), target, control)?;
        self.links.retain(|link| component[link.tail as usize] == component[link.head as usize]);
        Ok(())
    }

    fn keep_cheap_cycles(&mut self, threshold: f64) {
        let (touching, threshold, mut is_kept) =
            (self.touching(), threshold * THRESHOLD_MARGIN, vec![false; self.links.len()]);
        let (mut distance, mut last) = (vec![0.0; self.nodes], vec![NONE; self.nodes]);
        for node in 0..self.nodes as u32 {
            distance.fill(f64::INFINITY);
            self.grow(&touching, node, threshold, &mut distance, &mut last, |_| {});
            for &number in touching.of(node as usize) {
                let link = &self.links[number as usize];
                let other = link.tail + link.head - node;
                is_kept[number as usize] |=
                    link.leave(other).is_some_and(|(_, length)| distance[other as usize] + length <= threshold);
            }
        }
        let mut is_kept = is_kept.into_iter();
        self.links.retain(|_| is_kept.next() == Some(true));
    }

    /// Dijkstra's method on the reduced costs, up to the distance `most`. `settle` sees each node in turn.
    fn grow(
        &self,
        touching: &Grouped,
        start: u32,
        most: f64,
        distance: &mut [f64],
        last: &mut [u32],
        mut settle: impl FnMut(u32),
    ) {
        distance[start as usize] = 0.0;
        let (mut heap, mut level) = (BinaryHeap::new(), std::collections::VecDeque::from([start]));
        while let Some((key, node)) = level
            .pop_front()
            .map(|node| (distance[node as usize].to_bits(), node))
            .or_else(|| heap.pop().map(|Reverse(entry)| entry))
        {
            let reached = distance[node as usize];
            if key != reached.to_bits() {
                continue;
            }
            settle(node);
            for &number in touching.of(node as usize) {
                let Some((to, length)) = self.links[number as usize].leave(node) else { continue };
                if reached + length < distance[to as usize] && reached + length <= most {
                    (distance[to as usize], last[to as usize]) = (reached + length, number);
                    // Most links cost nothing. They need no heap, and breadth first they make a shallow tree.
                    if length == 0.0 {
                        level.push_back(to)
                    } else {
                        heap.push(Reverse(((reached + length).to_bits(), to)))
                    }
                }
            }
        }
    }

    /// A spanning forest of shortest paths, whose potentials leave every reduced cost its right sign: each node's link to
    /// its parent, and the nodes in an order that puts parents first.
    pub fn forest(&self) -> (Vec<u32>, Vec<u32>) {
        let (touching, mut order) = (self.touching(), Vec::with_capacity(self.nodes));
        let (mut distance, mut last) = (vec![f64::INFINITY; self.nodes], vec![NONE; self.nodes]);
        for node in 0..self.nodes as u32 {
            if distance[node as usize].is_infinite() {
                self.grow(&touching, node, f64::INFINITY, &mut distance, &mut last, |node| order.push(node));
            }
        }
        (last, order)
    }

    /// Without dead ends, and with each path through nodes of two links as one link.
    fn contracted(&self) -> Self {
        let touching = self.touching();
        let mut degree: Vec<usize> = (0..self.nodes).map(|node| touching.of(node).len()).collect();
        let mut is_gone = vec![false; self.links.len()];
        let next = |node: u32, is_gone: &[bool]| {
            touching.of(node as usize).iter().map(|&link| link as usize).find(|&link| !is_gone[link])
        };
        for mut node in 0..self.nodes as u32 {
            while degree[node as usize] == 1
                && let Some(link) = next(node, &is_gone)
            {
                (is_gone[link], degree[node as usize]) = (true, 0);
                node = self.links[link].tail + self.links[link].head - node;
                degree[node as usize] -= 1;
            }
        }
        let (mut core, mut numbers) = (Self::default(), vec![NONE; self.nodes]);
        // What is left after the paths between junctions is rings.
        let junctions = (0..self.nodes as u32).filter(|&node| degree[node as usize] > 2);
        for start in junctions.chain((0..self.nodes as u32).filter(|&node| degree[node as usize] == 2)) {
            for first in touching.of(start as usize).iter().map(|&link| link as usize) {
                let (mut node, mut link, begin) =
                    (start, Some(first).filter(|&link| !is_gone[link]), core.members.len());
                let (mut lower, mut upper, mut reduced) = (f64::NEG_INFINITY, f64::INFINITY, 0.0);
                while let Some(number) = link {
                    let (own, is_against) = (&self.links[number], self.links[number].tail != node);
                    let (least, most, cost) = if is_against {
                        (-own.upper, -own.lower, -own.reduced)
                    } else {
                        (own.lower, own.upper, own.reduced)
                    };
                    (lower, upper, reduced) = (lower.max(least), upper.min(most), reduced + cost);
                    core.members.extend(
                        self.members[own.members.clone()].iter().map(|&(arc, against)| (arc, against != is_against)),
                    );
                    (is_gone[number], node) = (true, own.tail + own.head - node);
                    link = if degree[node as usize] == 2 { next(node, &is_gone) } else { None };
                }
                if begin < core.members.len() {
                    let [tail, head] = [start, node].map(|node| {
                        if numbers[node as usize] == NONE {
                            (numbers[node as usize], core.nodes) = (core.nodes as u32, core.nodes + 1);
                        }
                        numbers[node as usize]
                    });
                    core.links.push(Link { tail, head, lower, upper, reduced, members: begin..core.members.len() });
                }
            }
        }
        core
    }

    /// Link by link, in the objectives' whole units where they have any.
    pub fn costs(&self, root: &Root<'_>) -> Vec<f64> {
        let cost = |link: &Link, k: usize| -> f64 {
            let terms = self.members[link.members.clone()]
                .iter()
                .map(|&(arc, against)| (root.problem.cost[k].at(arc as usize), against));
            terms.map(|(cost, against)| root.lattice.scaled(k, if against { -cost } else { cost })).sum()
        };
        self.links.iter().flat_map(|link| (0..root.problem.objectives()).map(move |k| cost(link, k))).collect()
    }

    /// What these gains of the links mean for the arcs.
    pub fn changes(&self, gains: &[f64]) -> Changes {
        let changed = self.links.iter().zip(gains).filter(|(_, gain)| **gain != 0.0);
        let of_link = |(link, &gain): (&Link, &f64)| {
            self.members[link.members.clone()]
                .iter()
                .map(move |&(arc, against)| (arc as usize, if against { -gain } else { gain }))
        };
        changed.flat_map(of_link).collect()
    }
}
