//! A command's one answer, on standard output.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

use flowfront::{Outcome, Solution, StopReason};
use serde::Serialize;

use crate::console::{clear_line, manner, printable, say};
use crate::failure::Failure;
use crate::output::Output;

static STDOUT_HOLDS_A_FILE: AtomicBool = AtomicBool::new(false);
static ANSWERED: AtomicBool = AtomicBool::new(false);
static JSON: AtomicBool = AtomicBool::new(false);

type PartialAnswer = Box<dyn FnOnce(StopReason) -> Result<(), Failure> + Send>;
static IF_ABANDONED: Mutex<Option<PartialAnswer>> = Mutex::new(None);

pub fn use_json(json: bool) {
    JSON.store(json, SeqCst);
}

pub fn is_json() -> bool {
    JSON.load(SeqCst)
}

/// Moves the summary to standard error, because a file goes to standard output.
pub fn yield_stdout() {
    STDOUT_HOLDS_A_FILE.store(true, SeqCst);
}

/// Gives the command's one answer, as JSON or as text.
fn give(json: &impl Serialize, text: impl FnOnce() -> String) -> Result<(), Failure> {
    if ANSWERED.swap(true, SeqCst) {
        Ok(())
    } else if is_json() {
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

/// The same, with the notes and warnings on the input in the JSON.
pub fn give_noted(
    result: &impl Serialize,
    notes: &[String],
    warnings: &[String],
    text: impl FnOnce() -> String,
) -> Result<(), Failure> {
    #[derive(Serialize)]
    struct Noted<'a, T> {
        #[serde(flatten)]
        result: &'a T,
        notes: &'a [String],
        warnings: &'a [String],
    }
    give(&Noted { result, notes, warnings }, text)
}

/// Keeps a way to answer with what is known so far, should the process have to end in a step that cannot be stopped.
pub fn if_abandoned(answer: impl FnOnce(StopReason) -> Result<(), Failure> + Send + 'static) {
    *IF_ABANDONED.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(answer));
}

/// The answer of a run that was stopped before it had its result.
pub fn stopped_without_result(reason: StopReason) {
    clear_line();
    if ANSWERED.load(SeqCst) {
        return say(format_args!("stopped while writing: {reason}"));
    }
    if let Some(answer) = IF_ABANDONED.lock().unwrap_or_else(PoisonError::into_inner).take() {
        return drop(answer(reason));
    }
    let json = Outcome::<Solution>::Stopped { reason, best: None };
    let _ = give(&json, || format!("Stopped: {reason} before there was a result."));
}
