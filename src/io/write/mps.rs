//! A scalarized program in free MPS format.
//!
//! The model names its columns and equations. Row `goalN` is the program's Nth row. The constant term is the cost of a
//! column fixed at 1, since solvers disagree on the sign of one given as the objective's right-hand side.
//!
//! Solvers take tiny entries and reduced costs for zero. So where all amounts are large, the program is stated in columns
//! that count in larger lots, and row `lotsN` derives the Nth column from its own. A goal row that still has tiny entries is
//! scaled up. Both factors are powers of two, so neither changes a digit.
//!
//! With whole flows the derived columns are the integer ones, and the lots stay continuous.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::{Decimal, buffered};
use crate::math::lp::{Program, Row};
use crate::math::sparse_program::{Column, Name, SparseProgram};

/// HiGHS drops entries up to 10⁻⁹, and takes reduced costs up to 10⁻⁷ for zero.
const MIN_ENTRY: f64 = 1e-6;
/// HiGHS refuses entries from 10¹⁵.
const MAX_ENTRY: f64 = 1e14;
/// A smaller lot is not worth twice the columns.
const MIN_LOT: f64 = 1024.0;
/// Solvers let an equation miss by 10⁻⁷ lots, which must stay well below one whole unit.
const MAX_WHOLE_LOT: f64 = 1_048_576.0;
/// How far an integer column may exceed its lots. From an equation, presolve would substitute the lots away and bring the
/// tiny costs back. It takes a range of 10⁻⁸ for an equation too.
const WHOLE_LOT_RANGE: f64 = 1e-5;

pub(super) fn write_mps(
    model: &dyn SparseProgram,
    program: &Program,
    is_whole: bool,
    out: impl Write,
) -> io::Result<()> {
    let mut scaled = Scaled { model, program, is_whole, lot: 1.0, factors: Vec::new() };
    scaled.lot = scaled.lot();
    scaled.factors = scaled.factors();
    buffered(out, |out| {
        scaled.write_rows(out)?;
        scaled.write_columns(out)?;
        scaled.write_limits(out)
    })
}

struct Scaled<'a> {
    model: &'a dyn SparseProgram,
    program: &'a Program,
    is_whole: bool,
    /// The units that a column counts as one.
    lot: f64,
    /// What each goal row is multiplied by.
    factors: Vec<f64>,
}

fn power_of_two_below(value: f64) -> f64 {
    value.log2().floor().exp2()
}

/// Most lines are of this kind, and their words are quicker to copy than to format.
fn write_entry(out: &mut impl Write, first: &str, second: &str, value: f64) -> io::Result<()> {
    [" ", first, " ", second, " "].into_iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
    writeln!(out, "{}", Decimal(value))
}

