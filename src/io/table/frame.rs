//! Tables that are already in memory, such as the Python package's data frames. One stands wherever a file may, and
//! becomes the grid that the file would, so that the same readers give it its meaning.

use super::grid::Grid;
use super::matrix::{self, Margin, Matrix};
use super::roles::{DESTINATION, FROM, ORIGIN, TO};
use crate::data::network::{names, validity};
use crate::error::Error;
use crate::io::limits;
use crate::io::lookup::clean;
use crate::io::options::ReadOptions;

/// Rows between looks at the clock and the memory.
pub(super) const POLL: usize = 1 << 14;
/// Up to here, every whole number is a distinct `f64`.
const MAX_WHOLE: f64 = (1u64 << 53) as f64;

/// A table under a name, which stands for it as a path among the [`ReadOptions`]. Its header is line 1.
#[derive(Debug)]
#[non_exhaustive]
pub struct Frame {
    pub(in crate::io) name: String,
    pub(super) columns: Vec<(String, Cells)>,
    /// In place of the columns.
    matrix: Option<Dense>,
}

/// A matrix whose names and margins are known, and so need no finding.
#[derive(Debug)]
struct Dense {
    names: [Vec<String>; 2],
    amounts: [Vec<f64>; 2],
    supplies_are_limits: bool,
    cells: Vec<f64>,
}

/// The cells of one column.
#[derive(Debug)]
#[non_exhaustive]
pub enum Cells {
    /// NaN is an empty cell.
    Numbers(Vec<f64>),
    /// Each cell's position among the distinct values, each of which is a text and whether that stands for a number. Any
    /// other position is an empty cell.
    Coded(Vec<u32>, Vec<(String, bool)>),
}

impl Cells {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Coded(codes, _) => codes.len(),
        }
    }

    /// A cell's value, in a column of numbers.
    #[inline]
    pub(super) fn number(&self, row: usize) -> Option<f64> {
        if let Self::Numbers(numbers) = self { Some(numbers[row]).filter(|number| !number.is_nan()) } else { None }
    }

    /// A cell's text, and whether it was stored as a number. A whole number has no point, so that it can be a name.
    #[inline]
    pub(super) fn text<'a>(&'a self, row: usize, digits: &'a mut Digits) -> (&'a str, bool) {
        match self {
            Self::Numbers(numbers) => match numbers[row] {
                number if number.is_nan() => ("", false),
                number if number.abs() <= MAX_WHOLE && number as i64 as f64 == number => {
                    (digits.0.format(number as i64), true)
                }
                number => (digits.1.format(number), true),
            },
            Self::Coded(codes, values) => values.get(codes[row] as usize).map_or(("", false), |own| (&own.0, own.1)),
        }
    }
}

/// Room for a number's text.
#[derive(Default)]
pub(super) struct Digits(itoa::Buffer, zmij::Buffer);

impl Frame {
    /// A table of these headers and columns, which must be of one length.
    pub fn new(name: String, columns: Vec<(String, Cells)>) -> Result<Self, Error> {
        let frame = Self { name, columns, matrix: None };
        match frame.columns.iter().all(|(_, cells)| cells.len() == frame.row_count()) {
            true => Ok(frame),
            false => Err(Error::input(&frame.name, None, "the columns differ in length")),
        }
    }

    /// A matrix of the sources and sinks in `names`, with their `amounts`, and its `cells` row by row. NaN is an empty cell
    /// or amount, and an infinite cell is empty too.
    pub fn of_matrix(
        name: String,
        names: [Vec<String>; 2],
        amounts: [Vec<f64>; 2],
        supplies_are_limits: bool,
        cells: Vec<f64>,
    ) -> Result<Self, Error> {
        let names = names.map(|side| side.iter().map(|name| clean(name).into()).collect::<Vec<String>>());
        let (sizes, fault) = (names.each_ref().map(Vec::len), |cause| Error::input(&name, None, cause));
        names.iter().try_for_each(|side| validity::distinct(side, "node name")).map_err(fault)?;
        if cells.len() != sizes[0] * sizes[1] || amounts.each_ref().map(Vec::len) != sizes {
            return Err(fault("the names, amounts and cells of the matrix differ in number".into()));
        }
        Ok(Self { name, columns: Vec::new(), matrix: Some(Dense { names, amounts, supplies_are_limits, cells }) })
    }

