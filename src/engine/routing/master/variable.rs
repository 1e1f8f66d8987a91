//! A variable of the master with its dual slack, and what a step does to them.

use crate::engine::ipm::pair::{Change, DirectionKind, Reach};

#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    pub x: f64,
    pub z: f64,
    pub dx: f64,
    pub dz: f64,
    /// `x / z`
    pub theta: f64,
    /// The right side of `dx / theta + dz`, and the one before it.
    pub force: f64,
    pub last_force: f64,
    /// What `z` lacks of the reduced cost.
    pub residual: f64,
    /// On the central path, `x z` is μ times this.
    pub weight: f64,
    /// Whether the last predictor takes most of `x` away, as it does from a variable that tends to 0.
    pub vanishes: bool,
}

impl Variable {
    /// Sets the force towards the product that `kind` aims for. The current direction is the one that it builds on.
    #[inline]
    pub fn retarget(&mut self, kind: DirectionKind, mu: f64) {
        let unit = mu * self.weight;
        let change = Change { product: self.x * self.z / unit, primal: self.dx / self.x, dual: self.dz / self.z };
        let base = if matches!(kind, DirectionKind::Gondzio { .. }) { self.force } else { -self.z };
        (self.last_force, self.force) = (self.force, base + unit * kind.target(0.0, change) / self.x);
    }
}

/// Its sums are in the program's units.
pub(super) fn reach(variables: &[Variable]) -> Reach {
    let mut reach = Reach::default();
    for &Variable { x, z, dx, dz, .. } in variables {
        for (fall, value, change) in [(&mut reach.primal_fall, x, dx), (&mut reach.dual_fall, z, dz)] {
            if -change > *fall * value {
                *fall = -change / value;
            }
        }
        reach.sums.iter_mut().zip([x * z, dx * z, x * dz, dx * dz]).for_each(|(sum, term)| *sum += term);
    }
    reach
}
