//! Approximate Cholesky with every edge split in two, from the `approx-chol` crate.
//!
//! It orders the nodes afresh for each set of weights and samples twice as much as
//! [`Elimination`](super::elimination::Elimination): slower to build, but closer to the Laplacian.

use approx_chol::input::Laplacian;
use approx_chol::{Config, Factor, ScalingPolicy};

use super::incidence::Incidence;

pub struct SplitFactor {
    factor: Factor,
    scratch: Vec<f64>,
}

impl SplitFactor {
    /// `None` if the crate refuses the weights.
    pub fn new(graph: &Incidence, theta: &[f32]) -> Option<Self> {
        let arcs = graph.tail.iter().zip(graph.head).zip(theta).filter(|((tail, head), _)| tail != head);
        let (tail, head, weight): (Vec<u32>, Vec<u32>, Vec<f64>) =
            arcs.map(|((&tail, &head), &theta)| (tail, head, f64::from(theta))).collect();
        let laplacian = Laplacian::weighted(graph.nodes, &tail, &head, &weight).ok()?;
        // A dense factor would subtract, which weights many orders of magnitude apart do not survive.
        let config = Config { split_merge: Some(2), exact_max_dim: 0, ..Config::default() };
        let factor = approx_chol::factorize_with(laplacian, config, ScalingPolicy::default()).ok()?;
        Some(Self { scratch: vec![0.0; factor.scratch_len()], factor })
    }

    pub fn solve(&mut self, residual: &[f64], out: &mut [f64]) {
        out.copy_from_slice(residual);
        self.factor.solve_in_place(out, &mut self.scratch).expect("the vectors have one entry a node");
    }
}
