//! Errors, arrays and JSON in the forms that Python takes.

use flowfront::Error;
use flowfront::io::ReadOptions;
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::memory::{Output, require};

/// The exception that stands for an error, with the error's fields as attributes.
pub fn raised(error: Error) -> PyErr {
    Python::attach(|py| exception(py, &error).unwrap_or_else(|failure| failure))
}

fn exception(py: Python<'_>, error: &Error) -> PyResult<PyErr> {
    let fields = PyDict::new(py);
    let class = match error {
        Error::Io { file, source, .. } => {
            // With its number, Python picks the subclass, such as FileNotFoundError.
            return Ok(match source.raw_os_error().filter(|_| cfg!(unix)) {
                Some(code) => {
                    let text: String = py.import("os")?.call_method1("strerror", (code,))?.extract()?;
                    PyOSError::new_err((code, text, file.clone()))
                }
                None => std::io::Error::new(source.kind(), error.to_string()).into(),
            });
        }
        Error::Input { file, line, cause, .. } => {
            fields.set_item("file", file)?;
            fields.set_item("line", line)?;
            fields.set_item("cause", cause)?;
            "InputError"
        }
        Error::Setting { key, cause, .. } => {
            fields.set_item("key", key)?;
            fields.set_item("cause", cause)?;
            "SettingError"
        }
        Error::Memory { needed, limit, .. } => {
            fields.set_item("needed", needed)?;
            fields.set_item("limit", limit)?;
            "MemoryLimitError"
        }
        Error::Network { .. } => "NetworkError",
        _ => "Error",
    };
    let class = py.import("flowfront._errors")?.getattr(class)?;
    Ok(PyErr::from_value(class.call((error.to_string(),), Some(&fields))?))
}

/// Memory that numpy takes over as an array.
pub type Bytes<'py> = Bound<'py, PyByteArray>;

/// `count` items, written straight into Python's memory.
pub fn packed<const N: usize>(py: Python<'_>, count: usize, item: impl Fn(usize) -> [u8; N]) -> PyResult<Bytes<'_>> {
    PyByteArray::new_with(py, count * N, |bytes| {
        bytes.as_chunks_mut().0.iter_mut().enumerate().for_each(|(at, slot)| *slot = item(at));
        Ok(())
    })
}

pub fn floats<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Bytes<'py>> {
    packed(py, values.len(), |at| values[at].to_ne_bytes())
}

pub fn to_json(value: &impl Serialize) -> PyResult<String> {
    let mut text = Output::default();
    serde_json::to_writer(&mut text, value).map_err(|error| match error.is_io() {
        true => std::io::Error::from(error).into(),
        false => raised(Error::Network(error.to_string())),
    })?;
    Ok(String::from_utf8(text.0)?)
}

pub fn from_json<T: DeserializeOwned>(text: &str) -> PyResult<T> {
    // A number of one digit and its comma become eight bytes, in a list that doubles as it grows.
    require(8 * text.len() as u64)?;
    serde_json::from_str(text).map_err(|error| PyValueError::new_err(error.to_string()))
}

pub fn read_options(json: &str) -> PyResult<ReadOptions> {
    // These are parsed on their own, for an error that names the option.
    let value: serde_json::Value = from_json(json)?;
    value["format"].as_str().map(str::parse::<flowfront::io::Format>).transpose().map_err(raised)?;
    value["distance"].as_str().map(str::parse::<flowfront::Distance>).transpose().map_err(raised)?;
    from_json(json)
}
