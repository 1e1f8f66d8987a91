//! The dual simplex method, with Devex pricing and bound flipping, under costs that are shifted to make the basis optimal.

use super::{HARRIS_TOLERANCE, Lp, MIN_PIVOT, PERTURBATION, PRIMAL_TOLERANCE, Variable, ratio_test};
use crate::control::{Control, StopReason};

/// A bound may be passed by this share of its variable's size if no pivot can mend that.
const MAX_PRIMAL_ERROR: f64 = 2e-10;

/// A variable, and the sign of its way to its other bound.
type Flip = (usize, f64);

impl Lp {
    /// Returns whether the values come within their bounds. If not, the duals are the proof.
    pub(super) fn dual_pivots(&mut self, control: &Control) -> Result<bool, StopReason> {
        let (mut reduced, mut weights) = (Vec::new(), vec![1.0; self.variables.len()]);
        while let Some((leaving, violation)) = self.find_leaving(&weights) {
            if reduced.is_empty() {
                reduced = self.shifted_costs();
            }
            let position = self.position(leaving)?;
            let (multiples, rates) = self.pivot_row(position);
            let chosen = self.dual_ratio_test(&rates, &reduced, violation);
            let column = chosen.as_ref().map_or_else(Vec::new, |chosen| self.column(chosen.0));
            let pivot = column.get(position).map_or(1.0, |own| own.1);
            let Some((entering, ratio, flips)) = chosen.filter(|_| !self.is_too_old(pivot)) else {
                self.variables[leaving].row.into_iter().for_each(|row| self.kernel.shrink(row, position));
                if self.refresh(pivot) {
                    continue;
                }
                let own = &mut self.variables[leaving];
                if violation.abs() > own.tolerance(MAX_PRIMAL_ERROR) {
                    self.duals = multiples.into_iter().map(|multiple| -violation.signum() * multiple).collect();
                    return Ok(false);
                }
                own.excused = own.tolerance(MAX_PRIMAL_ERROR).min(2.0 * violation.abs());
                continue;
            };
            let solved: Vec<f64> = column[..self.order()].iter().map(|own| own.1).collect();
            rates.iter().for_each(|&(variable, rate)| reduced[variable] += violation.signum() * ratio * rate);
            reduced[leaving] = violation.signum() * ratio;
            let weight = multiples.iter().map(|own| own * own).sum::<f64>() / (pivot * pivot);
            column.iter().for_each(|&(basic, rate)| weights[basic] = f64::max(weights[basic], rate * rate * weight));
            weights[entering] = weight;

            self.flip(&flips);
            let own = &self.variables[leaving];
            let bound = if violation > 0.0 { own.lower } else { own.upper };
            let step = (own.value - bound) / pivot;
            self.advance(&column, step);
            self.variables[entering].value += step;
            self.variables[leaving].value = bound;
            self.exchange(entering, position, &solved);
            self.count_pivot(control)?;
        }
        Ok(true)
    }

    /// The basic variable that is furthest out of its bounds for its weight, with how far it must rise.
    fn find_leaving(&self, weights: &[f64]) -> Option<(usize, f64)> {
        let is_out = |own: &Variable| !(own.lower..=own.upper).contains(&own.value) && own.is_basic;
        let violated = self.variables.iter().enumerate().filter(|(_, own)| is_out(own));
        let violated = violated.filter(|(_, own)| own.violation().abs() > own.tolerance(PRIMAL_TOLERANCE));
        let score = |&(variable, violation): &(usize, f64)| violation * violation / weights[variable];
        violated.map(|(variable, own)| (variable, own.violation())).max_by(|a, b| score(a).total_cmp(&score(b)))
    }

    /// Reduced costs with the signs that make the basis optimal, each a little way from 0.
    fn shifted_costs(&mut self) -> Vec<f64> {
        let shifted = |own: &Variable| {
            if own.is_basic {
                return 0.0;
            }
            let (cost, margin) = (own.reduced_cost(&self.duals).0, PERTURBATION * (1.0 + self.random.f64()));
            match (own.room(-1.0) > 0.0, own.room(1.0) > 0.0) {
                (false, _) => cost.max(0.0) + margin,
                (true, false) => cost.min(0.0) - margin,
                (true, true) => 0.0,
            }
        };
        self.variables.iter().map(shifted).collect()
    }

    /// The entering variable and the dual step, with the variables that are passed on the way and go to their other bound.
    fn dual_ratio_test(
        &self,
        rates: &[(usize, f64)],
        reduced: &[f64],
        violation: f64,
    ) -> Option<(usize, f64, Vec<Flip>)> {
        let sign = |rate: f64| -(violation * rate).signum();
        let movable =
            rates.iter().filter(|&&(own, rate)| rate.abs() > MIN_PIVOT && self.variables[own].room(sign(rate)) > 0.0);
        let mut options: Vec<_> =
            movable.map(|&(own, rate)| (own, sign(rate) * reduced[own], HARRIS_TOLERANCE, rate)).collect();
        let (mut left, mut flips) = (violation.abs(), Vec::new());
        loop {
            let (entering, ratio) = ratio_test(&options)?;
            let place = options.iter().position(|option| option.0 == entering)?;
            let (rate, is_last) = (options.swap_remove(place).3, options.is_empty());
            left -= rate.abs() * self.variables[entering].room(sign(rate));
            if left <= 0.0 || is_last {
                return Some((entering, ratio, flips));
            }
            flips.push((entering, sign(rate)));
        }
    }

    /// Moves each of these variables to its bound in the direction of its sign.
    fn flip(&mut self, flips: &[Flip]) {
        let mut entries = Vec::new();
        for &(variable, sign) in flips {
            let own = &mut self.variables[variable];
            entries.extend(own.entries.iter().map(|&(row, entry)| (row, sign * own.room(sign) * entry)));
            own.value = if sign > 0.0 { own.upper } else { own.lower };
        }
        if !entries.is_empty() {
            let column = self.solved(&entries);
            self.advance(&column, 1.0);
        }
    }
}
