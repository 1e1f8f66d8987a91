//! A TNTP trip table, turned into the supplies of one commodity as it streams by.
//!
//! ```text
//! Origin 1
//!     2 : 100.0;    3 : 50.0;
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::tag;
use crate::error::Error;
use crate::io::limits::MAX_TITLE;
use crate::io::lookup::{NodeIndex, clean};
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::fields::{Fields, Numbers, shown};
use crate::io::text::lines::{Fault, each_line};
use crate::io::text::source::Source;
use crate::network::{Network, validity};

/// The share by which the trips may miss their declared total, which some files round to six digits.
const TOTAL_TOLERANCE: f64 = 1e-5;
/// A zone's balance is round-off below this share of its trips, and must not make it a source or sink.
const BALANCE_NOISE: f64 = 1e-12;

/// The supply of each zone that has one, by `--origin` or `--rebalance`.
pub(in crate::io) fn read(
    source: &mut Source,
    network: &Network,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Vec<(usize, f64)>, Error> {
    let index = NodeIndex::new(network);
    let find = |name: &String| index.get(&clean(name)).ok_or_else(|| Error::setting("origin", index.unknown(name)));
    let mut table = Table {
        only_origin: options.origin.as_ref().map(find).transpose()?,
        index: &index,
        numbers: Numbers::new(options.parsed_decimal()?),
        zones: None,
        declared_total: None,
        total: 0.0,
        title: 0,
        origin: None,
        origins: FxHashMap::default(),
        destinations: FxHashSet::default(),
        departures: vec![0.0; network.node_count()],
        arrivals: vec![0.0; network.node_count()],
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
    let sign = if table.only_origin.is_some() { 1.0 } else { -1.0 };
    let balance = |(node, (&out, &back)): (usize, (&f64, &f64))| {
        ((out - back).abs() > BALANCE_NOISE * (out + back)).then_some((node, sign * (out - back)))
    };
    let supplies: Vec<_> = table.departures.iter().zip(&table.arrivals).enumerate().filter_map(balance).collect();
    let shipped = rounded(supplies.iter().fold(0.0, |sum, &(_, supply)| sum + supply.max(0.0)));
    validity::amount(shipped, "sum of the trips").map_err(|cause| Error::input(&source.name, None, cause))?;
    let total = rounded(table.total);
    notes.push(match &options.origin {
        Some(zone) if supplies.is_empty() => {
            return Err(Error::setting("origin", format!("{} has no trips from {zone} to another zone", source.name)));
        }
        Some(zone) => {
            format!("The model is single-commodity: of {total} trips, it routes the {shipped} that leave zone {zone}.")
        }
        None => format!(
            "The model is single-commodity: it routes none of the {total} trips, but the {shipped} empty vehicles left \
             when each zone's departures are netted against its arrivals."
        ),
    });
    Ok(supplies)
}

/// A sum without its round-off, for a message.
fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

struct Table<'a> {
    index: &'a NodeIndex<'a>,
    only_origin: Option<usize>,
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
    departures: Vec<f64>,
    arrivals: Vec<f64>,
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
            let (from, to) = (node(origin)?, node(destination)?);
            if self.only_origin.is_none_or(|only| only == from) {
                self.departures[from] += trips;
                self.arrivals[to] += trips;
            }
        }
        Ok(())
    }
}
