//! A program and its ties, as a sequence of programs.
//!
//! Each tie is minimized with every objective that counted before it limited to the value that it reached.

use std::time::Instant;

use crate::certify::DOMINANCE;
use crate::control::Control;
use crate::engine::routing::{Plan, Router, Stop, Work};
use crate::math::linalg::vector::dot;
use crate::math::lp::{Program, Row, unit};
use crate::model::products::Problem;

/// The first guess at how much more the earlier objectives weigh than a tie, size for size.
const PRECEDENCE: f64 = 100.0;

/// One program of the sequence, as it ended.
pub(super) struct Run<'a> {
    pub program: &'a Program,
    pub gap: f64,
    pub began: Instant,
    pub work: Work,
    pub plan: Option<&'a Plan>,
}

pub(super) fn minimize(
    router: &mut Router,
    first: &Program,
    gap: f64,
    control: &Control,
    mut report: impl FnMut(&Problem, Run<'_>),
) -> Result<Plan, Stop> {
    let mut run = |router: &mut Router, program: &Program, multipliers: &[f64], gap: f64| {
        let (began, mut work) = (Instant::now(), Work::default());
        let ended = router.minimize(program, multipliers, gap, &mut work, control);
        report(&router.problem, Run { program, gap, began, work, plan: ended.as_ref().ok() });
        ended
    };
    let (mut program, mut plan) = (first.clone(), run(router, first, &first.even_multipliers(), gap)?);
    for tie in first.unweighted_ties() {
        if router.units[tie] == 0.0 {
            continue;
        }
        let usage = plan.pool.usage(&router.problem);
        let sizes: Vec<f64> = usage.sizes.iter().zip(&router.units).map(|(size, unit)| size.max(*unit)).collect();
        let before = dot(&program.weights(&plan.multipliers), &sizes);
        let factor = if before > 0.0 { PRECEDENCE * sizes[tie] / before } else { 0.0 };
        let mut multipliers: Vec<f64> = plan.multipliers.iter().map(|multiplier| factor * multiplier).collect();
        for (objective, weight) in
            program.linear.iter().enumerate().filter(|&(k, &weight)| weight > 0.0 && sizes[k] > 0.0)
        {
            program.rows.push(Row { objective, scale: 1.0, bound: usage.values[objective], minimax: false });
            multipliers.push(factor * weight);
        }
        program.linear = unit(first.linear.len(), tie);
        (program.offset, program.gap_floor) = (0.0, router.gap_floor(&program.linear));
        // A gap in the earlier objectives buys far more of this one, so it need not be found as closely.
        plan = match run(router, &program, &multipliers, DOMINANCE.max(100.0 * gap).min(gap.sqrt())) {
            Err(Stop::Stopped(reason, _)) => return Err(Stop::Stopped(reason, Some(plan.into()))),
            ended => ended?,
        };
    }
    Ok(plan)
}
