//! One matrix: sources down the side, sinks along the top, and perhaps their amounts in the margins.

use rustc_hash::FxHashSet;

use super::failure::is_number_like;
use super::grid::Grid;
use super::numbers::{Numbers, same_currency};
use super::roles::{self, CAPACITY, DEMAND, FROM, Fit, LOWER, MOST_WORDS, SUPPLY, TO, X, Y, among, says};
use super::sheet::Sheet;
use crate::data::network::names::{self, quote};
use crate::error::Error;
use crate::io::limits::MAX_TITLE;
use crate::io::notes::Notes;
use crate::io::text::number::{self, Evidence};

/// What people write for a pair that has no arc, beside a dash.
const NO_ARC: &str = "x m na nan inf infinity none";
/// The rows that decide whether a table is a matrix.
const SAMPLE: usize = 1000;

/// What a margin says of each row or column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Margin {
    Supply,
    /// The most that may be shipped.
    Capacity,
    Demand,
    Total,
}

fn suggested_margin(name: &str) -> Option<Margin> {
    let is_supply = says(name, "supply supplies available availability stock production");
    if says(name, "capacity capacities") || (is_supply && says(name, MOST_WORDS)) {
        Some(Margin::Capacity)
    } else if is_supply {
        Some(Margin::Supply)
    } else if says(name, "demand demands required requirement requirements need needs needed consumption") {
        Some(Margin::Demand)
    } else {
        among("total totals sum", &names::key(name)).then_some(Margin::Total)
    }
}

/// The margins among these names, each with its place. A name of several words must be the only such, and the last:
/// `Supply 3` and `Supply East` are nodes.
pub(super) fn margins(names: &[&str]) -> Vec<(usize, Margin)> {
    let mut found: Vec<_> =
        names.iter().enumerate().filter_map(|(at, name)| Some((at, suggested_margin(name)?))).collect();
    let is_only = found.iter().filter(|margin| margin.1 != Margin::Total).count() == 1;
    found.retain(|&(at, _)| {
        let words = names::words(names::without_unit(names[at]));
        words.len() == 1 || (is_only && at + 1 == names.len() && !words.concat().contains(char::is_numeric))
    });
    found
}

fn is_node(name: &str) -> bool {
    !name.is_empty() && margins(&[name]).is_empty() && !is_remark(name)
}

fn is_remark(name: &str) -> bool {
    among("note notes comment comments remark remarks", &names::key(name))
}

fn is_no_arc(cell: &str) -> bool {
    if cell.starts_with(|first: char| first.is_ascii_digit()) {
        return false;
    }
    cell.is_empty()
        || cell == "∞"
        || among(NO_ARC, &names::key(cell))
        || (number::is_dash(cell) && number::currency(cell).is_none())
}

/// Where a matrix lies in its grid.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub header: usize,
    pub side: usize,
    /// Whether it has a margin along both edges, or nothing in its corner, as no other table has.
    pub is_certain: bool,
    /// Whether the names down the side have amounts, and whether those along the top have.
    pub has_margin: [bool; 2],
}

