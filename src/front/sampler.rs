//! Weighted sums, solved side by side from the nearest known vertex, and the points kept from them.

use rayon::prelude::*;

use super::flows::{Flows, Move, check_memory};
use super::found::{Found, Mark};
use crate::control::StopReason;
use crate::lp::{Point, Program, Row, Sum};
use crate::pareto::{Halt, Setup};
use crate::simplex::{self, Basis, Vertex};

/// Without a memory limit, the bases kept for warm starts may take this much, and so may the solves
/// that run at once.
const ROOM: u64 = 256 << 20;

/// At 10⁵ arcs, pivoting across a third of the weights takes about as long as an interior point run.
const NEAR: f64 = 100.0;

/// A weighted sum to minimize.
pub(super) struct Query {
    /// In the objectives' own units.
    pub weights: Vec<f64>,
    /// A point to start from, and the share of the total weight that has moved from its weights to these.
    pub near: Option<(usize, f64)>,
}

/// A vertex of the front, proved optimal for its query on the user's network.
pub(super) struct Sample {
    pub values: Vec<f64>,
    /// The sum of the sizes of each value's terms.
    pub sizes: Vec<f64>,
    weights: Vec<f64>,
    basis: Basis,
    /// The point that its moves lead on from, which has a basis.
    parent: Option<usize>,
    moves: Vec<Move>,
}

pub(super) struct Sampler<'a> {
    setup: &'a Setup<'a>,
    limits: &'a [Row],
    pub found: Found,
    /// For each point, its basis, or else an earlier point that has one.
    bases: Vec<Result<Basis, usize>>,
    basis_bytes: usize,
    flow_bytes: usize,
    room: u64,
}

impl<'a> Sampler<'a> {
    pub fn new(setup: &'a Setup<'a>, limits: &'a [Row]) -> Self {
        let flows = Flows::new(setup.restore_flow(&vec![0.0; setup.problem().arcs()]));
        let room = setup.spare_memory().map_or(ROOM, |spare| ROOM.min(spare / 4));
        let found = Found { flows, ..Found::default() };
        Self { setup, limits, found, bases: Vec::new(), basis_bytes: 0, flow_bytes: 0, room }
    }

    /// The answer to each query, but for those that a stop cut short. The stop is noted in `found`.
    pub fn solve(&mut self, queries: &[Query]) -> Result<Vec<Option<Sample>>, Halt> {
        let problem = self.setup.problem();
        let lanes = (self.room / simplex::memory(problem.nodes(), problem.arcs()).max(1)).max(1) as usize;
        let mut samples = Vec::new();
        for group in queries.chunks(lanes) {
            // An interior point run uses every thread, so those go one at a time.
            let mut starts = Vec::new();
            for query in group {
                let program = Program { rows: self.limits.into(), ..self.setup.linear_program(query.weights.clone()) };
                let is_near = query.near.is_some_and(|(_, distance)| self.is_near(distance));
                let point = if is_near { Ok(None) } else { self.setup.head_start(&program) };
                starts.push((query, program, point));
            }
            let answers = starts
                .into_par_iter()
                .with_max_len(1)
                .map(|(query, program, point)| self.answer(query, &program, point?));
            for answer in answers.collect::<Vec<_>>() {
                samples.push(match answer {
                    Ok((sample, pivots)) => {
                        self.found.solves += 1;
                        self.found.pivots += pivots;
                        Some(sample)
                    }
                    Err(halt) => {
                        self.stop(halt.stop_reason().ok_or(halt)?);
                        None
                    }
                });
            }
        }
        Ok(samples)
    }

    pub fn stop(&mut self, reason: StopReason) {
        self.found.stop.get_or_insert(reason);
    }

    /// Whether pivoting this far from a known vertex beats an interior point run. Pivots grow with the
    /// distance and with the arcs, and the cost of each with about the root of the arcs.
    fn is_near(&self, distance: f64) -> bool {
        distance * (self.setup.problem().arcs() as f64).sqrt() < NEAR
    }

    /// The point's own basis or its nearest ancestor's, and whose it is.
    fn basis(&self, point: usize) -> (usize, &Basis) {
        match &self.bases[point] {
            Ok(basis) => (point, basis),
            Err(earlier) => self.basis(*earlier),
        }
    }

    fn answer(&self, query: &Query, program: &Program, point: Option<Point>) -> Result<(Sample, usize), Halt> {
        let (setup, problem) = (self.setup, self.setup.problem());
        let (parent, basis) = query.near.map(|(near, _)| self.basis(near)).unzip();
        // Breaking every tie makes the point nondominated, and a vertex.
        let is_alone =
            |objective: usize| query.weights.iter().enumerate().all(|(k, &weight)| k == objective || weight == 0.0);
        let ties: Vec<usize> = (0..problem.objectives()).filter(|&objective| !is_alone(objective)).collect();
        let Vertex { point: Point { flow, .. }, basis: own, pivots } =
            setup.vertex_from(program, &ties, point, basis)?;
        let (values, sizes) = (0..problem.objectives()).map(|k| setup.value_and_size(k, &flow)).unzip();
        let before = basis.map_or_else(|| vec![0.0; flow.len()], |basis| basis.flow(problem));
        let moves = Move::between(setup, &before, &flow);
        Ok((Sample { values, sizes, weights: query.weights.clone(), basis: own, parent, moves }, pivots))
    }

    /// Makes a sample the next point.
    pub fn keep(&mut self, sample: Sample) -> Result<(), Halt> {
        let Sample { values, weights, basis, parent, moves, .. } = sample;
        self.flow_bytes += moves.iter().map(|moved| size_of::<Move>() + size_of_val(&moved.arcs[..])).sum::<usize>();
        check_memory(self.setup, self.flow_bytes + self.basis_bytes)?;
        let step = self.found.flows.push(parent.map_or(0, |parent| self.found.marks[parent].step), moves);
        self.found.marks.push(Mark { values: values.into_iter().map(Sum::from).collect(), weights, step });
        self.bases.push(match parent {
            Some(parent) if (self.basis_bytes + basis.bytes()) as u64 > self.room => Err(parent),
            _ => {
                self.basis_bytes += basis.bytes();
                Ok(basis)
            }
        });
        Ok(())
    }
}
