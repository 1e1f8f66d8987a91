//! Limits on throughput at the ends of a network, which are limits on what is shipped or received.
//!
//! A node that no arc enters can only ship, and one that no arc leaves can only receive. If such a node has limits and no
//! amount, it does so within them.

use super::draft::Draft;
use super::notes::Notes;
use super::options::ReadOptions;
use crate::data::network::NodeRule;
use crate::data::network::names::list;

/// 0 for the side that ships, and 1 for the one that receives.
type Side = usize;

fn range(rule: &mut NodeRule, side: Side) -> &mut Option<(f64, f64)> {
    if side == 0 { &mut rule.supply } else { &mut rule.demand }
}

pub(super) fn has_only_limits(rule: &NodeRule) -> bool {
    rule.capacity.or(rule.min_throughput).is_some() && !rule.has_range()
}

impl Draft {
    pub(super) fn open_ends(&mut self, options: &ReadOptions, notes: &mut Notes) {
        if self.rules.is_empty() && self.products.list.is_empty() {
            return;
        }
        let uses = self.uses();
        let side_of = |node: usize| [1, 0].iter().position(|&end| !uses[node][end]);
        let opened = match self.products.list.is_empty() {
            true => self.open_to_single_flow(side_of, notes),
            false => self.open_to_products(side_of, options),
        };
        for (side, [crosses, does]) in [["enters", "ships"], ["leaves", "receives"]].into_iter().enumerate() {
            let names = list(opened.iter().filter(|own| own.1 == side).map(|own| self.network.node_name(own.0)));
            if !names.is_empty() {
                notes.push(format!("No arc {crosses} {names}, so each {does} any amount up to its capacity."));
            }
        }
        self.warn_of_no_supply(notes);
    }

    fn open_to_single_flow(
        &mut self,
        side_of: impl Fn(usize) -> Option<Side>,
        notes: &mut Notes,
    ) -> Vec<(usize, Side)> {
        let (mut opened, mut idle) = (Vec::new(), Vec::new());
        for (&node, rule) in
            self.rules.iter_mut().filter(|(node, rule)| self.network.supply[**node] == 0.0 && has_only_limits(rule))
        {
            let Some(side) = side_of(node) else { continue };
            if self.stated_zero.contains(&node) {
                idle.extend((side == 0).then(|| self.network.node_name(node)));
            } else {
                *range(rule, side) = Some(rule.throughput_bounds());
                (rule.min_throughput, rule.capacity) = (None, None);
                opened.push((node, side));
            }
        }
        if !idle.is_empty() {
            notes.warn(format!(
                "No arc enters {}, and a supply of 0 ships nothing. Leave it empty to ship up to the capacity.",
                list(idle)
            ));
        }
        opened
    }

    /// The limits are those of one product, or of all together.
    fn open_to_products(
        &mut self,
        side_of: impl Fn(usize) -> Option<Side>,
        options: &ReadOptions,
    ) -> Vec<(usize, Side)> {
        let (products, mut opened) = (&mut self.products.list, Vec::new());
        let mut open = |node: usize, rule: &mut NodeRule| {
            if let Some(side) = side_of(node).filter(|_| has_only_limits(rule)) {
                // While it stays a capacity, it does not grow with the demand.
                let most = if options.ignore_capacity { rule.throughput_bounds().1 } else { f64::INFINITY };
                *range(rule, side) = Some((0.0, most));
                opened.push((node, side));
            }
        };
        for product in products.iter_mut().filter(|product| product.trips.is_empty()) {
            let unstated = product.rules.iter_mut().filter(|(node, _)| !product.supplies.contains_key(node));
            unstated.for_each(|(&node, rule)| open(node, rule));
        }
        for (&node, rule) in &mut self.rules {
            if products.iter().all(|product| product.trips.is_empty() && !product.has_amount_at(node)) {
                open(node, rule);
            }
        }
        opened.sort_unstable();
        opened.dedup();
        opened
    }

    /// Where there is demand and nothing ships, the capacities were probably meant as supplies.
    fn warn_of_no_supply(&self, notes: &mut Notes) {
        let (supplies, rules) = (&self.network.supply, || self.rules.values());
        let ships = supplies.iter().any(|&supply| supply > 0.0) || rules().any(|rule| rule.supply.is_some());
        if let Some(flag) = self.capacity_as_supply.as_ref().filter(|_| self.products.list.is_empty() && !ships)
            && supplies.iter().any(|&supply| supply < 0.0)
            && rules().any(|rule| rule.capacity.is_some())
        {
            notes.warn(format!("No node ships anything. If the capacities are what the nodes can make, give {flag}."));
        }
    }
}
