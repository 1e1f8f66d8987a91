//! A number for each objective, by position or by name.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::Error;

/// Weights or a reference point: a TOML list or table, or text like `0.7,0.3` or `cost=7,co2=3`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a list of numbers, or a table of numbers by objective name")]
#[non_exhaustive]
pub enum PerObjective {
    /// One number for each objective, in the network's order. Empty asks for the default.
    InOrder(Vec<f64>),
    /// Numbers for the objectives named. The others get weight 0, or their ideal value.
    Named(BTreeMap<String, f64>),
}

impl PerObjective {
    /// Whether no number is given.
    pub fn is_empty(&self) -> bool {
        self.numbers().is_empty()
    }

    pub(super) fn numbers(&self) -> Vec<f64> {
        match self {
            Self::InOrder(numbers) => numbers.clone(),
            Self::Named(numbers) => numbers.values().copied().collect(),
        }
    }

    /// Reads the text form, or says what is wrong with it.
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let number = |text: &str| text.trim().parse().map_err(|_| format!("`{}` is not a number", text.trim()));
        if !text.contains('=') {
            return text.split(',').map(number).collect::<Result<_, _>>().map(Self::InOrder);
        }
        let mut named = BTreeMap::new();
        for item in text.split(',') {
            let (name, value) = item.rsplit_once('=').ok_or_else(|| format!("`{item}` is not NAME=NUMBER"))?;
            if named.insert(name.trim().to_owned(), number(value)?).is_some() {
                return Err(format!("{} is named twice", name.trim()));
            }
        }
        Ok(Self::Named(named))
    }
}

impl Default for PerObjective {
    fn default() -> Self {
        Self::InOrder(Vec::new())
    }
}

impl FromStr for PerObjective {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text).map_err(|cause| Error::setting(text, cause))
    }
}

impl From<Vec<f64>> for PerObjective {
    fn from(numbers: Vec<f64>) -> Self {
        Self::InOrder(numbers)
    }
}

impl<const K: usize> From<[f64; K]> for PerObjective {
    fn from(numbers: [f64; K]) -> Self {
        Self::InOrder(numbers.into())
    }
}

impl<const K: usize> From<[(&str, f64); K]> for PerObjective {
    fn from(numbers: [(&str, f64); K]) -> Self {
        Self::Named(numbers.map(|(name, number)| (name.to_owned(), number)).into())
    }
}
