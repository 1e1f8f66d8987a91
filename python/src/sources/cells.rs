//! A matrix that stays in the caller's memory, or in the file that is mapped there.

use std::ops::Range;

use pyo3::buffer::{Element, PyUntypedBuffer};
use pyo3::exceptions::PyBufferError;
use pyo3::prelude::*;

type Reader = fn(&Cells, usize, Range<usize>, &mut Vec<f64>);

/// Real numbers of any width and with any strides. The buffer keeps their array alive.
pub struct Cells {
    buffer: PyUntypedBuffer,
    reader: Reader,
}

impl<'py> FromPyObject<'_, 'py> for Cells {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let buffer = PyUntypedBuffer::get(&array)?;
        macro_rules! reader_of {
            ($($kind:ty),*) => {
                None$(.or(holds::<$kind>(&buffer).then_some::<Reader>(|cells, row, columns, numbers| {
                    cells.read_as(row, columns, numbers, |cell: $kind| cell as f64)
                })))*
            };
        }
        let reader = reader_of!(f64, f32, i64, i32, i16, i8, u64, u32, u16, u8);
        let reader = reader.ok_or_else(|| PyBufferError::new_err("this is no aligned matrix of real numbers"))?;
        Ok(Self { buffer, reader })
    }
}

/// Whether the buffer is a matrix whose every cell is an aligned `T`.
fn holds<T: Element>(buffer: &PyUntypedBuffer) -> bool {
    buffer.as_typed::<T>().is_ok()
        && buffer.dimensions() == 2
        && buffer.suboffsets().is_none()
        && buffer.strides().iter().all(|stride| stride.unsigned_abs().is_multiple_of(align_of::<T>()))
}

impl Cells {
    pub fn shape(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.buffer.shape()[axis])
    }

    /// Replaces `numbers` with part of a row.
    pub fn read(&self, row: usize, columns: Range<usize>, numbers: &mut Vec<f64>) {
        numbers.clear();
        (self.reader)(self, row, columns, numbers);
    }

    fn read_as<T: Copy>(&self, row: usize, columns: Range<usize>, numbers: &mut Vec<f64>, widen: impl Fn(T) -> f64) {
        assert!(row < self.shape()[0] && columns.end <= self.shape()[1], "these cells are not in the matrix");
        let (start, strides) = (self.buffer.buf_ptr().cast::<T>().cast_const(), self.buffer.strides());
        let offsets = columns.map(|column| row as isize * strides[0] + column as isize * strides[1]);
        // SAFETY: The cell is within the shape, `T` is the type that `holds` accepted, and the memory stays until the
        // buffer is dropped. The caller must not write to it during a run, as for any of numpy's own loops that release
        // the interpreter lock. No reference to it is made, and each cell is read once, as a plain number.
        numbers.extend(offsets.map(|offset| widen(unsafe { start.byte_offset(offset).read_volatile() })));
    }
}
