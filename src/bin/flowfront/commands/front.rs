//! `flowfront front`.

use std::path::PathBuf;

use clap::Args;
use flowfront::system::front_with_arcs_in_use;
use flowfront::{Outcome, front_with, report};

use crate::advice::Sought;
use crate::failure::{Exit, Failure};
use crate::job::Problem;
use crate::options::output::{has_partner, replace};
use crate::options::{Fineness, Preference};
use crate::watch::Watch;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Front {
    /// Print one JSON object instead of the summary
    #[arg(long)]
    json: bool,
    /// Put the flows of all points in the JSON, as changes from one to the next
    #[arg(long)]
    full: bool,
    /// Write the points as CSV, with their weights and trade-off rates
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write the flow at the point that --at names as CSV, a row per arc
    #[arg(long, value_name = "FILE")]
    flows: Option<PathBuf>,
    /// Write what each node ships, receives and passes on at that point as CSV
    #[arg(long, value_name = "FILE")]
    node_flows: Option<PathBuf>,
    /// Start each CSV with a byte-order mark, which Excel needs for names beyond ASCII
    #[arg(long)]
    bom: bool,
    /// A point's number from 1; 3.25 is a quarter of the way from point 3 to point 4
    #[arg(long, value_name = "POINT", value_parser = position)]
    at: Option<f64>,
    /// Write a self-contained HTML page, on which the preferences mark a chosen point
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// The page's title [default: the names of the report, and of the network's folder and file]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    #[command(flatten)]
    fineness: Fineness,
    #[command(flatten)]
    problem: Problem,
    #[command(flatten)]
    preference: Preference,
}

const EXAMPLES: &str = "\
Examples:
  The exact front of two objectives, as a table and a page:
    flowfront front arcs.csv --nodes nodes.csv --objectives cost,co2 --csv front.csv --report front.html
  A large network's front to within 1%:
    flowfront front network.min --tolerance 0.01
  Every nondominated plan of whole trucks:
    flowfront front arcs.csv --nodes nodes.csv --objectives cost,co2 --whole
  The flow halfway between points 3 and 4:
    flowfront front network.min --at 3.5 --flows flows.csv";

pub(super) fn position(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|at: &f64| at.is_finite() && *at >= 1.0).ok_or("points are numbered from 1")
}

impl Front {
    pub fn run(&self, watch: &Watch) -> Result<Exit, Failure> {
        let mut settings = self.problem.settings()?;
        self.preference.apply(&mut settings)?;
        self.fineness.apply(&mut settings)?;
        let wanted = &mut settings.output;
        wanted.json |= self.json;
        replace(&mut wanted.csv, &self.csv);
        replace(&mut wanted.flows, &self.flows);
        replace(&mut wanted.node_flows, &self.node_flows);
        wanted.bom |= self.bom;
        replace(&mut wanted.at, &self.at);
        replace(&mut wanted.report, &self.report);
        replace(&mut wanted.title, &self.title);
        has_partner("title", self.title.is_some(), wanted.title.is_some(), "report", wanted.report.is_some())?;
        let full = has_partner("full", self.full, self.full || wanted.full, "json", wanted.json)?;
        let has_flows = wanted.flows.is_some() || wanted.node_flows.is_some();
        has_partner("at", self.at.is_some(), wanted.at.is_some(), "flows", has_flows)?;
        for (key, flag, file) in
            [("flows", &self.flows, &mut wanted.flows), ("node-flows", &self.node_flows, &mut wanted.node_flows)]
        {
            if !has_partner(key, flag.is_some(), file.is_some(), "at", wanted.at.is_some())? {
                *file = None;
            }
        }
        wanted.at.take_if(|_| wanted.flows.is_none() && wanted.node_flows.is_none());
        if let Some(at) = wanted.at.filter(|at| settings.preferences.whole && at.fract() != 0.0) {
            return Err(Failure::Usage(format!("--at {at}: no whole flow lies between two points")));
        }
        if wanted.report.is_none() {
            self.preference.note_if_choosing("a front without --report");
        }
        let mut outputs = self.problem.outputs(
            &settings,
            "front",
            &["json", "full", "csv", "flows", "node_flows", "bom", "at", "report", "title"],
        );
        let csv = outputs.optional("--csv", &settings.output.csv)?;
        let flows = outputs.optional("--flows", &settings.output.flows)?;
        let node_flows = outputs.optional("--node-flows", &settings.output.node_flows)?;
        let page = outputs.optional("--report", &settings.output.report)?;
        let mut job = self.problem.read(settings, watch)?;
        let outcome = front_with(&job.network, &job.settings, &job.control)?;
        job.advise(&outcome, Sought::Front);
        let exit = Exit::of(&outcome);

        let front = outcome.result();
        job.show_stages(front.map_or(&[], flowfront::Front::stages));
        job.write_csv(csv.as_ref(), front.ok_or("there is no front"), |front, out| front.write_csv(out));
        if let Some(at) = job.settings.output.at {
            let flow = front.and_then(|front| front.flow_between(at as usize - 1, at.ceil() as usize - 1, at.fract()));
            if let (Outcome::Optimal(front), None) = (&outcome, &flow) {
                job.remember(Err(Failure::Usage(format!("--at {at}: the last point is {}", front.points().len()))));
            }
            let network = job.holding(front.and_then(flowfront::Front::implicit_arcs))?;
            job.write_flows(&network, flows.as_ref(), flow.as_deref().ok_or("there is no such point"));
            let of_nodes = match job.network.products().is_empty() {
                true => flow.as_deref().ok_or("there is no such point"),
                false => Err("a front keeps only the products' totals; solve with the point's weights"),
            };
            job.write_node_flows(&network, node_flows.as_ref(), of_nodes, &[]);
        }

        let text = || report::front_text(&job.network, &outcome);
        if full {
            job.answer(&outcome.as_ref().map(|front| front_with_arcs_in_use(front, &job.network)), text);
        } else {
            job.answer(&outcome.as_ref().map(flowfront::Front::summary), text);
        }
        job.write_report(page.as_ref(), |page| page.of_front(&job.network, &outcome, &job.settings, &job.control));
        job.end(exit)
    }
}
