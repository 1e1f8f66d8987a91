//! Which arcs a page holds, when it cannot hold them all.

use rustc_hash::FxHashSet;

use super::study::Study;
use crate::io::report::words::{dust, highest};
use crate::solve::front::public::Front;

/// Calls `visit` with the flow of each point on the page: those of the front in order, then the chosen one.
pub fn for_each_flow(study: &Study, mut visit: impl FnMut(&[f64])) {
    if let Some(mut cursor) = study.front.as_deref().and_then(Front::cursor) {
        study.sample.iter().for_each(|sampled| visit(cursor.move_to(sampled.point).unwrap_or_default()));
    }
    study.chosen.iter().for_each(|chosen| visit(&chosen.flows));
}

/// At most `count` arcs, most telling first: the evidence, the priced capacities, then in turn those that carry most
/// and those that change most along the front. Idle arcs follow only if all of them fit.
pub fn ranked_arcs(study: &Study, count: usize) -> Vec<usize> {
    let arcs = study.network.arc_count();
    let mut spans = vec![(f32::INFINITY, f32::NEG_INFINITY); arcs];
    for_each_flow(study, |flows| {
        let dust = dust(flows);
        for ((low, high), &flow) in spans.iter_mut().zip(flows) {
            let flow = if flow.abs() > dust { flow as f32 } else { 0.0 };
            (*low, *high) = (low.min(flow), high.max(flow));
        }
    });
    let carrying = highest(arcs, count, |arc| spans[arc].1.max(-spans[arc].0).into());
    let changing = highest(arcs, count, |arc| (spans[arc].1 - spans[arc].0).into());
    let in_turn = (0..count).flat_map(|rank| [carrying.get(rank), changing.get(rank)]).flatten().copied();
    let prices = study.chosen_prices.iter().chain(study.sample.iter().flat_map(|sampled| &sampled.prices));
    let priced = prices.flat_map(|prices| &prices.by_arc).map(|&(arc, _)| arc);
    let idle = 0..if arcs <= count { arcs } else { 0 };
    let mut seen = FxHashSet::default();
    let ranked = study.cause.arcs.iter().copied().chain(priced).chain(in_turn).chain(idle);
    ranked.filter(|&arc| seen.insert(arc)).take(count).collect()
}
