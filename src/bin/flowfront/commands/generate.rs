//! `flowfront generate`.

use std::path::PathBuf;

use clap::Args;
use flowfront::generate::{self, Family};
use flowfront::io;

use crate::claims::Outputs;
use crate::failure::{Exit, Failure};
use crate::progress;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Generate {
    /// paper, grid, random, transport, periods, profit, corridor, dense, hubs, matching or schedule
    family: Family,
    /// About how many arcs
    #[arg(required_unless_present = "grid", value_parser = count)]
    arcs: Option<usize>,
    /// For the paper family, the grid's exact size. The paper's are 26x35, 26x40, 31x40 and 41x50
    #[arg(long, value_name = "ROWSxCOLUMNS", conflicts_with = "arcs", value_parser = rows_by_columns)]
    grid: Option<(usize, usize)>,
    /// How many objectives
    #[arg(long, value_name = "K", default_value_t = 2)]
    objectives: usize,
    /// The same seed gives the same network
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Where to write it; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

const EXAMPLES: &str = "\
Examples:
  flowfront generate grid 100000 --objectives 3 -o grid.min
  flowfront generate paper --grid 26x35 | flowfront solve - --weights 0.7,0.3";

fn count(text: &str) -> Result<usize, &'static str> {
    let whole = text.parse().ok().filter(|count: &f64| *count >= 0.0 && count.fract() == 0.0);
    whole.map(|count| count as usize).ok_or("write a whole number, such as 20000 or 1e6")
}

fn rows_by_columns(text: &str) -> Result<(usize, usize), &'static str> {
    let (rows, columns) = text.split_once(['x', 'X', '×']).ok_or("write ROWSxCOLUMNS, such as 26x35")?;
    Ok((count(rows)?, count(columns)?))
}

impl Generate {
    pub fn run(&self) -> Result<Exit, Failure> {
        let output = Outputs::beside([]).claim("--output", &self.output)?;
        progress::phase("generating");
        let network = match (self.grid, self.family) {
            (None, family) => generate::family(family, self.arcs.unwrap_or_default(), self.objectives, self.seed)?,
            (Some((rows, columns)), Family::Paper) => generate::paper_grid(rows, columns, self.objectives, self.seed)?,
            (Some(_), _) => return Err(Failure::Usage("--grid goes only with the family paper".into())),
        };
        output.write_stoppably(|out| io::write_dimacs(&network, out)).map(|()| Exit::Success)
    }
}
