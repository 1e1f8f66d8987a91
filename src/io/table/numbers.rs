//! The numbers in a table's columns, with the decimal mark settled before any is read.
//!
//! Only a text like `1,250` or `1.250` depends on the mark. It is settled by the first of: the
//! user's option; a cell of the same column that allows one reading; such cells in the other number
//! columns; the arc table; and the delimiter, where that implies a locale. Otherwise it is an error.

use super::sheet::Sheet;
use crate::data::network::names::quote;
use crate::data::network::validity;
use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::text::number::{self, Evidence, Mark};

/// The first row of a column with each kind of evidence.
#[derive(Default)]
struct Survey {
    point: Option<usize>,
    comma: Option<usize>,
    /// Ambiguous cells that have a point, and that have a comma.
    ambiguous: [Option<usize>; 2],
    /// A dash without a currency.
    dash: Option<usize>,
}

pub(super) struct Numbers<'a> {
    sheet: &'a Sheet<'a>,
    /// By column.
    marks: Vec<Mark>,
    dashes: Vec<Option<usize>>,
    /// By column: the mark, where further rows could only contradict it and not change it.
    pub certain: Vec<Option<Mark>>,
    /// The mark that the table's cells prove, if they agree on one.
    pub proven: Option<Mark>,
}

impl<'a> Numbers<'a> {
    /// `related` is a mark that another table of the same user proved.
    pub fn settle(
        sheet: &'a Sheet<'a>,
        columns: &[usize],
        related: Option<Mark>,
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        let (grid, given) = (sheet.grid, sheet.options.parsed_decimal()?);
        let surveys = columns.iter().map(|&column| survey(sheet, column, given.is_none()));
        let surveys = surveys.collect::<Result<Vec<_>, _>>()?;
        let seen =
            (surveys.iter().any(|survey| survey.point.is_some()), surveys.iter().any(|survey| survey.comma.is_some()));
        let (proven, fallback) = match seen {
            (true, false) => (Some(Mark::Point), Some(Mark::Point)),
            (false, true) => (Some(Mark::Comma), Some(Mark::Comma)),
            (true, true) => (None, None),
            (false, false) if grid.delimiter == Some(b',') => (None, Some(Mark::Point)),
            (false, false) => (None, related),
        };
        let mut marks = vec![given.unwrap_or(Mark::Point); sheet.headers.len()];
        let mut example = None;
        for (&column, survey) in columns.iter().zip(&surveys).filter(|_| given.is_none()) {
            let own = survey.point.map(|_| Mark::Point).or(survey.comma.map(|_| Mark::Comma));
            let [with_point, with_comma] = survey.ambiguous;
            let Some(row) = with_comma.or(with_point) else {
                marks[column] = own.unwrap_or(Mark::Point);
                continue;
            };
            let mark = match own.or(fallback) {
                // Among commas as delimiters, one mistyped "3,5" must not turn every 1.250 into 1250.
                Some(Mark::Comma) if grid.delimiter == Some(b',') && with_point.is_some() => None,
                // Programs write tabs and points; only semicolons and text in workbooks suggest a locale.
                None if with_comma.is_none() && !seen.1 && grid.delimiter.is_some_and(|byte| byte != b';') => {
                    example.get_or_insert((row, column));
                    Some(Mark::Point)
                }
                mark => mark,
            };
            let ambiguity = || format!("{}: {}", sheet.column_name(column), number::ambiguity(grid.cell(row, column)));
            marks[column] = mark.ok_or_else(|| grid.fault(row, ambiguity()))?;
            if let Some(row) = if marks[column] == Mark::Point { with_comma } else { with_point.or(with_comma) } {
                example.get_or_insert((row, column));
            }
        }
        let mut dashes = vec![None; marks.len()];
        columns.iter().zip(&surveys).for_each(|(&column, survey)| dashes[column] = survey.dash);
        let mut certain = vec![None; marks.len()];
        for (&column, survey) in columns.iter().zip(&surveys) {
            let is_implied = marks[column] == Mark::Point && !seen.1 && grid.delimiter.is_some_and(|byte| byte != b';');
            let is_certain = given.is_some() || survey.point.or(survey.comma).is_some() || is_implied;
            certain[column] = is_certain.then_some(marks[column]);
        }
        let numbers = Self { sheet, marks, dashes, certain, proven };
        if let Some((row, column)) = example
            && let Ok(Some(value)) = numbers.optional(row, column)
        {
            let (title, text, line) = (grid.title(), quote(grid.cell(row, column)), grid.line(row));
            notes.push(format!("{title}: {text} on line {line} is read as {value}; --decimal sets the decimal mark."));
        }
        Ok(numbers)
    }

