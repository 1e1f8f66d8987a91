//! The TNTP files of the Transportation Networks for Research collection: `<TAG> value` metadata,
//! `~` comments, and rows that may end in `;`.

mod columns;
pub(super) mod flows;
pub(super) mod network;
pub(super) mod trips;

use crate::data::network::names;

/// A metadata line's tag, in lower case without spaces, and its value.
fn tag(line: &[u8]) -> Option<(String, &[u8])> {
    let line = line.trim_ascii().strip_prefix(b"<")?;
    let end = memchr::memchr(b'>', line)?;
    Some((names::key(&String::from_utf8_lossy(&line[..end])), line[end + 1..].trim_ascii()))
}

/// A row without its closing `;`.
pub(super) fn without_terminator(line: &[u8]) -> &[u8] {
    line.trim_ascii_end().strip_suffix(b";").unwrap_or(line)
}
