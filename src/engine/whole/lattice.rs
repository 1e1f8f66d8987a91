//! The units that objective values are multiples of.

use crate::math::lp::FlowProblem;

const MOST_DECIMALS: i32 = 9;
/// Sums of a million such numbers are still exact.
const LARGEST: f64 = 4e9;

pub(crate) struct Lattice {
    /// What makes each objective's costs whole, or 1 if nothing does.
    pub multiples: Vec<f64>,
    pub is_whole: Vec<bool>,
}

impl Lattice {
    pub fn of(problem: &FlowProblem) -> Self {
        let found: Vec<_> =
            (0..problem.objectives()).map(|k| decimal_multiple(problem.cost_row(k).iter().copied())).collect();
        Self {
            multiples: found.iter().map(|own| own.unwrap_or(1.0)).collect(),
            is_whole: found.iter().map(Option::is_some).collect(),
        }
    }

    /// A cost or a value in the objective's whole units, if it has any.
    #[inline]
    pub fn scaled(&self, objective: usize, amount: f64) -> f64 {
        if self.is_whole[objective] { (amount * self.multiples[objective]).round() } else { amount }
    }

    /// The least difference between two values that counts, for an objective whose terms have this size.
    pub fn step(&self, objective: usize, size: f64) -> f64 {
        if self.is_whole[objective] { self.multiples[objective].recip() } else { (1e-9 * size).max(f64::MIN_POSITIVE) }
    }
}

/// The least power of ten that makes all these numbers whole.
pub(crate) fn decimal_multiple(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let (mut decimals, mut multiple, mut largest) = (0, 1.0, 0.0_f64);
    for number in numbers {
        largest = largest.max(number.abs());
        while (number * multiple - (number * multiple).round()).abs() > 4.0 * f64::EPSILON * (number * multiple).abs() {
            (decimals, multiple) = ((decimals < MOST_DECIMALS).then_some(decimals + 1)?, 10.0 * multiple);
        }
    }
    (largest * multiple <= LARGEST || (decimals == 0 && largest < 1e15)).then_some(multiple)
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
