//! How much input is too much. The limits on a network itself are in `network::validity`.

use crate::error::Error;
use crate::machine;

/// Bytes in a line. An arc with the most objectives, at full precision, takes under 2 KiB.
pub(super) const MAX_LINE: usize = 1 << 20;
/// Bytes of a streamed file once decompressed. It ends a stream that never would.
pub(super) const MAX_STREAM: u64 = 1 << 40;
/// Bytes of a table, which is held in memory. Its offsets then fit in 31 bits.
pub(super) const MAX_TABLE: usize = (2 << 30) - 1;
/// Reading a table whole holds its text, its cells with their offsets, and then the network.
pub(super) const MEMORY_PER_BYTE: u64 = 3;
/// Bytes of a settings file.
pub(super) const MAX_TEXT: usize = 16 << 20;
/// Columns of a table: as many as a spreadsheet has.
pub(super) const MAX_COLUMNS: usize = 16_384;
/// Lines of title above a header.
pub(super) const MAX_TITLE: usize = 100;
/// Declared nodes that no arc can touch. Without this, a one-line file could claim gigabytes.
pub(super) const MAX_IDLE_NODES: u64 = 10_000_000;
/// How far compressed data may expand. Networks expand 3 to 30 times, and runs of one byte 1000 times.
const MAX_EXPANSION: u64 = 200;
/// Bytes that compressed data may reach at any expansion.
const FREE_EXPANSION: u64 = 64 << 20;

const TOO_LARGE: &str = "is larger than the limit of";

pub(super) fn too_large(what: &str, limit: u64) -> String {
    format!("{what} {TOO_LARGE} {}", bytes(limit))
}

/// Whether input was refused for its size alone.
pub(super) fn is_for_size(error: &Error) -> bool {
    matches!(error, Error::Memory { .. }) || matches!(error, Error::Input { cause, .. } if cause.contains(TOO_LARGE))
}

/// Checks the size that `packed` bytes have expanded to so far.
pub(super) fn expansion(packed: u64, unpacked: u64, limit: u64) -> Result<(), String> {
    if unpacked > limit {
        Err(too_large("the decompressed data", limit))
    } else if unpacked > FREE_EXPANSION.max(packed.saturating_mul(MAX_EXPANSION)) {
        Err(format!("the decompressed data is past the limit of {MAX_EXPANSION} times its compressed size"))
    } else {
        Ok(())
    }
}

/// A limit in the largest unit that suits it.
pub(super) fn bytes(limit: u64) -> String {
    match limit.div_ceil(1 << 20) {
        mebibytes if mebibytes >= 1024 => format!("{} GiB", mebibytes / 1024),
        mebibytes => format!("{mebibytes} MiB"),
    }
}

/// The bytes that a network's arrays take.
pub(super) fn network_bytes(nodes: u64, arcs: u64, objectives: usize) -> u64 {
    8 * nodes + arcs * (16 + 8 * objectives as u64)
}

/// Fails if `needed` bytes exceed the user's memory limit, or else the system's.
pub(super) fn memory(needed: u64, limit: Option<u64>) -> Result<(), Error> {
    match limit.or_else(machine::room) {
        Some(limit) if needed > limit => Err(Error::Memory { needed, limit }),
        _ => Ok(()),
    }
}
