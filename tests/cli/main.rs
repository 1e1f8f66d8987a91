//! The command line, run as a user runs it.

#[cfg(unix)]
mod advice;
mod commands;
#[cfg(unix)]
mod files;
mod lanes;
mod layers;
#[cfg(unix)]
mod manual;
#[cfg(target_os = "linux")]
mod memory;
mod planning;
mod reading_hints;
mod report;
mod settings;
#[cfg(unix)]
mod spooling;
#[cfg(unix)]
mod stopping;
mod study;
mod summary;
mod support;
