//! One solve: from a goal to a checked flow.

use super::check::{Checked, priced_cost};
use super::engine::vertex_is_cheap;
use super::goal::Goal;
use super::halt::Halt;
use super::present::{Effort, present};
use super::setup::Setup;
use crate::control::{Progress, StopReason};
use crate::ipm::Finish;
use crate::lp::{Point, Program};
use crate::outcome::Outcome;
use crate::simplex::{Start, Vertex};

/// An interior point is kept only if its duals prove that no flow is better by this share of an
/// objective's size without being worse in another.
pub(super) const DOMINANCE: f64 = 1e-6;

impl Setup<'_> {
    pub(super) fn choose(&self, goal: &Goal) -> Result<Outcome, Halt> {
        let ready = goal.needs_payoff().then(|| self.payoff()).transpose().and_then(|_| self.limit_rows());
        let payoff = self.payoff.get().filter(|_| goal.needs_payoff());
        let mut target = goal.target(&self.model, payoff);
        let mut program = self.reduced_program(&target.program);
        target.program.gap_floor = program.gap_floor;
        let (checked, effort, stop) = match ready {
            Ok(limits) => {
                program.rows.retain(|row| row.minimax);
                program.rows.extend(limits);
                self.minimize(goal, &program, &target.program)?
            }
            Err(Halt::Stopped(reason, Some(flow))) => {
                (self.check(&target.program, &self.without_duals(&program, flow)), Effort::default(), Some(reason))
            }
            Err(halt) => return Err(halt),
        };
        let solution = present(self, goal, target, payoff.map(|payoff| &payoff.table), checked, effort);
        Ok(match stop {
            None => Outcome::Optimal(solution),
            Some(reason) => Outcome::Stopped { reason, best: Some(solution) },
        })
    }

    /// Runs the interior point method, then crossover if a vertex is wanted or the point is in doubt.
    fn minimize(
        &self,
        goal: &Goal,
        program: &Program,
        whole: &Program,
    ) -> Result<(Checked, Effort, Option<StopReason>), Halt> {
        let settings = self.settings;
        let wants_vertex =
            !goal.is_minimax() || settings.preferences.vertex.unwrap_or_else(|| vertex_is_cheap(self.problem()));
        let finish = match (goal.is_minimax(), wants_vertex) {
            (false, _) => Finish::EarlyCrossover,
            (true, true) => Finish::Crossover,
            (true, false) => Finish::Interior,
        };
        self.control.report(Progress::Phase("interior point".into()));
        let run = self.interior_point(program, finish)?;
        let effort = Effort { history: run.gaps, pcg_iterations: run.pcg_iterations, vertex: false };
        match run.stop {
            Some(StopReason::Numerics) => log::warn!("the interior point method stalled; finishing by simplex"),
            Some(reason) => return Ok((self.check(whole, &run.point), effort, Some(reason))),
            None if wants_vertex => {}
            None => {
                let checked = self.check(whole, &run.point);
                if !self.is_optimal(&checked) {
                    let (gap, residuals) = (checked.gap, checked.audit.residuals);
                    log::warn!(
                        "the interior point fails its check (gap {gap:.1e}, {residuals:?}); finishing by simplex"
                    );
                } else if self.is_nondominated(&checked) {
                    return Ok((checked, effort, None));
                } else {
                    log::info!("an objective weighs too little to be settled by the gap; finishing by simplex");
                }
            }
        }

        self.control.report(Progress::Phase("crossover".into()));
        let began = self.seconds();
        let accept = |vertex: Vertex| {
            log::info!("crossover took {} pivots and {:.4} s", vertex.pivots, self.seconds() - began);
            let checked = self.check(whole, &vertex.point);
            passes(&checked, self.is_optimal(&checked)).then_some(checked)
        };
        let stop = match self.pivot(program, &goal.order, Start::Point(&run.point), accept) {
            Ok(checked) => return Ok((checked, Effort { vertex: true, ..effort }, None)),
            Err(reason) => reason,
        };
        let checked = self.check(whole, &run.point);
        let optional = goal.is_minimax() && settings.preferences.vertex.is_none();
        let good_enough = optional && self.is_optimal(&checked) && self.is_nondominated(&checked);
        Ok((checked, effort, (!good_enough).then_some(stop)))
    }

    /// Whether a reduced program's point is optimal on the whole network. Limits other than the program's own
    /// rows play no part.
    pub fn is_proved(&self, program: &Program, point: &Point) -> bool {
        let mut whole = program.clone();
        whole.offset -= whole.linear.iter().zip(self.offsets()).map(|(weight, offset)| weight * offset).sum::<f64>();
        whole.rows.iter_mut().for_each(|row| row.bound += row.scale * self.offsets()[row.objective]);
        let checked = self.check(&whole, point);
        passes(&checked, checked.gap <= self.settings.ipm.gap && checked.audit.is_flow(self.settings.ipm.feasibility))
    }

    /// Takes a point of the reduced problem back to the whole network, and checks it there.
    fn check(&self, whole: &Program, point: &Point) -> Checked {
        let network = &*self.model.network;
        let multiplier: Vec<f64> = point.multiplier.iter().map(|multiplier| multiplier.max(0.0)).collect();
        let prices = self.model.turned(&whole.weights(&multiplier));
        let potential = self.back.potential(network, &point.potential, |arc| priced_cost(network, &prices, arc).0);
        Checked::new(&self.model, whole, self.model_flow(&point.flow), potential, multiplier)
    }

    fn without_duals(&self, program: &Program, flow: Vec<f64>) -> Point {
        let share = 1.0 / program.rows.iter().filter(|row| row.minimax).count() as f64;
        let multiplier = program.rows.iter().map(|row| if row.minimax { share } else { 0.0 }).collect();
        Point { flow, potential: vec![0.0; self.problem().nodes()], multiplier, ..Point::default() }
    }

    fn is_optimal(&self, checked: &Checked) -> bool {
        checked.gap <= self.settings.ipm.gap && checked.audit.is_feasible(&self.model, self.settings.ipm.feasibility)
    }

    /// A flow that is nowhere worse gains at most the gap over an objective's price in that objective.
    fn is_nondominated(&self, checked: &Checked) -> bool {
        // Whoever loosens the gap accepts as much slack in each objective, over the usual ρ.
        let share = DOMINANCE.max(100.0 * self.settings.ipm.gap);
        (checked.prices.iter().zip(&checked.audit.sizes).zip(self.units()))
            .all(|((price, size), &unit)| unit == 0.0 || checked.absolute_gap <= share * price.abs() * size)
    }
}

/// Gives back the `verdict` on a vertex, and logs one that fails.
fn passes(checked: &Checked, verdict: bool) -> bool {
    if !verdict {
        log::warn!("a vertex fails its check (gap {:.1e}, {:?})", checked.gap, checked.audit.residuals);
    }
    verdict
}
