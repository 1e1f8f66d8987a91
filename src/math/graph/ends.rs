//! One end of each arc.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

/// The arcs' tails, or their heads. Clones share them until one is changed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ends(Arc<Vec<u32>>);

impl Ends {
    /// The memory that it does not share with a clone.
    pub fn own_bytes(&self) -> usize {
        if Arc::strong_count(&self.0) > 1 { 0 } else { self.capacity() * size_of::<u32>() }
    }
}

impl Deref for Ends {
    type Target = Vec<u32>;

    #[inline(always)]
    fn deref(&self) -> &Vec<u32> {
        &self.0
    }
}

/// Each use checks for clones, so a long loop should borrow the vector once.
impl DerefMut for Ends {
    fn deref_mut(&mut self) -> &mut Vec<u32> {
        Arc::make_mut(&mut self.0)
    }
}

impl From<Vec<u32>> for Ends {
    fn from(ends: Vec<u32>) -> Self {
        Self(Arc::new(ends))
    }
}

impl FromIterator<u32> for Ends {
    fn from_iter<I: IntoIterator<Item = u32>>(ends: I) -> Self {
        Vec::from_iter(ends).into()
    }
}

impl<'a> IntoIterator for &'a Ends {
    type Item = &'a u32;
    type IntoIter = std::slice::Iter<'a, u32>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}
