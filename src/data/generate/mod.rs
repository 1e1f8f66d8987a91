//! Seeded networks for tests and benchmarks.
//!
//! Every network is feasible, and the same arguments give the same one on every platform.
//!
//! ```
//! use flowfront::generate::{Family, family};
//!
//! let network = family(Family::Transport, 3200, 2, 1)?;
//! assert_eq!((network.node_count(), network.arc_count()), (200, 3200));
//! # Ok::<(), flowfront::Error>(())
//! ```

mod families;
mod models;
mod random;
mod sketch;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use self::sketch::Sketch;
use crate::data::network::{Network, names, validity};
use crate::error::Error;

/// The rows and columns of the grids that stand in for the four networks of Torres Guardia and
/// Lacerda (2011). Theirs are unpublished: the shapes are inferred from their node and arc counts.
pub const PAPER_GRIDS: [(usize, usize); 4] = [(26, 35), (26, 40), (31, 40), (41, 50)];

/// A kind of network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Family {
    /// A square one-way grid without capacities: 50 units corner to corner, costs 1 to 5.
    Paper,
    /// A square two-way grid with tight capacities and a supply or demand at every node.
    Grid,
    /// 8 arcs a node, √nodes sources and sinks, costs 1 to 10000, capacities 1 to 1000.
    Random,
    /// Bipartite, with 32 routes a source, real-valued costs and no capacities.
    Transport,
    /// Plants, warehouses and shops over 52 weeks, with storage and a dear last resort.
    Periods,
    /// Optional sales at a margin: negative costs, and no supplies.
    Profit,
    /// A grid 16 wide and very long, filled from end to end.
    Corridor,
    /// Every source to every sink, at squared distances.
    Dense,
    /// Degrees by a power law, with costs over five decades and capacities over four.
    Hubs,
    /// One to one, with 10 choices each and small opposed costs that often tie.
    Matching,
    /// Vehicles chain timetabled trips, and a further vehicle costs a million.
    Schedule,
}

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self::Paper,
        Self::Grid,
        Self::Random,
        Self::Transport,
        Self::Periods,
        Self::Profit,
        Self::Corridor,
        Self::Dense,
        Self::Hubs,
        Self::Matching,
        Self::Schedule,
    ];
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Paper => "paper",
            Self::Grid => "grid",
            Self::Random => "random",
            Self::Transport => "transport",
            Self::Periods => "periods",
            Self::Profit => "profit",
            Self::Corridor => "corridor",
            Self::Dense => "dense",
            Self::Hubs => "hubs",
            Self::Matching => "matching",
            Self::Schedule => "schedule",
        })
    }
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known: Vec<String> = Self::ALL.iter().map(Self::to_string).collect();
        names::find(&known, name, "kind").map(|at| Self::ALL[at]).map_err(|cause| Error::setting("family", cause))
    }
}

/// A network of a family, with about `arcs` arcs and objectives named `cost1`, `cost2`, ...
pub fn family(family: Family, arcs: usize, objectives: usize, seed: u64) -> Result<Network, Error> {
    let side = |arcs_a_node: f64| ((arcs as f64 / arcs_a_node).sqrt().round() as usize).max(2);
    let arcs_a_node = match family {
        Family::Paper | Family::Corridor => 2,
        Family::Matching | Family::Schedule => 5,
        Family::Periods | Family::Hubs => 6,
        Family::Profit | Family::Dense => 9,
        Family::Grid => 4,
        Family::Random => families::RANDOM_DEGREE,
        Family::Transport => families::ROUTES / 2,
    };
    if arcs == 0 {
        return Err(Error::setting("arcs", "must be at least 1"));
    }
    validity::size((arcs / arcs_a_node) as u64, arcs as u64).map_err(|cause| Error::setting("arcs", cause))?;
    let sketch = Sketch::new(objectives, seed)?;
    match family {
        Family::Paper => sketch.one_way_grid(side(2.0), side(2.0), false),
        Family::Grid => sketch.two_way_grid(side(4.0)),
        Family::Random => sketch.random(arcs),
        Family::Transport => sketch.transport(arcs),
        Family::Periods => sketch.periods(arcs),
        Family::Profit => sketch.profit(arcs),
        Family::Corridor => sketch.corridor(arcs),
        Family::Dense => sketch.dense(arcs),
        Family::Hubs => sketch.hubs(arcs),
        Family::Matching => sketch.matching(arcs),
        Family::Schedule => sketch.schedule(arcs),
    }
}

/// The stand-in for one of the paper's networks (see [`PAPER_GRIDS`]), at any size: a one-way grid
/// that carries 50 units from corner to corner, plus one arc from the sink back to the source.
/// Costs are whole numbers from 1 to 5, and there are no capacities.
pub fn paper_grid(rows: usize, columns: usize, objectives: usize, seed: u64) -> Result<Network, Error> {
    let nodes = rows.saturating_mul(columns) as u64;
    if nodes < 2 {
        return Err(Error::setting("grid", format!("{rows} rows of {columns} columns make fewer than two nodes")));
    }
    validity::size(nodes, nodes.saturating_mul(2)).map_err(|cause| Error::setting("grid", cause))?;
    Sketch::new(objectives, seed)?.one_way_grid(rows, columns, true)
}
