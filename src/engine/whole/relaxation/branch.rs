//! What a search does with an optimal basic solution: round it, fix links by their reduced costs, and split it.

use super::pivot::Basic;
use super::{Column, FLOW_TOLERANCE, Relaxation, State};
use crate::engine::whole::Changes;

/// Of the cycles that carry a fraction, this many are rounded both ways.
const ROUNDED_BOTH_WAYS: usize = 3;
/// The links whose branches are tried by a ratio test.
const TRIALS: usize = 6;

/// A basic link with a fraction, and what each of its two branches adds to the value at least.
pub(in crate::engine::whole) struct Split {
    link: u32,
    /// The most of the lower branch.
    below: f64,
    pub rises: [f64; 2],
}

/// One side of a split.
#[derive(Clone, Copy)]
pub(in crate::engine::whole) struct Branching {
    link: u32,
    is_upper: bool,
    below: f64,
}

impl Split {
    /// The lower (0) or the upper (1) branch.
    pub fn branch(&self, side: usize) -> Branching {
        Branching { link: self.link, is_upper: side == 1, below: self.below }
    }
}

impl Branching {
    /// Confines a state to it, and returns whether the link has any flow left to take.
    pub fn apply(self, state: &mut State) -> bool {
        let own = &mut state.flows[self.link as usize];
        match self.is_upper {
            true => own.lower = own.lower.max(self.below + 1.0),
            false => own.upper = own.upper.min(self.below),
        }
        own.lower <= own.upper
    }
}

fn is_split(amount: f64) -> bool {
    (amount - amount.round()).abs() > FLOW_TOLERANCE
}

