//! Minimizes one program of each family with both Newton solvers.
//!
//!     cargo run --release --example direct_vs_iterative -- 20000

use std::error::Error;

use flowfront::generate::{self, Family};
use flowfront::settings::{NewtonSolver, Preconditioner};
use flowfront::{Comparison, Control, Settings};

fn main() -> Result<(), Box<dyn Error>> {
    let arcs = std::env::args().nth(1).map_or(Ok(20_000), |arcs| arcs.parse())?;
    let (settings, control) = (Settings::default(), Control::new());

    println!("family     solver   objective  iterations  factor entries  set-up s  solve s  total s");
    for &family in Family::ALL {
        let network = generate::family(family, arcs, 2, 1)?;
        let mut comparison = Comparison::new(&network, &settings, &control)?;
        for (name, solver) in [("pcg", NewtonSolver::Pcg), ("direct", NewtonSolver::Direct)] {
            let trial = comparison.run(solver, Preconditioner::Auto, &control)?;
            let run = trial.outcome.optimal().ok_or("no optimum")?;
            let (family, entries) = (format!("{family:?}").to_lowercase(), trial.factor_entries);
            print!("{family:<10} {name:<7} {:>10.7} {:>11} {entries:>15}", run.scalarized, run.iterations);
            println!(" {:>9.3} {:>8.3} {:>8.3}", trial.newton_setup_seconds, trial.newton_solve_seconds, run.seconds);
        }
    }
    Ok(())
}
