//! The master's Newton directions.

use super::Master;
use super::normal::Matrix;
use super::variable::Reach;
use crate::control::{Control, StopReason};
use crate::engine::routing::Work;
use crate::math::linalg::parallel;
use crate::math::linalg::pcg::{Equations, Goal, LowRank, Pcg};
use crate::math::linalg::vector::{add_scaled, sum_of_parts};

/// What PCG leaves undone stays in the rows' residuals, for the next step.
const MOST_PCG_ITERATIONS: usize = 300;

impl Master {
    /// Factors the normal matrix of the variables' `theta`.
    pub(super) fn factorize(&mut self, raise: f64) {
        let diagonal: Vec<f64> = self.logicals.chunks_exact(2).map(|pair| pair[0].theta + pair[1].theta).collect();
        let root = self.logicals.get(2 * self.rows.len()).map_or(0.0, |alpha| alpha.theta.sqrt());
        let alpha: Vec<f64> = self.rows.iter().map(|row| root * row.alpha).collect();
        let matrix = Matrix { parts: &self.parts, sides: self.sides, diagonal: &diagonal, alpha: &alpha };
        self.factor.update(&matrix, self.most_dense, raise);
    }

    /// Finds the direction that aims at a gap of 0.
    pub(super) fn predict(
        &mut self,
        residual: &[f64],
        tolerance: f64,
        work: &mut Work,
        control: &Control,
    ) -> Result<(), StopReason> {
        self.each(|own| (own.theta, own.pull) = (own.x / own.z, -own.z));
        self.factorize(1e-14);
        self.direction(residual, tolerance, work, control)?;
        self.each(|own| own.vanishes = own.dx * own.z < own.dz * own.x);
        Ok(())
    }

    /// Sets every variable's direction for this change of the prices, and gives the change of the rows' left sides.
    fn direct(&mut self, change: Option<&[f64]>, pull: f64) -> Vec<f64> {
        let (count, of_row) = (self.rows.len(), |row: usize| change.map_or(0.0, |change| change[row]));
        let mut sums = sum_of_parts(parallel::map(&mut self.parts, |part| part.direct(change, pull, count)));
        let of_alpha = -self.rows.iter().enumerate().map(|(at, row)| row.alpha * of_row(at)).sum::<f64>();
        let changes = (0..count).flat_map(|row| [of_row(row), -of_row(row)]).chain([of_alpha]);
        for (own, dz) in self.logicals.iter_mut().zip(changes) {
            (own.dx, own.dz) = (own.theta * (pull * own.pull - dz), dz);
        }
        self.add_logicals(&mut sums, |own| own.dx);
        sums
    }

    /// Solves for the variables' `pull` and these residuals, and gives the change of the prices.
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
            // A whole factor leaves only round-off, which a few iterations refine as far as any number would.
            let iterations = if self.factor.size() == residual.len() { 8 } else { MOST_PCG_ITERATIONS };
            let (first, error, none) = (pcg.solution.clone(), self.cost_of(&pcg.residual), LowRank::default());
            work.pcg_iterations += pcg.run(self, &none, &none, Goal { tolerance, iterations, control })?.iterations;
            if self.cost_of(&pcg.residual).partial_cmp(&error).is_none_or(|order| order.is_gt()) {
                pcg.solution = first;
            }
            self.direct(Some(&pcg.solution), 1.0);
        }
        Ok(pcg.solution)
    }

    /// Gondzio's corrector, which pulls in the products that would cut a longer step short. Gives the new reach if the
    /// step is then longer, and otherwise leaves the direction as it was.
    pub(super) fn correct_centrality(
        &mut self,
        mu: f64,
        reach: Reach,
        (residual, tolerance): (&[f64], f64),
        change: &mut Vec<f64>,
        work: &mut Work,
        control: &Control,
    ) -> Result<Option<Reach>, StopReason> {
        let steps = reach.steps(1.0);
        if steps[0].min(steps[1]) > 0.8 {
            return Ok(None);
        }
        let [primal, dual] = steps.map(|step| (1.5 * step + 0.2).min(1.0));
        let pulls = self.map(|variables| {
            let pull = |own: &mut super::Variable| {
                let (product, aim) = ((own.x + primal * own.dx) * (own.z + dual * own.dz), mu * own.weight);
                let correction = (product.clamp(0.1 * aim, 10.0 * aim) - product).max(-10.0 * aim);
                let corrected = own.pull + correction / own.x;
                std::mem::replace(&mut own.pull, corrected)
            };
            variables.iter_mut().map(pull).collect::<Vec<f64>>()
        });
        let (corrected, longer) = (self.direction(residual, tolerance, work, control)?, self.reach());
        if longer.is_finite() && longer.steps(1.0).iter().sum::<f64>() > 1.05 * (steps[0] + steps[1]) {
            *change = corrected;
            return Ok(Some(longer));
        }
        let lists = self.parts.iter_mut().map(|part| &mut part.variables).chain([&mut self.logicals]);
        lists.zip(pulls).for_each(|(list, pulls)| list.iter_mut().zip(pulls).for_each(|(own, pull)| own.pull = pull));
        self.direct(Some(change), 1.0);
        Ok(None)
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
