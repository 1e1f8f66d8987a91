//! From an interior point to the optimal face, on which unused routes carry exactly 0.
//!
//! The predictor shows which variables tend to 0. They are set to 0, and the rest are projected onto the rows (Mehrotra
//! and Ye's finite termination).

use super::Master;
use super::part::Part;
use crate::control::{Control, StopReason};
use crate::engine::routing::Work;
use crate::engine::routing::pool::{Pool, without_dust};
use crate::model::products::Problem;

const PROJECTIONS: usize = 4;
/// The predictor's error, as a share of the gap. More could hide which variables tend to 0.
const PREDICTOR_TOLERANCE: f64 = 0.01;
/// More than an iteration's, since many rows are dependent once most variables are 0.
const PROJECTION_REGULARIZATION: f64 = 1e-12;

impl Master {
    /// Puts the projected flows on the routes, for the caller to check. The interior point itself is kept.
    pub fn write_purified(
        &mut self,
        problem: &Problem,
        pool: &mut Pool,
        work: &mut Work,
        control: &Control,
    ) -> Result<(), StopReason> {
        let (residual, gap) = (self.residual(), self.gap());
        self.predict(&residual, PREDICTOR_TOLERANCE * gap, work, control)?;
        let saved = self.map(|variables| variables.iter().map(|own| (own.x, own.residual)).collect::<Vec<_>>());
        self.each(|own| own.x *= f64::from(!own.vanishes));
        for (row, pair) in self.rows.iter().zip(self.logicals.chunks_exact_mut(2)) {
            pair.iter_mut().zip(row.costs()).for_each(|(own, cost)| own.x *= f64::from(cost == 0.0));
        }
        for _ in 0..PROJECTIONS {
            self.parts.iter_mut().for_each(Part::balance);
            let residual = self.residual();
            if self.cost_of(&residual) == 0.0 {
                break;
            }
            self.weigh_projection();
            self.factorize(PROJECTION_REGULARIZATION);
            self.direction(&residual, 0.0, work, control)?;
            self.each(|own| own.x = (own.x + own.dx).max(0.0));
        }
        for Part { groups, variables, .. } in &mut self.parts {
            for group in groups {
                for own in &mut variables[group.columns.clone()] {
                    own.x = without_dust(own.x, group.amount);
                }
            }
        }
        self.write_flows(problem, pool, false);
        let lists = self.parts.iter_mut().map(|part| &mut part.variables).chain([&mut self.logicals]);
        lists.flatten().zip(saved.into_iter().flatten()).for_each(|(own, saved)| (own.x, own.residual) = saved);
        Ok(())
    }

    /// Each variable moves in proportion to its size, counted in units of flow.
    fn weigh_projection(&mut self) {
        self.each(|own| (own.theta, own.force, own.residual) = (own.x, 0.0, 0.0));
        let flow: f64 = self.parts.iter().flat_map(|part| &part.groups).map(|group| group.amount).sum();
        let per_flow = |row: usize| if flow > 0.0 && row < self.sides { self.rows[row].scale / flow } else { 1.0 };
        let first = self.rows.iter().position(|row| row.alpha > 0.0);
        let of_alpha = first.map(|row| per_flow(row) / self.rows[row].alpha);
        let factors = (0..self.rows.len()).flat_map(|row| [per_flow(row); 2]).chain(of_alpha);
        self.logicals.iter_mut().zip(factors).for_each(|(own, factor)| own.theta *= factor);
    }
}
