//! Flows as CSV, by arc and by node.

use std::borrow::Cow;
use std::io::{self, Write};

use super::cell::safe_cell;
use super::{Decimal, buffered, invalid};
use crate::data::network::Network;
use crate::data::outcome::NodeFlow;

/// Writes a row for each arc, in order: `from`, `to`, `flow`, the arc's number from 1 as `arc`,
/// and `label` if the network has labels. [`read_flows`](crate::io::read_flows) gets back the
/// same numbers.
pub fn write_flows(network: &Network, flows: &[f64], out: impl Write) -> io::Result<()> {
    if flows.len() != network.arc_count() {
        return Err(invalid(format!("{} flows for {} arcs", flows.len(), network.arc_count())));
    }
    let rows = ArcRows::new(network);
    buffered(out, |out| {
        rows.write_header(out)?;
        flows.iter().enumerate().try_for_each(|(arc, &flow)| rows.write(out, arc, flow))
    })
}

/// The columns of [`write_flows`].
pub(super) struct ArcRows<'a> {
    network: &'a Network,
    /// Empty if the nodes are numbered.
    names: Vec<Cow<'a, str>>,
}

impl<'a> ArcRows<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, names: network.names.iter().map(|name| safe_cell(name)).collect() }
    }

    pub fn write_header(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "from,to,flow,arc{}", if self.network.labels.is_empty() { "" } else { ",label" })
    }

    pub fn write(&self, out: &mut impl Write, arc: usize, flow: f64) -> io::Result<()> {
        let (tail, head) = self.network.ends(arc);
        if self.names.is_empty() {
            write!(out, "{},{},{},{}", tail + 1, head + 1, Decimal(flow), arc + 1)?;
        } else {
            write!(out, "{},{},{},{}", self.names[tail], self.names[head], Decimal(flow), arc + 1)?;
        }
        if !self.network.labels.is_empty() {
            write!(out, ",{}", safe_cell(self.network.arc_label(arc).unwrap_or_default()))?;
        }
        out.write_all(b"\n")
    }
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
