//! A column of numbers in few bytes, which give back every bit.
//!
//! Integers are their least, and each one's offset from it in 0, 1, 2 or 4 bytes. Reals are such offsets `n` where all are
//! `(least + n) / 10ᵈ`, as numbers from text mostly are. Other reals are `f32` where that is exact, and else `f64`.

/// What a column of reals starts with.
const CONSTANT: u32 = 0;
const DECIMAL: u32 = 1;
const SINGLE: u32 = 2;
const DOUBLE: u32 = 3;

/// The most decimal places that are tried. With more, offsets seldom fit in four bytes.
const MAX_PLACES: i32 = 9;
/// Whole numbers up to this size, and the sum of two, are exact as `f64`.
const MAX_DIGITS: f64 = (1u64 << 52) as f64;

pub(super) fn take_word(bytes: &mut &[u8]) -> u32 {
    u32::from_le_bytes(take(bytes, 1)[0])
}

fn take_real(bytes: &mut &[u8]) -> f64 {
    f64::from_le_bytes(take(bytes, 1)[0])
}

fn take<'a, const N: usize>(bytes: &mut &'a [u8], count: usize) -> &'a [[u8; N]] {
    bytes.split_off(..N * count).expect("the column was written whole").as_chunks().0
}

pub(super) fn pack_integers(values: &[u32], bytes: &mut Vec<u8>) {
    let least = values.iter().copied().min().unwrap_or(0);
    let offsets = values.iter().map(|value| value - least);
    let width: u32 = match offsets.clone().max().unwrap_or(0) {
        0 => 0,
        1..0x100 => 1,
        0x100..0x1_0000 => 2,
        _ => 4,
    };
    bytes.extend([least, width].map(u32::to_le_bytes).as_flattened());
    match width {
        0 => {}
        1 => bytes.extend(offsets.map(|offset| offset as u8)),
        2 => bytes.extend(offsets.flat_map(|offset| (offset as u16).to_le_bytes())),
        _ => bytes.extend(offsets.flat_map(u32::to_le_bytes)),
    }
}

/// Evaluates `$body` with an iterator over the next column's integers, in a loop of its own for each width.
macro_rules! with_integers {
    ($bytes:expr, $count:expr, |$integers:ident| $body:expr) => {{
        let least = take_word($bytes);
        match take_word($bytes) {
            0 => {
                let $integers = std::iter::repeat_n(least, $count);
                $body
            }
            1 => {
                let $integers = take($bytes, $count).iter().map(|&[own]| least + u32::from(own));
                $body
            }
            2 => {
                let $integers = take($bytes, $count).iter().map(|&own| least + u32::from(u16::from_le_bytes(own)));
                $body
            }
            _ => {
                let $integers = take($bytes, $count).iter().map(|&own| least + u32::from_le_bytes(own));
                $body
            }
        }
    }};
}

/// Adds the next column's `count` integers to `values`.
pub(super) fn unpack_integers(bytes: &mut &[u8], count: usize, values: &mut Vec<u32>) {
    with_integers!(bytes, count, |integers| values.extend(integers));
}

/// The numbers `(least + offset) / scale`.
#[derive(Clone, Copy)]
struct Decimals {
    least: f64,
    scale: f64,
    /// The offset that stands for infinity, or `u32::MAX` if none does.
    infinite: u32,
}

impl Decimals {
    /// Those with this scale, and each value's offset, if they are exactly the values.
    fn fit(values: &[f64], scale: f64) -> Option<(Self, Vec<u32>)> {
        let digits = |value: f64| (value * scale + 0.5f64.copysign(value)) as i64;
        let (mut least, mut most, mut has_infinity) = (i64::MAX, i64::MIN, false);
        for &value in values {
            if value == f64::INFINITY {
                has_infinity = true;
                continue;
            }
            let own = digits(value);
            if (own as f64).abs() > MAX_DIGITS || (own as f64 / scale).to_bits() != value.to_bits() {
                return None;
            }
            (least, most) = (least.min(own), most.max(own));
        }
        let beyond = u32::try_from(most.checked_sub(least)? + 1).ok()?;
        let offset = |&value: &f64| if value == f64::INFINITY { beyond } else { (digits(value) - least) as u32 };
        let infinite = if has_infinity { beyond } else { u32::MAX };
        (beyond < u32::MAX)
            .then(|| (Self { least: least as f64, scale, infinite }, values.iter().map(offset).collect()))
    }
}

