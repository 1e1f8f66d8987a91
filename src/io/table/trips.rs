//! Trips as a table of origin, destination and amount, or as a matrix.

use rustc_hash::FxHashMap;

use super::contents::{self, Contents};
use super::numbers::Numbers;
use super::open::Book;
use super::roles::{AMOUNT, DESTINATION, FROM, Kind, Named, ORIGIN, PRODUCT, TO, ZONE, says};
use super::sheet::Sheet;
use super::unmodelled::{Keys, Unmodelled};
use super::zones::Zones;
use crate::data::network::names::{self, list, quote};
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
    zones: &Zones,
    objectives: &[String],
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
    let mut places =
        Places { index, zones, are_zones: named.get(ZONE).is_some_and(|header| !header.is_empty()), doubt: None };
    if matrices.is_empty() {
        let sheet = book.require(Kind::Arcs, None, notes).map_err(in_our_roles)?;
        let may_be_zones = named.get(ZONE).is_none();
        return listed(sheet, places, may_be_zones, objectives, mark, notes).map_err(in_our_roles);
    }
    let (mut table, has_products) = (TripTable::default(), matrices.len() > 1);
    for (name, matrix) in matrices {
        if matrix.amounts.iter().flatten().any(Option::is_some) {
            notes.warn(format!("{}: the margins are not used, since the cells are the trips.", matrix.title));
        }
        if let Some(line) = matrix.first_word {
            notes.warn(format!(
                "{}: a cell that is no number is read as no trips; the first is on line {line}.",
                matrix.title
            ));
        }
        let mut trips = Vec::new();
        for &([origin, destination], amount, line) in &matrix.cells {
            let ends = [&matrix.names[0][origin as usize][..], &matrix.names[1][destination as usize]];
            trips.extend(
                places.trip(ends, amount).map_err(|cause| Error::input(&matrix.title, Some(line.into()), cause))?,
            );
            table.total += amount;
        }
        table.products.push((if has_products { name } else { String::new() }, trips));
    }
    Ok(places.close(table, &source.name, notes))
}

/// The ends are found as those of an arc are, but `--column` has other words for them.
fn in_our_roles(error: Error) -> Error {
    let Error::Input { file, line, cause } = error else { return error };
    let cause = cause.replace("--column from", "--column origin").replace("--column to", "--column destination");
    Error::Input { file, line, cause }
}

/// What the names in a trip table stand for.
struct Places<'a> {
    index: &'a NodeIndex<'a>,
    zones: &'a Zones,
    are_zones: bool,
    /// The first name that was read as a node, and that is also the zone of another.
    doubt: Option<String>,
}

impl Places<'_> {
    fn node(&mut self, name: &str) -> Result<usize, String> {
        if self.are_zones {
            return self.zones.node(name);
        }
        let in_zone = (!self.zones.is_empty()).then(|| self.zones.node(name).ok()).flatten();
        let remedy = if in_zone.is_some() { "; for trips between zones, give --column zone=zone_id" } else { "" };
        let node = self.index.get(name).ok_or_else(|| self.index.unknown(name) + remedy)?;
        if self.doubt.is_none() && in_zone.is_some_and(|other| other != node) {
            self.doubt = Some(quote(name));
        }
        Ok(node)
    }

    /// `None` for trips that use no arc.
    fn trip(&mut self, ends: [&str; 2], amount: f64) -> Result<Option<(usize, usize, f64)>, String> {
        if amount < 0.0 {
            return Err(format!("the number of trips {amount} is negative"));
        } else if amount == 0.0 || ends[0] == ends[1] {
            return Ok(None);
        }
        Ok(Some((self.node(ends[0])?, self.node(ends[1])?, amount)))
    }

    fn close(self, table: TripTable, title: &str, notes: &mut Notes) -> TripTable {
        if let Some(name) = self.doubt {
            notes.warn(format!(
                "{title}: {name} is read as a node, but is also another node's zone. Give --column zone=zone_id if the \
                 trips run between zones, or --column zone= if between nodes."
            ));
        }
        notes.extend(self.are_zones.then(|| format!("{title}: the trips run between the zones' nodes.")));
        TripTable { is_by_zone: self.are_zones, ..table }
    }
}

fn listed(
    mut sheet: Sheet,
    mut places: Places,
    may_be_zones: bool,
    objectives: &[String],
    mark: Option<Mark>,
    notes: &mut Notes,
) -> Result<TripTable, Error> {
    let [from, to, amount] = sheet.columns([FROM, TO, AMOUNT], &[])?;
    let (ends, product, grid) =
        ([sheet.required(FROM, from)?, sheet.required(TO, to)?], sheet.product_column(), sheet.grid);
    sheet.drop_units_and_total(ends, notes);
    let says_zones = may_be_zones && ends.iter().all(|&end| says(sheet.headers[end], "zone taz ozone dzone"));
    places.are_zones |= says_zones && !places.zones.is_empty();
    if says_zones && places.zones.is_empty() && names::key(sheet.headers[ends[0]]) == "ozoneid" {
        notes.warn(format!(
            "{}: the zones are read as nodes, since no node table has a zone_id. Give one with --nodes, or --column zone= \
             if they are nodes.",
            grid.title()
        ));
    }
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
        suspect.raise(&sheet, &objectives.iter().map(String::as_str).collect::<Vec<_>>(), "is left out", notes)?;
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
        table.products[position].1.extend(places.trip([sheet.name(row, ends[0])?, sheet.name(row, ends[1])?], amount)?);
        Ok(())
    })?;
    if table.products.is_empty() {
        return Err(sheet.header_fault("the table has no rows under its header"));
    }
    Ok(places.close(table, &grid.title(), notes))
}
