//! The groups of flags that several commands share.

mod input;
pub mod output;
mod pair;
mod settings;

pub use input::Input;
pub use settings::{Fineness, Preference, Solver};
