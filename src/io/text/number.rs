//! Numbers as people write them. Every result is the correctly rounded value of its digits.

use std::borrow::Cow;

use crate::data::network::names::quote;

/// Symbols that a spreadsheet's currency format puts beside a number.
const CURRENCIES: [char; 5] = ['€', '$', '£', '¥', '₹'];
/// Signs and digits of a dressed number. Seventeen digits tell any two values apart.
const LONGEST: usize = 64;

/// The decimal mark. The other of the two may separate thousands, as may spaces and apostrophes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::io) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    pub fn symbol(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }
}

/// What one text says about the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::io) enum Evidence {
    NotANumber,
    /// It is the same number under both, like `12`.
    Neutral,
    /// It is a number under this mark only, like `12,5`.
    Only(Mark),
    /// It is a different number under each, like `1,250`.
    Ambiguous,
}

/// A text with the full-width forms of East Asian keyboards as their plain twins.
pub(in crate::io) fn narrow(text: &str) -> Cow<'_, str> {
    let plain = |letter: char| match letter {
        '！'..='～' => char::from((u32::from(letter) - 0xfee0) as u8),
        '￥' => '¥',
        '￡' => '£',
        '\u{3000}' => ' ',
        other => other,
    };
    if text.is_ascii() { text.into() } else { text.chars().map(plain).collect::<String>().into() }
}

/// Whether a text is the dash that accounting formats show for zero, with or without a currency.
pub(in crate::io) fn is_dash(text: &str) -> bool {
    matches!(bare(&narrow(text)), "-" | "--" | "–" | "—" | "−")
}

pub(in crate::io) fn is_percent(text: &str) -> bool {
    text.contains(['%', '％'])
}

fn bare(text: &str) -> &str {
    text.trim_matches(|letter| letter == ' ' || CURRENCIES.contains(&letter))
}

pub(in crate::io) fn evidence(text: &str) -> Evidence {
    let text = &*narrow(text);
    if !text.bytes().any(|byte| byte == b'.' || byte == b',') {
        return parse(text, Mark::Point).map_or(Evidence::NotANumber, |_| Evidence::Neutral);
    }
    match (parse(text, Mark::Point), parse(text, Mark::Comma)) {
        (None, None) => Evidence::NotANumber,
        (Some(_), None) => Evidence::Only(Mark::Point),
        (None, Some(_)) => Evidence::Only(Mark::Comma),
        (Some(_), Some(_)) => Evidence::Ambiguous,
    }
}

/// The message for an [ambiguous](Evidence::Ambiguous) text.
pub(in crate::io) fn ambiguity(text: &str) -> String {
    let [point, comma] = [Mark::Point, Mark::Comma].map(|mark| parse(text, mark).unwrap_or(f64::NAN));
    format!("{} is ambiguous: --decimal point reads it as {point}, and --decimal comma as {comma}", quote(text))
}

/// The message for a text that [`parse`] refused.
pub(in crate::io) fn refusal(text: &str, mark: Mark) -> String {
    match parse(text, mark.other()) {
        Some(_) => format!("{} is not a number with a decimal {} (see --decimal)", quote(text), mark.name()),
        None => format!("{} is not a number", quote(text)),
    }
}

/// The currency symbol in a text, if it has one.
pub(in crate::io) fn currency(text: &str) -> Option<char> {
    narrow(text).chars().find(|letter| CURRENCIES.contains(letter))
}

/// Whether a text starts as a number does, though it may go on otherwise, like `12 km`.
pub(in crate::io) fn starts_as_number(text: &str) -> bool {
    let dressing = |letter: char| "+-−–(., ".contains(letter) || CURRENCIES.contains(&letter);
    narrow(text).trim_start_matches(dressing).starts_with(char::is_numeric)
}

/// A cell's value under either decimal mark, where only its sign or its rough size matters.
pub(in crate::io) fn roughly(text: &str) -> Option<f64> {
    parse(text, Mark::Point).or_else(|| parse(text, Mark::Comma))
}

/// Whether a text is a date such as `2031-05-17`, perhaps with a time.
pub(in crate::io) fn is_date(text: &str) -> bool {
    let fits = |(byte, wanted): (u8, &u8)| if *wanted == b'-' { byte == b'-' } else { byte.is_ascii_digit() };
    text.len() >= 10 && text.bytes().zip(b"0000-00-00").all(fits)
}

/// A text's value, which may be infinite or NaN if the text says so.
pub(in crate::io) fn parse(text: &str, mark: Mark) -> Option<f64> {
    if (mark == Mark::Point || !text.contains('.'))
        && let Ok(value) = fast_float2::parse(text)
    {
        return Some(value);
    }
    let text = narrow(text);
    let text = bare(&text);
    let negated = (text.strip_prefix(['-', '−', '–']))
        .or_else(|| text.strip_suffix('-'))
        .or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
    match negated {
        Some(rest) => magnitude(bare(rest), mark).map(|value| -value),
        None => magnitude(bare(text.strip_prefix('+').unwrap_or(text)), mark),
    }
}

fn magnitude(text: &str, mark: Mark) -> Option<f64> {
    if text == "∞" {
        return Some(f64::INFINITY);
    }
    let (text, is_percent) = text.strip_suffix('%').map_or((text, false), |digits| (digits.trim_end(), true));
    let (whole, fraction) = text.split_once(mark.symbol()).unwrap_or((text, ""));
    let mut digits = [0; LONGEST];
    let mut length = 0;
    let mut push = |part: &str| {
        digits.get_mut(length..length + part.len())?.copy_from_slice(part.as_bytes());
        length += part.len();
        Some(())
    };
    match whole.chars().find(|letter| " \u{a0}\u{202f}'’.,".contains(*letter)) {
        None => push(whole)?,
        Some(separator) => {
            // South Asia groups by twos above the last three digits.
            let last = whole.matches(separator).count();
            let is_lakh = separator == ',' && last > 1 && whole.split(',').nth(1).is_some_and(|group| group.len() == 2);
            for (index, group) in whole.split(separator).enumerate() {
                let full = if is_lakh && index < last { 2 } else { 3 };
                let sized =
                    if index == 0 { matches!(group.as_bytes(), [b'1'..=b'9', ..]) } else { group.len() == full };
                (sized && group.len() <= full && group.bytes().all(|byte| byte.is_ascii_digit())).then_some(())?;
                push(group)?;
            }
        }
    }
    if !fraction.is_empty() {
        push(".")?;
        push(fraction)?;
    }
    if is_percent {
        push("e-2")?;
    }
    matches!(digits[0], b'0'..=b'9' | b'.').then_some(())?;
    fast_float2::parse(&digits[..length]).ok()
}
