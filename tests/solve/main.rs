//! Solving through the library: settings, preferences, evidence and results.

#[path = "../common/mod.rs"]
mod common;

mod engines;
mod evidence;
mod least_throughput;
mod limits;
mod low_memory;
mod narrowing;
mod node_rules;
mod numerics;
mod planners;
mod preferences;
mod proof;
mod properties;
mod results;
mod settings;
mod sifting;
mod stages;
mod stopping;
mod verify;
mod whole;
mod whole_limits;
mod whole_search;
