//! Results for readers who do not have the network, and so cannot tell which lanes or implicit arcs it holds. Those in use
//! all become the result's `implicit_arcs`.

use crate::data::network::Network;
use crate::data::outcome::Solution;
use crate::solve::front::public::Front;

/// A solution of `network` in that form.
pub fn with_arcs_in_use(solution: &Solution, network: &Network) -> Solution {
    let mut solution = solution.clone();
    if !network.ends_in_others() || solution.flows.len() != network.arc_count() + solution.implicit_arcs.len() {
        return solution;
    }
    let mut is_used: Vec<bool> = solution.flows.iter().map(|&flow| flow != 0.0).collect();
    renumber(&mut solution, |arc| {
        is_used[arc] = true;
        arc
    });
    let (implicit_arcs, places) = network.others_in_use(&is_used, &solution.implicit_arcs);
    renumber(&mut solution, |arc| places[arc].expect("an arc that the solution names is kept"));
    for by_arc in [&mut solution.flows, &mut solution.capacity_prices] {
        *by_arc = by_arc.iter().zip(&places).filter_map(|(&value, place)| place.map(|_| value)).collect();
    }
    Solution { implicit_arcs, ..solution }
}

/// Changes each number of an arc that a solution names.
fn renumber(solution: &mut Solution, mut change: impl FnMut(usize) -> usize) {
    let full = solution.bottlenecks.iter_mut().map(|full| &mut full.arc);
    full.chain(&mut solution.blocking_arcs).for_each(|arc| *arc = change(*arc));
    let steps = solution.routing.iter_mut().flat_map(|own| &mut own.tree.steps);
    steps.for_each(|step| step[1] = change(step[1] as usize) as u32);
}

/// The same for a front.
pub fn front_with_arcs_in_use(front: &Front, network: &Network) -> Front {
    let mut front = front.clone();
    if network.ends_in_others() {
        front.keep_arcs(|is_used, implicit| network.others_in_use(is_used, implicit));
    }
    front
}
