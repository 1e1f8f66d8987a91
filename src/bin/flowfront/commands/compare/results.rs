//! The rows of a comparison, as JSON and as tables.

use flowfront::settings::{CompareSettings, NewtonSolver, Preconditioner};
use flowfront::{Iteration, Outcome, Solution, Stage, Trial};
use serde::Serialize;

use crate::commands::gathered;
use crate::failure::Exit;

#[derive(Clone)]
pub struct Results {
    shared: Shared,
    pub rows: Vec<Row>,
    by_iteration: bool,
}

/// The stages before the trials.
#[derive(Clone, Serialize)]
struct Shared {
    stages: Vec<Stage>,
    peak_memory_bytes: usize,
}

#[derive(Clone, Serialize)]
pub struct Row {
    newton: NewtonSolver,
    preconditioner: Option<Preconditioner>,
    peak_memory_bytes: usize,
    #[serde(flatten)]
    end: End,
}

#[derive(Clone, Serialize)]
#[serde(untagged)]
pub enum End {
    Ran(Box<Trial>),
    /// The process is ending in the middle of this row.
    Abandoned(Box<Outcome>),
    /// It does not fit in memory.
    Refused {
        error: String,
    },
}

impl End {
    pub fn outcome(&self) -> Option<&Outcome> {
        match self {
            Self::Ran(trial) => Some(&trial.outcome),
            Self::Abandoned(outcome) => Some(outcome),
            Self::Refused { .. } => None,
        }
    }
}

impl Row {
    pub fn new(newton: NewtonSolver, preconditioner: Preconditioner, peak_memory_bytes: usize, end: End) -> Self {
        Self { newton, preconditioner: (newton == NewtonSolver::Pcg).then_some(preconditioner), peak_memory_bytes, end }
    }

    fn name(&self) -> String {
        self.preconditioner.map_or("direct".into(), |preconditioner| format!("pcg {preconditioner}"))
    }

    fn trial(&self) -> Option<&Trial> {
        if let End::Ran(trial) = &self.end { Some(trial) } else { None }
    }

    fn line(&self) -> String {
        let measured = self.trial().and_then(|trial| {
            let Solution { scalarized, iterations, pcg_iterations, seconds, .. } = trial.outcome.result()?;
            let (setup, solve) = (trial.newton_setup_seconds, trial.newton_solve_seconds);
            let entries = trial.factor_entries;
            Some(format!(
                "{scalarized:17.9e}{iterations:7}{pcg_iterations:8}{setup:10.3}{solve:9.3}{seconds:9.3}{entries:>16}"
            ))
        });
        let status = self.end.outcome().map_or("refused", Outcome::status);
        format!(
            "{:21}{status:10}{:76}{:10.1}\n",
            self.name(),
            measured.unwrap_or_default(),
            mebibytes(self.peak_memory_bytes)
        )
    }
}

impl Results {
    pub fn new(stages: &[Stage], peak_memory_bytes: usize, settings: &CompareSettings) -> Self {
        let shared = Shared { stages: stages.into(), peak_memory_bytes };
        Self { shared, rows: Vec::new(), by_iteration: settings.iterations }
    }

    pub fn json(&self) -> (Exit, impl Serialize) {
        #[derive(Serialize)]
        struct Json<'a, T> {
            #[serde(flatten)]
            rows: T,
            shared: &'a Shared,
        }
        let outcomes: Vec<Outcome> = self.rows.iter().filter_map(|row| row.end.outcome().cloned()).collect();
        let (exit, rows) = gathered(&outcomes, &self.rows);
        (exit, Json { rows, shared: &self.shared })
    }

    pub fn text(&self) -> String {
        let mut text = String::from(
            "newton               status            objective  iter.     PCG  set-up s  solve s  total s  \
             factor entries  peak MiB\n",
        );
        text.extend(self.rows.iter().map(Row::line));
        for row in &self.rows {
            let cause = match &row.end {
                End::Refused { error } => Some(error.clone()),
                end => end.outcome().and_then(Outcome::message),
            };
            text.extend(cause.map(|cause| format!("{}: {cause}\n", row.name())));
        }
        let seconds = self.shared.stages.iter().fold(0.0, |total, stage| total + stage.seconds);
        let peak = mebibytes(self.shared.peak_memory_bytes);
        text +=
            &format!("\nThe stages before them, such as the payoff table, took {seconds:.3} s and {peak:.1} MiB.\n");
        if self.by_iteration { text + &self.iterations() } else { text }
    }

    /// Each iteration of every run, grouped by number.
    fn iterations(&self) -> String {
        let logs = || self.rows.iter().filter_map(|row| Some((row.name(), &row.trial()?.iteration_log)));
        let mut text = String::from(
            "\niter.  newton                       objective      gap  primal   dual    PCG  set-up s  solve s  \
             factor entries  method\n",
        );
        for index in 0..logs().map(|(_, log)| log.len()).max().unwrap_or(0) {
            for (name, iteration) in logs().filter_map(|(name, log)| Some((name, log.get(index)?))) {
                let Iteration { objective, gap, primal_step, dual_step, pcg_iterations, method, .. } = iteration;
                text += &format!(
                    "{:5}  {name:21}{objective:17.9e}{gap:9.1e}{primal_step:8.3}{dual_step:7.3}{pcg_iterations:7}\
                     {:10.4}{:9.4}{:>16}  {method}\n",
                    index + 1,
                    iteration.setup_seconds,
                    iteration.solve_seconds,
                    iteration.factor_entries,
                );
            }
        }
        text
    }
}

fn mebibytes(bytes: usize) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}
