//! A scalarized program in free MPS format.
//!
//! Column `xN` is the flow on arc N and row `nodeN` is conservation at node N, both counted from 1.
//! Row `goalN` is the program's Nth row. The constant term is the cost of a column fixed at 1, since
//! solvers disagree on the sign of one given as the objective's right-hand side.

use std::io::{self, Write};

use super::{Decimal, buffered};
use crate::lp::Program;
use crate::network::Network;

pub(crate) fn write_mps(network: &Network, program: &Program, out: impl Write) -> io::Result<()> {
    let minimax = program.rows.iter().any(|row| row.minimax);
    buffered(out, |out| {
        writeln!(out, "NAME flowfront\nROWS\n N value")?;
        for node in 1..=network.node_count() {
            writeln!(out, " E node{node}")?;
        }
        for goal in 1..=program.rows.len() {
            writeln!(out, " L goal{goal}")?;
        }
        writeln!(out, "COLUMNS")?;
        for arc in 0..network.arc_count() {
            write_column(network, program, arc, out)?;
        }
        if minimax {
            writeln!(out, " alpha value 1")?;
            for (goal, _) in (1..).zip(&program.rows).filter(|(_, row)| row.minimax) {
                writeln!(out, " alpha goal{goal} -1")?;
            }
        }
        writeln!(out, " constant value {}\nRHS", Decimal(program.offset))?;
        for (node, &supply) in (1..).zip(&network.supply).filter(|&(_, &supply)| supply != 0.0) {
            writeln!(out, " rhs node{node} {}", Decimal(supply))?;
        }
        for (goal, row) in (1..).zip(&program.rows) {
            writeln!(out, " rhs goal{goal} {}", Decimal(row.bound))?;
        }
        writeln!(out, "BOUNDS")?;
        for arc in 0..network.arc_count() {
            let (lower, upper) = network.bounds(arc);
            if lower != 0.0 {
                writeln!(out, " LO bound x{} {}", arc + 1, Decimal(lower))?;
            }
            if upper.is_finite() {
                writeln!(out, " UP bound x{} {}", arc + 1, Decimal(upper))?;
            }
        }
        if minimax {
            writeln!(out, " FR bound alpha")?;
        }
        writeln!(out, " FX bound constant 1\nENDATA")
    })
}

fn write_column(network: &Network, program: &Program, arc: usize, out: &mut impl Write) -> io::Result<()> {
    let (number, (tail, head)) = (arc + 1, network.ends(arc));
    let cost: f64 = program.linear.iter().enumerate().map(|(k, weight)| weight * network.cost(arc, k)).sum();
    // Written even when 0, so that a free self-loop still has a column.
    writeln!(out, " x{number} value {}", Decimal(cost))?;
    if tail != head {
        writeln!(out, " x{number} node{} 1 node{} -1", tail + 1, head + 1)?;
    }
    for (goal, row) in (1..).zip(&program.rows) {
        let entry = row.scale * network.cost(arc, row.objective);
        if entry != 0.0 {
            writeln!(out, " x{number} goal{goal} {}", Decimal(entry))?;
        }
    }
    Ok(())
}
