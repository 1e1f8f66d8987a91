//! Solves a generated network under the settings of a TOML file, and prints the outcome as JSON.
//!
//!     cargo run --release --example from_toml -- config/low-memory.toml

use std::error::Error;

use flowfront::generate::{self, Family};
use flowfront::{Settings, Solution};

fn main() -> Result<(), Box<dyn Error>> {
    env_logger::init();
    let path =
        std::env::args().nth(1).unwrap_or_else(|| concat!(env!("CARGO_MANIFEST_DIR"), "/config/default.toml").into());
    let settings = Settings::from_file(path)?;
    let network = generate::family(Family::Transport, 10_000, 2, 1)?;
    let outcome = flowfront::solve(&network, &settings)?;
    println!("{}", serde_json::to_string_pretty(&outcome.as_ref().map(Solution::summary))?);
    Ok(())
}
