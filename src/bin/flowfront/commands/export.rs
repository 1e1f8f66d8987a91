//! `flowfront export`.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use flowfront::io::write_finite_dimacs;
use flowfront::{Error, Outcome, export_mps, export_vlp};

use crate::console;
use crate::failure::{Exit, Failure};
use crate::job::Problem;
use crate::options::Preference;
use crate::options::output::replace;
use crate::watch::Watch;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Export {
    /// What to write
    program: Program,
    /// Where to write it; - is standard output [default: -]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    preference: Preference,
    #[command(flatten)]
    problem: Problem,
}

#[derive(Clone, Copy, ValueEnum)]
enum Program {
    /// The single-objective program that `solve` minimizes, for any LP solver
    Mps,
    /// The program with all its objectives, for Bensolve
    Vlp,
    /// The network as it was read, with its supplies and a cost column per objective
    Dimacs,
}

const EXAMPLES: &str = "\
Examples:
  flowfront export mps network.min --weights 0.7,0.3 -o program.mps
  flowfront export vlp arcs.csv --nodes nodes.csv -o program.vlp";

impl Export {
    pub fn run(&self, watch: &Watch) -> Result<Exit, Failure> {
        let mut settings = self.problem.settings()?;
        self.preference.apply(&mut settings)?;
        // An export holds every arc, and may fit where a solve does not.
        settings.sifting.spool.get_or_insert(false);
        replace(&mut settings.output.output, &self.output);
        let path = settings.output.output.as_deref().unwrap_or(Path::new("-"));
        let output = self.problem.outputs(&settings, "export", &["output"]).claim("--output", path)?;
        let mut job = self.problem.read(settings, watch)?;
        job.write_out("an export")?;
        let mut refusal = None;
        let written = output.write_stoppably(|out| {
            let exported = match self.program {
                Program::Mps => export_mps(&job.network, &job.settings, &job.control, out),
                Program::Vlp => export_vlp(&job.network, &job.settings, &job.control, out),
                Program::Dimacs => return write_finite_dimacs(&job.network, out),
            };
            match exported {
                Ok(Outcome::Optimal(())) => return Ok(()),
                Err(Error::Io { source, .. }) => return Err(source),
                other => refusal = Some(other),
            }
            // Failing keeps an empty file from taking the place of the old one.
            Err(io::ErrorKind::Other.into())
        });
        let Some(outcome) = refusal.transpose()? else { return written.map(|()| Exit::Success) };
        console::say(format_args!("{}: {}", outcome.status(), outcome.message().unwrap_or_default()));
        output.skip("the program needs the ideal point; --normalize none with --reference does without it");
        Ok(Exit::of(&outcome))
    }
}
