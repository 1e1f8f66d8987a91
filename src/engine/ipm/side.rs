//! One bound of a run of arcs, with the vector kernels over a chunk of them.

use std::ops::Range;

use multiversion::multiversion;

use super::pair::{Change, DirectionKind, Reach};
use crate::math::linalg::incidence::CHUNK;
use crate::math::linalg::vector::{fold, larger};

/// The top half of an `f32`. Where to aim needs only three digits, and passes are bound by memory.
/// `half::bf16` has the same bits, but it rounds and tests for NaN, and solves take up to a tenth longer with it.
#[derive(Clone, Copy, Default)]
pub struct Short(u16);

impl From<f64> for Short {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self(((value as f32).to_bits() >> 16) as u16)
    }
}

impl From<Short> for f64 {
    #[inline(always)]
    fn from(value: Short) -> Self {
        f32::from_bits(u32::from(value.0) << 16).into()
    }
}

/// The lower bounds (`x`, `z`) or the upper bounds (`u − x`, `w`).
pub struct Side {
    /// How the slack moves with the flow: +1 or −1.
    pub sign: f64,
    /// In a [folded](super::part) part the kernels are given the slacks, and these are not theirs.
    pub slack: Vec<f64>,
    /// `x z`, in [`unit`](Self::unit)s. The duals only shape θ and the steps, so rounding them loses nothing.
    pub product: Vec<f32>,
    /// The last iteration's μ.
    pub unit: f64,
    /// The current direction's products in units of μ. As rounded, they define the direction exactly.
    pub target: Vec<Short>,
    /// The targets before a centrality corrector; empty without correctors.
    pub spare: Vec<Short>,
}

impl Side {
    /// `spare` asks for the room that centrality correctors need.
    pub fn new(sign: f64, slack: Vec<f64>, product: Vec<f32>, unit: f64, spare: bool) -> Self {
        let targets = |wanted| vec![Short::default(); if wanted { product.len() } else { 0 }];
        Self { sign, target: targets(true), spare: targets(spare), slack, product, unit }
    }
}

/// `resistance += (z + noise) / x`, and the sum of the products.
#[multiversion(targets("x86_64+avx2"))]
pub fn add_resistance(
    side: &Side,
    chunk: Range<usize>,
    slack: Option<&[f64]>,
    noise: f64,
    resistance: &mut [f64],
) -> f64 {
    let (products, unit) = (&side.product[chunk.clone()], side.unit);
    for ((resistance, slack), &product) in
        resistance.iter_mut().zip(slack.unwrap_or_else(|| &side.slack[chunk])).zip(products)
    {
        let inverse = 1.0 / slack;
        *resistance += (unit * f64::from(product) * inverse + noise) * inverse;
    }
    unit * fold(products, products, 0.0, |product, _| f64::from(product), |sum, term| sum + term)
}

/// Sets new targets from the direction `flow_step`, and adds the force `sign · target · μ / x` they exert.
#[multiversion(targets("x86_64+avx2"))]
pub fn retarget(
    side: &mut Side,
    chunk: Range<usize>,
    slack: Option<&[f64]>,
    kind: DirectionKind,
    mu: f64,
    flow_step: &[f64],
    force: &mut [f64],
) {
    let (sign, per_mu) = (side.sign, side.unit / mu);
    let pairs =
        slack.unwrap_or_else(|| &side.slack[chunk.clone()]).iter().zip(&side.product[chunk.clone()]).zip(flow_step);
    let arcs = pairs.zip(side.target[chunk].iter_mut().zip(force));
    // One loop for each kind of direction, so that none has a branch in it.
    macro_rules! with {
        ($kind:expr) => {
            for (((&slack, &product), &step), (target, force)) in arcs {
                let last = f64::from(*target);
                *target = $kind.target(last, Change::new(slack, f64::from(product) * per_mu, sign * step, last)).into();
                *force += sign * mu * f64::from(*target) / slack;
            }
        };
    }
    match kind {
        DirectionKind::Centring(product) => with!(DirectionKind::Centring(product)),
        DirectionKind::Mehrotra { product, most_correction } => {
            with!(DirectionKind::Mehrotra { product, most_correction })
        }
        DirectionKind::Gondzio { primal, dual, low, high } => with!(DirectionKind::Gondzio { primal, dual, low, high }),
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub fn reach(side: &Side, chunk: Range<usize>, slack: Option<&[f64]>, mu: f64, flow_step: &[f64]) -> Reach {
    let (len, per_mu) = (chunk.len().min(CHUNK), side.unit / mu);
    let (slack, stored, target) = (
        &slack.unwrap_or_else(|| &side.slack[chunk.clone()])[..len],
        &side.product[chunk.clone()][..len],
        &side.target[chunk][..len],
    );
    let flow_step = &flow_step[..len];
    let [mut product, mut primal, mut fall, mut moved] = [[0.0; CHUNK]; 4];
    for arc in 0..len {
        let change = Change::new(
            slack[arc],
            f64::from(stored[arc]) * per_mu,
            side.sign * flow_step[arc],
            f64::from(target[arc]),
        );
        (product[arc], primal[arc], fall[arc]) = (change.product, change.primal, change.dual);
        moved[arc] = change.product * change.primal;
    }
    let (add, times, first) = (|a, b| a + b, |a: f64, b: f64| a * b, |a, _: f64| a);
    Reach {
        primal_fall: fold(&primal, &primal, 0.0, |a, _| -a, larger),
        dual_fall: fold(&fall, &fall, 0.0, |a, _| -a, larger),
        sums: [
            fold(&product, &product, 0.0, first, add),
            fold(&moved, &moved, 0.0, first, add),
            fold(&product, &fall, 0.0, times, add),
            fold(&moved, &fall, 0.0, times, add),
        ],
    }
}

/// Leaves the products in units of `mu`, which must become the side's unit once all chunks are done.
#[multiversion(targets("x86_64+avx2"))]
pub fn advance(
    side: &mut Side,
    chunk: Range<usize>,
    slack: Option<&mut [f64]>,
    mu: f64,
    flow_step: &[f64],
    lengths: [f64; 2],
) {
    let (sign, per_mu) = (side.sign, side.unit / mu);
    let pairs =
        slack.unwrap_or_else(|| &mut side.slack[chunk.clone()]).iter_mut().zip(&mut side.product[chunk.clone()]);
    for ((slack, product), (&step, &target)) in pairs.zip(flow_step.iter().zip(&side.target[chunk])) {
        let change = Change::new(*slack, f64::from(*product) * per_mu, sign * step, f64::from(target));
        *slack += lengths[0] * sign * step;
        *product = change.after(lengths) as f32;
    }
}
