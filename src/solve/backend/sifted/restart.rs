//! Whether a round pivots on from the last basis, or the interior point method begins afresh.
//!
//! A pivot costs the nodes that it visits, which in a deep tree are thousands, and the interior point method costs its
//! passes over the working set. Both are counted in this run. A visit and an entry of a pass take about as long.

use crate::engine::Work;
use crate::math::lp::FlowProblem;

/// The pivots that follow for each arc that comes in.
const PIVOTS_PER_ARC: f64 = 1.5;
/// Fewer pivots than this say too little of their cost.
const MIN_EXCHANGES: usize = 32;
/// An iteration makes so many passes besides those of PCG, and a node counts as so many arcs in each.
const PASSES_PER_ITERATION: usize = 8;
const NODE_ENTRIES: usize = 4;
/// The passes of a run, until one has been counted.
const USUAL_PASSES: usize = 400;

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

    /// Whether to begin afresh, now that so many arcs have come into a working set.
    pub fn favour_restart(&self, problem: &FlowProblem, entering: usize) -> bool {
        let entries =
            self.passes.unwrap_or(USUAL_PASSES) as f64 * (problem.arcs() + NODE_ENTRIES * problem.nodes()) as f64;
        log::debug!("sifting: visits {} passes {:?}", self.visits_per_pivot, self.passes);
        super::rounds::knob("PPA", PIVOTS_PER_ARC) * entering as f64 * self.visits_per_pivot > entries
    }
}
