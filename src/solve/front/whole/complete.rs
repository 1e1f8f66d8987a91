//! Every nondominated point of two objectives, in two phases.
//!
//! The sweep finds the corners of the convex front. Then, edge by edge, the weighted sum under which an edge is level gives
//! the root from which the triangle above it is searched. Roots are found in order, each from the last one's basis, and
//! triangles are searched side by side. So a run that is stopped in this phase has every corner, and a small error.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Instant;

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::corners::Corners;
use crate::certify::Plan;
use crate::certify::flow::audit;
use crate::certify::whole::check_change;
use crate::control::{Progress, StopReason};
use crate::engine::simplex::{self, Basis};
use crate::engine::whole::{Effort, Lattice, POINT_BYTES, Root, Segment};
use crate::engine::{Hint, Minimum, Purpose, StageName, Task};
use crate::math::lp::Sum;
use crate::model::halt::Halt;
use crate::solve::backend::arcs::{Arcs, log_search};
use crate::solve::front::flows::{FlowCursor, Move};
use crate::solve::front::found::{Found, Mark, positive_range};
use crate::solve::limits::Limits;

/// A front of more points takes minutes at least.
const MANY_POINTS: f64 = 1e6;

/// The edge from a corner to the next, ready for its search.
struct Edge<'a> {
    left: usize,
    root: Root<'a>,
    checked: Plan,
    /// From the left corner's flow to the root's.
    moves: Vec<Move>,
}

/// What was found above the edge from the corner `left`.
struct Triangle {
    left: usize,
    moves: Vec<Move>,
    /// In order, each with the moves from the root's flow.
    points: Vec<([f64; 2], Vec<Move>)>,
    is_complete: bool,
}

struct Search<'a> {
    backend: &'a Arcs<'a>,
    lattice: &'a Lattice,
    corners: &'a Corners,
    /// The bytes that no point or running search has taken.
    free: Mutex<usize>,
    /// Whether no further triangle is to begin.
    has_ended: AtomicBool,
    /// The first reason that left one incomplete.
    stop: OnceLock<StopReason>,
    points: AtomicUsize,
    solves: AtomicUsize,
    pivots: AtomicUsize,
}

/// Stops for memory, with no points, if it is plain from the corners that the front cannot fit.
pub(super) fn front(backend: &Arcs<'_>, lattice: &Lattice, limits: &Limits) -> Result<Found, Halt> {
    let (corners, mut found) = Corners::find(backend, lattice, limits)?;
    let problem = &backend.problem;
    let roots = 24 * problem.arcs() * (rayon::current_num_threads() - 1);
    let held = found.flows.bytes() + POINT_BYTES * corners.marks.len() + roots;
    let solving = simplex::memory(problem.nodes(), problem.arcs(), 2) as usize;
    let free = backend.search_memory().saturating_sub(held + solving);
    let least = corners.least_points(&found.flows);
    if least * POINT_BYTES as f64 > free as f64 {
        return Err(StopReason::Memory.into());
    } else if least > MANY_POINTS {
        log::warn!(
            "the complete front has over {least} points; a number of points or a tolerance gives a subset far sooner"
        );
    }
    let (has_ended, stop, [points, solves, pivots]) = Default::default();
    let search =
        Search { backend, lattice, corners: &corners, free: Mutex::new(free), has_ended, stop, points, solves, pivots };
    let triangles = if found.stop.is_none() { search.triangles(FlowCursor::new(&found.flows))? } else { Vec::new() };
    let is_bounded = found.stop.is_none() && (limits.rows.is_empty() || search.stop.get().is_none());
    found.stop = found.stop.or(search.stop.get().copied());
    found.solves += search.solves.into_inner();
    found.pivots += search.pivots.into_inner();
    Ok(collect(&corners, triangles, found, is_bounded))
}

impl<'a> Search<'a> {
    /// In order. After a stop, the last ones are missing.
    fn triangles(&self, mut cursor: FlowCursor<'_>) -> Result<Vec<Triangle>, Halt> {
        let mut basis = None;
        let edges = self.corners.open_edges().take_while(|_| !self.has_ended.load(Relaxed));
        let edges = edges.map(|left| self.edge(left, &mut basis, &mut cursor));
        let searched = edges.par_bridge().filter_map(|edge| match edge.and_then(|edge| Ok(self.triangle(edge)?)) {
            Ok(triangle) => Some(Ok(triangle)),
            Err(halt) => halt.into_stop().map(|reason| self.halt(reason, true)).err().map(Err),
        });
        let mut triangles = searched.collect::<Result<Vec<_>, _>>()?;
        triangles.sort_unstable_by_key(|triangle| triangle.left);
        Ok(triangles)
    }

    fn halt(&self, reason: StopReason, ends_all: bool) {
        _ = self.stop.set(reason);
        self.has_ended.fetch_or(ends_all, Relaxed);
    }

