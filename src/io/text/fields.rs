//! The fields of a line in the formats that separate them by white space, and the numbers in them.

use super::number::{self, Evidence, Mark};
use crate::data::network::names::quote;

/// The scales of up to seven decimals. With up to seven digits before them, a number's digits and
/// its scale are both exact in an `f64`, so their quotient is correctly rounded.
const POWERS_OF_TEN: [f64; 8] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];
/// Times a byte, that byte eight times over.
const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// Space, tab, form feed, and the end-of-file mark that DOS programs leave.
#[inline]
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0c | 0x1a)
}

/// A line, read from left to right.
#[derive(Clone)]
pub(in crate::io) struct Fields<'a> {
    line: &'a [u8],
    /// The start of the next field, or the line's end.
    at: usize,
}

impl<'a> Fields<'a> {
    #[inline]
    pub fn new(line: &'a [u8]) -> Self {
        let mut fields = Self { line, at: 0 };
        fields.advance_to(0);
        fields
    }

    #[inline(always)]
    fn advance_to(&mut self, mut at: usize) {
        while self.line.get(at).is_some_and(|&byte| byte <= b' ' && is_blank(byte)) {
            at += 1;
        }
        self.at = at;
    }

    /// Whether nothing but a comment is left.
    #[inline(always)]
    pub fn at_end(&self) -> bool {
        match self.line.get(self.at) {
            Some(b'0'..=b'9') => false,
            None | Some(b'#' | b'%') => true,
            Some(&first) => first == b'c' && self.line.get(self.at + 1).is_none_or(|&second| is_blank(second)),
        }
    }

    /// The value and length of a run of one to seven digits at `at`. All eight bytes are handled at
    /// once, since a loop over digits mispredicts its end in most fields.
    #[inline(always)]
    fn digits(&self, at: usize) -> Option<(f64, usize)> {
        let rest = self.line.get(at..)?;
        let word = match rest.first_chunk() {
            Some(bytes) => u64::from_le_bytes(*bytes),
            // Near the line's end, take its last eight bytes and shift in zeros.
            None => u64::from_le_bytes(*self.line.last_chunk()?).checked_shr(64 - 8 * rest.len() as u32)?,
        };
        let values = word ^ (u64::from(b'0') * EACH_BYTE);
        // Adding 0x76 sets the top bit of any byte above 9.
        let others = (values.wrapping_add(0x76 * EACH_BYTE) | values) & (0x80 * EACH_BYTE);
        let length = others.trailing_zeros() as usize / 8;
        if !(1..8).contains(&length) {
            return None;
        }
        // Pad with leading zeros, then join neighbours into pairs, fours and the whole.
        let ones = values << (64 - 8 * length);
        let pairs = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        Some((f64::from((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32), length))
    }

    /// Takes the next field if it is a short plain number or `inf`, which nearly all are.
    #[inline(always)]
    fn plain(&mut self, point_allowed: bool) -> Option<f64> {
        let (mut value, mut end) = match self.digits(self.at) {
            Some((value, length)) => (value, self.at + length),
            None if self.line[self.at..].starts_with(b"inf ") => (f64::INFINITY, self.at + 3),
            None => return None,
        };
        if self.line.get(end) == Some(&b'.') && point_allowed {
            let (fraction, length) = self.digits(end + 1)?;
            value = (value * POWERS_OF_TEN[length] + fraction) / POWERS_OF_TEN[length];
            end += 1 + length;
        }
        match self.line.get(end) {
            None => self.at = end,
            Some(b' ' | b'\t') => self.advance_to(end + 1),
            Some(_) => return None,
        }
        Some(value)
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = &'a [u8];

    #[inline(always)]
    fn next(&mut self) -> Option<&'a [u8]> {
        let rest = &self.line[self.at..];
        let length = rest.iter().take_while(|&&byte| byte > b' ' || !is_blank(byte)).count();
        self.advance_to(self.at + length);
        Some(&rest[..length]).filter(|field| !field.is_empty())
    }
}

/// A field in quotes, for a message.
pub(in crate::io) fn shown(field: &[u8]) -> String {
    quote(&String::from_utf8_lossy(field))
}

/// Reads the numbers of one streamed file. Its first decimal mark holds for the rest.
pub(in crate::io) struct Numbers {
    mark: Option<Mark>,
}

impl Numbers {
    pub fn new(mark: Option<Mark>) -> Self {
        Self { mark }
    }

    /// The next field's value. `what` names it in a message.
    #[inline(always)]
    pub fn next(&mut self, fields: &mut Fields, what: &str) -> Result<f64, String> {
        match fields.plain(self.mark == Some(Mark::Point)) {
            Some(value) => Ok(value),
            None => {
                std::hint::cold_path();
                self.parse(fields.next().unwrap_or_default(), what)
            }
        }
    }

    /// One field's value.
    #[inline(never)]
    pub fn parse(&mut self, field: &[u8], what: &str) -> Result<f64, String> {
        if field.is_empty() {
            return Err(format!("the {what} is missing"));
        }
        if self.mark != Some(Mark::Comma)
            && let Ok(value) = fast_float2::parse(field)
        {
            if self.mark.is_none() && field.contains(&b'.') {
                self.mark = Some(Mark::Point);
            }
            return Ok(value);
        }
        let text = String::from_utf8_lossy(field);
        if self.mark.is_none() {
            match number::evidence(&text) {
                Evidence::Only(mark) => self.mark = Some(mark),
                Evidence::Ambiguous => return Err(format!("the {what} {}", number::ambiguity(&text))),
                Evidence::Neutral | Evidence::NotANumber => {}
            }
        }
        let mark = self.mark.unwrap_or(Mark::Point);
        number::parse(&text, mark).ok_or_else(|| format!("the {what} {}", number::refusal(&text, mark)))
    }

    /// One field as a count or a node's number.
    pub fn whole(&mut self, field: &[u8], what: &str) -> Result<u64, String> {
        if let Ok(Ok(exact)) = str::from_utf8(field).map(str::parse) {
            return Ok(exact);
        }
        match self.parse(field, what)? {
            value if value >= 0.0 && value.fract() == 0.0 => Ok(value as u64),
            _ => Err(format!("the {what} {} is not a whole number from 0 up", shown(field))),
        }
    }
}
