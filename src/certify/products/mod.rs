//! The proofs for several products: of optimality, and that the demand does not fit.

mod bound;
mod ledger;

pub(crate) use ledger::{Activity, Fault, Ledger, Movements};

use super::audit::worse;
use super::{Certified, Rejection};
use crate::math::linalg::vector::dot;
use crate::math::lp::{GAP_FLOOR, Program, Sum};
use crate::model::products::Problem;

/// A proved bound on one program, and the gap that a flow may leave to it.
#[derive(Clone)]
pub(crate) struct Claim {
    pub program: Program,
    pub tolerance: f64,
    pub prices: Vec<f64>,
    pub multipliers: Vec<f64>,
    bound: f64,
}

impl Claim {
    /// Any prices and multipliers will do, and give a bound that is true.
    pub fn new(
        problem: &Problem,
        program: Program,
        tolerance: f64,
        prices: Vec<f64>,
        mut multipliers: Vec<f64>,
    ) -> Self {
        multipliers.resize(program.rows.len(), 0.0);
        multipliers.iter_mut().for_each(|multiplier| *multiplier = multiplier.max(0.0));
        let minimax: Vec<usize> = (0..multipliers.len()).filter(|&row| program.rows[row].minimax).collect();
        let total: f64 = minimax.iter().map(|&row| multipliers[row]).sum();
        for &row in &minimax {
            multipliers[row] = if total > 0.0 { multipliers[row] / total } else { 1.0 / minimax.len() as f64 };
        }
        let weights = program.weights(&multipliers);
        let of_rows = program.rows.iter().zip(&multipliers).map(|(row, multiplier)| -multiplier * row.bound);
        let terms =
            [bound::priced_minimum(problem, &weights, &prices), program.offset, dot(&weights, &problem.offsets)];
        Self { bound: Sum::of(of_rows.chain(terms)), program, tolerance, prices, multipliers }
    }

    pub fn bound(&self) -> f64 {
        self.bound
    }

    pub fn weights(&self) -> Vec<f64> {
        self.program.weights(&self.multipliers)
    }

    pub fn absolute_gap(&self, ledger: &Ledger) -> f64 {
        worse(0.0, self.program.value(&ledger.values) - self.bound)
    }

    /// As a share of the program's value, or of a small part of the priced objectives' size if that is more.
    pub fn gap(&self, ledger: &Ledger) -> f64 {
        let value = self.program.value(&ledger.values).abs().max(self.program.gap_floor);
        worse(0.0, self.absolute_gap(ledger) / value.max(GAP_FLOOR * dot(&self.weights(), &ledger.sizes)))
    }
}

/// Proves that a flow is feasible, and within each claim's gap. `units` are values too small to count.
pub(crate) fn certify(
    ledger: &Ledger,
    claims: &[Claim],
    feasibility: f64,
    units: &[f64],
) -> Result<Certified<()>, Rejection> {
    let breaks = |claim: &Claim| ledger.broken_limits(&claim.program.rows, feasibility, units).next().is_some();
    let rejection = if !ledger.is_flow(feasibility) {
        Rejection::NotAFlow
    } else if claims.iter().any(breaks) {
        Rejection::BrokenLimit
    } else if claims.iter().any(|claim| claim.gap(ledger) > claim.tolerance) {
        Rejection::Gap
    } else {
        return Ok(Certified(()));
    };
    let gaps: Vec<f64> = claims.iter().map(|claim| claim.gap(ledger)).collect();
    log::debug!("not proved: {rejection:?}, with gaps {gaps:?} and {:?}", ledger.residuals);
    Err(rejection)
}

/// The most of the demand that can fit, as these arc lengths show it. `None` unless they prove that it is not all.
pub(crate) fn share_that_fits(problem: &Problem, lengths: &[f64]) -> Option<f64> {
    let excess = bound::priced_minimum(problem, &vec![0.0; problem.objectives()], lengths);
    let priced = || lengths.iter().enumerate().filter(|(_, length)| **length != 0.0);
    let room = Sum::of(
        priced().filter(|(arc, _)| problem.is_capacity(*arc)).map(|(arc, &length)| problem.charge(arc, length)),
    );
    let size: f64 = priced().map(|(arc, &length)| problem.charge(arc, length).abs()).sum();
    (excess > 1e-12 * size).then(|| room.max(0.0) / (room.max(0.0) + excess))
}
