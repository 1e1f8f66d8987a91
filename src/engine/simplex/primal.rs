//! The primal network simplex method.
//!
//! A tree that lacks supply draws it from the artificial root, at a *penalty* that lowers its potentials.
//! The penalty starts small after a good guess, so that the repair stays near the fault, and grows until
//! nothing is lacking. Artificial arcs never return to the tree, and those left carry no flow.
//!
//! Pivots are chosen from candidates: the arcs of least reduced cost at the last pass over all arcs.
//! The run ends when such a pass, with potentials computed afresh, finds no arc that improves.

use super::basic::{BasicFlow, Edge, State};
use super::prices::Prices;
use super::tree::{Branch, Link, arc_of, cost_of};
use crate::control::{Control, StopReason};
use crate::math::lp::Sum;

/// How much the penalty grows at a time.
const PENALTY_GROWTH: f64 = 4.0;
/// Pivots between two looks at the clock. One pivot takes up to a few milliseconds on 10⁷ arcs.
pub(super) const PIVOTS_PER_CHECK: usize = 32;
/// Visiting a node of the tree takes about as long as pricing so many arcs.
pub(super) const VISIT_WORK: usize = 4;
/// Pivots allowed for each arc and node. Runs take under 10, so only round-off could reach this.
const MAX_PIVOTS_PER_ARC: usize = 2000;
/// Potentials are computed afresh after about a pivot a node, but no more often than this. A power of two.
const MIN_PIVOTS_PER_REFRESH: usize = 1024;
/// A shorter list of candidates would not pay for the pass that makes it. Ties may lengthen one by the second factor.
pub(super) const MIN_CANDIDATES: usize = 256;
pub(super) const MAX_LIST_GROWTH: usize = 4;
/// A block has √candidates times so much for each arc a node, up to the greatest factor, and at least so many arcs.
const BLOCK_FACTOR_PER_DENSITY: f64 = 0.1;
const MAX_BLOCK_FACTOR: f64 = 3.0;
const MIN_BLOCK: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub edge: Edge,
    pub cost: f64,
}

pub(super) struct Simplex<'a> {
    pub flow: BasicFlow<'a>,
    pub prices: Prices,
    pub control: &'a Control,
    pub pivots: usize,
    /// The work so far, in arcs priced, and the most that the run may take.
    pub work: usize,
    pub most_work: usize,
    /// What the potentials of a tree that lacks supply are lowered by next.
    pub penalty: f64,
}

