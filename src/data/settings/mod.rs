//! Everything that a user can choose, as Rust values and as TOML.

pub(crate) mod format;
mod input;
pub(crate) mod lenient;
mod output;
mod per_objective;
mod preferences;
pub(crate) mod read;
mod run;
mod solver;
mod validate;
mod write;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use input::Input;
pub use output::{CompareSettings, Output};
pub use per_objective::PerObjective;
pub use preferences::{Imbalance, Method, Normalize, Preferences};
pub use run::{FrontSettings, MemorySize, Run, Sifting};
pub use solver::{Ipm, Newton, NewtonSolver, Preconditioner, Step};

/// All settings. Each field is a TOML table of the same name.
///
/// Start from [`Settings::default`], [`Settings::from_file`] or [`Settings::from_toml`], and change
/// fields directly or by key with [`Settings::set`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Where the network is. Only [`Settings::read_network`] and the command line look at it.
    pub input: Input,
    /// What the command line writes.
    pub output: Output,
    /// Which Pareto-optimal flow is wanted.
    pub preferences: Preferences,
    /// How fine a Pareto front is to be.
    pub front: FrontSettings,
    /// Threads, time and memory.
    pub run: Run,
    /// Solving on a working set of arcs.
    pub sifting: Sifting,
    /// The interior point method.
    pub ipm: Ipm,
    /// Its Newton solves.
    pub newton: Newton,
    /// What `flowfront compare` runs and shows.
    pub compare: CompareSettings,
}

impl Settings {
    pub(crate) fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.input.files_mut().chain(self.output.files_mut()).chain(&mut self.sifting.spool_folder)
    }
}
