//! What users give and what they get back.

pub mod generate;
pub(crate) mod network;
pub(crate) mod outcome;
pub mod settings;
