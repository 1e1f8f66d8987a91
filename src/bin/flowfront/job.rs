//! The steps that the commands on a network share: settings, checked outputs, reading, and delivering results.

use std::cell::OnceCell;
use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use flowfront::io::{self, ReadOptions};
use flowfront::{Control, Error, Network, Settings};
use serde::Serialize;

use crate::claims::Outputs;
use crate::failure::{Exit, Failure};
use crate::options::{Input, Solver};
use crate::output::Output;
use crate::watch::Watch;
use crate::{answer, console, progress};

/// The flags of every command that works on a network.
#[derive(Args)]
pub struct Problem {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    pub solver: Solver,
}

/// A network that has been read, and how to work on it.
pub struct Job {
    pub network: Network,
    pub settings: Settings,
    pub control: Control,
    pub reading: ReadOptions,
    title: String,
    notes: Vec<String>,
    /// The first output that failed. The others are still written, so that a long run is not lost.
    failed: OnceCell<Failure>,
}

impl Problem {
    /// Guards this problem's files, and `also`, against being written over.
    pub fn outputs(&self, also: Option<&PathBuf>) -> Outputs {
        Outputs::beside(self.input.files().chain(&self.solver.config).chain(also))
    }

    pub fn read(&self, settings: Settings, watch: &Watch) -> Result<Job, Failure> {
        let control = watch.control(settings.run.time_limit);
        let mut reading = self.input.read_options();
        reading.control = control.clone();
        reading.memory_limit = settings.run.memory_limit.map(|limit| limit.bytes());
        let path = &self.input.networks[0];
        progress::phase("reading");
        let loaded = io::read(path, &reading).map_err(|error| match error {
            Error::Setting { key, .. } if key == "gr" && self.input.networks.len() > 1 => {
                Failure::Usage("only .gr files make one network together; give a node table with --nodes".into())
            }
            Error::Memory { .. } => Failure::Usage(format!(
                "just to read it, {error}; a solve takes about five times as much, so raise --memory-limit"
            )),
            other => other.into(),
        })?;
        let title =
            if path == "-" { "Standard input".into() } else { path.file_name().unwrap_or_default().to_string_lossy() };
        let mut job = Job {
            network: loaded.network,
            settings,
            control,
            reading,
            title: title.into(),
            notes: Vec::new(),
            failed: OnceCell::new(),
        };
        job.note(loaded.notes);
        Ok(job)
    }
}

impl Job {
    pub fn note(&mut self, notes: Vec<String>) {
        notes.iter().for_each(console::note);
        self.notes.extend(notes);
    }

    /// Writes a file. A failure waits for [`Job::end`].
    pub fn write(&self, output: &Output, content: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) {
        progress::phase("writing");
        self.remember(output.write(content));
    }

    /// Keeps a failure for [`Job::end`].
    pub fn remember(&self, step: Result<(), Failure>) {
        if let Err(failure) = step {
            self.failed.get_or_init(|| failure);
        }
    }

    /// Writes a flow to `output`, or says why there is none.
    pub fn write_flows(&self, output: Option<&Output>, flows: Result<&[f64], &str>) {
        match (output, flows) {
            (Some(output), Ok(flows)) => self.write(output, |out| io::write_flows(&self.network, flows, out)),
            (Some(output), Err(why)) => output.skip(why),
            (None, _) => {}
        }
    }

    /// Writes the page that `page` makes from a title, if one was asked for.
    pub fn write_report(&self, output: Option<&Output>, page: impl FnOnce(&str) -> String) {
        if let Some(output) = output {
            progress::end_table();
            progress::phase("making the report");
            let page = page(&self.title);
            self.write(output, |out| out.write_all(page.as_bytes()));
            if self.failed.get().is_none() {
                console::note(format_args!("the report is in {}", output.name.display()));
            }
        }
    }

    /// Gives the command's answer: `result` as JSON with the notes on the input, or else `text`.
    pub fn answer(&self, result: &impl Serialize, text: impl FnOnce() -> String) {
        #[derive(Serialize)]
        struct Noted<'a, T> {
            #[serde(flatten)]
            result: &'a T,
            notes: &'a [String],
        }
        self.remember(answer::give(&Noted { result, notes: &self.notes }, text));
    }

    /// Ends with `exit` if every output was written.
    pub fn end(&self, exit: Exit) -> Result<Exit, Failure> {
        self.failed.get().cloned().map_or(Ok(exit), Err)
    }
}
