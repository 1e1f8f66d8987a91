//! Node positions from a TNTP node file (`ID X Y ;`) or a DIMACS `.co` file (`v ID X Y`).

use super::draft::Draft;
use super::limits::MAX_TITLE;
use super::lookup::NodeIndex;
use super::notes::Notes;
use super::options::ReadOptions;
use super::text::fields::{Fields, Numbers};
use super::text::lines::each_line;
use super::text::source::Source;
use super::tntp::without_terminator;
use crate::data::network::validity;
use crate::error::Error;

/// Whether a node file is one of these, rather than a table.
pub(super) fn recognizes(source: &Source, of_tntp: bool) -> bool {
    match source.extension().as_str() {
        _ if source.binary_format().is_some() => false,
        "tntp" | "co" => true,
        "csv" | "tsv" => false,
        _ => {
            let head = String::from_utf8_lossy(&source.head).to_lowercase();
            let tabular = [",", "supply", "demand"].iter().any(|sign| head.contains(sign));
            head.contains("p aux sp co") || (of_tntp && !tabular)
        }
    }
}

pub(super) fn read(
    source: &mut Source,
    draft: &mut Draft,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(), Error> {
    let network = &draft.network;
    let mut numbers = Numbers::new(options.parsed_decimal()?);
    let index = NodeIndex::new(network);
    let mut positions = vec![None; network.node_count()];
    let (mut placed, mut unknown, mut title) = (0, 0, 0);
    let ending = each_line(source, |line, _| {
        let mut fields = Fields::new(without_terminator(line));
        let id = match fields.next() {
            None | Some([b'~' | b'#' | b'<', ..] | b"c" | b"p") => return Ok(()),
            Some(b"v") => fields.next().unwrap_or_default(),
            Some([first, ..]) if !first.is_ascii_digit() && placed + unknown == 0 && title < MAX_TITLE => {
                title += 1;
                return Ok(());
            }
            Some(id) => id,
        };
        let id = numbers.whole(id, "node")?;
        let mut coordinate = |what| validity::amount(numbers.next(&mut fields, what)?, what);
        let position = [coordinate("x coordinate")?, coordinate("y coordinate")?];
        match index.by_number(id) {
            Some(node) if positions[node].replace(position).is_some() => {
                return Err(format!("node {id} is repeated").into());
            }
            Some(_) => placed += 1,
            None => unknown += 1,
        }
        Ok(())
    })?;
    let (name, nodes) = (&source.name, network.node_count());
    if placed == 0 {
        return Err(Error::input(name, ending.line, "no line gives the position of one of the network's nodes"));
    }
    if placed < nodes || unknown > 0 {
        notes.push(format!("{name} places {placed} of the {nodes} nodes, and {unknown} that the network lacks."));
    }
    draft.set_positions(positions);
    Ok(())
}
