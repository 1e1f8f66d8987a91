//! Everything that a run may do after a failure. Each shows by name in the result's `stages`.
//!
//! `engine::recovery` decides the retries that start an engine again. The others happen inside one.

use std::fmt;

/// It displays as what went wrong, and what was done about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Retry {
    StrongerPreconditioner,
    DirectSolver,
    Widened,
    SlowNewtonSolves,
    SlowScaling,
    SlowSimplex,
    UnprovedVertex,
    Stalled,
    IterationLimit,
    UnprovedPoint,
    UnprovedTies,
    SameBasis,
    ColdStart,
    KeptInteriorPoint,
    LargerArtificialCapacity,
    ReplayedNodes,
    SubsetOfFront,
    SlowPivots,
    AllArcs,
}

impl Retry {
    /// Users' programs read these names.
    pub fn name(self) -> &'static str {
        match self {
            Self::StrongerPreconditioner => "stronger-preconditioner",
            Self::DirectSolver => "direct-solver",
            Self::Widened => "widened",
            Self::SlowNewtonSolves => "slow-newton-solves",
            Self::SlowScaling => "slow-scaling",
            Self::SlowSimplex => "slow-simplex",
            Self::UnprovedVertex => "unproved-vertex",
            Self::Stalled => "stalled",
            Self::IterationLimit => "iteration-limit",
            Self::UnprovedPoint => "unproved-point",
            Self::UnprovedTies => "unproved-ties",
            Self::SameBasis => "same-basis",
            Self::ColdStart => "cold-start",
            Self::KeptInteriorPoint => "kept-interior-point",
            Self::LargerArtificialCapacity => "larger-artificial-capacity",
            Self::ReplayedNodes => "replayed-nodes",
            Self::SlowPivots => "slow-pivots",
            Self::AllArcs => "all-arcs",
            Self::SubsetOfFront => "subset-of-front",
        }
    }
}

impl fmt::Display for Retry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::StrongerPreconditioner => "PCG stalled; going on with a stronger preconditioner",
            Self::DirectSolver => "PCG stalled; going on with the direct solver",
            Self::Widened => "narrowing left out too many arcs; going on from where it left the wider problem",
            Self::SlowNewtonSolves => "the Newton equations are slow to solve here; going on by cost scaling",
            Self::SlowScaling => "cost scaling has used up the work allowed; going on with another engine",
            Self::SlowSimplex => {
                "the simplex master has used up the rows or the work allowed; going on with the interior point one"
            }
            Self::UnprovedVertex => "the simplex master reached no proof; going on with the interior point one",
            Self::Stalled => "the interior point method stalled; finishing by simplex",
            Self::IterationLimit => {
                "the interior point method reached its default iteration limit; finishing by simplex"
            }
            Self::UnprovedPoint => "the interior point fails its proof; finishing by simplex",
            Self::UnprovedTies => "an objective weighs too little to be settled by the gap; finishing by simplex",
            Self::SameBasis => "a vertex fails its proof; pivoting again from its basis",
            Self::ColdStart => "simplex did not reach a proof from its start; pivoting from nothing",
            Self::KeptInteriorPoint => "crossover did not finish; trying the interior point before it",
            Self::LargerArtificialCapacity => "an artificial capacity binds; solving again with a larger one",
            Self::ReplayedNodes => "memory is short; waiting nodes of the search are kept as their branches alone",
            Self::SlowPivots => {
                "the pivots of this round have used up the work allowed; solving its working set afresh"
            }
            Self::AllArcs => "only a limit bounds a cycle that pays; going on with all arcs, without sifting",
            Self::SubsetOfFront => "the complete front cannot fit in memory; finding a subset of it",
        })
    }
}
