//! How much a run may use, and how fine a front it makes.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::machine;

/// The `[run]` table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Run {
    /// Worker threads. 0 is one a core, or the rayon pool that the caller is running in.
    pub threads: usize,
    /// Seconds after which the run stops with its best point.
    pub time_limit: Option<f64>,
    /// The memory that the run may use, the network included. `None` is what the system allows the process.
    pub memory_limit: Option<MemorySize>,
}

impl Run {
    /// The limit that holds, in bytes.
    pub(crate) fn memory(&self) -> Option<u64> {
        self.memory_limit.map(MemorySize::bytes).or_else(|| machine::memory().map(|memory| memory.limit))
    }
}

/// The `[sifting]` table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Sifting {
    /// Whether a single flow is sifted. `None`: if it does not fit otherwise, or if that is faster. Implicit arcs
    /// always are.
    pub enabled: Option<bool>,
    /// The idle arcs that the working set keeps for each node, 0 or more. `None` is 4.
    pub arcs_per_node: Option<f64>,
    /// Whether [`Settings::read_network`](crate::Settings::read_network) spools the arcs to a temporary file, which makes
    /// them implicit. `None`: if a solve does not fit otherwise, and sifting is not turned off.
    pub spool: Option<bool>,
    /// The folder of that file. `None` is `TMPDIR`, or else the system's.
    pub spool_folder: Option<PathBuf>,
}

/// The `[front]` table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FrontSettings {
    /// The most points, at least 2.
    pub points: Option<usize>,
    /// The largest error, as a share of each objective's range. 0 asks for the exact front.
    pub tolerance: Option<f64>,
}

/// An amount of memory, written like `2GiB` or `500 MB`, or as a number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "String")]
pub struct MemorySize(u64);

impl MemorySize {
    /// So many bytes.
    pub fn from_bytes(bytes: u64) -> Self {
        Self(bytes)
    }

    /// The amount in bytes.
    pub fn bytes(self) -> u64 {
        self.0
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a size such as \"2GiB\"")]
enum Written {
    Bytes(u64),
    Text(String),
}

impl TryFrom<Written> for MemorySize {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        match written {
            Written::Bytes(bytes) => Ok(Self(bytes)),
            Written::Text(text) => {
                parse_size::parse_size(&text).map(Self).map_err(|_| format!("`{text}` is not a size such as 2GiB"))
            }
        }
    }
}

impl FromStr for MemorySize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Written::Text(text.into()).try_into().map_err(|cause: String| Error::setting("run.memory_limit", cause))
    }
}

impl fmt::Display for MemorySize {
    /// Uses the largest binary unit that loses nothing.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = self.0.trailing_zeros().min(40) / 10;
        write!(f, "{}{}", self.0 >> (10 * power), ["B", "KiB", "MiB", "GiB", "TiB"][power as usize])
    }
}

impl From<MemorySize> for String {
    fn from(size: MemorySize) -> Self {
        size.to_string()
    }
}