    /// The matrix, if it was given as one.
    pub(super) fn matrix(&self, options: &ReadOptions) -> Result<Option<Matrix>, Error> {
        let Some(Dense { names, amounts, supplies_are_limits, cells }) = &self.matrix else { return Ok(None) };
        let is_filled = |cell: f64| cell < f64::INFINITY;
        let count = cells.iter().filter(|&&cell| is_filled(cell)).count();
        limits::memory(limits::network_bytes(0, 3 * count as u64, 1), options.memory_limit)?;
        let mut filled = Vec::with_capacity(count);
        for (row, source) in cells.chunks(names[1].len().max(1)).zip(0..) {
            let row = row.iter().zip(0..).filter(|&(&cell, _)| is_filled(cell));
            filled.extend(row.map(|(&cell, sink)| ([source, sink], cell, source + 2)));
        }
        let stated = |side: &Vec<f64>| side.iter().map(|&amount| Some(amount).filter(|own| !own.is_nan())).collect();
        Ok(Some(Matrix {
            title: self.name.clone(),
            names: names.clone(),
            first_word: None,
            amounts: amounts.each_ref().map(stated),
            supplies_are_limits: *supplies_are_limits,
            cells: filled,
            mark: None,
        }))
    }

    pub(super) fn row_count(&self) -> usize {
        self.columns.first().map_or(0, |(_, cells)| cells.len())
    }

    /// The header and up to `most_rows` rows.
    pub(super) fn grid(&self, most_rows: usize, options: &ReadOptions) -> Result<Grid, Error> {
        // Numbers in its texts are read as they would be once it was saved, with commas between the cells.
        let (mut grid, mut digits) = (Grid::new(&self.name, None, Some(b',')), Digits::default());
        for (header, _) in &self.columns {
            grid.push(header, false).map_err(|cause| grid.fault_at_line(Some(1), cause))?;
        }
        grid.end_row(1);
        for (row, line) in (0..self.row_count().min(most_rows)).zip(2..) {
            if row % POLL == 0 {
                options.control.check().map_err(Error::Stopped)?;
                // Its buffers double as they grow.
                limits::memory(2 * grid.bytes() as u64, options.memory_limit)?;
            }
            for (_, cells) in &self.columns {
                let (text, is_number) = cells.text(row, &mut digits);
                grid.push(text, is_number).map_err(|cause| grid.fault_at_line(Some(line), cause))?;
            }
            grid.end_row(line);
        }
        Ok(grid)
    }
}

/// The end of an arc or a trip that a header names: 0 for where it starts, and 1 for where it ends.
pub fn end_named(header: &str) -> Option<usize> {
    let first = names::words(header).into_iter().next().unwrap_or_default();
    let fits = [(FROM, ORIGIN, "o"), (TO, DESTINATION, "d")]
        .map(|(of_arc, of_trip, letter)| of_arc.fit(header).or(of_trip.fit(header)).is_some() || first == letter);
    fits.iter().position(|&fits| fits)
}

/// The margins among the names along one edge of a matrix: each one's place, and what it holds.
pub fn margins(names: &[&str]) -> Vec<(usize, &'static str)> {
    let word = |margin| match margin {
        Margin::Supply => "supply",
        Margin::Capacity => "capacity",
        Margin::Demand => "demand",
        Margin::Total => "total",
    };
    matrix::margins(names).into_iter().map(|(at, margin)| (at, word(margin))).collect()
}
