//! What the user sees: one answer on standard output; notes, logs and progress on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use flowfront::{Outcome, Solution, StopReason};
use log::LevelFilter;
use serde::Serialize;

use crate::failure::Failure;
use crate::output::Output;
use crate::progress;

/// The flags that every command shares.
#[derive(Clone, Copy, Default)]
pub struct Manner {
    pub json: bool,
    pub quiet: bool,
    pub verbose: u8,
}

static MANNER: OnceLock<Manner> = OnceLock::new();
static STDOUT_HOLDS_A_FILE: AtomicBool = AtomicBool::new(false);
static ANSWERED: AtomicBool = AtomicBool::new(false);

pub fn open(manner: Manner) {
    MANNER.get_or_init(|| manner);
    let level = match manner.verbose {
        _ if manner.quiet => LevelFilter::Error,
        0 => LevelFilter::Warn,
        1 => LevelFilter::Info,
        _ => LevelFilter::Debug,
    };
    env_logger::Builder::new()
        .filter_module("flowfront", level)
        .parse_default_env()
        .format(|_, record| {
            say(format_args!("{}: {}", record.level().as_str().to_lowercase(), record.args()));
            Ok(())
        })
        .init();
}

pub fn manner() -> Manner {
    MANNER.get().copied().unwrap_or_default()
}

/// Moves the summary to standard error, because a file goes to standard output.
pub fn yield_stdout() {
    STDOUT_HOLDS_A_FILE.store(true, SeqCst);
}

/// Names come from files, and must not be able to drive the terminal.
fn printable(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n', " ")
}

/// A line on standard error. If that is closed there is nobody left to tell.
pub fn say(line: impl Display) {
    let line = printable(line);
    progress::hidden(|| drop(writeln!(io::stderr(), "{line}")));
}

pub fn note(text: impl Display) {
    if !manner().quiet {
        say(format_args!("note: {text}"));
    }
}

/// Gives the command's one answer, as JSON or as text.
pub fn answer(json: &impl Serialize, text: impl FnOnce() -> String) -> Result<(), Failure> {
    if ANSWERED.swap(true, SeqCst) {
        Ok(())
    } else if manner().json {
        Output::stdout().write(|out| serde_json::to_writer(&mut *out, json).map_err(io::Error::from).and(writeln!(out)))
    } else if STDOUT_HOLDS_A_FILE.load(SeqCst) {
        if !manner().quiet {
            say(text().trim_end());
        }
        Ok(())
    } else {
        Output::stdout().write(|out| writeln!(out, "{}", printable(text().trim_end())))
    }
}

/// The answer of a run that was stopped before it had any result.
pub fn stopped_without_result(reason: StopReason) {
    progress::finish();
    if ANSWERED.load(SeqCst) {
        return say(format_args!("stopped while writing: {reason}"));
    }
    let json = Outcome::<Solution>::Stopped { reason, best: None };
    let _ = answer(&json, || format!("Stopped: {reason} before there was a result."));
}
