//! The termination test: convergence, a stall, or the iteration limit.
//!
//! Two errors must fall below their tolerances: the relative duality gap, and the relative primal infeasibility.
//! *Complementarity* is the sum of the products `x z`. It equals the gap once the dual equations hold.

use super::iterate::Iterate;
use super::measure::Measure;
use crate::control::StopReason;
use crate::data::settings::Ipm;
use crate::math::linalg::vector::{dot, largest_magnitude};
use crate::math::lp::{GAP_FLOOR, Program};

/// The certifier recomputes the errors with different round-off, so a run ends at this share of the tolerances.
pub const TOLERANCE_SHARE: f64 = 0.9;

/// A run has stalled after this many iterations in which neither its errors nor μ fell to this share.
const STALL_ITERATIONS: usize = 15;
const PROGRESS_SHARE: f64 = 0.9;

/// A run has also stalled if its error came within this factor of the tolerance and then grew by this factor:
/// round-off has taken over.
const RELAPSE_FACTOR: f64 = 1e3;

/// And it has stalled if complementarity is this share of the tolerance while the errors are still above it, since
/// a smaller μ cannot reduce them any further.
const EXHAUSTED_COMPLEMENTARITY: f64 = 1e-6;

/// On cycles of zero cost the dual equations close slowly, and the gap lags behind complementarity. A μ that runs far
/// ahead makes the Newton equations ill-conditioned for no gain. So σ is raised to keep complementarity at this share
/// of the gap, but never above [`MOST_CENTRING_FOR_GAP`], so that μ still falls.
const LEAST_COMPLEMENTARITY: f64 = 0.002;
const MOST_CENTRING_FOR_GAP: f64 = 0.3;

/// No iteration aims for a gap below this share of the tolerance.
const FINAL_GAP: f64 = 0.1;

/// From this gap on, crossover can start from a point.
const CROSSOVER_GAP: f64 = 1e-2;

/// Crossover repairs conservation itself, so its starting point need not wait for it.
const CROSSOVER_FEASIBILITY: f64 = 1e-3;

/// A point's value and errors, in the program's units.
#[derive(Clone, Copy)]
pub struct Accuracy {
    pub objective: f64,
    pub gap: f64,
    /// The relative error in conservation or a limit.
    infeasibility: f64,
    /// Relative, like the gap.
    complementarity: f64,
    mu: f64,
}

impl Accuracy {
    pub fn new(program: &Program, iterate: &Iterate, measure: &Measure) -> Self {
        let objective = program.value(&measure.values);
        let size = dot(&iterate.weights(), &measure.values).abs();
        let against = (objective.abs().max(program.gap_floor) * iterate.variables.cost_scale).max(GAP_FLOOR * size);
        let conservation = largest_magnitude(&measure.residual) / measure.largest_flow;
        Self {
            objective,
            gap: (measure.gap / against).min(f64::MAX),
            infeasibility: conservation.max(iterate.variables.rows.overrun(&measure.values)),
            complementarity: measure.mu * iterate.pairs() / against,
            mu: measure.mu,
        }
    }

    /// The least σ that is of use. A μ far below the gap, or below the tolerance, only costs accuracy.
    pub fn least_centring(&self, tolerance: f64) -> f64 {
        let behind_gap = (LEAST_COMPLEMENTARITY * self.gap / self.complementarity).min(MOST_CENTRING_FOR_GAP);
        behind_gap.max(FINAL_GAP * tolerance / self.gap.max(self.complementarity).max(tolerance))
    }
}

/// The relative gap and infeasibility at which to stop.
#[derive(Clone, Copy)]
pub struct Tolerances {
    pub gap: f64,
    pub feasibility: f64,
}

impl Tolerances {
    pub fn of(settings: &Ipm) -> Self {
        Self { gap: settings.gap, feasibility: settings.feasibility }
    }

    /// No finer than a start for crossover needs.
    pub fn rough(self) -> Self {
        Self { gap: self.gap.max(CROSSOVER_GAP), feasibility: self.feasibility.max(CROSSOVER_FEASIBILITY) }
    }

    /// The larger of a point's errors, as a multiple of its tolerance.
    pub fn error(self, accuracy: &Accuracy) -> f64 {
        (accuracy.gap / self.gap).max(accuracy.infeasibility / self.feasibility)
    }
}

/// The tolerances, and the record of progress that shows a stall.
pub struct Termination {
    tolerances: Tolerances,
    max_iterations: usize,
    /// The least error and μ so far, each when it last fell to [`PROGRESS_SHARE`] of what it was.
    best: [f64; 2],
    /// The iteration in which each did.
    fell: [usize; 2],
}

impl Termination {
    pub fn new(tolerances: Tolerances, max_iterations: usize) -> Self {
        Self { tolerances, max_iterations, best: [f64::INFINITY; 2], fell: [0; 2] }
    }

    /// Whether the tolerances are met after `iterations`, or why to give up.
    pub fn has_converged(&mut self, accuracy: &Accuracy, iterations: usize) -> Result<bool, StopReason> {
        let error = self.tolerances.error(accuracy);
        if error <= TOLERANCE_SHARE {
            return Ok(true);
        }
        for ((best, fell), now) in self.best.iter_mut().zip(&mut self.fell).zip([error, accuracy.mu]) {
            if now < PROGRESS_SHARE * *best {
                (*best, *fell) = (now, iterations);
            }
        }
        let [error_waited, mu_waited] = self.fell.map(|fell| iterations - fell);
        let at_limit = iterations >= self.max_iterations;
        // A run whose error has long stood still is reported as stalled even at the limit: more iterations would not help.
        let stalled =
            error_waited.min(mu_waited) >= STALL_ITERATIONS || (at_limit && error_waited >= 2 * STALL_ITERATIONS);
        let exhausted =
            accuracy.complementarity < EXHAUSTED_COMPLEMENTARITY * self.tolerances.gap.min(self.tolerances.feasibility);
        let relapsed = self.best[0] < RELAPSE_FACTOR && error > RELAPSE_FACTOR * self.best[0];
        if stalled || exhausted || relapsed || !accuracy.mu.is_normal() {
            Err(StopReason::Numerics)
        } else if at_limit {
            Err(StopReason::Iterations)
        } else {
            Ok(false)
        }
    }
}
