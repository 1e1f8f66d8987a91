//! The spanning-tree preconditioner: the forest's Laplacian plus a non-negative diagonal.
//!
//! Eliminating a leaf with diagonal `e` across an arc of weight θ adds `eθ / (e + θ)` to its parent's
//! diagonal. Nothing is subtracted, so the factor is accurate at any spread of weights.

use rayon::prelude::*;

use super::forest::Forest;
use super::incidence::{CHUNK, Incidence, Sums, chunks};
use super::vector::par_gather;

/// The factor, by place in the forest.
#[derive(Default)]
pub struct TreeFactor {
    /// `e / (e + θ)`: the share of a node's residual that does not reach its parent.
    leak: Vec<f32>,
    /// `1 / (e + θ)`; 0 at the root of a singular tree.
    inverse: Vec<f32>,
}

impl TreeFactor {
    /// Factors the forest plus `share` of the other arcs' diagonal. Both `scratch` vectors have one entry a node.
    pub fn factor(
        &mut self,
        graph: &Incidence,
        sums: &mut Sums,
        theta: &[f32],
        forest: &Forest,
        share: f64,
        scratch: [&mut [f64]; 2],
    ) {
        let [by_node, diagonal] = scratch;
        by_node.fill(0.0);
        if share > 0.0 {
            graph.accumulate(sums, by_node, theta.par_chunks(graph.part_len()), |arcs, theta, sum| {
                let mut weight = [0.0; CHUNK];
                for (chunk, first) in chunks(&arcs) {
                    let span = first..first + chunk.len();
                    weight
                        .iter_mut()
                        .zip(&theta[chunk])
                        .for_each(|(weight, &theta)| *weight = share * f64::from(theta));
                    forest.members(span.clone()).for_each(|arc| weight[arc - first] = 0.0);
                    for ((&tail, &head), &weight) in graph.tail[span.clone()].iter().zip(&graph.head[span]).zip(&weight)
                    {
                        if tail != head {
                            sum[tail as usize] += weight;
                            sum[head as usize] += weight;
                        }
                    }
                }
            });
        }
        par_gather(diagonal, by_node, &forest.node);
        self.leak.resize(forest.parent.len(), 0.0);
        self.inverse.resize(graph.nodes, 0.0);
        for (place, (&parent, &weight)) in forest.parent.iter().zip(&forest.weight).enumerate() {
            let inverse = 1.0 / (diagonal[place] + f64::from(weight));
            let leak = diagonal[place] * inverse;
            diagonal[parent as usize] += leak * f64::from(weight);
            (self.leak[place], self.inverse[place]) = (leak as f32, inverse as f32);
        }
        for (inverse, &diagonal) in self.inverse.iter_mut().zip(&*diagonal).skip(forest.parent.len()) {
            *inverse = if diagonal > 1e-30 { diagonal.recip() as f32 } else { 0.0 };
        }
    }

    /// `out = M⁻¹ residual`, in two sweeps.
    pub fn solve(&self, forest: &Forest, residual: &[f64], by_place: &mut [f64], out: &mut [f64]) {
        par_gather(by_place, residual, &forest.node);
        let links = forest.parent.iter().zip(&self.leak).zip(&self.inverse).enumerate();
        for (place, ((&parent, &leak), _)) in links.clone() {
            by_place[parent as usize] += (1.0 - f64::from(leak)) * by_place[place];
        }
        for (value, &inverse) in by_place.iter_mut().zip(&self.inverse).skip(forest.parent.len()) {
            *value *= f64::from(inverse);
        }
        for (place, ((&parent, &leak), &inverse)) in links.rev() {
            by_place[place] =
                f64::from(inverse) * by_place[place] + (1.0 - f64::from(leak)) * by_place[parent as usize];
        }
        par_gather(out, by_place, &forest.place);
    }
}
