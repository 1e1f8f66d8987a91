//! A node table's rows as supplies and positions.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::numbers::Numbers;
use super::roles::{DEMAND, Fit, NODE, SUPPLY, X, Y};
use super::sheet::Sheet;
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::lookup::NodeIndex;
use crate::io::text::number::{self, Mark};
use crate::network::names::{list, quote};
use crate::network::rules;

/// The rows that decide which column names the nodes.
const SAMPLE: usize = 1000;

/// `related` is the decimal mark that the arc table proved.
pub(super) fn read(
    mut sheet: Sheet,
    draft: &mut Draft,
    related: Option<Mark>,
    notes: &mut Vec<String>,
) -> Result<(), Error> {
    let (network, grid) = (&draft.network, sheet.grid);
    let index = NodeIndex::new(network);
    let [supply, demand, x, y] = value_columns(&sheet)?;
    let node = sheet.required(NODE, node_column(&sheet, &index, [supply, demand, x, y])?)?;
    let place = x.zip(y).map(<[usize; 2]>::from);
    sheet.drop_total(|row| index.get(grid.cell(row, node)).is_some(), notes);
    if sheet.row_count() == 0 {
        return Err(sheet.header_fault("the table has no rows under its header"));
    }
    notes.push(sheet.usage(&[
        (NODE.name, vec![node]),
        (SUPPLY.name, Vec::from_iter(supply)),
        (DEMAND.name, Vec::from_iter(demand)),
        ("position", place.into_iter().flatten().collect()),
    ]));
    let amounts: Vec<usize> = supply.into_iter().chain(demand).collect();
    let numbers = Numbers::settle(&sheet, &amounts, sheet.options.parsed_decimal()?, related, notes)?;

    let mut first_row = FxHashMap::default();
    let mut listed = vec![false; network.node_count()];
    let mut positions = vec![None; if place.is_some() { network.node_count() } else { 0 }];
    let (mut supplies, mut idle) = (Vec::new(), Vec::new());
    sheet.each_row(|row| {
        let name = sheet.name(row, node)?;
        if let Some(first) = first_row.insert(name, row) {
            return Err(format!(
                "node {} is repeated from line {}; give each node one row",
                quote(name),
                grid.line(first)
            ));
        }
        let amount =
            |column: Option<usize>, what| column.map_or(Ok(0.0), |at| numbers.amount(row, at, what, Some(0.0)));
        let net = rules::amount(amount(supply, "supply")? - amount(demand, "demand")?, "supply")?;
        let Some(node) = index.get(name) else {
            idle.push(name);
            return if net == 0.0 {
                Ok(())
            } else {
                Err(format!("a supply or demand at an unknown node: {}", index.unknown(name)))
            };
        };
        listed[node] = true;
        match draft.supplied.get(&node) {
            Some(earlier) if net != 0.0 => {
                return Err(format!("node {} has a supply or demand in {earlier} too; give it only one", quote(name)));
            }
            None if amounts.iter().any(|&column| !grid.cell(row, column).is_empty()) => supplies.push((node, net)),
            _ => {}
        }
        if let Some(place) = place {
            positions[node] = position(&sheet, row, place)?;
        }
        Ok(())
    })?;

    let title = grid.title();
    if !idle.is_empty() {
        notes.push(format!("{title}: no arc touches {}.", list(idle)));
    }
    let is_only_table = sheet.options.node_files().count() <= 1;
    if is_only_table && !amounts.is_empty() && !network.names.is_empty() && listed.contains(&false) {
        let missing = list(network.names.iter().zip(listed).filter(|&(_, listed)| !listed).map(|(name, _)| name));
        notes.push(format!("{title} has no row for {missing}, so flow only passes through there."));
    }
    if positions.iter().any(Option::is_some) {
        draft.set_positions(positions);
    }
    if !is_only_table {
        let title: Rc<str> = title.as_str().into();
        draft.supplied.extend(supplies.iter().filter(|supply| supply.1 != 0.0).map(|&(node, _)| (node, title.clone())));
    }
    draft.set_supplies(supplies, &title, notes);
    Ok(())
}

/// The supply, demand, x and y columns.
pub(super) fn value_columns(sheet: &Sheet) -> Result<[Option<usize>; 4], Error> {
    sheet.columns([SUPPLY, DEMAND, X, Y], &sheet.named.columns(&[NODE], &sheet.headers))
}

/// The column called "node", or else the one that best matches the network's names: a table often
/// has both an id and a name, and the arcs may use either.
fn node_column(sheet: &Sheet, index: &NodeIndex, taken: [Option<usize>; 4]) -> Result<Option<usize>, Error> {
    if let Some(named) = sheet.named_column(NODE)? {
        return Ok(named);
    }
    let known = |column: usize| {
        sheet.rows().take(SAMPLE).filter(|&row| index.get(sheet.grid.cell(row, column)).is_some()).count()
    };
    let free = |column: &usize| !taken.contains(&Some(*column));
    let likely: Vec<usize> = NODE.ranked(&sheet.headers).into_iter().filter(free).collect();
    if let Some(&first) = likely.first().filter(|&&first| NODE.fit(sheet.headers[first]) == Some(Fit::Name)) {
        return Ok(Some(first));
    }
    let others = (0..sheet.headers.len()).filter(|column| free(column) && !sheet.headers[*column].is_empty());
    let best = |columns: Vec<usize>| {
        columns.into_iter().rev().max_by_key(|&column| known(column)).filter(|&column| known(column) > 0)
    };
    Ok(best(likely.clone()).or_else(|| best(others.collect())).or(likely.first().copied()))
}

/// Coordinates are often pasted from a map whatever the sheet's locale, and have no thousands
/// separators, so a lone point or comma is the decimal mark.
fn position(sheet: &Sheet, row: usize, columns: [usize; 2]) -> Result<Option<[f64; 2]>, String> {
    if columns.iter().all(|&column| sheet.grid.cell(row, column).is_empty()) {
        return Ok(None);
    }
    let [x, y] = columns.map(|column| {
        let text = sheet.grid.cell(row, column);
        let mark = if text.contains(',') { Mark::Comma } else { Mark::Point };
        let value = number::parse(text, mark).or_else(|| number::parse(text, mark.other()));
        let value =
            value.ok_or_else(|| number::refusal(text, mark)).and_then(|value| rules::amount(value, "coordinate"));
        value.map_err(|cause| format!("{}: {cause}", sheet.column_name(column)))
    });
    Ok(Some([x?, y?]))
}
