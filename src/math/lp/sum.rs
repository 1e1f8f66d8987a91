//! Compensated sums, which hold about twice the digits of an `f64`.

use std::ops::AddAssign;

use crate::math::packed::Packed;

/// A sum that keeps what each addition rounds away, so that its error does not grow with its length.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum {
    pub rounded: f64,
    pub lost: f64,
}

impl Sum {
    pub fn of(terms: impl IntoIterator<Item = f64>) -> f64 {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum += term);
        sum.value()
    }

    pub fn value(self) -> f64 {
        if self.rounded.is_finite() { self.rounded + self.lost } else { self.rounded }
    }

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
    pub fn dot(left: &Packed, right: &[f64]) -> (Self, f64) {
        let terms = left.iter().enumerate().map(|(index, left)| left * right[index]);
        terms.fold((Self::default(), 0.0), |(sum, size), term| (sum.plus(term), size + term.abs()))
    }
}

impl From<f64> for Sum {
    fn from(rounded: f64) -> Self {
        Self { rounded, lost: 0.0 }
    }
}

impl AddAssign<f64> for Sum {
    #[inline]
    fn add_assign(&mut self, term: f64) {
        let rounded = self.rounded + term;
        let taken = rounded - self.rounded;
        self.lost += (self.rounded - (rounded - taken)) + (term - taken);
        self.rounded = rounded;
    }
}
