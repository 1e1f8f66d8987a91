//! Under `ship-most`, the capacities that keep more from being shipped.
//!
//! The prices of such a run hold the shipped amount fixed, so they say nothing of a capacity that would raise it.

use crate::math::graph::residual::Residual;
use crate::model::lowering::Lowered;

/// Whether more capacity on each arc of the lowered network would ship more. Empty unless something is left over.
/// Residual capacity below `negligible` of the largest supply counts as none.
pub(super) fn blocking(lowered: &Lowered, flow: &[f64], negligible: f64) -> Vec<bool> {
    let network = &lowered.network;
    let least = negligible * network.supply.iter().fold(0.0, |largest: f64, supply| largest.max(supply.abs()));
    let is_used = |takers: &[usize; 2]| takers.iter().any(|&taker| network.supply(taker).abs() > least);
    let Some([unshipped, unmet]) = lowered.takers().filter(is_used) else { return Vec::new() };
    let ends = |arc: usize| [network.tail[arc], network.head[arc]];
    let mut graph = Residual::default();
    graph.reset(network.node_count(), (0..network.arc_count()).map(ends));
    for (arc, flow) in flow.iter().enumerate() {
        let (lower, upper) = network.bounds(arc);
        graph.add(ends(arc), [(); 2], [upper - flow - least, flow - lower - least]);
    }
    let [from_unshipped, from_pool] = [unshipped, lowered.pool].map(|start| graph.reach(|node| node == start, true));
    let [to_unmet, to_pool] = [unmet, lowered.pool].map(|start| graph.reach(|node| node == start, false));
    let ships_more = |(tail, head): (usize, usize)| {
        (from_unshipped[tail] && (to_unmet[head] || to_pool[head])) || (from_pool[tail] && to_unmet[head])
    };
    (0..network.arc_count()).map(|arc| ships_more(network.ends(arc))).collect()
}
