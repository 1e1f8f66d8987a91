//! Data frames on their way to the readers, and the readers' words for Python's own use.

use std::fmt::Write;
use std::sync::Arc;

use flowfront::io::frames::{self, Cells};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::convert::{Bytes, floats, raised};
use crate::memory::require;

#[pyclass(frozen, module = "flowfront._native")]
pub struct Frame(pub Arc<frames::Frame>);

#[derive(FromPyObject)]
enum Column {
    Numbers(PyBuffer<f64>),
    /// Each cell's position among the texts, and which of those stand for numbers.
    Coded(PyBuffer<u32>, Vec<String>, Vec<bool>),
}

#[pymethods]
impl Frame {
    #[new]
    fn new(py: Python<'_>, name: String, columns: Vec<(String, Column)>) -> PyResult<Self> {
        let cells = |column| match column {
            Column::Numbers(numbers) => numbers.to_vec(py).map(Cells::Numbers),
            Column::Coded(codes, texts, are_numbers) => {
                Ok(Cells::Coded(codes.to_vec(py)?, texts.into_iter().zip(are_numbers).collect()))
            }
        };
        let columns = columns.into_iter().map(|(header, column)| Ok((header, cells(column)?)));
        Ok(Self(frames::Frame::new(name, columns.collect::<PyResult<_>>()?).map_err(raised)?.into()))
    }

    #[staticmethod]
    fn of_matrix(
        py: Python<'_>,
        name: String,
        names: [Vec<String>; 2],
        amounts: (PyBuffer<f64>, PyBuffer<f64>),
        are_limits: bool,
        cells: PyBuffer<f64>,
    ) -> PyResult<Self> {
        let amounts = [amounts.0.to_vec(py)?, amounts.1.to_vec(py)?];
        let frame = frames::Frame::of_matrix(name, names, amounts, are_limits, cells.to_vec(py)?);
        Ok(Self(frame.map_err(raised)?.into()))
    }
}

/// 0 for a header that names where an arc or trip starts, and 1 for where it ends.
#[pyfunction]
pub fn end_named(header: &str) -> Option<usize> {
    frames::end_named(header)
}

/// The margins among a matrix's names: each one's place, and `supply`, `capacity`, `demand` or `total`.
#[pyfunction]
pub fn margins(names: Vec<String>) -> Vec<(usize, &'static str)> {
    frames::margins(&names.iter().map(String::as_str).collect::<Vec<_>>())
}

/// A name as the readers keep it.
#[pyfunction]
pub fn cleaned(text: &str) -> String {
    frames::clean(text).into()
}

/// Each number as the shortest decimal that stands for it, which is what a file would hold. Whole numbers stay exact.
#[pyfunction]
pub fn widened(py: Python<'_>, numbers: PyBuffer<f32>) -> PyResult<Bytes<'_>> {
    require(12 * numbers.item_count() as u64)?;
    let mut text = String::new();
    let widen = |number: f32| {
        text.clear();
        let decimal = (number.fract() != 0.0).then(|| write!(text, "{number}").ok().and_then(|()| text.parse().ok()));
        decimal.flatten().unwrap_or(number.into())
    };
    floats(py, &numbers.to_vec(py)?.into_iter().map(widen).collect::<Vec<f64>>())
}
