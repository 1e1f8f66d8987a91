//! The nodes that node tables bring to a network whose lanes are made by rule.
//!
//! Each table with coordinates lists places of its own, so an id in two of them is two nodes, which are shown with their
//! types. The other tables say more of those places, or of the network's nodes.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::contents::{self, Contents};
use super::super::grid::Grid;
use super::super::kinds::{key, node_index, table_name};
use super::super::node_columns::Columns;
use super::super::nodes;
use super::super::open::Book;
use super::super::roles::{Fit, Kind, NODE, TYPE, X, Y, is_place, says};
use super::super::sheet::Sheet;
use super::ruler::{Axes, LATITUDE, LONGITUDE};
use super::types::{Types, ambiguous, stem};
use crate::data::network::{Distance, Network, validity};
use crate::error::Error;
use crate::io::draft::{Alias, Draft};
use crate::io::lookup::NodeIndex;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::number::{self, Mark};

/// The rows that decide which column names the nodes.
const SAMPLE: usize = 1000;
/// A total may be shown with fewer digits than its terms.
const SUM_ROUNDING: f64 = 1e-2;

#[derive(Default)]
pub(super) struct Places {
    pub types: Types,
    /// Of each table that has coordinates.
    pub axes: Vec<Axes>,
    pub listing: Listing,
}

/// Where each node is first listed.
#[derive(Default)]
pub(super) struct Listing {
    titles: Vec<String>,
    /// By node: its table, counted from 1, and its line.
    rows: Vec<(u32, u32)>,
}

impl Listing {
    /// Such as " (dealers.csv, line 4)", or nothing for a node that no table lists.
    pub fn of(&self, node: usize) -> String {
        let row = self.rows.get(node).filter(|row| row.0 > 0);
        row.map_or_else(String::new, |&(table, line)| format!(" ({}, line {line})", self.titles[table as usize - 1]))
    }
}

struct Table<'a> {
    sheet: Sheet<'a>,
    /// The columns that may name the nodes, the likeliest first.
    names: Vec<usize>,
    kind: Option<usize>,
    place: Option<[usize; 2]>,
    product: Option<usize>,
    /// What it calls the nodes that are shown with their type.
    aliases: Vec<Alias>,
}

