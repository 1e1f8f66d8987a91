//! The ratio test, which chooses the variable that enters the basis.

use super::Relaxation;
use super::perturbation::Tie;
use super::state::{Basic, Column, Entering};
use crate::math::tolerance::{CANCELLATION_TOLERANCE, REDUCED_COST_TOLERANCE, add_or_cancel};

/// The cheapest way to move a basic variable in one direction.
#[derive(Clone, Copy)]
pub(super) struct Move {
    /// What the value rises by for each unit.
    pub ratio: f64,
    pub entering: Option<Entering>,
    /// Among equal ratios, the larger wins.
    merit: f64,
}

impl Move {
    #[inline(always)]
    fn offer(&mut self, cost: f64, effect: f64, merit: f64, entering: Entering) {
        if cost <= self.ratio * effect * (1.0 + CANCELLATION_TOLERANCE) {
            let ratio = cost / effect;
            if ratio < self.ratio * (1.0 - CANCELLATION_TOLERANCE) || merit > self.merit {
                *self = Self { ratio, entering: Some(entering), merit };
            }
        }
    }
}

impl Relaxation<'_> {
    /// What a unit around a link's cycle adds to the branch that was last cut, whose sign is given.
    #[inline(always)]
    pub(super) fn crossing(&self, tail: u32, head: u32, sign: f64) -> f64 {
        sign * f64::from(self.marks.inside[head as usize] - self.marks.inside[tail as usize])
    }

    /// The ratio test: the cheapest ways to lower a basic variable, and to raise it. If it `lists_ties`, the
    /// perturbation is given those that cost nothing.
    pub(super) fn moves(&mut self, basic: Basic, lists_ties: bool) -> [Move; 2] {
        let (size, mut row, mut sign) = (self.size, std::mem::take(&mut self.scratch[2]), 0.0);
        row.fill(0.0);
        if let Basic::Branch(node) = basic {
            self.state.forest.cut(node, &mut self.marks);
            sign = f64::from(self.state.forest.0[node as usize].sign);
        }
        for (place, column) in self.state.basics.iter().enumerate() {
            let factor = match (basic, *column) {
                (Basic::Place(own), _) => f64::from(own == place),
                (_, Column::Link(link)) => {
                    self.crossing(self.core.links[link as usize].tail, self.core.links[link as usize].head, sign)
                }
                (_, Column::Logical(_)) => 0.0,
            };
            if factor != 0.0 {
                row.iter_mut()
                    .zip(&self.inverse[place * size..])
                    .for_each(|(own, entry)| *own = add_or_cancel(*own, -factor * entry));
            }
        }
        let mut ties = lists_ties.then(|| std::mem::take(&mut self.perturbation.ties));
        ties.iter_mut().for_each(Vec::clear);
        let mut moves = match self.objectives {
            2 => self.scan(2, &row, sign, &mut ties),
            objectives => self.scan(objectives, &row, sign, &mut ties),
        };
        for (logical, own) in
            self.state.logicals.iter().enumerate().filter(|(_, own)| !own.is_basic && own.lower < own.upper)
        {
            let dot = |first: f64, factors: &[f64]| {
                self.column(logical).iter().zip(factors).fold(first, |total, (a, b)| add_or_cancel(total, a * b))
            };
            let (effect, cost) = (dot(0.0, &row), dot(self.costs[logical], &self.prices));
            for (rises, can) in [(false, own.value > own.lower), (true, own.value < own.upper)] {
                if can && effect != 0.0 {
                    let (sign, entering) = (if rises { 1.0 } else { -1.0 }, Entering::Logical(logical));
                    let (cost, effect) = ((sign * cost).max(0.0), sign * effect);
                    moves[usize::from(effect > 0.0)].offer(cost, effect.abs(), f64::INFINITY, entering);
                    if let Some(ties) = ties.as_mut().filter(|_| cost == 0.0) {
                        let is_free = own.lower < own.value && own.value < own.upper;
                        ties.push(Tie { entering, variable: self.core.links.len() + logical, effect, is_free });
                    }
                }
            }
        }
        ties.into_iter().for_each(|ties| self.perturbation.ties = ties);
        self.scratch[2] = row;
        moves
    }

    #[inline(always)]
    fn scan(&self, objectives: usize, row: &[f64], sign: f64, ties: &mut Option<Vec<Tie>>) -> [Move; 2] {
        let mut moves = [Move { ratio: f64::INFINITY, entering: None, merit: 0.0 }; 2];
        let (row, weights) = (&row[..objectives], &self.prices[..objectives]);
        let candidates = self.state.candidates.iter().zip(self.state.cycle_costs.chunks_exact(objectives));
        for (position, (own, costs)) in candidates.enumerate() {
            let crossing = self.crossing(own.tail, own.head, sign);
            let (mut effect, mut size, mut cost, mut cost_size) = (crossing, crossing.abs(), 0.0, 0.0);
            for k in 0..objectives {
                (effect, size) = (effect + row[k] * costs[k], size + (row[k] * costs[k]).abs());
                (cost, cost_size) = (cost + weights[k] * costs[k], cost_size + (weights[k] * costs[k]).abs());
            }
            if effect.abs() <= CANCELLATION_TOLERANCE * size {
                continue;
            }
            // The sign of a reduced cost is that of the one way in which its link can move.
            let (cost, rises) =
                (if cost.abs() <= REDUCED_COST_TOLERANCE * cost_size { 0.0 } else { cost.abs() }, own.moves[1]);
            let (entering, is_free) = (Entering::Candidate(position), own.moves == [true; 2]);
            let mut offer = |effect: f64| {
                moves[usize::from(effect > 0.0)].offer(cost, effect.abs(), effect.abs(), entering);
                if let Some(ties) = ties.as_mut().filter(|_| cost == 0.0) {
                    ties.push(Tie { entering, variable: own.link as usize, effect, is_free });
                }
            };
            offer(if rises { effect } else { -effect });
            if is_free {
                offer(-effect);
            }
        }
        moves
    }
}
