//! The abstract families' shapes. Each is feasible because its supplies are those of a flow within bounds.

use super::sketch::Sketch;
use crate::data::network::Network;
use crate::error::Error;

/// Arcs a node in the random family.
pub(super) const RANDOM_DEGREE: usize = 8;
/// Arcs a source in the transport family.
pub(super) const ROUTES: usize = 32;

impl Sketch {
    pub fn one_way_grid(mut self, rows: usize, columns: usize, return_arc: bool) -> Result<Network, Error> {
        let sink = rows * columns - 1;
        self.supply = vec![0.0; sink + 1];
        self.ship(0, sink, 50.0);
        for (tail, head) in lattice(rows, columns).chain(return_arc.then_some((sink, 0))) {
            self.arc(tail, head, f64::INFINITY, |random| random.between(1, 5));
        }
        self.finish()
    }

    /// A random flow, plus 20 units along each row so that some flow must cross the whole grid.
    pub fn two_way_grid(mut self, side: usize) -> Result<Network, Error> {
        self.supply = vec![0.0; side * side];
        for (tail, head) in lattice(side, side).chain(lattice(side, side).map(|(tail, head)| (head, tail))) {
            let across = if head == tail + 1 { 20.0 } else { 0.0 };
            let capacity = self.random.between(10, 100);
            let flow = self.random.between(0, capacity as usize);
            self.ship(tail, head, flow + across);
            self.arc(tail, head, capacity + across, |random| random.between(1, 100));
        }
        self.finish()
    }

    /// As in NETGEN, costly chains join each source to a sink, and the other arcs fall anywhere.
    pub fn random(mut self, arcs: usize) -> Result<Network, Error> {
        let nodes = (arcs / RANDOM_DEGREE).max(4);
        let chains = (nodes as f64).sqrt().round() as usize;
        self.supply = vec![0.0; nodes];
        let order = self.random.order(nodes);
        let mut successor = vec![None; nodes];
        let boundary = |chain: usize| (chain as u64 * nodes as u64 / chains as u64) as usize;
        for chain in 0..chains {
            for pair in order[boundary(chain)..boundary(chain + 1)].windows(2) {
                successor[pair[0]] = Some(pair[1]);
            }
        }
        let mut degree = vec![0u32; nodes];
        for _ in nodes - chains..arcs {
            degree[self.random.below(nodes)] += 1;
        }
        for tail in 0..nodes {
            if let Some(head) = successor[tail] {
                self.ship(tail, head, 1000.0);
                self.arc(tail, head, 1000.0, |_| 10_000.0);
            }
            for _ in 0..degree[tail] {
                let head = (tail + 1 + self.random.below(nodes - 1)) % nodes;
                let capacity = self.random.between(1, 1000);
                self.arc(tail, head, capacity, |random| random.between(1, 10_000));
            }
        }
        self.finish()
    }

    pub fn transport(mut self, arcs: usize) -> Result<Network, Error> {
        let sources = (arcs / ROUTES).max(2);
        self.supply = vec![0.0; 2 * sources];
        for route in 0..sources * ROUTES {
            let (tail, head) = (route / ROUTES, sources + self.random.below(sources));
            let flow = self.random.between(0, 19);
            self.ship(tail, head, flow);
            self.arc(tail, head, f64::INFINITY, |random| random.between(1000, 100_000) / 1000.0);
        }
        self.finish()
    }
}

/// A grid's arcs to the right, then its arcs downwards, with nodes numbered row by row.
pub(super) fn lattice(rows: usize, columns: usize) -> impl Iterator<Item = (usize, usize)> {
    let right = (0..rows * columns).filter(move |node| (node + 1) % columns != 0).map(|node| (node, node + 1));
    right.chain((0..(rows - 1) * columns).map(move |node| (node, node + columns)))
}
