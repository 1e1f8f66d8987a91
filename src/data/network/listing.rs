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

    /// Whether that holds for every arc.
    pub(crate) fn lists_all_arcs(&self) -> bool {
        self.implicit.is_empty() && self.written_lanes.is_empty()
    }

    /// An arc's number from 1 in a table of flows or routes. That of an implicit arc is the same in every result.
    pub(crate) fn arc_number(&self, arc: usize) -> u64 {
        let own = self.own_arc_count();
        1 + arc.checked_sub(own).map_or(arc as u64, |held| own as u64 + self.implicit.held[held])
    }

    /// Fails unless there is one flow for each held arc.
    pub(crate) fn expect_flows(&self, flows: &[f64]) -> Result<(), String> {
        if flows.len() == self.arc_count() {
            return Ok(());
        }
        let remedy =
            if self.implicit.is_empty() { "" } else { "; give the network that is holding their implicit arcs" };
        Err(format!("{} flows for {} arcs{remedy}", flows.len(), self.arc_count()))
    }

    /// Adds a held arc to a list, without its number.
    fn copy_arc(&self, arc: usize, arcs: &mut ArcList) {
        let ((tail, head), (lower, upper), costs) = (self.ends(arc), self.bounds(arc), Vec::from_iter(self.costs(arc)));
        arcs.push(tail, head, lower, upper, &costs).label(self.arc_label(arc).unwrap_or_default());
    }

    /// The implicit arcs that it holds, as they are now.
    pub(crate) fn held_implicit_arcs(&self) -> ArcList {
        let mut held = ArcList { numbers: self.implicit.held.clone(), ..ArcList::default() };
        (self.own_arc_count()..self.arc_count()).for_each(|arc| self.copy_arc(arc, &mut held));
        held
    }

    /// Whether it ends in arcs that are not its own to the user: written lanes, or implicit arcs that it holds.
    pub(crate) fn ends_in_others(&self) -> bool {
        match self.written_lanes.is_empty() {
            true => !self.implicit.held.is_empty(),
            false => self.written_lanes.end == self.arc_count() && self.implicit.is_empty(),
        }
    }

    /// Those of them that are in use, followed by a result's `implicit` arcs, and the place that each arc of the result then
    /// has if it is kept.
    pub(crate) fn others_in_use(&self, is_used: &[bool], implicit: &ArcList) -> (ArcList, Vec<Option<usize>>) {
        let (first, mut others) = (self.own_arc_count() - self.written_lanes.len(), ArcList::default());
        let mut places: Vec<_> = (0..first).map(Some).collect();
        for (arc, &is_used) in is_used.iter().enumerate().take(self.arc_count()).skip(first) {
            places.push(is_used.then_some(first + others.len()));
            if is_used {
                others.numbers.push(self.arc_number(arc) - 1 - first as u64);
                self.copy_arc(arc, &mut others);
            }
        }
        places.extend((first + others.len()..).take(implicit.len()).map(Some));
        others.add_from(implicit, 0..implicit.len());
        (others, places)
    }

    /// The network that has an arc for each flow of a result with these implicit arcs, whether or not it holds them yet.
    pub(crate) fn of_result(&self, arcs: &ArcList) -> Cow<'_, Self> {
        let is_held = self.implicit.held.ends_with(&arcs.numbers);
        (!is_held).then(|| self.holding(arcs).ok()).flatten().unwrap_or(Cow::Borrowed(self))
    }
}
