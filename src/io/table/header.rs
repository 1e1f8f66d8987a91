//! Finding a table's header under any title, and the delimiter that shows it.

use super::grid::Grid;
use super::matrix::Layout;
use super::node_columns::suggests_rule;
use super::roles::{DEMAND, FROM, Fit, Kind, NODE, NODE_CAPACITY, Named, SUPPLY, TO, X, Y};
use super::{comments, csv};
use crate::data::network::names::list;
use crate::error::Error;
use crate::io::limits::{MAX_COLUMNS, MAX_TITLE};
use crate::io::options::ReadOptions;
use crate::io::text::number::{Evidence, evidence, starts_as_number};

/// Bytes in a cell that may name a role. With a cap on the cells examined, this keeps the search for
/// a header short in a large file that has none.
const LONGEST_HEADER: usize = 256;

/// The first of the fullest rows near the top, which is the likeliest header.
fn fullest_row(grid: &Grid) -> Option<usize> {
    (0..grid.row_count().min(MAX_TITLE)).rev().max_by_key(|&row| grid.filled(row))
}

pub(super) fn no_header(grid: &Grid, kind: Kind) -> Error {
    let Some(row) = fullest_row(grid) else { return grid.fault_at_line(None, "the table is empty") };
    let (wanted, flags) = match kind {
        Kind::Nodes => {
            ("a node column and a supply, demand, capacity, cost, or x and y", "node=HEADER --column supply=HEADER")
        }
        Kind::Arcs | Kind::Flows => ("the columns from and to", "from=HEADER --column to=HEADER"),
    };
    let cells = list(grid.cells(row).filter(|cell| !cell.is_empty()));
    let other = if grid.filled(row) == 1 && grid.sheet.is_none() { ", or check --delimiter and --format" } else { "" };
    grid.fault(row, format!("no header row has {wanted}; this row has {cells}. Name them with --column {flags}{other}"))
}

/// How much a row looks like a header: how well its names fit, and whether it is free of digits.
type Likeness = (bool, bool);

/// The header row. A title may mention "from" and "to", and nodes may be called "source" and "sink",
/// so this is the likeliest row before the data begins.
pub(super) fn header(grid: &Grid, kind: Kind, named: &Named) -> Option<(usize, Likeness)> {
    let fit = |role, cells: &[&str]| named.best_fit(role, cells);
    if kind != Kind::Nodes {
        return likeliest(grid, |cells| fit(FROM, cells).min(fit(TO, cells)));
    }
    plain_node_header(grid, named).or_else(|| {
        likeliest(grid, |cells| {
            let has_rule = fit(NODE_CAPACITY, cells).is_some() || cells.iter().any(|cell| suggests_rule(cell));
            fit(NODE, cells).max(has_rule.then_some(Fit::Hint))
        })
    })
}

/// The header of a table with amounts or positions, which is a node table whatever else it has.
pub(super) fn plain_node_header(grid: &Grid, named: &Named) -> Option<(usize, Likeness)> {
    likeliest(grid, |cells| {
        let fit = |role| named.best_fit(role, cells);
        fit(SUPPLY).max(fit(DEMAND)).max(fit(X).min(fit(Y)))
    })
}

fn likeliest(grid: &Grid, fit: impl Fn(&[&str]) -> Option<Fit>) -> Option<(usize, Likeness)> {
    let mut best: Option<(usize, Likeness)> = None;
    let (mut widest, mut examined) = (0, 0);
    for row in 0..grid.row_count().min(MAX_TITLE + 1) {
        if examined > MAX_COLUMNS {
            break;
        }
        let cells: Vec<&str> = grid.cells(row).filter(|cell| (1..=LONGEST_HEADER).contains(&cell.len())).collect();
        examined += cells.len();
        let has_number = cells.iter().any(|cell| evidence(cell) != Evidence::NotANumber);
        if has_number && best.is_some_and(|(above, (_, wordy))| wordy && cells.len() <= grid.filled(above)) {
            break;
        }
        // A data frame's index has no header.
        let is_indexed = row == 0 && grid.width(row) == 2 && grid.cell(row, 0).is_empty();
        let may_be_header = (cells.len() > 1 || is_indexed) && !(has_number && cells.len() <= widest);
        let fit = may_be_header.then(|| fit(&cells)).flatten();
        widest = widest.max(cells.len());
        if let Some(fit) = fit {
            let likeness = (fit > Fit::Hint, !cells.iter().any(|cell| starts_as_number(cell)));
            // A wider row under a narrow one is the header under its row of group names.
            if best.is_none_or(|(above, known)| (likeness, cells.len()) > (known, grid.filled(above))) {
                best = Some((row, likeness));
            }
        }
    }
    best
}

/// The delimiter under which the text has the best header, or failing that the widest row.
pub(super) fn delimiter(text: &str, kind: Kind, named: &Named, options: &ReadOptions) -> Result<u8, Error> {
    let given = options.parsed_delimiter()?;
    // The option describes the arc table for certain, and the files beside it only perhaps.
    if let (Some(delimiter), Kind::Arcs) = (given, kind) {
        return Ok(delimiter);
    }
    let declared = text.strip_prefix("sep=").and_then(|rest| rest.bytes().next()).filter(u8::is_ascii_punctuation);
    let score = |&delimiter: &u8| {
        let mut grid = Grid::new("", None, Some(delimiter));
        // A fault shows again, and is reported, if this delimiter wins.
        _ = csv::split(text, delimiter, MAX_TITLE + 1, &mut grid, &options.control);
        comments::strip(&mut grid, &mut Default::default());
        // Any sentence splits at spaces, so they count only in a first line, and only as a last resort.
        let spaced = delimiter == b' ' && given != Some(b' ');
        match header(&grid, kind, named) {
            None if !spaced
                && kind == Kind::Arcs
                && let Some(layout) = Layout::find(&grid) =>
            {
                (Some((true, (false, false))), layout.numbers(&grid))
            }
            Some((row, likeness)) if !spaced || row == 0 => (Some((!spaced, likeness)), grid.filled(row)),
            None if spaced && kind == Kind::Arcs && Layout::find(&grid).is_some_and(|found| found.header == 0) => {
                (None, 2)
            }
            _ if spaced => (None, 0),
            _ => (None, fullest_row(&grid).map_or(grid.pending(), |row| grid.filled(row))),
        }
    };
    let candidates = given.into_iter().chain(declared.filter(|&byte| byte != b'"')).chain(*b",;\t| ");
    Ok(candidates.rev().max_by_key(score).unwrap_or(b','))
}
