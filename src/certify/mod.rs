//! The proof of optimality, on the network as it was given and with nothing taken on trust from the engines.
//!
//! A point is optimal if it is a flow that meets the limits (`audit`), its duals leave no gap (`gap`), and the same
//! holds for each tie on the optimal face of the stages before it (`ties`).

mod audit;
mod gap;
mod pricing;
pub(crate) mod products;
#[cfg(test)]
mod tests;
mod ties;
mod whole;

use std::ops::Deref;

pub(crate) use audit::{Audit, flow_scale};
pub(crate) use gap::Measured;
pub(crate) use pricing::priced_cost;
pub(crate) use whole::{WholeFlow, certify_change, certify_whole};

use crate::data::outcome::Outcome;
use crate::math::lp::{Point, Program};
use crate::model::Model;

/// A gain below this share of an objective's size does not make one flow dominate another.
pub(crate) const DOMINANCE: f64 = 1e-6;

/// Something that follows from points that were proved optimal. Only this module can make the first one, and a
/// solver's only way to `optimal` is [`into_outcome`](Self::into_outcome).
#[derive(Clone, Debug)]
pub(crate) struct Certified<T>(T);

impl<T> Certified<T> {
    pub fn map<U>(self, derive: impl FnOnce(T) -> U) -> Certified<U> {
        Certified(derive(self.0))
    }

    pub fn as_ref(&self) -> Certified<&T> {
        Certified(&self.0)
    }

    /// What follows from two proofs together.
    pub fn join<U, V>(self, other: Certified<U>, derive: impl FnOnce(T, U) -> V) -> Certified<V> {
        Certified(derive(self.0, other.0))
    }

    /// Takes the value out, and leaves the fact that it was proved.
    pub fn split(self) -> (T, Certified<()>) {
        (self.0, Certified(()))
    }

    pub fn into_outcome(self) -> Outcome<T> {
        Outcome::Optimal(self.0)
    }
}

impl<T> Deref for Certified<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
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
pub(crate) struct Tolerances {
    /// The relative duality gap.
    pub gap: f64,
    /// The relative error in conservation, bounds and limits.
    pub feasibility: f64,
    /// For each objective, a small value that is not round-off. It is 0 if the objective is the same for all flows.
    pub units: Vec<f64>,
}

/// Proves `point` optimal for `program`. Both are over the whole of the model's network.
pub(crate) fn certify(
    model: &Model<'_>,
    program: &Program,
    mut point: Point,
    tolerances: &Tolerances,
) -> Result<Certified<Measured>, Rejection> {
    let tie_duals = std::mem::take(&mut point.tie_duals);
    let measured = Measured::new(model, program, point);
    let verdict = if !measured.audit.is_flow(tolerances.feasibility) {
        Err(Rejection::NotAFlow)
    } else if measured.audit.broken_limits(&program.rows, tolerances.feasibility).next().is_some() {
        Err(Rejection::BrokenLimit)
    } else if measured.has_improving_open_arc {
        Err(Rejection::OpenArc)
    } else if measured.gap > tolerances.gap {
        Err(Rejection::Gap)
    } else if !program.ties_to_prove().is_empty() {
        ties::check(model, program, &measured, tie_duals, tolerances)
    } else if measured.is_vertex || prices_prove_nondominance(&measured, tolerances) {
        Ok(())
    } else {
        Err(Rejection::Ties)
    };
    if let Err(rejection) = verdict {
        log::debug!("not proved: {rejection:?}, with gap {:.1e} and {:?}", measured.gap, measured.audit.residuals);
    }
    verdict.map(|()| Certified(measured))
}

/// A flow that is nowhere worse gains at most the gap over an objective's price in that objective.
fn prices_prove_nondominance(measured: &Measured, tolerances: &Tolerances) -> bool {
    // Whoever loosens the gap accepts as much slack in each objective, over the usual ρ.
    let share = DOMINANCE.max(100.0 * tolerances.gap);
    (measured.pricing.prices.iter().zip(&measured.audit.sizes).zip(&tolerances.units))
        .all(|((price, size), &unit)| unit == 0.0 || measured.absolute_gap <= share * price.abs() * size)
}
