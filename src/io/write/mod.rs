//! Writers, a file per format. Each buffers its output and flushes it before returning.

pub(crate) mod arcs_in_use;
pub(super) mod cell;
pub(super) mod dimacs;
pub(crate) mod export;
pub(super) mod flows;
mod front;
mod mps;
pub(super) mod routes;
mod vlp;

use std::fmt;
use std::io::{self, BufWriter, Write};

/// Displays the shortest text that reads back as the same number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decimal(pub f64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(value) = *self;
        // Whole numbers are the common case and print several times faster. This also drops the sign of −0.
        if value.abs() < 1e15 && value == value as i64 as f64 {
            f.write_str(itoa::Buffer::new().format(value as i64))
        } else if value.abs() < 1e15 {
            f.write_str(zmij::Buffer::new().format_finite(value))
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
