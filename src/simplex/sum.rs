//! Sums kept to twice the precision of `f64`.

/// The unevaluated sum `high + low`. Its error is about 10⁻³² of the terms' sizes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum {
    pub high: f64,
    pub low: f64,
}

impl Sum {
    pub fn new(value: f64) -> Self {
        Self { high: value, low: 0.0 }
    }

    #[inline]
    pub fn plus(self, term: f64) -> Self {
        let high = self.high + term;
        let taken = high - self.high;
        Self { high, low: self.low + ((self.high - (high - taken)) + (term - taken)) }
    }

    #[inline]
    pub fn plus_sum(self, other: Self) -> Self {
        Self { high: self.high, low: self.low + other.low }.plus(other.high)
    }

    #[inline]
    pub fn value(self) -> f64 {
        self.high + self.low
    }

    /// The size of a term, or 0 if it is a whole number and so carries no round-off.
    #[inline]
    pub fn inexact_size(term: f64) -> f64 {
        if term as i64 as f64 == term && term.abs() < 2f64.powi(53) { 0.0 } else { term.abs() }
    }

    /// The sum of products, each rounded once.
    pub fn dot(left: &[f64], right: &[f64]) -> Self {
        let terms = left.iter().zip(right).filter(|(_, right)| **right != 0.0);
        terms.fold(Self::default(), |sum, (left, right)| sum.plus(left * right))
    }
}
