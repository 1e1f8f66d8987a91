//! Which points of a front a page holds, when it cannot hold them all.

use crate::io::report::words::spread;
use crate::solve::front::public::Front;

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