/// Reads the node files and the workbooks' own node sheets, after adding the nodes that are new. `ends` are the cells in
/// which the rate card names nodes and types.
pub(super) fn read(
    [files, own]: [&[Book]; 2],
    ends: &FxHashSet<&str>,
    draft: &mut Draft,
    mark: Option<Mark>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Places, Error> {
    let (mut tables, mut places) = (Vec::new(), Places::default());
    for (at, book) in files.iter().chain(own).enumerate() {
        let sheets = book.node_sheets(draft, notes)?;
        if sheets.is_empty() && at < files.len() {
            return Err(book.lacks(Kind::Nodes));
        }
        tables.extend(sheets.into_iter().map(|sheet| Table::new(sheet, notes)).collect::<Result<Vec<_>, _>>()?);
    }
    tables.sort_by_key(|table| table.place.is_none());
    places.add_nodes(&mut tables, ends, draft)?;

    // Sheets with neither amounts nor coordinates are known by the nodes that they name.
    let mut further = Vec::new();
    for book in files.iter().chain(own).filter(|book| book.is_workbook() && options.node_sheet.is_none()) {
        further.extend(book.node_sheets(draft, notes)?);
    }
    let are_several = tables.len() + further.len() > 1;
    let tables = tables.into_iter().map(|table| (table.sheet, table.aliases));
    for (mut sheet, aliases) in tables.chain(further.into_iter().map(|sheet| (sheet, Vec::new()))) {
        let shared = draft.aliases.len();
        sheet.is_one_of_several |= are_several;
        draft.aliases.extend(aliases);
        nodes::read(sheet, draft, mark, notes)?;
        draft.aliases.truncate(shared);
    }
    Ok(places)
}

impl<'a> Table<'a> {
    fn new(mut sheet: Sheet<'a>, notes: &mut Notes) -> Result<Self, Error> {
        settle_degrees(&mut sheet)?;
        let roles = Columns::with_roles(&sheet)?;
        let is_filled = |at: usize| sheet.cells(at).any(|cell| !cell.is_empty());
        let named = sheet.named_column(NODE)?;
        let is_free = |at: usize| !roles.is_used(at) && named != Some(Some(at));
        let kind = sheet
            .named_column(TYPE)?
            .unwrap_or_else(|| TYPE.ranked(&sheet.headers).into_iter().find(|&at| is_free(at) && is_filled(at)));
        let is_name = |&at: &usize| {
            let header = sheet.headers[at];
            is_free(at)
                && Some(at) != kind
                && !is_place(header)
                && (NODE.fit(header).is_some()
                    || (is_filled(at) && (at == 0 || contents::of(&sheet, at) == Contents::Harmless)))
        };
        let mut names: Vec<usize> =
            named.map_or_else(|| (0..sheet.headers.len()).filter(is_name).collect(), Vec::from_iter);
        // A data frame's index has no header.
        let is_index = |header: &str| header.is_empty() || says(header, "unnamed index");
        names.sort_by_key(|&at| (NODE.fit(sheet.headers[at]) != Some(Fit::Name), is_index(sheet.headers[at])));
        let (grid, first, place) = (sheet.grid, sheet.required(NODE, names.first().copied())?, roles.place);
        sheet.drop_units(&[first], notes);
        let rows: Vec<usize> = sheet.rows().collect();
        sheet.drop_total(|_| place.is_some_and(|place| !place.iter().all(|&at| ends_in_sum(grid, &rows, at))), notes);
        let height = sheet.headers.iter().position(|header| header.eq_ignore_ascii_case("z"));
        if let Some(name) = height.filter(|_| place.is_some()).map(|at| sheet.column_name(at)) {
            notes.warn(format!("{}: {name} is not used, so distances are taken on the level.", grid.title()));
        }
        Ok(Self { sheet, names, kind, place, product: roles.product, aliases: Vec::new() })
    }

    /// Keeps, of the columns that may name the nodes, the one that repeats none and has most that are known, or else the
    /// first that is headed as names are.
    fn choose_names(&mut self, is_known: impl Fn(&str) -> bool) {
        let sheet = &self.sheet;
        let merit = |&at: &usize| {
            let (mut seen, product) = (FxHashSet::default(), |row| self.product.map(|own| sheet.grid.cell(row, own)));
            let mut cells = sheet.rows().take(SAMPLE).map(|row| (sheet.grid.cell(row, at), product(row)));
            let is_distinct = cells.all(|cell| !cell.0.is_empty() && seen.insert(cell));
            let known = sheet.cells(at).take(SAMPLE).filter(|cell| is_distinct && is_known(cell)).count();
            (
                known,
                is_distinct
                    && (at == 0 || NODE.fit(sheet.headers[at]).is_some() || says(sheet.headers[at], "id code name")),
            )
        };
        let is_certain = self.names.len() == 1 || NODE.fit(sheet.headers[self.names[0]]) == Some(Fit::Name);
        if let Some(best) = self.names.iter().copied().rev().filter(|_| !is_certain).max_by_key(merit) {
            self.names = vec![best];
        }
        self.sheet.settled.extend([(NODE, self.names[0])].into_iter().chain(self.kind.map(|at| (TYPE, at))));
    }

    fn ids(&self) -> impl Iterator<Item = &'a str> {
        self.sheet.cells(self.names[0])
    }

    /// A row's type, if the table has one for it.
    fn kind_of(&self, row: usize) -> Option<&'a str> {
        self.kind.map(|at| self.sheet.grid.cell(row, at)).filter(|kind| !kind.is_empty())
    }

    /// Whether its ids are its own. Tables of products may each list the same places.
    fn stands_apart(&self, named: &FxHashSet<String>) -> bool {
        self.place.is_some() && (self.product.is_none() || named.contains(&stem(table_name(self.sheet.grid))))
    }
}

