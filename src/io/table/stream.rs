//! A large arc table, read row by row without being held in memory.
//!
//! Its first part is read as any table is, which settles the header, the roles and the decimal mark. The rest is streamed as
//! long as nothing in it could change those. Anything else, a fault included, is left to the reader of whole tables, so the
//! two never differ.

use std::borrow::Cow;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::arc_columns::Columns;
use super::arcs::{headers, lookalikes};
use super::comments;
use super::failure::is_failure;
use super::numbers::Numbers;
use super::open::Book;
use super::roles::Kind;
use crate::data::network::{Labels, validity};
use crate::error::Error;
use crate::io::arc_list::Arcs;
use crate::io::draft::{Draft, Heading};
use crate::io::limits;
use crate::io::lookup::clean;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::lines::{Fault, abrupt_end, each_line};
use crate::io::text::number::{self, Mark};
use crate::io::text::source::Source;

/// Bytes of the first part. A table no larger is not streamed.
const HEAD: usize = 1 << 20;

/// The draft and the decimal mark that the numbers proved, or `None` if the table has to be read whole.
pub(in crate::io) fn read(
    path: &Path,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Option<(Draft, Option<Mark>)>, Error> {
    let mut own = Notes::default();
    let streamed = plan(path, options, &mut own)
        .and_then(|plan| plan.map(|plan| rows(path, &plan, options, &mut own)).transpose());
    match streamed {
        Ok(Some(read)) => {
            notes.extend(own.remarks);
            Ok(Some(read))
        }
        Ok(None) | Err(Error::Input { .. }) => Ok(None),
        Err(other) => Err(other),
    }
}

/// What the first part has settled.
struct Plan {
    columns: Columns,
    objectives: Vec<String>,
    heading: Heading,
    delimiter: u8,
    width: usize,
    first_line: u64,
    /// Whether any row starts with a whole number.
    is_numbered: bool,
    has_comments: bool,
    /// By column. `None` where only whole numbers are certain to mean one thing.
    marks: Vec<Option<Mark>>,
    proven: Option<Mark>,
}

fn plan(path: &Path, options: &ReadOptions, notes: &mut Notes) -> Result<Option<Plan>, Error> {
    let (mut source, mut head, mut filled) = (Source::open(path, options)?, vec![0; HEAD], 0);
    while filled < HEAD {
        match source.fill(&mut head[filled..])? {
            0 => return Ok(None),
            count => filled += count,
        }
    }
    head.truncate(memchr::memrchr2(b'\n', b'\r', &head).map_or(0, |end| end + 1));
    if options.encoding.is_some() || str::from_utf8(&head).is_err() {
        return Ok(None);
    }
    let book = Book::open(&mut Source::new(&head[..], &source.name, &options.control)?, Kind::Arcs, options, notes)?;
    if !book.matrices("", None, notes)?.is_empty() {
        return Ok(None);
    }
    let mut sheet = book.require(Kind::Arcs, None, notes)?;
    let columns = Columns::find(&mut sheet, notes)?;
    let (objectives, grid) = (headers(&sheet, &columns.objectives), sheet.grid);
    let is_one_way = columns.two_way.or(columns.directed).is_none() && columns.reverse.is_empty();
    let is_settled =
        columns.holds_for_more_rows(&sheet) && notes.warnings.is_empty() && validity::objectives(&objectives).is_ok();
    let Some(delimiter) = grid.delimiter.filter(|&delimiter| delimiter != b' ' && is_one_way && is_settled) else {
        return Ok(None);
    };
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
        delimiter,
    }))
}

