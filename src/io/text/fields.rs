//! The fields of a line in the formats that separate them by white space, and the numbers in them.

use super::number::{self, Evidence, Mark};
use crate::network::names::quote;

/// A whole number of this many digits is exact in an `f64`, and so is the power of ten that scales
/// it. Their quotient is then correctly rounded.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; EXACT_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// Space, tab, and the end-of-file mark that DOS programs leave.
#[inline]
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0c | 0x1a)
}

/// The rest of a line.
#[derive(Clone)]
pub(in crate::io) struct Fields<'a> {
    /// Empty, or starting with a field.
    rest: &'a [u8],
}

impl<'a> Fields<'a> {
    #[inline]
    pub fn new(mut rest: &'a [u8]) -> Self {
        while let [first, after @ ..] = rest
            && is_blank(*first)
        {
            rest = after;
        }
        Self { rest }
    }

    /// Whether nothing but a comment is left.
    #[inline]
    pub fn at_end(&self) -> bool {
        matches!(self.rest, [] | [b'#' | b'%', ..] | [b'c'] | [b'c', b' ' | b'\t', ..])
    }

    /// Takes the next field if it is a short plain number, which nearly all are. Splitting and
    /// converting in one pass is what makes reading fast.
    #[inline]
    fn plain(&mut self, point_allowed: bool) -> Option<f64> {
        let negative = self.rest.first() == Some(&b'-');
        let text = &self.rest[usize::from(negative)..];
        let mut mantissa = 0u64;
        let mut digits_from = |mut at: usize| {
            while let Some(digit @ 0..=9) = text.get(at).map(|byte| byte.wrapping_sub(b'0')) {
                mantissa = mantissa.wrapping_mul(10).wrapping_add(digit.into());
                at += 1;
            }
            at
        };
        let whole = digits_from(0);
        let end = if point_allowed && text.get(whole) == Some(&b'.') { digits_from(whole + 1) } else { whole };
        if whole == 0 || end > EXACT_DIGITS || text.get(end).is_some_and(|&byte| !is_blank(byte)) {
            return None;
        }
        *self = Self::new(&text[end..]);
        let mantissa = mantissa as i64 as f64;
        let value = if end == whole { mantissa } else { mantissa / POWERS_OF_TEN[end - whole - 1] };
        Some(if negative { 0.0 - value } else { value })
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let (field, rest) = self.rest.split_at(self.rest.iter().take_while(|&&byte| !is_blank(byte)).count());
        *self = Self::new(rest);
        Some(field).filter(|field| !field.is_empty())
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
            None => self.parse(fields.next().unwrap_or_default(), what),
        }
    }

    /// One field's value.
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
