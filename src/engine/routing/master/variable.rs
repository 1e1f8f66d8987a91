//! A variable of the master with its dual slack, and what a step does to them.

#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    pub x: f64,
    pub z: f64,
    pub dx: f64,
    pub dz: f64,
    /// `x / z`
    pub theta: f64,
    /// The right side of `dx / theta + dz`.
    pub pull: f64,
    /// What `z` lacks of the reduced cost.
    pub residual: f64,
    /// On the central path, `x z` is μ times this.
    pub weight: f64,
    /// Whether the last predictor takes most of `x` away, as it does from a variable that tends to 0.
    pub vanishes: bool,
}

/// What a direction allows, over some variables.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    /// The largest share of an `x`, and of a `z`, that a full step takes away.
    falls: [f64; 2],
    /// The sums of `x z`, `dx z`, `x dz` and `dx dz`.
    products: [f64; 4],
}

impl Reach {
    pub fn of(variables: &[Variable]) -> Self {
        let mut reach = Self::default();
        for &Variable { x, z, dx, dz, .. } in variables {
            for (fall, value, change) in [(0, x, dx), (1, z, dz)] {
                if -change > reach.falls[fall] * value {
                    reach.falls[fall] = -change / value;
                }
            }
            reach.products.iter_mut().zip([x * z, dx * z, x * dz, dx * dz]).for_each(|(sum, term)| *sum += term);
        }
        reach
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            falls: [0, 1].map(|side| self.falls[side].max(other.falls[side])),
            products: [0, 1, 2, 3].map(|term| self.products[term] + other.products[term]),
        }
    }

    pub fn is_finite(&self) -> bool {
        self.products.iter().all(|sum| sum.is_finite())
    }

    /// The primal and dual step lengths that go this share of the way to the boundary.
    pub fn steps(&self, share: f64) -> [f64; 2] {
        self.falls.map(|fall| (share / fall).min(1.0))
    }

    /// The sum of `x z` after these steps.
    pub fn gap_after(&self, [primal, dual]: [f64; 2]) -> f64 {
        self.products[0] + primal * self.products[1] + dual * self.products[2] + primal * dual * self.products[3]
    }
}
