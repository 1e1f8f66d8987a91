//! Compensated summation.

use std::ops::AddAssign;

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
