//! Arcs with lengths of any sign, by their tails: shortest distances, or a negative cycle, by Bellman and Ford's method.

use std::collections::VecDeque;

use super::grouped::Grouped;
use super::{NONE, STEPS_PER_CHECK};
use crate::control::{Control, StopReason};
use crate::math::lp::Sum;
use crate::math::tolerance::PATH_COST_TOLERANCE;

#[derive(Clone, Copy, Default)]
pub struct Link {
    pub head: u32,
    pub arc: u32,
    pub length: f64,
}

pub struct Links(Grouped<Link>);

/// Each node's distance, or else the arcs of a negative cycle in the order of travel.
pub type Distances = Result<Vec<f64>, Vec<u32>>;

impl Links {
    /// `ends` gives an arc's tail and head.
    pub fn between(
        nodes: usize,
        arcs: impl Iterator<Item = u32> + Clone,
        ends: impl Fn(u32) -> [u32; 2],
        mut length: impl FnMut(u32) -> f64,
    ) -> Self {
        let tails = arcs.clone().map(|arc| ends(arc)[0]);
        let links = arcs.map(|arc| (ends(arc)[0], Link { head: ends(arc)[1], arc, length: length(arc) }));
        Self(Grouped::with_members(nodes, tails, links))
    }

    #[inline]
    pub fn from(&self, node: usize) -> &[Link] {
        self.0.of(node)
    }

    pub fn has_negative_length(&self) -> bool {
        self.0.items.iter().any(|link| link.length < 0.0)
    }

    /// Makes every length non-negative, by potentials: a path's own length is its new one, less the potential of its start,
    /// plus that of its end. Also gives the total that lengths had to be raised by, which is round-off unless a cycle is
    /// negative.
    pub fn reduce(&mut self) -> (Vec<f64>, f64) {
        self.try_reduce().unwrap_or_else(|_| self.reduce_by(vec![0.0; self.0.groups()]))
    }

    /// The same, or else the arcs of a negative cycle.
    pub fn try_reduce(&mut self) -> Result<(Vec<f64>, f64), Vec<u32>> {
        let zeros = vec![0.0; self.0.groups()];
        if !self.has_negative_length() {
            return Ok((zeros, 0.0));
        }
        let found = self.distances(zeros, PATH_COST_TOLERANCE, &Control::new()).expect("nothing stops a new control");
        found.map(|potential| self.reduce_by(potential))
    }

    fn reduce_by(&mut self, potential: Vec<f64>) -> (Vec<f64>, f64) {
        let mut raised = 0.0;
        for tail in 0..potential.len() {
            let range = self.0.range(tail);
            for link in &mut self.0.items[range] {
                let reduced = (potential[tail] + link.length) - potential[link.head as usize];
                raised -= reduced.min(0.0);
                link.length = reduced.max(0.0);
            }
        }
        (potential, raised)
    }

    /// Lowers these first distances as far as they go. A gain, along a link or around a cycle, counts only if it is more
    /// than `tolerance` of its terms.
    pub fn distances(
        &self,
        mut distance: Vec<f64>,
        tolerance: f64,
        control: &Control,
    ) -> Result<Distances, StopReason> {
        let mut is_queued: Vec<bool> = distance.iter().map(|distance| distance.is_finite()).collect();
        let mut queue: VecDeque<u32> = (0..distance.len() as u32).filter(|&node| is_queued[node as usize]).collect();
        let (mut last, mut scans) = (vec![(NONE, NONE); distance.len()], 0usize);
        while let Some(node) = queue.pop_front() {
            is_queued[node as usize] = false;
            for (&Link { head, length, .. }, place) in self.from(node as usize).iter().zip(self.0.range(node as usize))
            {
                let from = distance[node as usize];
                if from + length + tolerance * (from.abs() + length.abs()) < distance[head as usize] {
                    (distance[head as usize], last[head as usize]) = (from + length, (node, place as u32));
                    queue.extend((!std::mem::replace(&mut is_queued[head as usize], true)).then_some(head));
                }
            }
            scans += 1;
            if scans.is_multiple_of(STEPS_PER_CHECK) {
                control.check()?;
            }
            // Looking once for every `nodes` scans keeps the looking cheaper than the scanning.
            if (scans.is_multiple_of(distance.len()) || queue.is_empty())
                && let Some(cycle) = self.negative_cycle(&last, tolerance)
            {
                return Ok(Err(cycle));
            }
        }
        Ok(Ok(distance))
    }

    /// The first one met going backwards, where each node names the node before it, and the place of the link from there.
    fn negative_cycle(&self, last: &[(u32, u32)], tolerance: f64) -> Option<Vec<u32>> {
        let (before, mut walk) = (|node: u32| last[node as usize].0, vec![NONE; last.len()]);
        (0..last.len() as u32).find_map(|start| {
            let mut node = start;
            while walk[node as usize] == NONE && before(node) != NONE {
                (walk[node as usize], node) = (start, before(node));
            }
            if walk[node as usize] != start {
                return None;
            }
            let around = std::iter::successors(Some(node), |&at| Some(before(at)).filter(|&next| next != node));
            let links: Vec<Link> = around.map(|at| self.0.items[last[at as usize].1 as usize]).collect();
            let length = Sum::of(links.iter().map(|link| link.length + tolerance * link.length.abs()));
            (length < 0.0).then(|| links.iter().rev().map(|link| link.arc).collect())
        })
    }
}
