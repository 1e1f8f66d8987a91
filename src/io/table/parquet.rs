//! A Parquet table as a grid. Its header counts as line 1.

use super::grid::Grid;
use crate::error::Error;
use crate::io::limits;
use crate::io::options::ReadOptions;
use crate::io::parquet::Table;

/// The grid, which ends with the first block of rows that takes it past `most_rows`.
pub(super) fn grid(table: &Table, file: &str, most_rows: usize, options: &ReadOptions) -> Result<Grid, Error> {
    let (mut grid, mut line, mut buffer) = (Grid::new(file, None, None), 1, String::new());
    let fault = |line, cause| Error::input(file, Some(line), cause);
    table.headers().try_for_each(|header| grid.push(header, false)).map_err(|cause| fault(line, cause))?;
    grid.end_row(line);
    table.each_block(
        |_| true,
        |rows, block| {
            for row in 0..rows {
                line += 1;
                for cell in block.iter().map(|cells| &cells[row]) {
                    grid.push(cell.text(&mut buffer), cell.number().is_some()).map_err(|cause| fault(line, cause))?;
                }
                grid.end_row(line);
            }
            limits::memory(grid.bytes() as u64, options.memory_limit)?;
            Ok(grid.row_count() <= most_rows)
        },
    )?;
    Ok(grid)
}
