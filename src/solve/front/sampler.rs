//! Weighted sums, solved side by side from the nearest known point, and the points kept from them.

use super::flows::{FlowCursor, Flows, Move};
use super::found::{Found, Mark};
use crate::engine::StageName;
use crate::math::linalg::parallel;
use crate::math::lp::{Program, Sum};
use crate::model::halt::Halt;
use crate::solve::backend::{Context, Formulation, Minimum, Sampling, Start, Task};
use crate::solve::limits::Limits;
use crate::solve::payoff::fixed_gap;
use crate::solve::ties;

/// Without a memory limit, the starts that are kept may take this much, and so may the solves that run at once.
const MAX_BYTES: u64 = 256 << 20;

/// A weighted sum to minimize.
pub(super) struct Query {
    /// In the objectives' own units.
    pub weights: Vec<f64>,
    /// The relative gap that is enough.
    pub gap: f64,
    /// A point to start from, and the share of the total weight that has moved from its weights to these.
    pub near: Option<(usize, f64)>,
}

/// A point of the front, proved optimal for its query on the user's network.
pub(super) struct Sample {
    pub values: Vec<f64>,
    /// The sum of the sizes of each value's terms.
    pub sizes: Vec<f64>,
    weights: Vec<f64>,
    /// How much less the weighted sum may be at another flow.
    pub gap: f64,
    start: Start,
    /// The point that its moves lead on from.
    parent: Option<usize>,
    moves: Vec<Move>,
}

pub(super) struct Sampler<'a> {
    pub context: &'a Context<'a>,
    pub traits: Sampling,
    pub found: Found,
    formulation: &'a dyn Formulation,
    limits: &'a Limits,
    /// For each point, its start, or else an earlier point that has one.
    starts: Vec<Result<Start, usize>>,
    start_bytes: usize,
    room: u64,
}

impl<'a> Sampler<'a> {
    pub fn new(formulation: &'a dyn Formulation, limits: &'a Limits) -> Self {
        let (context, traits) = (formulation.context(), formulation.sampling());
        let room = context.free_memory().map_or(MAX_BYTES, |free| MAX_BYTES.min(free / 4));
        Self { context, traits, found: Found::default(), formulation, limits, starts: Vec::new(), start_bytes: 0, room }
    }

    /// The point's own start, or its nearest ancestor's.
    fn start(&self, point: usize) -> &Start {
        self.starts[point].as_ref().unwrap_or_else(|&earlier| self.start(earlier))
    }

    fn program(&self, query: &Query) -> Program {
        // Breaking every tie makes the point nondominated, and a vertex.
        let is_alone =
            |objective: usize| query.weights.iter().enumerate().all(|(k, &weight)| k == objective || weight == 0.0);
        let ties = (0..query.weights.len()).filter(|&objective| !is_alone(objective)).collect();
        Program { rows: self.limits.rows.clone(), ties, ..self.context.weighted_sum(query.weights.clone()) }
    }

    fn minimize(&self, queries: &[Query]) -> Vec<Minimum> {
        let programs: Vec<Program> = queries.iter().map(|query| self.program(query)).collect();
        let task = |(query, program): (&Query, _)| Task {
            start: self.limits.face.as_ref().or(query.near.map(|(near, _)| self.start(near))),
            gap: query.gap.clamp(fixed_gap(self.context), self.context.settings.ipm.gap),
            distance: query.near.map_or(0.0, |(_, distance)| distance),
            ..self.context.task(StageName::FRONT, program)
        };
        ties::minimize_each(self.formulation, &queries.iter().zip(&programs).map(task).collect::<Vec<_>>())
    }

    /// The answer to each query, but for those that a stop cut short. The stop is noted in `found`.
    pub fn solve(&mut self, queries: &[Query]) -> Result<Vec<Option<Sample>>, Halt> {
        let (count, mut samples) = (self.context.objectives(), Vec::new());
        for group in queries.chunks(self.formulation.task_bytes().map_or(1, |each| (self.room / each).max(1) as usize))
        {
            let minima = self.minimize(group);
            if let Some(first) = minima.iter().find_map(|own| own.end.as_ref().ok()).filter(|_| self.found.solves == 0)
            {
                self.found.flows = Flows::of_plan(&first.plan, self.context.model.given.arc_count());
            }
            let plans = minima.iter().map(|own| own.end.as_ref().ok().map(|certified| &certified.plan));
            let flows: Vec<_> = plans.map(|plan| plan.map(|plan| self.found.flows.align(plan))).collect();
            let moves = parallel::map(group.iter().zip(flows), |(query, flow)| {
                flow.map_or_else(Vec::new, |flow| moves_to(&self.found, query, &flow))
            });
            for ((query, Minimum { end, mut start, work, .. }), moves) in group.iter().zip(minima).zip(moves) {
                let certified = match end {
                    Ok(certified) => certified,
                    Err(halt) => {
                        self.found.stop.get_or_insert(halt.into_stop()?);
                        samples.push(None);
                        continue;
                    }
                };
                (self.found.solves, self.found.pivots) = (self.found.solves + 1, self.found.pivots + work.pivots);
                let parent = query.near.map(|(near, _)| near);
                let [values, sizes] = [&mut start.values, &mut start.sizes].map(|all| all[..count].to_vec());
                let gap = if self.traits.is_exact { 0.0 } else { certified.absolute_gap() };
                let weights = query.weights.clone();
                samples.push(Some(Sample { values, sizes, weights, gap, start: start.into_hint(), parent, moves }));
            }
        }
        Ok(samples)
    }

    /// Makes a sample the next point, and returns whether there was memory for it.
    pub fn keep(&mut self, Sample { values, weights, start, parent, moves, .. }: Sample) -> bool {
        let start = match parent {
            Some(parent) if (self.start_bytes + start.hint_bytes()) as u64 > self.room => Err(parent),
            _ => Ok(start),
        };
        let start_bytes = start.as_ref().map_or(0, Start::hint_bytes);
        let bytes = start_bytes + moves.iter().map(Move::bytes).sum::<usize>();
        if let Err(reason) = self.context.hold(bytes, self.formulation.task_bytes().unwrap_or(0)) {
            self.found.halt(reason);
            return false;
        }
        let step = self.found.flows.push(parent.map_or(0, |parent| self.found.marks[parent].step), moves);
        self.found.marks.push(Mark { values: values.into_iter().map(Sum::from).collect(), weights, step });
        self.start_bytes += start_bytes;
        self.starts.push(start);
        true
    }
}

/// The moves that lead to a query's answer from the point that it started from.
fn moves_to(found: &Found, query: &Query, flow: &[f64]) -> Vec<Move> {
    let step = query.near.map_or(0, |(near, _)| found.marks[near].step);
    Move::between(FlowCursor::new(&found.flows).move_to_step(step), flow)
}
