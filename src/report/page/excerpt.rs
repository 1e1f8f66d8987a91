//! Which points and arcs a page holds, when it cannot hold them all.

use rustc_hash::FxHashSet;

use super::study::Study;
use crate::front::public::Front;
use crate::report::words::{dust, highest, spread};

/// More than a plot can show apart.
pub const MOST_POINTS: usize = 400;
/// Points × arcs that are read in about a tenth of a second.
const SCAN_WORK: usize = 100_000_000;
/// The sample is picked among at most this many points, which bounds the time that picking takes.
const MOST_CANDIDATES: usize = 20_000;

/// All points of a small front. Of a large one, points that are evenly spread along it: fewer if a stop is waiting.
pub fn sampled_points(front: &Front, arcs: usize, hurried: bool) -> Vec<usize> {
    let points = front.points();
    let count = (SCAN_WORK / if hurried { 10 } else { 1 } / arcs.max(1)).clamp(10, MOST_POINTS);
    let Some(ranges) = front.ranges().filter(|_| points.len() > count) else {
        return spread(points.len(), count).collect();
    };
    let distance = |a: usize, b: usize| -> f64 {
        points[a].iter().zip(&points[b]).zip(ranges).map(|((a, b), range)| ((a - b) / range).powi(2)).sum()
    };
    // Each objective's extremes first, then again and again the point that is farthest from those taken.
    let extremes = (0..ranges.len()).filter_map(|k| {
        let sign = if front.maximized()[k] { -1.0 } else { 1.0 };
        (0..points.len()).min_by(|&a, &b| (sign * points[a][k]).total_cmp(&(sign * points[b][k])))
    });
    let mut waiting: Vec<usize> = extremes.collect();
    let mut gaps = spread(points.len(), MOST_CANDIDATES).map(|point| (point, f64::INFINITY)).collect::<Vec<_>>();
    let mut taken = Vec::new();
    while taken.len() < count {
        let farthest = || gaps.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|&(point, _)| point);
        let Some(next) = waiting.pop().or_else(farthest) else { break };
        gaps.iter_mut().for_each(|(point, gap)| *gap = gap.min(distance(*point, next)));
        taken.push(next);
    }
    taken.sort_unstable();
    taken.dedup();
    taken
}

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
    let ranked = study.culprits.1.iter().copied().chain(priced).chain(in_turn).chain(idle);
    ranked.filter(|&arc| seen.insert(arc)).take(count).collect()
}
