//! The reverse of each arc that runs both ways.

use super::draft::Draft;
use super::limits;
use super::options::ReadOptions;
use crate::data::network::names::quote;
use crate::data::network::{Network, validity};
use crate::error::Error;

impl Draft {
    /// Puts the reverse of each of the `added` two-way arcs right after it.
    pub(super) fn add_reverse_arcs(
        &mut self,
        added: usize,
        is_two_way: impl Fn(usize) -> bool,
        options: &ReadOptions,
    ) -> Result<(), Error> {
        let (network, is_held) = (&self.network, self.spool.is_none());
        if is_held {
            let (nodes, total) = (network.node_count() as u64, (network.arc_count() + added) as u64);
            validity::size(nodes, total).map_err(|cause| Error::setting("two_way", cause))?;
            limits::memory(limits::network_bytes(nodes, total, network.objectives.len()), options.memory_limit)?;
        }
        self.each_piece(options, |piece, first| {
            let bounded = (0..piece.lower.len()).find(|&arc| piece.lower.at(arc) != 0.0 && is_two_way(first + arc));
            let Some(arc) = bounded else { return Ok(()) };
            let [from, to] = [piece.tail[arc], piece.head[arc]].map(|end| quote(&network.node_name(end as usize)));
            let cause =
                format!("the arc from {from} to {to} has a lower bound, which needs a direction; give each way a row");
            Err(Error::setting("two_way", cause))
        })?;
        let (maximized, mut original) = (network.maximized.clone(), Vec::new());
        self.edit_pieces(options, |piece, first| {
            let copies = |arc: usize| std::iter::repeat_n(arc, 1 + usize::from(is_two_way(first + arc)));
            original = (0..piece.arc_count()).flat_map(copies).collect();
            repeat(piece, &original, &maximized);
            Ok(())
        })?;
        // Only products and their costs refer to arcs by number, and they need them held.
        if is_held {
            for product in &mut self.products.list {
                let copies = |&arc: &usize| {
                    original.partition_point(|&own| own < arc)..original.partition_point(|&own| own <= arc)
                };
                product.arcs = product.arcs.iter().flat_map(copies).collect();
            }
            self.reverse_arcs = second_copies(&original).collect();
        }
        Ok(())
    }
}

/// Makes each arc a copy of its `original`. A second copy is turned round.
fn repeat(network: &mut Network, original: &[usize], maximized: &[usize]) {
    network.pick_arcs(original);
    let (tail, head) = (&mut network.tail[..], &mut network.head[..]);
    second_copies(original).for_each(|arc| std::mem::swap(&mut tail[arc], &mut head[arc]));
    // A file's maximized objective is the net flow out of its source, which a reverse arc takes back.
    for &k in maximized {
        network.cost[k].edit(|cost| second_copies(original).for_each(|arc| cost[arc] = 0.0 - cost[arc]));
    }
    network.labels = original.iter().map(|&arc| network.arc_label(arc).unwrap_or_default()).collect();
}

fn second_copies(original: &[usize]) -> impl Iterator<Item = usize> {
    (1..original.len()).filter(|&arc| original[arc] == original[arc - 1])
}
