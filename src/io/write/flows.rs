//! Flows as CSV, by arc and by node.

use std::io::{self, Write};

use super::cell::safe_cell;
use super::{Decimal, buffered, invalid};
use crate::data::network::Network;
use crate::data::outcome::NodeFlow;

/// Writes a row for each arc, in order: `from`, `to`, `flow`, the arc's number from 1 as `arc`,
/// and `label` if the network has labels. [`read_flows`](crate::io::read_flows) gets back the
/// same numbers.
///
/// Lanes by rule and other implicit arcs have a row only if they carry flow. For a result with implicit arcs, give the
/// network that is [`holding`](Network::holding) them.
pub fn write_flows(network: &Network, flows: &[f64], out: impl Write) -> io::Result<()> {
    network.expect_flows(flows).map_err(invalid)?;
    buffered(out, |out| {
        let write_row = begin_flows(network, out)?;
        let mut listed = flows.iter().enumerate().filter(|&(arc, &flow)| flow != 0.0 || network.lists_idle(arc));
        listed.try_for_each(|(arc, &flow)| write_row(out, arc, flow))
    })
}

/// Writes the header of [`write_flows`], and gives what writes the row of an arc and its flow.
pub(super) fn begin_flows<'a, W: Write>(
    network: &'a Network,
    out: &mut W,
) -> io::Result<impl Fn(&mut W, usize, f64) -> io::Result<()> + use<'a, W>> {
    let names: Vec<_> = network.names.iter().map(safe_cell).collect();
    let labelled = !network.labels.is_empty();
    writeln!(out, "from,to,flow,arc{}", if labelled { ",label" } else { "" })?;
    Ok(move |out: &mut W, arc: usize, flow: f64| {
        let ((tail, head), number) = (network.ends(arc), network.arc_number(arc));
        if names.is_empty() {
            write!(out, "{},{},{},{}", tail + 1, head + 1, Decimal(flow), number)?;
        } else {
            write!(out, "{},{},{},{}", names[tail], names[head], Decimal(flow), number)?;
        }
        if labelled {
            write!(out, ",{}", safe_cell(network.arc_label(arc).unwrap_or_default()))?;
        }
        out.write_all(b"\n")
    })
}

/// Writes a row for each node: `node`, `shipment`, `receipt`, `throughput` and `shortage`, and if `priced` also
/// `shadow_price` and `marginal_cost`. A price that there is none of is left empty.
pub fn write_node_flows(nodes: &[NodeFlow], priced: bool, out: impl Write) -> io::Result<()> {
    buffered(out, |out| {
        writeln!(
            out,
            "node,shipment,receipt,throughput,shortage{}",
            if priced { ",shadow_price,marginal_cost" } else { "" }
        )?;
        for node in nodes {
            write!(out, "{}", safe_cell(&node.node))?;
            let amounts = [node.shipment, node.receipt, node.throughput, node.shortage].map(Some);
            let prices = [(!node.is_blocking).then_some(node.shadow_price), node.marginal_cost];
            for value in amounts.into_iter().chain(prices.into_iter().filter(|_| priced)) {
                write!(out, ",{}", value.map_or_else(String::new, |value| Decimal(value).to_string()))?;
            }
            writeln!(out)?;
        }
        Ok(())
    })
}