impl Layout {
    /// A list of arcs under unknown headers must never pass for a matrix, so one whose rows are named by numbers needs
    /// a further sign.
    pub fn find(grid: &Grid) -> Option<Self> {
        let top = 0..grid.row_count().min(MAX_TITLE);
        let (filled, start) = (|row| grid.filled(row), |row| grid.cells(row).position(|cell| !cell.is_empty()));
        let widest = top.clone().map(filled).max()?;
        let is_one_sink = |row: usize| {
            widest == 2 && row + 1 < grid.row_count() && filled(row + 1) == 2 && start(row + 1) < start(row)
        };
        let end = |row: usize| (0..grid.width(row)).rfind(|&column| !grid.cell(row, column).is_empty());
        // The names of groups of columns leave the last column bare, which the words under them do not.
        let names_groups = |row: usize| {
            row + 1 < grid.row_count() && end(row) < end(row + 1) && !grid.cells(row + 1).any(is_number_like)
        };
        let is_wide = |row: usize| filled(row) >= widest.saturating_sub(1).max(2) && !names_groups(row);
        let header = top.clone().find(|&row| is_wide(row) || is_one_sink(row))?;
        let is_body = |&row: &usize| grid.width(row) > 1 && !grid.is_rule(row);
        let mut body: Vec<usize> = (header + 1..grid.row_count()).filter(is_body).collect();
        if body.len() > 1 && grid.is_units(body[0], &[start(body[1])?]) {
            body.remove(0);
        }
        let side = start(*body.first()?)?;
        let mut tops: Vec<&str> = grid.cells(header).skip(side + 1).collect();
        while tops.pop_if(|last| last.is_empty()).is_some() {}
        let sides: Vec<&str> = body.iter().map(|&row| grid.cell(row, side)).collect();
        let [right, bottom] =
            [&tops, &sides].map(|names| margins(names).iter().any(|margin| margin.1 != Margin::Total));
        let (corner, edges) = (grid.cell(header, side), margins(&tops));
        let places: Vec<usize> =
            (0..tops.len()).filter(|&at| edges.iter().all(|edge| edge.0 != at) && !is_remark(tops[at])).collect();
        let inner: Vec<&str> = places.iter().map(|&at| tops[at]).collect();
        let is_role = |name: &str| {
            roles::is_cost(name)
                || [FROM, TO, LOWER, CAPACITY, SUPPLY, DEMAND, X, Y]
                    .iter()
                    .any(|role| role.fit(name) > Some(Fit::Hint) && name.len() > 1)
        };
        let is_number = |name: &str| number::evidence(name) != Evidence::NotANumber;
        let cells = body
            .iter()
            .take(SAMPLE)
            .flat_map(|&row| places.iter().enumerate().map(move |(at, place)| (at, grid.cell(row, side + 1 + place))));
        let (mut has_numbers, mut has_words) = (vec![false; inner.len()], vec![false; inner.len()]);
        for (at, cell) in cells.filter(|(_, cell)| !is_no_arc(cell)) {
            *(if is_number_like(cell) { &mut has_numbers[at] } else { &mut has_words[at] }) = true;
        }
        let has_names_inside = has_words.iter().zip(has_numbers).any(|(&words, numbers)| words && !numbers);
        let is_certain = (right && bottom) || (corner.is_empty() && !inner.iter().any(|name| is_role(name)));
        let is_likely = inner.len() > 1
            && !is_number(corner)
            && 2 * inner.iter().filter(|name| is_role(name)).count() < inner.len()
            && (bottom || !sides.iter().all(|name| is_number(name)) || inner.iter().all(|name| is_number(name)));
        (!inner.is_empty() && !has_names_inside && (is_certain || is_likely)).then_some(Self {
            header,
            side,
            is_certain,
            has_margin: [right, bottom],
        })
    }

    /// How many cells under the header are numbers, which few are if the text was split at the wrong delimiter.
    pub fn numbers(&self, grid: &Grid) -> usize {
        let cells = (self.header + 1..grid.row_count()).flat_map(|row| grid.cells(row));
        cells.filter(|cell| number::evidence(cell) != Evidence::NotANumber).count()
    }

    /// The names down the side.
    pub fn sides<'a>(&self, grid: &'a Grid) -> impl Iterator<Item = &'a str> + use<'a> {
        let side = self.side;
        (self.header + 1..grid.row_count()).map(move |row| grid.cell(row, side)).filter(|name| is_node(name))
    }

    /// The names along the top.
    pub fn tops<'a>(&self, grid: &'a Grid) -> impl Iterator<Item = &'a str> + use<'a> {
        grid.cells(self.header).skip(self.side + 1).filter(|name| is_node(name))
    }
}

pub(super) struct Matrix {
    pub title: String,
    /// The sources and the sinks.
    pub names: [Vec<String>; 2],
    /// The amount of each, where a margin has it.
    pub amounts: [Vec<Option<f64>>; 2],
    pub supplies_are_limits: bool,
    /// The source, sink and value of each filled cell, and its line.
    pub cells: Vec<([u32; 2], f64, u32)>,
    pub mark: Option<number::Mark>,
    /// The first line with a word for no arc, such as `n/a`, between two different nodes.
    pub first_word: Option<u64>,
}

impl Matrix {
    /// Whether the two share a source and a sink, and so are about the same lanes.
    pub fn has_ends_of(&self, other: &Self) -> bool {
        self.names.iter().zip(&other.names).all(|(own, other)| {
            let own: FxHashSet<&String> = own.iter().collect();
            other.iter().any(|name| own.contains(name))
        })
    }

