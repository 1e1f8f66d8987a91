//! A single flow as routes.

use crate::data::network::Network;
use crate::data::outcome::{Routing, Tree};
use crate::math::graph;

/// What is left below this share of the largest flow is round-off, or an interior point's dust.
const NEGLIGIBLE_FLOW: f64 = 1e-9;

/// Splits the flow of a network without products into routes from the nodes that ship to those that receive. What is
/// left circles, and becomes routes that end where they start. A negative flow runs against its arc.
///
/// Panics unless there is one flow an arc. For a result with implicit arcs, give the network that is
/// [`holding`](Network::holding) them.
pub fn decompose(network: &Network, flows: &[f64]) -> Routing {
    network.expect_flows(flows).expect("there must be one flow an arc");
    let negligible = NEGLIGIBLE_FLOW * flows.iter().fold(0.0, |largest: f64, flow| largest.max(flow.abs()));
    let used: Vec<usize> = (0..flows.len()).filter(|&arc| flows[arc].abs() > negligible).collect();
    let directed = |&arc: &usize| {
        let (tail, head, flow) = (network.tail[arc], network.head[arc], flows[arc]);
        if flow < 0.0 { (head, tail, -flow) } else { (tail, head, flow) }
    };
    let (arcs, mut tree) = (used.iter().map(directed).collect::<Vec<_>>(), Tree::default());
    graph::decompose::decompose(network.node_count(), &arcs, negligible, |route, amount| {
        let mut last = 0;
        for &arc in route {
            tree.steps.push([last, used[arc] as u32]);
            last = tree.steps.len() as u32;
        }
        tree.routes.push((arcs[route[0]].0, arcs[route[route.len() - 1]].1, last, amount));
    });
    Routing { tree, ..Routing::default() }
}
