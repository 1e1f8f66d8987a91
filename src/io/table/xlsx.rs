//! A workbook's sheets as grids.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::failure::{UNCALCULATED, is_failure};
use super::grid::Grid;
use super::looks::{Archive, Styles};
use super::merges;
use crate::error::Error;
use crate::io::limits::{self, MAX_TABLE};
use crate::io::options::ReadOptions;
use crate::io::write::Decimal;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The worksheets in order, each with whether it is visible.
pub(super) fn read(bytes: &[u8], file: &str, options: &ReadOptions) -> Result<Vec<(Grid, bool)>, Error> {
    // The parser is not ours, and a damaged file must not take the caller down with it.
    let read = AssertUnwindSafe(|| {
        let mut archive = Archive::new(Cursor::new(bytes)).map_err(|error| damaged(file, error))?;
        let [has_merges, may_hide] = inspect(&mut archive, bytes.len(), file, options)?;
        let styles = Styles::read(&mut archive, &options.control).map_err(|error| damaged(file, error))?;
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(file, error))?;
        let sheets = workbook.sheets_metadata().to_vec();
        let mut grids = Vec::new();
        let mut held = bytes.len();
        for sheet in sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
            let mut grid = Grid::new(file, Some(&sheet.name), None);
            let looks = styles.of_sheet(&mut archive, &sheet.name, may_hide, &options.control);
            grid.looks = looks.map_err(|error| damaged(file, error))?;
            read_sheet(&mut workbook, &sheet.name, &mut grid, &styles, |grid| admit(grid, held, options))?;
            let merges = if has_merges { workbook.merge_cells_by_sheet_name(&sheet.name) } else { Ok(Vec::new()) };
            let merges = merges.map_err(|error| damaged(file, error))?;
            if !merges.is_empty() {
                let held = held + grid.bytes();
                grid = merges::resolve(grid, merges, |grid| admit(grid, held, options))?;
            }
            held += grid.bytes();
            grids.push((grid, sheet.visible == SheetVisible::Visible));
        }
        Ok(grids)
    });
    catch_unwind(read).unwrap_or_else(|_| Err(damaged(file, "its structure is not valid")))
}

fn damaged(file: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(file, None, format!("this is a truncated or damaged workbook, or another kind of zip file: {cause}"))
}

/// Decompresses every part, since the sizes that an archive declares prove nothing and the parser
/// takes no limit. Says whether any sheet may have merged cells, and hidden ones, which each take a pass of their own.
fn inspect(archive: &mut Archive, packed: usize, file: &str, options: &ReadOptions) -> Result<[bool; 2], Error> {
    if archive.by_name("content.xml").is_ok() {
        return Err(Error::input(file, None, "this is an OpenDocument file; save it as .xlsx or CSV"));
    }
    const MERGE: &[u8] = b"mergeCell ";
    let (mut unpacked, mut has_merges, mut may_hide) = (0, false, false);
    let mut chunk = Vec::new();
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(|error| damaged(file, error))?;
        loop {
            options.control.check().map_err(Error::Stopped)?;
            chunk.drain(..chunk.len().saturating_sub(MERGE.len()));
            match part.by_ref().take(1 << 20).read_to_end(&mut chunk).map_err(|error| damaged(file, error))? {
                0 => break,
                count => unpacked += count as u64,
            }
            limits::expansion(packed as u64, unpacked, MAX_TABLE as u64)
                .map_err(|cause| Error::input(file, None, cause))?;
            has_merges |= memchr::memmem::find(&chunk, MERGE).is_some();
            may_hide |=
                memchr::memmem::find_iter(&chunk, b"hidden=").any(|at| !matches!(chunk.get(at + 8), Some(b'0' | b'f')));
        }
    }
    Ok([has_merges, may_hide])
}

/// Adds the cells as they are stored, whatever is merged. `admit` sees the grid after each row.
fn read_sheet(
    workbook: &mut Workbook,
    name: &str,
    grid: &mut Grid,
    styles: &Styles,
    admit: impl Fn(&Grid) -> Result<(), Error>,
) -> Result<(), Error> {
    let file = grid.file.clone();
    let mut cells = workbook.worksheet_cells_reader(name).map_err(|error| damaged(&file, error))?;
    // By column: a cell's text, and whether it is a number.
    let mut pending: BTreeMap<u32, (String, bool)> = BTreeMap::new();
    let mut row = 0;
    loop {
        let cell = cells.next_cell_with_formula_metadata().map_err(|error| damaged(&file, error))?;
        if cell.as_ref().is_none_or(|cell| cell.pos.0 != row) {
            let line = u64::from(row) + 1;
            for (column, (text, is_number)) in std::mem::take(&mut pending) {
                grid.put(column as usize, &text, is_number).map_err(|cause| grid.fault_at_line(Some(line), cause))?;
            }
            grid.end_row(line);
            admit(grid)?;
        }
        let Some(cell) = cell else { return Ok(()) };
        if cell.pos.0 < row {
            return Err(damaged(&file, "its rows are out of order"));
        }
        row = cell.pos.0;
        let (text, is_number) = cell_text(cell.value, cell.formula.is_some(), styles.is_uncalculated);
        if !text.is_empty() {
            pending.insert(cell.pos.1, (text, is_number));
        }
    }
}

/// Heeds a stop, and refuses a grid that is too large beside the `held` bytes.
fn admit(grid: &Grid, held: usize, options: &ReadOptions) -> Result<(), Error> {
    options.control.check().map_err(Error::Stopped)?;
    limits::memory((held + grid.bytes()) as u64, options.memory_limit)?;
    if held + grid.bytes() > MAX_TABLE {
        let cause = format!("the workbook is larger than the limit of {}", limits::bytes(MAX_TABLE as u64));
        return Err(grid.fault_at_line(grid.row_count().checked_sub(1).map(|row| grid.line(row)), cause));
    }
    Ok(())
}

fn cell_text(value: DataRef, has_formula: bool, is_uncalculated: bool) -> (String, bool) {
    let text = match value {
        // Programs that write formulas without calculating them save 0 for each result.
        DataRef::Int(0) | DataRef::Float(0.0) if has_formula && is_uncalculated => UNCALCULATED.into(),
        DataRef::String(text) if has_formula && is_uncalculated && text == "0" => UNCALCULATED.into(),
        DataRef::Int(value) => return (value.to_string(), true),
        DataRef::Float(value) => return (Decimal(value).to_string(), true),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
        DataRef::SharedString(text) => text.into(),
        DataRef::Bool(value) => value.to_string(),
        // Its number counts days, which is rarely what the person who typed it meant.
        DataRef::DateTime(value) => format!("{} days, shown as a date or time", Decimal(value.as_f64())),
        DataRef::Error(error) => Some(error.to_string()).filter(|text| is_failure(text)).unwrap_or("#ERROR!".into()),
        DataRef::Empty if has_formula => UNCALCULATED.into(),
        DataRef::Empty => String::new(),
    };
    (text, false)
}
