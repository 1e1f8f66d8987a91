//! The calls that may take long. Each releases the interpreter lock and heeds [`Run::interrupt`].

use std::path::PathBuf;
use std::sync::Arc;

use flowfront::io::{self, ReadOptions, frames};
use flowfront::{Control, Error, report, system};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::answer::{Answer, Kind, lacks};
use crate::convert::{Bytes, floats, from_json, raised, read_options, to_json};
use crate::frames::Frame;
use crate::memory::{Shortage, require};
use crate::network::Network;
use crate::settings::Settings;
use crate::sources::{Cells, Matrices, Points};

#[pyclass(frozen, module = "flowfront._native")]
pub struct Run {
    /// They name no threads, so that the library works in this run's pool.
    settings: flowfront::Settings,
    threads: usize,
    control: Control,
    shortage: Shortage,
    frames: Vec<Arc<frames::Frame>>,
}

impl Run {
    /// Works in a pool that ends with the call. The threads of rayon's global pool would be missing
    /// from a process that `multiprocessing` forks later, and a solve there would wait for ever.
    fn work<T: Send>(&self, py: Python<'_>, job: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
        let (threads, shortage) = (py.detach(|| system::threads(self.threads)).map_err(raised)?, self.shortage.clone());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        let pool = pool.start_handler(move |_| shortage.watch_this_thread()).build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
        py.detach(|| pool.install(job)).map_err(raised)
    }

    fn reading(&self, options: &str) -> PyResult<ReadOptions> {
        let mut options = read_options(options)?;
        (options.control, options.frames) = (self.control.clone(), self.frames.clone());
        options.memory_limit = self.settings.run.memory_limit.map(|limit| limit.bytes());
        Ok(options)
    }
}

/// A value and the warnings on it.
type Warned<T> = (T, Vec<String>);

type Checked = (Answer, Option<Network>);

/// A file to read: its content with a name for messages, or its path.
#[derive(FromPyObject)]
enum File {
    Content(PyBackedBytes, String),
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
    fn new(settings: &Settings, frames: Vec<PyRef<'_, Frame>>) -> Self {
        let (mut settings, frames) = (settings.0.clone(), frames.iter().map(|frame| frame.0.clone()).collect());
        let threads = std::mem::take(&mut settings.run.threads);
        Self { settings, threads, control: Control::new(), shortage: Shortage::default(), frames }
    }

    /// The bytes that a worker waits for, and the bytes that the process can still take, if one does.
    fn shortage(&self) -> Option<(u64, u64)> {
        self.shortage.bytes().map(|bytes| (bytes, system::room().unwrap_or(0)))
    }

    fn interrupt(&self) {
        self.control.interrupt();
    }

    fn read(&self, py: Python<'_>, file: Option<File>, options: &str) -> PyResult<(Network, Vec<String>)> {
        let options = self.reading(options)?;
        let loaded = self.work(py, || match file {
            Some(File::Content(bytes, name)) => io::read_from(&bytes[..], &name, &options),
            Some(File::Path(path)) => io::read(path, &options),
            None => io::read_places(&options),
        })?;
        Ok((Network(loaded.network), loaded.notes))
    }

    fn read_network(&self, py: Python<'_>) -> PyResult<(Network, Vec<String>)> {
        let loaded = self.work(py, || self.settings.read_network(&self.control))?;
        Ok((Network(loaded.network), loaded.notes))
    }

    /// The products of a trip table as JSON, and the warnings on it.
    fn read_trips(&self, py: Python<'_>, network: &Network, file: PathBuf, options: &str) -> PyResult<Warned<String>> {
        let options = self.reading(options)?;
        let (products, warnings) = self.work(py, || frames::read_trips(&file, &network.0, &options))?;
        Ok((to_json(&products)?, warnings))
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
        let (held, implicit) = loaded.flows.split_at(network.0.arc_count());
        if implicit.iter().any(|&flow| flow != 0.0) {
            let cause = "these flows use implicit arcs, which are in no array; verify takes the table itself";
            return Err(raised(Error::Network(cause.into())));
        }
        Ok(((floats(py, held)?, loaded.warnings), loaded.notes))
    }

    /// `places` is nodes × dimensions, and `points` is JSON.
    fn with_points(&self, py: Python<'_>, network: &Network, places: PyBuffer<f64>, points: &str) -> PyResult<Network> {
        // The lanes' trees take a copy of the places, and the boxes and orders up to another.
        require(3 * places.len_bytes() as u64)?;
        let (network, mut points) = (network.copy()?, from_json::<Points>(points)?);
        (points.places, points.dimension) = (places.to_vec(py)?, places.shape()[1]);
        self.work(py, || points.added_to(network, &self.control)).map(Network)
    }

    fn with_matrices(
        &self,
        py: Python<'_>,
        network: &Network,
        costs: Vec<(String, Cells, f64)>,
        capacity: Cells,
        is_turned: bool,
    ) -> PyResult<Network> {
        let matrix_of = |name: &String| costs.iter().position(|own| own.0 == *name);
        let objectives = network.0.objectives().iter().filter_map(matrix_of).collect();
        let (network, matrices) = (network.copy()?, Matrices { costs, capacity, objectives, is_turned });
        self.work(py, || system::with_source(network, matrices, &self.control)).map(Network)
    }

    /// The network holding the implicit arcs that join these pairs of nodes, if there are any.
    fn holding_between(&self, py: Python<'_>, network: &Network, pairs: PyBuffer<u32>) -> PyResult<Option<Network>> {
        network.require_more_arcs(pairs.item_count() as u64)?;
        let pairs = pairs.to_vec(py)?;
        let pairs = pairs.as_chunks().0.iter().map(|&[tail, head]| (tail as usize, head as usize));
        network.holding(&self.work(py, || network.0.implicit_arcs_between(pairs))?)
    }

    fn written_out(&self, py: Python<'_>, network: &Network) -> PyResult<Network> {
        network.require_more_arcs(network.0.implicit_arc_count())?;
        self.work(py, || network.0.clone().written_out()).map(Network)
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
        network.require_room(1)?;
        let flows = flows.to_vec(py)?;
        self.work(py, || flowfront::verify(&network.0, &flows, &self.settings, &self.control).map(Kind::Verification))
            .map(Answer)
    }

    /// Verifies a table of flows, by product or origin if it tells them apart. Also gives the network holding the
    /// implicit arcs that the table names, if it names any.
    fn verify_table(
        &self,
        py: Python<'_>,
        network: &Network,
        file: File,
        options: &str,
    ) -> PyResult<(Warned<Checked>, Vec<String>)> {
        let (options, Self { settings, control, .. }) = (self.reading(options)?, self);
        self.work(py, || {
            let given = file.flows(&network.0, &options)?;
            let holding = network.0.holding(&given.implicit_arcs)?;
            let checked = match given.products.is_empty() {
                true => flowfront::verify(&holding, &given.flows, settings, control)?,
                false => flowfront::verify_products(&network.0, &given.products, settings, control)?,
            };
            let holding = (!given.implicit_arcs.is_empty()).then(|| Network(holding.into_owned()));
            Ok((((Answer(Kind::Verification(checked)), holding), given.warnings), given.notes))
        })
    }

    fn page(&self, py: Python<'_>, network: &Network, answer: &Answer, title: &str) -> PyResult<String> {
        // The network may have been edited or built in code, so the page's commands must not name the settings' files.
        let mut settings = self.settings.clone();
        settings.input = Default::default();
        let (settings, control) = (&settings, &self.control);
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
