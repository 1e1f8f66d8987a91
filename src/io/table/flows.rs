//! A table of flows, ours or a planner's own, matched to a network's arcs.

use std::io::{Cursor, Read};
use std::path::Path;

use super::matching::Matcher;
use super::numbers::Numbers;
use super::open::Book;
use super::roles::{self, ARC, FLOW, FROM, Kind, LABEL, TO};
use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::source::Source;
use crate::io::tntp;
use crate::network::Network;

/// A flow, and what its reader has to say.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadedFlows {
    /// One for each of the network's arcs, in its order.
    pub flows: Vec<f64>,
    /// Sentences to show the user. Their wording may change.
    pub notes: Vec<String>,
    /// What the table says that is left out or in doubt.
    pub warnings: Vec<String>,
}

/// Reads a table with the columns `from`, `to` and `flow`, in any form that an arc table may have, or a
/// TNTP flow file.
///
/// Rows may come in any order, and an arc without one carries nothing. Parallel arcs are told apart
/// by an `arc` column of numbers from 1, by their labels, or else by the order of their rows.
/// Of the options, those that describe a table's form apply.
pub fn read_flows(path: impl AsRef<Path>, network: &Network, options: &ReadOptions) -> Result<LoadedFlows, Error> {
    load(Source::open(path.as_ref(), &options.control)?, network, options)
}

/// [`read_flows`] from any reader. `name` stands for it in messages.
pub fn read_flows_from(
    reader: impl Read,
    name: &str,
    network: &Network,
    options: &ReadOptions,
) -> Result<LoadedFlows, Error> {
    load(Source::new(reader, name, &options.control)?, network, options)
}

fn load(mut source: Source, network: &Network, options: &ReadOptions) -> Result<LoadedFlows, Error> {
    let mut is_converted = false;
    if tntp::flows::recognizes(&source) {
        let table = Cursor::new(tntp::flows::as_table(&mut source, options)?);
        (source, is_converted) = (Source::new(table, &source.name, &options.control)?, true);
    }
    // The options describe the user's files, and one that we wrote has its own form.
    let ours = is_converted || source.head.starts_with(b"from,to,flow,arc");
    let plain = ReadOptions { decimal: None, delimiter: None, columns: Vec::new(), ..options.clone() };
    let options = if ours { &plain } else { options };
    let mut notes = Notes::default();
    let book = Book::open(&mut source, Kind::Flows, options, &mut notes)?;
    let mut sheet = book.require(Kind::Flows, None, &mut notes)?;
    let grid = sheet.grid;
    // Headers named for the arc table's ends need not be this table's too.
    let [from, to] = [FROM, TO].map(|role| match sheet.named_column(role) {
        Ok(Some(column)) => Ok(column),
        _ => roles::choose(role, &sheet.headers, |_, _| true).map_err(|cause| sheet.header_fault(cause)),
    });
    let ends = [sheet.required(FROM, from?)?, sheet.required(TO, to?)?];
    let [flow, number] = sheet.columns([FLOW, ARC], &ends)?;
    let flow = sheet.required(FLOW, flow)?;
    sheet.drop_units(&ends, &mut notes);
    sheet.drop_total(|row| ends.iter().all(|&column| !grid.cell(row, column).is_empty()), &mut notes);

    let matcher = Matcher::new(network, &sheet, ends)?;
    let mut uses = vec![(FROM.name, vec![ends[0]]), (TO.name, vec![ends[1]]), (FLOW.name, vec![flow])];
    let numbers = Numbers::settle(&sheet, &[flow], options.parsed_decimal()?, None, &mut notes)?;
    let mut values = Vec::with_capacity(sheet.row_count());
    sheet.each_row(|row| numbers.amount(row, flow, "flow", None).map(|value| values.push(value)))?;
    let arcs = match number.and_then(|column| matcher.by_number(column)) {
        Some(arcs) => {
            uses.push((ARC.name, Vec::from_iter(number)));
            arcs
        }
        None => {
            let named = sheet.named_column(LABEL).ok().flatten().flatten();
            let label =
                named.into_iter().chain(LABEL.ranked(&sheet.headers)).find(|&column| matcher.has_labels(column));
            uses.push((LABEL.name, Vec::from_iter(label)));
            matcher.by_ends(label, &values, &mut notes)?
        }
    };
    if !ours {
        notes.push(sheet.usage(&uses));
    }
    let mut flows = vec![0.0; network.arc_count()];
    for (&arc, value) in arcs.iter().zip(values) {
        flows[arc as usize] = value;
    }
    if arcs.len() < flows.len() {
        notes.push(format!(
            "{} has rows for {} of the {} arcs; the others carry nothing.",
            grid.title(),
            arcs.len(),
            flows.len()
        ));
    }
    Ok(LoadedFlows { flows, notes: notes.remarks, warnings: notes.warnings })
}
