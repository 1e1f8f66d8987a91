//! Finding the table in a file: its delimiter or sheet, and its header under any title.

use super::grid::Grid;
use super::roles::{DEMAND, FLOW, FROM, Fit, Kind, Named, SUPPLY, TO, X, Y};
use super::sheet::Sheet;
use super::{csv, xlsx};
use crate::error::Error;
use crate::io::limits::{self, MAX_COLUMNS, MAX_TABLE, MAX_TITLE};
use crate::io::options::ReadOptions;
use crate::io::text::encoding::{decode, read_all};
use crate::io::text::lines::abrupt_end;
use crate::io::text::number::{Evidence, evidence, starts_as_number};
use crate::io::text::source::Source;
use crate::network::names::{self, list};

/// Reading holds a table's text, its cells with their offsets, and then the network.
const MEMORY_PER_BYTE: u64 = 3;
/// Bytes in a cell that may name a role. With a cap on the cells examined, this keeps the search for
/// a header short in a large file that has none.
const LONGEST_HEADER: usize = 256;

/// The tables in a file, each with whether it is visible. A text file has one.
pub(super) struct Book<'a> {
    file: String,
    grids: Vec<(Grid, bool)>,
    options: &'a ReadOptions,
    named: Named<'a>,
}

impl<'a> Book<'a> {
    /// `kind` is the table whose header shows a text file's delimiter.
    pub fn open(
        source: &mut Source,
        kind: Kind,
        options: &'a ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let named = Named::new(options)?;
        let file = source.name.clone();
        let bytes = read_all(source, MAX_TABLE, |size| limits::memory(MEMORY_PER_BYTE * size, options.memory_limit))?;
        let grids = if source.is_workbook {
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
        Ok(Self { file, grids, options, named })
    }

    /// The table of this kind: on the sheet named, or else on the only visible sheet that has one.
    pub fn find(&self, kind: Kind, sheet: Option<&str>, notes: &mut Vec<String>) -> Result<Option<Sheet<'_>>, Error> {
        let (key, flag) = if kind == Kind::Nodes { ("node_sheet", "--node-sheet") } else { ("sheet", "--sheet") };
        let mut found = Vec::new();
        if let Some(wanted) = sheet {
            let sheets: Vec<&str> = self.grids.iter().filter_map(|(grid, _)| grid.sheet.as_deref()).collect();
            if sheets.is_empty() {
                return Err(Error::setting(key, format!("{} is not a workbook", self.file)));
            }
            let grid =
                &self.grids[names::find(&sheets, wanted, "sheet").map_err(|cause| Error::setting(key, cause))?].0;
            found.push((grid, header(grid, kind, &self.named).ok_or_else(|| no_header(grid, kind))?.0));
        } else {
            for (grid, _) in self.grids.iter().filter(|(_, visible)| *visible) {
                // An arc sheet may well have a column called "demand" or "x".
                let lists_arcs = || grid.sheet.is_some() && header(grid, Kind::Arcs, &self.named).is_some();
                if let Some((row, _)) = header(grid, kind, &self.named).filter(|_| kind != Kind::Nodes || !lists_arcs())
                {
                    found.push((grid, row));
                }
            }
        }
        if kind == Kind::Flows && found.len() > 1 {
            let has_flow =
                |&(grid, row): &(&Grid, usize)| self.named.best_fit(FLOW, &grid.cells(row).collect::<Vec<_>>());
            let best = found.iter().map(has_flow).max().flatten();
            found.retain(|table| has_flow(table) == best);
        }
        match found[..] {
            [] => Ok(None),
            [(grid, row)] => Sheet::new(grid, row, self.options, &self.named, notes).map(Some),
            _ => {
                let sheets = list(found.iter().filter_map(|(grid, _)| grid.sheet.as_ref()));
                let remedy =
                    if kind == Kind::Flows { "save one alone".into() } else { format!("choose one with {flag}") };
                Err(Error::input(&self.file, None, format!("the sheets {sheets} all hold such a table; {remedy}")))
            }
        }
    }

    pub fn require(&self, kind: Kind, sheet: Option<&str>, notes: &mut Vec<String>) -> Result<Sheet<'_>, Error> {
        self.find(kind, sheet, notes)?.ok_or_else(|| {
            let fullest = self.grids.iter().rev().max_by_key(|(grid, visible)| (*visible, grid.row_count()));
            fullest.map_or_else(
                || Error::input(&self.file, None, "the workbook has no sheets"),
                |(grid, _)| no_header(grid, kind),
            )
        })
    }
}

