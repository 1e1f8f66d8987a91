//! The smaller problem, and the maps of a point onto it and back.

use super::Selection;
use crate::engine::ipm::iterate::{Iterate, Variables};
use crate::engine::ipm::part::Part;
use crate::engine::ipm::side::Side;
use crate::math::linalg::incidence::Incidence;
use crate::math::linalg::parallel;
use crate::math::lp::{FlowProblem, Point};
use crate::math::packed::Packed;

pub struct Subset {
    pub problem: FlowProblem,
    /// The wider problem's number for each arc and node.
    arcs: Vec<u32>,
    nodes: Vec<u32>,
    /// The wider problem's arcs that are left out at their capacity.
    full: Vec<u32>,
}

impl Subset {
    pub fn new(wide: &FlowProblem, Selection { arcs, full, supply }: Selection) -> Self {
        let mut number = vec![0; wide.nodes()];
        for arc in arcs.iter().map(|&arc| arc as usize) {
            (number[wide.tail[arc] as usize], number[wide.head[arc] as usize]) = (1, 1);
        }
        let nodes: Vec<u32> = (0..wide.nodes() as u32).filter(|&node| number[node as usize] == 1).collect();
        nodes.iter().zip(0..).for_each(|(&node, own)| number[node as usize] = own);
        let ends = |ends: &[u32]| arcs.iter().map(|&arc| number[ends[arc as usize] as usize]).collect();
        let kept = |list: &Packed| list.picked(arcs.iter().map(|&arc| arc as usize));
        let problem = FlowProblem {
            supply: picked(&supply, &nodes),
            tail: ends(&wide.tail),
            head: ends(&wide.head),
            capacity: kept(&wide.capacity),
            cost: wide.cost.iter().map(kept).collect(),
        };
        Self { problem, arcs, nodes, full }
    }

    /// The wider iterate on this problem.
    pub fn variables(&self, wide: &Iterate, corrects: bool) -> Variables {
        let graph = Incidence::new(self.problem.nodes(), &self.problem.tail, &self.problem.head);
        let sides = wide.variables.parts[0].sides.len();
        let part = |arcs: std::ops::Range<usize>| {
            let side = |side: usize| {
                let own = self.arcs[arcs.clone()].iter().map(|&arc| wide.locate(arc as usize));
                let own = own.map(|(part, index)| (&part.sides[side], index));
                let &Side { sign, unit, ref slack, .. } = &wide.variables.parts[0].sides[side];
                // The upper side of a folded part has no slacks.
                let kept = own.clone().take(if slack.is_empty() { 0 } else { arcs.len() });
                let slack = kept.map(|(side, index)| side.slack[index]).collect();
                Side::new(sign, slack, own.map(|(side, index)| side.product[index]).collect(), unit, corrects)
            };
            Part::new((0..sides).map(side).collect(), corrects)
        };
        let left_out = |(objective, earlier): (usize, &f64)| {
            let cost = &wide.problem.cost[objective];
            earlier
                + self
                    .full
                    .iter()
                    .map(|&arc| cost.at(arc as usize) * wide.problem.capacity.at(arc as usize))
                    .sum::<f64>()
        };
        Variables {
            linear: wide.variables.linear.clone(),
            left_out: wide.variables.left_out.iter().enumerate().map(left_out).collect(),
            parts: parallel::map(graph.parts(), part),
            rows: wide.variables.rows.beside(sides * self.arcs.len()),
            potential: picked(&wide.variables.potential, &self.nodes),
            ..wide.variables
        }
    }

    /// Takes `point` into the wider `problem`, in which the nodes left out keep their `potential`.
    pub fn widen(&self, point: Point, problem: &FlowProblem, mut potential: Vec<f64>) -> Point {
        let mut flow = vec![0.0; problem.arcs()];
        self.full.iter().for_each(|&arc| flow[arc as usize] = problem.capacity.at(arc as usize));
        self.arcs.iter().zip(point.flow).for_each(|(&arc, amount)| flow[arc as usize] = amount);
        self.nodes.iter().zip(point.potential).for_each(|(&node, value)| potential[node as usize] = value);
        Point { flow, potential, multiplier: point.multiplier, narrowed: true, ..Point::default() }
    }
}

fn picked(values: &[f64], index: &[u32]) -> Vec<f64> {
    index.iter().map(|&index| values[index as usize]).collect()
}
