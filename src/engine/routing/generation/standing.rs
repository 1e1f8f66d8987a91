//! How a round's flow stands, and the penalties on the bounds that it passes.

use super::{Generation, Incumbent};
use crate::engine::ipm::TOLERANCE_SHARE;
use crate::engine::routing::Router;
use crate::engine::routing::master::Master;
use crate::engine::routing::pool::Usage;
use crate::engine::routing::rows::{Row, Rows, Sense};
use crate::math::linalg::vector::dot;
use crate::math::lp::GAP_FLOOR;

/// An arc's first penalty, and the most that it reaches unforced, as multiples of a typical route's length.
const ARC_PENALTIES: [f64; 2] = [0.1, 10.0];
/// A row that α can relieve has a price of at most 1 for each unit of α, and starts with this penalty. Any other row starts
/// with the second, for its whole scale and against the program's size.
const MINIMAX_PENALTY: f64 = 2.0;
const ROW_PENALTY: f64 = 10.0;
/// A first penalty is at least this multiple of the price guessed for an arc, and for any other row.
const GUESS_MARGINS: [f64; 2] = [1.1, 2.0];
/// A price above this share of its penalty is held back by it, and the penalty may then grow by this factor.
const HELD_BACK_SHARE: f64 = 0.8;
const GROWTH: f64 = 4.0;
/// A penalty is raised this often on little evidence, and at most this often, which is a factor of 10¹⁵.
const EAGER_RAISES: u8 = 2;
pub(super) const MOST_RAISES: u8 = 25;
/// A penalty of this many times its first value suggests that the demand does not fit.
pub(super) const MOST_GROWTH_UNFITTED: f64 = 200.0;
/// As shares of the feasibility tolerance: what a feasible flow may pass a bound by, which leaves the certifier room for its
/// own round-off, and what is not worth removing.
const ALLOWED_VIOLATION: f64 = 0.5;
pub(super) const NEGLIGIBLE_VIOLATION: f64 = 1e-3;

/// How a flow stands.
pub(super) struct Standing {
    pub value: f64,
    /// What the penalties add, and the part of that on bounds that had no row.
    pub penalties: f64,
    pub new_penalties: f64,
    pub is_feasible: bool,
    /// The absolute gap that is asked for.
    pub allowed: f64,
    /// The bounds that it passes and that had no row.
    pub passed: usize,
}

impl Standing {
    /// That of the problem with penalties.
    pub fn gap(&self, bound: f64) -> f64 {
        (self.value + self.penalties - bound).max(0.0)
    }

    pub fn is_proved(&self, bound: f64) -> bool {
        self.is_feasible && self.value - bound <= self.allowed
    }
}

