//! Tables that are already in memory, such as the Python package's data frames. One stands wherever a file may.

use super::lookup::clean;
use crate::data::network::validity;
use crate::error::Error;

/// Up to here, every whole number is a distinct `f64`.
const MAX_WHOLE: f64 = (1u64 << 53) as f64;

/// A table under a name, which stands for it as a path among the [`ReadOptions`](super::ReadOptions). Its header is line 1.
#[derive(Debug)]
#[non_exhaustive]
pub struct Frame {
    pub(super) name: String,
    pub(super) columns: Vec<(String, Cells)>,
    /// In place of the columns.
    pub(super) matrix: Option<Dense>,
}

/// A matrix whose names and margins are known, and so need no finding.
#[derive(Debug)]
pub(super) struct Dense {
    pub names: [Vec<String>; 2],
    pub amounts: [Vec<f64>; 2],
    pub supplies_are_limits: bool,
    pub cells: Vec<f64>,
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

    pub(super) fn row_count(&self) -> usize {
        self.columns.first().map_or(0, |(_, cells)| cells.len())
    }
}
