//! Every nondominated point of two objectives, in two phases.
//!
//! Weighted sums find the corners of the convex front, each between two that are known. Where a sum finds no new corner,
//! its optimum is the root from which the triangle between the two is searched. Triangles are independent.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use crate::certify::Certified;
use crate::control::{Progress, StopReason};
use crate::engine::{Hint, Minimum, Purpose, StageName, Task};
use crate::front::flows::{Flows, Move};
use crate::front::found::{Found, Mark, positive_range};
use crate::halt::Halt;
use crate::lp::{Program, Sum, unit};
use crate::simplex::Basis;
use crate::solve::Limits;
use crate::solve::whole::Searcher;
use crate::whole::{Effort, Root, Segment};

const STAGE: StageName = StageName("front", None);

/// The optimum of a weighted sum.
struct Corner {
    values: [f64; 2],
    basis: Basis,
}

/// Some points, and the moves to the flow that theirs lead on from.
#[derive(Default)]
struct Piece {
    moves: Vec<Move>,
    points: Vec<(Vec<f64>, Vec<Move>)>,
    /// If a stop left points to be found here: why, and the sides of the largest box that one of them may lie in.
    missing: Option<(StopReason, [f64; 2])>,
}

struct Phases<'a> {
    searcher: &'a Searcher<'a>,
    /// The flow of the first corner.
    base: Vec<f64>,
    proof: Option<Certified<()>>,
    limits: [f64; 2],
    steps: [f64; 2],
    ranges: [f64; 2],
    counts: Counts,
}

#[derive(Default)]
struct Counts {
    points: AtomicUsize,
    bytes: AtomicUsize,
    solves: AtomicUsize,
    pivots: AtomicUsize,
}

pub(super) fn front(searcher: &Searcher<'_>, limits: &Limits) -> Result<Found, Halt> {
    let (presolved, counts) = (searcher.presolved, Counts::default());
    let mut phases = Phases {
        searcher,
        base: Vec::new(),
        proof: None,
        limits: [f64::INFINITY; 2],
        steps: [0.0; 2],
        ranges: [1.0; 2],
        counts,
    };
    let end = |k: usize| phases.solve(&Program { ties: vec![1 - k], ..presolved.weighted_sum(unit(2, k)) }, Hint::None);
    let (first, last) = rayon::join(|| end(0), || end(1));
    let ((first, first_root, proof), (last, last_root, _)) = (first?, last?);
    for k in 0..2 {
        let size = [&first_root, &last_root]
            .map(|root| presolved.problem.value_and_size(k, &root.flow).1)
            .into_iter()
            .fold(0.0, f64::max);
        phases.steps[k] = searcher.lattice.step(k, size);
        phases.ranges[k] = positive_range((last.values[k] - first.values[k]).abs(), first.values[k].abs());
        let slack = 0.5 * presolved.settings.ipm.feasibility * (size + presolved.offsets()[k].abs());
        limits.rows.iter().filter(|row| row.objective == k).for_each(|row| phases.limits[k] = row.bound + slack);
    }
    (phases.base, phases.proof) = (first_root.flow.clone(), Some(proof));
    let mut pieces = vec![phases.piece(&first_root, [Vec::new()])?];
    if last.values[0] - first.values[0] > 0.5 * phases.steps[0]
        && first.values[1] - last.values[1] > 0.5 * phases.steps[1]
    {
        pieces.push(phases.piece(&last_root, [Vec::new()])?);
        drop((first_root, last_root));
        pieces.extend(phases.between(&first, &last)?);
    }
    Ok(phases.collect(pieces, limits.rows.is_empty()))
}

impl<'a> Phases<'a> {
    fn solve(&self, program: &Program, hint: Hint<'_>) -> Result<(Corner, Root<'a>, Certified<()>), Halt> {
        let (presolved, task) =
            (self.searcher.presolved, Task { stage: STAGE, program, purpose: Purpose::Auxiliary, hint });
        let Minimum { end, basis, work } = presolved.engines().minimize(&task, |point| {
            let root = |_| {
                Root::new(
                    &presolved.problem,
                    &self.searcher.lattice,
                    program.linear.clone(),
                    &point.flow,
                    &point.potential,
                )
            };
            Ok(presolved.prove(program, point)?.map(root))
        });
        self.counts.solves.fetch_add(1, Relaxed);
        self.counts.pivots.fetch_add(work.pivots, Relaxed);
        let (root, proof) = end?.split();
        let (root, basis) = root.zip(basis).ok_or(StopReason::Numerics)?;
        Ok((Corner { values: [root.values[0], root.values[1]], basis }, root, proof))
    }

