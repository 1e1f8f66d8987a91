//! Sparse Cholesky factorization of the weighted Laplacian, by `faer` in minimum-degree order.
//!
//! A Laplacian is singular, once for each connected part. Doubling the diagonal at one root of each
//! part leaves the solutions of a consistent system unchanged, with the root at 0.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::llt::factor::LltRegularization;
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use super::incidence::Incidence;

/// The shares by which the diagonal is raised in turn, until round-off leaves every pivot positive.
const REGULARIZATIONS: [f64; 4] = [1e-15, 1e-13, 1e-11, 1e-8];

/// The lower triangle's pattern and its symbolic factor: enough to predict the memory.
pub struct Pattern {
    /// Each column starts with its diagonal entry.
    start: Vec<usize>,
    row: Vec<usize>,
    symbolic: SymbolicCholesky<usize>,
}

impl Pattern {
    /// `None` if the factor's size overflows.
    pub fn new(graph: &Incidence) -> Option<Self> {
        let ends = graph.tail.iter().zip(graph.head).map(|(&a, &b)| (a.min(b), a.max(b)));
        let mut entries: Vec<_> = ends.chain((0..graph.nodes as u32).map(|node| (node, node))).collect();
        entries.sort_unstable();
        entries.dedup();
        let mut start = vec![0; graph.nodes + 1];
        entries.iter().zip(1..).for_each(|(&(column, _), end)| start[column as usize + 1] = end);
        let row: Vec<usize> = entries.into_iter().map(|(_, row)| row as usize).collect();
        let lower = SymbolicSparseColMatRef::new_checked(graph.nodes, graph.nodes, &start, None, &row);
        let symbolic =
            factorize_symbolic_cholesky(lower, Side::Lower, SymmetricOrdering::Amd, Default::default()).ok()?;
        Some(Self { start, row, symbolic })
    }

    /// Bytes that [`new`](Self::new) takes at its peak, the ordering's workspace included.
    pub fn bytes_to_build(nodes: usize, arcs: usize) -> u64 {
        56 * arcs as u64 + 200 * nodes as u64
    }

    /// The factor's entries.
    pub fn fill(&self) -> usize {
        self.symbolic.len_val()
    }

    /// Bytes that the numeric factorization will take, this pattern included.
    pub fn bytes(&self) -> u64 {
        let indices = self.row.len() + 16 * self.start.len();
        8 * (self.fill() + self.row.len() + indices) as u64 + self.workspace().size_bytes() as u64
    }

    fn workspace(&self) -> StackReq {
        let factorize = self.symbolic.factorize_numeric_llt_scratch::<f64>(parallelism(), Default::default());
        factorize.or(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq))
    }
}

fn parallelism() -> Par {
    if rayon::current_num_threads() > 1 { Par::rayon(0) } else { Par::Seq }
}

pub struct SparseCholesky {
    pattern: Pattern,
    matrix: Vec<f64>,
    factor: Vec<f64>,
    workspace: MemBuffer,
}

impl SparseCholesky {
    /// `None` if the memory is not to be had.
    pub fn new(pattern: Pattern) -> Option<Self> {
        let mut factor = Vec::new();
        factor.try_reserve_exact(pattern.fill()).ok()?;
        factor.resize(pattern.fill(), 0.0);
        let workspace = MemBuffer::try_new(pattern.workspace()).ok()?;
        Some(Self { matrix: vec![0.0; pattern.row.len()], factor, workspace, pattern })
    }

    /// Factors the Laplacian, its diagonal raised by the least relative amount that keeps every pivot positive.
    pub fn factor(&mut self, graph: &Incidence, theta: &[f32], roots: &[u32]) -> Option<()> {
        let Pattern { start, row, symbolic } = &self.pattern;
        self.matrix.fill(0.0);
        for ((&a, &b), &theta) in graph.tail.iter().zip(graph.head).zip(theta).filter(|((a, b), _)| a != b) {
            let (low, high) = (a.min(b) as usize, a.max(b) as usize);
            self.matrix[start[low] + row[start[low]..start[low + 1]].partition_point(|&row| row < high)] -=
                f64::from(theta);
            self.matrix[start[low]] += f64::from(theta);
            self.matrix[start[high]] += f64::from(theta);
        }
        for &root in roots {
            let diagonal = &mut self.matrix[start[root as usize]];
            *diagonal = if *diagonal > 0.0 { 2.0 * *diagonal } else { 1.0 };
        }
        REGULARIZATIONS.into_iter().find_map(|raise| {
            start[..graph.nodes].iter().for_each(|&diagonal| self.matrix[diagonal] *= 1.0 + raise);
            let lower = SymbolicSparseColMatRef::new_checked(graph.nodes, graph.nodes, start, None, row);
            let (matrix, stack) = (SparseColMatRef::new(lower, &self.matrix), MemStack::new(&mut self.workspace));
            let plain = LltRegularization::default();
            let result = symbolic.factorize_numeric_llt(
                &mut self.factor,
                matrix,
                Side::Lower,
                plain,
                parallelism(),
                stack,
                Default::default(),
            );
            result.ok().map(drop)
        })
    }

    pub fn entries(&self) -> usize {
        self.pattern.fill()
    }

    pub fn solve(&mut self, residual: &[f64], out: &mut [f64]) {
        out.copy_from_slice(residual);
        let (column, stack) =
            (MatMut::from_column_major_slice_mut(out, residual.len(), 1), MemStack::new(&mut self.workspace));
        LltRef::new(&self.pattern.symbolic, &self.factor).solve_in_place_with_conj(Conj::No, column, Par::Seq, stack);
    }
}
