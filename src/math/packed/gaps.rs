//! The indices that are left of a list when a few are taken out.

use std::sync::Arc;

/// For each index that is taken out, how many are kept before it.
#[derive(Clone)]
pub(crate) struct Gaps(Arc<[u32]>);

impl Gaps {
    /// `kept` is in order, and below `len`.
    pub fn between(kept: impl Iterator<Item = usize>, len: usize) -> Self {
        let mut kept_before = Vec::new();
        for (count, index) in kept.chain([len]).enumerate() {
            kept_before.resize(index - count, count as u32);
        }
        Self(kept_before.into())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// The index in the whole list of a kept one, and how many follow it without a gap, itself included.
    #[inline]
    pub fn locate(&self, kept: usize) -> (usize, usize) {
        let before = self.0.partition_point(|&count| count as usize <= kept);
        (kept + before, self.0.get(before).map_or(usize::MAX, |&next| next as usize - kept))
    }
}
