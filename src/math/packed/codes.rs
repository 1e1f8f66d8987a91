//! The forms that a list of numbers can take, and the choice of the smallest.

use std::sync::Arc;

/// A form is tried on about so many numbers before it is tried on all.
const SAMPLE: usize = 64;

/// With more decimal places than this, 31 bits hold no number above 2.
const MAX_PLACES: u32 = 9;

#[derive(Clone)]
pub(super) enum Codes {
    /// One number, so many times.
    Same(f64, usize),
    Bytes(Arc<[u8]>),
    Shorts(Arc<[i16]>),
    /// Each is to be divided by this power of ten. Division rounds correctly, as reading a decimal does.
    Decimals(Arc<[i32]>, f64),
    Doubles(Arc<Vec<f64>>),
}

impl Default for Codes {
    fn default() -> Self {
        Self::Same(0.0, 0)
    }
}

/// A whole number, of which the largest stands for infinity.
pub(super) trait Code: Copy {
    /// Rounds towards 0, and to the nearest end of the range.
    fn of(value: f64) -> Self;
    fn value(self) -> f64;
}

macro_rules! code {
    ($($kind:ty),*) => {$(
        impl Code for $kind {
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn value(self) -> f64 {
                if self == Self::MAX { f64::INFINITY } else { self.into() }
            }
        }
    )*};
}
code!(u8, i16, i32);

impl Codes {
    /// The smallest form of every `stride`th number, unless they need all their bits.
    pub fn narrow(values: &[f64], stride: usize) -> Option<Self> {
        let (len, first) = (values.len().div_ceil(stride), values.first().copied().unwrap_or(0.0));
        if values.iter().step_by(stride).all(|&value| value == first) {
            return Some(Self::Same(first, len));
        }
        let sample = values.iter().step_by(stride * (len / SAMPLE + 1)).copied().collect();
        let mut trial = Trial { values, stride, sample };
        let bytes = trial.encode(u8::of, u8::value).map(Self::Bytes);
        let shorts = bytes.or_else(|| trial.encode(i16::of, i16::value).map(Self::Shorts));
        let whole = shorts.or_else(|| trial.encode(i32::of, i32::value).map(|codes| Self::Decimals(codes, 1.0)));
        whole.or_else(|| {
            (1..=MAX_PLACES).map(|places| f64::from(10_i32.pow(places))).find_map(|divisor| {
                let nearest = |value: f64| i32::of(value * divisor + 0.5_f64.copysign(value));
                trial.encode(nearest, |code| code.value() / divisor).map(|codes| Self::Decimals(codes, divisor))
            })
        })
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Same(_, len) => *len,
            Self::Bytes(codes) => codes.len(),
            Self::Shorts(codes) => codes.len(),
            Self::Decimals(codes, _) => codes.len(),
            Self::Doubles(values) => values.len(),
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Same(..) => 0,
            Self::Bytes(codes) => size_of_val::<[_]>(codes),
            Self::Shorts(codes) => size_of_val::<[_]>(codes),
            Self::Decimals(codes, _) => size_of_val::<[_]>(codes),
            Self::Doubles(values) => size_of_val::<[_]>(values),
        }
    }

    pub fn is_shared(&self) -> bool {
        1 < match self {
            Self::Same(..) => 1,
            Self::Bytes(codes) => Arc::strong_count(codes),
            Self::Shorts(codes) => Arc::strong_count(codes),
            Self::Decimals(codes, _) => Arc::strong_count(codes),
            Self::Doubles(values) => Arc::strong_count(values),
        }
    }
}

struct Trial<'a> {
    values: &'a [f64],
    stride: usize,
    /// It gains a number from each pass that fails, so that the forms that would fail on it too take no pass.
    sample: Vec<f64>,
}

impl Trial<'_> {
    /// The codes, if each gives its number back.
    fn encode<C: Code>(&mut self, code: impl Fn(f64) -> C, value: impl Fn(C) -> f64) -> Option<Arc<[C]>> {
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
        misfit.is_none().then_some(codes)
    }
}
