//! Streaming delimited text.

use super::Plan;
use super::collector::{Collector, Row};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::lookup::clean;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::table::comments;
use crate::io::table::open::Book;
use crate::io::table::roles::Kind;
use crate::io::text::lines::{abrupt_end, each_line};
use crate::io::text::source::Source;

/// Bytes of the first part. A table no larger is not streamed.
const HEAD: usize = 1 << 20;
const NOT_UTF8: &str = "the text is not UTF-8";
const DOUBTFUL_COMMENT: &str = "the row starts with #, and may be data; start a comment with ##";

/// The table's first lines, if there are more.
pub(super) fn head<'a>(
    mut source: Source,
    options: &'a ReadOptions,
    notes: &mut Notes,
) -> Result<Option<Book<'a>>, Error> {
    let (mut head, mut filled) = (vec![0; HEAD], 0);
    while filled < HEAD {
        match source.fill(&mut head[filled..])? {
            0 => return Ok(None),
            count => filled += count,
        }
    }
    head.truncate(memchr::memrchr2(b'\n', b'\r', &head).map_or(0, |end| end + 1));
    if str::from_utf8(&head).is_err() {
        return Err(Error::input(&source.name, None, NOT_UTF8));
    }
    Book::open(&mut Source::new(&head[..], &source.name, &options.control)?, Kind::Arcs, options, notes).map(Some)
}

struct Line<'a> {
    text: &'a str,
    cells: &'a [(usize, usize)],
}

impl Row for Line<'_> {
    #[inline(always)]
    fn text(&mut self, column: usize) -> &str {
        &self.text[self.cells[column].0..self.cells[column].1]
    }

    #[inline(always)]
    fn stored_number(&self, _: usize) -> Option<f64> {
        None
    }
}

pub(super) fn rows(
    source: &mut Source,
    plan: &Plan,
    delimiter: u8,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Draft, Error> {
    let (mut collector, mut cells, mut comment) = (Collector::new(plan, options), Vec::with_capacity(plan.width), None);
    let ending = each_line(source, |line, number| {
        let line = str::from_utf8(line).map_err(|_| NOT_UTF8)?;
        if number < plan.first_line {
            return Ok(());
        }
        if line.starts_with('#') {
            let first = line.split(char::from(delimiter)).next().unwrap_or_default();
            if first.len() < line.len() && !comments::is_plainly_comment(&clean(first), plan.is_numbered) {
                return Err(DOUBTFUL_COMMENT.into());
            }
            comment.get_or_insert(number);
            return Ok(());
        }
        split(line, delimiter, &mut cells).ok_or("a quote stands elsewhere than around a whole cell on one line")?;
        if cells.len() != plan.width {
            return Err(format!("the header has {} cells, but this row has {}", plan.width, cells.len()).into());
        }
        // A mark may stand behind padding, or behind an empty column.
        if !line.as_bytes()[0].is_ascii_alphanumeric() && !line.starts_with('"') && line.contains('#') {
            let mut filled = cells.iter().map(|&(start, end)| clean(&line[start..end])).filter(|cell| !cell.is_empty());
            if filled.next().is_some_and(|first| first.starts_with('#')) {
                return Err(DOUBTFUL_COMMENT.into());
            }
        }
        collector.push(&mut Line { text: line, cells: &cells })
    })?;
    notes.extend(ending.abrupt.then(|| abrupt_end(&source.name)));
    notes.extend(comment.filter(|_| !plan.has_comments).map(|line| comments::note(&source.name, line)));
    collector.finish()
}

/// Finds where each cell starts and ends, without its quotes. `None` for any use of quotes but around a whole cell.
#[inline(always)]
fn split(line: &str, delimiter: u8, cells: &mut Vec<(usize, usize)>) -> Option<()> {
    let (bytes, mut at) = (line.as_bytes(), 0);
    cells.clear();
    loop {
        let is_quoted = bytes.get(at) == Some(&b'"');
        let start = at + usize::from(is_quoted);
        let length = bytes[start..].iter().position(|&byte| byte == b'"' || (byte == delimiter && !is_quoted));
        let end = length.map_or(bytes.len(), |length| start + length);
        cells.push((start, end));
        at = end + usize::from(is_quoted);
        match bytes.get(at) {
            None => return (at == bytes.len()).then_some(()),
            Some(&byte) if byte == delimiter => at += 1,
            Some(_) => return None,
        }
    }
}
