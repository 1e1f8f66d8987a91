//! The dense rows `G`, reduced by tree potentials.
//!
//! Potentials `P` make `G̃ = G − PᵀA` zero on the forest. In the variables `ỹ = dy + P q` the system is
//!
//! ```text
//! [ L   B ] [ ỹ ]   [ r       ]        B = AΘG̃ᵀ,   S = G̃ΘG̃ᵀ + D
//! [ Bᵀ  S ] [ q ] = [ s − Pᵀr ]
//! ```
//!
//! The heavy arcs no longer enter `S`, so it is formed without cancellation.

use ndarray::Array2;

use super::system::System;
use crate::math::linalg::dense::DenseCholesky;
use crate::math::linalg::forest::Forest;
use crate::math::linalg::incidence::{CHUNK, Sums, chunks};
use crate::math::linalg::node_vectors::NodeVectors;
use crate::math::linalg::pcg::LowRank;
use crate::math::linalg::vector::{dot, par_clear};

pub struct Coupling {
    /// `P`
    pub potentials: NodeVectors,
    /// `B`, with the factor of `S`.
    pub border: LowRank,
    /// The lower triangle of `S`.
    pub block: Array2<f64>,
}

impl Coupling {
    pub fn new(nodes: usize, rows: usize) -> Self {
        let vectors = || NodeVectors::new(nodes, rows);
        let border = LowRank { vectors: vectors(), factor: DenseCholesky::default() };
        Self { potentials: vectors(), border, block: Array2::zeros((0, 0)) }
    }

    /// Forms `P`, `B` and `S`, and factors `S`. `None` if that fails.
    pub fn form(&mut self, system: &System, forest: &Forest, sums: &mut Sums, scratch: &mut [f64]) -> Option<()> {
        let System { graph, theta, rows, block } = *system;
        if rows.is_empty() {
            return Some(());
        }
        for (i, row) in rows.iter().enumerate() {
            forest.potentials(|arc| row.at(arc), scratch, self.potentials.row_mut(i));
        }
        par_clear(&mut self.border.vectors.values);
        let parts = theta.chunks(graph.part_len());
        let blocks = graph.accumulate(sums, &mut self.border.vectors.values, parts, |arcs, theta, border| {
            let mut block = Array2::zeros(block.dim());
            let mut reduced = vec![[0.0; CHUNK]; rows.len()];
            let (mut weight, mut weighted) = ([0.0; CHUNK], [0.0; CHUNK]);
            for (chunk, first) in chunks(&arcs) {
                let len = chunk.len();
                weight.iter_mut().zip(&theta[chunk]).for_each(|(weight, &theta)| *weight = -f64::from(theta));

                forest.members(first..first + len).for_each(|arc| weight[arc - first] = 0.0);
                let vectors = self.potentials.rows().zip(border.chunks_mut(graph.nodes));
                for (i, (row, (potential, border))) in rows.iter().zip(vectors).enumerate() {
                    row.write(first, &mut reduced[i][..len]);
                    graph.add_differences(first, -1.0, potential, &mut reduced[i][..len]);
                    (0..CHUNK).for_each(|arc| weighted[arc] = weight[arc] * reduced[i][arc]);
                    graph.subtract_outflow(first, &weighted[..len], border);
                    (0..=i).for_each(|j| block[[i, j]] -= dot(&weighted[..len], &reduced[j]));
                }
            }
            block
        });
        self.block = blocks.iter().fold(block.clone(), |sum, part: &Array2<f64>| sum + part);
        self.border.factor = DenseCholesky::new(&self.block)?;
        Some(())
    }

    /// The `q` that meets the dense rows, whose reduced right side is `right`, at this `ỹ`.
    pub fn dense_unknowns(&self, right: &[f64], solution: &[f64]) -> Vec<f64> {
        let mut q: Vec<f64> =
            right.iter().zip(self.border.vectors.dots(solution)).map(|(right, used)| right - used).collect();
        self.border.factor.solve(&mut q);
        q
    }
}
