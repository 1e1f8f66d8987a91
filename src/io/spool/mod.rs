//! Arcs that are too many to hold, parsed once into a compact temporary file.
//!
//! `policy` says when. A reader's arcs go to the `scratch` file in `block`s, each `column` of which is packed without loss.
//! Readers then see and change them in `pieces`, and in the end they become the network's implicit arcs.

mod block;
mod column;
mod pieces;
mod policy;
pub(super) mod scratch;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(super) use self::policy::Size;
pub use self::policy::Spooling;
use self::scratch::Scratch;
use super::options::ReadOptions;
use crate::data::network::implicit::Columns;
use crate::data::network::{ArcList, ArcSource, Labels};
use crate::error::Error;

/// Arcs in a block: enough to make the system call negligible, and few enough to stay in cache.
pub(super) const BLOCK: usize = 1 << 14;

/// Where a block is in the file. Its labels follow its numbers, so that a pricing pass need not read them.
struct Extent {
    start: u64,
    number_bytes: usize,
    label_bytes: usize,
    arcs: usize,
}

pub(super) struct Spool {
    file: Scratch,
    blocks: Vec<Extent>,
    /// The costs of each arc.
    objectives: usize,
    arcs: usize,
    /// The arcs with a lower bound.
    bounded: usize,
    /// Of all labels, as text.
    label_bytes: usize,
    /// Up to the last node that an arc touches: whether it is a tail, and whether it is a head.
    uses: Vec<[bool; 2]>,
    /// The largest size of a cost in each objective.
    largest_costs: Vec<f64>,
    /// Idle buffers for a block's bytes.
    buffers: Mutex<Vec<Vec<u8>>>,
}

impl Spool {
    pub fn new(options: &ReadOptions) -> Result<Self, Error> {
        Ok(Self {
            file: Scratch::new(options)?,
            blocks: Vec::new(),
            objectives: 0,
            arcs: 0,
            bounded: 0,
            label_bytes: 0,
            uses: Vec::new(),
            largest_costs: Vec::new(),
            buffers: Mutex::default(),
        })
    }

    /// Adds any number of arcs, with as many costs each as the earlier ones have. Their numbers are those of their labels.
    pub fn append(&mut self, arcs: &Columns<'_>, labels: &Labels, options: &ReadOptions) -> Result<(), Error> {
        let (count, mut bytes) = (arcs.tail.len(), self.buffers().pop().unwrap_or_default());
        for first in (0..count).step_by(BLOCK) {
            options.control.check().map_err(Error::Stopped)?;
            let (end, width) = (count.min(first + BLOCK), arcs.cost.len() / count);
            let own = Columns {
                first: arcs.first + first as u64,
                tail: &arcs.tail[first..end],
                head: &arcs.head[first..end],
                lower: &arcs.lower[first.min(arcs.lower.len())..end.min(arcs.lower.len())],
                upper: &arcs.upper[first..end],
                cost: &arcs.cost[first * width..end * width],
            };
            bytes.clear();
            block::pack_numbers(&own, &mut bytes);
            let number_bytes = bytes.len();
            if !labels.is_empty() {
                let labels = (first..end).map(|arc| labels.get(arcs.first as usize + arc).unwrap_or_default());
                block::pack_labels(labels.inspect(|label| self.label_bytes += label.len()), &mut bytes);
            }
            let (start, label_bytes) = (self.file.len(), bytes.len() - number_bytes);
            self.file.append(&bytes)?;
            self.blocks.push(Extent { start, number_bytes, label_bytes, arcs: end - first });
            self.survey(&own, width);
        }
        self.buffers().push(bytes);
        Ok(())
    }

    /// Notes what readers ask of all arcs, which spares them a pass.
    fn survey(&mut self, arcs: &Columns<'_>, objectives: usize) {
        self.objectives = objectives;
        self.arcs += arcs.tail.len();
        self.bounded += arcs.lower.iter().filter(|&&lower| lower != 0.0).count();
        for (end, nodes) in [arcs.tail, arcs.head].into_iter().enumerate() {
            let last = nodes.iter().fold(0, |last, &node| last.max(node)) as usize;
            self.uses.resize(self.uses.len().max(last + 1), [false; 2]);
            nodes.iter().for_each(|&node| self.uses[node as usize][end] = true);
        }
        self.largest_costs.resize(objectives, 0.0);
        for costs in arcs.cost.chunks_exact(objectives) {
            self.largest_costs.iter_mut().zip(costs).for_each(|(largest, cost)| *largest = largest.max(cost.abs()));
        }
    }

    fn buffers(&self) -> MutexGuard<'_, Vec<Vec<u8>>> {
        self.buffers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a block's arcs to a list, with `label_bytes` of their labels: all or none.
    fn unpack(&self, extent: &Extent, label_bytes: usize, arcs: &mut ArcList) -> Result<(), Error> {
        let (mut buffer, length) = (self.buffers().pop().unwrap_or_default(), extent.number_bytes + label_bytes);
        buffer.resize(buffer.len().max(length), 0);
        self.file.read_at(extent.start, &mut buffer[..length])?;
        let (numbers, labels) = buffer[..length].split_at(extent.number_bytes);
        block::unpack_numbers(numbers, extent.arcs, self.objectives, arcs);
        if !labels.is_empty() {
            block::unpack_labels(labels, extent.arcs, arcs);
        }
        self.buffers().push(buffer);
        Ok(())
    }
}

impl ArcSource for Spool {
    fn blocks(&self) -> usize {
        self.blocks.len()
    }

    fn read(&self, block: usize, arcs: &mut ArcList) -> Result<(), Error> {
        self.unpack(&self.blocks[block], self.blocks[block].label_bytes, arcs)
    }

    fn read_unlabelled(&self, block: usize, arcs: &mut ArcList) -> Result<(), Error> {
        self.unpack(&self.blocks[block], 0, arcs)
    }
}
