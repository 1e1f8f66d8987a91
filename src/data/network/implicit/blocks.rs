//! Arcs that a source gives again, block by block, for each pass.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::list::ArcList;
use super::query::{Columns, Query, Receiver};
use super::summary::Summary;
use crate::control::Control;
use crate::data::network::validity;
use crate::error::Error;
use crate::math::linalg::parallel;

/// Arcs that are too many to hold. A solve reads all blocks once for each pricing pass, on several threads.
///
/// ```
/// use flowfront::{ArcList, ArcSource, Error, Network, Settings};
///
/// /// From each of 100 nodes to each of the next 100.
/// struct Pairs;
///
/// impl ArcSource for Pairs {
///     fn blocks(&self) -> usize {
///         100
///     }
///
///     fn read(&self, from: usize, arcs: &mut ArcList) -> Result<(), Error> {
///         for to in 0..100 {
///             arcs.push(from, 100 + to, 0.0, f64::INFINITY, &[1.0 + from.abs_diff(to) as f64]);
///         }
///         Ok(())
///     }
/// }
///
/// let supply = [[1.0; 100], [-1.0; 100]].concat();
/// let network = Network::from_arrays(["cost"], supply, vec![], vec![], vec![])?.with_arc_source(Pairs)?;
/// let solution = flowfront::solve(&network, &Settings::default())?.optimal().unwrap();
/// assert_eq!((solution.values[0], solution.implicit_arcs.len()), (100.0, 100));
/// # Ok::<(), Error>(())
/// ```
pub trait ArcSource: Send + Sync + 'static {
    /// The number of blocks. One should have from a thousand to a hundred thousand arcs.
    fn blocks(&self) -> usize;

    /// Adds a block's arcs to an empty list. They must be the same each time.
    fn read(&self, block: usize, arcs: &mut ArcList) -> Result<(), Error>;

    /// The same for a pricing pass, which may do without the labels.
    fn read_unlabelled(&self, block: usize, arcs: &mut ArcList) -> Result<(), Error> {
        self.read(block, arcs)
    }
}

pub(crate) struct Blocks {
    source: Box<dyn ArcSource>,
    nodes: usize,
    /// The number of each block's first arc, and then of all.
    starts: Vec<u64>,
    pub(super) has_labels: bool,
    pub(super) summary: Summary,
}

impl Blocks {
    /// Checks every arc. Also gives those with a lower bound, which a pass leaves out.
    pub(super) fn new(
        source: Box<dyn ArcSource>,
        nodes: usize,
        objectives: usize,
        control: &Control,
    ) -> Result<(Self, ArcList), Error> {
        let mut read = each_block(source.blocks(), control, |block, arcs| {
            source.read(block, arcs)?;
            let summary = checked(arcs, nodes, objectives).map_err(|cause| fault(block, &cause))?;
            let mut bounded = ArcList::default();
            bounded.add_from(arcs, (0..arcs.lower.len()).filter(|&arc| arcs.lower[arc] != 0.0));
            Ok(Some((summary, !arcs.labels.is_empty(), bounded)))
        })?;
        read.sort_unstable_by_key(|block| block.0);
        let mut blocks = Self { source, nodes, starts: vec![0], has_labels: false, summary: Summary::new(objectives) };
        let mut all_bounded = ArcList::default();
        for (_, (summary, has_labels, mut bounded)) in read {
            bounded.numbers.iter_mut().for_each(|number| *number += blocks.summary.count);
            all_bounded.add_from(&bounded, 0..bounded.len());
            blocks.summary.merge(&summary, 0..objectives);
            blocks.starts.push(blocks.summary.count);
            blocks.has_labels |= has_labels;
        }
        Ok((blocks, all_bounded))
    }

    pub(super) fn blocks(&self) -> usize {
        self.starts.len() - 1
    }

    /// The block that has an arc, and the arc's place in it.
    pub(super) fn locate(&self, number: u64) -> (usize, usize) {
        let block = self.starts.partition_point(|&start| start <= number) - 1;
        (block, (number - self.starts[block]) as usize)
    }

