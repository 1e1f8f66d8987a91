//! A draft's arcs, whether it holds them or has them spooled.
//!
//! Readers see and change them a piece at a time. A piece is a network, of which only the arcs and objectives count: the
//! draft's own, or one for each block of the spool.

use super::{BLOCK, Size, Spool, Spooling};
use crate::data::network::implicit::Columns;
use crate::data::network::validity::MAX_ARCS;
use crate::data::network::{ArcList, ArcSource, Network};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::limits;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::math::packed::Packed;

/// Arcs with a lower bound are held anyway, and then take about this many times as much as the arcs of a held network.
const BOUNDED_ARC_RATIO: usize = 5;

/// Gives a network the arcs of a list, in place of its own.
fn replace_arcs(network: &mut Network, mut arcs: ArcList) {
    if !arcs.lower.is_empty() {
        arcs.lower.resize(arcs.len(), 0.0);
    }
    (network.tail, network.head, network.labels) = (arcs.tail.into(), arcs.head.into(), arcs.labels);
    (network.lower, network.upper) = (arcs.lower.into(), arcs.upper.into());
    network.cost = Packed::columns(arcs.cost, network.objectives.len());
}

impl Spool {
    /// Hands `visit` each piece, and the number of its first arc.
    fn each_piece(
        &self,
        objectives: &[String],
        options: &ReadOptions,
        visit: &mut dyn FnMut(&mut Network, usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut arcs, mut first) = (ArcList::default(), 0);
        for (block, extent) in self.blocks.iter().enumerate() {
            options.control.check().map_err(Error::Stopped)?;
            let mut piece = Network::blank(objectives.into());
            arcs.clear();
            self.read(block, &mut arcs)?;
            piece.append(&arcs);
            visit(&mut piece, first)?;
            first += extent.arcs;
        }
        Ok(())
    }

    fn append_piece(&mut self, piece: &Network, options: &ReadOptions) -> Result<(), Error> {
        let (mut bounds, mut cost) = ([vec![0.0; BLOCK], vec![0.0; BLOCK]], Vec::new());
        for first in (0..piece.arc_count()).step_by(BLOCK) {
            let (arcs, [lower, upper]) = (first..piece.arc_count().min(first + BLOCK), &mut bounds);
            cost.clear();
            arcs.clone().for_each(|arc| cost.extend(piece.costs(arc)));
            let columns = Columns {
                first: first as u64,
                tail: &piece.tail[arcs.clone()],
                head: &piece.head[arcs.clone()],
                lower: if piece.lower.is_empty() { &[] } else { piece.lower.read(arcs.clone(), lower) },
                upper: piece.upper.read(arcs, upper),
                cost: &cost,
            };
            self.append(&columns, &piece.labels, options)?;
        }
        Ok(())
    }
}

impl Draft {
    pub(in crate::io) fn arc_count(&self) -> usize {
        self.spool.as_ref().map_or(self.network.arc_count(), |spool| spool.arcs)
    }

    pub(in crate::io) fn size(&self) -> Size {
        let (network, arcs) = (&self.network, self.arc_count());
        let extra = self.spool.as_ref().map_or(network.labels.bytes() + 8 * network.lower.len(), |spool| {
            spool.label_bytes + 8 * arcs * (spool.label_bytes.min(1) + spool.bounded.min(1))
        });
        Size { nodes: network.node_count(), arcs, objectives: network.objectives.len(), extra }
    }

    /// For each node, whether it is a tail and whether it is a head.
    pub(in crate::io) fn uses(&self) -> Vec<[bool; 2]> {
        let mut uses = self.spool.as_ref().map_or(&self.lane_ends, |spool| &spool.uses).clone();
        uses.resize(self.network.node_count(), [false; 2]);
        for (end, nodes) in [&self.network.tail, &self.network.head].into_iter().enumerate() {
            nodes.iter().for_each(|&node| uses[node as usize][end] = true);
        }
        uses
    }

    /// The largest size of an arc's cost in an objective.
    pub(in crate::io) fn largest_cost(&self, k: usize) -> f64 {
        let spooled = self.spool.as_ref().and_then(|spool| spool.largest_costs.get(k).copied());
        self.network.cost[k].iter().fold(spooled.unwrap_or(0.0), |most, cost| cost.abs().max(most))
    }

