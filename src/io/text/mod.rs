//! From bytes to text, lines and numbers. Every format reads through here, so all accept the same forms.

pub(super) mod encoding;
pub(super) mod fields;
mod gzip;
mod kept;
pub(super) mod lines;
pub(super) mod number;
mod parts;
mod pipe;
pub(super) mod source;
mod utf16;

use std::io;

use crate::error::Error;

/// Carries one of our errors up through a stack of readers.
fn carry(error: Error) -> io::Error {
    io::Error::other(error)
}

/// The error that [`carry`] sent, or else the operating system's.
fn unload(file: &str, error: io::Error) -> Error {
    error.downcast().unwrap_or_else(|source| Error::Io { file: file.into(), source })
}
