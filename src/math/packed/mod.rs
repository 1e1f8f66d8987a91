//! A list of numbers in the fewest bytes that give each of them back exactly.
//!
//! Bounds and costs are mostly all the same, small whole numbers or short decimals, which take 0 to 4 bytes each in place
//! of 8. Clones share what is packed, also once more numbers have been added to them.

mod codes;
mod gaps;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use codes::Codes;
pub(crate) use gaps::Gaps;
use multiversion::multiversion;

/// The numbers that are unpacked at a time.
const CHUNK: usize = 256;

#[derive(Clone, Default)]
pub(crate) struct Packed {
    codes: Codes,
    /// The numbers that were added after those.
    added: Vec<f64>,
}

impl Packed {
    pub fn repeat(value: f64, len: usize) -> Self {
        Self { codes: Codes::Same(value, len), added: Vec::new() }
    }

    /// The columns of a table that is stored row by row.
    pub fn columns(table: Vec<f64>, width: usize) -> Vec<Self> {
        if width == 1 {
            return vec![table.into()];
        }
        let column = |column: usize| {
            let values = table.get(column..).unwrap_or_default();
            let plain = || Codes::Doubles(Arc::new(values.iter().step_by(width).copied().collect()));
            Self { codes: Codes::narrow(values, width).unwrap_or_else(plain), added: Vec::new() }
        };
        (0..width).map(column).collect()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.codes.len() + self.added.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<f64> {
        match &self.codes {
            Codes::Same(value, len) if index < *len => Some(*value),
            Codes::Bytes(own) if index < own.codes.len() => Some(own.at(index, 1.0)),
            Codes::Shorts(own) if index < own.codes.len() => Some(own.at(index, 1.0)),
            Codes::Decimals(own, divisor) if index < own.codes.len() => Some(own.at(index, *divisor)),
            Codes::Doubles(values) if index < values.len() => Some(values[index]),
            Codes::Same(..) if self.added.is_empty() => None,
            _ => self.get_elsewhere(index),
        }
    }

    /// Kept out of line, so that the usual forms take little code.
    #[inline(never)]
    fn get_elsewhere(&self, index: usize) -> Option<f64> {
        match (&self.codes, index.checked_sub(self.codes.len())) {
            (Codes::AllBut(own), None) => own.0.get(own.1.locate(index).0),
            (_, place) => self.added.get(place?).copied(),
        }
    }

    /// Panics if there is no such number.
    #[inline(always)]
    pub fn at(&self, index: usize) -> f64 {
        self.get(index).expect("the index is within the list")
    }

    pub fn iter(&self) -> Iter<'_> {
        Iter { list: self, rest: 0..self.len() }
    }