    /// Hands `visit` each piece, and the number of its first arc.
    pub(in crate::io) fn each_piece(
        &self,
        options: &ReadOptions,
        mut visit: impl FnMut(&Network, usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        match &self.spool {
            Some(spool) => spool.each_piece(&self.network.objectives, options, &mut |piece, first| visit(piece, first)),
            None => visit(&self.network, 0),
        }
    }

    /// The same, to change, add or remove arcs. A spool is written anew.
    pub(in crate::io) fn edit_pieces(
        &mut self,
        options: &ReadOptions,
        mut edit: impl FnMut(&mut Network, usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(spool) = &self.spool else { return edit(&mut self.network, 0) };
        let mut edited = Spool::new(options)?;
        spool.each_piece(&self.network.objectives, options, &mut |piece, first| {
            edit(piece, first).and_then(|()| edited.append_piece(piece, options))
        })?;
        self.spool = Some(edited);
        Ok(())
    }

    /// Moves the arcs that it holds to a spool.
    pub(in crate::io) fn spool_arcs(&mut self, options: &ReadOptions) -> Result<(), Error> {
        if self.spool.is_none() {
            self.spool.insert(Spool::new(options)?).append_piece(&self.network, options)?;
            replace_arcs(&mut self.network, ArcList::default());
        }
        Ok(())
    }

    fn hold_arcs(&mut self, options: &ReadOptions) -> Result<(), Error> {
        let Some(spool) = self.spool.take() else { return Ok(()) };
        let mut arcs = ArcList::default();
        [&mut arcs.tail, &mut arcs.head].into_iter().for_each(|ends| ends.reserve_exact(spool.arcs));
        arcs.upper.reserve_exact(spool.arcs);
        arcs.lower.reserve_exact(spool.arcs * spool.bounded.min(1));
        arcs.cost.reserve_exact(spool.arcs * spool.objectives);
        for block in 0..spool.blocks() {
            options.control.check().map_err(Error::Stopped)?;
            spool.read(block, &mut arcs)?;
        }
        replace_arcs(&mut self.network, arcs);
        Ok(())
    }

    /// Puts the arcs where they belong, now that only `more` are still to come. A reader has to decide on a part of them.
    pub(in crate::io) fn place_arcs(&mut self, more: usize, options: &ReadOptions) -> Result<(), Error> {
        let size = Size { arcs: self.arc_count() + more, ..self.size() };
        let obstacle = match &self.products.list[..] {
            _ if options.product_costs.is_some() => Some("--product-costs needs"),
            [first, rest @ ..] if !(first.is_one_commodity() && rest.is_empty()) => Some("products and trips need"),
            _ => self.zone.contains(&true).then_some("zones below FIRST THRU NODE need"),
        };
        let can_hold = options.spooling != Spooling::Always
            && size.arcs <= MAX_ARCS
            && limits::memory(size.bytes(), options.memory_limit).is_ok();
        let held_bounded = || self.network.lower.iter().filter(|&lower| lower != 0.0).count();
        let is_futile =
            BOUNDED_ARC_RATIO * self.spool.as_ref().map_or_else(held_bounded, |own| own.bounded) > size.arcs;
        if options.holds(size) || (can_hold && (obstacle.is_some() || is_futile)) {
            self.hold_arcs(options)
        } else if self.spool.is_some() || options.spools(size) {
            obstacle.map_or_else(|| self.spool_arcs(options), |what| Err(refusal(what, options)))
        } else {
            Ok(())
        }
    }

    /// Makes spooled arcs the network's implicit ones.
    pub(in crate::io) fn attach_spool(&mut self, options: &ReadOptions, notes: &mut Notes) -> Result<(), Error> {
        let Some(mut spool) = self.spool.take().filter(|spool| spool.arcs > 0) else { return Ok(()) };
        // The arcs with a lower bound are collected by block, then in one list, and then by the network.
        let bounded = Size { arcs: 3 * spool.bounded, extra: 16 * 3 * spool.bounded, ..self.size() };
        limits::memory(bounded.bytes(), options.memory_limit)?;
        notes.push(format!(
            "The {} arcs are spooled to a temporary file of {} MiB in {}{}. Results list only the arcs in use.",
            spool.arcs,
            spool.file.len().div_ceil(1 << 20),
            spool.file.folder.display(),
            if options.spooling == Spooling::Always { "" } else { ", since they are too many to solve in memory" },
        ));
        self.lane_ends = std::mem::take(&mut spool.uses);
        self.lane_ends.resize(self.network.node_count(), [false; 2]);
        let network = std::mem::replace(&mut self.network, Network::blank(Vec::new()));
        self.network = network.with_blocks(Box::new(spool), &options.control)?;
        Ok(())
    }
}

fn refusal(what: &str, options: &ReadOptions) -> Error {
    match options.spooling {
        Spooling::Always => Error::setting("sifting.spool", format!("{what} the arcs in memory; leave this key out")),
        _ => Error::Network(format!("{what} the arcs in memory, and they are too many; raise --memory-limit")),
    }
}
