//! The spanning-tree preconditioner: the forest's Laplacian plus a non-negative diagonal.
//!
//! Eliminating a leaf with diagonal `e` across an arc of weight θ adds `eθ / (e + θ)` to its parent's
//! diagonal. Nothing is subtracted, so the factor is accurate at any spread of weights.

use super::forest::Forest;
use super::incidence::{Incidence, Sums};
use super::vector::{par_clear, par_fill, par_gather};

/// A root with a smaller diagonal is left out, since its inverse would overflow an `f32` in use.
const MIN_DIAGONAL: f64 = 1e-30;

/// The share of the other arcs' diagonal that suits a graph, from how far apart its arcs' ends are numbered.
///
/// In a random graph every node is near every other, the other arcs act much as their diagonal does, and
/// half of it is best. On grids and roads the diagonal hides the smooth modes, and the best share is a
/// few thousandths. The formula joins those measured ends.
pub fn diagonal_share(graph: &Incidence) -> f64 {
    let apart: u64 = graph.tail.iter().zip(graph.head).map(|(tail, head)| u64::from(tail.abs_diff(*head))).sum();
    let span = apart as f64 / (graph.arcs() as f64 * graph.nodes as f64);
    const MAX_SHARE: f64 = 0.5;
    const CURVATURE: f64 = 4.0;
    (span * (MAX_SHARE + CURVATURE * span)).min(MAX_SHARE)
}

/// The factor, by place in the forest.
#[derive(Default)]
pub struct TreeFactor {
    /// `e / (e + θ)`: the share of a node's residual that does not reach its parent.
    leak: Vec<f32>,
    /// `1 / (e + θ)`; 0 at the root of a singular tree.
    inverse: Vec<f32>,
}

impl TreeFactor {
    /// Factors the forest plus `share` of the other arcs' diagonal. Both `scratch` vectors have one entry a node,
    /// and the first is left with that diagonal.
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
        par_clear(by_node);
        if share > 0.0 {
            let above =
                |place: u32| forest.parent.get(place as usize).map_or(u32::MAX, |&above| forest.node[above as usize]);
            let mut parent = vec![0; forest.place.len()];
            par_fill(&mut parent, &forest.place, above);
            graph.accumulate(sums, by_node, theta.chunks(graph.part_len()), |arcs, theta, sum| {
                for ((&tail, &head), &theta) in graph.tail[arcs.clone()].iter().zip(&graph.head[arcs]).zip(theta) {
                    // A tree arc speaks for the arcs beside it, such as the way back of a road. On the
                    // diagonal, a heavy one would pin both its ends.
                    let across = (parent[tail as usize] != head) & (parent[head as usize] != tail) & (tail != head);
                    let weight = share * f64::from(f32::from_bits(theta.to_bits() * u32::from(across)));
                    sum[tail as usize] += weight;
                    sum[head as usize] += weight;
                }
            });
        }
        par_gather(diagonal, by_node, &forest.node);
        self.leak.resize(forest.parent.len(), 0.0);
        self.inverse.resize(graph.nodes, 0.0);
        for (place, (&parent, weight)) in forest.parent.iter().zip(forest.weights(theta)).enumerate() {
            let inverse = 1.0 / (diagonal[place] + f64::from(weight));
            let leak = diagonal[place] * inverse;
            diagonal[parent as usize] += leak * f64::from(weight);
            (self.leak[place], self.inverse[place]) = (leak as f32, inverse as f32);
        }
        for (inverse, &diagonal) in self.inverse.iter_mut().zip(&*diagonal).skip(forest.parent.len()) {
            *inverse = if diagonal > MIN_DIAGONAL { diagonal.recip() as f32 } else { 0.0 };
        }
    }

    pub fn entries(&self) -> usize {
        self.leak.len() + self.inverse.len()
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
