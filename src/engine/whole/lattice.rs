//! The units that objective values are multiples of.
//!
//! Decimal costs are not exact in binary: 0.29 × 100 is just below 29. So a value is rounded to the nearest unit, and a
//! limit is rounded down only after its round-off has been added. From there on, values and limits compare exactly.

use crate::math::lp::FlowProblem;
use crate::math::packed::Packed;
use crate::math::tolerance::{WHOLE_NUMBER_TOLERANCE, whole_number_error};

const MAX_DECIMALS: i32 = 9;
/// A decimal number times a power of ten is this near a whole number, for its size.
const DECIMAL_ERROR: f64 = 4.0 * f64::EPSILON;
/// Sums of a million such numbers are still exact.
const MAX_SCALED_COST: f64 = 4e9;
/// Costs that are whole as they stand need no scaling, and are exact up to here.
const MAX_WHOLE_COST: f64 = 1e15;
/// A continuous optimum may miss the value of a whole flow by this share of a unit, since large flows carry round-off.
const VALUE_MARGIN: f64 = 0.01;
/// Without a unit, values within this share of their size count as equal.
const EQUAL_VALUE_TOLERANCE: f64 = 1e-9;

pub(crate) struct Lattice {
    /// What makes each objective's costs whole, or 1 if nothing does.
    pub multiples: Vec<f64>,
    pub is_whole: Vec<bool>,
    /// The least size that each objective has in a whole flow, unless it has none.
    least_sizes: Vec<f64>,
}

impl Lattice {
    /// From the costs of each objective in turn.
    pub fn new(objectives: impl Iterator<Item = impl Iterator<Item = f64>>) -> Self {
        let mut lattice = Self { multiples: Vec::new(), is_whole: Vec::new(), least_sizes: Vec::new() };
        for costs in objectives {
            let mut least = f64::INFINITY;
            let mut sizes = costs.filter(|&cost| cost != 0.0).inspect(|cost| least = least.min(cost.abs()));
            let multiple = decimal_multiple(&mut sizes);
            sizes.for_each(drop);
            lattice.multiples.push(multiple.unwrap_or(1.0));
            lattice.is_whole.push(multiple.is_some());
            lattice.least_sizes.push(least);
        }
        lattice
    }

    /// Drops the costs that say nothing more of an objective's unit than the rest do, and returns whether it has one.
    pub fn thin(costs: &mut Vec<f64>) -> bool {
        let Some(multiple) = decimal_multiple(costs.iter().copied()) else { return false };
        let finest = costs.iter().copied().find(|&cost| decimal_multiple([cost].into_iter()) == Some(multiple));
        let sizes = costs.iter().map(|cost| cost.abs());
        *costs = [finest, sizes.clone().reduce(f64::min), sizes.reduce(f64::max)].into_iter().flatten().collect();
        true
    }

    pub fn of(problem: &FlowProblem) -> Self {
        Self::new(problem.cost.iter().map(Packed::iter))
    }

    /// A cost or a value in the objective's whole units, if it has any.
    #[inline]
    pub fn scaled(&self, objective: usize, amount: f64) -> f64 {
        if self.is_whole[objective] { (amount * self.multiples[objective]).round() } else { amount }
    }

    /// The least difference between two values that counts, for an objective whose terms have this size.
    pub fn step(&self, objective: usize, size: f64) -> f64 {
        match self.is_whole[objective] {
            true => self.multiples[objective].recip(),
            false => (EQUAL_VALUE_TOLERANCE * size.max(self.least_sizes[objective])).max(f64::MIN_POSITIVE),
        }
    }

    /// How far round-off may move a value or a limit whose terms have this size.
    pub fn round_off(&self, objective: usize, size: f64) -> f64 {
        match self.is_whole[objective] {
            true => whole_number_error(size * self.multiples[objective]) / self.multiples[objective],
            false => WHOLE_NUMBER_TOLERANCE * size.max(self.least_sizes[objective]),
        }
    }

    /// The greatest value that a whole flow within `limit` can have, allowing for the round-off of terms of this size.
    pub fn round_down(&self, objective: usize, limit: f64, size: f64) -> f64 {
        let (most, multiple) = (limit + self.round_off(objective, size.max(limit.abs())), self.multiples[objective]);
        if self.is_whole[objective] { (most * multiple).floor() / multiple } else { most }
    }

    /// The most that a continuous value may be and still count as meeting `limit`. It is `tolerance` above it, but
    /// always covers the last value of a whole flow within the limit, and never reaches the next.
    pub fn loosened(&self, objective: usize, limit: f64, tolerance: f64, size: f64) -> f64 {
        if !self.is_whole[objective] {
            return limit + tolerance;
        }
        let (last, step) = (self.round_down(objective, limit, size), self.step(objective, size));
        (limit + tolerance).max(last + VALUE_MARGIN * step).min(last + (1.0 - VALUE_MARGIN) * step).max(limit)
    }

    /// What computed values of whole flows may be compared with in place of `limit`: it lies halfway between the last
    /// value that meets the limit and the first that does not.
    pub fn threshold(&self, objective: usize, limit: f64, size: f64) -> f64 {
        let half_step = if self.is_whole[objective] { 0.5 / self.multiples[objective] } else { 0.0 };
        self.round_down(objective, limit, size) + half_step
    }
}

/// The least power of ten that makes all these numbers whole.
fn decimal_multiple(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let (mut decimals, mut multiple, mut largest) = (0, 1.0, 0.0_f64);
    for number in numbers {
        largest = largest.max(number.abs());
        while (number * multiple - (number * multiple).round()).abs() > DECIMAL_ERROR * (number * multiple).abs() {
            (decimals, multiple) = ((decimals < MAX_DECIMALS).then_some(decimals + 1)?, 10.0 * multiple);
        }
    }
    (largest * multiple <= MAX_SCALED_COST || (decimals == 0 && largest < MAX_WHOLE_COST)).then_some(multiple)
}

/// Of whole numbers. It is 0 if all are.
pub(super) fn greatest_common_divisor(numbers: impl Iterator<Item = f64>) -> f64 {
    let mut divisor = 0.0;
    for mut number in numbers.map(f64::abs) {
        while number != 0.0 {
            (divisor, number) = (number, divisor % number);
        }
        if divisor == 1.0 {
            break;
        }
    }
    divisor
}
