//! The multi-objective program in Bensolve's VLP format: a column for each arc, a row for each
//! node, then a row for each limit.

use std::io::{self, Write};

use super::{Decimal, buffered};
use crate::data::network::Network;
use crate::math::lp::Row;

/// The format minimizes all objectives or none, so a maximized one is written negated.
pub(crate) fn write_vlp(network: &Network, maximize: &[bool], limits: &[Row], out: impl Write) -> io::Result<()> {
    let (nodes, arcs, objectives) = (network.node_count(), network.arc_count(), network.objectives.len());
    let negated = |objective: usize| maximize.get(objective) == Some(&true);
    let costs = |objective: usize, scale: f64| {
        (0..arcs).map(move |arc| (arc, scale * network.cost(arc, objective))).filter(|&(_, entry)| entry != 0.0)
    };
    // Both lists hold (row, column, entry), counted from 0.
    let constraint_entries =
        || {
            let incidence = (0..arcs).filter(|&arc| network.tail[arc] != network.head[arc]).flat_map(|arc| {
                let (tail, head) = network.ends(arc);
                [(tail, arc, 1.0), (head, arc, -1.0)]
            });
            incidence.chain(limits.iter().zip(nodes..).flat_map(|(limit, row)| {
                costs(limit.objective, limit.scale).map(move |(arc, entry)| (row, arc, entry))
            }))
        };
    let objective_entries = || {
        (0..objectives)
            .flat_map(|k| costs(k, if negated(k) { -1.0 } else { 1.0 }).map(move |(arc, entry)| (k, arc, entry)))
    };
    buffered(out, |out| {
        for (k, name) in network.objectives.iter().enumerate() {
            writeln!(out, "c objective {} is {}{name:?}", k + 1, if negated(k) { "minus " } else { "" })?;
        }
        let (rows, entries) = (nodes + limits.len(), constraint_entries().count());
        writeln!(out, "p vlp min {rows} {arcs} {entries} {objectives} {}", objective_entries().count())?;
        for (row, column, entry) in constraint_entries() {
            writeln!(out, "a {} {} {}", row + 1, column + 1, Decimal(entry))?;
        }
        for (row, column, entry) in objective_entries() {
            writeln!(out, "o {} {} {}", row + 1, column + 1, Decimal(entry))?;
        }
        for (row, &supply) in (1..).zip(&network.supply) {
            writeln!(out, "i {row} s {}", Decimal(supply))?;
        }
        for (row, limit) in (nodes + 1..).zip(limits) {
            writeln!(out, "i {row} u {}", Decimal(limit.bound))?;
        }
        for arc in 0..arcs {
            match network.bounds(arc) {
                (lower, f64::INFINITY) => writeln!(out, "j {} l {}", arc + 1, Decimal(lower))?,
                (lower, upper) if lower == upper => writeln!(out, "j {} s {}", arc + 1, Decimal(lower))?,
                (lower, upper) => writeln!(out, "j {} d {} {}", arc + 1, Decimal(lower), Decimal(upper))?,
            }
        }
        writeln!(out, "e")
    })
}
