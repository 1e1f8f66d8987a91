//! Flow decomposition (Ahuja, Magnanti and Orlin, section 3.5).
//!
//! A walk follows arcs that still carry flow until it meets itself or a node that still receives. The cycle or path takes
//! all that it can, which empties an arc or a node, so there are at most as many as arcs and nodes together.

use super::grouped::Grouped;

const OFF_WALK: usize = usize::MAX;

/// Splits a flow, given as `(tail, head, flow)` for each arc, into paths from nodes that ship to nodes that receive, and
/// cycles. `visit` gets the places in `arcs` of each one's arcs, in the order of travel, and its amount. It is a cycle if
/// it ends where it starts. Flows and imbalances of at most `negligible` are left out.
pub fn decompose(nodes: usize, arcs: &[(u32, u32, f64)], negligible: f64, mut visit: impl FnMut(&[usize], f64)) {
    let (tail, head) = (|arc: usize| arcs[arc].0 as usize, |arc: usize| arcs[arc].1 as usize);
    let mut left: Vec<f64> = arcs.iter().map(|&(_, _, flow)| flow).collect();
    let carrying = (0..arcs.len()).filter(|&arc| left[arc] > negligible);
    let leaving = Grouped::new(nodes, carrying.clone().map(|arc| (arcs[arc].0, arc as u32)));
    let mut excess = vec![0.0; nodes];
    for arc in carrying {
        excess[tail(arc)] += left[arc];
        excess[head(arc)] -= left[arc];
    }

    let mut untried: Vec<&[u32]> = (0..nodes).map(|node| leaving.of(node)).collect();
    // For each node on the walk, `place` is that of the arc that leaves it.
    let (mut walk, mut place) = (Vec::new(), vec![OFF_WALK; nodes]);
    for (only_cycles, start) in [false, true].into_iter().flat_map(|pass| (0..nodes).map(move |node| (pass, node))) {
        let mut node = start;
        while only_cycles || excess[start] > negligible {
            // The arcs from this place in the walk on make a cycle or a path.
            let (first, most) = if place[node] != OFF_WALK {
                (place[node], f64::INFINITY)
            } else if !only_cycles && excess[node] < -negligible {
                (0, excess[start].min(-excess[node]))
            } else if let Some(&arc) = untried[node].first() {
                if left[arc as usize] > negligible {
                    place[node] = walk.len();
                    walk.push(arc as usize);
                    node = head(arc as usize);
                } else {
                    untried[node] = &untried[node][1..];
                }
                continue;
            } else if let Some(dead_end) = walk.pop() {
                (left[dead_end], node) = (0.0, tail(dead_end));
                place[node] = OFF_WALK;
                continue;
            } else {
                break;
            };
            let amount = walk[first..].iter().fold(most, |amount, &arc| amount.min(left[arc]));
            visit(&walk[first..], amount);
            let from = tail(walk[first]);
            for arc in walk.drain(first..) {
                (left[arc], place[tail(arc)]) = (left[arc] - amount, OFF_WALK);
            }
            if from != node {
                (excess[from], excess[node]) = (excess[from] - amount, excess[node] + amount);
            }
            node = from;
        }
    }
}
