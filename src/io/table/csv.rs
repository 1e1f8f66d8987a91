//! Splitting delimited text into cells.
//!
//! The `csv` crate would close an open quote at the end of the file without a word, and take a quote
//! after a space as text. Both misread tables that people have, so the splitting is done here.

use super::grid::Grid;
use crate::control::Control;
use crate::error::Error;
use crate::io::limits::MAX_LINE;
use crate::io::lookup::clean;
use crate::io::text::encoding::line_ends;

/// Lines between looks at the clock.
const POLL: u64 = 4096;

/// Adds the rows of `text` to the grid until it has `most_rows`. A space as the delimiter stands
/// for any run of spaces.
pub(super) fn split(
    text: &str,
    delimiter: u8,
    most_rows: usize,
    grid: &mut Grid,
    control: &Control,
) -> Result<(), Error> {
    let bytes = text.as_bytes();
    let run =
        |from: usize, test: &dyn Fn(u8) -> bool| from + bytes[from..].iter().take_while(|&&byte| test(byte)).count();
    let cell_end = |from: usize| {
        let length = bytes[from..].iter().position(|&byte| byte == delimiter || byte == b'\n' || byte == b'\r');
        length.map_or(bytes.len(), |length| from + length)
    };
    let (mut at, mut line, mut row_line, mut polled) = (0, 1, 1, 0);
    let mut quoted = String::new();
    while grid.row_count() < most_rows {
        at = run(at, &|byte| byte == b' ');
        let cell = if bytes.get(at) == Some(&b'#')
            && grid.pending() == 0
            && let Some(end) = loose_comment_end(bytes, at, delimiter)
        {
            &text[std::mem::replace(&mut at, end)..end]
        } else if bytes.get(at) == Some(&b'"') {
            let close = closing_quote(bytes, at + 1).ok_or_else(|| {
                grid.fault_at_line(Some(line), "a quote opens here and never closes; the file may be truncated")
            })?;
            let (inside, end) = (&text[at + 1..close], cell_end(close + 1));
            let (breaks, after) = (line_ends(inside.as_bytes()), &text[close + 1..end]);
            if breaks > 0 && !after.trim().is_empty() {
                return Err(grid.fault_at_line(Some(line), "a quote opens here and is not closed at the end of a cell"));
            }
            quoted.clear();
            quoted.extend(inside.split_inclusive("\"\"").map(|part| part.strip_suffix('"').unwrap_or(part)));
            quoted.push_str(after);
            if grid.pending() == 0 && clean(&quoted).starts_with('#') {
                grid.quoted_marks.push(line);
            }
            line += breaks;
            at = end;
            &quoted
        } else {
            let start = at;
            at = cell_end(at);
            &text[start..at]
        };
        if !(delimiter == b' ' && cell.is_empty() && bytes.get(at.wrapping_sub(1)) != Some(&b'"')) {
            grid.push(cell, false).map_err(|cause| grid.fault_at_line(Some(line), cause))?;
        }
        if bytes.get(at) == Some(&delimiter) {
            at += 1;
            continue;
        }
        grid.end_row(row_line);
        if at == bytes.len() {
            break;
        }
        at += if bytes[at..].starts_with(b"\r\n") { 2 } else { 1 };
        line += 1;
        row_line = line;
        if line >= polled + POLL {
            polled = line;
            control.check().map_err(Error::Stopped)?;
        }
    }
    Ok(())
}

/// The end of a line that starts with `#`, if one of its cells opens a quote that the line does not close. It is then a
/// comment, and must not swallow the lines after it.
#[cold]
fn loose_comment_end(bytes: &[u8], start: usize, delimiter: u8) -> Option<usize> {
    let end = memchr::memchr2(b'\n', b'\r', &bytes[start..]).map_or(bytes.len(), |length| start + length);
    let (line, mut at) = (&bytes[..end], start);
    loop {
        at += memchr::memchr(delimiter, &line[at..])? + 1;
        at += line[at..].iter().take_while(|&&byte| byte == b' ').count();
        if line.get(at) == Some(&b'"') {
            let Some(close) = closing_quote(line, at + 1) else { return Some(end) };
            at = close;
        }
    }
}

/// The first quote from `start` on that is not doubled, if it comes within a line's length.
fn closing_quote(bytes: &[u8], start: usize) -> Option<usize> {
    let mut at = start;
    loop {
        at += memchr::memchr(b'"', &bytes[at..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return (at - start <= MAX_LINE).then_some(at);
        }
        at += 2;
    }
}
