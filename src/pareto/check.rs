//! The check of a point against the problem as it was given, with nothing taken from the solvers.
//!
//! For row multipliers v ≥ 0, potentials p and reduced costs d, weak duality bounds how far a
//! flow x is from the optimum by a sum of terms that are never negative:
//!
//! ```text
//! Σ_{d > 0} d (x − lower) + Σ_{d < 0} |d| (upper − x) + Σ_rows v · slack + |α| |1 − Σ_minimax v|
//! ```
//!
//! That holds for the supplies that x meets, which the conservation residual compares with the
//! user's. A bound more than [`FAR`] flow scales away counts as one flow scale away, and a reduced
//! cost within the round-off of its own terms counts as 0.

use super::model::Model;
use crate::lp::{FAR, GAP_FLOOR, Program, Sum};
use crate::network::Network;
use crate::outcome::Residuals;

/// A potential is a sum along a path of the basis, with an error of a few units in its last place.
const NOISE: f64 = 16.0 * f64::EPSILON;

/// What a flow alone shows.
pub(super) struct Audit {
    /// Each objective's value, turned to be minimized.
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
        let network = &*model.network;
        let mut values = vec![Sum::default(); model.senses.len()];
        let mut sizes = vec![0.0; model.senses.len()];
        let mut balance: Vec<Sum> = network.supply.iter().map(|&supply| (-supply).into()).collect();
        let mut residuals = Residuals::default();
        let mut largest: f64 = 0.0;
        // No vertex has a larger flow, so flow that circles without need cannot loosen a tolerance.
        let mut possible: f64 = network.supply.iter().map(|supply| supply.abs()).sum();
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
        let values = model.turned(&values.into_iter().map(Sum::value).collect::<Vec<_>>());
        let imbalance: Vec<f64> = balance.iter().map(|sum| sum.value()).collect();
        residuals.conservation = imbalance.iter().map(|off| off.abs()).fold(0.0, worse);
        residuals.limits = model.limits.iter().map(|row| values[row.objective] - row.bound).fold(0.0, worse);
        let scale = flow_scale(&network.supply, &network.upper).max(largest.min(possible));
        Self { values, sizes, imbalance, scale, residuals }
    }

    /// The objectives that pass their limits by more than `tolerance` of their size.
    pub fn broken_limits(&self, model: &Model<'_>, tolerance: f64) -> Vec<usize> {
        let broken = model
            .limits
            .iter()
            .filter(|row| self.values[row.objective] - row.bound > tolerance * self.sizes[row.objective]);
        broken.map(|row| row.objective).collect()
    }

    /// Whether conservation and bounds hold, within `tolerance` of the largest supply or flow.
    pub fn is_flow(&self, tolerance: f64) -> bool {
        self.residuals.conservation.max(self.residuals.bounds) <= tolerance * self.scale
    }

    pub fn is_feasible(&self, model: &Model<'_>, tolerance: f64) -> bool {
        self.is_flow(tolerance) && self.broken_limits(model, tolerance).is_empty()
    }
}

/// A flow of the user's network with the duals that are to prove it optimal.
pub(super) struct Checked {
    pub flow: Vec<f64>,
    pub potential: Vec<f64>,
    pub multiplier: Vec<f64>,
    /// Of the Lagrangian, in the user's signs.
    pub prices: Vec<f64>,
    /// No path costs more than this under `prices`.
    pub longest_path: f64,
    pub audit: Audit,
    pub absolute_gap: f64,
    pub gap: f64,
}

impl Checked {
    /// `program` is over the whole network, and `multiplier` is not negative.
    pub fn new(
        model: &Model<'_>,
        program: &Program,
        flow: Vec<f64>,
        potential: Vec<f64>,
        multiplier: Vec<f64>,
    ) -> Self {
        let network = &*model.network;
        let mut audit = Audit::new(model, &flow);
        let prices = model.turned(&program.weights(&multiplier));
        let mut absolute_gap = row_gap(program, &audit.values, &multiplier);
        let longest_path = (0..flow.len()).map(|arc| priced_cost(network, &prices, arc).1).sum();
        for (arc, &flow) in flow.iter().enumerate() {
            let (lower, upper) = network.bounds(arc);
            let reduced = reduced_cost(network, &prices, &potential, longest_path, arc);
            let room = if reduced > 0.0 { flow - lower } else { upper - flow };
            absolute_gap += reduced.abs() * if room > FAR * audit.scale { audit.scale } else { room };
            if upper == f64::INFINITY {
                audit.residuals.dual = worse(audit.residuals.dual, -reduced);
            }
        }
        let size: f64 = prices.iter().zip(&audit.sizes).map(|(price, size)| price.abs() * size).sum();
        let against = program.value(&audit.values).abs().max(program.gap_floor).max(GAP_FLOOR * size);
        let gap = worse(0.0, absolute_gap / against);
        Self { flow, potential, multiplier, prices, longest_path, audit, absolute_gap, gap }
    }
}

