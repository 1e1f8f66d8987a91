//! How a round's flow stands, and the penalties on the bounds that it passes.

use super::Generation;
use crate::engine::routing::Router;
use crate::engine::routing::pool::Usage;
use crate::engine::routing::rows::{Row, Sense};
use crate::math::linalg::vector::dot;
use crate::math::lp::GAP_FLOOR;

/// An arc's first penalty, and the most that it reaches unforced, as multiples of a typical route's length.
const BOX: [f64; 2] = [0.1, 10.0];
/// A penalty that holds a price back grows by this factor.
const GROWTH: f64 = 4.0;

/// How a flow stands.
pub(super) struct Standing {
    pub value: f64,
    /// What the penalties add.
    pub penalties: f64,
    pub is_feasible: bool,
    /// The absolute gap that is asked for.
    pub allowed: f64,
    /// The bounds that it passes and that had no row.
    pub passed: usize,
}

impl Generation<'_> {
    /// Judges the pool's flow, gives rows to the bounds that it comes near, and keeps it if it is the best.
    pub(super) fn observe(&mut self, usage: &Usage) -> Standing {
        let Router { problem, units, feasibility, .. } = &*self.router;
        let passed = self.rows.observe(problem, self.program, usage, units);
        let weights = self.program.weights(&self.rows.duals().1);
        let size = dot(&weights, &usage.sizes);
        let moved: f64 = problem.pairs().filter(|pair| problem.is_demand(pair)).map(|pair| pair.amount).sum();
        let route = size.max(dot(&weights, units)) / moved.max(problem.flow_scale());
        let (sides, stretches) = (self.rows.sides, self.rows.stretches);
        for (position, row) in self.rows.all.iter_mut().enumerate() {
            let first = match position < sides {
                _ if row.alpha > 0.0 && row.sense == Sense::AtMost => 2.0 / row.alpha,
                _ if stretches => 10.0 / row.scale,
                true => 10.0 * size.max(self.program.gap_floor) / row.scale,
                false if route > 0.0 => route,
                false => 1.0 / row.scale,
            };
            if position >= sides && !stretches {
                // The box starts small and keeps ahead of the price, as far as any price is likely to go.
                let ahead = (GROWTH * row.price.abs()).min(BOX[1] * first);
                row.penalty = row
                    .penalty
                    .max(ahead)
                    .max(BOX[0] * first)
                    .max(1.1 * row.price.abs() * f64::from(row.penalty == 0.0));
            } else if row.penalty == 0.0 {
                row.penalty = first.max(2.0 * row.price.abs());
            }
            self.strain = self.strain.max(row.penalty / first);
        }

        let alpha = self.rows.alpha();
        let given = (0..problem.arcs()).take_while(|&arc| problem.added(arc).is_none());
        let flow = given.map(|arc| usage.loads[arc]).fold(problem.flow_scale(), f64::max);
        let holds = |row: &Row, alpha: f64, scale: f64| row.violation(alpha) <= 0.5 * feasibility * scale;
        let fits = self.rows.of_arcs().iter().all(|row| holds(row, 0.0, flow));
        let sides = self.rows.all.iter().zip(&self.program.rows);
        let is_feasible = fits
            && sides.into_iter().all(|(row, own)| {
                holds(row, alpha, own.scale * usage.sizes[own.objective].max(1e-3 * units[own.objective]))
            });
        let value = if stretches { alpha } else { self.program.value(&usage.values) };
        let penalties = self.rows.all.iter().map(|row| row.penalty * row.violation(alpha)).sum();
        let proved_size = dot(&self.program.weights(&self.bound.multipliers), &usage.sizes);
        let allowed = 0.9 * self.tolerance * value.abs().max(self.program.gap_floor).max(GAP_FLOOR * proved_size);
        self.router.fits |= fits;
        if is_feasible && !stretches && self.incumbent.as_ref().is_none_or(|best| value < best.0) {
            self.incumbent = None;
            self.incumbent = Some((value, self.router.pool.in_use()));
        }
        Standing { value, penalties, is_feasible, allowed, passed }
    }

    /// Raises the penalties that prices press against, if they cost more than the master's own gap explains.
    pub(super) fn raise_penalties(&mut self, master_gap: f64, standing: &mut Standing) -> bool {
        let (alpha, least) = (self.rows.alpha(), 1e-3 * self.router.feasibility);
        // With lower bounds that stretch too, a row's price can be held back though another row pays for it.
        let stretches = self.rows.stretches;
        let presses =
            |row: &Row| row.price.abs() > 0.8 * row.penalty && (stretches || row.violation(alpha) > least * row.scale);
        let pressing = || self.rows.all.iter().filter(|row| presses(row));
        let cost: f64 = match stretches && pressing().next().is_some() {
            true => standing.penalties,
            false => pressing().map(|row| row.penalty * row.violation(alpha)).sum(),
        };
        if cost <= master_gap {
            return false;
        }
        self.rows.all.iter_mut().filter(|row| presses(row)).for_each(|row| row.penalty *= GROWTH);
        standing.penalties += (GROWTH - 1.0) * cost;
        true
    }
}
