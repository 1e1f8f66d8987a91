//! Trips as a table of origin, destination and amount, or as a matrix.

use rustc_hash::FxHashMap;

use super::contents::{self, Contents};
use super::numbers::Numbers;
use super::open::Book;
use super::roles::{AMOUNT, DESTINATION, FROM, Kind, Named, ORIGIN, PRODUCT, TO};
use super::sheet::Sheet;
use super::unmodelled::{Keys, Unmodelled};
use crate::data::network::names::list;
use crate::error::Error;
use crate::io::lookup::NodeIndex;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::number::Mark;
use crate::io::text::source::Source;
use crate::io::trip_table::TripTable;

/// `mark` is the decimal mark that the arc table proved.
pub(in crate::io) fn read(
    source: &mut Source,
    index: &NodeIndex,
    mark: Option<Mark>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<TripTable, Error> {
    let named = Named::new(options)?;
    let roles = [(ORIGIN, FROM), (DESTINATION, TO), (AMOUNT, AMOUNT), (PRODUCT, PRODUCT)];
    let columns = roles.iter().filter_map(|(given, read)| Some((read.name.into(), named.get(given)?.into())));
    let options = ReadOptions { columns: columns.collect(), delimiter: None, sheet: None, ..options.clone() };
    let book = Book::open(source, Kind::Arcs, &options, notes)?;
    let matrices = book.matrices("", None, notes)?;
    if matrices.is_empty() {
        return listed(book.require(Kind::Arcs, None, notes).map_err(in_our_roles)?, index, mark, notes)
            .map_err(in_our_roles);
    }
    let (mut table, has_products) = (TripTable::default(), matrices.len() > 1);
    for (name, matrix) in matrices {
        if matrix.amounts.iter().flatten().any(Option::is_some) {
            notes.warn(format!("{}: the margins are not used, since the cells are the trips.", matrix.title));
        }
        let mut trips = Vec::new();
        for &([origin, destination], amount, line) in &matrix.cells {
            let ends = [&matrix.names[0][origin as usize][..], &matrix.names[1][destination as usize]];
            trips.extend(
                trip(index, ends, amount).map_err(|cause| Error::input(&matrix.title, Some(line.into()), cause))?,
            );
            table.total += amount;
        }
        table.products.push((if has_products { name } else { String::new() }, trips));
    }
    Ok(table)
}

/// The ends are found as those of an arc are, but `--column` has other words for them.
fn in_our_roles(error: Error) -> Error {
    let Error::Input { file, line, cause } = error else { return error };
    let cause = cause.replace("--column from", "--column origin").replace("--column to", "--column destination");
    Error::Input { file, line, cause }
}

/// `None` for trips that use no arc.
fn trip(index: &NodeIndex, ends: [&str; 2], amount: f64) -> Result<Option<(usize, usize, f64)>, String> {
    if amount < 0.0 {
        return Err(format!("the number of trips {amount} is negative"));
    } else if amount == 0.0 || ends[0] == ends[1] {
        return Ok(None);
    }
    let [origin, destination] = ends.map(|name| index.get(name).ok_or_else(|| index.unknown(name)));
    Ok(Some((origin?, destination?, amount)))
}

fn listed(mut sheet: Sheet, index: &NodeIndex, mark: Option<Mark>, notes: &mut Notes) -> Result<TripTable, Error> {
    let [from, to, amount] = sheet.columns([FROM, TO, AMOUNT], &[])?;
    let (ends, product, grid) =
        ([sheet.required(FROM, from)?, sheet.required(TO, to)?], sheet.product_column(), sheet.grid);
    sheet.drop_units_and_total(ends, notes);
    let mut others: Vec<usize> =
        (0..sheet.width()).filter(|&at| ![from, to, amount, product].contains(&Some(at))).collect();
    let only_numbers = || {
        let mut numbers = others.iter().copied().filter(|&column| contents::of(&sheet, column) != Contents::Harmless);
        numbers.next().filter(|_| numbers.next().is_none())
    };
    let amount = sheet.required(AMOUNT, amount.or_else(only_numbers))?;
    others.retain(|&column| column != amount);
    let uses = [(ORIGIN, from), (DESTINATION, to), (AMOUNT, Some(amount)), (PRODUCT, product)];
    sheet.employ(&uses.map(|(role, column)| (role.name, Vec::from_iter(column))), notes)?;
    let named_as_unmodelled =
        others.iter().copied().filter(|&column| Unmodelled::of_header(sheet.header(column)).is_some());
    for suspect in (Keys { sheet: &sheet, names: &ends, label: None, product }).suspects(named_as_unmodelled) {
        suspect.raise(&sheet, &[], "is left out", notes)?;
    }
    contents::warn_of_unused(&sheet, others.into_iter(), "--column amount=HEADER names the trips.", notes);

    let numbers = Numbers::settle(&sheet, &[amount], mark, notes)?;
    let (mut table, mut positions) = (TripTable::default(), FxHashMap::default());
    sheet.each_row(|row| {
        let name = product.map_or("", |column| grid.cell(row, column));
        let position = *positions.entry(name).or_insert_with(|| {
            table.products.push((name.into(), Vec::new()));
            table.products.len() - 1
        });
        if positions.len() > 1 && positions.contains_key("") {
            return Err(format!(
                "some trips name no product, and others do: {}",
                list(positions.keys().filter(|name| !name.is_empty()))
            ));
        }
        let amount = numbers.amount(row, amount, "number of trips", None)?;
        table.total += amount;
        table.products[position].1.extend(trip(index, [sheet.name(row, ends[0])?, sheet.name(row, ends[1])?], amount)?);
        Ok(())
    })?;
    if table.products.is_empty() {
        return Err(sheet.header_fault("the table has no rows under its header"));
    }
    Ok(table)
}
