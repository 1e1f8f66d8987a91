//! The factors that can stand in for the Laplacian, behind one interface.

use super::auto::is_sparse;
use super::method::Method;
use super::system::System;
use crate::math::linalg::coarse::Coarse;
use crate::math::linalg::elimination::{Elimination, Sampling};
use crate::math::linalg::forest::Forest;
use crate::math::linalg::incidence::{Incidence, Sums};
use crate::math::linalg::sparse::{Pattern, SparseCholesky};
use crate::math::linalg::tree::{TreeFactor, diagonal_share};

/// The share of the other arcs' diagonal beside a coarse level, which takes care of what a large share hides.
const TWO_LEVEL_SHARE: f64 = 0.6;

/// Why a factor cannot be had.
pub enum Refusal {
    /// It would take this many bytes.
    Memory(u64),
    Numerics,
}

/// The current factor. What is costly to set up stays, in case its method returns.
pub struct Factor {
    pub method: Method,
    /// Edges that the last approximate Cholesky factorization handled.
    pub handled: usize,
    /// Bytes that one method may take beyond the tree's.
    memory: u64,
    diagonal_share: f64,
    tree: TreeFactor,
    coarse: Option<Coarse>,
    elimination: Option<Elimination>,
    sparse: Option<SparseCholesky>,
}

impl Factor {
    pub fn new(graph: &Incidence, memory: u64) -> Self {
        let (tree, diagonal_share) = (TreeFactor::default(), diagonal_share(graph));
        Self {
            method: Method::Tree,
            handled: 0,
            memory,
            diagonal_share,
            tree,
            coarse: None,
            elimination: None,
            sparse: None,
        }
    }

    /// Sets up what `method` needs of the graph alone, if it fits.
    pub fn set_up(&mut self, method: Method, graph: &Incidence) -> Result<(), Refusal> {
        let memory = self.memory;
        let fits = |bytes: u64| if bytes <= memory { Ok(()) } else { Err(Refusal::Memory(bytes)) };
        fits(method.extra_bytes(graph.nodes, graph.arcs()))?;
        if method == Method::Direct {
            self.elimination = None;
        }
        if matches!(method, Method::Elimination | Method::Split) && self.elimination.is_none() {
            self.elimination = Some(Elimination::new(graph));
        } else if method == Method::Direct && self.sparse.is_none() {
            let pattern = Pattern::new(graph).ok_or(Refusal::Memory(u64::MAX / 2))?;
            let bytes = pattern.bytes();
            fits(bytes)?;
            self.sparse = Some(SparseCholesky::new(pattern).ok_or(Refusal::Memory(bytes))?);
        }
        Ok(())
    }

    /// Factors the system's Laplacian by `method`. `by_place` is scratch.
    pub fn build(
        &mut self,
        method: Method,
        system: &System,
        forest: &Forest,
        sums: &mut Sums,
        by_place: &mut [f64],
    ) -> Result<(), Refusal> {
        let System { graph, theta, .. } = *system;
        self.set_up(method, graph)?;
        let last = self.coarse.take();
        let mut by_node = vec![0.0; if method < Method::Elimination { graph.nodes } else { 0 }];
        if method == Method::TwoLevel && is_sparse(graph.nodes, graph.arcs()) {
            self.tree.factor(graph, sums, theta, forest, TWO_LEVEL_SHARE, [&mut by_node, by_place]);
            self.coarse = Coarse::new(graph, theta, forest, [&mut by_node, by_place], last);
        }
        let method = if method == Method::TwoLevel && self.coarse.is_none() { Method::TreeDiagonal } else { method };
        let scratch = [&mut by_node[..], by_place];
        match (method, &mut self.elimination, &mut self.sparse) {
            (Method::Tree, ..) => self.tree.factor(graph, sums, theta, forest, 0.0, scratch),
            (Method::TreeDiagonal, ..) => self.tree.factor(graph, sums, theta, forest, self.diagonal_share, scratch),
            (Method::TwoLevel, ..) => {}
            (Method::Elimination, Some(elimination), _) => self.handled = elimination.factor(theta, Sampling::Single),
            (Method::Split, Some(elimination), _) => self.handled = elimination.factor(theta, Sampling::Split),
            (Method::Direct, _, Some(sparse)) => {
                sparse.factor(graph, theta, forest.roots()).ok_or(Refusal::Numerics)?
            }
            _ => return Err(Refusal::Numerics),
        }
        self.method = method;
        Ok(())
    }

    /// `out ≈ L⁻¹ residual`. The tree serves wherever the current method has no factor.
    pub fn solve(&mut self, forest: &Forest, residual: &[f64], by_place: &mut [f64], out: &mut [f64]) {
        match (self.method, &mut self.elimination, &mut self.sparse) {
            (Method::Elimination | Method::Split, Some(elimination), _) => elimination.solve(residual, out),
            (Method::Direct, _, Some(sparse)) => sparse.solve(residual, out),
            _ if let Some(coarse) = &mut self.coarse => {
                rayon::join(|| self.tree.solve(forest, residual, by_place, out), || coarse.solve(residual));
                coarse.correct(out);
            }
            _ => self.tree.solve(forest, residual, by_place, out),
        }
    }

    /// The numbers stored in the current method's factor.
    pub fn entries(&self) -> usize {
        match (self.method, &self.elimination, &self.sparse) {
            (Method::Elimination | Method::Split, Some(elimination), _) => elimination.entries(),
            (Method::Direct, _, Some(sparse)) => sparse.entries(),
            _ => self.tree.entries() + self.coarse.as_ref().map_or(0, Coarse::entries),
        }
    }
}
