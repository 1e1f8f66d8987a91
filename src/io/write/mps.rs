//! A scalarized program in free MPS format.
//!
//! Column `xN` is the flow on arc N and row `nodeN` is conservation at node N, both counted from 1.
//! Row `goalN` is the program's Nth row. The constant term is the cost of a column fixed at 1, since
//! solvers disagree on the sign of one given as the objective's right-hand side.
//!
//! Solvers take tiny entries and reduced costs for zero. So where all amounts are large, the program is stated in columns
//! `yN` that count flow in larger lots, and row `lotsN` derives `xN`. A goal row that still has tiny entries is scaled up.
//! Both factors are powers of two, so neither changes a digit.

use std::io::{self, Write};

use super::{Decimal, buffered};
use crate::data::network::Network;
use crate::math::lp::{Program, Row};

/// HiGHS drops entries up to 10⁻⁹, takes reduced costs up to 10⁻⁷ for zero, and refuses entries from 10¹⁵.
const TINY: f64 = 1e-6;
const HUGE: f64 = 1e14;
/// A smaller lot is not worth twice the columns.
const LEAST_LOT: f64 = 1024.0;

/// What starts and ends the columns that must be whole.
pub(super) const MARKERS: [&str; 2] = [" first 'MARKER' 'INTORG'\n", " last 'MARKER' 'INTEND'\n"];

pub(crate) fn write_mps(network: &Network, program: &Program, is_whole: bool, out: impl Write) -> io::Result<()> {
    let mut scaled = Scaled { network, program, is_whole, lot: 1.0, factors: Vec::new() };
    scaled.lot = if is_whole { 1.0 } else { scaled.lot() };
    scaled.factors = program.rows.iter().map(|row| scaled.factor(row)).collect();
    buffered(out, |out| {
        scaled.write_rows(out)?;
        scaled.write_columns(out)?;
        scaled.write_limits(out)
    })
}

struct Scaled<'a> {
    network: &'a Network,
    program: &'a Program,
    is_whole: bool,
    /// The units of flow that a column counts as one.
    lot: f64,
    /// What each goal row is multiplied by.
    factors: Vec<f64>,
}

fn power_of_two_below(value: f64) -> f64 {
    value.log2().floor().exp2()
}

impl Scaled<'_> {
    fn cost(&self, arc: usize) -> f64 {
        self.program.linear.iter().enumerate().map(|(k, weight)| weight * self.network.cost(arc, k)).sum()
    }

    fn entries(&self, row: &Row) -> impl Iterator<Item = f64> {
        (0..self.network.arc_count()).map(move |arc| (row.scale * self.network.cost(arc, row.objective)).abs())
    }

    /// As large as lifts the most that one lot adds to the value towards 1, and leaves every amount at least one lot.
    fn lot(&self) -> f64 {
        let network = self.network;
        let goals = self.program.rows.iter().filter(|row| row.minimax).flat_map(|row| self.entries(row));
        let effect = (0..network.arc_count()).map(|arc| self.cost(arc).abs()).chain(goals).fold(0.0, f64::max);
        let amounts = network.supply.iter().chain(&network.lower).chain(&network.upper).map(|amount| amount.abs());
        let least = amounts.filter(|&amount| amount > 0.0).fold(HUGE, f64::min);
        let lot = power_of_two_below(least.min(1.0 / effect));
        if effect > 0.0 && lot >= LEAST_LOT { lot } else { 1.0 }
    }

    fn factor(&self, row: &Row) -> f64 {
        let sizes = self.entries(row).filter(|&size| size > 0.0).map(|size| self.lot * size);
        let (least, most) = sizes.fold((1.0, 1.0), |(least, most): (f64, f64), size| (least.min(size), most.max(size)));
        if least >= TINY { 1.0 } else { power_of_two_below((1.0 / least).min(HUGE / most)).max(1.0) }
    }

    /// The letter of the columns that the program is stated in.
    fn letter(&self) -> char {
        if self.lot == 1.0 { 'x' } else { 'y' }
    }

    /// The numbers of the columns `xN` that are derived from lots.
    fn derived(&self) -> impl Iterator<Item = usize> {
        1..=if self.lot == 1.0 { 0 } else { self.network.arc_count() }
    }

    fn has_alpha(&self) -> bool {
        self.program.rows.iter().any(|row| row.minimax)
    }

    fn write_rows(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "NAME flowfront FREE\nROWS\n N value")?;
        (1..=self.network.node_count()).try_for_each(|node| writeln!(out, " E node{node}"))?;
        (1..=self.program.rows.len()).try_for_each(|goal| writeln!(out, " L goal{goal}"))?;
        self.derived().try_for_each(|number| writeln!(out, " E lots{number}"))
    }

    fn write_columns(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "COLUMNS")?;
        self.derived().try_for_each(|number| writeln!(out, " x{number} lots{number} 1"))?;
        let goals = || (1..).zip(&self.program.rows).zip(&self.factors);
        let [first, last] = if self.is_whole { MARKERS } else { [""; 2] };
        write!(out, "{first}")?;
        for arc in 0..self.network.arc_count() {
            let (letter, number, (tail, head)) = (self.letter(), arc + 1, self.network.ends(arc));
            // Written even when 0, so that a free self-loop still has a column.
            writeln!(out, " {letter}{number} value {}", Decimal(self.lot * self.cost(arc)))?;
            if tail != head {
                writeln!(out, " {letter}{number} node{} 1 node{} -1", tail + 1, head + 1)?;
            }
            for ((goal, row), factor) in goals() {
                let entry = factor * self.lot * row.scale * self.network.cost(arc, row.objective);
                if entry != 0.0 {
                    writeln!(out, " {letter}{number} goal{goal} {}", Decimal(entry))?;
                }
            }
            if self.lot != 1.0 {
                writeln!(out, " y{number} lots{number} {}", Decimal(-self.lot))?;
            }
        }
        write!(out, "{last}")?;
        if self.has_alpha() {
            writeln!(out, " alpha value 1")?;
            for ((goal, _), factor) in goals().filter(|((_, row), _)| row.minimax) {
                writeln!(out, " alpha goal{goal} {}", Decimal(-factor))?;
            }
        }
        writeln!(out, " constant value {}", Decimal(self.program.offset))
    }

    /// The right-hand sides and the bounds.
    fn write_limits(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "RHS")?;
        for (node, &supply) in (1..).zip(&self.network.supply).filter(|&(_, &supply)| supply != 0.0) {
            writeln!(out, " rhs node{node} {}", Decimal(supply / self.lot))?;
        }
        for ((goal, row), factor) in (1..).zip(&self.program.rows).zip(&self.factors) {
            writeln!(out, " rhs goal{goal} {}", Decimal(factor * row.bound))?;
        }
        writeln!(out, "BOUNDS")?;
        self.derived().try_for_each(|number| writeln!(out, " FR bound x{number}"))?;
        for arc in 0..self.network.arc_count() {
            let (letter, (lower, upper)) = (self.letter(), self.network.bounds(arc));
            if lower != 0.0 {
                writeln!(out, " LO bound {letter}{} {}", arc + 1, Decimal(lower / self.lot))?;
            }
            if upper.is_finite() {
                writeln!(out, " UP bound {letter}{} {}", arc + 1, Decimal(upper / self.lot))?;
            } else if self.is_whole {
                // Some solvers take a whole column without a bound for 0 or 1.
                writeln!(out, " PL bound {letter}{}", arc + 1)?;
            }
        }
        if self.has_alpha() {
            writeln!(out, " FR bound alpha")?;
        }
        writeln!(out, " FX bound constant 1\nENDATA")
    }
}
