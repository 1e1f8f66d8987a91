//! Depth-first branch and bound over a core.

use super::Root;
use super::core::Core;
use super::relaxation::{Relaxation, Split};
use super::waiting::Waiting;
use crate::control::{Control, StopReason};

/// The work of searches, and what they may use.
pub(crate) struct Effort<'a> {
    pub control: &'a Control,
    /// Bytes for a core, the nodes that wait, and what is found.
    memory: usize,
    /// Whether that was too little to keep each waiting node's basis.
    pub has_replayed: bool,
    pub nodes: usize,
    pub pivots: usize,
}

/// How far the value of a node's solution may rise before the node holds nothing more.
pub(super) struct Room {
    /// Of what was solved for.
    pub own: f64,
    /// Of anything that is open, under the same prices.
    pub any: f64,
}

/// What a search looks for.
pub(super) trait Quarry {
    /// What is still to be looked for under one node.
    type Open: Clone;

    /// Solves a node, and takes the flows that it shows. `None` if the node holds no more.
    fn examine(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        open: &mut Self::Open,
        control: &Control,
    ) -> Result<Option<Room>, StopReason>;

    /// What is open besides that which `examine` last solved for, if anything.
    fn rest(open: &Self::Open) -> Option<Self::Open>;

    /// The bytes that it holds, and those of what is open under a node.
    fn bytes(&self) -> usize;
    fn open_bytes(open: &Self::Open) -> usize;

    fn has_enough(&self) -> bool {
        false
    }
}

impl<'a> Effort<'a> {
    pub fn new(control: &'a Control, memory: usize) -> Self {
        Self { control, memory, has_replayed: false, nodes: 0, pivots: 0 }
    }

    /// The core at this threshold, if it and its relaxation fit in memory beside so many bytes.
    pub(super) fn core(&self, root: &Root<'_>, threshold: f64, held: usize) -> Result<Core, StopReason> {
        let memory = self.memory.saturating_sub(held);
        let core = Core::new(root, threshold, memory, self.control)?;
        (Relaxation::bytes(&core, root.values.len()) <= memory).then_some(core).ok_or(StopReason::Memory)
    }

    /// Returns whether the search came to its end, and not to a quarry that had enough.
    pub(super) fn search<Q: Quarry>(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        quarry: &mut Q,
        mut open: Q::Open,
    ) -> Result<bool, StopReason> {
        let (mut waiting, memory) = (Waiting::new(), self.memory.saturating_sub(relaxation.own_bytes()));
        loop {
            self.nodes += 1;
            if self.nodes.is_multiple_of(16) {
                self.control.check()?;
            }
            let free = memory.checked_sub(quarry.bytes() + waiting.bytes()).ok_or(StopReason::Memory)?;
            let room = quarry.examine(relaxation, &mut open, self.control);
            self.pivots += std::mem::take(&mut relaxation.pivots);
            if quarry.has_enough() {
                return Ok(false);
            }
            if let Some(room) = room? {
                relaxation.fix(room.any);
                let split = relaxation.split(room.own);
                let child = |rise: f64| {
                    if rise.is_infinite() {
                        None
                    } else if rise <= room.own {
                        Some(open.clone())
                    } else {
                        Q::rest(&open)
                    }
                };
                let (nearer, [first, second]) = match &split {
                    Some(Split { rises, .. }) if rises[1] < rises[0] => (1, [rises[1], rises[0]].map(child)),
                    Some(Split { rises, .. }) => (0, rises.map(child)),
                    None => (0, [Q::rest(&open), None]),
                };
                if let Some((split, second)) = split.as_ref().zip(second) {
                    // Bases may take half of the memory, and the branches of further nodes need far less.
                    let has_room = waiting.bytes() + 2 * relaxation.state.bytes() <= free;
                    let bytes = Q::open_bytes(&second);
                    self.has_replayed |=
                        !waiting.push(&relaxation.state, has_room, split.branch(1 - nearer), second, bytes);
                }
                if let Some(first) = first {
                    split.inspect(|split| waiting.descend(split.branch(nearer), &mut relaxation.state));
                    open = first;
                    continue;
                }
            }
            let Some(next) = waiting.pop(relaxation) else { return Ok(true) };
            open = next;
        }
    }
}