fn row_gap(program: &Program, values: &[f64], multiplier: &[f64]) -> f64 {
    let rows = program
        .rows
        .iter()
        .zip(multiplier)
        .map(|(row, &v)| (row.minimax, row.scale * values[row.objective] - row.bound, v));
    let minimax = rows.clone().filter(|&(minimax, ..)| minimax);
    let alpha = minimax.clone().map(|(_, excess, _)| excess).reduce(f64::max).unwrap_or(0.0);
    let unassigned = 1.0 - minimax.map(|(.., v)| v).sum::<f64>();
    let slack = rows.map(|(minimax, excess, v)| v * (if minimax { alpha } else { 0.0 } - excess).max(0.0));
    slack.sum::<f64>() + (alpha * unassigned).abs()
}

/// An arc's cost under `prices`, and the sum of its terms' sizes.
#[inline]
pub(super) fn priced_cost(network: &Network, prices: &[f64], arc: usize) -> (f64, f64) {
    let terms = prices.iter().enumerate().map(|(objective, price)| price * network.cost(arc, objective));
    terms.fold((0.0, 0.0), |(cost, size), term| (cost + term, size + term.abs()))
}

/// An arc's reduced cost, or 0 if that is only round-off. Potentials beyond the cost of any path
/// earn no further allowance, or huge ones would prove anything.
#[inline]
pub(super) fn reduced_cost(network: &Network, prices: &[f64], potential: &[f64], longest_path: f64, arc: usize) -> f64 {
    let ((cost, size), (tail, head)) = (priced_cost(network, prices, arc), network.ends(arc));
    let reduced = cost - (potential[tail] - potential[head]);
    if reduced.abs() <= NOISE * (size + (potential[tail].abs() + potential[head].abs()).min(2.0 * longest_path)) {
        0.0
    } else {
        reduced
    }
}

/// The size of flows that the data suggest: the largest supply, else 1 or a smaller capacity.
pub(super) fn flow_scale(supply: &[f64], capacity: &[f64]) -> f64 {
    let largest = supply.iter().fold(0.0, |largest: f64, supply| largest.max(supply.abs()));
    if largest > 0.0 {
        return largest;
    }
    capacity.iter().copied().filter(|&capacity| capacity > 0.0).fold(1.0, f64::min)
}

/// The larger error. One that is not finite counts as the largest that JSON can hold.
fn worse(a: f64, b: f64) -> f64 {
    if b.is_nan() { f64::MAX } else { a.max(b).min(f64::MAX) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Preferences;

    /// One unit from a to b, by arcs that cost 1 and 3, with a free way back.
    fn checked(flow: [f64; 3], potential: [f64; 2]) -> Checked {
        let mut builder = Network::builder(["cost"]);
        builder.node("a", 1.0).node("b", -1.0);
        for (from, to, cost) in [("a", "b", 1.0), ("a", "b", 3.0), ("b", "a", 0.0)] {
            builder.arc(from, to, 0.0, f64::INFINITY, &[cost]);
        }
        let network = builder.build().unwrap();
        let model = Model::new(&network, &Preferences::default()).unwrap();
        let program = Program { linear: vec![1.0], rows: Vec::new(), offset: 0.0, gap_floor: 1e-3 };
        Checked::new(&model, &program, flow.into(), potential.into(), Vec::new())
    }

    #[test]
    fn huge_potentials_do_not_prove_a_poor_flow() {
        assert_eq!(checked([1.0, 0.0, 0.0], [1.0, 0.0]).gap, 0.0);
        assert!(checked([0.0, 1.0, 0.0], [1e20, 1e20]).gap > 0.5);
    }

    #[test]
    fn a_huge_circulation_does_not_excuse_lost_supply() {
        assert!(!checked([1e12, 0.0, 1e12], [0.0, 0.0]).audit.is_flow(1e-9));
    }
}