impl Scaled<'_> {
    fn cost(&self, costs: &[f64]) -> f64 {
        self.program.linear.iter().zip(costs).map(|(weight, cost)| weight * cost).sum()
    }

    /// As large as lifts the most that one lot adds to the value towards 1, and leaves every amount at least one lot.
    fn lot(&self) -> f64 {
        let bounds = self.model.columns().flat_map(|column| <[f64; 2]>::from(column.bounds));
        let mut amounts = self.model.right_sides().chain(bounds).map(f64::abs).filter(|&amount| amount > 0.0);
        let most = if self.is_whole { MAX_WHOLE_LOT } else { MAX_ENTRY };
        let Some(least) = amounts.try_fold(most, |least, amount| (amount >= MIN_LOT).then(|| least.min(amount))) else {
            return 1.0;
        };
        let effect = |Column { costs, .. }| {
            let goals = self.program.rows.iter().filter(|row| row.minimax);
            goals.map(|row| (row.scale * costs[row.objective]).abs()).fold(self.cost(&costs).abs(), f64::max)
        };
        let effect = self.model.columns().map(effect).fold(0.0, f64::max);
        let lot = power_of_two_below(least.min(1.0 / effect));
        if effect > 0.0 && lot >= MIN_LOT { lot } else { 1.0 }
    }

    /// A limit counts in lots as the equations do, since round-off in a huge bound would pass a solver's tolerance.
    fn factors(&self) -> Vec<f64> {
        let base = |row: &Row| if row.minimax { 1.0 } else { 1.0 / self.lot };
        let (rows, mut sizes) = (&self.program.rows, vec![(1.0_f64, 1.0_f64); self.program.rows.len()]);
        for Column { costs, .. } in self.model.columns().take_while(|_| !rows.is_empty()) {
            for (row, (least, most)) in rows.iter().zip(&mut sizes) {
                let size = (base(row) * self.lot * row.scale * costs[row.objective]).abs();
                if size > 0.0 {
                    (*least, *most) = (least.min(size), most.max(size));
                }
            }
        }
        let raised = |(least, most): (f64, f64)| power_of_two_below((1.0 / least).min(MAX_ENTRY / most)).max(1.0);
        rows.iter()
            .zip(sizes)
            .map(|(row, own)| base(row) * if own.0 >= MIN_ENTRY { 1.0 } else { raised(own) })
            .collect()
    }

    /// The columns that the program is stated in. In lots, `x7` becomes `y7`, and `f2_7` becomes `yf2_7`.
    fn stated(&self) -> impl Iterator<Item = (String, Column)> {
        self.model.columns().map(|column| match column.name {
            name if self.lot == 1.0 => (name.to_string(), column),
            Name("x", group, index) => (Name("y", group, index).to_string(), column),
            name => (format!("y{name}"), column),
        })
    }

    /// The model's columns that are derived from lots, each with its number.
    fn derived(&self) -> impl Iterator<Item = (usize, Name)> {
        (1..).zip(self.model.columns().map(|column| column.name)).take_while(|_| self.lot != 1.0)
    }

    fn goals(&self) -> impl Iterator<Item = (usize, &Row, f64)> {
        (1..).zip(&self.program.rows).zip(&self.factors).map(|((number, row), &factor)| (number, row, factor))
    }

    fn has_alpha(&self) -> bool {
        self.program.rows.iter().any(|row| row.minimax)
    }

    fn write_rows(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "NAME flowfront FREE\nROWS\n N value")?;
        (0..self.model.right_sides().count())
            .try_for_each(|row| writeln!(out, " E {}", self.model.equation_name(row)))?;
        self.goals().try_for_each(|(goal, ..)| writeln!(out, " L goal{goal}"))?;
        self.derived().try_for_each(|(number, _)| writeln!(out, " E lots{number}"))
    }

    fn write_columns(&self, out: &mut impl Write) -> io::Result<()> {
        let (first, last) =
            if self.is_whole { (" first 'MARKER' 'INTORG'\n", " last 'MARKER' 'INTEND'\n") } else { ("", "") };
        write!(out, "COLUMNS\n{first}")?;
        self.derived().try_for_each(|(number, name)| writeln!(out, " {name} lots{number} 1"))?;
        write!(out, "{}", if self.lot == 1.0 { "" } else { last })?;
        let goals: Vec<String> = self.goals().map(|(goal, ..)| format!("goal{goal}")).collect();
        let mut equation_name = String::new();
        for (number, (name, Column { costs, entries, .. })) in (1..).zip(self.stated()) {
            // Written even when 0, so that a column without entries still exists.
            write_entry(out, &name, "value", self.lot * self.cost(&costs))?;
            for (equation, entry) in entries {
                equation_name.clear();
                _ = write!(equation_name, "{}", self.model.equation_name(equation));
                write_entry(out, &name, &equation_name, entry)?;
            }
            for (goal, row, factor) in self.goals().filter(|(_, row, _)| costs[row.objective] != 0.0) {
                write_entry(out, &name, &goals[goal - 1], factor * self.lot * row.scale * costs[row.objective])?;
            }
            if self.lot != 1.0 {
                writeln!(out, " {name} lots{number} {}", Decimal(-self.lot))?;
            }
        }
        write!(out, "{}", if self.lot == 1.0 { last } else { "" })?;
        if self.has_alpha() {
            writeln!(out, " alpha value 1")?;
        }
        for (goal, _, factor) in self.goals().filter(|(_, row, _)| row.minimax) {
            writeln!(out, " alpha goal{goal} {}", Decimal(-factor))?;
        }
        writeln!(out, " constant value {}", Decimal(self.program.offset + self.cost(&self.model.offsets())))
    }

    /// The right-hand sides, the ranges and the bounds.
    fn write_limits(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "RHS")?;
        for (equation, side) in self.model.right_sides().enumerate().filter(|&(_, side)| side != 0.0) {
            writeln!(out, " rhs {} {}", self.model.equation_name(equation), Decimal(side / self.lot))?;
        }
        for (goal, row, factor) in self.goals() {
            writeln!(out, " rhs goal{goal} {}", Decimal(-factor * row.excess(&self.model.offsets())))?;
        }
        if self.is_whole && self.lot != 1.0 {
            writeln!(out, "RANGES")?;
            self.derived().try_for_each(|(number, _)| writeln!(out, " range lots{number} {WHOLE_LOT_RANGE}"))?;
        }
        writeln!(out, "BOUNDS")?;
        self.derived().try_for_each(|(_, name)| writeln!(out, " FR bound {name}"))?;
        for (name, Column { bounds: (lower, upper), .. }) in self.stated() {
            if lower != 0.0 {
                write_entry(out, "LO bound", &name, lower / self.lot)?;
            }
            if upper.is_finite() {
                write_entry(out, "UP bound", &name, upper / self.lot)?;
            } else if self.is_whole {
                // Some solvers take a whole column without a bound for 0 or 1.
                writeln!(out, " PL bound {name}")?;
            }
        }
        if self.has_alpha() {
            writeln!(out, " FR bound alpha")?;
        }
        writeln!(out, " FX bound constant 1\nENDATA")
    }
}
