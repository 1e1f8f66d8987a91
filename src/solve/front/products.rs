//! Weighted sums of several products. Each solve starts from the routes of those before it.

use super::flows::{Flows, Move};
use super::found::{Found, Mark, Run};
use super::refine::{Query, Sample, Sampling, Traits, refine};
use super::result::Front;
use crate::control::Progress;
use crate::data::outcome::Outcome;
use crate::engine::StageName;
use crate::math::lp::{Program, Row, Sum};
use crate::model::halt::Halt;
use crate::solve::{Routed, unsupported};

/// The default error of two objectives, which takes a few dozen solves.
const TOLERANCE_OF_TWO: f64 = 1e-3;

struct Sampler<'r, 'a> {
    routed: &'r mut Routed<'a>,
    limits: Vec<Row>,
    found: Found,
}

pub(super) fn front(routed: &mut Routed<'_>) -> Result<Outcome<Front>, Halt> {
    if routed.settings.preferences.whole {
        return Err(unsupported("a front of whole flows").into());
    }
    let (limits, control, count) = (routed.limits()?, routed.control.clone(), routed.model.senses.len());
    control.report(Progress::Phase("front".into()));
    let mut asked = routed.settings.front.clone();
    asked.tolerance = asked.tolerance.or((count == 2 && asked.points.is_none()).then_some(TOLERANCE_OF_TWO));
    let found = Found { flows: Flows::new(vec![0.0; routed.model.given.arc_count()]), ..Found::default() };
    let found = refine(Sampler { routed, limits, found }, asked, &control)?;
    let (seconds, stages) = (routed.started.elapsed().as_secs_f64(), routed.log.take());
    Ok(found.into_outcome(Run { model: &routed.model, offsets: &vec![0.0; count], seconds, stages }))
}

impl Sampling for Sampler<'_, '_> {
    type Flow = Vec<f64>;

    fn traits(&self) -> Traits {
        let units = self.routed.router.units.iter().take(self.routed.model.senses.len());
        let typical_costs = units.map(|&unit| if unit > 0.0 { unit } else { 1.0 }).collect();
        Traits { typical_costs, value_noise: self.routed.settings.ipm.gap, is_exact: false, spare_memory: None }
    }

    fn found(&mut self) -> &mut Found {
        &mut self.found
    }

    fn solve(&mut self, queries: &[Query]) -> Result<Vec<Option<Sample<Vec<f64>>>>, Halt> {
        let mut samples = Vec::new();
        for Query { weights, .. } in queries {
            let program = Program { ties: (0..weights.len()).collect(), ..Program::weighted_sum(weights.clone(), 0.0) };
            samples.push(
                match self.routed.solve(StageName("front", None), &program, &self.limits, self.routed.settings.ipm.gap)
                {
                    Ok(answer) => {
                        let (answer, proof) = answer.split();
                        (self.found.proof, self.found.solves) = (Some(proof), self.found.solves + 1);
                        let (gap, ledger) = (answer.claims[0].absolute_gap(&answer.ledger), answer.ledger);
                        let [values, sizes] = [ledger.values, ledger.sizes].map(|all| all[..weights.len()].to_vec());
                        Some(Sample { values, sizes, weights: weights.clone(), gap, flow: ledger.totals })
                    }
                    Err(halt) => {
                        self.found.halt(halt.into_stop()?);
                        None
                    }
                },
            );
        }
        Ok(samples)
    }

    fn keep(&mut self, Sample { values, weights, flow, .. }: Sample<Vec<f64>>) -> Result<(), Halt> {
        let step = self.found.flows.push(0, Move::grouped(flow.into_iter().enumerate().filter(|flow| flow.1 != 0.0)));
        self.found.marks.push(Mark { values: values.into_iter().map(Sum::from).collect(), weights, step });
        Ok(())
    }
}
