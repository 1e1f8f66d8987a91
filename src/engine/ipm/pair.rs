//! One complementary pair: a slack `x`, its dual `z`, and the product that a direction aims for.
//!
//! Arcs, rows and routes share these rules. A direction's dual part follows from the
//! linearized product, `z dx + x dz = target − x z`.

use crate::math::linalg::vector::{larger, smaller};

/// What the next direction aims for. Products are in units of μ.
#[derive(Clone, Copy, Debug)]
pub enum DirectionKind {
    /// The same product everywhere; 0 is the predictor.
    Centring(f64),
    /// Mehrotra's corrector: this product, less the last direction's second-order term, which is cut to this size.
    Mehrotra { product: f64, most_correction: f64 },
    /// Gondzio's corrector: the last targets, moved so that longer steps land within `low..high`.
    Gondzio { primal: f64, dual: f64, low: f64, high: f64 },
}

/// A pair's product in units of μ, and a direction's relative changes `dx/x` and `dz/z`.
#[derive(Clone, Copy)]
pub struct Change {
    pub product: f64,
    pub primal: f64,
    pub dual: f64,
}

impl Change {
    /// `product` and `target` are in units of μ.
    #[inline(always)]
    pub fn new(slack: f64, product: f64, slack_step: f64, target: f64) -> Self {
        let inverse = 1.0 / (slack * product);
        let primal = slack_step * product * inverse;
        Self { product, primal, dual: target * slack * inverse - 1.0 - primal }
    }

    /// The product after steps of these lengths.
    #[inline(always)]
    pub fn after(self, [primal, dual]: [f64; 2]) -> f64 {
        self.product * (1.0 + primal * self.primal) * (1.0 + dual * self.dual)
    }
}

impl DirectionKind {
    /// The new target of a pair, given its last target and direction.
    #[inline(always)]
    pub fn target(self, last: f64, change: Change) -> f64 {
        match self {
            Self::Centring(product) => product,
            Self::Mehrotra { product, most_correction } => {
                product
                    - smaller(larger(change.product * change.primal * change.dual, -most_correction), most_correction)
            }
            Self::Gondzio { primal, dual, low, high } => {
                let reached = change.after([primal, dual]);
                last + larger(smaller(larger(reached, low), high) - reached, -high)
            }
        }
    }
}

/// How far a direction can go, and what it does to the sum of the products.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reach {
    /// The largest `−dx/x`.
    pub primal_fall: f64,
    /// The largest `−dz/z`.
    pub dual_fall: f64,
    /// The sums of `x z`, `z dx`, `x dz` and `dx dz`, in units of μ.
    pub sums: [f64; 4],
}

impl Reach {
    pub fn of(Change { product, primal, dual }: Change) -> Self {
        Self {
            primal_fall: -primal,
            dual_fall: -dual,
            sums: [product, product * primal, product * dual, product * primal * dual],
        }
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            primal_fall: self.primal_fall.max(other.primal_fall),
            dual_fall: self.dual_fall.max(other.dual_fall),
            sums: std::array::from_fn(|term| self.sums[term] + other.sums[term]),
        }
    }

    /// The primal and dual step lengths that go these shares of the way to the boundary, at most 1.
    pub fn steps(&self, [primal, dual]: [f64; 2]) -> [f64; 2] {
        [primal / self.primal_fall.max(primal), dual / self.dual_fall.max(dual)]
    }

    /// The share of the products' sum that is left after these steps.
    pub fn remaining(&self, [primal, dual]: [f64; 2]) -> f64 {
        (1.0 + (primal * self.sums[1] + dual * self.sums[2] + primal * dual * self.sums[3]) / self.sums[0]).max(0.0)
    }

    pub fn is_finite(&self) -> bool {
        self.sums.iter().all(|sum| sum.is_finite())
    }
}
