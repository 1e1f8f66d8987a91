//! A command's one answer, on standard output.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use flowfront::{Outcome, Solution, StopReason};
use serde::Serialize;

use crate::console::{clear_line, manner, printable, say};
use crate::failure::Failure;
use crate::output::Output;

static STDOUT_HOLDS_A_FILE: AtomicBool = AtomicBool::new(false);
static ANSWERED: AtomicBool = AtomicBool::new(false);

/// Moves the summary to standard error, because a file goes to standard output.
pub fn yield_stdout() {
    STDOUT_HOLDS_A_FILE.store(true, SeqCst);
}

/// Gives the command's one answer, as JSON or as text.
pub fn give(json: &impl Serialize, text: impl FnOnce() -> String) -> Result<(), Failure> {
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
    clear_line();
    if ANSWERED.load(SeqCst) {
        return say(format_args!("stopped while writing: {reason}"));
    }
    let json = Outcome::<Solution>::Stopped { reason, best: None };
    let _ = give(&json, || format!("Stopped: {reason} before there was a result."));
}
