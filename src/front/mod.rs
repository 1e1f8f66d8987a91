//! Pareto fronts.

pub(crate) mod public {}
