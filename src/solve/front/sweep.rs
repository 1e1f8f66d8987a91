//! The exact front of two objectives.
//!
//! One weighted sum gives a vertex near the middle. Two parametric walks lead from it to the ends, side
//! by side, and each cycle that they move flow around is a straight piece of the front.
//!
//! The middle and the point where each walk ends are proved optimal on the user's network. Between them the walks
//! check their reduced costs, and every move is replayed on the user's arcs, against their bounds and with their costs.
//! A walk that fails any of this is dropped whole, since it is not known where it went wrong.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use super::flows::{Flows, Move, decode};
use super::found::{Found, Mark, positive_range};
use crate::control::{Progress, StopReason};
use crate::data::outcome::Stage;
use crate::engine::StageName;
use crate::engine::simplex::{self, Scales, Walk};
use crate::engine::whole::POINT_BYTES;
use crate::error::Error;
use crate::math::lp::{Row, Sum};
use crate::model::halt::Halt;
use crate::solve::backend::arcs::Arcs;
use crate::solve::backend::{Backend, Minimum};

/// The relative error of a cost read from decimal text, with room for the products that follow.
const RISE_ERROR: f64 = 4.0 * f64::EPSILON;
/// Pieces between two reports of progress.
const REPORT_EVERY: usize = 1024;

/// A straight piece of the front, in the direction of its walk.
struct Piece {
    moved: Move,
    rise: [f64; 2],
    /// The round-off in each rise.
    noise: [f64; 2],
}

/// What both walks have stored so far.
#[derive(Default)]
struct Tally {
    pieces: AtomicUsize,
    bytes: AtomicUsize,
}

pub(super) fn sweep(backend: &Arcs<'_>, limits: &[Row]) -> Result<Found, Halt> {
    let problem = &backend.problem;
    let typical = Scales::new(problem).typical;
    let weights = [1.0 / typical[0], 1.0 / typical[1]];
    let program = backend.weighted_sum(weights.into());
    let stage = StageName::FRONT;
    let Minimum { end, start, work, .. } = backend.minimize(&backend.task(stage.clone(), &program));
    drop(end?);
    let (began, basis) = (Instant::now(), start.into_basis().expect("an auxiliary task ends on a vertex"));
    let [mut left, mut right] = Walk::both_ways(problem, &basis, weights, &backend.control)?;
    let (flow, mut base) = proved_flow(backend, &mut left)?;
    base.truncate(backend.model.given.arc_count());
    let values = (0..2).map(|objective| Sum::dot(&problem.cost[objective], &flow).0).collect();
    let mut flows = Flows::new(base);
    drop(flow);

    let (tally, mut pieces) = (Tally::default(), [Vec::new(), Vec::new()]);
    let [left_pieces, right_pieces] = &mut pieces;
    let ends = rayon::join(
        || follow(backend, &mut left, &flows.base, &tally, left_pieces),
        || follow(backend, &mut right, &flows.base, &tally, right_pieces),
    );
    let pivots = left.pivots + right.pivots;
    backend.log.add(Stage { runs: 2, pivots, ..stage.timed("parametric-simplex", began) });
    let stop = ends.0.and(ends.1).err().map(Halt::into_stop).transpose()?;

    let start = Mark { values, weights: weights.into(), step: 0 };
    let [mut chain, onward] = pieces.map(|pieces| lay(&start, pieces, &mut flows));
    chain.reverse();
    chain.iter_mut().for_each(|(_, noise)| *noise = noise.map(|noise| -noise));
    chain.extend(onward.into_iter().skip(1));
    let mut marks = corners(chain);
    set_weights(&mut marks, stop.is_none());
    for limit in limits {
        clip(&mut marks, limit, &mut flows, stop.is_none());
    }
    let frame = marks.first().zip(marks.last()).filter(|_| stop.is_none()).map(|(first, last)| {
        let ideal = vec![first.values[0].value(), last.values[1].value()];
        let range = |k: usize| positive_range(first.rise_to(last, k).abs(), ideal[k] + backend.offsets[k]);
        (ideal.clone(), vec![range(0), range(1)])
    });
    let (error_bound, pivots) = (stop.is_none().then_some(0.0), work.pivots + pivots);
    Ok(Found { marks, flows, error_bound, frame, partial: false, stop, solves: 1, pivots, is_whole: false })
}

