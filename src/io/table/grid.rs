//! A table's cells as cleaned text in one buffer, without its empty rows.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::failure::is_number_like;
use super::looks::Looks;
use super::roles::among;
use crate::data::network::names::{self, quote};
use crate::error::Error;
use crate::io::limits::{self, MAX_COLUMNS, MAX_TABLE};
use crate::io::lookup::clean;
use crate::io::text::number;

/// Marks the end offset of a cell that a workbook stored as a number. Offsets leave this bit free.
const STORED_NUMBER: u32 = 1 << 31;

/// Words that are merged over several columns.
pub(super) struct Span {
    pub line: u64,
    pub columns: RangeInclusive<usize>,
    pub text: String,
}

#[derive(Default)]
pub(super) struct Grid {
    pub file: String,
    /// The sheet's name, in a workbook.
    pub sheet: Option<String>,
    /// The delimiter, in a text file.
    pub delimiter: Option<u8>,
    /// What a workbook shows beside the cells' values.
    pub looks: Looks,
    pub spans: Vec<Span>,
    /// The lines whose first cell starts with `#` within quotes, in order.
    pub quoted_marks: Vec<u64>,
    /// What to tell the user if the grid is read.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    text: String,
    has_currency_text: bool,
    has_marks: bool,
    /// Where each cell ends in `text`.
    cell_ends: Vec<u32>,
    /// Where each row ends in `cell_ends`, and its line.
    rows: Vec<(u32, u32)>,
}

impl Grid {
    pub fn new(file: &str, sheet: Option<&str>, delimiter: Option<u8>) -> Self {
        Self { file: file.into(), sheet: sheet.map(Into::into), delimiter, ..Self::default() }
    }

    /// Adds a cell to the current row. A stored number has a decimal point whatever the locale.
    pub fn push(&mut self, text: &str, stored_number: bool) -> Result<(), String> {
        if self.pending() == MAX_COLUMNS {
            return Err(format!("the row has more cells than the limit of {MAX_COLUMNS}"));
        }
        let cell = clean(text);
        self.text.push_str(&cell);
        self.has_marks |= cell.starts_with('#') || cell.starts_with("Err:");
        self.has_currency_text |= text.bytes().any(|byte| byte == b'$' || !byte.is_ascii());
        if self.bytes() > MAX_TABLE {
            return Err(limits::too_large("the table", MAX_TABLE as u64));
        }
        self.cell_ends.push(self.text.len() as u32 | if stored_number { STORED_NUMBER } else { 0 });
        Ok(())
    }

    /// Adds a cell in a column further on.
    pub fn put(&mut self, column: usize, text: &str, stored_number: bool) -> Result<(), String> {
        (self.pending()..column).try_for_each(|_| self.push("", false))?;
        self.push(text, stored_number)
    }

    /// The cells in the current row so far.
    pub fn pending(&self) -> usize {
        self.cell_ends.len() - self.row_start(self.rows.len())
    }

    pub fn end_row(&mut self, line: u64) {
        let first = self.row_start(self.rows.len());
        if self.cell_start(first) == self.text.len() {
            self.cell_ends.truncate(first);
        } else {
            self.rows.push((self.cell_ends.len() as u32, line as u32));
        }
    }

