//! Under `ship-most`, the capacities that keep more from being shipped.
//!
//! The prices of such a run hold the shipped amount fixed, so they say nothing of a capacity that would raise it.

use crate::math::graph::grouped::Grouped;
use crate::model::lowering::Lowered;

/// Whether more capacity on each arc of the lowered network would ship more. Empty unless something is left over.
/// Room below `negligible` of the largest supply counts as none.
pub(super) fn blocking(lowered: &Lowered, flow: &[f64], negligible: f64) -> Vec<bool> {
    let network = &lowered.network;
    let dust = negligible * network.supply.iter().fold(0.0, |largest: f64, supply| largest.max(supply.abs()));
    let is_used = |takers: &[usize; 2]| takers.iter().any(|&taker| network.supply(taker).abs() > dust);
    let Some([unshipped, unmet]) = lowered.takers().filter(is_used) else { return Vec::new() };
    let residual = (0..network.arc_count()).flat_map(|arc| {
        let ((lower, upper), (tail, head)) = (network.bounds(arc), (network.tail[arc], network.head[arc]));
        let edges =
            [(upper - flow[arc] > dust).then_some((tail, head)), (flow[arc] - lower > dust).then_some((head, tail))];
        edges.into_iter().flatten()
    });
    let onward = Grouped::new(network.node_count(), residual.clone());
    let backward = Grouped::new(network.node_count(), residual.map(|(from, to)| (to, from)));
    let reach = |edges: &Grouped, start: usize| {
        let (mut reached, mut stack) = (vec![false; network.node_count()], vec![start]);
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                stack.extend(edges.of(node).iter().map(|&next| next as usize));
            }
        }
        reached
    };
    let [from_unshipped, from_pool] = [unshipped, lowered.pool].map(|start| reach(&onward, start));
    let [to_unmet, to_pool] = [unmet, lowered.pool].map(|start| reach(&backward, start));
    let ships_more = |(tail, head): (usize, usize)| {
        (from_unshipped[tail] && (to_unmet[head] || to_pool[head])) || (from_pool[tail] && to_unmet[head])
    };
    (0..network.arc_count()).map(|arc| ships_more(network.ends(arc))).collect()
}
