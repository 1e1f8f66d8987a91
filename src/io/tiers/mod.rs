//! One table of lanes, or the matrices with the same ends, before it is joined to any others.

mod checks;
pub(super) mod merge;
mod nodes;
mod objectives;
mod rates;
mod repeats;

use std::borrow::Cow;
use std::collections::BTreeMap;

pub(super) use self::rates::join_objectives;
use super::draft::Draft;
use super::options::ReadOptions;
use super::table::kinds::EndKind;
use crate::data::network::{Network, NodeRule};
use crate::error::Error;

pub(super) struct Tier {
    /// Of its sheet or file, and the same in full for messages.
    pub name: String,
    pub title: String,
    pub is_sheet: bool,
    /// It has arcs, and no amounts yet.
    pub draft: Draft,
    /// Whether nothing says what its one objective is.
    pub is_unnamed: bool,
    /// Of its tails and of its heads.
    pub kinds: [Option<EndKind>; 2],
    pub margins: Margins,
}

impl Tier {
    /// Its nodes' names, which a network leaves out where they count from 1.
    pub fn ids(&self) -> impl Iterator<Item = Cow<'_, str>> {
        (0..self.draft.network.node_count()).map(|node| self.draft.network.node_name(node))
    }
}

/// What a matrix's margin has for one node.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Margin {
    pub amount: f64,
    pub is_limit: bool,
}

/// By node, what it ships and what it receives.
pub(super) type Margins = BTreeMap<usize, [Option<Margin>; 2]>;

impl Draft {
    /// Among several tiers, a limit on what a node ships is its capacity, since an earlier tier may supply it.
    pub fn set_margins(&mut self, margins: Margins, has_tiers: bool) {
        for (node, sides) in margins {
            for (margin, sign) in sides.into_iter().zip([1.0, -1.0]) {
                let Some(Margin { amount, is_limit }) = margin else { continue };
                if !is_limit {
                    self.network.supply[node] += sign * amount;
                    continue;
                }
                let rule: &mut NodeRule = self.rules.entry(node).or_default();
                match (sign > 0.0, has_tiers) {
                    (true, true) => rule.capacity = Some(amount),
                    (true, false) => rule.supply = Some((0.0, amount)),
                    (false, _) => rule.demand = Some((0.0, amount)),
                }
            }
        }
    }

    /// A matrix's 0 from a node to itself is no arc.
    pub fn drop_free_diagonal(&mut self, options: &ReadOptions) -> Result<(), Error> {
        let is_free =
            |piece: &Network, arc| piece.tail[arc] == piece.head[arc] && piece.costs(arc).all(|cost| cost == 0.0);
        if self.is_matrix { self.remove_arcs(options, is_free) } else { Ok(()) }
    }

    /// Removes the arcs that pass a test, which is given a piece and an arc of it.
    pub fn remove_arcs(&mut self, options: &ReadOptions, test: impl Fn(&Network, usize) -> bool) -> Result<(), Error> {
        let is_numbered = !(self.two_way.is_empty() && self.products.list.is_empty());
        let mut all_removed = Vec::new();
        self.edit_pieces(options, |piece, first| {
            let (removed, kept): (Vec<usize>, Vec<usize>) = (0..piece.arc_count()).partition(|&arc| test(piece, arc));
            if !removed.is_empty() {
                all_removed.extend(removed.into_iter().filter(|_| is_numbered).map(|arc| first + arc));
                piece.labels = kept.iter().map(|&arc| piece.arc_label(arc).unwrap_or_default()).collect();
                piece.pick_arcs(&kept);
                if piece.lower.iter().all(|lower| lower == 0.0) {
                    piece.lower = Default::default();
                }
            }
            Ok(())
        })?;
        let renumbered = |arc: &usize| all_removed.binary_search(arc).err().map(|before| arc - before);
        let mut arcs = 0..;
        self.two_way.retain(|_| arcs.next().and_then(|arc| renumbered(&arc)).is_some());
        for product in &mut self.products.list {
            product.arcs = product.arcs.iter().filter_map(renumbered).collect();
        }
        Ok(())
    }
}