    pub fn read(sheet: &Sheet, layout: Layout, notes: &mut Notes) -> Result<Self, Error> {
        let (grid, title) = (sheet.grid, sheet.grid.title());
        let is_filled =
            |&column: &usize| !sheet.header(column).is_empty() || sheet.cells(column).any(|cell| !cell.is_empty());
        let mut columns: Vec<usize> =
            (0..sheet.width()).filter(|&column| column != layout.side).filter(is_filled).collect();
        let is_words = |column: usize| sheet.cells(column).all(|cell| number::evidence(cell) == Evidence::NotANumber);
        for column in columns.extract_if(.., |column| is_remark(sheet.header(*column)) && is_words(*column)) {
            notes.push(format!("{title}: {} is ignored.", sheet.column_name(column)));
        }
        let mut rows: Vec<usize> = sheet.rows().collect();
        let numbers = Numbers::settle(
            sheet,
            &columns.iter().copied().filter(|&at| at < sheet.headers.len()).collect::<Vec<_>>(),
            None,
            notes,
        )?;
        let mut tops: Vec<&str> = columns.iter().map(|&column| sheet.header(column)).collect();
        let mut sides: Vec<&str> = sheet.cells(layout.side).collect();
        let right = take_margin(&mut tops, &mut columns, sheet, notes)?;
        let bottom = take_margin(&mut sides, &mut rows, sheet, notes)?;
        if let Some(&column) = columns.iter().find(|&&column| column < layout.side || sheet.header(column).is_empty()) {
            return Err(
                sheet.header_fault(format!("{} of the matrix has cells, but names no node", sheet.column_name(column)))
            );
        }
        same_currency(sheet, &columns)?;
        let mut seen = FxHashSet::default();
        if let Some(name) = tops.iter().find(|name| !seen.insert(**name)) {
            return Err(sheet.header_fault(format!("the matrix has two columns for {}", quote(name))));
        }
        let demands = [right, bottom].map(|edge| edge.map(|(margin, _)| margin == Margin::Demand));
        if demands[0].is_some() && demands[0] == demands[1] {
            return Err(sheet.header_fault("one margin of a matrix is the supply, and the other the demand"));
        }

        let amount = |row: usize, column: usize| match grid.cell(row, column) {
            "" => Ok(None),
            _ => match numbers.amount(row, column, "amount", None) {
                Ok(..0.0) => {
                    Err(grid
                        .fault(row, format!("{}: an amount in a margin cannot be negative", sheet.column_name(column))))
                }
                amount => amount.map(Some).map_err(|cause| grid.fault(row, cause)),
            },
        };
        let mut amounts = [
            rows.iter()
                .map(|&row| right.map_or(Ok(None), |(_, column)| amount(row, column)))
                .collect::<Result<Vec<_>, _>>()?,
            columns
                .iter()
                .map(|&column| bottom.map_or(Ok(None), |(_, row)| amount(row, column)))
                .collect::<Result<_, _>>()?,
        ];
        let is_turned = demands[0] == Some(true) || demands[1] == Some(false);
        let (mut cells, mut dash, mut first_word) = (Vec::new(), None, None);
        seen.clear();
        for (source, &row) in (0..).zip(&rows) {
            sheet.options.control.check().map_err(Error::Stopped)?;
            let name = sheet.name(row, layout.side).map_err(|cause| grid.fault(row, cause))?;
            if !seen.insert(name) {
                let advice = "if this is a list of arcs, name its ends with --column from=HEADER --column to=HEADER";
                return Err(grid.fault(row, format!("the matrix has two rows for {}; {advice}", quote(name))));
            }
            for (sink, &column) in (0..).zip(&columns) {
                let cell = grid.cell(row, column);
                if is_number_like(cell) || !is_no_arc(cell) {
                    let value = numbers.cost(row, column, None).map_err(|cause| grid.fault(row, cause))?;
                    cells.push((if is_turned { [sink, source] } else { [source, sink] }, value, grid.line(row) as u32));
                } else if number::is_dash(cell) && sheet.header(column) != name {
                    dash.get_or_insert(grid.line(row));
                } else if !cell.is_empty() && sheet.header(column) != name {
                    first_word.get_or_insert(grid.line(row));
                }
            }
        }
        if let Some(line) = dash {
            notes.warn(format!("{title}: a dash is read as no arc, not as 0; the first is on line {line}."));
        }
        let mut names = [sides, tops].map(|names| names.into_iter().map(String::from).collect::<Vec<_>>());
        if is_turned {
            names.reverse();
            amounts.reverse();
        }
        let [sources, sinks] =
            if is_turned { ["along the top", "down the side"] } else { ["down the side", "along the top"] };
        notes.push(format!(
            "{title}: a matrix with {} sources {sources} and {} sinks {sinks}.",
            names[0].len(),
            names[1].len()
        ));
        let supplies_are_limits = [right, bottom].iter().flatten().any(|edge| edge.0 == Margin::Capacity);
        Ok(Self { title, names, amounts, supplies_are_limits, cells, mark: numbers.proven, first_word })
    }
}

/// Takes the margin and any totals out of the rows or columns, and refuses what else is no node.
fn take_margin(
    names: &mut Vec<&str>,
    places: &mut Vec<usize>,
    sheet: &Sheet,
    notes: &mut Notes,
) -> Result<Option<(Margin, usize)>, Error> {
    let mut found = None;
    for (at, margin) in margins(names).into_iter().rev() {
        let (name, place, title) = (quote(names.remove(at)), places.remove(at), sheet.grid.title());
        if margin == Margin::Total {
            notes.warn(format!("{title}: {name} is not read. If it holds the amounts, call it supply or demand."));
        } else if found.replace((margin, place)).is_some() {
            return Err(sheet.header_fault(format!("{name} is a second margin on one edge; move it to a node table")));
        }
    }
    match names.iter().find(|name| says(name, "cost costs price penalty charge co2 setup")) {
        Some(name) => {
            Err(sheet.header_fault(format!("{} is no node; move it from the matrix to a node table", quote(name))))
        }
        None => Ok(found),
    }
}
