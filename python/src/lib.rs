//! The private module `flowfront._native`. It moves data across the border; the Python package around
//! it is the interface. Large arrays cross as buffers, and everything else in its serde form.

mod answer;
mod convert;
mod frames;
mod memory;
mod network;
mod run;
mod settings;
mod sources;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // Each record takes the interpreter lock, so debug records stay behind. Levels are not cached,
    // since notebooks configure logging after the import. A second import finds the logger installed.
    let logger = pyo3_log::Logger::new(module.py(), pyo3_log::Caching::Loggers)?.filter(log::LevelFilter::Info);
    _ = log::set_boxed_logger(Box::new(memory::Hasty(logger))).map(|()| log::set_max_level(log::LevelFilter::Info));
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<frames::Frame>()?;
    module.add_class::<network::Network>()?;
    module.add_class::<run::Run>()?;
    module.add_class::<settings::Settings>()?;
    module.add_function(wrap_pyfunction!(frames::cleaned, module)?)?;
    module.add_function(wrap_pyfunction!(frames::end_named, module)?)?;
    module.add_function(wrap_pyfunction!(frames::margins, module)?)?;
    module.add_function(wrap_pyfunction!(frames::widened, module)?)?;
    module.add_function(wrap_pyfunction!(memory::require, module)?)
}
