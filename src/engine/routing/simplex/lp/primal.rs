//! The primal simplex method, with Devex pricing. Where it stalls, the bounds of the basic variables are moved outwards.

use super::{HARRIS_TOLERANCE, Lp, MIN_PIVOT, PERTURBATION, ratio_test};
use crate::control::{Control, StopReason};

/// The bounds are moved after this many pivots in a row that gain nothing.
const MAX_DEGENERATE_PIVOTS: usize = 10;
/// The weights begin anew once one is this large, since they only ever grow.
const MAX_WEIGHT: f64 = 1e6;

/// The variable that blocks, by its place in the column unless it is the entering one, and the signed step.
type Blocked = (Option<usize>, f64);

impl Lp {
    pub(super) fn primal_pivots(&mut self, control: &Control) -> Result<(), StopReason> {
        let (mut reduced, mut errors) = self.reduced_costs();
        let (mut weights, mut shifts, mut degenerate) = (vec![1.0; reduced.len()], vec![0.0; reduced.len()], 0);
        while let Some((entering, cost)) = self.find_entering(&reduced, &errors, &weights) {
            if degenerate > MAX_DEGENERATE_PIVOTS {
                for (shift, own) in shifts.iter_mut().zip(&self.variables).filter(|(_, own)| own.is_basic) {
                    *shift += own.tolerance(PERTURBATION) * (1.0 + self.random.f64());
                }
            }
            let column = self.column(entering);
            let test = |sign: f64| self.primal_ratio_test(entering, sign, &column, &shifts);
            // A variable between its bounds that gains nothing may go either way.
            let blocked = if cost == 0.0 { test(-1.0).or_else(|| test(1.0)) } else { test(-cost.signum()) };
            let (place, step) = blocked.ok_or(StopReason::Numerics)?;
            if self.refresh(place.map_or(1.0, |place| column[place].1)) {
                (reduced, errors) = self.reduced_costs();
                continue;
            }
            let is_degenerate = cost != 0.0 && step.abs() <= self.variables[entering].tolerance(HARRIS_TOLERANCE);
            degenerate = if is_degenerate && degenerate <= MAX_DEGENERATE_PIVOTS { degenerate + 1 } else { 0 };
            if let Some(place) = place {
                let (mut solved, (leaving, pivot)) =
                    (Vec::from_iter(column[..self.order()].iter().map(|own| own.1)), column[place]);
                let position = self.position(leaving)?;
                solved.resize(self.order(), pivot);
                let weight = weights[entering] / (pivot * pivot);
                for (variable, rate) in self.pivot_row(position).1 {
                    reduced[variable] -= cost / pivot * rate;
                    weights[variable] = f64::max(weights[variable], rate * rate * weight);
                }
                (reduced[leaving], weights[leaving]) = (-cost / pivot, weight.max(1.0));
                if weight > MAX_WEIGHT {
                    weights.fill(1.0);
                }
                self.advance(&column, step);
                self.variables[entering].value += step;
                let own = &mut self.variables[leaving];
                let is_lower = (own.value - own.lower).abs() < (own.upper - own.value).abs();
                own.value = if is_lower { own.value.min(own.lower) } else { own.value.max(own.upper) };
                self.exchange(entering, position, &solved);
            } else {
                self.advance(&column, step);
                let own = &mut self.variables[entering];
                own.value = if step > 0.0 { own.upper } else { own.lower };
            }
            self.count_pivot(control)?;
        }
        Ok(())
    }

    fn reduced_costs(&self) -> (Vec<f64>, Vec<f64>) {
        self.variables.iter().map(|own| own.reduced_cost(&self.duals)).unzip()
    }

    /// The variable that gains most for its weight, or else one between its bounds, with its reduced cost.
    fn find_entering(&self, reduced: &[f64], errors: &[f64], weights: &[f64]) -> Option<(usize, f64)> {
        let mut best = (-1.0, None);
        for (variable, own) in
            self.variables.iter().enumerate().filter(|(_, own)| !own.is_basic && own.lower < own.upper)
        {
            let cost = if reduced[variable].abs() > errors[variable] { reduced[variable] } else { 0.0 };
            if cost * cost > best.0 * weights[variable] && own.room(-cost) > 0.0 && (cost != 0.0 || own.room(1.0) > 0.0)
            {
                best = (cost * cost / weights[variable], Some((variable, cost)));
            }
        }
        best.1
    }

    /// `None` if nothing blocks.
    fn primal_ratio_test(
        &self,
        entering: usize,
        sign: f64,
        column: &[(usize, f64)],
        shifts: &[f64],
    ) -> Option<Blocked> {
        let option = |(place, &(basic, rate)): (usize, &(usize, f64))| {
            let own = &self.variables[basic];
            let (room, tolerance) = (own.room(-sign * rate) + shifts[basic], own.tolerance(HARRIS_TOLERANCE));
            (rate.abs() > MIN_PIVOT).then_some((place, room, tolerance, rate))
        };
        let blocked = ratio_test(&Vec::from_iter(column.iter().enumerate().filter_map(option)));
        let room = self.variables[entering].room(sign);
        let blocked = blocked.filter(|blocked| blocked.1 < room).map(|(place, step)| (Some(place), sign * step));
        blocked.or(room.is_finite().then_some((None, sign * room)))
    }
}