    /// The points strictly between two corners.
    fn between(&self, left: &Corner, right: &Corner) -> Result<Vec<Piece>, Halt> {
        let (presolved, sides) =
            (self.searcher.presolved, [right.values[0] - left.values[0], left.values[1] - right.values[1]]);
        let has_room = sides[0] > 1.5 * self.steps[0] && sides[1] > 1.5 * self.steps[1];
        if !has_room || left.values[0] > self.limits[0] || right.values[1] > self.limits[1] {
            return Ok(Vec::new());
        }
        let (lattice, share) = (&self.searcher.lattice, 0.25 * (sides[0] / self.ranges[0] + sides[1] / self.ranges[1]));
        let weights = [0, 1].map(|k| lattice.scaled(1 - k, sides[1 - k]) * lattice.multiples[k]);
        let (middle, root, _) =
            match self.solve(&presolved.weighted_sum(weights.into()), Hint::Near(&left.basis, share)) {
                Ok(solved) => solved,
                Err(halt) => return Ok(vec![Piece { missing: Some((halt.into_stop()?, sides)), ..Piece::default() }]),
            };
        let depth: f64 = (0..2).map(|k| weights[k] * (left.values[k] - middle.values[k])).sum();
        let is_inside =
            |k: usize| [left, right].iter().all(|end| (end.values[k] - middle.values[k]).abs() > 0.5 * self.steps[k]);
        // A corner that round-off hides here is found by the search.
        let size: f64 = (0..2).map(|k| weights[k] * (left.values[k].abs() + middle.values[k].abs())).sum();
        if depth > 8.0 * f64::EPSILON * size && is_inside(0) && is_inside(1) {
            let own = self.piece(&root, [Vec::new()])?;
            drop(root);
            let (before, after) = rayon::join(|| self.between(left, &middle), || self.between(&middle, right));
            return Ok(before?.into_iter().chain([own]).chain(after?).collect());
        }

        let (began, spare) = (Instant::now(), presolved.spare_memory.map(|spare| spare / 2));
        let mut effort =
            Effort::new(&presolved.control, spare.map(|spare| spare / rayon::current_num_threads() as u64));
        let (stairs, stop) = match spare.is_some_and(|spare| self.counts.bytes.load(Relaxed) as u64 > spare) {
            true => (Vec::new(), Some(StopReason::Memory)),
            false => Segment { ends: [left.values, right.values], limits: self.limits, steps: self.steps }
                .search(&root, &mut effort),
        };
        self.searcher.log(&STAGE, &effort, began);
        self.counts.pivots.fetch_add(effort.pivots, Relaxed);
        let piece = self.piece(&root, stairs.into_iter().map(|stair| stair.changes))?;
        let missing = stop.map(|reason| {
            let offsets = presolved.offsets();
            let found = piece.points.iter().map(|point| [point.0[0] - offsets[0], point.0[1] - offsets[1]]);
            let points: Vec<[f64; 2]> = [left.values].into_iter().chain(found).chain([right.values]).collect();
            // No point lies below the line, which an outer corner is this share of the ranges above.
            let height = |pair: &[[f64; 2]]| {
                weights[0] * (pair[1][0] - left.values[0]) + weights[1] * (pair[0][1] - left.values[1])
            };
            let share = points.windows(2).map(height).fold(0.0, f64::max)
                / (weights[0] * self.ranges[0] + weights[1] * self.ranges[1]);
            (reason, self.ranges.map(|range| share * range))
        });
        Ok(vec![Piece { missing, ..piece }])
    }

    /// Checks the flows that these changes make of the root's, and keeps those within the limits.
    fn piece(
        &self,
        root: &Root<'_>,
        changes: impl IntoIterator<Item = Vec<(usize, f64)>>,
    ) -> Result<Piece, StopReason> {
        let (presolved, proof, began) =
            (self.searcher.presolved, self.proof.as_ref().ok_or(StopReason::Numerics)?, Instant::now());
        let mut piece = Piece::default();
        for changes in changes {
            let (audit, _) = self.searcher.check(&root.changed(&changes), proof, false)?.split();
            if (0..2).all(|k| audit.values[k] - presolved.offsets()[k] <= self.limits[k]) {
                let moves = Move::grouped(changes.into_iter());
                piece.points.push((
                    audit.values,
                    moves.iter().map(|own| Move::of_reduced(presolved, own.amount, &own.arcs)).collect(),
                ));
            }
        }
        if !piece.points.is_empty() {
            piece.moves = Move::between(presolved, &self.base, &root.flow);
        }
        let moves = piece.points.iter().flat_map(|point| &point.1).chain(&piece.moves);
        self.counts.bytes.fetch_add(moves.map(|own| 4 * own.arcs.len() + 200).sum(), Relaxed);
        let points = self.counts.points.fetch_add(piece.points.len(), Relaxed) + piece.points.len();
        presolved.control.report(Progress::Front { points, error_bound: None });
        presolved.log.add(STAGE.timed("certifier", began));
        Ok(piece)
    }

    fn collect(self, pieces: Vec<Piece>, has_no_limits: bool) -> Found {
        let mut found = Found {
            flows: Flows::new(self.searcher.presolved.user_flow(&self.base)),
            proof: self.proof,
            ..Found::default()
        };
        let mut error = 0.0_f64;
        for Piece { moves, points, missing } in pieces {
            let from = found.flows.push(0, moves);
            for (values, moves) in points {
                let step = found.flows.push(from, moves);
                found.marks.push(Mark {
                    values: values.into_iter().map(Sum::from).collect(),
                    weights: Vec::new(),
                    step,
                });
            }
            if let Some((reason, sides)) = missing {
                found.halt(reason);
                error = error.max((sides[0] / self.ranges[0]).min(sides[1] / self.ranges[1])).max(f64::MIN_POSITIVE);
            }
        }
        // Within limits, a point that is missing may be beyond all that were found.
        if has_no_limits || found.stop.is_none() {
            let values = |k: usize| found.marks.iter().map(move |mark| mark.values[k].value());
            let ideal: Vec<f64> = (0..2).map(|k| values(k).fold(f64::INFINITY, f64::min)).collect();
            let ranges =
                (0..2).map(|k| positive_range(values(k).fold(ideal[k], f64::max) - ideal[k], ideal[k].abs())).collect();
            (found.error_bound, found.frame) = (Some(error), Some((ideal, ranges)));
        }
        Found { solves: self.counts.solves.into_inner(), pivots: self.counts.pivots.into_inner(), ..found }
    }
}
