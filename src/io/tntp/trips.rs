//! A TNTP trip table.
//!
//! ```text
//! Origin 1
//!     2 : 100.0;    3 : 50.0;
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::tag;
use crate::data::network::validity;
use crate::error::Error;
use crate::io::limits::MAX_TITLE;
use crate::io::lookup::NodeIndex;
use crate::io::options::ReadOptions;
use crate::io::text::fields::{Fields, Numbers, shown};
use crate::io::text::lines::{Fault, each_line};
use crate::io::text::source::Source;
use crate::io::trip_table::{TripTable, rounded};

/// The share by which the trips may miss their declared total, which some files round to six digits.
const TOTAL_TOLERANCE: f64 = 1e-5;

/// Whether a file has a tag or an `Origin 1` line near its top, or is named as TNTP.
pub(in crate::io) fn recognizes(source: &Source) -> bool {
    source.binary_format().is_none() && (source.name.contains(".tntp") || has_origins(source))
}

/// Whether a file begins as one of trips does.
pub(in crate::io) fn has_origins(source: &Source) -> bool {
    let is_ours = |line: &[u8]| {
        let mut fields = Fields::new(line);
        let is_origin = fields.next().is_some_and(|word| word.eq_ignore_ascii_case(b"origin"))
            && fields.next().is_some_and(|zone| zone.iter().all(u8::is_ascii_digit))
            && fields.next().is_none();
        is_origin || (tag(line).is_some() && !line.iter().any(|byte| b",;".contains(byte)))
    };
    source.head.split(|byte| b"\r\n".contains(byte)).any(is_ours)
}

pub(in crate::io) fn read(source: &mut Source, index: &NodeIndex, options: &ReadOptions) -> Result<TripTable, Error> {
    let mut table = Table {
        index,
        numbers: Numbers::new(options.parsed_decimal()?),
        zones: None,
        declared_total: None,
        total: 0.0,
        title: 0,
        origin: None,
        origins: FxHashMap::default(),
        destinations: FxHashSet::default(),
        trips: Vec::new(),
    };
    let ending = each_line(source, |line, number| table.line(line, number))?;
    let fault = |cause: String| Err(Error::input(&source.name, ending.line, cause));
    if table.origins.is_empty() {
        return fault("there is no Origin line, so this is not a trip table".into());
    }
    if let Some((declared, line)) = table.declared_total {
        // A total without decimals may have been rounded to a whole number.
        let rounding = if declared.fract() == 0.0 && table.total.fract() != 0.0 { 0.5 } else { 0.0 };
        if (table.total - declared).abs() > (TOTAL_TOLERANCE * declared).max(rounding) {
            let total = rounded(table.total);
            return fault(format!(
                "the trips sum to {total}, but line {line} declares {declared}; the file may be truncated"
            ));
        }
    }
    Ok(TripTable { products: vec![(String::new(), table.trips)], total: table.total, is_by_zone: false })
}

struct Table<'a> {
    index: &'a NodeIndex<'a>,
    numbers: Numbers,
    zones: Option<u64>,
    /// With its line.
    declared_total: Option<(f64, u64)>,
    total: f64,
    title: usize,
    origin: Option<u64>,
    /// The line of each origin so far.
    origins: FxHashMap<u64, u64>,
    /// Those of the current origin.
    destinations: FxHashSet<u64>,
    trips: Vec<(usize, usize, f64)>,
}

impl Table<'_> {
    fn line(&mut self, line: &[u8], number: u64) -> Result<(), Fault> {
        if let Some((tag, value)) = tag(line) {
            let value = Fields::new(value).next().unwrap_or_default();
            match tag.as_str() {
                "numberofzones" => self.zones = Some(self.numbers.whole(value, "number of zones")?),
                "totalodflow" => self.declared_total = Some((self.amount(value, "total flow")?, number)),
                "numberoflinks" => return Err("this is a network, not a trip table".into()),
                _ => {}
            }
            return Ok(());
        }
        let mut fields = Fields::new(line);
        match (fields.next(), self.origin) {
            (None | Some([b'~' | b'#', ..]), _) => {}
            (Some(word), _) if word.eq_ignore_ascii_case(b"origin") => {
                let origin = self.numbers.whole(fields.next().unwrap_or_default(), "origin")?;
                if let Some(extra) = fields.next() {
                    return Err(format!("{} follows the origin; its trips start on the next line", shown(extra)).into());
                }
                if let Some(first) = self.origins.insert(origin, number) {
                    return Err(format!("origin {origin} is repeated from line {first}").into());
                }
                if let Some(zones) = self.zones.filter(|&zones| self.origins.len() as u64 > zones) {
                    return Err(format!("more origins than the {zones} zones declared").into());
                }
                self.origin = Some(origin);
                self.destinations = FxHashSet::default();
            }
            (_, Some(origin)) => {
                let entries = line.split(|&byte| byte == b';').filter(|entry| !entry.trim_ascii().is_empty());
                for entry in entries {
                    self.entry(origin, entry)?;
                }
            }
            (Some([first, ..]), None) if !first.is_ascii_digit() && self.title < MAX_TITLE => self.title += 1,
            (_, None) => return Err("trips must follow an Origin line".into()),
        }
        Ok(())
    }

    fn amount(&mut self, field: &[u8], what: &str) -> Result<f64, String> {
        let amount = validity::amount(self.numbers.parse(field, what)?, what)?;
        if amount < 0.0 { Err(format!("the {what} {amount} is negative")) } else { Ok(amount) }
    }

    fn entry(&mut self, origin: u64, entry: &[u8]) -> Result<(), String> {
        let colon =
            memchr::memchr(b':', entry).ok_or_else(|| format!("{} is not ZONE : TRIPS", shown(entry.trim_ascii())))?;
        let destination = self.numbers.whole(entry[..colon].trim_ascii(), "destination")?;
        let trips = self.amount(entry[colon + 1..].trim_ascii(), "number of trips")?;
        if !self.destinations.insert(destination) {
            return Err(format!("the trips from {origin} to {destination} are repeated"));
        }
        self.total += trips;
        if trips > 0.0 && origin != destination {
            let node = |zone: u64| self.index.by_number(zone).ok_or_else(|| self.index.unknown(&zone.to_string()));
            self.trips.push((node(origin)?, node(destination)?, trips));
        }
        Ok(())
    }
}
