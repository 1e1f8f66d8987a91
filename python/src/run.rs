//! The calls that may take long. Each releases the interpreter lock and heeds [`Run::interrupt`].

use std::path::PathBuf;

use flowfront::io::{self, ReadOptions};
use flowfront::{Control, Error, report};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::answer::{Answer, Kind, lacks};
use crate::convert::{Bytes, floats, raised, read_options};
use crate::network::Network;
use crate::settings::Settings;

#[pyclass(frozen, module = "flowfront._native")]
pub struct Run {
    settings: flowfront::Settings,
    control: Control,
}

impl Run {
    /// Works in a pool that ends with the call. The threads of rayon's global pool would be missing
    /// from a process that `multiprocessing` forks later, and a solve there would wait for ever.
    fn work<T: Send>(&self, py: Python<'_>, job: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.settings.run.threads).build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
        py.detach(|| pool.install(job)).map_err(raised)
    }

    fn reading(&self, options: &str) -> PyResult<ReadOptions> {
        let mut options = read_options(options)?;
        options.control = self.control.clone();
        options.memory_limit = self.settings.run.memory_limit.map(|limit| limit.bytes());
        Ok(options)
    }
}

/// A value and the warnings on it.
type Warned<T> = (T, Vec<String>);

/// A file to read: its content with a name for messages, or its path.
#[derive(FromPyObject)]
enum File {
    Content(Vec<u8>, String),
    Path(PathBuf),
}

impl File {
    fn flows(self, network: &flowfront::Network, options: &ReadOptions) -> Result<io::LoadedFlows, Error> {
        match self {
            Self::Content(bytes, name) => io::read_flows_from(&bytes[..], &name, network, options),
            Self::Path(path) => io::read_flows(path, network, options),
        }
    }
}

#[pymethods]
impl Run {
    #[new]
    fn new(settings: &Settings) -> Self {
        Self { settings: settings.0.clone(), control: Control::new() }
    }

    fn interrupt(&self) {
        self.control.interrupt();
    }

    fn read(&self, py: Python<'_>, file: File, options: &str) -> PyResult<(Network, Vec<String>)> {
        let options = self.reading(options)?;
        let loaded = self.work(py, || match file {
            File::Content(bytes, name) => io::read_from(&bytes[..], &name, &options),
            File::Path(path) => io::read(path, &options),
        })?;
        Ok((Network(loaded.network), loaded.notes))
    }

    fn read_network(&self, py: Python<'_>) -> PyResult<(Network, Vec<String>)> {
        let loaded = self.work(py, || self.settings.read_network(&self.control))?;
        Ok((Network(loaded.network), loaded.notes))
    }

    fn read_flows<'py>(
        &self,
        py: Python<'py>,
        network: &Network,
        file: File,
        options: &str,
    ) -> PyResult<(Warned<Bytes<'py>>, Vec<String>)> {
        let options = self.reading(options)?;
        let loaded = self.work(py, || file.flows(&network.0, &options))?;
        Ok(((floats(py, &loaded.flows)?, loaded.warnings), loaded.notes))
    }

    fn solve(&self, py: Python<'_>, network: &Network) -> PyResult<Answer> {
        let outcome = self.work(py, || flowfront::solve_with(&network.0, &self.settings, &self.control))?;
        Ok(Answer(Kind::Solution(outcome.into())))
    }

    fn solve_batch(&self, py: Python<'_>, network: &Network) -> PyResult<Vec<Answer>> {
        self.work(py, || {
            let batch = flowfront::solve_batch(&network.0, &self.settings, &self.control)?;
            batch.map(|outcome| Ok(Answer(Kind::Solution(outcome?.into())))).collect()
        })
    }

    fn front(&self, py: Python<'_>, network: &Network) -> PyResult<Answer> {
        let outcome = self.work(py, || flowfront::front_with(&network.0, &self.settings, &self.control))?;
        Ok(Answer(Kind::Front(outcome.into())))
    }

    fn payoff_table(&self, py: Python<'_>, network: &Network) -> PyResult<Answer> {
        self.work(py, || flowfront::payoff_table(&network.0, &self.settings, &self.control).map(Kind::Payoff))
            .map(Answer)
    }

    fn verify(&self, py: Python<'_>, network: &Network, flows: PyBuffer<f64>) -> PyResult<Answer> {
        let flows = flows.to_vec(py)?;
        self.work(py, || flowfront::verify(&network.0, &flows, &self.settings, &self.control).map(Kind::Verification))
            .map(Answer)
    }

    /// Verifies a table of flows, by product or origin if it tells them apart.
    fn verify_table(
        &self,
        py: Python<'_>,
        network: &Network,
        file: File,
        options: &str,
    ) -> PyResult<(Warned<Answer>, Vec<String>)> {
        let (options, Self { settings, control }) = (self.reading(options)?, self);
        self.work(py, || {
            let given = file.flows(&network.0, &options)?;
            let checked = match given.products.is_empty() {
                true => flowfront::verify(&network.0, &given.flows, settings, control)?,
                false => flowfront::verify_products(&network.0, &given.products, settings, control)?,
            };
            Ok(((Answer(Kind::Verification(checked)), given.warnings), given.notes))
        })
    }

    fn page(&self, py: Python<'_>, network: &Network, answer: &Answer, title: &str) -> PyResult<String> {
        let Self { settings, control } = self;
        let page = self.work(py, || {
            Ok(match &answer.0 {
                Kind::Solution(outcome) => Some(report::solution_page(title, &network.0, outcome, settings, control)),
                Kind::Front(outcome) => Some(report::front_page(title, &network.0, outcome, settings, control)),
                Kind::Payoff(_) | Kind::Verification(_) => None,
            })
        })?;
        page.ok_or_else(|| lacks("report"))
    }
}
