//! A large arc table, read row by row without being held in memory.
//!
//! Its first part is read as any table is, which settles the header, the roles and the decimal mark. The rest is streamed as
//! long as nothing in it could change those. Anything else, a fault included, is left to the reader of whole tables, so the
//! two never differ. If the table is too large for that reader, the obstacle is the fault to report.

mod blocks;
mod collector;
mod frame;
mod text;

use super::arc_columns::Columns;
use super::arcs::headers;
use super::comments;
use super::numbers::Numbers;
use super::open::Book;
use super::roles::Kind;
use crate::data::network::validity;
use crate::error::Error;
use crate::io::draft::{Draft, Heading};
use crate::io::limits::{self, MAX_TABLE};
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::parquet::Table;
use crate::io::text::number::Mark;
use crate::io::text::source::Source;

pub(super) enum Streamed {
    /// The draft, and the decimal mark that the numbers proved.
    Read(Box<(Draft, Option<Mark>)>),
    /// The table has to be read whole: it is small, or has this obstacle.
    Left(Option<Error>),
}

pub(super) fn read(source: &mut Source, options: &ReadOptions, notes: &mut Notes) -> Result<Streamed, Error> {
    if source.is_workbook || options.sheet.is_some() || !(source.path.is_some() || options.may_spool()) {
        return Ok(Streamed::Left(None));
    }
    let (kept, is_all) = match source.path {
        Some(_) => (0, true),
        None => source.keep(options).map(|kept| (kept.bytes(), kept.is_all))?,
    };
    // The network's other files need their share of the room too.
    let room = options.room.map(|room| room.saturating_sub(kept) / (1 + options.gr.len() as u64));
    let (mut own, mut is_spent) = (Notes::default(), false);
    match stream(source, is_all, &mut is_spent, &ReadOptions { room, ..options.clone() }, &mut own) {
        Ok(Some(read)) => {
            notes.extend(own.remarks);
            source.kept = None;
            Ok(Streamed::Read(read.into()))
        }
        Ok(None) => Ok(Streamed::Left(None)),
        Err(obstacle @ Error::Input { .. }) if is_spent => Err(refusal(obstacle)),
        Err(obstacle @ Error::Input { .. }) => Ok(Streamed::Left(Some(obstacle))),
        Err(other) => Err(other),
    }
}

/// The fault of a table that has an obstacle, and is too large to be read whole.
pub(super) fn refusal(mut obstacle: Error) -> Error {
    if let Error::Input { cause, .. } = &mut obstacle {
        *cause = format!(
            "{}. The table is too large to hold, so it must be plain; one of up to {} is held if --memory-limit allows",
            cause.trim_end_matches('.'),
            limits::bytes(MAX_TABLE as u64)
        );
    }
    obstacle
}

/// Unless all of the source `can_repeat`, its rows are read from itself, after which it `is_spent`.
fn stream(
    source: &mut Source,
    can_repeat: bool,
    is_spent: &mut bool,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Option<(Draft, Option<Mark>)>, Error> {
    let mut start = source.again(options)?;
    if let Some(frame) = &start.frame {
        return frame::read(frame, options, notes);
    } else if start.is_parquet {
        let (table, file) = (Table::open(&mut start, options)?, &start.name);
        let Some(plan) = plan(blocks::head(&table, file, options, notes)?, notes)? else { return Ok(None) };
        return Ok(Some((blocks::rows(&table, file, &plan, options)?, plan.proven)));
    }
    let Some(plan @ Plan { delimiter: Some(delimiter), .. }) = plan(text::head(start, options, notes)?, notes)? else {
        return Ok(None);
    };
    *is_spent = !can_repeat;
    let draft = match can_repeat {
        true => text::rows(&mut source.again(options)?, &plan, delimiter, options, notes)?,
        false => text::rows(source, &plan, delimiter, options, notes)?,
    };
    Ok(Some((draft, plan.proven)))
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
    if let Some((_, matrix)) = book.matrices("", None, notes)?.first() {
        return Err(Error::input(&matrix.title, None, "this is a matrix; give each arc a row"));
    }
    let mut sheet = book.require(Kind::Arcs, None, notes)?;
    let columns = Columns::find(&mut sheet, notes)?;
    let (objectives, grid) = (headers(&sheet, &columns.objectives), sheet.grid);
    let obstacle = (columns.obstacle_to_streaming(&sheet))
        .or_else(|| Some(notes.warnings.first()?.trim_start_matches(&format!("{}: ", grid.title())).into()))
        .or(validity::objectives(&objectives).err())
        .or((grid.delimiter == Some(b' ')).then(|| "spaces separate the cells; use commas or tabs".into()));
    if let Some(cause) = obstacle {
        return Err(sheet.header_fault(cause));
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
