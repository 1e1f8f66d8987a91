//! Finite capacities that leave the optimum as it is. Phases fill arcs to their capacity, so smaller ones save work.

use crate::math::lp::FlowProblem;

/// The round-off in an excess, as a share of the largest capacity.
const EXCESS_ERROR: f64 = 16.0 * f64::EPSILON;

pub(super) struct Bounds<'a> {
    problem: &'a FlowProblem,
    /// Twice the most that can leave each node, and enter it.
    through: Vec<[f64; 2]>,
    /// An excess up to this is the round-off of filling arcs.
    pub negligible: f64,
}

impl<'a> Bounds<'a> {
    pub fn new(problem: &'a FlowProblem) -> Self {
        // Some optimal flow has only paths from the supplies, and cycles that have a negative cost and a full arc.
        let shipped: f64 = problem.supply.iter().map(|supply| supply.max(0.0)).sum();
        let paying = problem
            .cost
            .iter()
            .flat_map(|costs| costs.iter().enumerate())
            .filter(|&(_, cost)| cost < 0.0)
            .map(|(arc, _)| problem.capacity.at(arc));
        let circling = paying.sum::<f64>().min(problem.capacity.iter().filter(|capacity| capacity.is_finite()).sum());
        let mut through: Vec<[f64; 2]> = problem.supply.iter().map(|&supply| [supply, -supply]).collect();
        for ((&tail, &head), capacity) in problem.tail.iter().zip(&problem.head).zip(&problem.capacity) {
            through[head as usize][0] += capacity;
            through[tail as usize][1] += capacity;
        }
        // With room to spare, such a bound never has a price.
        let most = Some(shipped + circling).filter(|&most| most > 0.0).unwrap_or(1.0);
        through
            .as_flattened_mut()
            .iter_mut()
            .for_each(|bound| *bound = 2.0 * if *bound > 0.0 { bound.min(most) } else { most });
        let mut bounds = Self { problem, through, negligible: 0.0 };
        bounds.negligible = EXCESS_ERROR * (0..problem.arcs()).map(|arc| bounds.capacity(arc)).fold(0.0, f64::max);
        bounds
    }

    #[inline(always)]
    pub fn capacity(&self, arc: usize) -> f64 {
        let FlowProblem { tail, head, capacity, .. } = self.problem;
        capacity.at(arc).min(self.through[tail[arc] as usize][0]).min(self.through[head[arc] as usize][1])
    }
}
