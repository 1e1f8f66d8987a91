//! Whether a flow is feasible, and its objectives' values, by compensated sums.

use crate::data::outcome::Residuals;
use crate::math::lp::{Row, Sum};
use crate::model::Model;

/// What a flow alone shows.
pub(crate) struct Audit {
    /// Each objective's value in minimization form.
    pub values: Vec<f64>,
    /// Each objective's Σ |cost × flow|.
    pub sizes: Vec<f64>,
    /// Each node's outflow less its inflow and its supply.
    pub imbalance: Vec<f64>,
    /// The largest supply or flow.
    pub scale: f64,
    pub residuals: Residuals,
}

impl Audit {
    pub fn new(model: &Model<'_>, flow: &[f64]) -> Self {
        let network = model.network();
        let mut values = vec![Sum::default(); model.senses.len()];
        let mut sizes = vec![0.0; model.senses.len()];
        let mut balance: Vec<Sum> = network.supply.iter().map(|&supply| (-supply).into()).collect();
        let mut residuals = Residuals::default();
        let mut largest: f64 = 0.0;
        // Unless cycles pay, no vertex has a larger flow. So flow that circles without need cannot loosen a tolerance.
        let mut possible: f64 = network.supply.iter().map(|supply| supply.abs()).sum();
        possible += if model.has_negative_cycle { f64::INFINITY } else { 0.0 };
        for (arc, &flow) in flow.iter().enumerate() {
            let ((tail, head), (lower, upper)) = (network.ends(arc), network.bounds(arc));
            residuals.bounds = worse(residuals.bounds, (lower - flow).max(flow - upper));
            possible += lower.abs() + if upper.is_finite() { upper.abs() } else { 0.0 };
            if flow == 0.0 {
                continue;
            }
            if tail != head {
                balance[tail] += flow;
                balance[head] += -flow;
                largest = largest.max(flow.abs());
            }
            for (objective, (value, size)) in values.iter_mut().zip(&mut sizes).enumerate() {
                let term = network.cost(arc, objective) * flow;
                *value += term;
                *size += term.abs();
            }
        }
        let values = model.sign_adjusted(&values.into_iter().map(Sum::value).collect::<Vec<_>>());
        let imbalance: Vec<f64> = balance.iter().map(|sum| sum.value()).collect();
        residuals.conservation = imbalance.iter().map(|off| off.abs()).fold(0.0, worse);
        residuals.limits = model.limits.iter().map(|row| values[row.objective] - row.bound).fold(0.0, worse);
        let scale = flow_scale(&network.supply, &network.upper).max(largest.min(possible));
        Self { values, sizes, imbalance, scale, residuals }
    }

    /// The objectives that pass their limits among `rows` by more than `tolerance` of their size.
    pub fn broken_limits(&self, rows: &[Row], tolerance: f64) -> impl Iterator<Item = usize> {
        let is_broken = move |row: &&Row| row.excess(&self.values) > tolerance * row.scale * self.sizes[row.objective];
        rows.iter().filter(|row| !row.minimax).filter(is_broken).map(|row| row.objective)
    }

    /// Whether conservation and bounds hold, within `tolerance` of the largest supply or flow.
    pub fn is_flow(&self, tolerance: f64) -> bool {
        self.residuals.conservation.max(self.residuals.bounds) <= tolerance * self.scale
    }
}

/// The size of flows that the data suggest: the largest supply, else 1 or a smaller capacity.
pub(crate) fn flow_scale(supply: &[f64], capacity: &[f64]) -> f64 {
    let largest = supply.iter().fold(0.0, |largest: f64, supply| largest.max(supply.abs()));
    if largest > 0.0 {
        return largest;
    }
    capacity.iter().copied().filter(|&capacity| capacity > 0.0).fold(1.0, f64::min)
}

/// The larger error. One that is not finite counts as the largest that JSON can hold.
pub(super) fn worse(a: f64, b: f64) -> f64 {
    if b.is_nan() { f64::MAX } else { a.max(b).min(f64::MAX) }
}
