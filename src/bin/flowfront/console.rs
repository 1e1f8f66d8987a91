//! Standard error: notes, logs and the status line.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::OnceLock;

use indicatif::ProgressBar;
use log::LevelFilter;

/// The flags that every command shares.
#[derive(Clone, Copy, Default)]
pub struct Manner {
    pub quiet: bool,
    pub verbose: u8,
}

static MANNER: OnceLock<Manner> = OnceLock::new();
/// The status line, on a terminal.
pub static LINE: OnceLock<ProgressBar> = OnceLock::new();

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

/// Names come from files, and must not be able to drive the terminal.
pub fn printable(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n', " ")
}

/// A line on standard error. If that is closed there is nobody left to tell.
pub fn say(line: impl Display) {
    let line = printable(line);
    hidden(|| drop(writeln!(io::stderr(), "{line}")));
}

pub fn note(text: impl Display) {
    if !manner().quiet {
        say(format_args!("note: {text}"));
    }
}

/// Runs `print` with the status line out of its way.
pub fn hidden<T>(print: impl FnOnce() -> T) -> T {
    match LINE.get() {
        Some(line) if !line.is_finished() => line.suspend(print),
        _ => print(),
    }
}

pub fn clear_line() {
    if let Some(line) = LINE.get() {
        line.finish_and_clear();
    }
}
