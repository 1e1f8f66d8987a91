//! Depth-first branch and bound over a core.

use super::relaxation::{Relaxation, Split};
use crate::control::{Control, StopReason};

/// The work of searches, and what they may use.
pub(crate) struct Effort<'a> {
    pub control: &'a Control,
    /// Bytes for the nodes that wait.
    pub memory: usize,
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

    fn has_enough(&self) -> bool {
        false
    }
}

impl<'a> Effort<'a> {
    pub fn new(control: &'a Control, memory: Option<u64>) -> Self {
        Self { control, memory: memory.map_or(usize::MAX, |bytes| bytes as usize), nodes: 0, pivots: 0 }
    }

    /// Returns whether the search came to its end, and not to a quarry that had enough.
    pub(super) fn search<Q: Quarry>(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        quarry: &mut Q,
        mut open: Q::Open,
    ) -> Result<bool, StopReason> {
        let (mut waiting, most_waiting) = (Vec::new(), self.memory / relaxation.state.bytes());
        loop {
            self.nodes += 1;
            if self.nodes.is_multiple_of(16) {
                self.control.check()?;
            }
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
                    if waiting.len() >= most_waiting {
                        return Err(StopReason::Memory);
                    }
                    let mut state = relaxation.state.clone();
                    split.apply(1 - nearer, &mut state);
                    waiting.push((state, second));
                }
                if let Some(first) = first {
                    split.inspect(|split| split.apply(nearer, &mut relaxation.state));
                    open = first;
                    continue;
                }
            }
            let Some(next) = waiting.pop() else { return Ok(true) };
            (relaxation.state, open) = next;
        }
    }
}
