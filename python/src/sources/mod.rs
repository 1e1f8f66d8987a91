//! Implicit arcs from each source to each sink, whose costs lie in the caller's arrays or follow from its points.

mod cells;
mod matrices;
mod points;

use std::ops::Range;

pub use cells::Cells;
pub use matrices::Matrices;
pub use points::Points;

/// With two objectives, a block's arcs then fit in a core's second-level cache.
const PAIRS_PER_BLOCK: usize = 8192;

/// Pairs of a line and a place in it, taken line by line and cut into blocks.
#[derive(Clone, Copy)]
struct Pairs {
    lines: usize,
    length: usize,
}

impl Pairs {
    fn blocks(self) -> usize {
        (self.lines * self.length).div_ceil(PAIRS_PER_BLOCK)
    }

    /// The lines that a block meets, each with its places in the block.
    fn runs(self, block: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        let (Self { lines, length }, first) = (self, block * PAIRS_PER_BLOCK);
        let end = (first + PAIRS_PER_BLOCK).min(lines * length);
        (first / length..end.div_ceil(length))
            .map(move |line| (line, first.saturating_sub(line * length)..length.min(end - line * length)))
    }
}