fn rows(path: &Path, plan: &Plan, options: &ReadOptions, notes: &mut Notes) -> Result<(Draft, Option<Mark>), Error> {
    let mut source = Source::open(path, options)?;
    let (mut arcs, mut nodes, mut labels) = (Arcs::default(), Nodes::default(), Labels::default());
    let (columns, mut cells) = (&plan.columns, Vec::with_capacity(plan.width));
    let unusual = || Fault::from("the row is not plain");
    let mut comment = None;
    let ending = each_line(&mut source, |line, number| {
        let line = str::from_utf8(line).map_err(|_| unusual())?;
        if number < plan.first_line {
            return Ok(());
        }
        if line.starts_with('#') {
            let first = line.split(char::from(plan.delimiter)).next().unwrap_or_default();
            if first.len() < line.len() && !comments::is_plainly_comment(&clean(first), plan.is_numbered) {
                return Err(unusual());
            }
            comment.get_or_insert(number);
            return Ok(());
        }
        split(line, plan.delimiter, &mut cells).filter(|()| cells.len() == plan.width).ok_or_else(unusual)?;
        let cell = |column: usize| &line[cells[column].0..cells[column].1];
        // A mark may stand behind padding, or behind an empty column.
        if !line.as_bytes()[0].is_ascii_alphanumeric() && !line.starts_with('"') {
            let mut filled = (0..plan.width).map(|column| clean(cell(column))).filter(|cell| !cell.is_empty());
            if filled.next().is_some_and(|first| first.starts_with('#')) {
                return Err(unusual());
            }
        }
        let value = |column: Option<usize>, empty: f64| match column.map(|column| (cell(column), plan.marks[column])) {
            None | Some(("", _)) => Ok(empty),
            Some((text, mark)) => plain_number(text, mark).ok_or_else(unusual),
        };
        let [from, to] = columns.ends.map(|column| nodes.number(cell(column)));
        let (lower, capacity) = (value(columns.lower, 0.0)?, value(columns.capacity, f64::INFINITY)?);
        if lower == -1.0 {
            return Err(unusual());
        }
        let capacity = if capacity == -1.0 && lower >= 0.0 { f64::INFINITY } else { capacity };
        if let Some(column) = columns.label {
            let label = clean(cell(column));
            if is_failure(&label) || comments::is_plainly_comment(&label, true) {
                return Err(unusual());
            }
            labels.set_last(arcs.len(), &label);
        }
        arcs.push([from.ok_or_else(unusual)?, to.ok_or_else(unusual)?], lower, capacity)?;
        for &column in &columns.objectives {
            arcs.costs.push(validity::amount(value(Some(column), f64::NAN)?, "cost")?);
        }
        if arcs.len().is_multiple_of(1 << 16) {
            let (nodes, arcs) = (nodes.names.len() as u64, arcs.len() as u64);
            validity::size(nodes, arcs)?;
            limits::memory(limits::network_bytes(nodes, arcs, columns.objectives.len()), options.memory_limit)?;
        }
        Ok(())
    })?;
    notes.extend(ending.abrupt.then(|| abrupt_end(&source.name)));
    notes.extend(comment.filter(|_| !plan.has_comments).map(|line| comments::note(&source.name, line)));
    let Nodes { names, by_name, .. } = nodes;
    notes.extend((!by_name.is_empty()).then(|| lookalikes(&names)).flatten());
    drop(by_name);
    let mut network = arcs.into_network(plan.objectives.clone(), vec![0.0; names.len()])?;
    (network.names, network.labels) = (names, labels);
    Ok((Draft { heading: plan.heading.clone(), ..Draft::new(network) }, plan.proven))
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

#[inline(always)]
fn whole(text: &str) -> Option<u32> {
    let digit = |number: u32, byte: u8| byte.is_ascii_digit().then(|| 10 * number + u32::from(byte - b'0'));
    if (1..=9).contains(&text.len()) { text.bytes().try_fold(0, digit) } else { None }
}

/// A number without any dressing.
#[inline(always)]
fn plain_number(text: &str, mark: Option<Mark>) -> Option<f64> {
    whole(text).map(f64::from).or_else(|| match (text.trim_ascii(), mark) {
        (text, Some(Mark::Comma))
            if text.bytes().all(|byte| byte.is_ascii_digit() || b",-".contains(&byte)) && text.len() > 2 =>
        {
            number::parse(text, Mark::Comma)
        }
        (text, _) if mark == Some(Mark::Point) || !text.contains('.') => fast_float2::parse(text).ok(),
        _ => None,
    })
}

/// The nodes in the order that they appear.
#[derive(Default)]
struct Nodes {
    names: Vec<String>,
    /// One more than the node that each small whole number names, which spares hashing.
    by_number: Vec<u32>,
    by_name: FxHashMap<Box<str>, u32>,
}

impl Nodes {
    /// The table for whole numbers takes at most four times this many bytes.
    const NUMBERS: u32 = 1 << 24;

    /// `None` for a cell that may be no name.
    #[inline(always)]
    fn number(&mut self, cell: &str) -> Option<u32> {
        let is_bare = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
        let is_clean = is_bare(cell.as_bytes().first()) && is_bare(cell.as_bytes().last()) && cell.is_ascii();
        let name = if is_clean { Cow::from(cell) } else { clean(cell) };
        if let Some(number) = whole(&name).filter(|&number| number < Self::NUMBERS && !name.starts_with('0')) {
            if number as usize >= self.by_number.len() {
                self.by_number.resize(number as usize + 1, 0);
            }
            let known = &mut self.by_number[number as usize];
            if *known == 0 {
                self.names.push(name.into());
                *known = self.names.len() as u32;
            }
            return Some(*known - 1);
        }
        if let Some(&node) = self.by_name.get(&*name) {
            return Some(node);
        }
        (!name.is_empty() && !name.starts_with('#') && !is_failure(&name)).then(|| {
            self.by_name.insert((&*name).into(), self.names.len() as u32);
            self.names.push(name.into());
            self.names.len() as u32 - 1
        })
    }
}
