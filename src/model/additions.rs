//! The nodes and arcs that stand for node rules, after the given ones, which keep their numbers.
//!
//! A node whose throughput counts is *split*: arcs enter the node itself and leave from an added *exit*, and one arc
//! between the two carries the throughput. Its supply stays at the node and its demand moves to the exit, so that both
//! pass that arc.
//!
//! Amounts that are not fixed pass through added *hubs*. Those of a [single flow](super::lowering) and of
//! [products](super::products) differ, since a route needs a start and an end.

use rustc_hash::FxHashMap;

use crate::data::network::Network;

pub(crate) const NONE: u32 = u32::MAX;

/// What an added arc carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Throughput,
    /// What a node ships, beyond any amount that is fixed at it.
    Supply,
    /// What it receives, beyond any such amount.
    Demand,
    /// Its least demand that is not met, at a penalty.
    Shortage,
    /// Its least supply that stays, for an allowed imbalance.
    Unshipped,
    /// Its least demand that is not met, for an allowed imbalance.
    Unmet,
    /// With products, the demands at any nodes that go unmet at one penalty, or at none.
    Waiver,
}

#[derive(Clone, Copy)]
pub(crate) struct Added {
    pub role: Role,
    /// The given node, or [`NONE`] for a waiver.
    pub node: u32,
    /// The product that it is for, or [`NONE`].
    pub class: u32,
}

#[derive(Clone, Default)]
pub(super) struct Additions {
    given_nodes: usize,
    given_arcs: usize,
    /// The given node that each added one stands for, or [`NONE`] for a hub.
    owners: Vec<u32>,
    exits: FxHashMap<u32, u32>,
    pub arcs: Vec<Added>,
}

impl Additions {
    /// Adds the first hubs, and then splits the nodes whose throughput the network's own rules count.
    pub fn new(given: &Network, hubs: usize) -> Self {
        let (given_nodes, given_arcs) = (given.node_count(), given.arc_count());
        let mut additions = Self { given_nodes, given_arcs, owners: vec![NONE; hubs], ..Self::default() };
        for (node, _) in given.node_rules().filter(|(_, rule)| rule.counts_throughput()) {
            additions.split(node);
        }
        additions
    }

    pub fn node_count(&self) -> usize {
        self.given_nodes + self.owners.len()
    }

    pub fn add_hub(&mut self) -> usize {
        self.owners.push(NONE);
        self.node_count() - 1
    }

    /// Gives a node a new exit, and returns the one that it had and the new one.
    pub fn split(&mut self, node: usize) -> [usize; 2] {
        let exits = [self.exit(node), self.node_count()];
        self.owners.push(node as u32);
        self.exits.insert(node as u32, exits[1] as u32);
        exits
    }

    /// The node that a given node's arcs leave from.
    pub fn exit(&self, node: usize) -> usize {
        self.exits.get(&(node as u32)).map_or(node, |&exit| exit as usize)
    }

    /// Moves the given arcs, which come first, to their exits.
    pub fn move_to_exits(&self, tails: &mut [u32]) {
        tails[..self.given_arcs].iter_mut().for_each(|tail| *tail = self.exit(*tail as usize) as u32);
    }

    /// The given node that a node stands for. A hub stands for none.
    pub fn owner(&self, node: usize) -> Option<usize> {
        let owner = node.checked_sub(self.given_nodes).map_or(node as u32, |place| self.owners[place]);
        (owner != NONE).then_some(owner as usize)
    }

    /// `None` for a given arc.
    pub fn arc(&self, arc: usize) -> Option<Added> {
        arc.checked_sub(self.given_arcs).map(|place| self.arcs[place])
    }

    /// Each added arc, with its given node and its role.
    pub fn roles(&self) -> impl Iterator<Item = (usize, usize, Role)> {
        (self.given_arcs..).zip(&self.arcs).map(|(arc, added)| (arc, added.node as usize, added.role))
    }
}
