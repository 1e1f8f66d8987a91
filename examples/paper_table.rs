//! Repeats the experiment of Torres Guardia & Lacerda (2011) beside its published figures.
//!
//!     cargo run --release --example paper_table
//!
//! It fails if a grid takes more iterations than the paper's, or delivers less exactly than 1e-8.

use std::error::Error;

use flowfront::Settings;
use flowfront::generate::{PAPER_GRIDS, paper_grid};

/// Iterations and flow delivered, as printed in the paper.
const PUBLISHED: [(usize, f64); 4] = [(19, 49.9982), (19, 49.9983), (29, 49.9997), (20, 49.9989)];

fn main() -> Result<(), Box<dyn Error>> {
    let mut settings = Settings::from_toml(include_str!("../config/paper.toml"))?;
    // The paper reports the interior point itself.
    settings.preferences.vertex = Some(false);

    println!(
        "The paper's networks are unpublished. These one-way grids with a return arc are inferred from their sizes.\n"
    );
    println!("nodes  arcs  iterations (paper)  flow delivered   (paper)  seconds");
    for ((rows, columns), (paper_iterations, paper_delivered)) in PAPER_GRIDS.into_iter().zip(PUBLISHED) {
        let network = paper_grid(rows, columns, 2, 1)?;
        let run = flowfront::solve(&network, &settings)?.optimal().ok_or("no optimum")?;
        let at_sink = |node: usize| f64::from(network.supply(node) < 0.0);
        let into_sink = |arc: usize| at_sink(network.ends(arc).1) - at_sink(network.ends(arc).0);
        let delivered: f64 = run.flows.iter().enumerate().map(|(arc, flow)| flow * into_sink(arc)).sum();
        print!("{:>5} {:>5} {:>11} {paper_iterations:>7}", network.node_count(), network.arc_count(), run.iterations);
        println!(" {delivered:>15.10} {paper_delivered:>9.4} {:>8.4}", run.seconds);
        if run.iterations > paper_iterations || (delivered - 50.0).abs() > 1e-8 {
            return Err("this row falls short of the paper".into());
        }
    }
    Ok(())
}
