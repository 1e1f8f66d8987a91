//! Fronts, judged by brute force, by an independent LP solver and by the flows that they store.

#[path = "../common/mod.rs"]
mod common;

mod bounds;
mod checks;
mod exact;
mod preferences;
mod results;
