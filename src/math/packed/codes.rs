//! The forms that a list of numbers can take, and the choice of the smallest.

use std::ops::Range;
use std::sync::Arc;

use super::{Gaps, Packed};
use crate::math::linalg::vector::larger;

/// A form is tried on about so many numbers before it is tried on all.
const SAMPLE: usize = 64;

/// A shorter list takes under a mebibyte as it is, and coding it would slow a solve by up to a tenth. Test builds code
/// every list, so that small networks try the codes too.
const MIN_CODED: usize = if cfg!(any(test, debug_assertions)) { 2 } else { 1 << 17 };

/// With more decimal places than this, 31 bits hold no number above 2.
const MAX_PLACES: u32 = 9;

#[derive(Clone)]
pub(super) enum Codes {
    /// One number, so many times.
    Same(f64, usize),
    Bytes(Coded<u8>),
    Shorts(Coded<i16>),
    /// Each is to be divided by this power of ten. Division rounds correctly, as reading a decimal does.
    Decimals(Coded<i32>, f64),
    Doubles(Arc<Vec<f64>>),
    /// Another list, but for some of its numbers.
    AllBut(Box<(Packed, Gaps)>),
}

impl Default for Codes {
    fn default() -> Self {
        Self::Same(0.0, 0)
    }
}

/// Whole numbers, of which the last that their type has stands for the list's largest number. That one is often far from
/// the rest: no capacity, or a prohibitive cost.
#[derive(Clone)]
pub(super) struct Coded<C> {
    pub codes: Arc<[C]>,
    largest: f64,
}

pub(super) trait Code: Copy + PartialEq + Into<f64> {
    const LAST: Self;

    /// Rounds towards 0, and to the nearest end of the range.
    fn of(value: f64) -> Self;
}

macro_rules! code {
    ($($kind:ty),*) => {$(
        impl Code for $kind {
            const LAST: Self = Self::MAX;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }
        }
    )*};
}
code!(u8, i16, i32);

#[inline(always)]
fn decode<C: Code>(code: C, divisor: f64, largest: f64) -> f64 {
    let value = code.into() / divisor;
    if code == C::LAST { largest } else { value }
}

impl<C: Code> Coded<C> {
    /// The numbers in `range`. A constant `divisor` of 1 costs nothing.
    #[inline(always)]
    pub fn values(&self, range: Range<usize>, divisor: f64) -> impl Iterator<Item = f64> {
        let largest = self.largest;
        self.codes[range].iter().map(move |&code| decode(code, divisor, largest))
    }

    #[inline(always)]
    pub fn at(&self, index: usize, divisor: f64) -> f64 {
        decode(self.codes[index], divisor, self.largest)
    }

    pub fn picked(&self, indices: impl Iterator<Item = usize>) -> Self {
        Self { codes: indices.map(|index| self.codes[index]).collect(), largest: self.largest }
    }
}

impl Codes {
    /// The smallest form of every `stride`th number, unless they need all their bits or are few.
    pub fn narrow(values: &[f64], stride: usize) -> Option<Self> {
        let (len, first) = (values.len().div_ceil(stride), values.first().copied().unwrap_or(0.0));
        let all = values.iter().step_by(stride).copied();
        if all.clone().all(|value| value == first) {
            return Some(Self::Same(first, len));
        } else if len < MIN_CODED {
            return None;
        }
        let sample = all.clone().step_by(len / SAMPLE + 1).collect();
        let mut trial = Trial { values, stride, largest: all.fold(first, larger), sample };
        let bytes = trial.encode(u8::of, 1.0).map(Self::Bytes);
        let shorts = bytes.or_else(|| trial.encode(i16::of, 1.0).map(Self::Shorts));
        let whole = shorts.or_else(|| trial.encode(i32::of, 1.0).map(|codes| Self::Decimals(codes, 1.0)));
        whole.or_else(|| {
            (1..=MAX_PLACES).map(|places| f64::from(10_i32.pow(places))).find_map(|divisor| {
                let nearest = |value: f64| i32::of(value * divisor + 0.5_f64.copysign(value));
                trial.encode(nearest, divisor).map(|codes| Self::Decimals(codes, divisor))
            })
        })
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Same(_, len) => *len,
            Self::Bytes(own) => own.codes.len(),
            Self::Shorts(own) => own.codes.len(),
            Self::Decimals(own, _) => own.codes.len(),
            Self::Doubles(values) => values.len(),
            Self::AllBut(own) => own.0.len() - own.1.count(),
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Same(..) => 0,
            Self::Bytes(own) => size_of_val(&own.codes[..]),
            Self::Shorts(own) => size_of_val(&own.codes[..]),
            Self::Decimals(own, _) => size_of_val(&own.codes[..]),
            Self::Doubles(values) => size_of_val(&values[..]),
            Self::AllBut(own) => own.0.bytes(),
        }
    }

    pub fn is_shared(&self) -> bool {
        1 < match self {
            Self::Same(..) => 1,
            Self::Bytes(own) => Arc::strong_count(&own.codes),
            Self::Shorts(own) => Arc::strong_count(&own.codes),
            Self::Decimals(own, _) => Arc::strong_count(&own.codes),
            Self::Doubles(values) => Arc::strong_count(values),
            Self::AllBut(own) => return own.0.codes.is_shared(),
        }
    }
}

struct Trial<'a> {
    values: &'a [f64],
    stride: usize,
    largest: f64,
    /// It gains a number from each pass that fails, so that the forms that would fail on it too take no pass.
    sample: Vec<f64>,
}

impl Trial<'_> {
    /// The codes, if each gives its number back.
    #[inline(always)]
    fn encode<C: Code>(&mut self, nearest: impl Fn(f64) -> C, divisor: f64) -> Option<Coded<C>> {
        let largest = self.largest;
        let code = |value: f64| if value == largest { C::LAST } else { nearest(value) };
        let value = |code: C| decode(code, divisor, largest);
        if self.sample.iter().any(|&own| value(code(own)) != own) {
            return None;
        }
        let mut misfit = None;
        let checked = |row: &[f64]| {
            let code = code(row[0]);
            if value(code) != row[0] {
                misfit = Some(row[0]);
            }
            code
        };
        let codes = self.values.chunks(self.stride).map(checked).collect();
        self.sample.extend(misfit);
        misfit.is_none().then_some(Coded { codes, largest })
    }
}
