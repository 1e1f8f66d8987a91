//! Streaming Parquet, a block of rows at a time.

use super::Plan;
use super::collector::{Collector, Row};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::parquet::{Cell, Table};
use crate::io::table::open::Book;
use crate::io::table::parquet::grid;

/// Rows of the first part: more than decide what a column holds. A table no larger is not streamed.
pub(super) const HEAD: usize = 12_000;

/// The table's first rows, if there may be more.
pub(super) fn head<'a>(
    table: &Table,
    file: &str,
    options: &'a ReadOptions,
    notes: &mut Notes,
) -> Result<Option<Book<'a>>, Error> {
    let grid = grid(table, file, HEAD, options)?;
    (grid.row_count() > HEAD).then(|| Book::of_typed(grid, options, notes)).transpose()
}

struct Place<'a> {
    block: &'a [Vec<Cell>],
    row: usize,
    buffer: &'a mut String,
}

impl Row for Place<'_> {
    #[inline(always)]
    fn text(&mut self, column: usize) -> &str {
        self.block[column][self.row].text(self.buffer)
    }

    #[inline(always)]
    fn stored_number(&self, column: usize) -> Option<f64> {
        self.block[column][self.row].number()
    }
}

pub(super) fn rows(table: &Table, file: &str, plan: &Plan, options: &ReadOptions) -> Result<Draft, Error> {
    let used: Vec<usize> = plan.columns.uses("").into_iter().flat_map(|(_, columns)| columns).collect();
    let (mut collector, mut line, mut buffer) = (Collector::new(plan, options), 1, String::new());
    table.each_block(
        |column| used.contains(&column),
        |rows, block| {
            for row in 0..rows {
                line += 1;
                if line >= plan.first_line {
                    collector
                        .push(&mut Place { block, row, buffer: &mut buffer })
                        .map_err(|fault| fault.at(file, line))?;
                }
            }
            Ok(true)
        },
    )?;
    collector.finish()
}
