//! The steps that the commands on a network share: settings, checked outputs, reading, and delivering results.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::io::Write;
use std::sync::atomic::Ordering::Relaxed;

use clap::Args;
use flowfront::system::with_all_arcs;
use flowfront::{
    ArcList, Control, Error, Network, NodeFlow, ProductFlows, Routing, Settings, Solution, Stage, decompose, io,
    node_flows, report,
};
use serde::Serialize;

use crate::claims::Outputs;
use crate::failure::{Exit, Failure};
use crate::options::output::note_unused;
use crate::options::{Input, Solver};
use crate::output::Output;
use crate::title::title;
use crate::watch::Watch;
use crate::{answer, console, progress, stop};

/// The flags of every command that works on a network.
#[derive(Args)]
pub struct Problem {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    solver: Solver,
}

/// A network that has been read, and how to work on it.
pub struct Job {
    pub network: Network,
    pub settings: Settings,
    pub control: Control,
    /// What a report says besides the result.
    pub page: report::Page,
    pub notes: Vec<String>,
    /// The role and header of each column that gave supplies or demands.
    pub amount_columns: Vec<(String, String)>,
    pub format: io::Format,
    /// The product and the origin that a single flow was read as.
    sole: (Option<String>, Option<String>),
    /// The first output that failed. The others are still written, so that a long run is not lost.
    failed: OnceCell<Failure>,
}

impl Problem {
    /// The settings with every flag of this group laid over them.
    pub fn settings(&self) -> Result<Settings, Failure> {
        let mut settings = self.solver.settings()?;
        self.input.apply(&mut settings.input);
        Ok(settings)
    }

    /// Settles the outputs of `command`, which takes these keys of `[output]`. Guards every input against being
    /// written over.
    pub fn outputs(&self, settings: &Settings, command: &str, keys: &[&str]) -> Outputs {
        note_unused(&settings.output, command, keys);
        answer::use_json(settings.output.json && keys.contains(&"json"));
        Outputs::beside(settings.input.files().chain(&self.solver.config))
    }

    pub fn read(&self, settings: Settings, watch: &Watch) -> Result<Job, Failure> {
        let unnamed =
            || Failure::Usage("name a NETWORK, --rates, or a --config file that has network under [input]".into());
        let path = settings.input.network.first().or(settings.input.rates.as_ref()).ok_or_else(unnamed)?;
        let control = watch.control(settings.run.time_limit);
        progress::phase("reading");
        let loaded = settings.read_network(&control).map_err(|error| match error {
            Error::Memory { .. } => {
                let remedy = if settings.run.memory_limit.is_some() { ", so raise --memory-limit" } else { "" };
                Failure::Usage(format!("just to read it, {error}; a solve takes about five times as much{remedy}"))
            }
            other => other.into(),
        })?;
        // A pair's route and its proof take about as long as a few arcs do.
        let pairs: usize = loaded.network.products().iter().map(|product| product.trips.len()).sum();
        let sifted = loaded.network.implicit_arc_count().min(10 * loaded.network.node_count() as u64) as usize;
        stop::ARCS.store(loaded.network.arc_count() + sifted + 10 * pairs, Relaxed);
        let sole = (loaded.sole_product, loaded.sole_origin);
        let page = report::Page::new(settings.output.title.clone().unwrap_or_else(|| title(path, &settings)));
        let network = loaded.network;
        let (amount_columns, format, failed) = (loaded.amount_columns, loaded.format, OnceCell::new());
        let mut job = Job { network, settings, control, page, notes: Vec::new(), amount_columns, format, sole, failed };
        job.note(loaded.notes);
        job.network.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        Ok(job)
    }
}

impl Job {
    pub fn note(&mut self, notes: Vec<String>) {
        notes.iter().for_each(console::note);
        self.notes.extend(notes);
    }

    /// Adds warnings to those of the network.
    pub fn warn(self, warnings: Vec<String>) -> Self {
        warnings.iter().for_each(|warning| log::warn!("{warning}"));
        let all = [self.network.warnings(), &warnings].concat();
        Self { network: self.network.with_warnings(all), ..self }
    }

