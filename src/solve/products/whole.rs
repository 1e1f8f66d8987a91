//! Whole flows of several products: the continuous optimum as the bound, and a dive from it as the plan.

use std::time::Instant;

use super::{Answer, Routed};
use crate::certify::Certified;
use crate::certify::products::certify;
use crate::control::{Progress, StopReason};
use crate::data::outcome::Stage;
use crate::engine::StageName;
use crate::engine::routing::Plan;
use crate::engine::routing::dive::Dive;
use crate::engine::whole::decimal_multiple;
use crate::math::lp::{Program, Row, unit};
use crate::model::halt::Halt;
use crate::solve::whole::{LEAST_GAP, weighted_size};

/// A whole plan that has passed the check on the user's network.
pub(super) struct Rounded {
    pub answer: Certified<Answer>,
    /// What no whole plan is below, and what the gap is a share of.
    pub bound: f64,
    pub size: f64,
    /// Why it is not proved optimal, if it is not.
    pub stop: Option<StopReason>,
}

impl Routed<'_> {
    /// Minimizes `program`, and then each tie while the stages before it are within the gap.
    pub(super) fn solve_whole(
        &mut self,
        stage: &StageName,
        program: &Program,
        limits: &[Row],
    ) -> Result<Rounded, Halt> {
        let mut first = self.round(stage, &Program { ties: Vec::new(), ..program.clone() }, limits, None)?;
        let (mut linear, mut limits) = (program.linear.clone(), limits.to_vec());
        for tie in program.unweighted_ties() {
            if first.stop.is_some() {
                break;
            }
            let kept = (0..linear.len()).filter(|&k| linear[k] > 0.0);
            limits.extend(kept.map(|objective| Row {
                objective,
                scale: 1.0,
                bound: first.answer.ledger.values[objective],
                minimax: false,
            }));
            linear = unit(linear.len(), tie);
            match self.round(stage, &Program::weighted_sum(linear.clone(), 0.0), &limits, Some(&first.answer.plan)) {
                Ok(next) => {
                    let answer = first.answer.join(next.answer, |first, next| Answer {
                        claims: first.claims,
                        work: first.work,
                        ..next
                    });
                    first = Rounded { answer, stop: next.stop, ..first };
                }
                Err(halt) => first.stop = Some(halt.into_stop()?),
            }
        }
        Ok(first)
    }

    /// `known` is a whole plan within the limits.
    fn round(
        &mut self,
        stage: &StageName,
        program: &Program,
        limits: &[Row],
        known: Option<&Plan>,
    ) -> Result<Rounded, Halt> {
        let (settings, whole_gap) = (self.settings, self.settings.preferences.whole_gaps()[1]);
        let (continuous, _) =
            self.solve(stage.clone(), program, limits, settings.ipm.gap.max(0.1 * whole_gap))?.split();
        self.control.report(Progress::Phase("rounding".into()));
        let (began, problem, claim) = (Instant::now(), &self.router.problem, &continuous.claims[0]);
        let size = weighted_size(&claim.program, &claim.multipliers, &continuous.ledger.sizes, &self.router.units);
        // One objective alone takes only multiples of its unit.
        let counted: Vec<usize> = claim.program.weighted().collect();
        let alone = counted
            .first()
            .copied()
            .filter(|_| counted.len() == 1 && claim.program.rows.iter().all(|row| !row.minimax));
        let step = alone.and_then(|k| Some(claim.program.linear[k] / decimal_multiple(problem.all_costs(k))?));
        let bound = step.map_or(claim.bound(), |step| {
            (step * ((claim.bound() - LEAST_GAP * size) / step).ceil()).max(claim.bound())
        });
        // A bound is known only as closely as the continuous problem was solved.
        let enough = bound + whole_gap.max(settings.ipm.gap) * size;

        let value = known.map_or(f64::INFINITY, |plan| claim.program.value(&plan.pool.usage(problem).values));
        let mut dive = Dive::new(&self.router, &claim.program, value, enough, 0.1 * whole_gap, &self.control);
        let (found, stop) = dive.run(&continuous.plan.pool);
        self.log.add(Stage { nodes: dive.solves, ..stage.timed("rounding", began) });
        let pool = found.or(known.map(|plan| plan.pool.clone())).ok_or(stop.unwrap_or(StopReason::Rounding))?;
        let answer = self.audited(Plan { pool, ..continuous.plan }, continuous.claims, continuous.work);
        let is_whole = answer.routing.iter().flat_map(|own| &own.tree.routes).all(|route| route.3.fract() == 0.0);
        let is_within = answer.claims[0].program.value(&answer.ledger.values) <= enough;
        let mut unbounded = answer.claims[0].clone();
        unbounded.tolerance = f64::INFINITY;
        let proof = certify(&answer.ledger, &[unbounded], settings.ipm.feasibility, &self.router.units)
            .ok()
            .filter(|_| is_whole);
        let stop = (!is_within).then_some(stop.unwrap_or(StopReason::Rounding));
        Ok(Rounded { answer: proof.ok_or(StopReason::Numerics)?.map(|()| answer), bound, size, stop })
    }
}
