//! Under `ship-most`, the capacities that keep more from being shipped.
//!
//! The prices of such a run hold the shipped amount fixed, so they say nothing of a capacity that would raise it.

use crate::math::graph::residual::Residual;
use crate::model::lowering::Lowered;

/// Gives the ends of some empty arcs that the network does not hold, and that leave these nodes, or else enter them. It
/// gives none only if there are none.
pub(crate) type Further<'a> = dyn Fn(&[bool], bool) -> Vec<[u32; 2]> + 'a;

/// Whether more capacity on each arc of the lowered network would ship more. Empty unless something is left over.
/// Residual capacity below `negligible` of the largest supply counts as none.
pub(super) fn blocking(lowered: &Lowered, flow: &[f64], negligible: f64, further: &Further<'_>) -> Vec<bool> {
    let network = &lowered.network;
    let least = negligible * network.supply.iter().fold(0.0, |largest: f64, supply| largest.max(supply.abs()));
    let is_used = |takers: &[usize; 2]| takers.iter().any(|&taker| network.supply(taker).abs() > least);
    let Some([unshipped, unmet]) = lowered.takers().filter(is_used) else { return Vec::new() };
    let (ends, mut open) = (|arc: usize| [network.tail[arc], network.head[arc]], Vec::new());
    let starts = [(unshipped, true), (lowered.pool, true), (unmet, false), (lowered.pool, false)];
    let [from_unshipped, from_pool, to_unmet, to_pool] = loop {
        let mut graph = Residual::default();
        graph.reset(network.node_count(), (0..network.arc_count()).map(ends).chain(open.iter().copied()));
        for (arc, flow) in flow.iter().enumerate() {
            let (lower, upper) = network.bounds(arc);
            graph.add(ends(arc), [(); 2], [upper - flow - least, flow - lower - least]);
        }
        open.iter().for_each(|&ends| graph.add(ends, [(); 2], [1.0, 0.0]));
        let (reached, before) = (starts.map(|(start, along)| graph.reach(|node| node == start, along)), open.len());
        open.extend(reached.iter().zip(starts).flat_map(|(inside, (_, along))| further(inside, along)));
        if open.len() == before {
            break reached;
        }
    };
    let ships_more = |(tail, head): (usize, usize)| {
        (from_unshipped[tail] && (to_unmet[head] || to_pool[head])) || (from_pool[tail] && to_unmet[head])
    };
    (0..network.arc_count()).map(|arc| ships_more(network.ends(arc))).collect()
}
