//! `flowfront compare`.

use clap::Args;
use flowfront::settings::NewtonSolver;
use flowfront::{Outcome, Solution, solve_with};
use serde::Serialize;

use super::gathered;
use crate::failure::{Exit, Failure};
use crate::heap;
use crate::job::Problem;
use crate::options::Preference;
use crate::watch::Watch;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// Print one JSON object instead of the table
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    preference: Preference,
    #[command(flatten)]
    problem: Problem,
}

const EXAMPLES: &str = "\
Example:
  flowfront compare network.min --weights 0.7,0.3

Peak memory is the most that was allocated at once during that solve, the network included.";

const SOLVERS: [(&str, NewtonSolver); 2] = [("pcg", NewtonSolver::Pcg), ("direct", NewtonSolver::Direct)];

#[derive(Serialize)]
struct Measured {
    newton: &'static str,
    peak_memory_bytes: usize,
    #[serde(flatten)]
    outcome: Option<Outcome>,
    /// Why this solver refused the problem, in place of an outcome.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

impl Compare {
    pub fn run(&self, watch: &Watch) -> Result<Exit, Failure> {
        let mut settings = self.problem.solver.settings()?;
        self.preference.apply(&mut settings)?;
        let job = self.problem.read(settings, watch)?;
        let mut settings = job.settings.clone();
        let mut runs = Vec::new();
        for (newton, solver) in SOLVERS {
            settings.newton.solver = solver;
            let (solved, peak_memory_bytes) = heap::peak_during(|| solve_with(&job.network, &settings, &job.control));
            let (outcome, error) = match solved {
                Ok(outcome) => (Some(outcome.map(|solution| solution.summary())), None),
                // That only one of them fits is a result of the comparison.
                Err(error @ flowfront::Error::Memory { .. }) if !runs.is_empty() => (None, Some(error.to_string())),
                Err(error) => return Err(error.into()),
            };
            runs.push(Measured { newton, peak_memory_bytes, outcome, error });
        }
        let outcomes: Vec<Outcome> = runs.iter().filter_map(|run| run.outcome.clone()).collect();
        let (exit, all) = gathered(&outcomes, &runs);
        job.answer(&all, || table(&runs));
        job.end(exit)
    }
}

fn table(runs: &[Measured]) -> String {
    let mut text =
        String::from("newton  status             objective  iterations  PCG iterations   seconds  peak MiB\n");
    for Measured { newton, outcome, peak_memory_bytes, .. } in runs {
        text += &format!("{newton:8}{:10}", outcome.as_ref().map_or("refused", Outcome::status));
        if let Some(Solution { scalarized, iterations, pcg_iterations, seconds, .. }) =
            outcome.as_ref().and_then(Outcome::result)
        {
            let mebibytes = *peak_memory_bytes as f64 / f64::from(1 << 20);
            text += &format!("{scalarized:18.9e}{iterations:12}{pcg_iterations:16}{seconds:10.3}{mebibytes:10.2}");
        }
        text.push('\n');
    }
    let causes = runs.iter().filter_map(|run| {
        let cause = run.outcome.as_ref().and_then(Outcome::message).or(run.error.clone())?;
        Some(format!("{}: {cause}\n", run.newton))
    });
    text.extend(causes);
    text
}
