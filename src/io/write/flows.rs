//! Flows as CSV.

use std::io::{self, Write};

use super::cell::safe_cell;
use super::{Decimal, buffered, invalid};
use crate::network::Network;

/// Writes a row for each arc, in order: `from`, `to`, `flow`, the arc's number from 1 as `arc`,
/// and `label` if the network has labels. [`read_flows`](crate::io::read_flows) gets back the
/// same numbers.
pub fn write_flows(network: &Network, flows: &[f64], out: impl Write) -> io::Result<()> {
    if flows.len() != network.arc_count() {
        return Err(invalid(format!("{} flows for {} arcs", flows.len(), network.arc_count())));
    }
    let names: Vec<_> = network.names.iter().map(|name| safe_cell(name)).collect();
    let labelled = !network.labels.is_empty();
    buffered(out, |out| {
        writeln!(out, "from,to,flow,arc{}", if labelled { ",label" } else { "" })?;
        for (arc, &flow) in flows.iter().enumerate() {
            let (tail, head) = network.ends(arc);
            if names.is_empty() {
                write!(out, "{},{},{},{}", tail + 1, head + 1, Decimal(flow), arc + 1)?;
            } else {
                write!(out, "{},{},{},{}", names[tail], names[head], Decimal(flow), arc + 1)?;
            }
            if labelled {
                write!(out, ",{}", safe_cell(network.arc_label(arc).unwrap_or_default()))?;
            }
            out.write_all(b"\n")?;
        }
        Ok(())
    })
}
