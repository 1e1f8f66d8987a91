//! What can go wrong before there is an outcome. Infeasible and unbounded problems are outcomes.

use std::fmt;

/// A request that could not be carried out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file's content is wrong.
    #[error("{file}{}: {cause}", At(*line))]
    #[non_exhaustive]
    Input {
        /// The file as the user named it.
        file: String,
        /// The line, counted from 1, where the cause has one.
        line: Option<u64>,
        /// What is wrong, and how to settle it.
        cause: String,
    },
    /// A file could not be read or written.
    #[error("{file}: {source}")]
    #[non_exhaustive]
    Io {
        /// The file as the user named it.
        file: String,
        /// The operating system's error.
        source: std::io::Error,
    },
    /// A network built in code is not valid.
    #[error("{0}")]
    Network(String),
    /// A setting or argument is unknown, out of range, or does not fit the network.
    #[error("{key}: {cause}")]
    #[non_exhaustive]
    Setting {
        /// The TOML key or argument name.
        key: String,
        /// What is wrong with it.
        cause: String,
    },
    /// No allowed method fits in the memory limit.
    #[error("this needs about {} MiB of memory, but the limit is {} MiB", needed.div_ceil(1 << 20), limit >> 20)]
    #[non_exhaustive]
    Memory {
        /// Bytes that the leanest allowed method would take.
        needed: u64,
        /// The limit in bytes.
        limit: u64,
    },
    /// An interrupt or the time limit came before there was a network to solve.
    #[error("stopped while reading: {0}")]
    Stopped(crate::control::StopReason),
}

impl Error {
    pub(crate) fn input(file: &str, line: Option<u64>, cause: impl Into<String>) -> Self {
        Self::Input { file: file.into(), line, cause: cause.into() }
    }

    pub(crate) fn setting(key: &str, cause: impl Into<String>) -> Self {
        Self::Setting { key: key.into(), cause: cause.into() }
    }
}

/// Shows `:line` when there is one.
struct At(Option<u64>);

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}
