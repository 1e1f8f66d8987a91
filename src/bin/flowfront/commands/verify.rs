//! `flowfront verify`.

use std::path::PathBuf;

use clap::Args;
use flowfront::{Dominance, Routing, io, report, verify, verify_products};

use crate::failure::{Exit, Failure};
use crate::job::Problem;
use crate::options::Preference;
use crate::options::output::replace;
use crate::watch::Watch;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    /// The flow to check: a table with from, to, flow and any product or origin, or a TNTP flow file
    #[arg(long, value_name = "FILE")]
    flows: Option<PathBuf>,
    /// If another flow dominates it, write that one as CSV
    #[arg(long, value_name = "FILE")]
    improved: Option<PathBuf>,
    /// Start each CSV with a byte-order mark, which Excel needs for names beyond ASCII
    #[arg(long)]
    bom: bool,
    /// Print one JSON object instead of the summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    problem: Problem,
    #[command(flatten)]
    preference: Preference,
}

const EXAMPLES: &str = "\
Example:
  flowfront verify arcs.csv --nodes nodes.csv --flows today.csv --improved better.csv

The exit code is 0 if the flow is feasible, dominated or not, and 3 if it is not feasible.";

impl Verify {
    pub fn run(&self, watch: &Watch) -> Result<Exit, Failure> {
        let mut settings = self.problem.settings()?;
        self.preference.apply(&mut settings)?;
        self.preference.note_if_choosing("verify");
        settings.output.json |= self.json;
        settings.output.bom |= self.bom;
        replace(&mut settings.output.improved, &self.improved);
        replace(&mut settings.input.flows, &self.flows);
        let unnamed = || Failure::Usage("name the flow to check with --flows, or with flows under [input]".into());
        let flows = settings.input.flows.clone().ok_or_else(unnamed)?;
        let mut outputs = self.problem.outputs(&settings, "verify", &["json", "improved", "bom"]);
        let improved = outputs.optional("--improved", &settings.output.improved)?;
        let mut job = self.problem.read(settings, watch)?;
        let given = io::read_flows(flows, &job.network, &job.settings.read_options().control(job.control.clone()))?;
        job.hold(&given.implicit_arcs)?;
        job.note(given.notes);
        let job = job.warn(given.warnings);
        let checked = match given.products.is_empty() {
            true => verify(&job.network, &given.flows, &job.settings, &job.control)?,
            false => verify_products(&job.network, &given.products, &job.settings, &job.control)?,
        };
        job.show_stages(&checked.stages);

        let better = if let Dominance::Dominated { better, .. } = &checked.dominance { Some(better) } else { None };
        let network = job.holding(better.map(|better| &better.implicit_arcs))?;
        job.write_csv(improved.as_ref(), better.ok_or("no better flow was found"), |better, out| {
            match given.products.is_empty() {
                true => io::write_flows(&network, &better.flows, out),
                false => io::write_product_flows(&network, better.routing.iter().map(Routing::flows), out),
            }
        });
        job.answer(&checked.summary(), || report::verification_text(&job.network, &checked));
        job.end(match checked.dominance {
            Dominance::Infeasible => Exit::Infeasible,
            Dominance::Stopped { .. } => Exit::Stopped,
            _ => Exit::Success,
        })
    }
}