    /// A block's arcs, with their numbers and labels.
    pub(super) fn read(&self, block: usize, arcs: &mut ArcList) -> Result<(), Error> {
        self.source.read(block, arcs)?;
        self.expect_unchanged(block, arcs)?;
        arcs.numbers.extend(self.starts[block]..self.starts[block + 1]);
        Ok(())
    }

    pub(super) fn scan(&self, query: &Query<'_>, receiver: &Receiver<'_>) -> Result<(), Error> {
        let margin = query.margin(&self.summary.largest_costs());
        let scanned = each_block(self.blocks(), query.control, |block, arcs| {
            self.source.read_unlabelled(block, arcs)?;
            self.expect_unchanged(block, arcs)?;
            let ArcList { tail, head, lower, upper, cost, .. } = arcs;
            query.scan(&Columns { first: self.starts[block], tail, head, lower, upper, cost }, margin, receiver);
            Ok(None::<()>)
        });
        scanned.map(drop)
    }

    /// Checks what a pass relies on.
    fn expect_unchanged(&self, block: usize, arcs: &ArcList) -> Result<(), Error> {
        let last = |ends: &[u32]| ends.iter().fold(0, |last, &node| last.max(node)) as usize;
        let is_same = arcs.len() as u64 == self.starts[block + 1] - self.starts[block]
            && arcs.cost.len() == arcs.len() * self.summary.costs.len()
            && (arcs.is_empty() || last(&arcs.tail).max(last(&arcs.head)) < self.nodes);
        if is_same { Ok(()) } else { Err(fault(block, "its arcs are not those that it had at first")) }
    }
}

/// Hands `work` each block with an empty list, of which each thread has one. Gives what it made, with the blocks' numbers
/// and in any order, or the failure of the first block that had one.
fn each_block<T: Send>(
    blocks: usize,
    control: &Control,
    work: impl Fn(usize, &mut ArcList) -> Result<Option<T>, Error> + Sync,
) -> Result<Vec<(usize, T)>, Error> {
    let next = AtomicUsize::new(0);
    let worker = |_| {
        let (mut arcs, mut made) = (ArcList::default(), Vec::new());
        while let block = next.fetch_add(1, Relaxed)
            && block < blocks
        {
            arcs.clear();
            match control.check().map_err(Error::Stopped).and_then(|()| work(block, &mut arcs)) {
                Ok(own) => made.extend(own.map(|own| (block, own))),
                Err(error) => {
                    next.store(blocks, Relaxed);
                    return (made, Some((block, error)));
                }
            }
        }
        (made, None)
    };
    // Outside a run's pool it starts no threads, since they would outlive it and make a later `fork` unsafe.
    let ends = match rayon::current_thread_index() {
        Some(_) => parallel::map(0..rayon::current_num_threads().min(blocks), worker),
        None => vec![worker(0)],
    };
    let (made, failures): (Vec<_>, Vec<_>) = ends.into_iter().unzip();
    let first = failures.into_iter().flatten().min_by_key(|failure| failure.0);
    first.map_or_else(|| Ok(made.into_iter().flatten().collect()), |failure| Err(failure.1))
}

/// Also puts the capacities as they are stored.
fn checked(arcs: &mut ArcList, nodes: usize, objectives: usize) -> Result<Summary, String> {
    if arcs.cost.len() != arcs.len() * objectives {
        return Err(format!("{} arcs have {} costs, for {objectives} objectives", arcs.len(), arcs.cost.len()));
    }
    let mut summary = Summary { count: arcs.len() as u64, ..Summary::new(objectives) };
    for (arc, costs) in arcs.cost.chunks_exact(objectives).enumerate() {
        let (at, last) = (|cause| format!("arc at index {arc}: {cause}"), arcs.tail[arc].max(arcs.head[arc]));
        if last as usize >= nodes {
            return Err(at(format!("there is no node index {last} among {nodes} nodes")));
        }
        costs.iter().try_for_each(|&cost| validity::amount(cost, "cost").map(drop)).map_err(at)?;
        arcs.upper[arc] = validity::bounds(arcs.lower.get(arc).copied().unwrap_or(0.0), arcs.upper[arc]).map_err(at)?;
        summary.note(arcs.upper[arc], costs);
    }
    Ok(summary)
}

fn fault(block: usize, cause: &str) -> Error {
    Error::Network(format!("block {block} of the arc source: {cause}"))
}
