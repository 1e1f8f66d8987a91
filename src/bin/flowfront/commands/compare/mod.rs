//! `flowfront compare`.

mod results;

use clap::Args;
use flowfront::settings::{NewtonSolver, Preconditioner};
use flowfront::{Comparison, Error, Outcome, Settings, StopReason};

use self::results::{End, Results, Row};
use crate::failure::{Exit, Failure};
use crate::job::Problem;
use crate::options::Preference;
use crate::watch::Watch;
use crate::{answer, resident};

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// Print one JSON object instead of the table
    #[arg(long)]
    json: bool,
    /// Run PCG with every preconditioner, a row each
    #[arg(long)]
    each_preconditioner: bool,
    /// Also show the runs side by side, iteration by iteration
    #[arg(long)]
    iterations: bool,
    #[command(flatten)]
    preference: Preference,
    #[command(flatten)]
    problem: Problem,
}

const EXAMPLES: &str = "\
Examples:
  flowfront compare network.min --weights 0.7,0.3
  flowfront compare network.min --each-preconditioner --iterations --time-limit 60

Each row minimizes the same program from the same start, with no fallback, and has the time limit to itself.
Peak memory is the most that the process held during that row, the network included.";

impl Compare {
    pub fn run(&self, watch: &Watch) -> Result<Exit, Failure> {
        let mut settings = self.problem.settings()?;
        self.preference.apply(&mut settings)?;
        settings.output.json |= self.json;
        settings.compare.each_preconditioner |= self.each_preconditioner;
        settings.compare.iterations |= self.iterations;
        self.problem.outputs(&settings, "compare", &["json"]);
        let mut job = self.problem.read(settings, watch)?;
        job.write_out("a comparison of Newton solvers")?;

        let mut comparison = resident::measure(|| Comparison::new(&job.network, &job.settings, &job.control))?;
        let mut results = Results::new(comparison.shared_stages(), resident::peak(), &job.settings.compare);
        job.show_stages(comparison.shared_stages());
        for (solver, preconditioner) in contestants(&job.settings) {
            let row = move |end| Row::new(solver, preconditioner, resident::peak(), end);
            // A sparse factorization cannot be interrupted. If the process must end in one, the other rows still show.
            let (mut so_far, notes, warnings) = (results.clone(), job.notes.clone(), job.network.warnings().to_vec());
            answer::if_abandoned(move |reason| {
                so_far.rows.push(row(End::Abandoned(Box::new(Outcome::Stopped { reason, best: None }))));
                answer::give_noted(&so_far.json().1, &notes, &warnings, || so_far.text())
            });
            let control = watch.control_from_now(job.settings.run.time_limit);
            let end = match resident::measure(|| comparison.run(solver, preconditioner, &control)) {
                Ok(mut trial) => {
                    trial.outcome = trial.outcome.map(|solution| solution.summary());
                    End::Ran(trial.into())
                }
                // That only some of them fit is a result of the comparison.
                Err(error @ Error::Memory { .. }) if !results.rows.is_empty() => {
                    End::Refused { error: error.to_string() }
                }
                Err(error) => return Err(error.into()),
            };
            let is_interrupted = matches!(end.outcome(), Some(Outcome::Stopped { reason: StopReason::Interrupt, .. }));
            results.rows.push(row(end));
            if is_interrupted {
                break;
            }
        }
        let (exit, json) = results.json();
        job.answer(&json, || results.text());
        job.end(exit)
    }
}

/// The direct solver comes last, since it is the likeliest to be abandoned.
fn contestants(settings: &Settings) -> Vec<(NewtonSolver, Preconditioner)> {
    let chosen = settings.newton.preconditioner;
    let others =
        Preconditioner::ALL.iter().copied().filter(|&other| settings.compare.each_preconditioner && other != chosen);
    let iterative = [chosen].into_iter().chain(others).map(|preconditioner| (NewtonSolver::Pcg, preconditioner));
    iterative.chain([(NewtonSolver::Direct, chosen)]).collect()
}
