//! `flowfront config`.

use clap::Args;

use crate::failure::{Exit, Failure};
use crate::options::{Fineness, Preference, Solver};
use crate::output::Output;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Config {
    #[command(flatten)]
    preference: Preference,
    #[command(flatten)]
    fineness: Fineness,
    #[command(flatten)]
    solver: Solver,
}

const EXAMPLES: &str = "\
Example:
  flowfront config --weights 0.7,0.3 --time-limit 5m > study.toml
  flowfront solve network.min --config study.toml";

impl Config {
    pub fn run(&self) -> Result<Exit, Failure> {
        let mut settings = self.solver.settings()?;
        self.preference.apply(&mut settings)?;
        self.fineness.apply(&mut settings)?;
        Output::stdout().write(|out| out.write_all(settings.to_toml().as_bytes())).map(|()| Exit::Success)
    }
}
