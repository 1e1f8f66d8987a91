//! A large arc table, read row by row without being held in memory.
//!
//! Its first part is read as any table is, which settles the header, the roles and the decimal mark. The rest is streamed as
//! long as nothing in it could change those. Anything else, a fault included, is left to the reader of whole tables, so the
//! two never differ.

mod blocks;
mod collector;
mod frame;
mod text;

use std::path::Path;

use super::arc_columns::Columns;
use super::arcs::headers;
use super::comments;
use super::numbers::Numbers;
use super::open::Book;
use super::roles::Kind;
use crate::data::network::validity;
use crate::error::Error;
use crate::io::draft::{Draft, Heading};
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::parquet::Table;
use crate::io::text::number::Mark;
use crate::io::text::source::Source;

/// The draft and the decimal mark that the numbers proved, or `None` if the table has to be read whole.
pub(in crate::io) fn read(
    path: &Path,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Option<(Draft, Option<Mark>)>, Error> {
    let mut own = Notes::default();
    match stream(path, options, &mut own) {
        Ok(Some(read)) => {
            notes.extend(own.remarks);
            Ok(Some(read))
        }
        Ok(None) | Err(Error::Input { .. }) => Ok(None),
        Err(other) => Err(other),
    }
}

fn stream(path: &Path, options: &ReadOptions, notes: &mut Notes) -> Result<Option<(Draft, Option<Mark>)>, Error> {
    let mut source = Source::open(path, options)?;
    if let Some(frame) = &source.frame {
        return frame::read(frame, options, notes);
    } else if source.is_parquet {
        let (table, file) = (Table::open(&mut source, options)?, &source.name);
        let Some(plan) = plan(blocks::head(&table, file, options, notes)?, notes)? else { return Ok(None) };
        return Ok(Some((blocks::rows(&table, file, &plan, options)?, plan.proven)));
    }
    let Some(plan @ Plan { delimiter: Some(delimiter), .. }) = plan(text::head(source, options, notes)?, notes)? else {
        return Ok(None);
    };
    Ok(Some((text::rows(path, &plan, delimiter, options, notes)?, plan.proven)))
}

/// What the first part has settled.
struct Plan {
    columns: Columns,
    objectives: Vec<String>,
    heading: Heading,
    delimiter: Option<u8>,
    width: usize,
    first_line: u64,
    /// Whether any row starts with a whole number.
    is_numbered: bool,
    has_comments: bool,
    /// By column. `None` where only whole numbers are certain to mean one thing.
    marks: Vec<Option<Mark>>,
    proven: Option<Mark>,
}

fn plan(head: Option<Book>, notes: &mut Notes) -> Result<Option<Plan>, Error> {
    let Some(book) = head else { return Ok(None) };
    if !book.matrices("", None, notes)?.is_empty() {
        return Ok(None);
    }
    let mut sheet = book.require(Kind::Arcs, None, notes)?;
    let columns = Columns::find(&mut sheet, notes)?;
    let (objectives, grid) = (headers(&sheet, &columns.objectives), sheet.grid);
    let is_one_way = columns.two_way.or(columns.directed).is_none() && columns.reverse.is_empty();
    let is_settled =
        columns.holds_for_more_rows(&sheet) && notes.warnings.is_empty() && validity::objectives(&objectives).is_ok();
    if grid.delimiter == Some(b' ') || !is_one_way || !is_settled {
        return Ok(None);
    }
    sheet.employ(&columns.uses("objectives"), notes)?;
    let numeric: Vec<usize> = columns.objectives.iter().copied().chain(columns.lower).chain(columns.capacity).collect();
    let numbers = Numbers::settle(&sheet, &numeric, None, notes)?;
    Ok(Some(Plan {
        heading: columns.heading(&sheet),
        width: sheet.headers.len(),
        first_line: sheet.rows().next().map_or(0, |row| grid.line(row)),
        is_numbered: sheet.cells(0).take(comments::SAMPLE / 2).any(comments::is_whole),
        has_comments: !grid.notes.is_empty(),
        marks: numbers.certain,
        proven: numbers.proven,
        columns,
        objectives,
        delimiter: grid.delimiter,
    }))
}
