//! The memory that a network holds.

use std::collections::BTreeMap;

use super::{Network, NodeRule, Product};
use crate::math::packed::Packed;

/// What the allocator adds to a block, on average, for its header and alignment.
const BLOCK_OVERHEAD: usize = 24;

impl Network {
    /// All that it holds: its arrays, names, labels, coordinates, rules and products.
    pub(crate) fn bytes(&self) -> u64 {
        let numbers: usize = self.cost.iter().chain([&self.lower, &self.upper]).map(Packed::bytes).sum();
        let by_arc = list(&self.tail) + list(&self.head) + numbers + self.labels.bytes();
        let by_node = list(&self.supply) + list(&self.coordinates) + list(&self.zones) + rules(&self.rules);
        let names = self.names.bytes();
        let products = list(&self.products) + self.products.iter().map(product).sum::<usize>();
        (by_arc + by_node + names + products + self.implicit.bytes()) as u64
    }
}

fn block(bytes: usize) -> usize {
    if bytes == 0 { 0 } else { bytes + BLOCK_OVERHEAD }
}

fn list<T>(items: &Vec<T>) -> usize {
    block(items.capacity() * size_of::<T>())
}

/// A B-tree that is filled in order has its nodes half full.
fn map<T>(entries: &BTreeMap<usize, T>, held: impl Fn(&T) -> usize) -> usize {
    entries.values().map(|entry| 2 * size_of::<(usize, T)>() + held(entry)).sum()
}

fn rules(rules: &BTreeMap<usize, NodeRule>) -> usize {
    map(rules, |rule| list(&rule.costs) + list(&rule.shortage_penalty))
}

fn product(own: &Product) -> usize {
    map(&own.supplies, |_| 0) + rules(&own.rules) + list(&own.trips) + list(&own.arcs) + map(&own.costs, list)
}