pub(super) fn pack_reals(values: &[f64], bytes: &mut Vec<u8>) {
    let first = values.first().copied().unwrap_or(0.0);
    if values.iter().all(|value| value.to_bits() == first.to_bits()) {
        bytes.extend(CONSTANT.to_le_bytes());
        bytes.extend(first.to_le_bytes());
    } else if let Some((decimals, offsets)) =
        (0..=MAX_PLACES).find_map(|places| Decimals::fit(values, 10f64.powi(places)))
    {
        bytes.extend([DECIMAL, decimals.infinite].map(u32::to_le_bytes).as_flattened());
        bytes.extend([decimals.least, decimals.scale].map(f64::to_le_bytes).as_flattened());
        pack_integers(&offsets, bytes);
    } else if values.iter().all(|&value| f64::from(value as f32) == value) {
        bytes.extend(SINGLE.to_le_bytes());
        bytes.extend(values.iter().flat_map(|&value| (value as f32).to_le_bytes()));
    } else {
        bytes.extend(DOUBLE.to_le_bytes());
        bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    }
}

/// Puts the next column's reals in one column of a table, whose rows have `width` entries.
pub(super) fn unpack_reals(bytes: &mut &[u8], table: &mut [f64], width: usize, column: usize) {
    #[inline(always)]
    fn put(table: &mut [f64], width: usize, column: usize, values: impl Iterator<Item = f64>) {
        match width {
            1 => table.iter_mut().zip(values).for_each(|(own, value)| *own = value),
            2 => table.as_chunks_mut::<2>().0.iter_mut().zip(values).for_each(|(row, value)| row[column & 1] = value),
            _ => table.chunks_exact_mut(width).zip(values).for_each(|(row, value)| row[column] = value),
        }
    }
    let count = table.len() / width;
    match take_word(bytes) {
        CONSTANT => {
            let value = take_real(bytes);
            put(table, width, column, (0..count).map(|_| value));
        }
        DECIMAL => {
            let (infinite, least, scale) = (take_word(bytes), take_real(bytes), take_real(bytes));
            let whole = |offset: u32| least + f64::from(offset);
            let any = |offset: u32| if offset == infinite { f64::INFINITY } else { whole(offset) / scale };
            if scale == 1.0 && infinite == u32::MAX {
                with_integers!(bytes, count, |offsets| put(table, width, column, offsets.map(whole)));
            } else {
                with_integers!(bytes, count, |offsets| put(table, width, column, offsets.map(any)));
            }
        }
        SINGLE => put(table, width, column, take(bytes, count).iter().map(|&own| f32::from_le_bytes(own).into())),
        _ => put(table, width, column, take(bytes, count).iter().map(|&own| f64::from_le_bytes(own))),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The whole bytes that each of many values takes, once they have come back the same.
    #[track_caller]
    fn bytes_each(values: &[f64]) -> usize {
        let (values, mut bytes) = (values.repeat(100), Vec::new());
        pack_reals(&values, &mut bytes);
        for width in [1, 3] {
            let (mut table, mut rest) = (vec![7.0; width * values.len()], &bytes[..]);
            unpack_reals(&mut rest, &mut table, width, width - 1);
            assert!(table.chunks(width).zip(&values).all(|(row, own)| row[width - 1].to_bits() == own.to_bits()));
            assert!(rest.is_empty() && table.chunks(width).all(|row| row[..width - 1].iter().all(|&own| own == 7.0)));
        }
        bytes.len() / values.len()
    }

    #[test]
    fn each_kind_of_column_takes_its_least_width() {
        const INF: f64 = f64::INFINITY;
        let columns: [(&[f64], usize); 14] = [
            (&[INF], 0),
            (&[0.1 + 0.2], 0),
            (&[-5.0, 250.0], 1),
            (&[-5.0, 251.0], 2),
            (&[-5.0, 249.0, INF], 1),
            (&[-5.0, 250.0, INF], 2),
            (&[1e15, 1e15 + 3.0], 1),
            (&[0.07, 1.1, 2.5], 1),
            (&[1.001, 99.999], 4),
            (&[0.0, 4294967294.0, INF], 8),
            (&[0.0, 4294967295.0], 8),
            (&[-0.0, 1.0], 4),
            (&[f64::from(0.1f32), INF], 4),
            (&[1e50, -1e50, 1.0 / 3.0], 8),
        ];
        columns.into_iter().for_each(|(values, width)| assert_eq!(bytes_each(values), width, "{values:?}"));
    }

    proptest! {
        #[test]
        fn every_bit_comes_back(
            digits in prop::collection::vec(any::<i64>(), 1..6),
            (shift, places) in (0..64, 0..12),
            integers in prop::collection::vec(any::<u32>(), 1..6),
        ) {
            bytes_each(&digits.iter().map(|own| (own >> shift) as f64 / 10f64.powi(places)).collect::<Vec<_>>());
            let integers: Vec<u32> = integers.iter().map(|own| u32::MAX - (own >> (shift / 2))).collect();
            let (mut bytes, mut back) = (Vec::new(), Vec::new());
            pack_integers(&integers, &mut bytes);
            unpack_integers(&mut &bytes[..], integers.len(), &mut back);
            prop_assert_eq!(back, integers);
        }
    }
}
