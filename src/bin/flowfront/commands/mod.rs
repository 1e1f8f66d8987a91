//! A file per command: its flags, and what it does with them.

mod compare;
mod config;
mod export;
mod front;
mod generate;
mod payoff;
mod solve;
mod verify;

use clap::Subcommand;
use clap_complete::Shell;
use flowfront::Outcome;
use serde::Serialize;

use crate::failure::{Exit, Failure};
use crate::output::Output;
use crate::watch::Watch;

#[derive(Subcommand)]
pub enum Command {
    /// Find one Pareto-optimal flow: the best compromise for your preferences
    Solve(solve::Solve),
    /// Find the Pareto front: every efficient trade-off between the objectives
    Front(front::Front),
    /// Show the best that each objective can reach alone: the ideal point and payoff table
    Payoff(payoff::Payoff),
    /// Check a flow: whether it is feasible, its values, and whether another flow beats it
    Verify(verify::Verify),
    /// Solve with the iterative and the direct Newton solver, side by side
    Compare(compare::Compare),
    /// Write the program for another solver, as MPS, VLP or DIMACS
    Export(export::Export),
    /// Write a seeded test network in DIMACS form
    Generate(generate::Generate),
    /// Print the effective settings as commented TOML
    Config(config::Config),
    /// Print a script that completes flowfront's commands in your shell
    #[command(after_help = "Example:\n  source <(flowfront completions bash)")]
    Completions {
        /// The shell that will read the script
        shell: Shell,
    },
}

impl Command {
    /// `grammar` gives the whole command line, for completions.
    pub fn run(&self, watch: &Watch, grammar: fn() -> clap::Command) -> Result<Exit, Failure> {
        match self {
            Self::Solve(solve) => solve.run(watch),
            Self::Front(front) => front.run(watch),
            Self::Payoff(payoff) => payoff.run(watch),
            Self::Verify(verify) => verify.run(watch),
            Self::Compare(compare) => compare.run(watch),
            Self::Export(export) => export.run(watch),
            Self::Generate(generate) => generate.run(),
            Self::Config(config) => config.run(),
            Self::Completions { shell } => {
                // The generator panics if it cannot write, so it writes to memory.
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut grammar(), "flowfront", &mut script);
                Output::stdout().write(|out| out.write_all(&script)).map(|()| Exit::Success)
            }
        }
    }
}

/// Several results as one JSON object, with the format version and status of the one that ended worst.
fn gathered<T, R: Serialize>(outcomes: &[Outcome<T>], results: R) -> (Exit, impl Serialize + use<T, R>) {
    #[derive(Serialize)]
    struct Nothing {}
    #[derive(Serialize)]
    struct Gathered<R> {
        #[serde(flatten)]
        worst: Option<Outcome<Nothing>>,
        results: R,
    }
    let worst = outcomes.iter().max_by_key(|outcome| Exit::of(outcome)).map(|worst| worst.as_ref().map(|_| Nothing {}));
    (worst.as_ref().map_or(Exit::Success, Exit::of), Gathered { worst, results })
}
