//! The rows that start with `#`: comments, rows that are commented out, and names such as `#1`.
//!
//! Comments leave the grid before its header is looked for. A row that may be either is warned of.

use rustc_hash::FxHashSet;

use super::failure::is_failure;
use super::grid::Grid;
use super::roles::{DEMAND, FROM, Fit, NODE, SUPPLY, TO};
use crate::data::network::names::quote;
use crate::io::text::number::{self, Evidence};

/// The rows that show what a table's rows look like.
pub(super) const SAMPLE: usize = 1000;
/// The cells of a row that are searched for roles.
const WIDEST_HEADER: usize = 32;

/// Names that start with `#` and are certainly names, because another table or an option has them.
type HashedNames = FxHashSet<String>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Comment,
    LikelyComment,
    LikelyHeader,
    LikelyData,
    Data,
}

/// Takes the comments out of a grid, and adds the names with a `#` that remain to `known`.
pub(super) fn strip(grid: &mut Grid, known: &mut HashedNames) {
    if !grid.has_marks() {
        return;
    }
    let verdicts = Table::new(grid).verdicts(known);
    let first = |wanted| verdicts.iter().find(|found| found.1 == wanted).map(|&(row, _)| row);
    let start = |row| {
        let cell = grid.cells(row).find(|cell| !cell.is_empty()).unwrap_or_default();
        format!("{}: line {} starts with {}", grid.title(), grid.line(row), quote(cell))
    };
    let keep = if grid.delimiter.is_some() { "put that cell in quotes" } else { "take the # away" };
    let remedy = format!("If such a row is data, {keep}; if it is a comment, start it with ##.");
    let doubts = [
        (Verdict::LikelyComment, "is skipped as a comment, like any other such row"),
        (Verdict::LikelyHeader, "is read as the header"),
        (Verdict::LikelyData, "is read as data, like any other such row"),
    ];
    let warn = |(verdict, fate)| Some(format!("{}, and {fate}. {remedy}", start(first(verdict)?)));
    grid.warnings = doubts.into_iter().filter_map(warn).collect();
    grid.notes.extend(first(Verdict::Comment).map(|row| note(&grid.title(), grid.line(row))));
    let skipped = verdicts.iter().filter(|found| matches!(found.1, Verdict::Comment | Verdict::LikelyComment));
    grid.remove_rows(&skipped.map(|&(row, _)| row).collect::<Vec<_>>());
    remember(grid, known);
}

/// Adds the names with a `#` in a grid that has no comments to `known`.
pub(super) fn remember(grid: &Grid, known: &mut HashedNames) {
    let rows = if grid.has_marks() { grid.row_count() } else { 0 };
    let cells = (0..rows).flat_map(|row| grid.cells(row));
    known.extend(cells.filter(|cell| cell.len() > 1 && is_marked(cell)).map(String::from));
}

/// The note for a table whose first comment is on this line.
pub(super) fn note(title: &str, line: u64) -> String {
    format!("{title}: comments are skipped; the first is line {line}.")
}

/// Whether a row that starts so is a comment, unless the table also has that cell as a name. `is_numbered` says that
/// other rows start with a whole number, so that `# 7` is one of them and no name.
pub(super) fn is_plainly_comment(cell: &str, is_numbered: bool) -> bool {
    let Some(rest) = cell.strip_prefix('#') else { return false };
    rest.is_empty()
        || rest.starts_with('#')
        || (rest.starts_with(char::is_whitespace) && (is_numbered || !is_whole(rest.trim_start())))
}

