//! One program: from its start, through the rounds, to its proof.

use std::time::Instant;

use super::Sifted;
use super::coarse::{Seed, Seeder};
use super::pricing::{Pricer, Wanted};
use super::rounds::{NEARLY_OPTIMAL, Rounds};
use super::working::Working;
use crate::certify::flow::certify;
use crate::certify::{Certified, Rejection};
use crate::control::{Control, StopReason};
use crate::data::network::ArcList;
use crate::engine::StageName;
use crate::engine::simplex::Basis;
use crate::math::lp::{Point, Program};
use crate::model::halt::Halt;
use crate::retry::Retry;
use crate::solve::backend::{Minimum, Start, Task};

/// A start is nearer than a coarse network's optimum while no more than this share of the weight has moved.
const MAX_DISTANCE: f64 = 0.1;
/// After a stop, so many passes lower the potentials, which mends them for as many tiers.
const MENDING_PASSES: usize = 3;

impl Sifted<'_> {
    pub(super) fn sift(&self, task: &Task<'_>) -> Minimum {
        let rounds =
            Rounds::new(&self.context, self.pricer(&task.stage), &self.room, self.working(&ArcList::default()));
        let mut rounds = Rounds { max_flow_passes: self.max_flow_passes, ..rounds };
        let end = self.solve(task, &mut rounds);
        let Rounds { working, point, basis, work, .. } = rounds;
        let Some(mut point) = point else { return Minimum { end, start: Start::default(), best: None, work } };
        if end.is_err() {
            point.multiplier.resize(task.program.rows.len(), 0.0);
            self.mend(&task.stage, task.program, &working, &mut point);
        }
        let (start, mut known) = (self.start(&working, &point, basis.as_ref()), self.known());
        if known.flows.is_empty() || ["payoff", "limit"].contains(&task.stage.0) {
            known.flows.extend(start.support.clone());
        }
        Minimum { end, start, best: None, work }
    }

    /// Brings the rounds near a task's optimum, with arcs enough to meet its limits.
    fn begin<'s>(&'s self, task: &'s Task<'_>, rounds: &mut Rounds<'s>) -> Result<(), Halt> {
        let (program, support) = (task.program, task.start.and_then(|start| start.support.as_deref()));
        let seeder = Seeder { context: &self.context, base: &self.base, pricer: rounds.pricer, room: &self.room };
        let first = self.known().seed.take();
        let flows = self.known().flows.clone();
        let face = task.start.and_then(|start| start.face.clone());
        let is_near = face.is_some() || task.distance <= MAX_DISTANCE || seeder.depths().is_empty();
        support.into_iter().for_each(|support| rounds.add(&[&support.arcs]));
        if let Some(basis) = support.and_then(|support| support.basis.clone()).filter(|_| is_near) {
            let guess = task.start.and_then(|start| start.guess.clone());
            rounds.basis = Some(guess.into_iter().fold(basis.in_typical_costs(), Basis::with_multipliers));
            (rounds.face, rounds.distance) = (face, task.distance);
        } else {
            let seed = match first {
                Some(seed) if program.rows.is_empty() && seed.weights == program.linear => seed,
                first => {
                    let feasible = first.as_ref().map(|seed| &seed.arcs).or(flows.first().map(|flow| &flow.arcs));
                    rounds.add(&Vec::from_iter(feasible.filter(|_| support.is_none())));
                    drop(first);
                    seeder.seed(program)?
                }
            };
            let Seed { arcs, potential, mut multiplier, weights } = seed;
            rounds.begin(&arcs, potential, multiplier.clone());
            drop(arcs);
            if !program.rows.is_empty() && rounds.guess.is_some() {
                // Pivots with rows are dear, so the weighted sum that the coarse network suggests is brought near its optimum first.
                rounds.sift(&self.context.weighted_sum(weights), NEARLY_OPTIMAL)?;
                // The minimax rows come first.
                multiplier.resize(program.rows.len(), 0.0);
                rounds.point.iter_mut().for_each(|point| point.multiplier.clone_from(&multiplier));
                rounds.basis = rounds.basis.take().map(|basis| basis.with_multipliers(multiplier));
            }
        }
        if program.limits().next().is_some() {
            let known = self.known();
            let start = support.map(|support| &support.arcs);
            rounds.add(&flows.iter().map(|flow| &flow.arcs).chain([&known.plan]).chain(start).collect::<Vec<_>>());
        }
        Ok(())
    }

    /// Sifts until the certifier accepts the point.
    fn solve<'s>(&'s self, task: &'s Task<'_>, rounds: &mut Rounds<'s>) -> Result<Certified, Halt> {
        self.begin(task, rounds)?;
        for retry in [None, Some(Retry::SameBasis), Some(Retry::ColdStart)] {
            retry.into_iter().for_each(|retry| self.context.log.add(task.stage.retried("sifting", retry)));
            if retry == Some(Retry::ColdStart) {
                (rounds.basis, rounds.passes) = (None, None);
            }
            rounds.minimize(task.program)?;
            let (began, point) = (Instant::now(), rounds.point.as_ref().ok_or(StopReason::Numerics)?);
            let proof = self.prove(task.program, &rounds.working, point);
            self.context.log.add(task.stage.timed("certifier", began));
            if let Ok(certified) = proof {
                return Ok(certified);
            }
        }
        Err(StopReason::Numerics.into())
    }

    fn prove(&self, program: &Program, working: &Working<'_>, point: &Point) -> Result<Certified, Rejection> {
        let (context, support) = (&self.context, working.support(point, None));
        let tie_duals = if program.ties_to_prove().is_empty() { Vec::new() } else { point.tie_duals.clone() };
        let (potential, multiplier) = (point.potential.clone(), point.multiplier.clone());
        self.with_flow(&support, |model, flow| {
            let point = Point { flow, potential, multiplier, tie_duals, ..*point };
            certify(
                model,
                context.original(program),
                point,
                context.tolerances(context.settings.ipm.gap),
                &context.units,
            )
        })
    }

    /// Lowers the potential of each tail until none of its arcs outside improves, so that the point has a useful bound.
    fn mend(&self, stage: &StageName, program: &Program, working: &Working<'_>, point: &mut Point) {
        let (control, weights) = (Control::new(), program.weights(&point.multiplier));
        let pricer = Pricer { control: &control, ..self.pricer(stage) };
        for _ in 0..MENDING_PASSES {
            let duals = [pricer.duals(&weights, &point.potential)];
            let used = working.priced().filter(|&arc| point.flow[arc] != 0.0);
            match pricer.best(&duals, Wanted::Improving, 1, |visit| working.each(used, visit)) {
                Ok((found, _)) if !found.is_empty() => {
                    let before = point.potential.clone();
                    for arc in found.iter() {
                        let tail = self.level.place(&arc).0[0] as usize;
                        point.potential[tail] = point.potential[tail].min(before[tail] + duals[0].reduced(&arc).0);
                    }
                }
                _ => break,
            }
        }
    }
}
