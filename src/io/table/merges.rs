//! Merged cells, as a reader of the sheet sees them.
//!
//! A merged cell counts in each of its rows, and hides whatever the others hold. In a row of data it also counts in each
//! of its columns that has a header of its own. A title or the name of a group of columns stays one cell.

use calamine::Dimensions;

use super::failure::is_number_like;
use super::grid::{Grid, Span};
use super::roles::{CAPACITY, DEMAND, Fit, LOWER, SUPPLY};
use super::sheet::Sheet;
use super::unmodelled::Unmodelled;
use crate::data::network::names::{list, quote};
use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::text::number;

/// What a place in the sheet shows.
#[derive(Clone, Copy, Default)]
struct Shown<'a> {
    text: &'a str,
    is_stored_number: bool,
    merge: Option<&'a Dimensions>,
}

/// The grid with its merges resolved. `admit` sees it after each row.
pub(super) fn resolve(
    mut stored: Grid,
    mut merges: Vec<Dimensions>,
    admit: impl Fn(&Grid) -> Result<(), Error>,
) -> Result<Grid, Error> {
    let mut grid = Grid::new(&stored.file, stored.sheet.as_deref(), None);
    grid.looks = std::mem::take(&mut stored.looks);
    merges.sort_by_key(|merge| merge.start);
    let mut merges = merges.iter().peekable();
    let width = (0..stored.row_count()).map(|row| stored.width(row)).max().unwrap_or(0);
    let (mut shown, mut is_headed) = (vec![Shown::default(); width], vec![false; width]);
    let (mut hidden, mut has_data) = (None, false);
    for row in 0..stored.row_count() {
        let (line, at) = (stored.line(row), stored.line(row) as u32 - 1);
        let own = |column, merge| Shown {
            text: stored.cell(row, column),
            is_stored_number: stored.is_stored_number(row, column),
            merge,
        };
        for (column, place) in shown.iter_mut().enumerate() {
            if place.merge.is_none_or(|merge| merge.end.0 < at) {
                *place = own(column, None);
            }
        }
        while let Some(merge) = merges.next_if(|merge| merge.start.0 <= at) {
            let first = own(merge.start.1 as usize, Some(merge));
            let first = if merge.start.0 == at { first } else { Shown { merge: Some(merge), ..Shown::default() } };
            let covered = shown.iter_mut().take(merge.end.1 as usize + 1).skip(merge.start.1 as usize);
            covered.filter(|_| merge.end.0 >= at).for_each(|place| *place = first);
        }
        let is_first = |column: usize| shown[column].merge.is_none_or(|merge| merge.start.1 as usize == column);
        let starts_here = |column: usize| shown[column].merge.is_none_or(|merge| merge.start.0 == at);
        let cells: Vec<usize> =
            (0..width).filter(|&column| is_first(column) && !shown[column].text.is_empty()).collect();
        if stored.cells(row).zip(&shown).any(|(cell, place)| !cell.is_empty() && cell != place.text) {
            hidden.get_or_insert(line);
        }
        if !cells.iter().any(|&column| starts_here(column)) {
            continue;
        }
        let is_data = cells.iter().skip(1).any(|&column| is_value(shown[column].text));
        has_data |= is_data;
        for &column in cells.iter().filter(|&&column| !is_value(shown[column].text)) {
            let last = shown[column].merge.map_or(column, |merge| merge.end.1 as usize);
            let span = || Span { line, columns: column..=last, text: shown[column].text.into() };
            grid.spans.extend((last > column).then(span));
        }
        // The row under the names of groups has every header, since those outside a group are merged down into it.
        let reaches_down = |column: usize| shown[column].merge.is_some_and(|merge| merge.end.0 > at);
        let is_group = |column: usize| {
            let (Some(merge), true) = (shown[column].merge, row + 1 < stored.row_count()) else { return false };
            let under = stored.cells(row + 1).take(merge.end.1 as usize + 1).skip(column);
            !reaches_down(column) && under.filter(|cell| !cell.is_empty()).count() > 1
        };
        let groups = cells.iter().filter(|&&column| is_group(column)).count();
        let others = cells.iter().filter(|&&column| reaches_down(column)).count();
        if has_data || groups == 0 || cells.len() == 1 || groups + others < cells.len() {
            let counts = |column: usize| {
                let leads = shown[column].merge.is_some_and(|merge| merge.start.1 as usize == cells[0]);
                !shown[column].text.is_empty() && (is_first(column) || (is_data && is_headed[column] && !leads))
            };
            for column in (0..width).filter(|&column| counts(column)) {
                let pushed = grid.put(column, shown[column].text, shown[column].is_stored_number);
                pushed.map_err(|cause| grid.fault_at_line(Some(line), cause))?;
            }
            grid.end_row(line);
        }
        cells.iter().for_each(|&column| is_headed[column] = true);
        admit(&grid)?;
    }
    let title = grid.title();
    grid.notes
        .extend(hidden.map(|line| {
            format!("{title}: values that a merged cell hides are not read; the first is on line {line}.")
        }));
    Ok(grid)
}

fn is_value(text: &str) -> bool {
    is_number_like(text) || number::is_dash(text)
}

/// Warns of words that are merged over columns with different uses, and of costs in a group that is named as no cost is.
pub(super) fn warn_of_spans(sheet: &Sheet, used: &[usize], costs: &[usize], notes: &mut Notes) {
    let (grid, title) = (sheet.grid, sheet.grid.title());
    if grid.spans.is_empty() {
        return;
    }
    let lines: Vec<u64> = sheet.rows().map(|row| grid.line(row)).collect();
    let under = |span: &Span, columns: &[usize]| -> Vec<&str> {
        columns.iter().filter(|column| span.columns.contains(column)).map(|&column| sheet.header(column)).collect()
    };
    let mut in_data = grid.spans.iter().filter(|span| lines.binary_search(&span.line).is_ok());
    if let Some(span) = in_data.find(|span| under(span, used).len() > 1) {
        let (text, line, columns) = (quote(&span.text), span.line, list(under(span, used)));
        notes.warn(format!("{title}: {text} on line {line} is merged over {columns}; give each a cell of its own."));
    }
    let is_group = |span: &&Span| span.line < sheet.header_line() && under(span, used).len() < used.len();
    for span in grid.spans.iter().filter(is_group).filter(|_| sheet.options.objectives.is_empty()) {
        let is_amount = [CAPACITY, LOWER, SUPPLY, DEMAND].iter().any(|role| role.fit(&span.text) >= Some(Fit::Hint));
        let costs = under(span, costs);
        if !costs.is_empty() && (is_amount || Unmodelled::of_header(&span.text).is_some()) {
            notes.warn(format!(
                "{title}: the columns {} stand under {}, but are read as costs for each unit. --objectives names the \
                 costs, and --column gives a role such as capacity.",
                list(costs),
                quote(&span.text)
            ));
        }
    }
}
