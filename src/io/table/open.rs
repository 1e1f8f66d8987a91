//! Finding the tables of each kind in a file.

use super::failure::is_number_like;
use super::grid::Grid;
use super::header::{delimiter, header, no_header, plain_node_header};
use super::kinds::{key, node_index};
use super::matrix::{Layout, Matrix};
use super::roles::{DEMAND, FLOW, FROM, Fit, Kind, Named, SUPPLY, TO};
use super::sheet::Sheet;
use super::{comments, csv, parquet, xlsx};
use crate::data::network::names::{self, list};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::limits::{self, MAX_TABLE, MEMORY_PER_BYTE};
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::parquet::Table;
use crate::io::text::encoding::{decode, read_all};
use crate::io::text::lines::abrupt_end;
use crate::io::text::source::Source;

pub(in crate::io) const NODE_TABLE: &str = "this holds nodes, and no arcs; give it with --nodes";
/// The rows that decide what a sheet is about.
const SAMPLE: usize = 1000;

/// The tables in a file, each with whether it is visible. A text file has one.
pub(super) struct Book<'a> {
    pub file: String,
    grids: Vec<(Grid, bool)>,
    options: &'a ReadOptions,
    pub named: Named<'a>,
}

impl<'a> Book<'a> {
    /// `kind` is the table whose header shows a text file's delimiter.
    pub fn open(source: &mut Source, kind: Kind, options: &'a ReadOptions, notes: &mut Notes) -> Result<Self, Error> {
        if let Some(frame) = &source.frame {
            return Self::of_typed(frame.grid(usize::MAX, options)?, options, notes);
        }
        let named = Named::new(options)?;
        if source.is_parquet {
            let table = Table::open(source, options)?;
            let singles = table.single_precision_headers();
            notes.has_single_amounts |= [SUPPLY, DEMAND].iter().any(|role| named.best_fit(role, &singles).is_some());
            return Self::of_typed(parquet::grid(&table, &source.name, usize::MAX, options)?, options, notes);
        }
        let file = source.name.clone();
        let bytes = read_all(source, MAX_TABLE, |size| limits::memory(MEMORY_PER_BYTE * size, options.memory_limit))?;
        let mut grids = if source.is_workbook {
            xlsx::read(&bytes, &file, options)?
        } else {
            let text = decode(bytes, options.parsed_encoding()?, &file, notes)?;
            if text.ends_with(|last: char| last.is_ascii_digit() || ".,;\t".contains(last)) {
                notes.push(abrupt_end(&file));
            }
            let delimiter = delimiter(&text, kind, &named, options)?;
            let mut grid = Grid::new(&file, None, Some(delimiter));
            csv::split(&text, delimiter, usize::MAX, &mut grid, &options.control)?;
            vec![(grid, true)]
        };
        let supplied = options.supply.iter().map(|(name, _)| name);
        notes.hashed_names.extend(supplied.filter(|name| name.starts_with('#')).cloned());
        grids.iter_mut().for_each(|(grid, _)| comments::strip(grid, &mut notes.hashed_names));
        let book = Self { file, grids, options, named };
        for (grid, visible) in book.grids.iter().filter(|(grid, _)| grid.sheet.is_some() && grid.row_count() > 0) {
            let is = |kind| header(grid, kind, &book.named).is_some();
            let is_passed_over = (options.sheet.is_some()
                && (is(Kind::Arcs) || Layout::find(grid).is_some())
                && plain_node_header(grid, &book.named).is_none())
                || (options.node_sheet.is_some() && is(Kind::Nodes) && !is(Kind::Arcs));
            let has_numbers = (0..grid.row_count().min(SAMPLE)).any(|row| grid.cells(row).any(is_number_like));
            notes.saw_sheet(grid.title(), *visible && has_numbers && !is_passed_over);
        }
        Ok(book)
    }

    /// A table whose cells were never text, and so has no comments.
    pub fn of_typed(grid: Grid, options: &'a ReadOptions, notes: &mut Notes) -> Result<Self, Error> {
        comments::remember(&grid, &mut notes.hashed_names);
        Ok(Self { file: grid.file.clone(), grids: vec![(grid, true)], options, named: Named::new(options)? })
    }

    /// Takes out the tables with these titles.
    pub fn take(&mut self, titles: &[String]) -> Vec<Grid> {
        self.grids.extract_if(.., |(grid, _)| titles.contains(&grid.title())).map(|(grid, _)| grid).collect()
    }

