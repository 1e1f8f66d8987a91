//! What each objective can reach alone, and what that costs the others.

use serde::{Deserialize, Serialize};

use super::Stage;

/// The payoff table, in the objectives' own units. Two tables are equal whatever their `stages`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PayoffTable {
    /// The objectives' names.
    pub objectives: Vec<String>,
    /// Row k holds the values of the flow that is best in objective k, with ties broken by the
    /// other objectives in order.
    pub rows: Vec<Vec<f64>>,
    /// The best value of each objective: the diagonal.
    pub ideal: Vec<f64>,
    /// The worst value in each column.
    pub nadir: Vec<f64>,
    /// True for more than two objectives, where the front may hold worse values than `nadir`.
    pub nadir_is_estimate: bool,
    /// The distance from `ideal` to `nadir`, or 0 where that is only round-off.
    pub ranges: Vec<f64>,
    /// What ran, in order. Empty in a solution's table, since the solution lists them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stages: Vec<Stage>,
}

impl PartialEq for PayoffTable {
    fn eq(&self, other: &Self) -> bool {
        let Self { objectives, rows, ideal, nadir, nadir_is_estimate, ranges, stages: _ } = self;
        (objectives, rows, ideal, nadir) == (&other.objectives, &other.rows, &other.ideal, &other.nadir)
            && (nadir_is_estimate, ranges) == (&other.nadir_is_estimate, &other.ranges)
    }
}
