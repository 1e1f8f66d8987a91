//! When to stop.

use super::iterate::Iterate;
use super::measure::Measure;
use crate::control::StopReason;
use crate::linalg::vector::{dot, largest_magnitude};
use crate::lp::{GAP_FLOOR, Program};
use crate::settings::Ipm;

/// The caller checks the original problem with other round-off, so stop a little inside the tolerances.
const MARGIN: f64 = 0.9;

/// A run has stalled after this many iterations in which neither its errors nor μ fell by a tenth.
const PATIENCE: usize = 15;

/// An error that comes within this factor of the tolerance, then grows by as much, is round-off's.
const NEARLY: f64 = 1e3;

/// Once the products are this far below the gap wanted, a smaller μ cannot be what is missing.
const OVERSHOOT: f64 = 1e-6;

/// The products aim for at least this share of the gap, by a σ of at most this. They lead it where
/// free cycles keep the dual equations from closing.
const LEAD: f64 = 0.002;
const MOST_WAITING: f64 = 0.3;

/// The last iteration aims for this share of the tolerance.
const LAST_AIM: f64 = 0.1;

/// From this gap, the pivots that remain cost less than further interior point iterations.
const CROSSOVER_GAP: f64 = 1e-2;

/// Crossover repairs conservation itself, so its starting point need not wait for it.
const CROSSOVER_FEASIBILITY: f64 = 1e-3;

/// A point's standing, in the program's units.
#[derive(Clone, Copy)]
pub struct Standing {
    pub objective: f64,
    pub gap: f64,
    /// The relative error in conservation or a limit.
    infeasibility: f64,
    /// The sum of the products, relative like the gap.
    products: f64,
    mu: f64,
}

impl Standing {
    pub fn new(program: &Program, iterate: &Iterate, measure: &Measure) -> Self {
        let objective = program.value(&measure.values);
        let size = dot(&iterate.weights(), &measure.values).abs();
        let against = (objective.abs().max(program.gap_floor) * iterate.cost_scale).max(GAP_FLOOR * size);
        let conservation = largest_magnitude(&measure.residual) / measure.largest_flow;
        Self {
            objective,
            gap: (measure.gap / against).min(f64::MAX),
            infeasibility: conservation.max(iterate.rows.overrun(&measure.values)),
            products: measure.mu * iterate.pairs() / against,
            mu: measure.mu,
        }
    }

    /// The least σ that is of use. A μ far below the gap, or below the tolerance, only costs accuracy.
    pub fn least_centring(&self, tolerance: f64) -> f64 {
        let behind_gap = (LEAD * self.gap / self.products).min(MOST_WAITING);
        behind_gap.max(LAST_AIM * tolerance / self.gap.max(self.products).max(tolerance))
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
    pub fn error(self, standing: &Standing) -> f64 {
        (standing.gap / self.gap).max(standing.infeasibility / self.feasibility)
    }
}

/// Watches a run's progress.
pub struct Judge {
    tolerances: Tolerances,
    max_iterations: usize,
    /// The least error and μ so far, each when it last fell by a tenth.
    best: [f64; 2],
    /// The iteration in which each did.
    fell: [usize; 2],
}

impl Judge {
    pub fn new(tolerances: Tolerances, max_iterations: usize) -> Self {
        Self { tolerances, max_iterations, best: [f64::INFINITY; 2], fell: [0; 2] }
    }

    /// Whether the tolerances are met after `iterations`, or why to give up.
    pub fn is_optimal(&mut self, standing: &Standing, iterations: usize) -> Result<bool, StopReason> {
        let error = self.tolerances.error(standing);
        if error <= MARGIN {
            return Ok(true);
        }
        for ((best, fell), now) in self.best.iter_mut().zip(&mut self.fell).zip([error, standing.mu]) {
            if now < 0.9 * *best {
                (*best, *fell) = (now, iterations);
            }
        }
        let [error_waited, mu_waited] = self.fell.map(|fell| iterations - fell);
        let at_limit = iterations >= self.max_iterations;
        // At the limit, "more iterations would help" must not be said of an error that has long stood still.
        let stalled = error_waited.min(mu_waited) >= PATIENCE || (at_limit && error_waited >= 2 * PATIENCE);
        let overshot = standing.products < OVERSHOOT * self.tolerances.gap.min(self.tolerances.feasibility);
        let relapsed = self.best[0] < NEARLY && error > NEARLY * self.best[0];
        if stalled || overshot || relapsed || !standing.mu.is_normal() {
            Err(StopReason::Numerics)
        } else if at_limit {
            Err(StopReason::Iterations)
        } else {
            Ok(false)
        }
    }
}