    /// The sheet named, or else all visible ones. `key` is the option that names it.
    pub fn candidates(&self, sheet: Option<&str>, key: &str) -> Result<Vec<&Grid>, Error> {
        let Some(wanted) = sheet else {
            return Ok(self.grids.iter().filter(|(_, visible)| *visible).map(|(grid, _)| grid).collect());
        };
        let sheets: Vec<&str> = self.grids.iter().filter_map(|(grid, _)| grid.sheet.as_deref()).collect();
        if sheets.is_empty() {
            return Err(Error::setting(key, format!("{} is not a workbook", self.file)));
        }
        Ok(vec![&self.grids[names::find(&sheets, wanted, "sheet").map_err(|cause| Error::setting(key, cause))?].0])
    }

    fn sheet<'s>(&'s self, grid: &'s Grid, header_row: usize, notes: &mut Notes) -> Result<Sheet<'s>, Error> {
        Sheet::new(grid, header_row, false, self.options, &self.named, notes)
    }

    /// The table of arcs or flows: on the sheet named, or else on the only visible sheet that has one.
    pub fn require(&self, kind: Kind, sheet: Option<&str>, notes: &mut Notes) -> Result<Sheet<'_>, Error> {
        let grids = self.candidates(sheet, "sheet")?;
        let mut found: Vec<_> =
            grids.iter().filter_map(|&grid| Some((grid, header(grid, kind, &self.named)?.0))).collect();
        if kind == Kind::Flows && found.len() > 1 {
            let has_flow =
                |&(grid, row): &(&Grid, usize)| self.named.best_fit(FLOW, &grid.cells(row).collect::<Vec<_>>());
            let best = found.iter().map(has_flow).max().flatten();
            found.retain(|table| has_flow(table) == best);
        }
        match found[..] {
            [] if sheet.is_some() => Err(no_header(grids[0], kind)),
            [] => Err(self.lacks(kind)),
            [(grid, row)] => self.sheet(grid, row, notes),
            _ => {
                let sheets = list(found.iter().filter_map(|(grid, _)| grid.sheet.as_ref()));
                let remedy = if kind == Kind::Flows { "save one alone" } else { "choose one with --sheet" };
                Err(Error::input(&self.file, None, format!("the sheets {sheets} all hold such a table; {remedy}")))
            }
        }
    }

    /// The fault of a file that has no table of this kind.
    pub fn lacks(&self, kind: Kind) -> Error {
        let fullest = self.grids.iter().rev().max_by_key(|(grid, visible)| (*visible, grid.row_count()));
        fullest.map_or_else(
            || Error::input(&self.file, None, "the workbook has no sheets"),
            |(grid, _)| no_header(grid, kind),
        )
    }

    /// Whether a grid has one column for each end of an arc. `Source, Sink 1, Sink 2` has not.
    pub fn lists_arcs(&self, grid: &Grid) -> bool {
        header(grid, Kind::Arcs, &self.named).is_some_and(|(row, _)| {
            let cells: Vec<&str> = grid.cells(row).collect();
            self.named.best_fit(TO, &cells) > Some(Fit::Hint)
                || TO.ranked(&cells).len() == 1
                || Layout::find(grid).is_none()
        })
    }

    /// The matrices, each with the name of its sheet or else `stem`. There are none where arcs are listed.
    pub fn matrices(&self, stem: &str, sheet: Option<&str>, notes: &mut Notes) -> Result<Vec<(String, Matrix)>, Error> {
        let grids = self.candidates(sheet, "sheet")?;
        if self.named.get(FROM).or(self.named.get(TO)).is_some() || grids.iter().any(|grid| self.lists_arcs(grid)) {
            return Ok(Vec::new());
        }
        self.alike_matrices(stem, &grids, notes)
    }

    /// The likeliest matrix among these sheets, and those that share one of its columns.
    pub fn alike_matrices(
        &self,
        stem: &str,
        grids: &[&Grid],
        notes: &mut Notes,
    ) -> Result<Vec<(String, Matrix)>, Error> {
        let found: Vec<(&Grid, Layout)> = grids.iter().filter_map(|&grid| Some((grid, Layout::find(grid)?))).collect();
        let likeliest = found
            .iter()
            .rev()
            .max_by_key(|(grid, layout)| (layout.is_certain, plain_node_header(grid, &self.named).is_none()));
        let tops: Vec<&str> = likeliest.into_iter().flat_map(|(grid, layout)| layout.tops(grid)).collect();
        let alike = found.iter().filter(|(grid, layout)| layout.tops(grid).any(|name| tops.contains(&name)));
        alike.map(|&(grid, layout)| self.matrix(stem, grid, layout, notes)).collect()
    }

    pub fn matrix(
        &self,
        stem: &str,
        grid: &Grid,
        layout: Layout,
        notes: &mut Notes,
    ) -> Result<(String, Matrix), Error> {
        let mut sheet = Sheet::new(grid, layout.header, true, self.options, &self.named, notes)?;
        sheet.drop_units(&[layout.side], notes);
        Ok((grid.sheet.as_deref().unwrap_or(stem).into(), Matrix::read(&sheet, layout, notes)?))
    }

    pub fn is_workbook(&self) -> bool {
        self.grids.iter().any(|(grid, _)| grid.sheet.is_some())
    }

    /// The visible tables that may be about nodes.
    pub fn node_grids(&self) -> impl Iterator<Item = &Grid> {
        let visible = self.grids.iter().filter(|(_, visible)| *visible).map(|(grid, _)| grid);
        visible.filter(|grid| grid.sheet.is_none() || header(grid, Kind::Arcs, &self.named).is_none())
    }

    pub fn has_only_nodes(&self) -> bool {
        let is = |grid, kind| header(grid, kind, &self.named).is_some();
        self.grids.iter().any(|(grid, _)| is(grid, Kind::Nodes))
            && !self.grids.iter().any(|(grid, _)| is(grid, Kind::Arcs))
    }

    /// The fault of a network's file without lanes or a matrix. `is_further` says that it is not the first.
    pub fn has_no_arcs(&self, sheet: Option<&str>, is_further: bool) -> Error {
        match self.candidates(sheet, "sheet") {
            Ok(grids) if sheet.is_some() => no_header(grids[0], Kind::Arcs),
            _ if is_further && self.has_only_nodes() => Error::input(&self.file, None, NODE_TABLE),
            _ => self.lacks(Kind::Arcs),
        }
    }

    /// Whether a sheet that is still unread has supplies or demands.
    pub fn has_amounts(&self, notes: &Notes) -> bool {
        let unread = self.grids.iter().filter(|(grid, visible)| *visible && !notes.has_read(&grid.title()));
        self.options.node_sheet.is_some()
            || unread
                .filter_map(|(grid, _)| Some(grid.cells(plain_node_header(grid, &self.named)?.0).collect::<Vec<_>>()))
                .any(|cells| [SUPPLY, DEMAND].iter().any(|role| self.named.best_fit(role, &cells).is_some()))
    }

    /// The node tables: the sheet named, or else each visible one with amounts or positions, or about the network's nodes.
    pub fn node_sheets(&self, draft: &Draft, notes: &mut Notes) -> Result<Vec<Sheet<'_>>, Error> {
        let (wanted, mut found) = (self.options.node_sheet.as_deref(), Vec::new());
        for grid in self.candidates(wanted, "node_sheet")? {
            let row = header(grid, Kind::Nodes, &self.named).map(|(row, _)| row);
            if wanted.is_some() || grid.sheet.is_none() {
                found.push((grid, row.ok_or_else(|| no_header(grid, Kind::Nodes))?));
                continue;
            }
            // An arc sheet may well have a column called "demand" or "x".
            let is_free = !notes.has_read(&grid.title()) && header(grid, Kind::Arcs, &self.named).is_none();
            let is_about_nodes =
                |&row: &usize| plain_node_header(grid, &self.named).is_some() || names_nodes(grid, row, draft);
            found.extend(row.filter(|_| is_free).filter(is_about_nodes).map(|row| (grid, row)));
        }
        let is_one_of_several = found.len().max(self.options.node_files().count()) > 1;
        let sheet = |(grid, row)| {
            let mut sheet = self.sheet(grid, row, notes)?;
            sheet.is_one_of_several = is_one_of_several;
            Ok(sheet)
        };
        found.into_iter().map(sheet).collect()
    }
}

/// Whether most rows under a header name a node. Numbers could be those of anything, so they need a header that says so.
fn names_nodes(grid: &Grid, header_row: usize, draft: &Draft) -> bool {
    let (index, rows) = (
        node_index(grid, header_row, &draft.network, &draft.aliases),
        header_row + 1..grid.row_count().min(header_row + SAMPLE),
    );
    grid.cells(header_row).enumerate().any(|(column, header)| {
        let is_kind = key(header).is_some_and(|own| draft.kinds.contains(&own));
        let says_so = is_kind || (super::roles::NODE.fit(header).is_some() && names::key(header) != "id");
        let names = rows.clone().map(|row| grid.cell(row, column)).filter(|cell| says_so || !is_number_like(cell));
        2 * names.filter(|cell| index.get(cell).is_some()).count() > rows.len()
    })
}
