//! From preferences to one Pareto-optimal flow.

pub(crate) mod public {}
