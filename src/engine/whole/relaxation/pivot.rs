//! The dual simplex method's loop: the basic solution, and the variable that leaves the basis.

use super::state::{Basic, Column, Entering};
use super::{End, Relaxation, SOLUTION_ERROR};
use crate::control::{Control, StopReason};
use crate::math::linalg::inverse::invert;
use crate::math::tolerance::add_or_cancel;

/// After this many pivots in one solve, ties are broken by a perturbation.
const PIVOTS_BEFORE_PERTURBING: usize = 20;
/// After this many, the variable that leaves is chosen by steepest edge, which takes a pass over the forest.
const PIVOTS_BEFORE_STEEPEST_EDGE: usize = 4;
/// A solve that takes more than so many pivots for each link, and for 10 more, is cycling on round-off.
const MAX_PIVOTS_PER_LINK: usize = 100;
/// The pivots between two reports of work, and between two looks at the clock.
const PIVOTS_PER_PAUSE: usize = 8;
const PIVOTS_PER_CHECK: usize = 32;
/// Added to a logical variable's score, it outranks any link's.
const LOGICAL_PRIORITY: f64 = 1e30;

impl Relaxation<'_> {
    /// Pivots until the basic solution is feasible, or its value is above `cutoff`. `pause` is told of each
    /// few pivots, and may give a new cutoff.
    pub fn solve(
        &mut self,
        mut cutoff: f64,
        control: &Control,
        mut pause: impl FnMut(usize) -> Option<f64>,
    ) -> Result<End, StopReason> {
        for pivots in 0..MAX_PIVOTS_PER_LINK * (self.core.links.len() + 10) {
            match self.size {
                4 => self.evaluate(4),
                size => self.evaluate(size),
            }
            .ok_or(StopReason::Numerics)?;
            if pivots % PIVOTS_PER_PAUSE == 0 {
                cutoff = pause(PIVOTS_PER_PAUSE).unwrap_or(cutoff);
            }
            if self.value > cutoff {
                return Ok(End::CutOff);
            }
            self.trace_cycles();
            let Some((basic, rises)) = self.most_infeasible(pivots) else { return Ok(End::Optimal) };
            let Some(entering) = self.entering(basic, rises, pivots >= PIVOTS_BEFORE_PERTURBING) else {
                return Ok(End::Infeasible);
            };
            self.exchange(basic, rises, entering);
            self.pivots += 1;
            if (pivots + 1) % PIVOTS_PER_CHECK == 0 {
                control.check()?;
            }
        }
        log::debug!("the dual simplex method has used up its pivots on {} links", self.core.links.len());
        Err(StopReason::Numerics)
    }

    fn entering(&mut self, basic: Basic, rises: bool, perturbs: bool) -> Option<Entering> {
        let cheapest = self.moves(basic, perturbs)[usize::from(rises)];
        if !perturbs || cheapest.ratio > 0.0 {
            self.perturbation.reset();
            return cheapest.entering;
        }
        let leaving = match basic {
            Basic::Branch(node) => self.state.forest.0[node as usize].link as usize,
            Basic::Place(place) => match self.state.basics[place] {
                Column::Link(link) => link as usize,
                Column::Logical(logical) => self.core.links.len() + logical,
            },
        };
        self.perturbation.choose(leaving, rises).or(cheapest.entering)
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
        invert(size, matrix, &mut self.inverse).ok()?;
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
                (0..size)
                    .for_each(|at| self.prices[at] = add_or_cancel(self.prices[at], -self.costs[logical] * row[at]));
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
        let (mut worst, mut found, flow_error) = (0.0, None, self.flow_error());
        let sizes = (pivots >= PIVOTS_BEFORE_STEEPEST_EDGE).then(|| self.state.forest.sizes());
        let mut consider = |basic: Basic, value: f64, lower: f64, upper: f64, tolerance: f64, priority: f64| {
            let excess = (lower - value).max(value - upper);
            if excess > tolerance + SOLUTION_ERROR * value.abs() {
                let weight = match (basic, &sizes) {
                    (Basic::Branch(node), Some(sizes)) => {
                        sizes[node as usize].min(sizes.len() as u32 - sizes[node as usize])
                    }
                    _ => 1,
                };
                let score = excess * excess / f64::from(weight) + priority;
                if score > worst {
                    (worst, found) = (score, Some((basic, value < lower)));
                }
            }
        };
        for (place, (basic, &amount)) in self.state.basics.iter().zip(&self.solution).enumerate() {
            match *basic {
                Column::Logical(logical) => {
                    let own = self.state.logicals[logical];
                    consider(
                        Basic::Place(place),
                        amount,
                        own.lower,
                        own.upper,
                        self.tolerances[logical],
                        LOGICAL_PRIORITY,
                    );
                }
                Column::Link(link) => {
                    let own = self.state.flows[link as usize];
                    consider(Basic::Place(place), own.whole + amount, own.lower, own.upper, flow_error, 0.0);
                }
            }
        }
        for ((branch, shift), node) in self.state.forest.0.iter().zip(&self.shifts).zip(0..) {
            let Some(own) = self.state.flows.get(branch.link as usize) else { continue };
            consider(Basic::Branch(node), own.whole + shift, own.lower, own.upper, flow_error, 0.0);
        }
        found
    }
}
