//! A few vectors with one entry a node, used together.

use rayon::prelude::*;

use super::vector::{PIECE, add_scaled, dot, sum_of_parts};

pub struct NodeVectors {
    nodes: usize,
    pub values: Vec<f64>,
}

impl NodeVectors {
    pub fn new(nodes: usize, rows: usize) -> Self {
        Self { nodes, values: vec![0.0; nodes * rows] }
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks(self.nodes)
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.values.chunks_mut(self.nodes)
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.nodes..][..self.nodes]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.nodes..][..self.nodes]
    }

    /// Each row's product with `vector`.
    pub fn dots(&self, vector: &[f64]) -> Vec<f64> {
        if self.values.is_empty() {
            return Vec::new();
        }
        let piece_dots =
            |(piece, vector): (usize, &[f64])| self.rows().map(|row| dot(vector, &row[piece * PIECE..])).collect();
        sum_of_parts(vector.par_chunks(PIECE).enumerate().map(piece_dots).collect())
    }

    /// `out += sign · Σ factor_i · row_i`
    pub fn add_to(&self, out: &mut [f64], sign: f64, factors: &[f64]) {
        if factors.is_empty() {
            return;
        }
        out.par_chunks_mut(PIECE).enumerate().for_each(|(piece, out)| {
            self.rows().zip(factors).for_each(|(row, factor)| add_scaled(out, sign * factor, &row[piece * PIECE..]));
        });
    }
}
