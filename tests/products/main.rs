//! Several products and trip tables, through the library.

#[path = "../common/mod.rs"]
mod common;

mod cases;
mod numerics;
mod properties;
mod reading;
mod whole;
