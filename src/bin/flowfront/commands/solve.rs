//! `flowfront solve`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use flowfront::io::safe_cell;
use flowfront::system::with_arcs_in_use;
use flowfront::{Network, Outcome, Solution, report, solve_batch};

use super::gathered;
use crate::advice::Sought;
use crate::failure::{Exit, Failure};
use crate::job::Problem;
use crate::options::output::{has_partner, replace};
use crate::options::{Fineness, Preference};
use crate::watch::Watch;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    /// Print one JSON object instead of the summary
    #[arg(long)]
    json: bool,
    /// Put every arc's flow and every node's potential in the JSON
    #[arg(long)]
    full: bool,
    /// Write the flow as CSV, a row per arc, or per lane in use. Several solves write FILE-1, FILE-2, ...
    #[arg(long, value_name = "FILE")]
    flows: Option<PathBuf>,
    /// Write the node potentials as CSV
    #[arg(long, value_name = "FILE")]
    potentials: Option<PathBuf>,
    /// Write what each node ships, receives and passes on as CSV, with the prices of node rules
    #[arg(long, value_name = "FILE")]
    node_flows: Option<PathBuf>,
    /// Write the flow of each product or origin as CSV, a row for each arc that it uses
    #[arg(long, value_name = "FILE")]
    product_flows: Option<PathBuf>,
    /// Write the routes as CSV, a row for each route of each pair
    #[arg(long, value_name = "FILE")]
    routes: Option<PathBuf>,
    /// Start each CSV with a byte-order mark, which Excel needs for names beyond ASCII
    #[arg(long)]
    bom: bool,
    /// Write a self-contained HTML page: the result, and the front around it
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// The page's title [default: the names of the report, and of the network's folder and file]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    #[command(flatten)]
    preference: Preference,
    #[command(flatten)]
    problem: Problem,
    #[command(flatten)]
    fineness: Fineness,
}

const EXAMPLES: &str = "\
Examples:
  Two spreadsheets to a page that you can decide from:
    flowfront solve arcs.csv --nodes nodes.csv --report report.html
  A compromise that leans to the first objective, with its flows:
    flowfront solve network.min --weights 0.7,0.3 --flows flows.csv
  The cheapest flow with CO2 at most 400:
    flowfront solve arcs.csv --nodes nodes.csv --order cost --limit co2=400
  Three sets of weights in one run:
    flowfront solve network.min --weights 1,3 --weights 1,1 --weights 3,1
  A whole run from a file with [input] and [output]:
    flowfront solve --config study.toml
  Half of every trip on a road network, with the routes:
    flowfront solve city_net.tntp --trips city_trips.tntp --demand-scale 0.5 --routes routes.csv";

impl Solve {
    pub fn run(&self, watch: &Watch) -> Result<Exit, Failure> {
        let mut settings = self.problem.settings()?;
        self.preference.apply(&mut settings)?;
        self.fineness.apply(&mut settings)?;
        let count = settings.preferences.weight_list.len().max(settings.preferences.reference_list.len()).max(1);
        let wanted = &mut settings.output;
        wanted.json |= self.json;
        replace(&mut wanted.flows, &self.flows);
        replace(&mut wanted.potentials, &self.potentials);
        replace(&mut wanted.node_flows, &self.node_flows);
        replace(&mut wanted.product_flows, &self.product_flows);
        replace(&mut wanted.routes, &self.routes);
        wanted.bom |= self.bom;
        replace(&mut wanted.report, &self.report);
        replace(&mut wanted.title, &self.title);
        has_partner("title", self.title.is_some(), wanted.title.is_some(), "report", wanted.report.is_some())?;
        let full = has_partner("full", self.full, self.full || wanted.full, "json", wanted.json)?;
        let mut outputs = self.problem.outputs(
            &settings,
            "solve",
            &["json", "full", "flows", "potentials", "node_flows", "product_flows", "routes", "bom", "report", "title"],
        );
        let flows = outputs.numbered("--flows", &settings.output.flows, count)?;
        let potentials = outputs.numbered("--potentials", &settings.output.potentials, count)?;
        let node_flows = outputs.numbered("--node-flows", &settings.output.node_flows, count)?;
        let product_flows = outputs.numbered("--product-flows", &settings.output.product_flows, count)?;
        let routes = outputs.numbered("--routes", &settings.output.routes, count)?;
        let page = outputs.optional("--report", &settings.output.report)?;
        let mut job = self.problem.read(settings, watch)?;
        crate::allocator::suit(&job.network);

        let mut outcomes = Vec::new();
        for (run, outcome) in solve_batch(&job.network, &job.settings, &job.control)?.enumerate() {
            let outcome = outcome?;
            let solution = outcome.result().ok_or("there is no flow");
            job.show_stages(solution.map_or(&[], |solution| &solution.stages));
            let network = job.holding(solution.ok().map(|solution| &solution.implicit_arcs))?;
            job.write_flows(&network, flows.get(run), solution.map(|solution| &solution.flows[..]));
            job.write_routing(&network, [product_flows.get(run), routes.get(run)], solution);
            let has_nodes =
                |own: &&Solution| (matches!(outcome, Outcome::Optimal(_)) && !own.whole) || !own.products.is_empty();
            let priced = solution.ok().filter(has_nodes).map_or(&[][..], |solution| &solution.nodes);
            job.write_node_flows(&network, node_flows.get(run), solution.map(|solution| &solution.flows[..]), priced);
            let with_potentials = solution.and_then(|own| match own.potentials.len() < job.network.node_count() {
                true => Err("this plan has no potentials, since several products each have their own"),
                false => Ok(own),
            });
            job.write_csv(potentials.get(run), with_potentials, |own, out| write_potentials(&job.network, own, out));
            let needed = full || count == 1 || (run == 0 && page.is_some());
            outcomes.push(if needed { outcome } else { outcome.map(|solution| solution.summary()) });
        }
        for unreached in [&flows, &potentials, &node_flows, &product_flows, &routes]
            .into_iter()
            .flat_map(|files| files.iter().skip(outcomes.len()))
        {
            unreached.skip("the run ended before that solve");
        }

        if job.settings.preferences.whole && !potentials.is_empty() {
            job.note(vec!["the potentials are those of the continuous problem".into()]);
        }
        job.advise(&outcomes[0], Sought::Plan { gap: outcomes[0].result().map(|solution| solution.gap) });
        let shown =
            |solution: &Solution| if full { with_arcs_in_use(solution, &job.network) } else { solution.summary() };
        let results: Vec<Outcome> = outcomes.iter().map(|outcome| outcome.as_ref().map(shown)).collect();
        let (exit, all) = gathered(&results, &results);
        if count == 1 {
            job.answer(&results[0], || report::solution_text(&job.network, &outcomes[0]));
        } else {
            job.answer(&all, || report::batch_text(&job.network, &outcomes));
        }
        job.write_report(page.as_ref(), |page| {
            page.of_solution(&job.network, &outcomes[0], &job.settings, &job.control)
        });
        job.end(exit)
    }
}

fn write_potentials(network: &Network, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "node,potential")?;
    let mut potentials = solution.potentials.iter().enumerate();
    potentials.try_for_each(|(node, potential)| writeln!(out, "{},{potential:?}", safe_cell(&network.node_name(node))))
}