    pub fn to_vec(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.len()];
        self.write(0, &mut values);
        values
    }

    /// The numbers in `range`. Unless they are stored as they are, they are written to the start of `buffer`.
    #[inline]
    pub fn read<'a>(&'a self, range: Range<usize>, buffer: &'a mut [f64]) -> &'a [f64] {
        match &self.codes {
            Codes::Doubles(values) if range.end <= values.len() => &values[range],
            _ => {
                self.write(range.start, &mut buffer[..range.len()]);
                &buffer[..range.len()]
            }
        }
    }

    /// Fills `out` with the numbers from `first` on.
    pub fn write(&self, first: usize, out: &mut [f64]) {
        #[multiversion(targets("x86_64+avx2"))]
        fn kernel(list: &Packed, first: usize, out: &mut [f64]) {
            list.combine(first, out, |_, value| value);
        }
        kernel(self, first, out);
    }

    /// `out += factor ·` the numbers from `first` on.
    pub fn add_scaled_to(&self, first: usize, factor: f64, out: &mut [f64]) {
        #[multiversion(targets("x86_64+avx2"))]
        fn kernel(list: &Packed, first: usize, factor: f64, out: &mut [f64]) {
            list.combine(first, out, |sum, value| sum + factor * value);
        }
        kernel(self, first, factor, out);
    }

    /// `out_i = join(out_i, self_(first + i))`, in one loop without branches for each kind of code.
    #[inline(always)]
    fn combine(&self, first: usize, out: &mut [f64], join: impl Fn(f64, f64) -> f64) {
        let (range, added) = self.split(first..first + out.len());
        let (out, rest) = out.split_at_mut(range.len());
        macro_rules! with {
            ($out:expr, $values:expr) => {
                for (out, value) in $out.iter_mut().zip($values) {
                    *out = join(*out, value);
                }
            };
        }
        match &self.codes {
            Codes::Same(value, _) => with!(out, range.map(|_| *value)),
            Codes::Bytes(own) => with!(out, own.values(range, 1.0)),
            Codes::Shorts(own) => with!(out, own.values(range, 1.0)),
            Codes::Decimals(own, 1.0) => with!(out, own.values(range, 1.0)),
            Codes::Decimals(own, divisor) => with!(out, own.values(range, *divisor)),
            Codes::Doubles(values) => with!(out, values[range].iter().copied()),
            Codes::AllBut(own) => {
                let (mut buffer, mut done) = ([0.0; CHUNK], 0);
                while done < out.len() {
                    let (index, run) = own.1.locate(first + done);
                    let len = run.min(CHUNK).min(out.len() - done);
                    with!(out[done..], own.0.read(index..index + len, &mut buffer).iter().copied());
                    done += len;
                }
            }
        }
        with!(rest, added.iter().copied());
    }

    /// The part of a range that is packed, and the added numbers in it.
    #[inline(always)]
    fn split(&self, Range { start, end }: Range<usize>) -> (Range<usize>, &[f64]) {
        let len = self.codes.len();
        (start.min(len)..end.min(len), &self.added[start.saturating_sub(len)..end.saturating_sub(len)])
    }

    /// The numbers at these indices.
    pub fn picked(&self, indices: impl ExactSizeIterator<Item = usize>) -> Self {
        let codes = match &self.codes {
            _ if !self.added.is_empty() => return indices.map(|index| self.at(index)).collect(),
            Codes::AllBut(own) => return own.0.picked_by(&mut indices.map(|index| own.1.locate(index).0)),
            Codes::Same(value, _) => Codes::Same(*value, indices.len()),
            Codes::Bytes(own) => Codes::Bytes(own.picked(indices)),
            Codes::Shorts(own) => Codes::Shorts(own.picked(indices)),
            Codes::Decimals(own, divisor) => Codes::Decimals(own.picked(indices), *divisor),
            Codes::Doubles(values) => Codes::Doubles(Arc::new(indices.map(|index| values[index]).collect())),
        };
        Self { codes, added: Vec::new() }
    }

    /// The same for indices of any type, which ends the recursion of generic code.
    fn picked_by(&self, indices: &mut dyn ExactSizeIterator<Item = usize>) -> Self {
        self.picked(indices)
    }

    /// All but a few numbers. The rest are shared, and somewhat slower to read.
    pub fn all_but(&self, gaps: &Gaps) -> Self {
        match gaps.count() {
            0 => self.clone(),
            _ => Self { codes: Codes::AllBut(Box::new((self.clone(), gaps.clone()))), added: Vec::new() },
        }
    }

    pub fn push(&mut self, value: f64) {
        self.added.push(value);
    }

    /// Adds `value` until there are at least `len` numbers.
    pub fn pad(&mut self, len: usize, value: f64) {
        if self.is_empty() {
            *self = Self::repeat(value, len);
        } else {
            self.extend(std::iter::repeat_n(value, len.saturating_sub(self.len())));
        }
    }

    /// Lets `change` work on the numbers, and packs them again. That takes a pass over them all.
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Vec<f64>) -> T) -> T {
        let mut values = std::mem::take(self).to_vec();
        let result = change(&mut values);
        *self = values.into();
        result
    }

    /// The memory that it holds, shared or not.
    pub fn bytes(&self) -> usize {
        self.codes.bytes() + self.added.capacity() * size_of::<f64>()
    }

    /// The memory that it does not share with any other list.
    pub fn own_bytes(&self) -> usize {
        self.bytes() - if self.codes.is_shared() { self.codes.bytes() } else { 0 }
    }
}

impl From<Vec<f64>> for Packed {
    fn from(mut values: Vec<f64>) -> Self {
        let codes = Codes::narrow(&values, 1).unwrap_or_else(|| {
            values.shrink_to_fit();
            Codes::Doubles(Arc::new(values))
        });
        Self { codes, added: Vec::new() }
    }
}

impl FromIterator<f64> for Packed {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        Vec::from_iter(values).into()
    }
}

impl Extend<f64> for Packed {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        self.added.extend(values);
    }
}

impl PartialEq for Packed {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl fmt::Debug for Packed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<'a> IntoIterator for &'a Packed {
    type Item = f64;
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

#[derive(Clone)]
pub(crate) struct Iter<'a> {
    list: &'a Packed,
    rest: Range<usize>,
}

impl Iterator for Iter<'_> {
    type Item = f64;

    #[inline(always)]
    fn next(&mut self) -> Option<f64> {
        self.list.get(self.rest.next()?)
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<f64> {
        self.list.get(self.rest.nth(skipped)?)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.rest.size_hint()
    }

    /// Unpacks a chunk at a time, which makes sums and extremes as fast as over a slice.
    #[inline]
    fn fold<T, F: FnMut(T, f64) -> T>(self, start: T, mut step: F) -> T {
        let (mut buffer, end) = ([0.0; CHUNK], self.rest.end);
        self.rest.step_by(CHUNK).fold(start, |so_far, first| {
            self.list.read(first..end.min(first + CHUNK), &mut buffer).iter().copied().fold(so_far, &mut step)
        })
    }
}

impl ExactSizeIterator for Iter<'_> {}
