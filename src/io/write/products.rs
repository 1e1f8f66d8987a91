//! The program of several products with one flow an origin, as MPS and as VLP. It is streamed, and never held.
//!
//! Column `xN` is the total on arc N, and `yK` the value of objective K in minimization form. Column `fC_N` is the flow of
//! commodity C on arc N, and `wC_P` what its pair P waives.

use std::fmt;
use std::io::{self, Write};

use super::mps::MARKERS;
use super::{Decimal, buffered};
use crate::math::lp::{Program, Row};
use crate::model::products::{NONE, Problem};

/// The equations, in the order of their numbers.
#[derive(Clone, Copy)]
enum Equation {
    /// An arc's flows less its total.
    Total(usize),
    /// An objective's terms less its value.
    Value(usize),
    /// Conservation of a commodity at a node.
    Node(usize, usize),
}

impl Equation {
    fn all(problem: &Problem) -> impl Iterator<Item = (Self, f64)> {
        let nodes = problem.origins.iter().enumerate().flat_map(|(commodity, origin)| {
            let mut supply = vec![0.0; problem.nodes()];
            for pair in &origin.pairs {
                supply[origin.node as usize] += pair.amount;
                supply[pair.sink as usize] -= pair.amount;
            }
            supply.into_iter().enumerate().map(move |(node, supply)| (Self::Node(commodity, node), supply))
        });
        let values = problem.offsets.iter().enumerate().map(|(k, offset)| (Self::Value(k), -offset));
        (0..problem.arcs()).map(|arc| (Self::Total(arc), 0.0)).chain(values).chain(nodes)
    }

    /// From 1.
    fn number(self, problem: &Problem) -> usize {
        1 + match self {
            Self::Total(arc) => arc,
            Self::Value(k) => problem.arcs() + k,
            Self::Node(commodity, node) => problem.arcs() + problem.objectives() + commodity * problem.nodes() + node,
        }
    }
}

impl fmt::Display for Equation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Total(arc) => write!(f, "total{}", arc + 1),
            Self::Value(k) => write!(f, "value{}", k + 1),
            Self::Node(commodity, node) => write!(f, "node{}_{}", commodity + 1, node + 1),
        }
    }
}

struct Column {
    name: String,
    bounds: (f64, f64),
    entries: Vec<(Equation, f64)>,
}

/// The totals, the values, and then each commodity's flows and waivers.
fn columns(problem: &Problem) -> impl Iterator<Item = Column> {
    let total = |arc: usize| Column {
        name: format!("x{}", arc + 1),
        bounds: (problem.lower[arc], problem.upper[arc]),
        entries: vec![(Equation::Total(arc), -1.0)],
    };
    let value = |k: usize| Column {
        name: format!("y{}", k + 1),
        bounds: (f64::NEG_INFINITY, f64::INFINITY),
        entries: vec![(Equation::Value(k), -1.0)],
    };
    let flows = problem.origins.iter().enumerate().flat_map(move |(commodity, origin)| {
        let column = move |name: String, arc: u32, ends: [u32; 2], most: f64| {
            let costs =
                problem.costs(origin.class, arc).iter().enumerate().map(|(k, &cost)| (Equation::Value(k), cost));
            let nodes =
                ends.into_iter().zip([1.0, -1.0]).map(|(node, sign)| (Equation::Node(commodity, node as usize), sign));
            let entries = [(Equation::Total(arc as usize), 1.0)]
                .into_iter()
                .chain(costs)
                .chain(nodes.filter(|_| ends[0] != ends[1]));
            Column { name, bounds: (0.0, most), entries: entries.filter(|entry| entry.1 != 0.0).collect() }
        };
        let on_arcs = problem.arcs_of(origin.class).map(move |arc| {
            let ends = [problem.tail[arc as usize], problem.head[arc as usize]];
            column(format!("f{}_{}", commodity + 1, arc + 1), arc, ends, f64::INFINITY)
        });
        let waivers = origin.pairs.iter().zip(1..).filter(|(pair, _)| pair.waiver != NONE);
        on_arcs.chain(waivers.map(move |(pair, number)| {
            column(format!("w{}_{number}", commodity + 1), pair.waiver, [origin.node, pair.sink], pair.amount)
        }))
    });
    (0..problem.arcs()).map(total).chain((0..problem.objectives()).map(value)).chain(flows)
}

