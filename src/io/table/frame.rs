//! A frame as the grid that its file would be, so that the same readers give it its meaning.

use super::grid::Grid;
use super::matrix::{self, Margin, Matrix};
use super::roles::{DESTINATION, FROM, ORIGIN, TO};
use crate::data::network::names;
use crate::error::Error;
use crate::io::frame::{Dense, Digits, Frame};
use crate::io::limits;
use crate::io::options::ReadOptions;

/// Rows between looks at the clock and the memory.
pub(super) const POLL: usize = 1 << 14;

impl Frame {
    /// The matrix, if it was given as one.
    pub(super) fn matrix(&self, options: &ReadOptions) -> Result<Option<Matrix>, Error> {
        let Some(Dense { names, amounts, supplies_are_limits, cells }) = &self.matrix else { return Ok(None) };
        let is_filled = |cell: f64| cell < f64::INFINITY;
        let count = cells.iter().filter(|&&cell| is_filled(cell)).count();
        limits::memory(limits::network_bytes(0, 3 * count as u64, 1), options.memory_limit)?;
        let mut filled = Vec::with_capacity(count);
        for (row, source) in cells.chunks(names[1].len().max(1)).zip(0..) {
            let row = row.iter().zip(0..).filter(|&(&cell, _)| is_filled(cell));
            filled.extend(row.map(|(&cell, sink)| ([source, sink], cell, source + 2)));
        }
        let stated = |side: &Vec<f64>| side.iter().map(|&amount| Some(amount).filter(|own| !own.is_nan())).collect();
        Ok(Some(Matrix {
            title: self.name.clone(),
            names: names.clone(),
            first_word: None,
            amounts: amounts.each_ref().map(stated),
            supplies_are_limits: *supplies_are_limits,
            cells: filled,
            mark: None,
        }))
    }

    /// The header and up to `most_rows` rows.
    pub(super) fn grid(&self, most_rows: usize, options: &ReadOptions) -> Result<Grid, Error> {
        // Numbers in its texts are read as they would be once it was saved, with commas between the cells.
        let (mut grid, mut digits) = (Grid::new(&self.name, None, Some(b',')), Digits::default());
        for (header, _) in &self.columns {
            grid.push(header, false).map_err(|cause| grid.fault_at_line(Some(1), cause))?;
        }
        grid.end_row(1);
        for (row, line) in (0..self.row_count().min(most_rows)).zip(2..) {
            if row % POLL == 0 {
                options.control.check().map_err(Error::Stopped)?;
                // Its buffers double as they grow.
                limits::memory(2 * grid.bytes() as u64, options.memory_limit)?;
            }
            for (_, cells) in &self.columns {
                let (text, is_number) = cells.text(row, &mut digits);
                grid.push(text, is_number).map_err(|cause| grid.fault_at_line(Some(line), cause))?;
            }
            grid.end_row(line);
        }
        Ok(grid)
    }
}

/// The end of an arc or a trip that a header names: 0 for where it starts, and 1 for where it ends.
pub fn end_named(header: &str) -> Option<usize> {
    let first = names::words(header).into_iter().next().unwrap_or_default();
    let fits = [(FROM, ORIGIN, "o"), (TO, DESTINATION, "d")]
        .map(|(of_arc, of_trip, letter)| of_arc.fit(header).or(of_trip.fit(header)).is_some() || first == letter);
    fits.iter().position(|&fits| fits)
}

/// The margins among the names along one edge of a matrix: each one's place, and what it holds.
pub fn margins(names: &[&str]) -> Vec<(usize, &'static str)> {
    let word = |margin| match margin {
        Margin::Supply => "supply",
        Margin::Capacity => "capacity",
        Margin::Demand => "demand",
        Margin::Total => "total",
    };
    matrix::margins(names).into_iter().map(|(at, margin)| (at, word(margin))).collect()
}
