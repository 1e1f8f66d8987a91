//! The arcs of one thread.
//!
//! An arc's two slacks add up to its range, so the smaller one gives both to full precision. A lean run *folds* them: it
//! keeps only that one, negated if it is the upper, and unfolds a chunk at a time.

use std::ops::Range;

use super::side::Side;
use crate::math::linalg::incidence::CHUNK;
use crate::math::linalg::vector::smaller;
use crate::math::packed::Packed;

pub struct Part {
    /// The lower bounds, then the upper ones if any arc has a capacity. Folded slacks are with the first.
    pub sides: Vec<Side>,
    /// Cost less potential difference, in [`cost_unit`](super::iterate::Variables::cost_unit)s; `z − w` once the dual
    /// equations hold. It is computed anew in double precision each iteration, so rounding it loses nothing for good.
    /// Empty in a lean run, which computes it for each direction.
    pub reduced: Vec<f32>,
}

/// What each arc's two slacks add up to: its capacity, or else the ceiling.
#[derive(Clone, Copy)]
pub struct Ranges<'a> {
    pub capacity: &'a Packed,
    pub ceiling: f64,
}

#[inline(always)]
fn fold(lower: f64, upper: f64) -> f64 {
    if lower <= upper { lower } else { -upper }
}

#[inline(always)]
fn unfold(nearer: f64, range: f64) -> [f64; 2] {
    if nearer.is_sign_positive() { [nearer, range - nearer] } else { [range + nearer, -nearer] }
}

impl Part {
    /// Without the room that centrality correctors need, it is lean. The slacks may be folded already.
    pub fn new(mut sides: Vec<Side>, corrects: bool) -> Self {
        if let ([lower, upper], false) = (&mut sides[..], corrects) {
            let pairs = lower.slack.iter_mut().zip(std::mem::take(&mut upper.slack));
            pairs.for_each(|(lower, upper)| *lower = fold(*lower, upper));
        }
        Self { reduced: vec![0.0; if corrects { sides[0].slack.len() } else { 0 }], sides }
    }

    #[inline]
    fn is_folded(&self) -> bool {
        self.sides.get(1).is_some_and(|upper| upper.slack.is_empty())
    }

    /// The flow on the arc at an index, and how far it can rise.
    #[inline]
    pub fn slacks(&self, index: usize, ranges: Ranges<'_>, arc: usize) -> [f64; 2] {
        let first = self.sides[0].slack[index];
        match self.is_folded() {
            true => unfold(first, smaller(ranges.capacity.at(arc), ranges.ceiling)),
            false => [first, self.sides.get(1).map_or(f64::INFINITY, |upper| upper.slack[index])],
        }
    }

    /// An arc's slacks, folded.
    #[inline]
    fn nearer(&self, index: usize) -> f64 {
        let (first, upper) = (self.sides[0].slack[index], self.sides.get(1).and_then(|upper| upper.slack.get(index)));
        upper.map_or(first, |&upper| fold(first, upper))
    }

    /// How far an arc's flow is from its nearer bound.
    #[inline]
    pub fn room(&self, index: usize) -> f64 {
        self.nearer(index).abs()
    }

    /// How firmly a `reduced` cost holds its arc at the nearer bound; negative if it pulls away.
    #[inline]
    pub fn margin(&self, index: usize, reduced: f32) -> f32 {
        if self.nearer(index) < 0.0 { -reduced } else { reduced }
    }
}

/// A chunk of a part's slacks. It does nothing and gives nothing unless they are folded.
pub struct Unfolded<'a> {
    ranges: Ranges<'a>,
    /// By side.
    slacks: Option<[Vec<f64>; 2]>,
}

impl<'a> Unfolded<'a> {
    pub fn new(part: &Part, ranges: Ranges<'a>) -> Self {
        Self { ranges, slacks: part.is_folded().then(|| [(); 2].map(|()| Vec::with_capacity(CHUNK))) }
    }

    /// `first` is the chunk's first arc.
    pub fn load(&mut self, part: &Part, chunk: Range<usize>, first: usize) {
        let (Some([lower, upper]), Ranges { capacity, ceiling }) = (&mut self.slacks, self.ranges) else { return };
        lower.resize(chunk.len(), 0.0);
        upper.resize(chunk.len(), 0.0);
        capacity.write(first, upper);
        for ((lower, upper), &nearer) in lower.iter_mut().zip(upper).zip(&part.sides[0].slack[chunk]) {
            [*lower, *upper] = unfold(nearer, smaller(*upper, ceiling));
        }
    }

    pub fn store(&self, part: &mut Part, chunk: Range<usize>) {
        let Some([lower, upper]) = &self.slacks else { return };
        for ((nearer, &lower), &upper) in part.sides[0].slack[chunk].iter_mut().zip(lower).zip(upper) {
            *nearer = fold(lower, upper);
        }
    }

    pub fn side(&self, side: usize) -> Option<&[f64]> {
        self.slacks.as_ref().map(|slacks| &slacks[side][..])
    }

    pub fn side_mut(&mut self, side: usize) -> Option<&mut [f64]> {
        self.slacks.as_mut().map(|slacks| &mut slacks[side][..])
    }
}
