//! What a rate card's header says of distance: `cost per km`, `CO2 (g/tkm)`, `max miles`.

use super::super::roles::{LEAST_WORDS, MOST_WORDS, among};
use crate::data::network::names::{self, without_unit};

/// A longer header is a remark.
const LONGEST_HEADER: usize = 256;
const UNITS: [(&str, Unit); 5] = [
    ("km kms kilometre kilometres kilometer kilometers", KILOMETRE),
    ("mile miles mi", Unit { name: "miles", kilometres: 1.609344 }),
    ("m metre metres meter meters", Unit { name: "metres", kilometres: 0.001 }),
    ("nmi nm nautical", Unit { name: "nautical miles", kilometres: 1.852 }),
    ("ft foot feet", Unit { name: "feet", kilometres: 0.0003048 }),
];
pub(super) const KILOMETRE: Unit = Unit { name: "km", kilometres: 1.0 };
const LENGTHS: &str = "distance dist length mileage";
/// What is joined to a length, as in `tkm`.
const LOADS: &str = "t ton tonne kg unit pallet p";
/// After these, a length is part of an area or a volume.
const POWERS: &str = "square sq cubic cu cb loading";
const TIMES: &str = "second sec s minute min hour hr h day week month year";
const VEHICLES: &str = "trip truck vehicle lorry van train shipment journey run vkm";
const BRACKETS: [char; 6] = ['(', ')', '[', ']', '（', '）'];

/// A unit of length.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Unit {
    pub name: &'static str,
    pub kilometres: f64,
}

/// So many of a unit, or of whatever the distance is in.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Length {
    pub count: f64,
    pub unit: Option<Unit>,
}

/// A header that may be that of a cost.
pub(super) struct Charge {
    /// What is charged, and in what.
    pub name: String,
    pub unit: String,
    /// The distance that it is charged for, if any.
    pub per: Option<Length>,
    pub is_per_time: bool,
    pub is_per_vehicle: bool,
}

pub(super) enum Header {
    Charge(Charge),
    /// The least (0) or the greatest (1) length of a lane.
    Range {
        side: usize,
        length: Length,
    },
    /// It speaks of a length in another way.
    Length,
}

impl Header {
    pub fn is_per_distance(&self) -> bool {
        matches!(self, Self::Charge(charge) if charge.per.is_some())
    }

    pub fn of(header: &str) -> Result<Self, String> {
        let (before, after) = at_per(header).unwrap_or((header, ""));
        let words = names::words(header);
        // "maxkm" is one word.
        let starts =
            |word: &str, list| word.get(..3).is_some_and(|start| among(list, start)) && word_length(word).is_some();
        let has = |list| words.iter().any(|word| among(list, word) || starts(word, list));
        if after.is_empty() {
            let is_reach =
                matches!(&names::words(without_unit(header))[..], [.., last] if among("range radius reach", last));
            let is_length = length_in(&names::words(without_unit(header)))?.is_some();
            let length = length_in(&words)?.unwrap_or(Length { count: 1.0, unit: None });
            match (has(LEAST_WORDS) || has("from"), has(MOST_WORDS) || has("to") || is_reach) {
                (true, _) if is_length || is_reach => return Ok(Self::Range { side: 0, length }),
                (_, true) if is_length || is_reach => return Ok(Self::Range { side: 1, length }),
                _ if is_length => return Ok(Self::Length),
                _ => {}
            }
        }
        let (outside, inside) = after.split_at(after.find(['(', '[', '（']).unwrap_or(after.len()));
        let (mut unit, below) = at_per(inside).unwrap_or((inside, ""));
        let mut below = [names::words(outside), names::words(below)].concat();
        // In "per distance (km)" the brackets hold no money.
        if length_in(&below)?.is_some_and(|own| own.unit.is_none()) && unit_in(unit).is_some() {
            below.extend(names::words(std::mem::take(&mut unit)));
        }
        let name = if before.starts_with(BRACKETS) { "" } else { without_unit(before) };
        let (name, own_unit) = (bare(name), bare(&before[name.len()..]));
        let (name, unit) = match (names::key(name).is_empty(), own_unit.is_empty()) {
            // "Per km cost", or a currency's sign alone.
            (true, _) if !after.is_empty() => {
                let rest =
                    below.iter().rposition(|word| word_length(word).is_some()).map_or(&[][..], |at| &below[at + 1..]);
                let unit = [name, own_unit, bare(unit)].into_iter().find(|unit| !unit.is_empty()).unwrap_or_default();
                (if rest.is_empty() { "cost".into() } else { rest.join(" ") }, unit)
            }
            (_, true) => (name.into(), bare(unit)),
            (_, false) => (name.into(), own_unit),
        };
        let is_per = |list: &str| below.iter().any(|word| among(list, word) || among(list, word.trim_end_matches('s')));
        let (per, is_per_time, is_per_vehicle) = (length_in(&below)?, is_per(TIMES), is_per(VEHICLES));
        let counts =
            below.iter().filter(|word| word.starts_with(|first: char| first.is_ascii_digit()) && *word != "000");
        if counts.filter(|word| *word != "1").count() > usize::from(per.is_some_and(|per| per.count != 1.0)) {
            return Err("a cost is for one unit of flow; divide the numbers, and say so in the header".into());
        }
        Ok(Self::Charge(Charge { name, unit: unit.into(), per, is_per_time, is_per_vehicle }))
    }
}

