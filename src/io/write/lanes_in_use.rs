//! Results on lanes that were written out, in the form of those on implicit lanes, which list only the lanes in use.

use crate::data::network::Network;
use crate::data::outcome::Solution;
use crate::solve::front::public::Front;

fn ends_in_lanes(network: &Network) -> bool {
    !network.written_lanes.is_empty() && network.written_lanes.end == network.arc_count() && network.implicit.is_empty()
}

/// A solution of `network` whose written lanes are its `implicit_arcs`.
pub fn with_lanes_in_use(solution: &Solution, network: &Network) -> Solution {
    let mut solution = solution.clone();
    if !ends_in_lanes(network) || solution.flows.len() != network.arc_count() {
        return solution;
    }
    let mut is_used: Vec<bool> = solution.flows.iter().map(|&flow| flow != 0.0).collect();
    renumber(&mut solution, |arc| {
        is_used[arc] = true;
        arc
    });
    let (lanes, places) = network.lanes_in_use(&is_used);
    renumber(&mut solution, |arc| places[arc].expect("an arc that the solution names is kept"));
    for by_arc in [&mut solution.flows, &mut solution.capacity_prices] {
        *by_arc = by_arc.iter().zip(&places).filter_map(|(&value, place)| place.map(|_| value)).collect();
    }
    Solution { implicit_arcs: lanes, ..solution }
}

/// Changes each number of an arc that a solution names.
fn renumber(solution: &mut Solution, mut change: impl FnMut(usize) -> usize) {
    let full = solution.bottlenecks.iter_mut().map(|full| &mut full.arc);
    full.chain(&mut solution.blocking_arcs).for_each(|arc| *arc = change(*arc));
    let steps = solution.routing.iter_mut().flat_map(|own| &mut own.tree.steps);
    steps.for_each(|step| step[1] = change(step[1] as usize) as u32);
}

/// The same for a front.
pub fn front_with_lanes_in_use(front: &Front, network: &Network) -> Front {
    let mut front = front.clone();
    if ends_in_lanes(network) {
        front.keep_arcs(|is_used| network.lanes_in_use(is_used));
    }
    front
}
