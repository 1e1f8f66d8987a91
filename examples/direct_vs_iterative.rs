//! Solves one network of each family with both Newton solvers.
//!
//!     cargo run --release --example direct_vs_iterative -- 20000

use std::error::Error;

use flowfront::Settings;
use flowfront::generate::{self, Family};
use flowfront::settings::{NewtonSolver, Normalize};

fn main() -> Result<(), Box<dyn Error>> {
    let arcs = std::env::args().nth(1).map_or(Ok(20_000), |arcs| arcs.parse())?;
    // With these two settings no payoff table is needed, so the time is that of one solve.
    let mut settings = Settings::default();
    settings.preferences.normalize = Normalize::None;
    settings.preferences.reference = [0.0, 0.0].into();

    println!("family     solver           objective  iterations  PCG iterations  seconds");
    for &family in Family::ALL {
        let network = generate::family(family, arcs, 2, 1)?;
        for (name, solver) in [("pcg", NewtonSolver::Pcg), ("direct", NewtonSolver::Direct)] {
            settings.newton.solver = solver;
            let run = flowfront::solve(&network, &settings)?.optimal().ok_or("no optimum")?;
            let family = format!("{family:?}").to_lowercase();
            print!("{family:<10} {name:<7} {:>18.4}", run.scalarized);
            println!(" {:>11} {:>15} {:>8.3}", run.iterations, run.pcg_iterations, run.seconds);
        }
    }
    Ok(())
}
