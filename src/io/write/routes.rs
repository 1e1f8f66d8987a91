//! The flows and the routes of each product or origin, as CSV.

use std::borrow::Borrow;
use std::fmt::Write as _;
use std::io::{self, Write};

use super::cell::safe_cell;
use super::flows::begin_flows;
use super::{Decimal, buffered, invalid};
use crate::data::network::Network;
use crate::data::outcome::{ProductFlows, Routing};

fn check(network: &Network, mut arcs: impl Iterator<Item = usize>) -> io::Result<()> {
    arcs.find(|&arc| arc >= network.arc_count())
        .map_or(Ok(()), |arc| Err(invalid(format!("there is no arc {}", arc + 1))))
}

/// Writes a row for each product or origin on each arc that it uses: `product` and `origin` where the network has them,
/// and then the columns of [`write_flows`](crate::io::write_flows). [`read_flows`](crate::io::read_flows) gets them back.
pub fn write_product_flows(
    network: &Network,
    flows: impl IntoIterator<Item = impl Borrow<ProductFlows>>,
    out: impl Write,
) -> io::Result<()> {
    let mut flows = flows.into_iter().peekable();
    let first = flows.peek().map(Borrow::borrow);
    let has_origin =
        network.products.iter().any(|own| !own.trips.is_empty()) || first.is_some_and(|own| own.origin.is_some());
    let has_product = !has_origin
        || network.products.iter().any(|own| !own.name.is_empty())
        || first.is_some_and(|own| own.product.is_some());
    let cells = |product: &str, origin: &str| -> String {
        let wanted = [(product, has_product), (origin, has_origin)].into_iter().filter(|cell| cell.1);
        wanted.map(|(cell, _)| format!("{},", safe_cell(cell))).collect()
    };
    buffered(out, |out| {
        write!(out, "{}", cells("product", "origin"))?;
        let write_row = begin_flows(network, out)?;
        for own in flows {
            let ProductFlows { product, origin, flows } = own.borrow();
            check(network, flows.iter().map(|flow| flow.0))?;
            let whose = cells(product.as_deref().unwrap_or_default(), origin.as_deref().unwrap_or_default());
            for &(arc, flow) in flows {
                out.write_all(whose.as_bytes())?;
                write_row(out, arc, flow)?;
            }
        }
        Ok(())
    })
}

/// Writes a row for each route: `product` if any has a name, `origin`, `destination`, `flow`, the `nodes` on the way
/// with ` > ` between them, and the numbers of its `arcs` from 1 with spaces between them.
pub fn write_routes(network: &Network, routing: &[Routing], out: impl Write) -> io::Result<()> {
    let has_product = routing.iter().any(|own| own.product.is_some());
    buffered(out, |out| {
        writeln!(out, "{}origin,destination,flow,nodes,arcs", if has_product { "product," } else { "" })?;
        for (own, route) in routing.iter().flat_map(|own| own.routes().map(move |route| (own, route))) {
            check(network, route.arcs.iter().copied())?;
            if route.from.max(route.to) >= network.node_count() {
                return Err(invalid(format!("there is no node {}", route.from.max(route.to) + 1)));
            }
            let (mut node, mut nodes, mut arcs) =
                (route.from, network.node_name(route.from).into_owned(), String::new());
            for &arc in &route.arcs {
                let (tail, head) = network.ends(arc);
                node = if node == tail { head } else { tail };
                _ = (write!(nodes, " > {}", network.node_name(node)), write!(arcs, " {}", network.arc_number(arc)));
            }
            if has_product {
                write!(out, "{},", safe_cell(own.product.as_deref().unwrap_or_default()))?;
            }
            let [from, to] = [route.from, route.to].map(|node| network.node_name(node));
            writeln!(
                out,
                "{},{},{},{},{}",
                safe_cell(&from),
                safe_cell(&to),
                Decimal(route.flow),
                safe_cell(&nodes),
                arcs.trim_start()
            )?;
        }
        Ok(())
    })
}
