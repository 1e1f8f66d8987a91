//! Writers, a file per format. Each buffers its output and flushes it before returning.

pub(super) mod cell;
pub(super) mod dimacs;
pub(super) mod flows;
pub(super) mod mps;
pub(super) mod vlp;

use std::fmt;
use std::io::{self, BufWriter, Write};

/// A constraint on one objective's value `y`: `scale · y ≤ bound`, less α on the left if `minimax`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ObjectiveRow {
    pub objective: usize,
    /// Negative for a lower limit or a maximized objective.
    pub scale: f64,
    pub bound: f64,
    pub minimax: bool,
}

/// Minimize `α + Σ_k linear_k y_k + offset` over a network's flows, subject to the rows, where `y_k`
/// is objective k's value. α is free, and absent without minimax rows.
#[derive(Clone, Debug)]
pub(crate) struct ScalarProgram {
    pub linear: Vec<f64>,
    pub rows: Vec<ObjectiveRow>,
    pub offset: f64,
}

/// Displays the shortest text that reads back as the same number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decimal(pub f64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(value) = *self;
        // Whole numbers are the common case and print several times faster. This also drops the sign of −0.
        if value.abs() < 1e15 && value == value as i64 as f64 {
            fmt::Display::fmt(&(value as i64), f)
        } else if (1e-5..1e15).contains(&value.abs()) {
            fmt::Display::fmt(&value, f)
        } else {
            fmt::LowerExp::fmt(&value, f)
        }
    }
}

fn buffered<W: Write>(out: W, write: impl FnOnce(&mut BufWriter<W>) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(64 << 10, out);
    write(&mut out)?;
    out.flush()
}

fn invalid(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause)
}
