//! Which arcs the outputs list, and under what numbers.

use std::borrow::Cow;
use std::ops::Range;

use super::{ArcList, Network};

impl Network {
    /// The held arcs that a rate card made. Like implicit arcs, outputs list them only where they carry flow.
    pub fn written_lanes(&self) -> Range<usize> {
        self.written_lanes.clone()
    }

    /// The number of held arcs that were never implicit.
    pub(crate) fn own_arc_count(&self) -> usize {
        self.arc_count() - self.implicit.held.len()
    }

    /// Whether outputs list an arc even if it carries nothing.
    pub(crate) fn lists_idle(&self, arc: usize) -> bool {
        arc < self.own_arc_count() && !self.written_lanes.contains(&arc)
    }

    /// An arc's number from 1 in a table of flows or routes. That of an implicit arc is the same in every result.
    pub(crate) fn arc_number(&self, arc: usize) -> u64 {
        let own = self.own_arc_count();
        1 + arc.checked_sub(own).map_or(arc as u64, |held| own as u64 + self.implicit.held[held])
    }

    /// The network that has an arc for each flow of a result with these implicit arcs, whether or not it holds them yet.
    pub(crate) fn of_result(&self, arcs: &ArcList) -> Cow<'_, Self> {
        let is_held = self.implicit.held.ends_with(&arcs.numbers);
        (!is_held).then(|| self.holding(arcs).ok()).flatten().unwrap_or(Cow::Borrowed(self))
    }
}