impl Simplex<'_> {
    /// Reaches an optimal basis, beginning with about `budget` candidates.
    pub fn minimize(&mut self, budget: usize) -> Result<(), StopReason> {
        self.improve(budget)?;
        self.forgive_imbalance();
        Ok(())
    }

    /// As [`minimize`](Self::minimize), but supply that no open arc can bring in stays lacking.
    pub fn improve(&mut self, mut budget: usize) -> Result<(), StopReason> {
        self.prices.refresh(&self.flow.tree);
        self.raise_penalty();
        self.push_superbasic()?;
        let mut candidates = Vec::new();
        let mut rebuilt = false;
        loop {
            self.control.check()?;
            if self.prices.drift > 0.0 {
                self.prices.refresh(&self.flow.tree);
            }
            let improving = self.sift(budget, &mut candidates);
            if improving > 0 {
                self.pivot_among(&mut candidates)?;
                budget = budget.saturating_mul(2);
            } else if !self.is_balanced() {
                match self.least_cost_to_supply() {
                    Some(cost) => self.penalty = self.penalty.max(2.0 * cost),
                    None => break,
                }
            } else if self.prices.fold_large_potentials(self.flow.problem) {
                continue;
            } else if self.flow.negligible > 0.0 && self.pivots > 0 && !rebuilt {
                self.flow.rebuild();
                rebuilt = true;
                if self.is_balanced() {
                    break;
                }
            } else {
                break;
            }
            self.raise_penalty();
        }
        Ok(())
    }

    pub fn is_balanced(&self) -> bool {
        self.deficit_roots().next().is_none()
    }

    /// Takes what is still out of balance for the round-off in the supplies.
    pub fn forgive_imbalance(&mut self) {
        let artificial_root = self.flow.tree.artificial_root();
        for root in self.flow.tree.nodes.iter_mut().filter(|node| node.parent == artificial_root) {
            (root.branch.up, root.branch.down) = (f64::INFINITY, 0.0);
        }
    }

    fn deficit_roots(&self) -> impl Iterator<Item = u32> {
        let tree = &self.flow.tree;
        tree.roots().filter(|&root| tree.lacks(root) && tree.nodes[root as usize].branch.up > self.flow.negligible)
    }

    fn raise_penalty(&mut self) {
        let tree = &self.flow.tree;
        let mut raised = false;
        for node in tree.roots().filter(|&root| tree.lacks(root)).flat_map(|root| tree.subtree(root)) {
            self.prices.potential[node as usize] -= self.penalty;
            raised = true;
        }
        if raised {
            self.prices.drift = self.prices.drift.max(self.penalty);
            self.penalty *= PENALTY_GROWTH;
        }
    }

    /// The least reduced cost of an edge into the trees that lack supply, if there is one.
    fn least_cost_to_supply(&self) -> Option<f64> {
        let tree = &self.flow.tree;
        let mut lacking = vec![false; tree.nodes.len()];
        for node in tree.roots().filter(|&root| tree.lacks(root)).flat_map(|root| tree.subtree(root)) {
            lacking[node as usize] = true;
        }
        let open = (0..self.flow.state.len()).filter(|&arc| !self.flow.state[arc].sign().is_nan());
        let inward = open.map(|arc| self.flow.open_edge(arc));
        let inward = inward.filter(|edge| lacking[edge.to as usize] && !lacking[edge.from as usize]);
        inward.map(|edge| self.prices.reduced(edge, cost_of(edge.link, &self.prices.cost))).reduce(f64::min)
    }

    fn candidate(&self, edge: Edge) -> Candidate {
        Candidate { edge, cost: cost_of(edge.link, &self.prices.cost) }
    }

    /// Lists about `budget` arcs of least reduced cost, and returns how many arcs improve. If any does,
    /// so does one on the list.
    pub fn sift(&self, budget: usize, candidates: &mut Vec<Candidate>) -> usize {
        let (problem, state) = (self.flow.problem, &self.flow.state);
        let threshold = self.reduced_cost_at_rank(budget).max(0.0);
        let mut improving = 0;
        candidates.clear();
        for (arc, (reduced, state)) in self.prices.all_reduced(problem).zip(state).enumerate() {
            let reduced = reduced * state.sign();
            if reduced <= threshold {
                let candidate = self.candidate(self.flow.open_edge(arc));
                let improves = reduced < -self.prices.tolerance(candidate.edge, candidate.cost);
                improving += usize::from(improves);
                if improves || candidates.len() / MAX_LIST_GROWTH < budget {
                    candidates.push(candidate);
                }
            }
        }
        improving
    }

    /// An estimate from a sample.
    fn reduced_cost_at_rank(&self, rank: usize) -> f64 {
        /// Sampled arcs below the rank, which put the estimate within about a quarter of it.
        const SAMPLE_HITS: usize = 16;
        let arcs = self.flow.state.len();
        if rank >= arcs / 2 {
            return f64::INFINITY;
        }
        let mut random = fastrand::Rng::with_seed(self.pivots as u64);
        let sample = (0..SAMPLE_HITS * arcs / rank).map(|_| random.usize(..arcs));
        let open = sample.filter(|&arc| !self.flow.state[arc].sign().is_nan());
        let open = open.map(|arc| self.candidate(self.flow.open_edge(arc)));
        let mut reduced: Vec<f64> = open.map(|arc| self.prices.reduced(arc.edge, arc.cost)).collect();
        if reduced.len() > SAMPLE_HITS {
            *reduced.select_nth_unstable_by(SAMPLE_HITS, f64::total_cmp).1
        } else {
            f64::INFINITY
        }
    }

    /// Pivots until no candidate improves, taking the best of one block of them at a time.
    fn pivot_among(&mut self, candidates: &mut Vec<Candidate>) -> Result<(), StopReason> {
        // In a sparse network the best arcs move the largest subtrees, so a quick choice pays there.
        let density = self.flow.state.len() as f64 / self.flow.tree.nodes.len() as f64;
        let factor = (BLOCK_FACTOR_PER_DENSITY * density).min(MAX_BLOCK_FACTOR);
        let block = (((candidates.len() as f64).sqrt() * factor) as usize).max(MIN_BLOCK);
        let (mut next, mut idle) = (0, 0);
        while idle < candidates.len() {
            let start = if next < candidates.len() { next } else { 0 };
            next = (start + block).min(candidates.len());
            self.work += next - start;
            let (mut least, mut best) = (0.0, None);
            for (index, &Candidate { edge, cost }) in candidates[start..next].iter().enumerate() {
                let reduced = self.prices.reduced(edge, cost);
                if reduced < least && reduced < -self.prices.tolerance(edge, cost) {
                    (least, best) = (reduced, Some(start + index));
                }
            }
            let Some(best) = best else {
                idle += next - start;
                continue;
            };
            idle = 0;
            let edge = candidates[best].edge;
            match self.enter(edge, self.flow.open_branch(edge), least)? {
                Entered::Swapped(Some(left)) => candidates[best] = self.candidate(Edge::new(self.flow.problem, left)),
                Entered::Swapped(None) => drop(candidates.swap_remove(best)),
                Entered::Repriced => {}
                Entered::Unbounded => {
                    // Presolve has judged the cost of this cycle to be round-off.
                    self.flow.state[arc_of(edge.link)] = State::HeldEmpty;
                    candidates.swap_remove(best);
                }
            }
        }
        Ok(())
    }

    /// Moves each superbasic arc to a bound or into the tree, without raising the cost.
    fn push_superbasic(&mut self) -> Result<(), StopReason> {
        let problem = self.flow.problem;
        for (arc, flow) in std::mem::take(&mut self.flow.superbasic) {
            let forwards = Branch { link: arc as Link, up: problem.capacity.at(arc as usize) - flow, down: flow };
            let mut unbounded = false;
            loop {
                let Candidate { edge, cost } = self.candidate(Edge::new(problem, forwards.link));
                let reduced = self.prices.reduced(edge, cost);
                let is_tie = reduced.abs() <= self.prices.tolerance(edge, cost);
                let rises = !unbounded && if is_tie { forwards.up < forwards.down } else { reduced < 0.0 };
                let (branch, reduced) = if rises { (forwards, reduced) } else { (forwards.reversed(), -reduced) };
                match self.enter(Edge::new(problem, branch.link), branch, reduced)? {
                    Entered::Swapped(_) => break,
                    Entered::Repriced => unbounded = false,
                    Entered::Unbounded => unbounded = true,
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn enter(&mut self, edge: Edge, branch: Branch, reduced: f64) -> Result<Entered, StopReason> {
        self.count_pivot()?;
        let cycle = self.flow.tree.trace(edge.from, edge.to, branch.up);
        if cycle.unbalances {
            self.penalty = self.penalty.max(-2.0 * reduced);
            self.raise_penalty();
            return Ok(Entered::Repriced);
        } else if cycle.amount == f64::INFINITY {
            return Ok(Entered::Unbounded);
        }
        let exchange = self.flow.pivot(edge, branch, cycle);
        self.flow.negligible = self.flow.negligible.max(f64::EPSILON * Sum::inexact_size(cycle.amount));
        if let Some((root, sign)) = exchange.moved.filter(|_| reduced != 0.0) {
            let (potential, rise) = (&mut self.prices.potential[..], sign * reduced);
            self.work += VISIT_WORK * self.flow.tree.visit_smaller_side(root, |node| potential[node] += rise);
            self.prices.drift = self.prices.drift.max(reduced.abs());
        }
        if self.pivots & (self.prices.potential.len().next_power_of_two().max(MIN_PIVOTS_PER_REFRESH) - 1) == 0 {
            self.prices.refresh(&self.flow.tree);
        }
        Ok(Entered::Swapped(exchange.left))
    }

    #[inline]
    pub fn count_pivot(&mut self) -> Result<(), StopReason> {
        self.pivots += 1;
        if !self.pivots.is_multiple_of(PIVOTS_PER_CHECK) {
            Ok(())
        } else if self.pivots / MAX_PIVOTS_PER_ARC > self.flow.state.len() + self.flow.tree.nodes.len() {
            Err(StopReason::Numerics)
        } else if self.work > self.most_work {
            Err(StopReason::Iterations)
        } else {
            self.control.check()
        }
    }

    /// Holds each arc whose reduced cost is not 0 at its bound, so that later objectives choose among
    /// the flows that are optimal now. Returns whether any arc is left to choose with.
    pub fn hold_priced_arcs(&mut self, slack: f64) -> bool {
        let mut any_free = false;
        for (arc, reduced) in self.prices.all_reduced(self.flow.problem).enumerate() {
            let state = self.flow.state[arc];
            let tolerance = self.prices.tolerance(Edge::new(self.flow.problem, arc as Link), self.prices.cost[arc]);
            let is_free = reduced * state.sign() <= slack * tolerance;
            self.flow.state[arc] = if is_free { state } else { state.held() };
            any_free |= is_free;
        }
        any_free
    }
}

/// What came of sending flow along an edge.
enum Entered {
    /// It pivoted, and this link, unless artificial, is now at a bound.
    Swapped(Option<Link>),
    /// The penalty was too low to keep the edge from unbalancing two trees, and has been raised.
    Repriced,
    /// Nothing limits the flow around its cycle.
    Unbounded,
}
