//! The ratio test, which chooses the variable that enters the basis.

use super::inverse::{CANCELLED, sum};
use super::pivot::Basic;
use super::{Column, Relaxation};

/// A variable that is not basic: a candidate by its position, or a logical one.
#[derive(Clone, Copy)]
pub(super) enum Entering {
    Candidate(usize),
    Logical(usize),
}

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
    fn offer(&mut self, cost: f64, effect: f64, merit: impl FnOnce() -> f64, entering: Entering) {
        if cost <= self.ratio * effect * (1.0 + CANCELLED) {
            let (ratio, merit) = (cost / effect, merit());
            if ratio < self.ratio * (1.0 - CANCELLED) || merit > self.merit {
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

    /// The ratio test: the cheapest ways to lower a basic variable, and to raise it.
    pub(super) fn moves(&mut self, basic: Basic, at_random: bool) -> [Move; 2] {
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
                    .for_each(|(own, entry)| *own = sum(*own, -factor * entry));
            }
        }
        let mut random = at_random.then(|| self.random.fork());
        let mut moves = match self.objectives {
            2 => self.scan(2, &row, sign, &mut random),
            objectives => self.scan(objectives, &row, sign, &mut random),
        };
        for (logical, own) in
            self.state.logicals.iter().enumerate().filter(|(_, own)| !own.is_basic && own.lower < own.upper)
        {
            let dot = |first: f64, factors: &[f64]| {
                self.column(logical).iter().zip(factors).fold(first, |total, (a, b)| sum(total, a * b))
            };
            let (effect, cost) = (dot(0.0, &row), dot(self.costs[logical], &self.prices));
            for (rises, can) in [(false, own.value > own.lower), (true, own.value < own.upper)] {
                let merit = || random.as_mut().map_or(f64::INFINITY, fastrand::Rng::f64);
                if can && effect != 0.0 {
                    let cost = if rises { cost } else { -cost }.max(0.0);
                    moves[usize::from(rises == (effect > 0.0))].offer(
                        cost,
                        effect.abs(),
                        merit,
                        Entering::Logical(logical),
                    );
                }
            }
        }
        self.scratch[2] = row;
        moves
    }

    #[inline(always)]
    fn scan(&self, objectives: usize, row: &[f64], sign: f64, random: &mut Option<fastrand::Rng>) -> [Move; 2] {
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
            if effect.abs() <= 100.0 * CANCELLED * size {
                continue;
            }
            // The sign of a reduced cost is that of the one way in which its link can move.
            let (cost, rises) =
                (if cost.abs() <= 0.01 * CANCELLED * cost_size { 0.0 } else { cost.abs() }, own.moves[1]);
            let mut offer = |rises: bool, cost: f64| {
                let merit = || random.as_mut().map_or(effect.abs(), fastrand::Rng::f64);
                moves[usize::from(rises == (effect > 0.0))].offer(
                    cost,
                    effect.abs(),
                    merit,
                    Entering::Candidate(position),
                );
            };
            offer(rises, cost);
            if own.moves == [true; 2] {
                offer(false, cost);
            }
        }
        moves
    }
}
