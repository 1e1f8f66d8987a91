//! Settings, which the library parses and checks.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::convert::raised;

#[pyclass(frozen, module = "flowfront._native")]
pub struct Settings(pub flowfront::Settings);

#[pymethods]
impl Settings {
    #[new]
    fn new() -> Self {
        Self(flowfront::Settings::default())
    }

    #[staticmethod]
    fn from_toml(text: &str) -> PyResult<Self> {
        flowfront::Settings::from_toml(text).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_file(path: PathBuf) -> PyResult<Self> {
        flowfront::Settings::from_file(path).map(Self).map_err(raised)
    }

    fn with_value(&self, key: &str, value: &str) -> PyResult<Self> {
        let mut settings = self.0.clone();
        settings.set(key, value).map_err(raised)?;
        Ok(Self(settings))
    }

    fn to_toml(&self) -> String {
        self.0.to_toml()
    }
}