/// Each goal row is divided by its scale, so that no entry is tiny.
pub(crate) fn write_products_mps(
    problem: &Problem,
    program: &Program,
    is_whole: bool,
    out: impl Write,
) -> io::Result<()> {
    let goals = || (1..).zip(&program.rows);
    buffered(out, |out| {
        writeln!(out, "NAME flowfront FREE\nROWS\n N value")?;
        Equation::all(problem).try_for_each(|(row, _)| writeln!(out, " E {row}"))?;
        goals().try_for_each(|(goal, _)| writeln!(out, " L goal{goal}"))?;
        writeln!(out, "COLUMNS")?;
        let (first_flow, [first, last]) =
            (problem.arcs() + problem.objectives(), if is_whole { MARKERS } else { [""; 2] });
        let last = Some(last).filter(|_| columns(problem).nth(first_flow).is_some());
        for (position, Column { name, entries, .. }) in columns(problem).enumerate() {
            write!(out, "{}", if position == first_flow { first } else { "" })?;
            entries.iter().try_for_each(|&(row, entry)| writeln!(out, " {name} {row} {}", Decimal(entry)))?;
            if let Some(k) = position.checked_sub(problem.arcs()).filter(|&k| k < problem.objectives()) {
                writeln!(out, " {name} value {}", Decimal(program.linear.get(k).copied().unwrap_or(0.0)))?;
                goals()
                    .filter(|(_, row)| row.objective == k)
                    .try_for_each(|(goal, _)| writeln!(out, " {name} goal{goal} 1"))?;
            }
        }
        write!(out, "{}", last.unwrap_or_default())?;
        let has_alpha = program.rows.iter().any(|row| row.minimax);
        if has_alpha {
            writeln!(out, " alpha value 1")?;
        }
        for (goal, row) in goals().filter(|(_, row)| row.minimax) {
            writeln!(out, " alpha goal{goal} {}", Decimal(-1.0 / row.scale))?;
        }
        writeln!(out, " constant value {}\nRHS", Decimal(program.offset))?;
        Equation::all(problem)
            .filter(|row| row.1 != 0.0)
            .try_for_each(|(row, side)| writeln!(out, " rhs {row} {}", Decimal(side)))?;
        goals().try_for_each(|(goal, row)| writeln!(out, " rhs goal{goal} {}", Decimal(row.bound / row.scale)))?;
        writeln!(out, "BOUNDS")?;
        for Column { name, bounds: (lower, upper), .. } in columns(problem) {
            if lower.is_infinite() {
                writeln!(out, " FR bound {name}")?;
            } else if lower != 0.0 {
                writeln!(out, " LO bound {name} {}", Decimal(lower))?;
            }
            if upper.is_finite() {
                writeln!(out, " UP bound {name} {}", Decimal(upper))?;
            } else if is_whole && lower.is_finite() {
                writeln!(out, " PL bound {name}")?;
            }
        }
        writeln!(out, "{} FX bound constant 1\nENDATA", if has_alpha { " FR bound alpha\n" } else { "" })
    })
}

/// A limit is a bound on its objective's column.
pub(crate) fn write_products_vlp(
    problem: &Problem,
    names: &[String],
    senses: &[f64],
    limits: &[Row],
    out: impl Write,
) -> io::Result<()> {
    let (count, entries) =
        columns(problem).fold((0, 0), |(count, entries), column| (count + 1, entries + column.entries.len()));
    let rows = Equation::Node(problem.origins.len(), 0).number(problem) - 1;
    buffered(out, |out| {
        for ((k, name), &sense) in (1..).zip(names).zip(senses) {
            writeln!(out, "c objective {k} is {}{name:?}", if sense < 0.0 { "minus " } else { "" })?;
        }
        writeln!(out, "p vlp min {rows} {count} {entries} {0} {0}", names.len())?;
        for (number, column) in (1..).zip(columns(problem)) {
            column
                .entries
                .iter()
                .try_for_each(|&(row, entry)| writeln!(out, "a {} {number} {}", row.number(problem), Decimal(entry)))?;
        }
        (1..=names.len()).try_for_each(|k| writeln!(out, "o {k} {} 1", problem.arcs() + k))?;
        Equation::all(problem)
            .try_for_each(|(row, side)| writeln!(out, "i {} s {}", row.number(problem), Decimal(side)))?;
        for (number, Column { bounds: (lower, upper), .. }) in (1..).zip(columns(problem)) {
            match limits.iter().find(|row| problem.arcs() + row.objective + 1 == number) {
                Some(row) => writeln!(out, "j {number} u {}", Decimal(row.bound))?,
                None if lower.is_infinite() => writeln!(out, "j {number} f")?,
                None if upper.is_infinite() => writeln!(out, "j {number} l {}", Decimal(lower))?,
                None if lower == upper => writeln!(out, "j {number} s {}", Decimal(lower))?,
                None => writeln!(out, "j {number} d {} {}", Decimal(lower), Decimal(upper))?,
            }
        }
        writeln!(out, "e")
    })
}
