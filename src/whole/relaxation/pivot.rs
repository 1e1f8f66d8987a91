//! The dual simplex method's pivots.

use super::forest::Branch;
use super::inverse::{CANCELLED, invert, sum};
use super::{Candidate, Column, End, FLOW_TOLERANCE, Relaxation};
use crate::control::{Control, StopReason};

/// After this many pivots in one solve, ties are broken at random, which ends any cycle of them.
const PATIENCE: usize = 40;
/// After this many, the variable that leaves is chosen with the care that takes a pass over the forest.
const HASTE: usize = 4;

/// A basic variable: the branch of a node, or the column at a place of the basis.
#[derive(Clone, Copy)]
pub(super) enum Basic {
    Branch(u32),
    Place(usize),
}

/// A variable that is not basic: a candidate by its position, or a logical one.
#[derive(Clone, Copy)]
enum Entering {
    Candidate(usize),
    Logical(usize),
}

/// The cheapest way to move a basic variable in one direction.
#[derive(Clone, Copy)]
pub(super) struct Move {
    /// What the value rises by for each unit.
    pub ratio: f64,
    entering: Option<Entering>,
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
    /// Pivots until the basic solution is feasible, or its value is above `cutoff`. `pause` is told of each
    /// few pivots, and may give a new cutoff.
    pub fn solve(
        &mut self,
        mut cutoff: f64,
        control: &Control,
        mut pause: impl FnMut(usize) -> Option<f64>,
    ) -> Result<End, StopReason> {
        for pivots in 0..1000 + 100 * self.core.links.len() {
            match self.size {
                4 => self.evaluate(4),
                size => self.evaluate(size),
            }
            .ok_or(StopReason::Numerics)?;
            if pivots % 8 == 0 {
                cutoff = pause(8).unwrap_or(cutoff);
            }
            if self.value > cutoff {
                return Ok(End::CutOff);
            }
            self.trace_cycles();
            let Some((basic, rises)) = self.most_infeasible(pivots) else { return Ok(End::Optimal) };
            let Some(entering) = self.moves(basic, pivots > PATIENCE)[usize::from(rises)].entering else {
                return Ok(End::Infeasible);
            };
            self.exchange(basic, rises, entering);
            self.pivots += 1;
            if pivots % 32 == 31 {
                control.check()?;
            }
        }
        Err(StopReason::Numerics)
    }

    /// Computes the basic variables, the prices and the value.
    #[inline(always)]
    fn evaluate(&mut self, size: usize) -> Option<()> {
        let (state, objectives, [matrix, right, _]) = (&self.state, self.objectives, &mut self.scratch);
        for (place, basic) in state.basics.iter().enumerate() {
            for row in 0..size {
                matrix[row * size + place] = match *basic {
                    Column::Logical(logical) => self.columns[logical * size + row],
                    Column::Link(_) if row < objectives => state.basic_costs[place * objectives + row],
                    Column::Link(_) => 0.0,
                };
            }
        }
        invert(size, matrix, &mut self.inverse)?;
        right
            .iter_mut()
            .zip(state.values.iter().map(|value| -value).chain(self.bounds.iter().copied()))
            .for_each(|(own, side)| *own = side);
        self.value = 0.0;
        for (logical, own) in state.logicals.iter().enumerate().filter(|(_, own)| !own.is_basic && own.value != 0.0) {
            (0..size).for_each(|row| right[row] -= own.value * self.columns[logical * size + row]);
            self.value += self.costs[logical] * own.value;
        }
        self.prices.fill(0.0);
        for (place, basic) in state.basics.iter().enumerate() {
            let row = &self.inverse[place * size..][..size];
            self.solution[place] = (0..size).map(|at| row[at] * right[at]).sum();
            if let Column::Logical(logical) = *basic {
                self.value += self.costs[logical] * self.solution[place];
                (0..size).for_each(|at| self.prices[at] = sum(self.prices[at], -self.costs[logical] * row[at]));
            }
        }
        Some(())
    }

    /// Spreads `solution` over the cycles of the basic links.
    pub(super) fn trace_cycles(&mut self) {
        self.touched.drain(..).for_each(|node| self.shifts[node as usize] = 0.0);
        for (basic, &amount) in self.state.basics.iter().zip(&self.solution) {
            let Column::Link(link) = *basic else { continue };
            let link = &self.core.links[link as usize];
            self.state.forest.path(link.head, link.tail, &mut self.marks, |node, sign| {
                self.shifts[node as usize] += sign * amount;
                self.touched.push(node);
            });
        }
    }

    /// A variable beyond its bounds, and whether it must rise. The logical ones go first. A branch counts for less the more
    /// nodes it cuts off, which is the steepest edge of a plain network.
    fn most_infeasible(&mut self, pivots: usize) -> Option<(Basic, bool)> {
        let (mut worst, mut found, at_random) = (0.0, None, pivots > 10 * PATIENCE + self.core.links.len());
        let sizes = (pivots >= HASTE).then(|| self.state.forest.sizes());
        let mut consider = |basic: Basic, value: f64, lower: f64, upper: f64, tolerance: f64, urgency: f64| {
            let excess = (lower - value).max(value - upper);
            if excess > tolerance + 1e-14 * value.abs() {
                let weight = match (basic, &sizes) {
                    (Basic::Branch(node), Some(sizes)) => {
                        sizes[node as usize].min(sizes.len() as u32 - sizes[node as usize])
                    }
                    _ => 1,
                };
                let score =
                    if at_random { 1.0 + self.random.f64() } else { excess * excess / f64::from(weight) + urgency };
                if score > worst {
                    (worst, found) = (score, Some((basic, value < lower)));
                }
            }
        };
        for (place, (basic, &amount)) in self.state.basics.iter().zip(&self.solution).enumerate() {
            match *basic {
                Column::Logical(logical) => {
                    let own = self.state.logicals[logical];
                    consider(Basic::Place(place), amount, own.lower, own.upper, self.tolerances[logical], 1e30);
                }
                Column::Link(link) => {
                    let own = self.state.flows[link as usize];
                    consider(Basic::Place(place), own.whole + amount, own.lower, own.upper, FLOW_TOLERANCE, 0.0);
                }
            }
        }
        for ((branch, shift), node) in self.state.forest.0.iter().zip(&self.shifts).zip(0..) {
            let Some(own) = self.state.flows.get(branch.link as usize) else { continue };
            consider(Basic::Branch(node), own.whole + shift, own.lower, own.upper, FLOW_TOLERANCE, 0.0);
        }
        found
    }

    /// What a unit around a link's cycle adds to the branch that was last cut, whose sign is given.
    #[inline(always)]
    fn crossing(&self, tail: u32, head: u32, sign: f64) -> f64 {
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

    /// Sends whole units around the cycle of a link outside the forest.
    fn push(&mut self, link: u32, costs: &[f64], amount: f64) {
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
    fn exchange(&mut self, basic: Basic, rises: bool, entering: Entering) {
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
            own.iter_mut().zip(costs).for_each(|(own, cost)| *own = sum(*own, factor * cost));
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