/// The unit of length that a text names, if it names just one.
pub(super) fn unit_in(text: &str) -> Option<Unit> {
    length_in(&names::words(text)).ok()??.unit
}

fn bare(text: &str) -> &str {
    text.trim_matches(|letter: char| letter.is_whitespace() || BRACKETS.contains(&letter) || "_-.,:".contains(letter))
}

/// The text before the first `per` or `/`, and the text after it.
fn at_per(text: &str) -> Option<(&str, &str)> {
    let cut = |(at, letter): (usize, char)| {
        let (before, rest) = text.split_at(at);
        if letter == '/' {
            return Some((before, &rest[1..]));
        }
        let after = rest.get(..3).filter(|start| start.eq_ignore_ascii_case("per")).map(|_| &rest[3..])?;
        let is_word = [names::words(before), vec!["per".into()], names::words(after)].concat() == names::words(text);
        (is_word || (after.starts_with(char::is_alphabetic) && word_length(&names::key(after)).is_some()))
            .then_some((before, after))
    };
    text.char_indices().filter(|_| text.len() <= LONGEST_HEADER).find_map(cut).filter(|cut| !cut.1.trim().is_empty())
}

/// The unit that a word is, or `Some(None)` if it means any distance.
fn word_length(word: &str) -> Option<Option<Unit>> {
    let word = word.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let unit = |word: &str| UNITS.iter().find(|unit| among(unit.0, word)).map(|unit| unit.1);
    let prefixes = LOADS.split(' ').chain(["v", "min", "max"]);
    let mut joined = prefixes.filter_map(|prefix| word.strip_prefix(prefix)).filter(|rest| rest.len() > 1);
    let is_any = among(LENGTHS, word) || joined.clone().any(|rest| among(LENGTHS, rest));
    if is_any { Some(None) } else { unit(word).or_else(|| joined.find_map(unit)).map(Some) }
}

/// The one length that these words speak of.
fn length_in(words: &[String]) -> Result<Option<Length>, String> {
    let mut found: Option<Length> = None;
    for (at, word) in words.iter().enumerate() {
        let previous = at.checked_sub(1).map_or("", |previous| &words[previous]);
        let Some(unit) = word_length(word).filter(|_| !among(POWERS, previous) && previous != "nautical") else {
            continue;
        };
        // "1,000 km" is three words, and "100km" is one.
        let own = &word[..word.len() - word.trim_start_matches(|letter: char| letter.is_ascii_digit()).len()];
        let numbers =
            words[..at].iter().rev().take_while(|word| word.bytes().all(|byte| byte.is_ascii_digit())).count();
        let groups: Vec<&str> =
            words[at - numbers..at].iter().map(String::as_str).chain([own]).filter(|own| !own.is_empty()).collect();
        let count = if groups.is_empty() { Ok(1.0) } else { groups.concat().parse::<f64>() };
        let count =
            count.ok().filter(|count| (1.0..=1e9).contains(count) && groups.iter().skip(1).all(|own| *own == "000"));
        let own = Length { count: count.ok_or("the distance in it is no whole number of units")?, unit };
        found = match found {
            Some(known) if known != own && known.unit.and(own.unit).is_some() => {
                return Err("it names two distances; keep one".into());
            }
            Some(known) => Some(Length { count: known.count.max(own.count), unit: known.unit.or(own.unit) }),
            None => Some(own),
        };
    }
    Ok(found)
}
