//! Depth-first branch and bound over a core.

use super::core::Core;
use super::relaxation::Relaxation;
use super::root::Root;
use super::waiting::Waiting;
use crate::control::{Control, StopReason};

/// Each core has this many times the threshold of the last, so that the earlier ones add little to the work.
pub(super) const THRESHOLD_GROWTH: f64 = 2.0;
/// The nodes between two looks at the clock.
const NODES_PER_CHECK: usize = 16;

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
pub(super) struct CutoffGap {
    /// Of what was solved for.
    pub solved: f64,
    /// Of anything that is open, under the same prices.
    pub any: f64,
}

/// What a search looks for.
pub(super) trait Target {
    /// What is still to be looked for under one node.
    type Open: Clone;

    /// Solves a node, and takes the flows that it shows. `None` if the node holds no more.
    fn examine(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        open: &mut Self::Open,
        control: &Control,
    ) -> Result<Option<CutoffGap>, StopReason>;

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

    /// Returns whether the search came to its end, and not to a target that had enough.
    pub(super) fn search<T: Target>(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        target: &mut T,
        mut open: T::Open,
    ) -> Result<bool, StopReason> {
        let (mut waiting, memory) = (Waiting::new(), self.memory.saturating_sub(relaxation.own_bytes()));
        loop {
            self.nodes += 1;
            if self.nodes.is_multiple_of(NODES_PER_CHECK) {
                self.control.check()?;
            }
            let free = memory.checked_sub(target.bytes() + waiting.bytes()).ok_or(StopReason::Memory)?;
            let gap = target.examine(relaxation, &mut open, self.control);
            self.pivots += std::mem::take(&mut relaxation.pivots);
            if target.has_enough() {
                return Ok(false);
            }
            if let Some(gap) = gap? {
                relaxation.fix(gap.any);
                let split = relaxation.split(gap.solved);
                let child = |(_, rise): (_, f64)| match rise {
                    f64::INFINITY => None,
                    _ if rise <= gap.solved => Some(open.clone()),
                    _ => T::rest(&open),
                };
                let [first, second] = split.map_or_else(|| [T::rest(&open), None], |sides| sides.map(child));
                if let Some(([_, (farther, _)], second)) = split.zip(second) {
                    // Bases may take half of the memory, and the branches of further nodes need far less.
                    let fits = waiting.bytes() + 2 * relaxation.state.bytes() <= free;
                    let bytes = T::open_bytes(&second);
                    self.has_replayed |= !waiting.push(&relaxation.state, fits, farther, second, bytes);
                }
                if let Some(first) = first {
                    split.inspect(|[(nearer, _), _]| waiting.descend(*nearer, &mut relaxation.state));
                    open = first;
                    continue;
                }
            }
            let Some(next) = waiting.pop(relaxation) else { return Ok(true) };
            open = next;
        }
    }
}
