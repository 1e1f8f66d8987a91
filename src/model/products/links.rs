//! One product's arcs with lengths, by their tails.

use std::collections::VecDeque;

use super::{NONE, Problem};
use crate::math::graph::grouped::{claim, starts};
use crate::math::tolerance::PATH_COST_TOLERANCE;

#[derive(Clone, Copy, Default)]
pub(crate) struct Link {
    pub head: u32,
    pub arc: u32,
    pub length: f64,
}

pub(crate) struct Links {
    first: Vec<u32>,
    links: Vec<Link>,
}

impl Links {
    pub fn new(problem: &Problem, arcs: impl Iterator<Item = u32> + Clone, mut length: impl FnMut(u32) -> f64) -> Self {
        let mut first = starts(problem.nodes(), arcs.clone().map(|arc| problem.tail[arc as usize]));
        let mut links = vec![Link::default(); first[problem.nodes() + 1] as usize];
        for arc in arcs {
            let link = Link { head: problem.head[arc as usize], arc, length: length(arc) };
            links[claim(&mut first, problem.tail[arc as usize])] = link;
        }
        Self { first, links }
    }

    fn nodes(&self) -> usize {
        self.first.len() - 2
    }

    #[inline]
    pub fn from(&self, node: usize) -> &[Link] {
        &self.links[self.first[node] as usize..self.first[node + 1] as usize]
    }

    pub fn has_negative_length(&self) -> bool {
        self.links.iter().any(|link| link.length < 0.0)
    }

    /// Makes every length non-negative, by potentials: a path's own length is its new one, less the potential of its start,
    /// plus that of its end. Also gives the total that lengths had to be raised by, which is round-off unless a cycle is
    /// negative.
    pub fn reduce(&mut self) -> (Vec<f64>, f64) {
        let zeros = || vec![0.0; self.nodes()];
        if !self.has_negative_length() {
            return (zeros(), 0.0);
        }
        let (potential, mut raised) = (self.distances(zeros()).unwrap_or_else(|_| zeros()), 0.0);
        for (tail, range) in self.first.windows(2).take(potential.len()).enumerate() {
            for link in &mut self.links[range[0] as usize..range[1] as usize] {
                let reduced = (potential[tail] + link.length) - potential[link.head as usize];
                raised -= reduced.min(0.0);
                link.length = reduced.max(0.0);
            }
        }
        (potential, raised)
    }

    /// The shortest distances from these first ones by Bellman and Ford's method, or else the arcs of a negative cycle.
    pub fn distances(&self, mut distance: Vec<f64>) -> Result<Vec<f64>, Vec<u32>> {
        let mut is_queued: Vec<bool> = distance.iter().map(|distance| distance.is_finite()).collect();
        let mut queue: VecDeque<usize> = (0..self.nodes()).filter(|&node| is_queued[node]).collect();
        let (mut last, mut visits) = (vec![[NONE; 2]; self.nodes()], 0usize);
        while let Some(node) = queue.pop_front() {
            is_queued[node] = false;
            for &Link { head, arc, length } in self.from(node) {
                let (head, reached) = (head as usize, distance[node] + length);
                if reached + PATH_COST_TOLERANCE * (distance[node].abs() + length.abs()) < distance[head] {
                    (distance[head], last[head]) = (reached, [node as u32, arc]);
                    queue.extend((!std::mem::replace(&mut is_queued[head], true)).then_some(head));
                }
            }
            visits += 1;
            if visits.is_multiple_of(self.nodes()) {
                cycle_among(&last).map_or(Ok(()), Err)?;
            }
        }
        Ok(distance)
    }
}

/// The arcs of a cycle, where each node names the node and the arc before it.
fn cycle_among(last: &[[u32; 2]]) -> Option<Vec<u32>> {
    let mut walk = vec![NONE; last.len()];
    for start in 0..last.len() as u32 {
        let mut node = start;
        while node != NONE && walk[node as usize] == NONE {
            walk[node as usize] = start;
            node = last[node as usize][0];
        }
        if node != NONE && walk[node as usize] == start {
            let back = std::iter::successors(Some(last[node as usize]), |step| {
                (step[0] != node).then(|| last[step[0] as usize])
            });
            let mut arcs: Vec<u32> = back.map(|step| step[1]).collect();
            arcs.reverse();
            return Some(arcs);
        }
    }
    None
}
