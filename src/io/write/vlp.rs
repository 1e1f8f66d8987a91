//! A program with several objectives in Bensolve's VLP format: a row for each equation, then a row for each limit.

use std::io::{self, Write};

use super::{Decimal, buffered};
use crate::math::lp::Row;
use crate::math::sparse_program::{Column, SparseProgram};

/// The objectives are the model's first, one for each name. Those with a negative sense are the user's negated.
pub(super) fn write_vlp(
    model: &dyn SparseProgram,
    names: &[String],
    senses: &[f64],
    limits: &[Row],
    out: impl Write,
) -> io::Result<()> {
    let (equations, offsets) = (model.right_sides().count(), model.offsets());
    let columns = || (1..).zip(model.columns());
    // Both lists hold (row from 0, column from 1, entry).
    let constraint_entries = || {
        columns().flat_map(|(number, Column { entries, costs, .. })| {
            let in_limits =
                (equations..).zip(limits).map(move |(row, limit)| (row, limit.scale * costs[limit.objective]));
            nonzero(number, entries.into_iter().chain(in_limits))
        })
    };
    let objective_entries =
        || columns().flat_map(|(number, column)| nonzero(number, (0..names.len()).zip(column.costs)));
    buffered(out, |out| {
        for ((k, name), &sense) in (1..).zip(names).zip(senses) {
            writeln!(out, "c objective {k} is {}{name:?}", if sense < 0.0 { "minus " } else { "" })?;
        }
        let (rows, entries) = (equations + limits.len(), constraint_entries().count());
        writeln!(
            out,
            "p vlp min {rows} {} {entries} {} {}",
            columns().count(),
            names.len(),
            objective_entries().count()
        )?;
        for (row, column, entry) in constraint_entries() {
            writeln!(out, "a {} {column} {}", row + 1, Decimal(entry))?;
        }
        for (row, column, entry) in objective_entries() {
            writeln!(out, "o {} {column} {}", row + 1, Decimal(entry))?;
        }
        for (row, side) in (1..).zip(model.right_sides()) {
            writeln!(out, "i {row} s {}", Decimal(side))?;
        }
        for (row, limit) in (equations + 1..).zip(limits) {
            writeln!(out, "i {row} u {}", Decimal(-limit.excess(&offsets)))?;
        }
        for (number, column) in columns() {
            match column.bounds {
                (lower, f64::INFINITY) => writeln!(out, "j {number} l {}", Decimal(lower))?,
                (lower, upper) if lower == upper => writeln!(out, "j {number} s {}", Decimal(lower))?,
                (lower, upper) => writeln!(out, "j {number} d {} {}", Decimal(lower), Decimal(upper))?,
            }
        }
        writeln!(out, "e")
    })
}

fn nonzero(column: usize, entries: impl Iterator<Item = (usize, f64)>) -> impl Iterator<Item = (usize, usize, f64)> {
    entries.filter(|&(_, entry)| entry != 0.0).map(move |(row, entry)| (row, column, entry))
}
