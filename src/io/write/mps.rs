//! A scalarized program in free MPS format.
//!
//! Column `xN` is the flow on arc N and row `nodeN` is conservation at node N, both counted from 1.
//! Row `goalN` is the program's Nth row. The constant term is the cost of a column fixed at 1, since
//! solvers disagree on the sign of one given as the objective's right-hand side. Columns and rows past the network's
//! own arcs and nodes stand for its node rules or an allowed imbalance.
//!
//! Solvers drop tiny entries in silence, so a goal row that would have any is multiplied by a power of two.

use std::io::{self, Write};

use super::{Decimal, buffered};
use crate::lp::{Program, Row};
use crate::network::Network;

/// HiGHS drops entries up to 10⁻⁹, and refuses those from 10¹⁵.
const TINY: f64 = 1e-6;
const HUGE: f64 = 1e14;

pub(crate) fn write_mps(network: &Network, program: &Program, out: impl Write) -> io::Result<()> {
    let minimax = program.rows.iter().any(|row| row.minimax);
    let factors: Vec<f64> = program.rows.iter().map(|row| factor(network, row)).collect();
    buffered(out, |out| {
        writeln!(out, "NAME flowfront FREE\nROWS\n N value")?;
        for node in 1..=network.node_count() {
            writeln!(out, " E node{node}")?;
        }
        for goal in 1..=program.rows.len() {
            writeln!(out, " L goal{goal}")?;
        }
        writeln!(out, "COLUMNS")?;
        for arc in 0..network.arc_count() {
            write_column(network, program, &factors, arc, out)?;
        }
        if minimax {
            writeln!(out, " alpha value 1")?;
            for (goal, _) in (1..).zip(&program.rows).filter(|(_, row)| row.minimax) {
                writeln!(out, " alpha goal{goal} {}", Decimal(-factors[goal - 1]))?;
            }
        }
        writeln!(out, " constant value {}\nRHS", Decimal(program.offset))?;
        for (node, &supply) in (1..).zip(&network.supply).filter(|&(_, &supply)| supply != 0.0) {
            writeln!(out, " rhs node{node} {}", Decimal(supply))?;
        }
        for (goal, row) in (1..).zip(&program.rows) {
            writeln!(out, " rhs goal{goal} {}", Decimal(factors[goal - 1] * row.bound))?;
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

/// The power of two that lifts a row's entries clear of what solvers take for zero, as far as its largest allow.
fn factor(network: &Network, row: &Row) -> f64 {
    let sizes =
        network.cost.column(row.objective).into_iter().map(|cost| (row.scale * cost).abs()).filter(|&size| size > 0.0);
    let (least, most) =
        sizes.fold((f64::INFINITY, 1.0), |(least, most): (f64, f64), size| (least.min(size), most.max(size)));
    if least >= TINY { 1.0 } else { (1.0 / least).min(HUGE / most).log2().floor().exp2().max(1.0) }
}

fn write_column(
    network: &Network,
    program: &Program,
    factors: &[f64],
    arc: usize,
    out: &mut impl Write,
) -> io::Result<()> {
    let (number, (tail, head)) = (arc + 1, network.ends(arc));
    let cost: f64 = program.linear.iter().enumerate().map(|(k, weight)| weight * network.cost(arc, k)).sum();
    // Written even when 0, so that a free self-loop still has a column.
    writeln!(out, " x{number} value {}", Decimal(cost))?;
    if tail != head {
        writeln!(out, " x{number} node{} 1 node{} -1", tail + 1, head + 1)?;
    }
    for (goal, row) in (1..).zip(&program.rows) {
        let entry = factors[goal - 1] * row.scale * network.cost(arc, row.objective);
        if entry != 0.0 {
            writeln!(out, " x{number} goal{goal} {}", Decimal(entry))?;
        }
    }
    Ok(())
}