/// Whether the last of these rows has nothing in a column, or the sum of the others. If not, "Total" is a place.
fn ends_in_sum(grid: &Grid, rows: &[usize], column: usize) -> bool {
    let mut values = rows.iter().rev().map(|&row| number::roughly(grid.cell(row, column)));
    let last = values.next().flatten();
    let sum: f64 = values.flatten().sum();
    last.is_none_or(|last| (last - sum).abs() <= SUM_ROUNDING * sum.abs())
}

/// Finds latitude and longitude within longer headers, and before `x` and `y` unless a distance in the plane is asked for.
fn settle_degrees(sheet: &mut Sheet) -> Result<(), Error> {
    let only = |words: &str| {
        let mut found = (0..sheet.headers.len()).filter(|&at| says(sheet.headers[at], words));
        found.next().filter(|_| found.next().is_none())
    };
    let has_plane = sheet.options.distance.is_some_and(|distance| distance != Distance::GreatCircle)
        && sheet.named.best_fit(X, &sheet.headers).is_some();
    if let (Some(x), Some(y)) = (only(LONGITUDE), only(LATITUDE))
        && x != y
        && !has_plane
        && sheet.named_column(X)?.or(sheet.named_column(Y)?).is_none()
    {
        sheet.settled.extend([(X, x), (Y, y)]);
    }
    Ok(())
}

/// The ids that several tables have for places of their own, and that the network lacks.
fn reused<'a>(tables: &[&Table<'a>], index: &NodeIndex) -> FxHashSet<&'a str> {
    let (mut first, mut reused) = (FxHashMap::default(), FxHashSet::default());
    for (number, table) in tables.iter().enumerate().filter(|_| tables.len() > 1) {
        reused
            .extend(table.ids().filter(|&id| *first.entry(id).or_insert(number) != number && index.get(id).is_none()));
    }
    reused
}

impl Places {
    /// The tables with coordinates come first.
    fn add_nodes(&mut self, tables: &mut [Table], ends: &FxHashSet<&str>, draft: &mut Draft) -> Result<(), Error> {
        let (network, placed) = (&draft.network, tables.partition_point(|table| table.place.is_some()));
        let index = NodeIndex::new(network);
        let mut mentioned = ends.clone();
        for table in &tables[placed..] {
            mentioned.extend(table.names.iter().flat_map(|&at| table.sheet.cells(at).take(SAMPLE)));
        }
        for table in &mut tables[..placed] {
            let supplied = &table.sheet.options.supply;
            table.choose_names(|id| {
                index.get(id).is_some() || mentioned.contains(id) || supplied.iter().any(|own| own.0 == id)
            });
        }
        let named: FxHashSet<String> = ends.iter().map(|end| stem(end)).collect();
        let reused = reused(&tables.iter().filter(|table| table.stands_apart(&named)).collect::<Vec<_>>(), &index);

        let mut new = NewNodes { first: network.node_count(), ..NewNodes::default() };
        new.index.reserve(tables[..placed].iter().map(|table| table.sheet.row_count()).sum());
        for table in tables {
            if table.place.is_none() {
                let parted = &self.types.parted;
                table.choose_names(|id| {
                    index.get(id).is_some() || new.index.contains_key(id) || parted.contains_key(id)
                });
            }
            let index = node_index(table.sheet.grid, table.sheet.header_row, network, &draft.aliases);
            let has_reused =
                !reused.is_empty() && table.stands_apart(&named) && table.ids().any(|id| reused.contains(id));
            // Numbers of one kind are all shown alike, reused or not.
            let is_parted =
                |id: &str| has_reused && (reused.contains(id) || id.bytes().all(|byte| byte.is_ascii_digit()));
            table.aliases = self.add_table(table, &index, is_parted, &mut new)?;
        }
        let names = new.names;
        validity::size((network.node_count() + names.len()) as u64, 0).map_err(Error::Network)?;
        let network = std::mem::replace(&mut draft.network, Network::blank(Vec::new()));
        draft.network = extended(network, names)?;
        Ok(())
    }

