//! Which arcs a page holds, when it cannot hold them all.

use rustc_hash::FxHashSet;

use super::study::Study;
use crate::io::report::words::{dust, highest};
use crate::solve::front::public::Front;

/// Calls `visit` with the flow of each point on the page: those of the front in order, then the chosen one.
pub fn for_each_flow(study: &Study, mut visit: impl FnMut(&[f64])) {
    let (arcs, mut padded) = (study.network.arc_count(), Vec::new());
    let mut visit = |flows: &[f64]| {
        if flows.is_empty() || flows.len() >= arcs {
            return visit(flows);
        }
        flows.clone_into(&mut padded);
        padded.resize(arcs, 0.0);
        visit(&padded);
    };
    if let Some(mut cursor) = study.front.as_deref().and_then(Front::cursor) {
        study.sample.iter().for_each(|sampled| visit(cursor.move_to(sampled.point).unwrap_or_default()));
    }
    study.chosen.iter().for_each(|chosen| visit(&chosen.flows));
}

/// At most `count` arcs, most telling first: the evidence, the priced capacities, then in turn those that carry most
/// and those that change most along the front. Idle arcs follow only if all of them fit, and idle lanes never. Also gives
/// the number of arcs that a page of any size would hold.
pub fn ranked_arcs(study: &Study, count: usize) -> (Vec<usize>, usize) {
    let (network, arcs) = (&study.network, study.network.arc_count());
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
    let is_listed = |&arc: &usize| arc < arcs && (network.lists_idle(arc) || spans[arc].1.max(-spans[arc].0) > 0.0);
    let all = (0..arcs).filter(is_listed).count() + study.cause.arcs.iter().filter(|arc| !is_listed(arc)).count();
    let idle = (0..if all <= count { arcs } else { 0 }).filter(is_listed);
    let mut seen = FxHashSet::default();
    let ranked = study.cause.arcs.iter().copied().chain(priced.filter(is_listed)).chain(in_turn).chain(idle);
    (ranked.filter(|&arc| seen.insert(arc)).take(count).collect(), all)
}
