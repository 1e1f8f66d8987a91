//! Everything that a user can choose, as Rust values and as TOML.

mod solver;

use serde::{Deserialize, Serialize};

pub use solver::{Ipm, Newton, NewtonSolver, Preconditioner, Step};

/// All settings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The interior point method.
    pub ipm: Ipm,
    /// Its Newton solves.
    pub newton: Newton,
}
