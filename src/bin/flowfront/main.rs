//! The command line. It reads arguments and files, calls the library, and writes what comes back.

mod advice;
mod allocator;
mod answer;
mod claims;
mod commands;
mod console;
mod failure;
mod job;
mod options;
mod output;
mod progress;
mod resident;
mod stop;
mod title;
mod watch;

use std::process::ExitCode;

use clap::{ArgAction, CommandFactory, Parser};

use crate::commands::Command;
use crate::console::Manner;
use crate::failure::{Exit, Failure};
use crate::watch::Watch;

/// Network flow with several objectives: the best compromise, or the whole Pareto front, with proof.
#[derive(Parser)]
#[command(name = "flowfront", version, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Show the iterations and what the solver decides; twice for more
    #[arg(short, long, global = true, action = ArgAction::Count, help_heading = "Messages")]
    verbose: u8,
    /// Show no notes, warnings or progress
    #[arg(short, long, global = true, conflicts_with = "verbose", help_heading = "Messages")]
    quiet: bool,
}

const EXAMPLES: &str = "\
Examples:
  flowfront solve arcs.csv --nodes nodes.csv --report report.html
  flowfront solve network.min --weights 0.7,0.3 --flows flows.csv
  flowfront front arcs.csv --nodes nodes.csv --objectives cost,co2 --csv front.csv
  flowfront verify arcs.csv --nodes nodes.csv --flows today.csv
  flowfront solve --config study.toml
  flowfront solve --help

Exit codes: 0 optimal, 2 bad input or usage, 3 infeasible, 4 unbounded, 5 stopped, 1 anything else.";

/// Bytes for the threads that watch a run. One that cannot finish starting aborts the process.
const START_ROOM: u64 = 4 << 20;

fn main() -> ExitCode {
    allocator::share_one_pool();
    let Cli { command, verbose, quiet } = Cli::parse();
    console::open(Manner { quiet, verbose });
    let has_room = flowfront::system::require(START_ROOM).map_err(Failure::from);
    let ended = has_room.and_then(|()| command.run(&Watch::start(progress::control()), Cli::command));
    console::clear_line();
    let error = |message: String, exit: Exit| {
        console::say(format_args!("error: {message}"));
        exit
    };
    let exit = match ended {
        Ok(exit) => exit,
        Err(Failure::Usage(message)) => error(message, Exit::Usage),
        Err(Failure::Other(message)) => error(message, Exit::Other),
        Err(Failure::Stopped(reason)) => {
            answer::stopped_without_result(reason);
            Exit::Stopped
        }
    };
    ExitCode::from(exit as u8)
}
