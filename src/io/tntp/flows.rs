//! A TNTP flow file: `FROM TO VOLUME COST`, perhaps with metadata, a `:` before the volume and a `;` at the end.

use std::fmt::Write;

use super::{tag, without_terminator};
use crate::data::network::validity;
use crate::error::Error;
use crate::io::limits::{self, MAX_TABLE};
use crate::io::options::ReadOptions;
use crate::io::text::fields::{Fields, Numbers};
use crate::io::text::lines::each_line;
use crate::io::text::source::Source;
use crate::io::write::Decimal;

pub(in crate::io) fn recognizes(source: &Source) -> bool {
    let head = String::from_utf8_lossy(&source.head[..source.head.len().min(256)]).to_lowercase();
    let words: Vec<&str> = head.split_whitespace().take(5).collect();
    let is_ours = head.starts_with("from,");
    // A common header names a capacity that its rows lack.
    let is_known = matches!(words[..], ["<number", "of", ..] | ["from", "to", "volume", "capacity", "cost"]);
    source.binary_format().is_none() && !is_ours && (source.extension() == "tntp" || is_known)
}

/// The file as CSV with each link on the line that it had, so that faults name the right one.
pub(in crate::io) fn as_table(source: &mut Source, options: &ReadOptions) -> Result<String, Error> {
    let mut numbers = Numbers::new(options.parsed_decimal()?);
    let (mut table, mut written, mut has_links) = (String::from("from,to,flow"), 1, false);
    each_line(source, |line, number| {
        let mut fields = Fields::new(without_terminator(line)).filter(|&field| field != b":");
        let from = match fields.next() {
            Some(from @ [b'0'..=b'9', ..]) => from,
            None | Some([b'~' | b'#', ..]) => return Ok(()),
            Some(_) if has_links || tag(line).is_some_and(|(tag, _)| tag == "totalodflow") => {
                return Err("this is not a link's flow: FROM TO VOLUME".into());
            }
            Some(_) => return Ok(()),
        };
        let (from, to) = (numbers.whole(from, "node")?, numbers.whole(fields.next().unwrap_or_default(), "node")?);
        let volume = validity::amount(numbers.parse(fields.next().unwrap_or_default(), "volume")?, "volume")?;
        if fields.count() > 3 {
            return Err("this has too many fields for a link's flow: FROM TO VOLUME COST".into());
        }
        let breaks = number.saturating_sub(written).max(1);
        if table.len() as u64 + breaks > MAX_TABLE as u64 {
            return Err(format!("the table is larger than the limit of {}", limits::bytes(MAX_TABLE as u64)).into());
        }
        table.extend((0..breaks).map(|_| '\n'));
        (written, has_links) = (written + breaks, true);
        _ = write!(table, "{from},{to},{}", Decimal(volume));
        Ok(())
    })?;
    Ok(table + "\n")
}
