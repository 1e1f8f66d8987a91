//! One table of lanes, or the matrices with the same ends, before it is joined to any others.

mod checks;
pub(super) mod merge;
mod nodes;
mod objectives;
mod rates;

use std::borrow::Cow;
use std::collections::BTreeMap;

pub(super) use self::rates::join_objectives;
use super::draft::Draft;
use super::table::kinds::EndKind;
use crate::data::network::{Labels, NodeRule};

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
    pub fn drop_free_diagonal(&mut self) {
        let network = &self.network;
        let is_free =
            |&arc: &usize| network.tail[arc] == network.head[arc] && network.costs(arc).all(|cost| cost == 0.0);
        let arcs = if self.is_matrix { network.arc_count() } else { 0 };
        self.remove_arcs(&(0..arcs).filter(is_free).collect::<Vec<_>>());
    }

    /// Removes these arcs, which are in order.
    pub fn remove_arcs(&mut self, removed: &[usize]) {
        if removed.is_empty() {
            return;
        }
        let (network, is_kept) = (&mut self.network, |arc: usize| removed.binary_search(&arc).is_err());
        let kept: Vec<usize> = (0..network.arc_count()).filter(|&arc| is_kept(arc)).collect();
        network.labels = kept.iter().map(|&arc| network.arc_label(arc).unwrap_or_default()).collect::<Labels>();
        network.pick_arcs(&kept);
        let mut arcs = 0..;
        self.two_way.retain(|_| arcs.next().is_some_and(is_kept));
        for product in &mut self.products.list {
            product.arcs = product.arcs.iter().filter_map(|arc| kept.binary_search(arc).ok()).collect();
        }
    }
}
