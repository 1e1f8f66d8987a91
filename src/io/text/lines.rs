//! A stream's lines, without allocating for each.

use super::source::Source;
use crate::error::Error;
use crate::io::limits::{self, MAX_LINE};

/// Bytes read at a time: enough to make the calls negligible, and few enough to stay in cache.
pub(super) const CHUNK: usize = 128 << 10;

/// Why a line was refused.
pub(in crate::io) enum Fault {
    /// A cause that still lacks its file and line.
    Cause(String),
    Complete(Box<Error>),
}

impl Fault {
    pub fn at(self, file: &str, line: u64) -> Error {
        match self {
            Self::Cause(cause) => Error::input(file, Some(line), cause),
            Self::Complete(error) => *error,
        }
    }
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self::Cause(cause)
    }
}

impl From<&str> for Fault {
    fn from(cause: &str) -> Self {
        Self::Cause(cause.into())
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Complete(Box::new(error))
    }
}

/// How a file ended.
pub(in crate::io) struct Ending {
    /// The last line that holds anything.
    pub line: Option<u64>,
    /// Whether that line has no line end.
    pub abrupt: bool,
}

/// The note for a file that may have been cut within its last field, which nothing else would show.
pub(in crate::io) fn abrupt_end(file: &str) -> String {
    format!("{file}: the last line has no line end; if the file may be truncated, check its last value.")
}

pub(super) fn too_long() -> String {
    format!("the line is longer than the limit of {}", limits::bytes(MAX_LINE as u64))
}

/// Calls `visit` with each line that is not empty, and its number. Lines end in LF, CRLF or CR.
pub(in crate::io) fn each_line(
    source: &mut Source,
    mut visit: impl FnMut(&[u8], u64) -> Result<(), Fault>,
) -> Result<Ending, Error> {
    let name = source.name.clone();
    let located = |fault, line, remark: &str| match fault {
        Fault::Cause(cause) => Error::input(&name, Some(line), cause + remark),
        Fault::Complete(error) => *error,
    };
    let mut buffer = Vec::new();
    // `kept` bytes at the buffer's start are a line whose end is still to come.
    let (mut kept, mut number, mut last, mut after_return) = (0, 1, None, false);
    loop {
        buffer.resize(buffer.len().max(kept + CHUNK), 0);
        let filled = kept + source.fill(&mut buffer[kept..kept + CHUNK])?;
        if filled == kept {
            let abrupt = !buffer[..kept].trim_ascii().is_empty();
            if abrupt {
                let remark = "; the file ends within this line, so it may be truncated";
                visit(&buffer[..kept], number).map_err(|fault| located(fault, number, remark))?;
            }
            return Ok(Ending { line: if abrupt { Some(number) } else { last }, abrupt });
        }
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', &buffer[kept..filled]).map(|at| kept + at) {
            if end - start > MAX_LINE {
                break;
            }
            if end > start {
                visit(&buffer[start..end], number).map_err(|fault| located(fault, number, ""))?;
                last = Some(number);
            }
            number += u64::from(!(after_return && end == start && buffer[end] == b'\n'));
            after_return = buffer[end] == b'\r';
            start = end + 1;
        }
        kept = filled - start;
        if kept > MAX_LINE {
            return Err(Error::input(&name, Some(number), too_long()));
        }
        buffer.copy_within(start..filled, 0);
    }
}
