//! `flowfront config`.

use std::path::PathBuf;

use clap::Args;

use super::front::position;
use crate::failure::{Exit, Failure};
use crate::job::Problem;
use crate::options::output::replace;
use crate::options::{Fineness, Preference};
use crate::output::Output;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Config {
    #[command(flatten)]
    preference: Preference,
    #[command(flatten)]
    fineness: Fineness,
    #[command(flatten)]
    problem: Problem,
    #[command(flatten)]
    files: Files,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
struct Files {
    /// Where solve and front are to write the flow
    #[arg(long, value_name = "FILE")]
    flows: Option<PathBuf>,
    /// The point of a front whose flow that is
    #[arg(long, value_name = "POINT", value_parser = position)]
    at: Option<f64>,
    /// Where solve is to write the node potentials
    #[arg(long, value_name = "FILE")]
    potentials: Option<PathBuf>,
    /// Where front is to write its points
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Where solve and front are to write their page
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Where verify is to write a better flow
    #[arg(long, value_name = "FILE")]
    improved: Option<PathBuf>,
}

const EXAMPLES: &str = "\
Example:
  flowfront config network.min --weights 0.7,0.3 --flows plan.csv > study.toml
  flowfront solve --config study.toml";

impl Config {
    pub fn run(&self) -> Result<Exit, Failure> {
        let mut settings = self.problem.settings()?;
        self.preference.apply(&mut settings)?;
        self.fineness.apply(&mut settings)?;
        let (output, files) = (&mut settings.output, &self.files);
        replace(&mut output.flows, &files.flows);
        replace(&mut output.at, &files.at);
        replace(&mut output.potentials, &files.potentials);
        replace(&mut output.csv, &files.csv);
        replace(&mut output.report, &files.report);
        replace(&mut output.improved, &files.improved);
        Output::stdout().write(|out| out.write_all(settings.to_toml().as_bytes())).map(|()| Exit::Success)
    }
}
