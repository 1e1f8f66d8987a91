//! `flowfront payoff`.

use clap::Args;
use flowfront::{payoff_table, report};

use crate::failure::{Exit, Failure};
use crate::job::Problem;
use crate::watch::Watch;

#[derive(Args)]
#[command(after_help = "Example:\n  flowfront payoff arcs.csv --nodes nodes.csv")]
pub struct Payoff {
    /// Print one JSON object instead of the table
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    problem: Problem,
}

impl Payoff {
    pub fn run(&self, watch: &Watch) -> Result<Exit, Failure> {
        let job = self.problem.read(self.problem.solver.settings()?, watch)?;
        let outcome = payoff_table(&job.network, &job.settings, &job.control)?;
        job.answer(&outcome, || report::payoff_text(&job.network, &outcome));
        job.end(Exit::of(&outcome))
    }
}
