//! A whole file as text. UTF-8 and UTF-16 show themselves. Anything else is Windows-1252 if it
//! looks like a Western language, and otherwise needs its encoding named.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::lines::{CHUNK, too_long};
use super::source::Source;
use crate::error::Error;
use crate::io::limits::{self, MAX_LINE, MAX_TEXT};
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;

/// Accented letters in a row that no Western name has, and most Cyrillic, Greek or Asian ones do.
const FOREIGN_RUN: usize = 4;

/// A small text file such as TOML settings, however an editor saved it: with a byte-order mark, in
/// UTF-16 or Windows-1252, and with any line ends, which become `\n`.
pub(in crate::io) fn read_text(path: impl AsRef<Path>) -> Result<String, Error> {
    let mut source = Source::open(path.as_ref(), &ReadOptions::default())?;
    let bytes = read_all(&mut source, MAX_TEXT, |_| Ok(()))?;
    let text = String::from_utf8(bytes).or_else(|error| western(error.as_bytes(), &source.name, "save it as UTF-8"))?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// All of a file's bytes. `admit` sees each size before that much is allocated.
pub(in crate::io) fn read_all(
    source: &mut Source,
    limit: usize,
    admit: impl Fn(u64) -> Result<(), Error>,
) -> Result<Vec<u8>, Error> {
    let name = source.name.clone();
    let check = |size: u64| {
        if size > limit as u64 {
            return Err(Error::input(&name, None, limits::too_large("the file", limit as u64)));
        }
        admit(size)
    };
    let size = source.size.unwrap_or(0);
    check(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    let mut chunk = vec![0; CHUNK];
    let mut line_start = 0;
    loop {
        let count = source.fill(&mut chunk)?;
        if count == 0 {
            return Ok(bytes);
        }
        let chunk = &chunk[..count];
        check((bytes.len() + count) as u64)?;
        let line_end = bytes.len() + memchr::memchr2(b'\n', b'\r', chunk).unwrap_or(count);
        if line_end - line_start > MAX_LINE && source.binary_format().is_none() {
            return Err(Error::input(&name, Some(line_at(&bytes, bytes.len())), too_long()));
        }
        line_start = memchr::memrchr2(b'\n', b'\r', chunk).map_or(line_start, |last| bytes.len() + last + 1);
        bytes.extend_from_slice(chunk);
    }
}

/// Text from bytes. Valid UTF-8 is taken as such even when an encoding is named, since the name
/// serves all the files of a run and other encodings almost never form valid UTF-8.
pub(in crate::io) fn decode(
    bytes: Vec<u8>,
    encoding: Option<&'static Encoding>,
    file: &str,
    notes: &mut Notes,
) -> Result<String, Error> {
    String::from_utf8(bytes).or_else(|error| {
        let bytes = error.as_bytes();
        let Some(encoding) = encoding else {
            notes.push(format!("{file} is not UTF-8 and was read as Windows-1252; --encoding names another."));
            return western(bytes, file, "name its encoding with --encoding, such as windows-1251 or shift_jis");
        };
        encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into).ok_or_else(|| {
            let line = (encoding == UTF_8).then(|| line_at(bytes, error.utf8_error().valid_up_to()));
            Error::input(file, line, format!("the text is not {}, as --encoding says", encoding.name()))
        })
    })
}

/// Bytes that are not UTF-8 as Windows-1252, unless they show signs of being something else.
fn western(bytes: &[u8], file: &str, remedy: &str) -> Result<String, Error> {
    let fault = |at, cause| Err(Error::input(file, Some(line_at(bytes, at)), cause));
    let mut run = 0;
    for (at, &byte) in bytes.iter().enumerate() {
        run = if byte.is_ascii() || byte == 0xa0 { 0 } else { run + 1 };
        // The code page leaves five bytes unassigned, and Shift JIS starts most kana with 0x83.
        if run >= FOREIGN_RUN || matches!(byte, 0x81 | 0x83 | 0x8d | 0x8f | 0x90 | 0x9d) {
            return fault(at, format!("the text is neither UTF-8 nor Windows-1252; {remedy}"));
        }
    }
    // In UTF-8, every accented Western letter starts with 0xc3.
    if bytes.windows(2).any(|pair| matches!(pair, [0xc3, 0x80..=0xbf])) {
        let at = bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
        return fault(at, format!("this line is not UTF-8, though other text in the file is; retype it, or {remedy}"));
    }
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into())
}

/// The line ends in some text, of any of the three kinds.
pub(in crate::io) fn line_ends(bytes: &[u8]) -> u64 {
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes);
    ends.filter(|&at| !bytes[at..].starts_with(b"\r\n")).count() as u64
}

fn line_at(bytes: &[u8], at: usize) -> u64 {
    1 + line_ends(&bytes[..at])
}
