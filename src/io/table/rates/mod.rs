//! A rate card, which makes lanes by rule between the places of the node tables.
//!
//! The card's `columns` come first, with their `units`, since node tables speak of its objectives. The node tables then
//! give the `places`, with their `types` and the `ruler` that measures between them. Each of the card's `rows` selects
//! among those, and becomes `lanes` once it is known which nodes ship and which receive.

mod columns;
mod lanes;
mod places;
mod rows;
mod ruler;
mod types;
mod units;

pub(in crate::io) use self::lanes::Rules;

use self::columns::Columns;
use self::types::stem;
use self::units::Header;
use super::grid::Grid;
use super::header::{header, no_header, plain_node_header};
use super::kinds::table_name;
use super::matrix::Layout;
use super::node_files::NodeFiles;
use super::open::Book;
use super::roles::{DETOUR, FROM, Kind, Named, TO, says};
use super::sheet::Sheet;
use crate::data::network::Network;
use crate::data::network::names::{self, list};
use crate::data::settings::format::Format;
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::number::Mark;
use crate::io::text::source::Source;
use crate::io::tiers::join_objectives;

const CARD_NAMES: &str = "rate rates ratecard tariff tariffs";
/// The rows that decide whether a sheet is a rate card.
const SAMPLE: usize = 100;

pub(in crate::io) struct Card<'a> {
    grid: Grid,
    pub format: Format,
    /// The workbooks whose own node sheets count, as they do without node files.
    books: Vec<Book<'a>>,
}

impl<'a> Card<'a> {
    /// The card that the options name. `sheet` is its sheet, if the user chose that.
    pub fn open(sheet: Option<&str>, options: &'a ReadOptions, notes: &mut Notes) -> Result<Option<Self>, Error> {
        let Some(path) = &options.rates else { return Ok(None) };
        let mut source = Source::open(path, options)?;
        if source.head.is_empty() {
            return Err(Error::input(&source.name, None, "the file is empty"));
        }
        let mut book = Book::open(&mut source, Kind::Flows, options, notes)?;
        let grids = book.candidates(sheet, "sheet")?;
        let mut found = cards(&book, &grids);
        if found.is_empty() {
            let has_ends = |grid: &&Grid| sheet.is_some() || header(grid, Kind::Arcs, &book.named).is_some();
            found.extend(grids.into_iter().filter(has_ends).map(Grid::title));
        }
        let grid = only(book.take(&found))?.ok_or_else(|| book.lacks(Kind::Arcs))?;
        let card = Self { grid, format: source.binary_format().unwrap_or(Format::Csv), books: Vec::new() };
        Ok(Some(card.with_sheets_of(source.is_workbook.then_some(book), options)))
    }

    /// The card that the options name, or else the rates sheet of the network's workbooks. They lose it either way.
    pub(super) fn find(books: &mut [Book], options: &'a ReadOptions, notes: &mut Notes) -> Result<Option<Self>, Error> {
        let mut sheets = Vec::new();
        for book in books.iter_mut().filter(|book| book.is_workbook()) {
            let mut grids = book.candidates(None, "")?;
            if let Some(of_arcs) = &options.sheet {
                grids.retain(|grid| names::find(&[table_name(grid)], of_arcs, "").is_err());
            }
            let found = cards(book, &grids);
            sheets.extend(book.take(&found));
        }
        match Self::open(None, options, notes)? {
            Some(named) => Ok(Some(named)),
            None => Ok(only(sheets)?.map(|grid| Self { grid, format: Format::Xlsx, books: Vec::new() })),
        }
    }

    /// Lets the node sheets of these workbooks give places too.
    pub(super) fn with_sheets_of(mut self, books: impl IntoIterator<Item = Book<'a>>, options: &ReadOptions) -> Self {
        for book in books.into_iter().filter(|book| book.is_workbook() && options.node_files().next().is_none()) {
            self.books.retain(|known| known.file != book.file);
            self.books.push(book);
        }
        self
    }

    /// A draft for a network that has no arcs of its own. It has no objectives until the card is read.
    pub fn blank_draft() -> Draft {
        Draft::new(Network::blank(Vec::new()))
    }

