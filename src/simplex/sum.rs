//! Arithmetic on compensated sums, which hold about twice the digits of an `f64`.

use crate::lp::Sum;

impl Sum {
    #[inline]
    pub fn plus(mut self, term: f64) -> Self {
        self += term;
        self
    }

    #[inline]
    pub fn plus_sum(self, other: Self) -> Self {
        Self { rounded: self.rounded, lost: self.lost + other.lost }.plus(other.rounded)
    }

    #[inline]
    pub fn minus_sum(self, other: Self) -> Self {
        self.plus_sum(Self { rounded: -other.rounded, lost: -other.lost })
    }

    /// The size of a term, or 0 if it is a whole number and so carries no round-off.
    #[inline]
    pub fn inexact_size(term: f64) -> f64 {
        if term as i64 as f64 == term && term.abs() < 2f64.powi(53) { 0.0 } else { term.abs() }
    }

    /// The sum of products, each rounded once, and the sum of their sizes.
    pub fn dot(left: &[f64], right: &[f64]) -> (Self, f64) {
        let terms = left.iter().zip(right).map(|(left, right)| left * right);
        terms.fold((Self::default(), 0.0), |(sum, size), term| (sum.plus(term), size + term.abs()))
    }
}
