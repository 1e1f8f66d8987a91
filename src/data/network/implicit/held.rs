//! The arcs that a network holds, priced as if they were implicit.

use std::ops::Range;

use super::list::{ArcList, ArcView};
use super::query::{Columns, Query, Receiver};
use super::summary::Summary;
use crate::data::network::Network;
use crate::error::Error;
use crate::math::linalg::parallel;

/// The arcs that one thread prices at a time, and those of them that it unpacks at a time.
const PART: usize = 1 << 16;
const BLOCK: usize = 1 << 10;

impl Network {
    /// Hands `visit` these arcs, a block at a time.
    fn unpack(&self, arcs: Range<usize>, mut visit: impl FnMut(&Columns<'_>)) {
        let width = self.objectives.len();
        let (mut buffers, mut cost) = ([[0.0; BLOCK]; 3], vec![0.0; BLOCK * width]);
        for first in arcs.clone().step_by(BLOCK) {
            let (block, [column, lower, upper]) = (first..arcs.end.min(first + BLOCK), &mut buffers);
            for (k, own) in self.cost.iter().enumerate() {
                cost.chunks_exact_mut(width).zip(own.read(block.clone(), column)).for_each(|(row, own)| row[k] = *own);
            }
            let lower = if self.lower.is_empty() { &[] } else { self.lower.read(block.clone(), lower) };
            let (tail, head, upper) =
                (&self.tail[block.clone()], &self.head[block.clone()], self.upper.read(block, upper));
            visit(&Columns { first: first as u64, tail, head, lower, upper, cost: &cost });
        }
    }

    pub(crate) fn summary(&self) -> Summary {
        let width = self.objectives.len();
        let mut summary = Summary { count: self.arc_count() as u64, ..Summary::new(width) };
        self.unpack(0..self.arc_count(), |arcs| {
            arcs.upper.iter().zip(arcs.cost.chunks_exact(width)).for_each(|(&upper, costs)| summary.note(upper, costs));
        });
        summary
    }

    /// These arcs, without their labels.
    pub(crate) fn arcs(&self, arcs: impl Iterator<Item = usize>) -> ArcList {
        let mut list = ArcList::default();
        for arc in arcs {
            let ((lower, upper), costs) = (self.bounds(arc), &Vec::from_iter(self.costs(arc)));
            list.add(ArcView { number: arc as u64, tail: self.tail[arc], head: self.head[arc], lower, upper, costs });
        }
        list
    }

    /// A pricing pass. A stop is an [`Error::Stopped`].
    pub(crate) fn scan(&self, query: &Query<'_>, summary: &Summary, receiver: &Receiver<'_>) -> Result<(), Error> {
        let margin = query.margin(&summary.largest_costs());
        let ends = parallel::map((0..self.arc_count()).step_by(PART), |first| {
            query.control.check().map_err(Error::Stopped)?;
            self.unpack(first..self.arc_count().min(first + PART), |arcs| query.scan(arcs, margin, receiver));
            Ok(())
        });
        ends.into_iter().collect()
    }
}