    /// Reads the card's objectives and the node tables into the draft. `mark` is the decimal mark that the arcs proved.
    pub fn read(
        self,
        mut node_files: NodeFiles,
        draft: &mut Draft,
        mark: Option<Mark>,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Rules, Error> {
        let (grid, named) = (&self.grid, Named::new(options)?);
        let (row, _) = header(grid, Kind::Arcs, &named).ok_or_else(|| no_header(grid, Kind::Arcs))?;
        let mut sheet = Sheet::new(grid, row, false, options, &named, notes)?;
        sheet.is_one_of_several = !draft.network.objectives.is_empty();
        let columns = Columns::find(&mut sheet, notes)?;
        let own = columns.objectives.iter().map(|objective| objective.name.clone()).collect();
        let objectives = join_objectives(draft, (grid.title(), own), options, notes)?;
        draft.heading.headers.extend(sheet.headers.iter().map(|&header| header.into()));
        draft.heading.unchosen.extend(columns.unchosen.iter().map(|objective| objective.name.clone()));

        let numbers = rows::numbers(&sheet, &columns, mark, notes)?;
        let (files, mark) = (node_files.take_books(), mark.or(numbers.proven));
        let ends = columns.ends.iter().flat_map(|&column| sheet.cells(column)).filter(|cell| !cell.is_empty());
        notes.costs_before_lanes = Some(Vec::new());
        let places = places::read([&files, &self.books], &ends.collect(), draft, mark, options, notes)?;
        node_files.read(draft, mark, options, notes)?;
        if draft.network.node_count() == 0 {
            return Err(grid.fault_at_line(None, "rates need places; give a node table with coordinates with --nodes"));
        }
        let ruler = ruler::Ruler::new(&places.axes, &columns, &sheet, notes)?;
        let reader = rows::Rows { sheet: &sheet, columns: &columns, numbers, objectives, ruler };
        let rules = reader.read(&places.types, &draft.network, notes)?;
        Ok(Rules { rules, distance: reader.ruler.distance, listing: places.listing, grid: self.grid })
    }
}

/// Whether a workbook has a sheet of lanes, or a matrix, besides its places.
pub(super) fn has_arcs(book: &Book) -> bool {
    let is_matrix = |grid: &Grid| plain_node_header(grid, &book.named).is_none() && Layout::find(grid).is_some();
    !book.is_workbook()
        || book.candidates(None, "").iter().flatten().any(|grid| book.lists_arcs(grid) || is_matrix(grid))
}

/// Advice for a table of arcs with these headers, if it may be a rate card.
pub(in crate::io) fn advice(headers: &[String]) -> Option<String> {
    let has_length = headers.iter().any(|header| matches!(Header::of(header), Ok(Header::Length)));
    let rate =
        headers.iter().find(|header| !has_length && Header::of(header).is_ok_and(|own| own.is_per_distance()))?;
    Some(format!("{} is paid as it stands. If that table is a rate card, give it with --rates.", names::quote(rate)))
}

fn only(mut grids: Vec<Grid>) -> Result<Option<Grid>, Error> {
    if grids.len() > 1 {
        let sheets = list(grids.iter().map(table_name));
        let cause = format!("the sheets {sheets} all hold rates; put them on one, with a mode column");
        return Err(Error::input(&grids[0].file, None, cause));
    }
    Ok(grids.pop())
}

/// The titles of those that are rate cards. A table of lanes may be called Rates too, or have a cost for a kilometre, so
/// it takes two signs. One with a length for each row is always of lanes.
fn cards(book: &Book, grids: &[&Grid]) -> Vec<String> {
    let sheets: Vec<String> = book.node_grids().map(|grid| stem(table_name(grid))).collect();
    let is_card = |grid: &Grid| {
        let (row, _) = header(grid, Kind::Arcs, &book.named)?;
        let cells: Vec<&str> = grid.cells(row).collect();
        let has = |test: fn(&Header) -> bool| cells.iter().any(|cell| Header::of(cell).is_ok_and(|own| test(&own)));
        let ends = [FROM, TO].into_iter().filter_map(|role| role.ranked(&cells).first().copied());
        let rows = row + 1..grid.row_count().min(row + SAMPLE);
        let mut ends = ends.flat_map(|column| rows.clone().map(move |row| grid.cell(row, column)));
        let is_called_so = says(table_name(grid), CARD_NAMES);
        let is_by_type = ends.clone().any(|end| sheets.contains(&stem(end)));
        let is_by_rule = has(|own| matches!(own, Header::Range { .. }))
            || !DETOUR.ranked(&cells).is_empty()
            || ends.any(str::is_empty);
        let is_card = match has(Header::is_per_distance) {
            true => is_called_so || is_by_type || is_by_rule,
            false => is_called_so && is_by_type,
        };
        (is_card && !has(|own| matches!(own, Header::Length))).then(|| grid.title())
    };
    grids.iter().filter_map(|grid| is_card(grid)).collect()
}
