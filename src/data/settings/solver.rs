//! Settings of the interior point method and of its Newton solves.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What `max_iterations` holds when nobody chose it. Stored settings have this number, so it cannot change.
const UNCHOSEN_ITERATIONS: usize = 200;

/// The `[ipm]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Ipm {
    /// The relative duality gap at which to stop, in (0, 1).
    pub gap: f64,
    /// The largest conservation error accepted, relative to the largest supply or flow, in (0, 1).
    pub feasibility: f64,
    /// The most iterations of one interior point run, at least 1. It plays no part in the choice of an engine.
    pub max_iterations: usize,
    /// Whether reaching `max_iterations` stops a solve. If not, the simplex method finishes it. `None`: a limit of 200,
    /// which settings hold when nobody chose one, does not stop it, and any other does.
    pub stop_at_limit: Option<bool>,
    /// How each iteration finds its direction.
    pub step: Step,
    /// The most centrality correctors in one predictor-corrector iteration, 0 to 10.
    pub correctors: usize,
    /// The share of the duality measure that a plain step aims for (β), in (0, 1).
    pub centring: f64,
    /// The largest share of the distance to the boundary that a primal step takes (δ_P), in (0, 1).
    pub primal_step_factor: f64,
    /// The same for a dual step (δ_D).
    pub dual_step_factor: f64,
}

impl Ipm {
    /// The number of iterations after which the user wants a solve to stop, if there is one.
    pub(crate) fn iteration_limit(&self) -> Option<usize> {
        self.stop_at_limit.unwrap_or(self.max_iterations != UNCHOSEN_ITERATIONS).then_some(self.max_iterations)
    }
}

impl Default for Ipm {
    fn default() -> Self {
        Self {
            gap: 1e-8,
            feasibility: 1e-9,
            max_iterations: UNCHOSEN_ITERATIONS,
            stop_at_limit: None,
            step: Step::PredictorCorrector,
            correctors: 2,
            centring: 0.1,
            primal_step_factor: 0.9995,
            dual_step_factor: 0.9995,
        }
    }
}

/// How an interior point iteration finds its direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Step {
    /// Mehrotra's predictor and corrector, then centrality correctors.
    PredictorCorrector,
    /// One Newton solve with fixed centring, as in the paper.
    Plain,
}

/// The `[newton]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Newton {
    /// How the Newton equations are solved.
    pub solver: NewtonSolver,
    /// The preconditioner of PCG.
    pub preconditioner: Preconditioner,
    /// PCG stops when the error it leaves on a tree arc is below this share of the flow's distance from its
    /// nearer bound, in (0, 1].
    pub pcg_tolerance: f64,
    /// PCG counts as stalled after this many iterations in one solve, at least 1.
    pub max_pcg_iterations: usize,
    /// Whether a stalled PCG may move to a stronger preconditioner.
    pub preconditioner_fallback: bool,
    /// Whether a stalled PCG may move to the direct solver.
    pub direct_fallback: bool,
    /// Whether the interior point method also solves the stages that another engine would be faster on, such as the
    /// payoff table. With the direct solver it always does.
    pub every_stage: bool,
}

impl Newton {
    /// Whoever forbids both fallbacks is short of memory.
    pub(crate) fn is_frugal(&self) -> bool {
        !self.direct_fallback && !self.preconditioner_fallback
    }
}

impl Default for Newton {
    fn default() -> Self {
        Self {
            solver: NewtonSolver::Pcg,
            preconditioner: Preconditioner::Auto,
            pcg_tolerance: 0.5,
            max_pcg_iterations: 2000,
            preconditioner_fallback: true,
            direct_fallback: true,
            every_stage: false,
        }
    }
}

/// How the Newton equations are solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NewtonSolver {
    /// Preconditioned conjugate gradients on the edge list.
    Pcg,
    /// Sparse Cholesky.
    Direct,
}

/// The preconditioner of PCG.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Preconditioner {
    /// Whichever counted work says is cheapest, chosen anew each iteration.
    Auto,
    /// The bare maximum-weight spanning tree.
    Tree,
    /// The tree plus the diagonal of the other arcs.
    TreeDiagonal,
    /// A randomized approximate Cholesky factor.
    ApproxCholesky,
    /// The same with every edge sampled twice: stronger, but slower to build.
    SplitCholesky,
    /// The tree and diagonal, with a factor of a much coarser graph on grids and roads. It takes little more memory.
    TwoLevel,
}

impl Preconditioner {
    /// Every choice.
    pub const ALL: &[Self] =
        &[Self::Auto, Self::Tree, Self::TreeDiagonal, Self::ApproxCholesky, Self::SplitCholesky, Self::TwoLevel];
}

/// Its name in TOML.
impl fmt::Display for Preconditioner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
