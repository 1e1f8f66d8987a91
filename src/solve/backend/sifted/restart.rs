//! How long a round pivots on from the last basis, before the interior point method begins afresh.
//!
//! A pivot costs the nodes that it visits, which in a deep tree are thousands, and the interior point method costs its
//! passes over the working set. Both are counted in this run. How many pivots a round needs cannot be told in advance,
//! so they get a share of what a fresh start would take.

use crate::engine::Work;
use crate::math::lp::FlowProblem;

/// The visits that pivots may make for each entry that the passes of a fresh start would read.
const TRIAL_SHARE: f64 = 0.2;
/// Fewer pivots than this say too little of their cost.
const MIN_EXCHANGES: usize = 32;
/// An iteration makes so many passes besides those of PCG, and a node counts as so many arcs in each.
const PASSES_PER_ITERATION: usize = 8;
const NODE_ENTRIES: usize = 4;

#[derive(Default)]
pub(super) struct Costs {
    visits_per_pivot: f64,
    passes: Option<usize>,
}

impl Costs {
    pub fn note(&mut self, work: &Work) {
        if work.effort.exchanges >= MIN_EXCHANGES {
            self.visits_per_pivot = work.effort.visits as f64 / work.effort.exchanges as f64;
        }
        if !work.iterations.is_empty() {
            self.passes = Some(PASSES_PER_ITERATION * work.iterations.len() + work.pcg_iterations);
        }
    }

    /// The pivots that are worth trying, once both costs are known. Where the rounds began by pivoting, they go on so.
    pub fn trial_pivots(&self, problem: &FlowProblem) -> Option<usize> {
        let entries = self.passes? * (problem.arcs() + NODE_ENTRIES * problem.nodes());
        (self.visits_per_pivot > 0.0).then(|| (TRIAL_SHARE * entries as f64 / self.visits_per_pivot) as usize)
    }
}
