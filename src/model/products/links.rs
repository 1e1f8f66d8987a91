//! One product's arcs with lengths, by their tails.

use super::Problem;
pub(crate) use crate::math::graph::links::Links;

impl Links {
    pub fn new(problem: &Problem, arcs: impl Iterator<Item = u32> + Clone, length: impl FnMut(u32) -> f64) -> Self {
        Self::between(problem.nodes(), arcs, |arc| [problem.tail[arc as usize], problem.head[arc as usize]], length)
    }
}
