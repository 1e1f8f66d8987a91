//! A single flow as routes.

use crate::data::network::Network;
use crate::data::outcome::{Routing, Tree};
use crate::math::linalg::grouped::Grouped;

/// What is left below this share of the largest flow is round-off, or an interior point's dust.
const DUST: f64 = 1e-9;

/// Splits the flow of a network without products into routes from the nodes that ship to those that receive. What is
/// left circles, and becomes routes that end where they start. A negative flow runs against its arc.
///
/// Panics unless there is one flow an arc.
pub fn decompose(network: &Network, flows: &[f64]) -> Routing {
    assert_eq!(flows.len(), network.arc_count(), "there must be one flow an arc");
    let dust = DUST * flows.iter().fold(0.0, |largest: f64, flow| largest.max(flow.abs()));
    let ends = |arc: usize| {
        if flows[arc] < 0.0 { [network.head[arc], network.tail[arc]] } else { [network.tail[arc], network.head[arc]] }
    };
    let used = (0..flows.len()).filter(|&arc| flows[arc].abs() > dust);
    let leaving = Grouped::new(network.node_count(), used.clone().map(|arc| (ends(arc)[0], arc as u32)));
    let (mut left, mut excess) =
        (flows.iter().map(|flow| flow.abs()).collect::<Vec<_>>(), vec![0.0; network.node_count()]);
    used.for_each(|arc| {
        ends(arc).into_iter().zip([1.0, -1.0]).for_each(|(node, sign)| excess[node as usize] += sign * left[arc])
    });

    let mut next: Vec<usize> = (0..excess.len()).map(|node| leaving.range(node).start).collect();
    let (mut tree, mut path, mut depth) = (Tree::default(), Vec::new(), vec![usize::MAX; excess.len()]);
    for (start, only_circles) in
        [false, true].into_iter().flat_map(|circles| (0..network.node_count()).map(move |node| (node, circles)))
    {
        let mut node = start;
        while only_circles || excess[start] > dust {
            // The arcs from this place in the path on make a route.
            let first = if depth[node] < path.len() {
                depth[node]
            } else if !only_circles && excess[node] < -dust {
                0
            } else if let Some(place) =
                (next[node]..leaving.range(node).end).find(|&place| left[leaving.items[place] as usize] > dust)
            {
                (next[node], depth[node]) = (place, path.len());
                path.push(leaving.items[place] as usize);
                node = ends(leaving.items[place] as usize)[1] as usize;
                continue;
            } else if let Some(arc) = path.pop() {
                (left[arc], node) = (0.0, ends(arc)[0] as usize);
                depth[node] = usize::MAX;
                continue;
            } else {
                break;
            };
            let from = ends(path[first])[0] as usize;
            let most = if from == node { f64::INFINITY } else { excess[from].min(-excess[node]) };
            let (flow, mut last) = (path[first..].iter().fold(most, |flow, &arc| flow.min(left[arc])), 0);
            for arc in path.drain(first..) {
                (left[arc], depth[ends(arc)[0] as usize]) = (left[arc] - flow, usize::MAX);
                tree.steps.push([last, arc as u32]);
                last = tree.steps.len() as u32;
            }
            tree.routes.push((from as u32, node as u32, last, flow));
            if from != node {
                (excess[from], excess[node]) = (excess[from] - flow, excess[node] + flow);
            }
            node = from;
        }
    }
    Routing { tree, ..Routing::default() }
}
