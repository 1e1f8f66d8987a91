//! The change of basis, which keeps the whole circulation and the cycles' costs up to date.

use super::Relaxation;
use super::forest::Branch;
use super::state::{Basic, Candidate, Column, Entering};
use crate::math::tolerance::add_or_cancel;

impl Relaxation<'_> {
    /// Sends whole units around the cycle of a link outside the forest.
    pub(super) fn push(&mut self, link: u32, costs: &[f64], amount: f64) {
        let (state, own) = (&mut self.state, &self.core.links[link as usize]);
        state.flows[link as usize].whole += amount;
        state.values.iter_mut().zip(costs).for_each(|(value, cost)| *value += amount * cost);
        if amount != 0.0 {
            state.forest.path(own.head, own.tail, &mut self.marks, |node, sign| {
                state.flows[state.forest.0[node as usize].link as usize].whole += sign * amount;
            });
        }
    }

    /// How far a link's whole flow is from the bound that it leaves the basis at.
    fn distance(&self, link: u32, rises: bool) -> f64 {
        let own = self.state.flows[link as usize];
        (if rises { own.lower } else { own.upper }) - own.whole
    }

    /// Makes a link that has left the basis a candidate, unless it is fixed.
    fn release(&mut self, link: u32, costs: impl Iterator<Item = f64>) {
        let (flow, own) = (self.state.flows[link as usize], &self.core.links[link as usize]);
        if flow.lower < flow.upper {
            let moves = [flow.whole > flow.lower, flow.whole < flow.upper];
            self.state.candidates.push(Candidate { link, tail: own.tail, head: own.head, moves });
            self.state.cycle_costs.extend(costs);
        }
    }

    pub(super) fn remove_candidate(&mut self, position: usize) {
        let (last, state) = (self.state.cycle_costs.len() - self.objectives, &mut self.state);
        state.candidates.swap_remove(position);
        state.cycle_costs.copy_within(last.., position * self.objectives);
        state.cycle_costs.truncate(last);
    }

    /// The marks must be those of `moves` for this variable.
    pub(super) fn exchange(&mut self, basic: Basic, rises: bool, entering: Entering) {
        let (objectives, mut costs) = (self.objectives, std::mem::take(&mut self.scratch[2]));
        // The entering column takes a spare place first.
        let spare = self.size;
        match entering {
            Entering::Logical(logical) => {
                self.state.logicals[logical].is_basic = true;
                self.state.basics.push(Column::Logical(logical));
                self.state.basic_costs.resize((spare + 1) * objectives, 0.0);
            }
            Entering::Candidate(position) => {
                self.state.basics.push(Column::Link(self.state.candidates[position].link));
                self.state
                    .basic_costs
                    .extend_from_slice(&self.state.cycle_costs[position * objectives..][..objectives]);
                self.remove_candidate(position);
            }
        }
        let ends = |link: u32| (self.core.links[link as usize].tail, self.core.links[link as usize].head);
        let place = match basic {
            Basic::Place(place) => place,
            Basic::Branch(_) => {
                let crosses = |column: &Column| matches!(*column, Column::Link(link) if self.crossing(ends(link).0, ends(link).1, 1.0) != 0.0);
                self.state.basics.iter().rposition(crosses).expect("a branch moves only with a cycle through it")
            }
        };
        costs[..objectives].copy_from_slice(&self.state.basic_costs[place * objectives..][..objectives]);
        let vacating = self.state.basics.swap_remove(place);
        self.state.basic_costs.copy_within(spare * objectives.., place * objectives);
        self.state.basic_costs.truncate(spare * objectives);
        match (basic, vacating) {
            (_, Column::Logical(logical)) => {
                let own = &mut self.state.logicals[logical];
                (own.is_basic, own.value) = (false, if rises { own.lower } else { own.upper });
            }
            (Basic::Place(_), Column::Link(link)) => {
                self.push(link, &costs[..objectives], self.distance(link, rises));
                self.release(link, costs[..objectives].iter().copied());
            }
            (Basic::Branch(node), Column::Link(link)) => self.replace_branch(node, rises, link, &costs[..objectives]),
        }
        self.scratch[2] = costs;
    }

    /// Puts `link`, whose cycle has these costs and runs through the branch of `node`, in the forest in its place.
    fn replace_branch(&mut self, node: u32, rises: bool, link: u32, costs: &[f64]) {
        let (old, own, objectives) =
            (self.state.forest.0[node as usize], &self.core.links[link as usize], self.objectives);
        let crossing = self.crossing(own.tail, own.head, f64::from(old.sign));
        self.push(link, costs, crossing * self.distance(old.link, rises));

        // Every other cycle through the old branch now goes round by the new one.
        let (inside, state) = (&self.marks.inside, &mut self.state);
        let direction = inside[own.head as usize] - inside[own.tail as usize];
        let reroute = |tail: u32, head: u32, own: &mut [f64]| {
            let factor = f64::from(direction * (inside[tail as usize] - inside[head as usize]));
            own.iter_mut().zip(costs).for_each(|(own, cost)| *own = add_or_cancel(*own, factor * cost));
        };
        if objectives == 2 {
            let pairs = state.cycle_costs.as_chunks_mut::<2>().0;
            state.candidates.iter().zip(pairs).for_each(|(other, own)| reroute(other.tail, other.head, own));
        } else {
            let lists = state.cycle_costs.chunks_exact_mut(objectives);
            state.candidates.iter().zip(lists).for_each(|(other, own)| reroute(other.tail, other.head, own));
        }
        for (column, own) in state.basics.iter().zip(state.basic_costs.chunks_exact_mut(objectives)) {
            if let Column::Link(other) = *column {
                reroute(self.core.links[other as usize].tail, self.core.links[other as usize].head, own);
            }
        }
        let (lower, parent, sign) = if direction > 0 { (own.head, own.tail, -1.0) } else { (own.tail, own.head, 1.0) };
        state.forest.rehang(node, lower, Branch { parent, link, sign });
        self.release(old.link, costs.iter().map(|cost| crossing * cost));
    }
}
