//! A network as DIMACS text.

use std::io::{self, Write};

use super::{Decimal, buffered, invalid};
use crate::network::{Network, names};

/// Writes a network as a DIMACS minimum-cost flow problem with one cost column per objective.
///
/// Numbers read back exactly. The format has no names, so those of the nodes and objectives go in
/// comments. It cannot hold an upper bound of −1, which it takes for no capacity.
pub fn write_dimacs(network: &Network, out: impl Write) -> io::Result<()> {
    if let Some(arc) = network.upper.iter().position(|&upper| upper == -1.0) {
        return Err(invalid(format!("arc {} has the upper bound -1, which DIMACS takes for no capacity", arc + 1)));
    }
    buffered(out, |out| {
        if network.objectives != names::numbered_objectives(network.objectives.len()) {
            for (number, name) in (1..).zip(&network.objectives) {
                writeln!(out, "c cost{number} is {name:?}")?;
            }
        }
        writeln!(out, "p min {} {}", network.node_count(), network.arc_count())?;
        for (number, name) in (1..).zip(&network.names) {
            writeln!(out, "c node {number} is {name:?}")?;
        }
        for (number, &supply) in (1..).zip(&network.supply).filter(|&(_, &supply)| supply != 0.0) {
            writeln!(out, "n {number} {}", Decimal(supply))?;
        }
        for (arc, costs) in network.cost.rows().into_iter().enumerate() {
            let ((tail, head), (lower, upper)) = (network.ends(arc), network.bounds(arc));
            write!(out, "a {} {} {} {}", tail + 1, head + 1, Decimal(lower), Decimal(upper))?;
            for &cost in costs {
                write!(out, " {}", Decimal(cost))?;
            }
            out.write_all(b"\n")?;
        }
        Ok(())
    })
}
