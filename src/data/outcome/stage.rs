//! What ran, and the work that it took.

use serde::{Deserialize, Serialize};

/// The work of one engine in one stage of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Stage {
    /// What the stage was for: `presolve`, `ship-most`, `payoff`, `limit`, `boundedness`, `minimize`, `front` or `dominance`.
    /// Later releases may add names, here and in `engine` and `retries`.
    pub name: String,
    /// The objective that a `payoff`, `limit` or `boundedness` stage minimized.
    pub objective: Option<String>,
    /// `max-flow`, `interior-point`, `cost-scaling`, `simplex`, `parametric-simplex`, `column-generation` with its
    /// `shortest-paths`, `sifting` for its pricing passes, `branch-and-bound`, or `certifier` for postsolve and the proof.
    pub engine: String,
    /// How many times the engine ran. The numbers below are totals.
    pub runs: usize,
    /// The time taken. Stages that run side by side each count their own.
    pub seconds: f64,
    /// Interior point iterations.
    pub iterations: usize,
    /// PCG iterations.
    pub pcg_iterations: usize,
    /// Simplex pivots.
    pub pivots: usize,
    /// Nodes of the search for whole flows.
    #[serde(skip_serializing_if = "is_zero")]
    pub nodes: usize,
    /// How often the interior point method went on with fewer arcs.
    pub narrowings: usize,
    /// Each retry or fallback that this engine carried out, such as `stalled`. Empty if all went as planned.
    pub retries: Vec<String>,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

/// One iteration of the interior point method.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Iteration {
    /// The program's value at the new flow.
    pub objective: f64,
    /// The relative duality gap there.
    pub gap: f64,
    /// The primal step length, at most 1.
    pub primal_step: f64,
    /// The dual step length, at most 1.
    pub dual_step: f64,
    /// The preconditioner that the iteration ended with, or `direct`.
    pub method: String,
    /// PCG iterations, over all of this iteration's right sides.
    pub pcg_iterations: usize,
    /// The time to build the spanning forest, the factor and the dense block. The first includes any ordering.
    pub setup_seconds: f64,
    /// The time to solve for the right sides.
    pub solve_seconds: f64,
    /// The numbers stored in the Cholesky factor or the preconditioner.
    pub factor_entries: usize,
}
