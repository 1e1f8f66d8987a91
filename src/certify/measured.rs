//! A plan with its gap, and the proof that both are within the tolerances.

use std::ops::Deref;

use super::Plan;
use super::audit::worse;
use super::flow::Pricing;
use crate::control::StopReason;
use crate::data::outcome::{Outcome, Solution};
use crate::math::linalg::vector::dot;
use crate::math::lp::{GAP_FLOOR, Program};
use crate::model::Model;

/// A plan, and how far it is at most from the optimum of a program over the user's network.
pub(crate) struct Measured {
    pub plan: Plan,
    pub program: Program,
    /// The duals of the program's rows, and for a single flow those of its nodes.
    pub multipliers: Vec<f64>,
    pub pricing: Pricing,
    /// With products, the prices of the bounds that are known to bind, by arc of their problem.
    pub shadow_prices: Vec<f64>,
    /// The program's value less the bound, and what that is a share of.
    pub(super) absolute_gap: f64,
    pub(super) size: f64,
    pub(super) is_vertex: bool,
    /// Whether the bound is of whole flows alone.
    pub(super) is_whole: bool,
}

/// A plan that is feasible, and optimal for its program within the gap. Only `certify` makes one, none can be changed,
/// and the plan in it gives way only to one that passes the same checks.
pub(crate) struct Certified {
    measured: Measured,
    tolerances: Tolerances,
    has_proved_ties: bool,
}

/// Why a point is not proved optimal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rejection {
    /// Conservation or a bound fails.
    NotAFlow,
    BrokenLimit,
    /// The duals leave a gap.
    Gap,
    /// It is optimal in the first stage, but that a later objective cannot gain is not proved.
    Ties,
    /// An arc without a capacity would improve it, in a network where that can go on without end.
    OpenArc,
}

/// What a proof must meet.
#[derive(Clone, Copy)]
pub(crate) struct Tolerances {
    /// The relative gap.
    pub gap: f64,
    /// The relative error in conservation, bounds and limits.
    pub feasibility: f64,
}

impl Measured {
    /// The gap is a share of the program's value, or of a small part of the priced objectives' size if that is more.
    pub(super) fn new(plan: Plan, program: Program, multipliers: Vec<f64>, absolute_gap: f64) -> Self {
        let priced = dot(&program.weights(&multipliers), &plan.audit.sizes);
        let size = program.value(&plan.audit.values).abs().max(program.gap_floor).max(GAP_FLOOR * priced);
        let (pricing, shadow_prices, absolute_gap) = (Pricing::default(), Vec::new(), worse(0.0, absolute_gap));
        Self {
            plan,
            program,
            multipliers,
            pricing,
            shadow_prices,
            absolute_gap,
            size,
            is_vertex: false,
            is_whole: false,
        }
    }

    pub fn value(&self) -> f64 {
        self.program.value(&self.plan.audit.values)
    }

    pub fn absolute_gap(&self) -> f64 {
        self.absolute_gap
    }

    pub fn gap(&self) -> f64 {
        worse(0.0, self.absolute_gap / self.size)
    }

    pub fn is_vertex(&self) -> bool {
        self.is_vertex
    }

    /// The weight of each objective in the Lagrangian.
    pub fn weights(&self) -> Vec<f64> {
        self.program.weights(&self.multipliers)
    }

    /// Another plan against the same bound.
    pub fn with_plan(self, plan: Plan) -> Self {
        let absolute_gap = worse(0.0, self.absolute_gap + (self.program.value(&plan.audit.values) - self.value()));
        Self { is_vertex: self.is_vertex && plan.has_same_flow(&self.plan), plan, absolute_gap, ..self }
    }

    /// Checks the plan and its gap. The ties are left aside.
    pub(super) fn verdict(&self, Tolerances { gap, feasibility }: Tolerances) -> Result<(), Rejection> {
        let audit = &self.plan.audit;
        let rejection = if !audit.is_flow(feasibility) || (self.is_whole && !self.plan.is_whole()) {
            Rejection::NotAFlow
        } else if !audit.is_feasible(&self.program.rows, feasibility) {
            Rejection::BrokenLimit
        } else if self.gap() > gap {
            Rejection::Gap
        } else {
            return Ok(());
        };
        log::debug!("not proved: {rejection:?}, with gap {:.1e} and {:?}", self.gap(), audit.residuals);
        Err(rejection)
    }

    /// Proves it optimal, with its ties left aside. One that fails is handed back.
    pub fn certify(self, tolerances: Tolerances) -> Result<Certified, Box<Self>> {
        Certified::new(self, tolerances, false)
    }

    /// `remarks`, with everything that was measured put in: the flow, its values, its residuals and its gap.
    pub fn into_solution(mut self, model: &Model<'_>, feasibility: f64, remarks: Solution) -> Solution {
        let (flows, implicit_arcs) = self.plan.take_flows(model);
        let (gap, Plan { audit, routing, .. }) = (self.gap(), self.plan);
        let mut potentials = self.pricing.potential;
        potentials.truncate(model.given.node_count());
        // A gap says nothing of a point that is not yet a flow.
        let error = audit.residuals.conservation.max(audit.residuals.bounds) / audit.scale;
        let solution = Solution {
            values: model.sign_adjusted(&audit.values),
            gap: if audit.is_flow(feasibility) { gap } else { worse(gap, error) },
            residuals: audit.residuals,
            vertex: self.is_vertex,
            flows,
            implicit_arcs,
            potentials,
            routing,
            ..remarks
        };
        if self.is_whole { solution.of_whole_flows(self.absolute_gap) } else { solution }
    }
}

impl Certified {
    pub(super) fn new(
        measured: Measured,
        tolerances: Tolerances,
        has_proved_ties: bool,
    ) -> Result<Self, Box<Measured>> {
        match measured.verdict(tolerances) {
            Ok(()) => Ok(Self { measured, tolerances, has_proved_ties }),
            Err(_) => Err(measured.into()),
        }
    }

    /// Whether the plan is also optimal in each of the program's ties, in turn.
    pub fn has_proved_ties(&self) -> bool {
        self.has_proved_ties
    }

    pub fn into_measured(self) -> Measured {
        self.measured
    }

    /// The same proof for the plan of a later program, which kept the objectives to their values within the tolerance.
    pub fn carry_over(self, plan: Plan) -> Result<Self, Box<Measured>> {
        let Tolerances { gap, feasibility } = self.tolerances;
        let drift = feasibility * dot(&self.weights(), &plan.audit.sizes) / self.size;
        self.measured.with_plan(plan).certify(Tolerances { gap: gap + drift, feasibility })
    }

    /// The only way to an optimal solution. The program's limits may have been loosened by round-off, so the user's own
    /// are checked here.
    pub fn into_outcome(self, model: &Model<'_>, remarks: Solution) -> Outcome {
        let feasibility = self.tolerances.feasibility;
        let is_feasible = self.plan.audit.is_feasible(&model.limits, feasibility);
        let solution = self.measured.into_solution(model, feasibility, remarks);
        match is_feasible {
            true => Outcome::Optimal(solution),
            false => Outcome::Stopped { reason: StopReason::Numerics, best: Some(solution) },
        }
    }
}

impl Deref for Certified {
    type Target = Measured;

    fn deref(&self) -> &Measured {
        &self.measured
    }
}