pub(super) fn is_whole(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_marked(cell: &str) -> bool {
    cell.starts_with('#') && !is_failure(cell)
}

/// A grid whose header is not known yet.
struct Table<'a> {
    grid: &'a Grid,
    /// The rows that start with `#`, each with that cell.
    marked: Vec<(usize, &'a str)>,
    /// The first of the other rows that have a cell past the first column.
    plain: Vec<usize>,
    /// The first column.
    side: usize,
}

impl<'a> Table<'a> {
    fn new(grid: &'a Grid) -> Self {
        let start = |row: usize| grid.cells(row).enumerate().find(|(_, cell)| !cell.is_empty()).unwrap_or_default();
        let several = (0..grid.row_count()).filter(|&row| grid.filled(row) > 1);
        let side = several.take(SAMPLE).map(|row| start(row).0).min().unwrap_or(0);
        let mark = |row: usize| {
            let (column, cell) = start(row);
            // A spreadsheet saves an error with all the delimiters of its row, and quotes a comment with a delimiter.
            let is_line = grid.delimiter.is_some() && grid.width(row) == 1 && cell.starts_with('#');
            let is_text = || grid.is_quoted(row) && grid.filled(row) > 1;
            (column <= side && (is_line || is_marked(cell)) && !is_text()).then_some((row, cell))
        };
        let marked = (0..grid.row_count()).filter_map(mark).collect();
        let is_plain =
            |&row: &usize| mark(row).is_none() && grid.cells(row).skip(side + 1).any(|cell| !cell.is_empty());
        Self { grid, marked, plain: (0..grid.row_count()).filter(is_plain).take(SAMPLE).collect(), side }
    }

    fn has_number(&self, row: usize) -> bool {
        self.grid.cells(row).skip(self.side + 1).any(|cell| number::evidence(cell) != Evidence::NotANumber)
    }

    /// The marked row that is the header, as in `#,from,to` or `# from,to,cost`: it has a cell for each column, stands above
    /// the data, and no row without a mark would serve.
    fn header(&self) -> Option<usize> {
        let (grid, marked) = (self.grid, self.marked.iter().take(SAMPLE).copied());
        // Numbers above a row that names several roles are part of a title.
        let top =
            marked.clone().find(|&(row, _)| self.roles(row) > 1 && !self.has_number(row)).map_or(0, |mark| mark.0);
        let body = self.plain.iter().copied().find(|&row| row >= top && self.has_number(row));
        let body = body.or_else(|| marked.clone().map(|mark| mark.0).rfind(|&row| self.has_number(row)));
        let width = body.map_or(2, |row| grid.filled(row));
        // Without numbers, the header is any row but the last, or the only one.
        let sample = body.unwrap_or(grid.row_count().saturating_sub(1));
        let end = body.unwrap_or(sample.max(1));
        let above = marked.filter(|&(row, _)| row < end && grid.filled(row) >= width && self.has_width_of(row, sample));
        let (row, cell) = above.min_by_key(|&(row, cell)| (self.has_number(row), cell != "#", self.roles(row) == 0))?;
        let serves = |&other: &usize| {
            let (filled, has_corner) = (grid.filled(other), !grid.cell(other, self.side).is_empty());
            // The top of a matrix, unless it has the units of the marked row's columns.
            let is_top = !has_corner && filled + 1 >= width && (other < row || (cell != "#" && self.roles(row) < 2));
            let is_as_likely = self.roles(row) == 0 && (other < row || cell != "#");
            let has_names = match self.roles(other) {
                0 => filled >= width && is_as_likely && !grid.is_units(other, &[self.side]),
                _ => filled + 1 >= width,
            };
            !grid.is_rule(other) && ((is_top && other <= end) || (has_names && other < end))
        };
        (!self.plain.iter().any(serves)).then_some(row)
    }

    /// How many of a row's cells name the ends of arcs, or nodes and their amounts.
    fn roles(&self, row: usize) -> usize {
        let has_role =
            |cell: &&str| [FROM, TO, NODE, SUPPLY, DEMAND].iter().any(|role| role.fit(cell) > Some(Fit::Hint));
        self.grid.cells(row).take(WIDEST_HEADER).filter(has_role).count()
    }

    fn has_width_of(&self, row: usize, other: usize) -> bool {
        self.grid.delimiter.is_none() || self.grid.width(row) == self.grid.width(other)
    }

    /// Which of the marked cells, with or without their mark, stand elsewhere than at the start of a marked row.
    fn repeated(&self) -> FxHashSet<&'a str> {
        let marked = self.marked.iter().filter(|mark| self.grid.width(mark.0) > 1);
        let wanted: FxHashSet<&str> = marked.flat_map(|mark| [mark.1, &mark.1[1..]]).collect();
        let cells = |row: usize| {
            let skipped = match self.marked.binary_search_by_key(&row, |mark| mark.0) {
                Ok(at) if is_plainly_comment(self.marked[at].1, true) => usize::MAX,
                Ok(_) => self.side + 1,
                Err(_) => 0,
            };
            self.grid.cells(row).skip(skipped)
        };
        let rows = if wanted.is_empty() { 0 } else { self.grid.row_count() };
        (0..rows).flat_map(cells).filter(|cell| wanted.contains(cell)).collect()
    }

    fn verdicts(&self, known: &HashedNames) -> Vec<(usize, Verdict)> {
        let (grid, header, repeated) = (self.grid, self.header(), self.repeated());
        let is_numbered = self.plain.iter().any(|&row| is_whole(grid.cell(row, self.side)));
        let are_all_marked = !self.plain.iter().any(|&row| self.has_number(row));
        let mut shapes: Vec<usize> = self.plain.iter().copied().chain(header).collect();
        shapes.dedup_by_key(|row| grid.width(*row));
        let verdict = |row: usize, cell: &str| {
            let rest = &cell[1..];
            let is_row = || self.has_number(row) && shapes.iter().any(|&other| self.has_width_of(row, other));
            if Some(row) == header {
                if rest.is_empty() || self.roles(row) > 0 { Verdict::Data } else { Verdict::LikelyHeader }
            } else if grid.filled(row) == 1 {
                Verdict::Comment
            } else if known.contains(cell) || (!rest.is_empty() && repeated.contains(cell)) {
                Verdict::Data
            } else if is_plainly_comment(cell, is_numbered) {
                Verdict::Comment
            } else if is_whole(rest) && !is_numbered {
                Verdict::Data
            } else if !is_row() {
                Verdict::Comment
            } else if are_all_marked {
                Verdict::Data
            } else if repeated.contains(rest) && !is_whole(rest) {
                Verdict::Comment
            } else if rest.starts_with(|first: char| first.is_ascii_digit()) && !is_numbered {
                Verdict::LikelyData
            } else {
                Verdict::LikelyComment
            }
        };
        self.marked.iter().map(|&(row, cell)| (row, verdict(row, cell))).collect()
    }
}
