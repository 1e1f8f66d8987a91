//! A few vectors with one entry a node, used together.

use super::parallel;
use super::vector::{PIECE, add_scaled, dot, sum_of_parts};

#[derive(Default)]
pub struct NodeVectors {
    nodes: usize,
    count: usize,
    /// One vector after the other.
    pub values: Vec<f64>,
}

impl NodeVectors {
    pub fn new(nodes: usize, count: usize) -> Self {
        Self { nodes, count, values: vec![0.0; nodes * count] }
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.nodes..][..self.nodes]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.nodes..][..self.nodes]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.count).map(|row| self.row(row))
    }

    /// Each vector from the start of one of its pieces on.
    pub fn pieces(&self, piece: usize) -> impl Iterator<Item = &[f64]> {
        self.rows().map(move |row| &row[piece * PIECE..])
    }

    /// Each row's product with `vector`.
    pub fn dots(&self, vector: &[f64]) -> Vec<f64> {
        let dots = |(piece, vector)| self.pieces(piece).map(|row| dot(vector, row)).collect();
        sum_of_parts(parallel::map(vector.chunks(PIECE).enumerate(), dots))
    }

    /// `out −= Σ factor_i · row_i`
    pub fn subtract_from(&self, out: &mut [f64], factors: &[f64]) {
        parallel::each(out.chunks_mut(PIECE).enumerate(), |(piece, out)| {
            self.pieces(piece).zip(factors).for_each(|(row, factor)| add_scaled(out, -factor, row));
        });
    }
}
