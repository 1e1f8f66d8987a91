//! How the tree's flows change along the cycles of the superbasic and entering arcs.

use super::pool::{Column, Kind};
use super::working_basis::unless_cancelled;
use crate::engine::simplex::basic::BasicFlow;

/// A branch that lies on the cycle of a superbasic or entering arc.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub node: u32,
    /// The rate of the flow up it, and the sum of the sizes of that rate's terms.
    pub rate: f64,
    size: f64,
    pub perturbation: f64,
    /// The column with the greatest rate among the cycles through it.
    pub owner: usize,
}

pub(super) struct Workspace {
    pub crossings: Vec<Crossing>,
    /// Each node's place in `crossings`, where the entry there agrees.
    place: Vec<u32>,
    /// The last pivot in which each node was on the side whose potentials moved.
    pub mark: Vec<u32>,
}

impl Workspace {
    pub fn new(nodes: usize) -> Self {
        Self { crossings: Vec::new(), place: vec![0; nodes + 1], mark: vec![0; nodes + 1] }
    }

    /// Lists the branches on the columns' cycles.
    pub fn cross(&mut self, flow: &BasicFlow<'_>, columns: &[Column], rates: &[f64]) {
        self.crossings.clear();
        for (index, (column, &rate)) in columns.iter().zip(rates).enumerate() {
            let Kind::Arc(edge) = column.kind else { continue };
            flow.tree.path(edge.to, edge.from, |node, climbs| {
                let place = &mut self.place[node as usize];
                if self.crossings.get(*place as usize).is_none_or(|crossing| crossing.node != node) {
                    *place = self.crossings.len() as u32;
                    let perturbation = f64::from(flow.tree.nodes[node as usize].size);
                    self.crossings.push(Crossing { node, rate: 0.0, size: 0.0, perturbation, owner: index });
                }
                let (crossing, sign) = (&mut self.crossings[*place as usize], if climbs { 1.0 } else { -1.0 });
                crossing.rate += sign * rate;
                crossing.size += rate.abs();
                crossing.perturbation += sign * column.perturbation;
                if rate.abs() >= rates[crossing.owner].abs() {
                    crossing.owner = index;
                }
            });
        }
        self.crossings.iter_mut().for_each(|crossing| crossing.rate = unless_cancelled(crossing.rate, crossing.size));
    }
}
