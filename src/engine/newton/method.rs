//! The ways to solve with the Laplacian, weakest first.

use super::auto::is_sparse;
use crate::data::settings::{Newton, NewtonSolver, Preconditioner};
use crate::math::linalg::coarse;
use crate::math::linalg::sparse::Pattern;

/// What a sampled factor takes. It has about 2.5 entries an arc on graphs of up to this many arcs a node, which are taken
/// for planar, and up to 7 on random ones.
const PLANAR_DEGREE: usize = 5;
const ARC_BYTES: [usize; 2] = [45, 100];
const NODE_BYTES: usize = 110;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    Tree,
    TreeDiagonal,
    TwoLevel,
    Elimination,
    Split,
    Direct,
}

impl Method {
    /// The method that a run with these settings starts with.
    pub fn first(settings: &Newton) -> Self {
        match (settings.solver, settings.preconditioner) {
            (NewtonSolver::Direct, _) => Self::Direct,
            (_, Preconditioner::Tree) => Self::Tree,
            (_, Preconditioner::Auto | Preconditioner::TreeDiagonal) => Self::TreeDiagonal,
            (_, Preconditioner::TwoLevel) => Self::TwoLevel,
            (_, Preconditioner::ApproxCholesky) => Self::Elimination,
            (_, Preconditioner::SplitCholesky) => Self::Split,
        }
    }

    /// The stronger methods that the settings allow after a stall, in order.
    pub fn fallbacks(self, settings: &Newton) -> impl Iterator<Item = Self> {
        let allowed =
            |method| if method == Self::Direct { settings.direct_fallback } else { settings.preconditioner_fallback };
        let stronger = [Self::TreeDiagonal, Self::Elimination, Self::Split, Self::Direct];
        stronger.into_iter().filter(move |&method| method > self && allowed(method))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Tree => "tree",
            Self::TreeDiagonal => "tree-diagonal",
            Self::TwoLevel => "two-level",
            Self::Elimination => "approx-cholesky",
            Self::Split => "split-cholesky",
            Self::Direct => "direct",
        }
    }

    /// Bytes beyond the tree's, a direct solver's fill aside.
    pub fn extra_bytes(self, nodes: usize, arcs: usize) -> u64 {
        match self {
            Self::Tree | Self::TreeDiagonal => 0,
            Self::TwoLevel if is_sparse(nodes, arcs) => (coarse::NODE_BYTES * nodes) as u64,
            Self::TwoLevel => 0,
            Self::Elimination => {
                (ARC_BYTES[usize::from(arcs > PLANAR_DEGREE * nodes)] * arcs + NODE_BYTES * nodes) as u64
            }
            Self::Split => 2 * Self::Elimination.extra_bytes(nodes, arcs),
            Self::Direct => Pattern::bytes_to_build(nodes, arcs),
        }
    }
}