    /// The network with an arc for each flow of a result, if there is one, that has these implicit arcs.
    pub fn holding(&self, arcs: Option<&ArcList>) -> Result<Cow<'_, Network>, Error> {
        arcs.map_or(Ok(Cow::Borrowed(&self.network)), |arcs| self.network.holding(arcs))
    }

    /// Holds these implicit arcs from now on.
    pub fn hold(&mut self, arcs: &ArcList) -> Result<(), Error> {
        if let Cow::Owned(held) = self.network.holding(arcs)? {
            self.network = held;
        }
        Ok(())
    }

    /// Holds all implicit arcs from now on, as `work` needs.
    pub fn write_out(&mut self, work: &str) -> Result<(), Error> {
        let limit = self.settings.run.memory_limit.map(|limit| limit.bytes());
        if let Cow::Owned(written) = with_all_arcs(&self.network, limit, work)? {
            self.network = written;
        }
        Ok(())
    }

    /// Writes a file. A failure waits for [`Job::end`].
    fn write(&self, output: &Output, content: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) {
        progress::phase("writing");
        self.remember(output.write(content));
    }

    /// Writes a result as CSV if that was asked for, after any byte-order mark, or says why there is none.
    pub fn write_csv<T>(
        &self,
        output: Option<&Output>,
        result: Result<T, &str>,
        content: impl FnOnce(T, &mut dyn Write) -> std::io::Result<()>,
    ) {
        let mark = if self.settings.output.bom { "\u{feff}" } else { "" };
        match (output, result) {
            (Some(output), Ok(result)) => {
                self.write(output, |out| out.write_all(mark.as_bytes()).and_then(|()| content(result, out)))
            }
            (Some(output), Err(why)) => output.skip(why),
            (None, _) => {}
        }
    }

    /// Keeps a failure for [`Job::end`].
    pub fn remember(&self, step: Result<(), Failure>) {
        if let Err(failure) = step {
            self.failed.get_or_init(|| failure);
        }
    }

    /// `network` has an arc for each flow, here and below.
    pub fn write_flows(&self, network: &Network, output: Option<&Output>, flows: Result<&[f64], &str>) {
        self.write_csv(output, flows, |flows, out| io::write_flows(network, flows, out));
    }

    /// Writes what each node does under a flow, with prices if `priced` has them.
    pub fn write_node_flows(
        &self,
        network: &Network,
        output: Option<&Output>,
        flows: Result<&[f64], &str>,
        priced: &[NodeFlow],
    ) {
        self.write_csv(output, flows, |flows, out| match priced {
            [] => io::write_node_flows(&node_flows(network, flows), false, out),
            _ => io::write_node_flows(priced, true, out),
        });
    }

    /// Writes the flow of each product or origin, and its routes.
    pub fn write_routing(
        &self,
        network: &Network,
        [by_product, routes]: [Option<&Output>; 2],
        solution: Result<&Solution, &str>,
    ) {
        let (product, origin) = &self.sole;
        self.write_csv(by_product, solution, |solution, out| {
            if !network.products().is_empty() {
                return io::write_product_flows(network, solution.routing.iter().map(Routing::flows), out);
            }
            let used = solution.flows.iter().copied().enumerate().filter(|flow| flow.1 != 0.0);
            io::write_product_flows(network, [ProductFlows::new(product.clone(), origin.clone(), used.collect())], out)
        });
        self.write_csv(routes, solution, |solution, out| {
            if !network.products().is_empty() {
                return io::write_routes(network, &solution.routing, out);
            }
            let mut routing = decompose(network, &solution.flows);
            routing.product = product.clone();
            io::write_routes(network, &[routing], out)
        });
    }

    /// Writes what `make` makes of the page, if one was asked for.
    pub fn write_report(&self, output: Option<&Output>, make: impl FnOnce(&report::Page) -> String) {
        if let Some(output) = output {
            progress::end_table();
            progress::phase("making the report");
            let page = make(&self.page);
            self.write(output, |out| out.write_all(page.as_bytes()));
            if self.failed.get().is_none() {
                console::note(format_args!("the report is in {}", output.name.display()));
            }
        }
    }

    /// Gives the command's answer: `result` as JSON with the notes on the input, or else `text`.
    pub fn answer(&self, result: &impl Serialize, text: impl FnOnce() -> String) {
        self.remember(answer::give_noted(result, &self.notes, self.network.warnings(), text));
    }

    /// With `-v`, shows what ran.
    pub fn show_stages(&self, stages: &[Stage]) {
        if console::manner().verbose > 0 && !stages.is_empty() {
            console::say(report::stages_text(stages).trim_end());
        }
    }

    /// Ends with `exit` if every output was written.
    pub fn end(&self, exit: Exit) -> Result<Exit, Failure> {
        self.failed.get().cloned().map_or(Ok(exit), Err)
    }
}
