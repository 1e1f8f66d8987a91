//! Items sorted into numbered groups, in flat arrays.

use std::ops::Range;

pub struct Grouped<T = u32> {
    first: Vec<u32>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Grouped<T> {
    /// Sorts `(group, item)` pairs, keeping the order within each group.
    pub fn new(groups: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        Self::with_members(groups, pairs.clone().map(|(group, _)| group), pairs)
    }

    /// The same for items that are costly to make twice. `members` repeats the pairs' groups.
    pub fn with_members(
        groups: usize,
        members: impl Iterator<Item = u32>,
        pairs: impl Iterator<Item = (u32, T)>,
    ) -> Self {
        let mut first = starts(groups, members);
        let mut items = vec![T::default(); first[groups + 1] as usize];
        pairs.for_each(|(group, item)| items[claim(&mut first, group)] = item);
        Self { first, items }
    }

    pub fn groups(&self) -> usize {
        self.first.len() - 2
    }

    pub fn range(&self, group: usize) -> Range<usize> {
        self.first[group] as usize..self.first[group + 1] as usize
    }

    pub fn of(&self, group: usize) -> &[T] {
        &self.items[self.range(group)]
    }
}

/// The numbers `0..len` in a stable order of their keys, which are below `keys`.
pub fn counting_order(len: usize, keys: usize, key: impl Fn(usize) -> usize) -> Vec<u32> {
    Grouped::new(keys, (0..len).map(|item| (key(item) as u32, item as u32))).items
}

/// The first half of a counting sort. Once each member has [`claim`]ed its place, group g holds
/// the places from entry g to entry g + 1. The last entry is the number of members.
pub(super) fn starts(groups: usize, members: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut first = vec![0; groups + 2];
    members.for_each(|group| first[group as usize + 2] += 1);
    for group in 2..first.len() {
        first[group] += first[group - 1];
    }
    first
}

/// The next free place in `group`.
#[inline]
pub(super) fn claim(first: &mut [u32], group: u32) -> usize {
    let next = &mut first[group as usize + 1];
    *next += 1;
    *next as usize - 1
}