    /// Gives each row its node and its types. Returns the table's aliases.
    fn add_table<'a>(
        &mut self,
        table: &Table<'a>,
        index: &NodeIndex,
        is_parted: impl Fn(&str) -> bool,
        new: &mut NewNodes<'a>,
    ) -> Result<Vec<Alias>, Error> {
        let (sheet, column, name) = (&table.sheet, table.names[0], table_name(table.sheet.grid));
        let (types, listing, heading) = (&mut self.types, &mut self.listing, key(sheet.headers[column]));
        self.axes.extend(table.place.map(|place| Axes::new(sheet, place)));
        listing.titles.push(sheet.grid.title());
        let (by_name, by_heading) = (types.group(name, false), heading.as_ref().map(|own| types.group(own, false)));
        let (mut groups, mut aliases) = (FxHashMap::default(), Vec::new());
        sheet.each_row(|row| {
            let (id, kind) = (sheet.name(row, column)?, table.kind_of(row));
            let kinds = || [kind.unwrap_or(name), heading.as_deref().unwrap_or(name)].map(stem);
            let (node, is_alias) = match index.get(id) {
                Some(node) => (node as u32, false),
                None if is_parted(id) => {
                    let node = new.node(format!("{} {id}", kind.map_or_else(|| singular(name), String::from)).into());
                    let known = types.parted.entry(id.into()).or_default();
                    known.extend(known.iter().all(|own| own.0 != node).then(|| (node, kinds())));
                    (node, true)
                }
                None if let Some(parted) = types.parted.get(id).filter(|_| !new.index.contains_key(id)) => {
                    let kinds = kinds();
                    let mut alike =
                        parted.iter().filter(|own| parted.len() == 1 || own.1.iter().any(|own| kinds.contains(own)));
                    let names = parted.iter().map(|own| &new.names[own.0 as usize - new.first]);
                    (alike.next().filter(|_| alike.next().is_none()).ok_or_else(|| ambiguous(id, names))?.0, true)
                }
                None => (new.node(id.into()), false),
            };
            aliases.extend(is_alias.then(|| Alias { kind: None, name: id.into(), node: node as usize }));
            let own = *groups.entry(kind).or_insert_with(|| types.group(kind.unwrap_or(name), true));
            [own].into_iter().chain(kind.map(|_| by_name)).chain(by_heading).for_each(|group| types.add(group, node));
            listing.rows.resize(listing.rows.len().max(node as usize + 1), (0, 0));
            if listing.rows[node as usize].0 == 0 {
                listing.rows[node as usize] = (listing.titles.len() as u32, sheet.grid.line(row) as u32);
            }
            Ok(())
        })?;
        Ok(aliases)
    }
}

/// A table's name as that of one of its rows.
fn singular(name: &str) -> String {
    let stem = stem(name);
    name.get(..stem.len()).filter(|start| start.eq_ignore_ascii_case(&stem)).map_or(stem, String::from)
}

/// The nodes that the network lacks, numbered from `first`.
#[derive(Default)]
struct NewNodes<'a> {
    first: usize,
    names: Vec<String>,
    index: FxHashMap<Cow<'a, str>, u32>,
}

impl<'a> NewNodes<'a> {
    fn node(&mut self, name: Cow<'a, str>) -> u32 {
        *self.index.entry(name).or_insert_with_key(|name| {
            self.names.push(name.to_string());
            (self.first + self.names.len() - 1) as u32
        })
    }
}

fn extended(mut network: Network, names: Vec<String>) -> Result<Network, Error> {
    if names.is_empty() {
        return Ok(network);
    }
    let all: Vec<String> = (0..network.node_count()).map(|node| network.node_name(node).into()).chain(names).collect();
    network.supply.resize(all.len(), 0.0);
    network.coordinates.resize(if network.coordinates.is_empty() { 0 } else { all.len() }, None);
    network.with_names(all)
}
