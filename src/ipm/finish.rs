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
            products: measure.mu * iterate.pairs / against,
            mu: measure.mu,
        }
    }

    /// The least σ that is of use. A μ far below the gap, or below the tolerance, only costs accuracy.
    pub fn least_centring(&self, tolerance: f64) -> f64 {
        let behind_gap = (LEAD * self.gap / self.products).min(MOST_WAITING);
        behind_gap.max(LAST_AIM * tolerance / self.gap.max(self.products).max(tolerance))
    }
}

/// Watches a run's progress.
pub struct Judge<'a> {
    settings: &'a Ipm,
    /// The least error and μ so far, each when it last fell by a tenth.
    best: [f64; 2],
    waited: usize,
}

impl<'a> Judge<'a> {
    pub fn new(settings: &'a Ipm) -> Self {
        Self { settings, best: [f64::INFINITY; 2], waited: 0 }
    }

    /// Whether the tolerances are met after `iterations`, or why to give up.
    pub fn is_optimal(&mut self, standing: &Standing, iterations: usize) -> Result<bool, StopReason> {
        let error = (standing.gap / self.settings.gap).max(standing.infeasibility / self.settings.feasibility);
        if error <= MARGIN {
            return Ok(true);
        }
        self.waited += 1;
        for (best, now) in self.best.iter_mut().zip([error, standing.mu]) {
            if now < 0.9 * *best {
                (*best, self.waited) = (now, 0);
            }
        }
        let overshot = standing.products < OVERSHOOT * self.settings.gap.min(self.settings.feasibility);
        let relapsed = self.best[0] < NEARLY && error > NEARLY * self.best[0];
        if self.waited >= PATIENCE || overshot || relapsed || !standing.mu.is_normal() {
            Err(StopReason::Numerics)
        } else if iterations >= self.settings.max_iterations {
            Err(StopReason::Iterations)
        } else {
            Ok(false)
        }
    }
}