    /// A cell's value, which may be infinite or NaN, or `None` if it is empty.
    fn optional(&self, row: usize, column: usize) -> Result<Option<f64>, String> {
        let text = self.sheet.grid.cell(row, column);
        if text.is_empty() {
            return Ok(None);
        }
        let mark = if self.sheet.grid.is_stored_number(row, column) { Mark::Point } else { self.marks[column] };
        let refusal = || format!("{}: {}", self.sheet.column_name(column), number::refusal(text, mark));
        number::parse(text, mark).or_else(|| number::is_dash(text).then_some(0.0)).map(Some).ok_or_else(refusal)
    }

    /// The same for a number of units, which no percentage can be.
    fn units(&self, row: usize, column: usize) -> Result<Option<f64>, String> {
        match (self.optional(row, column)?, self.sheet.grid.cell(row, column)) {
            (Some(_), text) if text.ends_with(['%', '％', ')']) && number::is_percent(text) => {
                Err(format!("{}: {} is a percentage, not an amount", self.sheet.column_name(column), quote(text)))
            }
            (value, _) => Ok(value),
        }
    }

    /// An upper limit, which may be infinite or NaN, or `None` if the cell is empty.
    pub fn limit(&self, row: usize, column: usize) -> Result<Option<f64>, String> {
        let cell = self.sheet.grid.cell(row, column);
        if ["unlimited", "none", "no limit", "infinite"].iter().any(|word| cell.eq_ignore_ascii_case(word)) {
            return Ok(Some(f64::INFINITY));
        }
        self.units(row, column)
    }

    /// A cost for each unit, which is finite. `empty` stands for an empty cell, which is otherwise a fault.
    pub fn cost(&self, row: usize, column: usize, empty: Option<f64>) -> Result<f64, String> {
        self.finite(self.optional(row, column)?.or(empty), column, "cost")
    }

    /// Warns of a dash without a currency in these columns, since people also write it for "none".
    pub fn warn_of_dashes(&self, columns: impl IntoIterator<Item = usize>, notes: &mut Notes) {
        for column in columns {
            if let Some(row) = self.dashes[column] {
                let (grid, name) = (self.sheet.grid, self.sheet.column_name(column));
                let (title, line) = (grid.title(), grid.line(row));
                notes.warn(format!(
                    "{title}: a dash in {name} is read as 0, as in accounts; the first is on line {line}."
                ));
            }
        }
    }

    /// A finite number of units. `empty` stands for an empty cell, which is otherwise a fault.
    pub fn amount(&self, row: usize, column: usize, what: &str, empty: Option<f64>) -> Result<f64, String> {
        self.finite(self.units(row, column)?.or(empty), column, what)
    }

    fn finite(&self, value: Option<f64>, column: usize, what: &str) -> Result<f64, String> {
        (value.ok_or_else(|| format!("the {what} is empty")).and_then(|value| validity::amount(value, what)))
            .map_err(|cause| format!("{}: {cause}", self.sheet.column_name(column)))
    }
}

/// Looks through a column, and refuses one that mixes currencies or, if `strict`, decimal marks.
fn survey(sheet: &Sheet, column: usize, strict: bool) -> Result<Survey, Error> {
    let grid = sheet.grid;
    let mut survey = Survey::default();
    same_currency(sheet, &[column])?;
    sheet.each_row(|row| {
        let text = grid.cell(row, column);
        if text.bytes().all(|byte| byte.is_ascii_digit()) || grid.is_stored_number(row, column) {
            return Ok(());
        }
        let clash = |other: usize, what: &str| {
            let (name, earlier, line) = (sheet.column_name(column), quote(grid.cell(other, column)), grid.line(other));
            Err(format!("{name}: {} here and {earlier} on line {line} have different {what}", quote(text)))
        };
        if survey.dash.is_none() && number::is_dash(text) && number::currency(text).is_none() {
            survey.dash = Some(row);
        }
        let (slot, opposite) = match number::evidence(text) {
            Evidence::Only(Mark::Point) => (&mut survey.point, survey.comma),
            Evidence::Only(Mark::Comma) => (&mut survey.comma, survey.point),
            Evidence::Ambiguous => (&mut survey.ambiguous[usize::from(text.contains([',', '，']))], None),
            Evidence::Neutral | Evidence::NotANumber => return Ok(()),
        };
        slot.get_or_insert(row);
        opposite.filter(|_| strict).map_or(Ok(()), |other| clash(other, "decimal marks; retype one, and see --decimal"))
    })?;
    Ok(survey)
}

/// Refuses cells in these columns that show different currencies, in their text or by their format.
pub(super) fn same_currency(sheet: &Sheet, columns: &[usize]) -> Result<(), Error> {
    let (grid, mut first) = (sheet.grid, None);
    if !grid.may_have_currencies() {
        return Ok(());
    }
    sheet.each_row(|row| {
        for &column in columns {
            let Some(currency) = grid.currency(row, column) else { continue };
            let (earlier, line) = first.get_or_insert_with(|| (currency.clone(), grid.line(row)));
            if currency != *earlier {
                let name = sheet.column_name(column);
                return Err(format!("{name}: {currency} here and {earlier} on line {line} are different currencies"));
            }
        }
        Ok(())
    })
}