    fn edge(&self, left: usize, last: &mut Option<Basis>, cursor: &mut FlowCursor<'_>) -> Result<Edge<'a>, Halt> {
        let (backend, lattice, sides) = (self.backend, self.lattice, self.corners.sides(left));
        let weights = [0, 1].map(|k| lattice.scaled(1 - k, sides[1 - k]) * lattice.multiples[k]);
        let program = backend.weighted_sum(weights.into());
        let hint = last.as_ref().map_or(Hint::None, |basis| Hint::Near(basis, 0.0));
        let task = Task { stage: StageName::FRONT, program: &program, purpose: Purpose::Auxiliary, hint };
        let Minimum { end, basis, work, .. } = backend.engines().minimize(&task, |point| {
            backend.prove(&program, point)?;
            Ok(Root::new(&backend.problem, lattice, weights.into(), &point.flow, &point.potential))
        });
        *last = basis;
        self.solves.fetch_add(1, Relaxed);
        self.pivots.fetch_add(work.pivots, Relaxed);
        let root = end?.ok_or(StopReason::Numerics)?;
        let checked = Some(audit(&backend.model, backend.network_flow(&root.flow)))
            .filter(Plan::is_whole)
            .ok_or(StopReason::Numerics)?;
        let gains =
            cursor.move_to_step(self.corners.marks[left].step).iter().zip(&checked.flow).map(|(from, to)| to - from);
        let moves = Move::grouped(gains.enumerate().filter(|gain| gain.1 != 0.0));
        Ok(Edge { left, root, checked, moves })
    }

    fn triangle(&self, Edge { left, root, checked, moves }: Edge<'_>) -> Result<Triangle, StopReason> {
        let (backend, Corners { limits, steps, .. }) = (self.backend, self.corners);
        let free = || self.free.lock().unwrap_or_else(PoisonError::into_inner);
        let (began, share) = (Instant::now(), take_share(&mut free()));
        let mut effort = Effort::new(&backend.control, share);
        let ends = [left, left + 1].map(|corner| self.corners.values(corner));
        let (stairs, stop) = Segment { ends, limits: *limits, steps: *steps }.search(&root, &mut effort);
        log_search(backend, &StageName::FRONT, &effort, began);
        self.pivots.fetch_add(effort.pivots, Relaxed);
        let count = self.corners.marks.len() + self.points.fetch_add(stairs.len(), Relaxed) + stairs.len();
        backend.control.report(Progress::Front { points: count, error_bound: None });

        let (began, given, mut points) = (Instant::now(), backend.model.given.arc_count(), Vec::new());
        for stair in stairs {
            let gains: Vec<_> = stair.changes.into_iter().map(|change| backend.arc_of(change)).collect();
            let moves = Move::grouped(gains.iter().copied().filter(|gain| gain.0 < given));
            let values = check_change(&backend.model, &checked, gains).map_err(|_| StopReason::Numerics)?;
            if (0..2).all(|k| values[k] - backend.offsets[k] <= limits[k]) {
                points.push(([values[0], values[1]], moves));
            }
        }
        backend.log.add(StageName::FRONT.timed("certifier", began));
        let stored = points.iter().flat_map(|point| &point.1).chain(&moves).map(Move::bytes).sum::<usize>();
        let left_over = {
            let mut free = free();
            *free = (*free + share).saturating_sub(stored + POINT_BYTES * points.len());
            *free
        };
        // A smaller triangle may still fit, and an easier one be solved.
        stop.inspect(|&reason| {
            self.halt(reason, left_over == 0 || matches!(reason, StopReason::Time | StopReason::Interrupt))
        });
        Ok(Triangle { left, moves, points, is_complete: stop.is_none() })
    }
}

/// Takes one thread's share of the free bytes.
fn take_share(free: &mut usize) -> usize {
    let share = *free / rayon::current_num_threads();
    *free -= share;
    share
}

/// Adds the corners and the triangles' points to `found`. Unless it `is_bounded`, a missing point may be beyond them all.
fn collect(corners: &Corners, triangles: Vec<Triangle>, mut found: Found, is_bounded: bool) -> Found {
    let mark = |values: [f64; 2], step| Mark { values: values.map(Sum::from).into(), weights: Vec::new(), step };
    let (mut triangles, mut error) = (triangles.into_iter().peekable(), 0.0_f64);
    for left in 0..corners.marks.len() {
        let step = corners.marks[left].step;
        found.marks.extend(corners.meets_limits(left).then(|| mark(corners.given_values(left), step)));
        let triangle = triangles.next_if(|triangle| triangle.left == left);
        if corners.is_open(left) && triangle.as_ref().is_none_or(|triangle| !triangle.is_complete) {
            let points = triangle.iter().flat_map(|triangle| &triangle.points).map(|point| point.0);
            error = error.max(corners.error(left, points)).max(f64::MIN_POSITIVE);
        }
        if let Some(Triangle { moves, points, .. }) = triangle.filter(|triangle| !triangle.points.is_empty()) {
            let root = found.flows.push(step, moves);
            found.marks.extend(points.into_iter().map(|(values, moves)| mark(values, found.flows.push(root, moves))));
        }
    }
    (found.error_bound, found.frame) = (is_bounded.then_some(error), None);
    if let Some((first, last)) = found.marks.first().zip(found.marks.last()).filter(|_| is_bounded) {
        let ideal = vec![first.values[0].value(), last.values[1].value()];
        let ranges = (0..2).map(|k| positive_range(first.rise_to(last, k).abs(), ideal[k])).collect();
        found.frame = Some((ideal, ranges));
    }
    found
}