/// The flow where a walk stands, reduced and on the model's network, once that is proved optimal at the walk's rate.
fn proved_flow(backend: &Arcs<'_>, walk: &mut Walk<'_>) -> Result<(Vec<f64>, Vec<f64>), StopReason> {
    let point = walk.point();
    let proof = backend.prove(&backend.weighted_sum(walk.weights()), &point).map_err(|_| StopReason::Numerics)?;
    Ok((point.flow, proof.into_measured().plan.flow))
}

/// Walks from the user's flow `base` to an end of the front, or until it is stopped. Leaves only checked `pieces`.
fn follow(
    backend: &Arcs<'_>,
    walk: &mut Walk<'_>,
    base: &[f64],
    tally: &Tally,
    pieces: &mut Vec<Piece>,
) -> Result<(), Halt> {
    let (network, tolerance) = (backend.model.network(), backend.settings.ipm.feasibility);
    let mut flow = base.to_vec();
    let mut largest = base.iter().fold(0.0, |largest: f64, flow| largest.max(flow.abs()));
    let walked = walk.run(|amount, links| -> Result<(), Halt> {
        let arcs = || links.iter().map(|&link| backend.arc_of(decode(link)));
        let moved = Move::along(amount, arcs().filter(|&(arc, _)| arc < base.len()));
        let (mut cost, mut inexact, mut overrun) = ([Sum::default(); 2], [0.0; 2], 0.0);
        for (arc, sign) in moved.signed_arcs() {
            flow[arc] += sign * amount;
            let (lower, upper) = network.bounds(arc);
            overrun = (lower - flow[arc]).max(flow[arc] - upper).max(overrun);
        }
        // The added arcs of node rules have costs too.
        for (arc, sign) in arcs() {
            for (objective, (cost, inexact)) in cost.iter_mut().zip(&mut inexact).enumerate() {
                let term = sign * network.cost(arc, objective);
                *cost += term;
                *inexact += Sum::inexact_size(term);
            }
        }
        largest = largest.max(amount);
        if overrun > tolerance * largest {
            return Err(StopReason::Numerics.into());
        }
        let rise = [0, 1].map(|k| backend.model.senses[k] * amount * cost[k].value());
        let noise = [0, 1].map(|k| RISE_ERROR * (amount * inexact[k] + Sum::inexact_size(rise[k])));
        let piece = Piece { moved, rise, noise };
        tally.count(backend, &piece)?;
        pieces.push(piece);
        Ok(())
    });
    let stop = walked.err().map(Halt::into_stop).transpose()?;
    let agrees = |(_, end): &(_, Vec<f64>)| {
        end.iter().zip(&flow).all(|(end, replayed)| (end - replayed).abs() <= tolerance * largest)
    };
    match (proved_flow(backend, walk).ok().filter(agrees), stop) {
        (None, _) | (_, Some(StopReason::Numerics)) => {
            pieces.clear();
            Err(stop.unwrap_or(StopReason::Numerics).into())
        }
        (Some(_), Some(reason)) => Err(reason.into()),
        (Some(_), None) => Ok(()),
    }
}

impl Tally {
    fn count(&self, backend: &Arcs<'_>, piece: &Piece) -> Result<(), Error> {
        let points = self.pieces.fetch_add(1, Ordering::Relaxed) + 1;
        if points.is_multiple_of(REPORT_EVERY) {
            backend.control.report(Progress::Front { points, error_bound: None });
        }
        let bytes = POINT_BYTES + size_of_val(&piece.moved.arcs[..]);
        let stored = (self.bytes.fetch_add(bytes, Ordering::Relaxed) + bytes) as u64;
        let needed = stored + simplex::memory(backend.problem.nodes(), backend.problem.arcs(), 2);
        match backend.free_memory().filter(|&free| needed > free) {
            Some(free) if let Some(limit) = backend.settings.run.memory() => {
                Err(Error::Memory { needed: limit + needed - free, limit })
            }
            _ => Ok(()),
        }
    }
}

