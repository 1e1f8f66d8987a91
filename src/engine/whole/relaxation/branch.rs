//! What a search does with an optimal basic solution: round it, fix links by their reduced costs, and split it.

use super::state::{Basic, Branching, Column, State};
use super::{Relaxation, UNLIMITED};
use crate::engine::whole::root::Changes;

/// Of the cycles that carry a fraction, this many are rounded both ways.
const ROUNDED_BOTH_WAYS: usize = 3;
/// The links whose branches are tried by a ratio test.
const STRONG_BRANCHING_TRIALS: usize = 6;
/// In the score of a branch, each side's rise counts as this share of the gap to the cutoff more, so that a rise of 0 on
/// one side does not hide the other.
const MIN_RISE_SHARE: f64 = 0.01;

fn fraction(amount: f64) -> f64 {
    (amount - amount.round()).abs()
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
        let flow_error = self.flow_error();
        let is_split = |amount: f64| fraction(amount) > flow_error;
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

    /// Narrows each candidate to the units whose reduced cost is within the `gap` to the cutoff.
    pub fn fix(&mut self, gap: f64) {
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
            if cost * (flow.upper - flow.lower) > gap {
                let units = (gap / cost).floor();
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

    /// The two sides of the branch that raises the value most among a few, each with its least rise, the lesser first.
    /// `None` if the solution is whole.
    pub fn split(&mut self, gap: f64) -> Option<[(Branching, f64); 2]> {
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
        // A branch must leave out the solution on both sides, which one on a flow just beyond its bound would not.
        let flows = &self.state.flows;
        options.retain(|&(_, link, amount)| flows[link as usize].lower < amount && amount < flows[link as usize].upper);
        // The solution did not round to a flow that closes the node. So if no fraction is clear, the slightest one matters.
        let flow_error = self.flow_error();
        let least = if options.iter().any(|option| fraction(option.2) > flow_error) { flow_error } else { 0.0 };
        options.retain(|option| fraction(option.2) > least);
        // A branch on a link without costs could be met for ever by flow that circles.
        if options.iter().any(|option| !self.is_free[option.1 as usize]) {
            options.retain(|option| !self.is_free[option.1 as usize]);
        }
        let mut best: Option<(f64, _)> = None;
        for _ in 0..STRONG_BRANCHING_TRIALS.min(options.len()) {
            let (basic, link, amount) = options.swap_remove(self.random.usize(..options.len()));
            let (below, moves) = (amount.floor(), self.moves(basic, false));
            let rises = [moves[0].ratio * (amount - below), moves[1].ratio * (below + 1.0 - amount)];
            let is_upper_nearer = rises[1] < rises[0];
            let split = [is_upper_nearer, !is_upper_nearer]
                .map(|is_upper| (Branching { link, is_upper, below }, rises[usize::from(is_upper)]));
            if split[1].1 > gap {
                return Some(split);
            }
            let score = rises.iter().map(|rise| rise + MIN_RISE_SHARE * gap.min(UNLIMITED)).product();
            if best.as_ref().is_none_or(|best| score > best.0) {
                best = Some((score, split));
            }
        }
        best.map(|best| best.1)
    }
}