impl Generation<'_> {
    /// Judges the pool's flow, gives rows to the bounds that it comes near, and keeps it if it is the best.
    pub(super) fn observe(&mut self, usage: &Usage) -> Standing {
        let Router { problem, units, feasibility, .. } = &*self.router;
        let known = self.rows.all.len();
        let passed = self.rows.observe(problem, self.program, usage, units);
        let weights = self.program.weights(&self.rows.duals().1);
        let size = dot(&weights, &usage.sizes);
        let moved: f64 = problem.pairs().filter(|pair| problem.is_demand(pair)).map(|pair| pair.amount).sum();
        let route = size.max(dot(&weights, units)) / moved.max(problem.flow_scale());
        let (sides, stretches) = (self.rows.sides, self.rows.stretches);
        let raises = self.rows.raises();
        for (position, row) in self.rows.all.iter_mut().enumerate() {
            let first = match position < sides {
                _ if row.alpha > 0.0 && row.sense == Sense::AtMost => MINIMAX_PENALTY / row.alpha,
                _ if stretches => ROW_PENALTY / row.scale,
                true => ROW_PENALTY * size.max(self.program.gap_floor) / row.scale,
                false if route > 0.0 => route,
                false => 1.0 / row.scale,
            };
            if stretches {
                row.penalty = first * GROWTH.powi(raises.into());
                row.raises = raises;
            } else if position >= sides {
                // The box starts small and keeps ahead of the price, as far as any price is likely to go.
                let ahead = (GROWTH * row.price.abs()).min(ARC_PENALTIES[1] * first);
                row.penalty = row
                    .penalty
                    .max(ahead)
                    .max(ARC_PENALTIES[0] * first)
                    .max(GUESS_MARGINS[0] * row.price.abs() * f64::from(row.penalty == 0.0));
            } else if row.penalty == 0.0 {
                row.penalty = first.max(GUESS_MARGINS[1] * row.price.abs());
            }
            self.penalty_growth = self.penalty_growth.max(row.penalty / first);
        }

        let alpha = self.rows.alpha();
        let given = (0..problem.arcs()).take_while(|&arc| problem.added(arc).is_none());
        let flow = given.map(|arc| usage.loads[arc]).fold(problem.flow_scale(), f64::max);
        let holds = |row: &Row, alpha: f64, scale: f64| row.violation(alpha) <= ALLOWED_VIOLATION * feasibility * scale;
        let fits = self.rows.of_arcs().iter().all(|row| holds(row, 0.0, flow));
        let sides = self.rows.all.iter().zip(&self.program.rows);
        let is_feasible = fits
            && sides.into_iter().all(|(row, own)| {
                holds(row, alpha, own.scale * usage.sizes[own.objective].max(GAP_FLOOR * units[own.objective]))
            });
        let value = if stretches { alpha } else { self.program.value(&usage.values) };
        let paid_from =
            |first: usize| self.rows.all[first..].iter().map(|row| row.penalty * row.violation(alpha)).sum();
        let (penalties, new_penalties) = (paid_from(0), paid_from(known));
        self.router.fits |= fits;
        if is_feasible && !stretches && self.incumbent.as_ref().is_none_or(|best| value < best.value) {
            self.incumbent = None;
            self.incumbent = Some(Incumbent { pool: self.router.pool.in_use(), value, sizes: usage.sizes.clone() });
        }
        Standing { value, penalties, new_penalties, is_feasible, allowed: self.allowed(value, &usage.sizes), passed }
    }

    /// The absolute gap that is asked of a flow with this value, and with objectives of these sizes.
    pub(super) fn allowed(&self, value: f64, sizes: &[f64]) -> f64 {
        let proved_size = dot(&self.program.weights(&self.bound.multipliers), sizes);
        TOLERANCE_SHARE * self.tolerance * value.abs().max(self.program.gap_floor).max(GAP_FLOOR * proved_size)
    }

    /// Raises the penalties that hold prices back. Returns whether there were any.
    ///
    /// Where a row leaves no interior, the barrier alone passes it and drives its price up to any penalty. But with a penalty
    /// of twice the optimal price, that violation costs at most twice the gap. Only a higher cost proves a penalty too low.
    /// After a few raises nothing less will do, or prices would grow until round-off swamps the bound.
    pub(super) fn raise_penalties(&mut self, master: &mut Master, standing: &mut Standing) -> bool {
        let (alpha, least) = (self.rows.alpha(), NEGLIGIBLE_VIOLATION * self.router.feasibility);
        let cost = |row: &Row| row.penalty * row.violation(alpha);
        let is_held = |row: &Row| row.price.abs() > HELD_BACK_SHARE * row.penalty;
        let presses = |row: &Row| is_held(row) && row.violation(alpha) > least * row.scale;
        if !self.rows.all.iter().any(is_held) {
            return false;
        }
        let proof = 2.0 * master.error().max(standing.gap(self.bound.value));
        let (gap, Rows { all, sides, stretches, .. }) = (master.gap(), &mut self.rows);
        let total = |rows: &[Row]| rows.iter().filter(|row| presses(row)).map(cost).sum::<f64>();
        let (of_all, of_arcs, mut has_raised) = (total(all), total(&all[*sides..]), false);
        let paid = standing.penalties;
        for (position, row) in all.iter_mut().enumerate() {
            let is_low = match *stretches {
                // A row's price can be held back though another row pays for it, so all penalties rise together.
                true => paid > if row.raises < EAGER_RAISES { gap } else { proof },
                false if row.raises < EAGER_RAISES => presses(row) && of_all > gap,
                false => {
                    presses(row) && !standing.is_feasible && proof < if position < *sides { cost(row) } else { of_arcs }
                }
            };
            if is_low {
                standing.penalties += (GROWTH - 1.0) * cost(row);
                (row.penalty, row.raises, has_raised) = (GROWTH * row.penalty, row.raises + 1, true);
            }
        }
        has_raised
    }
}