fn filled(grid: &Grid, row: usize) -> usize {
    grid.cells(row).filter(|cell| !cell.is_empty()).count()
}

/// The first of the fullest rows near the top, which is the likeliest header.
fn fullest_row(grid: &Grid) -> Option<usize> {
    (0..grid.row_count().min(MAX_TITLE)).rev().max_by_key(|&row| filled(grid, row))
}

fn no_header(grid: &Grid, kind: Kind) -> Error {
    let Some(row) = fullest_row(grid) else { return grid.fault_at_line(None, "the table is empty") };
    let (wanted, flags) = match kind {
        Kind::Nodes => ("a node column and a supply, demand, or x and y", "node=HEADER --column supply=HEADER"),
        Kind::Arcs | Kind::Flows => ("the columns from and to", "from=HEADER --column to=HEADER"),
    };
    let cells = list(grid.cells(row).filter(|cell| !cell.is_empty()));
    let other = if filled(grid, row) == 1 && grid.sheet.is_none() { ", or check --delimiter and --format" } else { "" };
    grid.fault(row, format!("no header row has {wanted}; this row has {cells}. Name them with --column {flags}{other}"))
}

/// How much a row looks like a header: how well its names fit, and whether it is free of digits.
type Likeness = (bool, bool);

/// The header row. A title may mention "from" and "to", and nodes may be called "source" and "sink",
/// so this is the likeliest row before the data begins.
fn header(grid: &Grid, kind: Kind, named: &Named) -> Option<(usize, Likeness)> {
    let mut best: Option<(usize, Likeness)> = None;
    let (mut widest, mut examined) = (0, 0);
    for row in 0..grid.row_count().min(MAX_TITLE + 1) {
        if examined > MAX_COLUMNS {
            break;
        }
        let cells: Vec<&str> = grid.cells(row).filter(|cell| (1..=LONGEST_HEADER).contains(&cell.len())).collect();
        examined += cells.len();
        let has_number = cells.iter().any(|cell| evidence(cell) != Evidence::NotANumber);
        if has_number && best.is_some_and(|(above, (_, wordy))| wordy && cells.len() <= filled(grid, above)) {
            break;
        }
        let fit = |role| named.best_fit(role, &cells);
        let fit = match kind {
            _ if cells.len() < 2 || (has_number && cells.len() <= widest) => None,
            Kind::Arcs | Kind::Flows => fit(FROM).min(fit(TO)),
            Kind::Nodes => fit(SUPPLY).max(fit(DEMAND)).max(fit(X).min(fit(Y))),
        };
        widest = widest.max(cells.len());
        if let Some(fit) = fit {
            let likeness = (fit > Fit::Hint, !cells.iter().any(|cell| starts_as_number(cell)));
            // A wider row under a narrow one is the header under its row of group names.
            if best.is_none_or(|(above, known)| (likeness, cells.len()) > (known, filled(grid, above))) {
                best = Some((row, likeness));
            }
        }
    }
    best
}

/// The delimiter under which the text has the best header, or failing that the widest row.
fn delimiter(text: &str, kind: Kind, named: &Named, options: &ReadOptions) -> Result<u8, Error> {
    let given = options.parsed_delimiter()?;
    // The option describes the arc table for certain, and the files beside it only perhaps.
    if let (Some(delimiter), Kind::Arcs) = (given, kind) {
        return Ok(delimiter);
    }
    let declared = text.strip_prefix("sep=").and_then(|rest| rest.bytes().next()).filter(u8::is_ascii_punctuation);
    let score = |&delimiter: &u8| {
        let mut grid = Grid::default();
        // A fault shows again, and is reported, if this delimiter wins.
        _ = csv::split(text, delimiter, MAX_TITLE + 1, &mut grid, &options.control);
        // Any sentence splits at spaces, so they count only in a first line, and only as a last resort.
        let spaced = delimiter == b' ' && given != Some(b' ');
        match header(&grid, kind, named) {
            Some((row, likeness)) if !spaced || row == 0 => (Some((!spaced, likeness)), filled(&grid, row)),
            _ if spaced => (None, 0),
            _ => (None, fullest_row(&grid).map_or(grid.pending(), |row| filled(&grid, row))),
        }
    };
    let candidates = given.into_iter().chain(declared.filter(|&byte| byte != b'"')).chain(*b",;\t| ");
    Ok(candidates.rev().max_by_key(score).unwrap_or(b','))
}
