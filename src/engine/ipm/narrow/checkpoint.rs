//! A wider problem's iterate in four bytes an arc, to go on from if narrowing left out arcs that are needed.

use crate::engine::ipm::iterate::{Iterate, Variables};
use crate::engine::ipm::part::Part;
use crate::engine::ipm::side::Side;
use crate::math::linalg::parallel;
use crate::math::lp::FlowProblem;

pub struct Checkpoint {
    /// For each part, each arc's distance from its nearer bound: negative if that is its capacity.
    distances: Vec<Vec<f32>>,
    sides: usize,
    /// The capacity that stands for none.
    ceiling: f64,
    /// Without its parts.
    variables: Variables,
    pub mu: f64,
}

impl Checkpoint {
    pub fn new(iterate: Iterate, mu: f64) -> Self {
        let (ranges, mut variables) = (iterate.ranges(), iterate.variables);
        let sides = variables.parts[0].sides.len();
        let shrunk = parallel::map(iterate.graph.parts().zip(std::mem::take(&mut variables.parts)), |(arcs, part)| {
            let mut ceiling = 0.0_f64;
            let nearer = |(index, arc): (usize, usize)| {
                let [flow, room] = part.slacks(index, ranges, arc);
                ceiling = ceiling.max(flow + room);
                (flow.min(room) as f32).clamp(f32::MIN_POSITIVE, f32::MAX).copysign((room - flow) as f32)
            };
            (arcs.enumerate().map(nearer).collect::<Vec<f32>>(), ceiling)
        });
        let ceiling = shrunk.iter().map(|part| part.1).fold(0.0, f64::max);
        Self { distances: shrunk.into_iter().map(|part| part.0).collect(), sides, ceiling, variables, mu }
    }

    /// The potentials in the program's units.
    pub fn into_potentials(self) -> Vec<f64> {
        self.variables.potentials()
    }

    /// The same flow and potentials, exactly centred. `corrects` asks for the room that centrality correctors need.
    pub fn into_variables(self, problem: &FlowProblem, corrects: bool) -> Variables {
        let firsts = (0..).step_by(self.distances[0].len());
        let parts = parallel::map(self.distances.iter().zip(firsts), |(distances, first)| {
            let side = |sign: f64| {
                let slack = |(&distance, arc): (&f32, usize)| {
                    let (toward, range) = (sign * f64::from(distance), problem.capacity.at(arc).min(self.ceiling));
                    let nearer = toward.abs().min(range / 2.0);
                    if toward > 0.0 { nearer } else { range - nearer }
                };
                let slack = distances.iter().zip(first..).map(slack).collect();
                Side::new(sign, slack, vec![1.0; distances.len()], self.mu, corrects)
            };
            Part::new([1.0, -1.0].into_iter().take(self.sides).map(side).collect(), corrects)
        });
        Variables { parts, ..self.variables }
    }
}