/// Stores one walk's pieces. Returns `start` and the end of each, with the round-off gathered so far.
fn lay(start: &Mark, pieces: Vec<Piece>, flows: &mut Flows) -> Vec<(Mark, [f64; 2])> {
    let mut chain = vec![(start.clone(), [0.0; 2])];
    for Piece { moved, rise, noise } in pieces {
        let (last, gathered) = &chain[chain.len() - 1];
        let values = last.values.iter().zip(rise).map(|(value, rise)| value.plus(rise)).collect();
        let mark = Mark { values, weights: start.weights.clone(), step: flows.push(last.step, vec![moved]) };
        chain.push((mark, [gathered[0] + noise[0], gathered[1] + noise[1]]));
    }
    chain
}

/// The points of a chain at which it turns by more than its round-off, without level ends.
fn corners(chain: Vec<(Mark, [f64; 2])>) -> Vec<Mark> {
    // The rise and its round-off in each objective.
    let leg = |from: &(Mark, [f64; 2]), to: &(Mark, [f64; 2])| {
        [0, 1].map(|k| (from.0.rise_to(&to.0, k), to.1[k] - from.1[k] + f64::EPSILON * from.0.rise_to(&to.0, k).abs()))
    };
    let mut hull: Vec<(Mark, [f64; 2])> = Vec::new();
    for point in chain {
        if hull.last().map(|last| leg(last, &point)[1]).is_some_and(|(rise, noise)| rise >= -noise) {
            continue;
        }
        while let Some(last) = hull.last() {
            let [x, y] = leg(last, &point);
            let turns = hull.len().checked_sub(2).is_none_or(|before| {
                let [u, v] = leg(&hull[before], last);
                u.0 * y.0 - v.0 * x.0 > u.1 * y.0.abs() + y.1 * u.0.abs() + v.1 * x.0.abs() + x.1 * v.0.abs()
            });
            if turns && x.0 > x.1 {
                break;
            }
            hull.pop();
        }
        hull.push(point);
    }
    hull.into_iter().map(|point| point.0).collect()
}

/// Gives each point weights inside its interval. The ends of a chain that is not `complete` are known
/// to be optimal only at the rate of their one piece.
fn set_weights(marks: &mut [Mark], complete: bool) {
    let rates: Vec<f64> = marks.windows(2).map(|pair| pair[0].rate_to(&pair[1])).collect();
    let beyond = if complete { 2.0 } else { 1.0 };
    for (index, mark) in marks.iter_mut().enumerate() {
        mark.weights = match (index.checked_sub(1).map(|before| rates[before]), rates.get(index)) {
            (Some(before), Some(after)) => vec![1.0, before.sqrt() * after.sqrt()],
            (Some(before), None) => vec![1.0, before * beyond],
            (None, Some(after)) => vec![1.0, after / beyond],
            (None, None) => continue,
        };
    }
}

/// Keeps the part of the front that meets a limit, which some flow is known to meet.
fn clip(marks: &mut Vec<Mark>, limit: &Row, flows: &mut Flows, complete: bool) {
    /// A cut this share of a piece from its end is at that end.
    const AT_END: f64 = 1e-10;
    // The limited objective is made to rise along the list.
    let orient = |marks: &mut Vec<Mark>| {
        if limit.objective == 1 {
            marks.reverse()
        }
    };
    orient(marks);
    let room = |mark: &Mark| -mark.values[limit.objective].plus(-limit.bound / limit.scale).value();
    let mut kept = marks.partition_point(|mark| room(mark) >= 0.0).max(usize::from(complete));
    if let Some([inside, outside]) = kept.checked_sub(1).and_then(|last| marks.get_mut(last..=kept)) {
        let share = room(inside) / inside.rise_to(outside, limit.objective);
        if share > AT_END && share < 1.0 - AT_END {
            let changes = flows.changes(inside.step, outside.step).into_iter().map(|(arc, gain)| (arc, share * gain));
            let values = (0..2).map(|k| inside.values[k].plus(share * inside.rise_to(outside, k))).collect();
            let weights = vec![1.0, inside.rate_to(outside)];
            *outside = Mark { values, weights, step: flows.push(inside.step, Move::grouped(changes)) };
            outside.values[limit.objective] = Sum::from(limit.bound / limit.scale);
        }
        kept += usize::from(share > AT_END);
    }
    marks.truncate(kept);
    orient(marks);
}
