//! `flowfront payoff`.

use clap::Args;
use flowfront::{payoff_table, report};

use crate::advice::Sought;
use crate::failure::{Exit, Failure};
use crate::job::Problem;
use crate::watch::Watch;

#[derive(Args)]
#[command(after_help = "Example:\n  flowfront payoff arcs.csv --nodes nodes.csv")]
pub struct Payoff {
    /// Print one JSON object instead of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    problem: Problem,
}

impl Payoff {
    pub fn run(&self, watch: &Watch) -> Result<Exit, Failure> {
        let mut settings = self.problem.settings()?;
        settings.output.json |= self.json;
        self.problem.outputs(&settings, "payoff", &["json"]);
        let mut job = self.problem.read(settings, watch)?;
        let outcome = payoff_table(&job.network, &job.settings, &job.control)?;
        job.show_stages(outcome.result().map_or(&[], |table| &table.stages));
        job.advise(&outcome, Sought::PayoffTable);
        job.answer(&outcome, || report::payoff_text(&job.network, &outcome));
        job.end(Exit::of(&outcome))
    }
}
