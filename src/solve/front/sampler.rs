//! Weighted sums, solved side by side from the nearest known vertex, and the points kept from them.

use super::flows::{Flows, Move, check_memory};
use super::found::{Found, Mark};
use super::refine::{self, Query, Sampling, Traits};
use crate::certify::Certified;
use crate::engine::simplex::{self, Basis, Scales};
use crate::engine::{Hint, Minimum, Purpose, StageName, Task};
use crate::math::lp::{Program, Sum};
use crate::model::halt::Halt;
use crate::solve::{Limits, Presolved};

type Sample = refine::Sample<Vertex>;

/// The relative round-off in a vertex's values, without limits and with them.
const VALUE_NOISE: [f64; 2] = [2e-15, 1e-11];

/// Without a memory limit, the bases kept for warm starts may take this much, and so may the solves
/// that run at once.
const ROOM: u64 = 256 << 20;

/// A vertex's basis, and how to get its flow.
pub(super) struct Vertex {
    basis: Basis,
    /// The point that its moves lead on from, which has a basis.
    parent: Option<usize>,
    moves: Vec<Move>,
}

pub(super) struct Sampler<'a> {
    presolved: &'a Presolved<'a>,
    limits: &'a Limits,
    found: Found,
    /// For each point, its basis, or else an earlier point that has one.
    bases: Vec<Result<Basis, usize>>,
    basis_bytes: usize,
    flow_bytes: usize,
    room: u64,
}

impl<'a> Sampler<'a> {
    pub fn new(presolved: &'a Presolved<'a>, limits: &'a Limits) -> Self {
        let flows = Flows::new(presolved.user_flow(&vec![0.0; presolved.problem.arcs()]));
        let room = presolved.spare_memory.map_or(ROOM, |spare| ROOM.min(spare / 4));
        let found = Found { flows, ..Found::default() };
        Self { presolved, limits, found, bases: Vec::new(), basis_bytes: 0, flow_bytes: 0, room }
    }

    /// The point's own basis or its nearest ancestor's, and whose it is.
    fn basis(&self, point: usize) -> (usize, &Basis) {
        match &self.bases[point] {
            Ok(basis) => (point, basis),
            Err(earlier) => self.basis(*earlier),
        }
    }

    fn program(&self, query: &Query) -> Program {
        // Breaking every tie makes the point nondominated, and a vertex.
        let is_alone =
            |objective: usize| query.weights.iter().enumerate().all(|(k, &weight)| k == objective || weight == 0.0);
        let ties = (0..query.weights.len()).filter(|&objective| !is_alone(objective)).collect();
        Program { rows: self.limits.rows.clone(), ties, ..self.presolved.weighted_sum(query.weights.clone()) }
    }

    /// Each query's sample and pivots, found side by side.
    fn answers(&self, queries: &[Query]) -> Vec<Result<(Certified<Sample>, usize), Halt>> {
        let (presolved, problem) = (self.presolved, &self.presolved.problem);
        let programs: Vec<Program> = queries.iter().map(|query| self.program(query)).collect();
        let parent = |query: &Query| query.near.map(|(near, _)| self.basis(near));
        let task = |(query, program): (&Query, _)| {
            let hint = match (self.limits.hint(), query.near) {
                (Hint::None, Some((near, distance))) => Hint::Near(self.basis(near).1, distance),
                (hint, _) => hint,
            };
            Task { stage: StageName("front", None), program, purpose: Purpose::Auxiliary, hint }
        };
        let tasks: Vec<Task> = queries.iter().zip(&programs).map(task).collect();
        let minima = presolved.engines().minimize_each(&tasks, |index, point| {
            Ok(presolved.prove(&programs[index], point)?.map(|_| {
                let before =
                    parent(&queries[index]).map_or_else(|| vec![0.0; problem.arcs()], |(_, basis)| basis.flow(problem));
                let values: (Vec<f64>, Vec<f64>) =
                    (0..problem.objectives()).map(|k| problem.value_and_size(k, &point.flow)).unzip();
                (values, Move::between(presolved, &before, &point.flow))
            }))
        });
        let sample = |(query, Minimum { end, basis, work }): (&Query, Minimum<Certified<(_, _)>>)| {
            let sample = end?.map(|((values, sizes), moves)| {
                let (basis, parent) =
                    (basis.expect("an auxiliary task ends on a vertex"), parent(query).map(|own| own.0));
                Sample {
                    values,
                    sizes,
                    weights: query.weights.clone(),
                    gap: 0.0,
                    flow: Vertex { basis, parent, moves },
                }
            });
            Ok((sample, work.pivots))
        };
        queries.iter().zip(minima).map(sample).collect()
    }
}

impl Sampling for Sampler<'_> {
    type Flow = Vertex;

    fn traits(&self) -> Traits {
        Traits {
            typical_costs: Scales::new(&self.presolved.problem).typical,
            value_noise: VALUE_NOISE[usize::from(!self.limits.rows.is_empty())],
            is_exact: true,
            spare_memory: self.presolved.spare_memory,
        }
    }

    fn found(&mut self) -> &mut Found {
        &mut self.found
    }

    fn solve(&mut self, queries: &[Query]) -> Result<Vec<Option<Sample>>, Halt> {
        let problem = &self.presolved.problem;
        let each = simplex::memory(problem.nodes(), problem.arcs(), problem.objectives());
        let mut samples = Vec::new();
        for group in queries.chunks((self.room / each.max(1)).max(1) as usize) {
            for answer in self.answers(group) {
                samples.push(match answer {
                    Ok((certified, pivots)) => {
                        let (sample, proof) = certified.split();
                        self.found.proof = Some(proof);
                        self.found.solves += 1;
                        self.found.pivots += pivots;
                        Some(sample)
                    }
                    Err(halt) => {
                        self.found.halt(halt.into_stop()?);
                        None
                    }
                });
            }
        }
        Ok(samples)
    }

    fn keep(&mut self, sample: Sample) -> Result<(), Halt> {
        let Sample { values, weights, flow: Vertex { basis, parent, moves }, .. } = sample;
        self.flow_bytes += moves.iter().map(|moved| size_of::<Move>() + size_of_val(&moved.arcs[..])).sum::<usize>();
        check_memory(self.presolved, self.flow_bytes + self.basis_bytes)?;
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