impl Relaxation<'_> {
    /// Shows `keeper` the values of the whole flows around the solution, and gives it those that it wants and that fit
    /// the core's bounds.
    pub fn round<T>(
        &mut self,
        keeper: &mut T,
        wants: impl Fn(&T, &[f64]) -> bool,
        keep: impl Fn(&mut T, &[f64], Changes),
    ) {
        let (objectives, mut values, mut amounts) =
            (self.objectives, std::mem::take(&mut self.scratch[1]), std::mem::take(&mut self.scratch[2]));
        let is_link = |place: &usize| matches!(self.state.basics[*place], Column::Link(_));
        let count = (0..self.size)
            .filter(is_link)
            .filter(|&place| is_split(self.solution[place]))
            .count()
            .min(ROUNDED_BOTH_WAYS);
        for mut choices in 0..1 << count {
            values[..objectives].copy_from_slice(&self.state.values);
            for (place, &exact) in self
                .solution
                .iter()
                .enumerate()
                .filter(|(place, _)| matches!(self.state.basics[*place], Column::Link(_)))
            {
                let nearest = exact.round();
                amounts[place] =
                    if is_split(exact) && choices & 1 == 1 { nearest + (exact - nearest).signum() } else { nearest };
                choices >>= usize::from(is_split(exact));
                let costs = &self.state.basic_costs[place * objectives..][..objectives];
                values.iter_mut().zip(costs).for_each(|(value, cost)| *value += amounts[place] * cost);
            }
            if wants(keeper, &values[..objectives])
                && let Some(changes) = self.whole_flow(&amounts)
            {
                keep(keeper, &values[..objectives], changes);
            }
        }
        (self.scratch[1], self.scratch[2]) = (values, amounts);
    }

    /// The flow with these amounts on the basic cycles, if it is within the core's bounds.
    fn whole_flow(&mut self, amounts: &[f64]) -> Option<Changes> {
        let mut gains: Vec<f64> = self.state.flows.iter().map(|flow| flow.whole).collect();
        for (basic, &amount) in self.state.basics.iter().zip(amounts) {
            let Column::Link(link) = *basic else { continue };
            let (own, forest) = (&self.core.links[link as usize], &self.state.forest);
            gains[link as usize] += amount;
            forest.path(own.head, own.tail, &mut self.marks, |node, sign| {
                gains[forest.0[node as usize].link as usize] += sign * amount
            });
        }
        let fits = self.core.links.iter().zip(&gains).all(|(link, gain)| (link.lower..=link.upper).contains(gain));
        fits.then(|| self.core.changes(&gains))
    }

    /// Narrows each candidate to the units whose reduced cost is within `room`.
    pub fn fix(&mut self, room: f64) {
        let objectives = self.objectives;
        for position in (0..self.state.candidates.len()).rev() {
            let (own, costs) =
                (self.state.candidates[position], &self.state.cycle_costs[position * objectives..][..objectives]);
            let (cost, flow) = (
                costs.iter().zip(&self.prices).map(|(a, b)| a * b).sum::<f64>(),
                &mut self.state.flows[own.link as usize],
            );
            let cost = match own.moves {
                [false, true] => cost,
                [true, false] => -cost,
                _ => continue,
            };
            if cost * (flow.upper - flow.lower) > room {
                let units = (room / cost).floor();
                (flow.lower, flow.upper) = (flow.lower.max(flow.whole - units), flow.upper.min(flow.whole + units));
                if units == 0.0 {
                    self.remove_candidate(position);
                }
            }
        }
    }

    /// Goes to the node that `branches` lead to from an optimal state, unless they leave no flow. A candidate stays at
    /// the same end of its range, so the basis stays dual feasible.
    pub fn replay(&mut self, from: &State, branches: &[Branching]) -> bool {
        self.state.clone_from(from);
        if !branches.iter().all(|branch| branch.apply(&mut self.state)) {
            return false;
        }
        for position in (0..self.state.candidates.len()).rev() {
            let link = self.state.candidates[position].link;
            let own = self.state.flows[link as usize];
            let whole = own.whole.clamp(own.lower, own.upper);
            if whole != own.whole {
                let costs = self.state.cycle_costs[position * self.objectives..][..self.objectives].to_vec();
                self.push(link, &costs, whole - own.whole);
            }
            self.state.candidates[position].moves = [whole > own.lower, whole < own.upper];
            if own.lower == own.upper {
                self.remove_candidate(position);
            }
        }
        true
    }

    /// The branch that raises the value most, among a few. `None` if the solution is whole.
    pub fn split(&mut self, room: f64) -> Option<Split> {
        let mut options = Vec::new();
        for (place, (&basic, &amount)) in self.state.basics.iter().zip(&self.solution).enumerate() {
            if let Column::Link(link) = basic {
                options.push((Basic::Place(place), link, self.state.flows[link as usize].whole + amount));
            }
        }
        for &node in &self.touched {
            let link = self.state.forest.0[node as usize].link;
            options.push((
                Basic::Branch(node),
                link,
                self.state.flows[link as usize].whole + self.shifts[node as usize],
            ));
        }
        options.retain(|option| is_split(option.2));
        // A branch on a link without costs could be met for ever by flow that circles.
        if options.iter().any(|option| !self.is_free[option.1 as usize]) {
            options.retain(|option| !self.is_free[option.1 as usize]);
        }
        let mut best: Option<(f64, Split)> = None;
        for _ in 0..TRIALS.min(options.len()) {
            let (basic, link, amount) = options.swap_remove(self.random.usize(..options.len()));
            let (below, moves) = (amount.floor(), self.moves(basic, false));
            let split = Split {
                link,
                below,
                rises: [moves[0].ratio * (amount - below), moves[1].ratio * (below + 1.0 - amount)],
            };
            if split.rises.iter().any(|&rise| rise > room) {
                return Some(split);
            }
            let score = split.rises.iter().map(|rise| rise + 0.01 * room.min(1e100)).product();
            if best.as_ref().is_none_or(|best| score > best.0) {
                best = Some((score, split));
            }
        }
        best.map(|best| best.1)
    }
}
