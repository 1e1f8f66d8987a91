//! Parquet files as blocks of cells, with no meaning given to any column.
//!
//! The `parquet` crate decodes the footer and the values. Pages are decompressed here (`pages`), and values become cells
//! by their logical type (`column`). Only a page of each column is held at a time.

mod column;
mod file;
mod pages;
mod pandas;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use ::parquet::basic::Type;
use ::parquet::errors::ParquetError;

pub(super) use self::column::Cell;
use self::column::Cursor;
use self::file::Part;
use self::pandas::{Field, Origin};
use super::limits::MAX_COLUMNS;
use super::options::ReadOptions;
use super::text::source::Source;
use crate::data::network::names::{list, quote};
use crate::error::Error;

/// Cells in a block: few enough to stay in cache.
const BLOCK_CELLS: usize = 1 << 14;

/// One file, or the parts in a folder, which have the same columns.
pub(super) struct Table<'a> {
    first: Part,
    further: Vec<PathBuf>,
    fields: Vec<Field>,
    options: &'a ReadOptions,
}

impl<'a> Table<'a> {
    pub fn open(source: &mut Source, options: &'a ReadOptions) -> Result<Self, Error> {
        let first = match source.parts.first() {
            Some(path) => Part::open(&mut Source::open(path, options)?, options)?,
            None => Part::open(source, options)?,
        };
        let fields = pandas::fields(&first, source.parts.len() <= 1);
        if fields.is_empty() || fields.len() > MAX_COLUMNS {
            let cause = format!("the table has {} columns, and may have 1 to {MAX_COLUMNS}", fields.len());
            return Err(Error::input(&first.name, None, cause));
        }
        Ok(Self { first, further: source.parts.iter().skip(1).cloned().collect(), fields, options })
    }

    pub fn headers(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| field.header.as_str())
    }

    /// The headers of the columns that are stored as `float32`.
    pub fn single_precision_headers(&self) -> Vec<&str> {
        let singles = self.fields.iter().filter(|field| field.is_stored_as(Type::FLOAT, &self.first));
        singles.map(|field| field.header.as_str()).collect()
    }

    /// Calls `visit` with the cells of some rows at a time, by column, until it answers `false`. Columns that are not
    /// `wanted` are not decoded, and have no cells.
    pub fn each_block(
        &self,
        wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(usize, &[Vec<Cell>]) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let mut block = vec![Vec::new(); self.fields.len()];
        let mut is_open = self.read_part(&self.first, &wanted, &mut block, &mut visit)?;
        for path in &self.further {
            if !is_open {
                break;
            }
            let part = Part::open(&mut Source::open(path, self.options)?, self.options)?;
            if !part.names().eq(self.first.names()) {
                let (own, others) = (list(part.names()), list(self.first.names()));
                let cause = format!("its columns are {own}, but those of the folder's first file are {others}");
                return Err(Error::input(&part.name, None, cause));
            }
            is_open = self.read_part(&part, &wanted, &mut block, &mut visit)?;
        }
        Ok(())
    }

    fn read_part(
        &self,
        part: &Part,
        wanted: &dyn Fn(usize) -> bool,
        block: &mut [Vec<Cell>],
        visit: &mut impl FnMut(usize, &[Vec<Cell>]) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let (most_rows, mut row) = ((BLOCK_CELLS / block.len()).max(16), 0);
        for group in part.metadata.row_groups().iter().filter(|group| group.num_rows() > 0) {
            let mut cursors = Vec::new();
            for (at, field) in self.fields.iter().enumerate().filter(|&(at, _)| wanted(at)) {
                let cursor = match field.origin {
                    Origin::Stored(column) => Cursor::stored(part.pages(group, column)?, group.column(column)),
                    Origin::Range { start, step } => Cursor::Range { next: start + step * row as i64, step },
                };
                cursors.push((at, cursor));
            }
            let end = row + group.num_rows() as usize;
            while row < end {
                self.options.control.check().map_err(Error::Stopped)?;
                let rows = most_rows.min(end - row);
                for (at, cursor) in &mut cursors {
                    let column = || format!("column {}: ", quote(&self.fields[*at].header));
                    guarded(|| cursor.read(rows, &mut block[*at]))
                        .map_err(|cause| damaged(&part.name, column() + &cause))?;
                }
                if !visit(rows, block)? {
                    return Ok(false);
                }
                row += rows;
            }
        }
        Ok(true)
    }
}

/// The decoder is not ours, and a damaged file must not take the caller down with it.
fn guarded<T>(decode: impl FnOnce() -> Result<T, ParquetError>) -> Result<T, String> {
    match catch_unwind(AssertUnwindSafe(decode)) {
        Ok(Ok(decoded)) => Ok(decoded),
        Ok(Err(ParquetError::General(cause) | ParquetError::EOF(cause))) => Err(cause),
        Ok(Err(other)) => Err(other.to_string()),
        Err(_) => Err("its structure is not valid".into()),
    }
}

fn damaged(file: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(file, None, format!("this Parquet file is truncated or damaged: {cause}"))
}

fn invalid(cause: impl std::fmt::Display) -> ParquetError {
    ParquetError::General(cause.to_string())
}