    /// Takes out some rows, which are in order.
    pub fn remove_rows(&mut self, removed: &[usize]) {
        if removed.is_empty() {
            return;
        }
        let mut text = std::mem::take(&mut self.text).into_bytes();
        // Where the next row's cells and text start, and how far they move up.
        let (mut cell, mut byte, mut cell_shift, mut byte_shift, mut row_shift) = (0, 0, 0, 0, 0);
        for row in 0..self.rows.len() {
            let (cell_end, line) = self.rows[row];
            let byte_end = self.cell_start(cell_end as usize);
            if removed.get(row_shift) == Some(&row) {
                cell_shift += cell_end as usize - cell;
                byte_shift += byte_end - byte;
                row_shift += 1;
            } else {
                text.copy_within(byte..byte_end, byte - byte_shift);
                for at in cell..cell_end as usize {
                    self.cell_ends[at - cell_shift] = self.cell_ends[at] - byte_shift as u32;
                }
                self.rows[row - row_shift] = (cell_end - cell_shift as u32, line);
            }
            (cell, byte) = (cell_end as usize, byte_end);
        }
        text.truncate(byte - byte_shift);
        self.text = String::from_utf8(text).expect("only whole cells have moved");
        self.cell_ends.truncate(cell - cell_shift);
        self.rows.truncate(self.rows.len() - row_shift);
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + 4 * self.cell_ends.len() + 8 * self.rows.len()
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn width(&self, row: usize) -> usize {
        self.row_start(row + 1) - self.row_start(row)
    }

    pub fn line(&self, row: usize) -> u64 {
        self.rows[row].1.into()
    }

    /// Empty beyond the row's end.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.position(row, column).map_or("", |cell| &self.text[self.cell_start(cell)..self.cell_start(cell + 1)])
    }

    pub fn cells(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    /// The number of a row's cells that are not empty.
    pub fn filled(&self, row: usize) -> usize {
        self.cells(row).filter(|cell| !cell.is_empty()).count()
    }

    /// Whether any cell starts as a comment or a formula's error does.
    pub fn has_marks(&self) -> bool {
        self.has_marks
    }

    pub fn is_quoted(&self, row: usize) -> bool {
        self.quoted_marks.binary_search(&self.line(row)).is_ok()
    }

    /// Whether a row may be the line that Markdown puts under a header.
    pub fn is_rule(&self, row: usize) -> bool {
        self.cells(row).all(|cell| cell.bytes().all(|byte| b"-:+=".contains(&byte)))
    }

    /// Whether a row has no number, and no name in the columns `names`.
    pub fn is_units(&self, row: usize, names: &[usize]) -> bool {
        let is_no_name = |cell: &str| {
            cell.is_empty()
                || number::is_dash(cell)
                || cell.starts_with(['(', '['])
                || among("unit units", &names::key(cell))
        };
        names.iter().all(|&column| is_no_name(self.cell(row, column))) && !self.cells(row).any(is_number_like)
    }

    pub fn is_stored_number(&self, row: usize, column: usize) -> bool {
        self.position(row, column).is_some_and(|cell| self.cell_ends[cell] & STORED_NUMBER != 0)
    }

    pub fn may_have_currencies(&self) -> bool {
        self.has_currency_text || self.looks.has_currencies()
    }

    /// The currency that a cell shows.
    pub fn currency(&self, row: usize, column: usize) -> Option<Cow<'_, str>> {
        if self.is_stored_number(row, column) {
            return self.looks.currency(self.rows[row].1, column as u32).map(Cow::from);
        }
        number::currency(self.cell(row, column)).map(|symbol| symbol.to_string().into())
    }

    /// The file, with the sheet if there is one.
    pub fn title(&self) -> String {
        self.sheet.as_ref().map_or_else(|| self.file.clone(), |sheet| format!("{}, sheet {}", self.file, quote(sheet)))
    }

    pub fn fault_at_line(&self, line: Option<u64>, cause: impl Into<String>) -> Error {
        let place = self.sheet.as_ref().map_or_else(String::new, |sheet| format!("sheet {}: ", quote(sheet)));
        Error::input(&self.file, line, place + &cause.into())
    }

    pub fn fault(&self, row: usize, cause: impl Into<String>) -> Error {
        self.fault_at_line(Some(self.line(row)), cause)
    }

    fn position(&self, row: usize, column: usize) -> Option<usize> {
        (column < self.width(row)).then(|| self.row_start(row) + column)
    }

    fn row_start(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |previous| self.rows[previous].0 as usize)
    }

    fn cell_start(&self, cell: usize) -> usize {
        cell.checked_sub(1).map_or(0, |previous| (self.cell_ends[previous] & !STORED_NUMBER) as usize)
    }
}
