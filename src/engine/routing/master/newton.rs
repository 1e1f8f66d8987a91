//! The master's Newton directions.

use super::Master;
use super::normal::Matrix;
use crate::control::{Control, StopReason};
use crate::engine::ipm::pair::{DirectionKind, Reach};
use crate::engine::ipm::step::Directions;
use crate::engine::routing::Work;
use crate::math::linalg::parallel;
use crate::math::linalg::pcg::{Equations, Goal, LowRank, Pcg};
use crate::math::linalg::vector::{add_scaled, sum_of_parts};

/// What PCG leaves undone stays in the rows' residuals, for the next step.
const MOST_PCG_ITERATIONS: usize = 300;
/// A factor of all rows leaves only round-off, which this many iterations refine as far as any number would.
const REFINEMENTS: usize = 8;
/// A solve of this many iterations shows that the rows left out of the factor matter after all.
const SLOW_PCG_ITERATIONS: usize = 60;
/// The share by which the normal matrix's diagonal is raised, so that dependent rows have a pivot.
const REGULARIZATION: f64 = 1e-14;
/// No step is taken along a predictor, so it may be this many times less accurate.
const PREDICTOR_TOLERANCE_FACTOR: f64 = 5.0;

/// The directions from one point.
pub(super) struct Newton<'a> {
    pub master: &'a mut Master,
    /// Of the rows.
    pub residual: &'a [f64],
    pub mu: f64,
    /// What the residuals that a solve leaves may cost.
    pub tolerance: f64,
    /// The change of the prices along the current direction, and along the one before it.
    pub changes: [Vec<f64>; 2],
    pub work: &'a mut Work,
    pub control: &'a Control,
}

impl Directions for Newton<'_> {
    fn find(&mut self, kind: DirectionKind, centring: f64) -> Result<Reach, StopReason> {
        let Self { residual, mu, tolerance, control, .. } = *self;
        if centring == 0.0 {
            self.master.predict(residual, PREDICTOR_TOLERANCE_FACTOR * tolerance, self.work, control)?;
        } else {
            self.master.each(|own| own.retarget(kind, mu));
            self.changes.swap(0, 1);
            self.changes[0] = self.master.direction(residual, tolerance, self.work, control)?;
        }
        Ok(self.master.reach())
    }

    fn undo(&mut self) {
        self.changes.swap(0, 1);
        self.master.each(|own| own.force = own.last_force);
        self.master.direct(Some(&self.changes[0]), 1.0);
    }

    fn lengths(&self, reach: &Reach) -> [f64; 2] {
        reach.steps([1.0; 2])
    }
}

impl Master {
    /// Factors the normal matrix of the variables' `theta`.
    pub(super) fn factorize(&mut self, raise: f64) {
        let diagonal: Vec<f64> = self.logicals.chunks_exact(2).map(|pair| pair[0].theta + pair[1].theta).collect();
        let root = self.logicals.get(2 * self.rows.len()).map_or(0.0, |alpha| alpha.theta.sqrt());
        let alpha: Vec<f64> = self.rows.iter().map(|row| root * row.alpha).collect();
        let matrix = Matrix { parts: &self.parts, sides: self.sides, diagonal: &diagonal, alpha: &alpha };
        self.factor.update(&matrix, raise);
    }

    /// Finds the direction that aims at a gap of 0.
    pub(super) fn predict(
        &mut self,
        residual: &[f64],
        tolerance: f64,
        work: &mut Work,
        control: &Control,
    ) -> Result<(), StopReason> {
        self.each(|own| (own.theta, own.force) = (own.x / own.z, -own.z));
        self.factorize(REGULARIZATION);
        self.direction(residual, tolerance, work, control)?;
        self.each(|own| own.vanishes = own.dx * own.z < own.dz * own.x);
        Ok(())
    }

    /// Sets every variable's direction for this change of the prices, and gives the change of the rows' left sides.
    /// See [`Part::direct`](super::part::Part::direct) for `newton`.
    fn direct(&mut self, change: Option<&[f64]>, newton: f64) -> Vec<f64> {
        let (count, of_row) = (self.rows.len(), |row: usize| change.map_or(0.0, |change| change[row]));
        let mut sums = sum_of_parts(parallel::map(&mut self.parts, |part| part.direct(change, newton, count)));
        let of_alpha = -self.rows.iter().enumerate().map(|(at, row)| row.alpha * of_row(at)).sum::<f64>();
        let changes = (0..count).flat_map(|row| [of_row(row), -of_row(row)]).chain([of_alpha]);
        for (own, dz) in self.logicals.iter_mut().zip(changes) {
            (own.dx, own.dz) = (own.theta * (newton * own.force - dz), dz);
        }
        self.add_logicals(&mut sums, |own| own.dx);
        sums
    }

    /// Solves for the variables' `force` and these residuals, and gives the change of the prices.
    pub(super) fn direction(
        &mut self,
        residual: &[f64],
        tolerance: f64,
        work: &mut Work,
        control: &Control,
    ) -> Result<Vec<f64>, StopReason> {
        let mut pcg = Pcg::new(residual.len());
        let mut right = self.direct(None, 1.0);
        add_scaled(&mut right, -1.0, residual);
        self.factor.solve(&right, &mut pcg.solution);
        pcg.residual = self.direct(Some(&pcg.solution), 1.0);
        add_scaled(&mut pcg.residual, -1.0, residual);
        if self.cost_of(&pcg.residual) > tolerance {
            let iterations = if self.factor.size() == residual.len() { REFINEMENTS } else { MOST_PCG_ITERATIONS };
            let (first, error, none) = (pcg.solution.clone(), self.cost_of(&pcg.residual), LowRank::default());
            let taken = pcg.run(self, &none, &none, Goal { tolerance, iterations, control })?.iterations;
            work.pcg_iterations += taken;
            self.factor.wants_all |= taken >= SLOW_PCG_ITERATIONS && tolerance > 0.0;
            if self.cost_of(&pcg.residual).partial_cmp(&error).is_none_or(|order| order.is_gt()) {
                pcg.solution = first;
            }
            self.direct(Some(&pcg.solution), 1.0);
        }
        Ok(pcg.solution)
    }
}

impl Equations for Master {
    fn add_product(&mut self, vector: &[f64], out: &mut [f64]) {
        add_scaled(out, -1.0, &self.direct(Some(vector), 0.0));
    }

    fn precondition(&mut self, residual: &[f64], out: &mut [f64]) {
        self.factor.solve(residual, out);
    }

    fn error(&mut self, residual: &mut [f64]) -> f64 {
        self.cost_of(residual)
    }
}
