//! Fronts of whole flows: `complete` for two objectives, and otherwise a `subset` with a proved error.

mod complete;
mod corners;
mod subset;

use super::found::{Found, Run};
use super::result::Front;
use crate::control::StopReason;
use crate::data::outcome::Outcome;
use crate::engine::StageName;
use crate::model::halt::Halt;
use crate::retry::Retry;
use crate::solve::whole::Searcher;
use crate::solve::{Limits, Presolved};

const STAGE: StageName = StageName("front", None);

pub(super) fn front(presolved: &Presolved<'_>, limits: &Limits, asks_for_all: bool) -> Result<Outcome<Front>, Halt> {
    let (searcher, count) = (Searcher::new(presolved)?, presolved.problem.objectives());
    let found = match (count == 2 && asks_for_all).then(|| complete::front(&searcher, limits)) {
        None => subset::front(searcher, limits)?,
        Some(Err(Halt::Stopped(StopReason::Memory, _))) => {
            log::warn!("{}", Retry::SubsetOfFront);
            presolved.log.add(STAGE.retried("branch-and-bound", Retry::SubsetOfFront));
            let found = subset::front(searcher, limits)?;
            let is_partial = found.error_bound.is_some_and(|error| error > 0.0);
            Found { stop: found.stop.or(is_partial.then_some(StopReason::Memory)), ..found }
        }
        Some(complete) => complete?,
    };
    if found.marks.is_empty() && found.stop.is_none() {
        return Err(presolved.model.indivisible().into());
    }
    // The values are those of the check on the user's network.
    let (model, offsets) = (&presolved.model, &vec![0.0; count]);
    Ok(Found { is_whole: true, ..found }.into_outcome(Run {
        model,
        offsets,
        seconds: presolved.seconds(),
        stages: presolved.log.take(),
    }))
}

/// For each point of a complete front of two objectives, in minimization form and in order, whether some weighted sum is
/// least there: whether it is on their convex hull.
pub(super) fn supported(points: &[[f64; 2]]) -> Vec<bool> {
    let is_above = |a: usize, b: usize, c: usize| {
        let ([a, b, c], round_off) = ([a, b, c].map(|point| points[point]), 4.0 * f64::EPSILON);
        let weights = [(a[1] - c[1]).abs(), (c[0] - a[0]).abs()];
        let size = |k: usize| weights[k] * (a[k].abs() + b[k].abs() + c[k].abs());
        weights[0] * (b[0] - a[0]) + weights[1] * (b[1] - a[1]) > round_off * (size(0) + size(1))
    };
    let mut hull: Vec<usize> = Vec::new();
    for point in 0..points.len() {
        while let [.., a, b] = hull[..]
            && is_above(a, b, point)
        {
            hull.pop();
        }
        hull.push(point);
    }
    (0..points.len()).map(|point| hull.binary_search(&point).is_ok()).collect()
}
