//! Where the user's nodes are in a working problem: each at its own node, or several at one in a coarser problem.

use super::base::Base;
use crate::data::network::Network;
use crate::data::network::implicit::ArcView;
use crate::math::graph::NONE;
use crate::math::lp::{FlowProblem, Sum};
use crate::model::lowering::Lowered;

pub(super) struct Level {
    /// For each of the user's nodes, the node that its arcs leave and the one that they enter. [`NONE`] if another
    /// stands for it.
    pub ends: Vec<[u32; 2]>,
    /// The user's node that each node stands for, or [`NONE`].
    pub owners: Vec<u32>,
    /// How many of the user's nodes each stands for. Empty if none are merged.
    sizes: Vec<u32>,
}

impl Level {
    pub fn finest(core: &Network, lowered: Option<&Lowered>) -> Self {
        let nodes = lowered.map_or(core, |lowered| &lowered.network).node_count();
        let ends = |node: usize| [lowered.map_or(node, |lowered| lowered.exit(node)) as u32, node as u32];
        let owner = |node| lowered.map_or(Some(node), |lowered| lowered.owner(node)).map_or(NONE, |own| own as u32);
        Self {
            ends: (0..core.node_count()).map(ends).collect(),
            owners: (0..nodes).map(owner).collect(),
            sizes: vec![],
        }
    }

    /// Merges each node with its representative, and also gives the base so merged. A merged node has an exit of its own
    /// only if each of its members has.
    pub fn coarse(base: &Base<'_>, finest: &Self, representatives: &[u32]) -> (Self, FlowProblem) {
        let (mut sizes, mut is_split) = (vec![0; finest.ends.len()], vec![true; finest.ends.len()]);
        for (&chosen, [exit, entry]) in representatives.iter().zip(&finest.ends) {
            sizes[chosen as usize] += 1;
            is_split[chosen as usize] &= exit != entry;
        }
        let (mut ends, mut owners) = (vec![[NONE; 2]; sizes.len()], Vec::new());
        for node in (0..sizes.len()).filter(|&node| sizes[node] > 0) {
            let entry = owners.len() as u32;
            ends[node] = [entry + u32::from(is_split[node]), entry];
            owners.resize(ends[node][0] as usize + 1, node as u32);
        }
        let mut merge = |(node, &owner): (usize, &u32)| match owner {
            NONE => (owners.len() as u32, owners.push(NONE)).0,
            _ => ends[representatives[owner as usize] as usize][usize::from(node == owner as usize)],
        };
        let merged: Vec<u32> = finest.owners.iter().enumerate().map(&mut merge).collect();
        let mut supply = vec![Sum::default(); owners.len()];
        merged.iter().zip(&base.problem.supply).for_each(|(&node, &own)| supply[node as usize] += own);
        let moved = |ends: &[u32]| ends.iter().map(|&node| merged[node as usize]).collect();
        let (supply, tail, head) =
            (supply.into_iter().map(Sum::value).collect(), moved(&base.problem.tail), moved(&base.problem.head));
        (Self { ends, owners, sizes }, FlowProblem { supply, tail, head, ..base.problem.clone() })
    }

    /// An arc's ends and capacity here. Between merged nodes, it has the capacity of an arc for each pair.
    #[inline]
    pub fn place(&self, arc: &ArcView<'_>) -> ([u32; 2], f64) {
        let size = |node: u32| self.sizes.get(node as usize).map_or(1.0, |&size| f64::from(size));
        let ends = [self.ends[arc.tail as usize][0], self.ends[arc.head as usize][1]];
        (ends, arc.upper * size(arc.tail) * size(arc.head))
    }
}
