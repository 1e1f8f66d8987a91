//! Whole flows of several products, by branch and price.
//!
//! A node bounds some flows, of one origin or of all together, and is solved by the simplex master. It is closed only by
//! its Lagrangian bound, or by the proof that it has no flow. The search plunges into the nearer child, and otherwise takes
//! the node with the least bound. Flows are chosen by their pseudocosts, and each node's routes are rounded for a plan.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::choice::suits_simplex;
use super::dive::{Dive, Offered};
use super::pool::Pool;
use super::pseudocosts::Pseudocosts;
use super::rounding::{arc_flows, decomposed, rounded};
use super::simplex::{Flow, Simplex};
use super::{Plan, Router};
use crate::control::{Control, Progress, StopReason};
use crate::engine::whole::{Aim, Lattice};
use crate::math::lp::{GAP_ROUND_OFF, Program};
use crate::model::products::{NONE, Problem};

/// The gap widens after this much of the master's work, which takes about half a second. A search that has no time limit
/// ends after the other.
const WIDENING_WORK: usize = 300_000_000;
const MAX_WORK: usize = 20 * WIDENING_WORK;
/// The same for the search that ends a dive, which leaves the rest of the gap to the roundings before it.
const REMAINDER_WORK: usize = WIDENING_WORK / 8;
const REMAINDER_GAP_SHARE: f64 = 0.1;
/// A master with more tight rows, or more pairs, takes too long over a single node.
const MAX_ORDER: usize = 2000;
const MAX_PAIRS: usize = 20_000;
/// A flow this near a whole number is one, unless its round-off is larger.
const MIN_FRACTION: f64 = 1e-7;
/// A plunge goes on while its bound is within this share of the way from the least bound to the cutoff.
const MAX_PLUNGE: f64 = 0.5;
/// A node that cannot be closed is branched after so many rounds, or once its bound is within this share of the gap.
const MAX_ROUNDS: usize = 2;
const GAP_SHARE: f64 = 0.1;
/// The limits are on values that whole flows can have, so nothing but the master's own round-off can miss them.
const MAX_LOOSENING: f64 = 1e-13;
/// The nodes between two reports of progress.
const REPORT_EVERY: usize = 256;

/// A node of the tree: its parent's bounds, with one flow confined to a range.
#[derive(Clone, Copy)]
struct Node {
    parent: Option<usize>,
    flow: Flow,
    range: [f64; 2],
    /// Whether the parent's flow must rise, and by how much it must move.
    is_up: bool,
    distance: f64,
    /// The value of the parent's master.
    value: f64,
}

pub(crate) struct Search<'a> {
    pub best: Option<Pool>,
    pub nodes: usize,
    pub pivots: usize,
    /// With its limits rounded down to values that whole flows can have.
    program: Program,
    aim: &'a Aim<'a>,
    lattice: &'a Lattice,
    control: &'a Control,
    max_work: usize,
    value: f64,
    gap: f64,
    /// The least bound of the nodes that are closed, and that of the one in hand.
    closed: f64,
    in_hand: f64,
    tree: Vec<Node>,
    open: BinaryHeap<(Reverse<OrderedFloat<f64>>, usize)>,
    pseudocosts: Pseudocosts,
}

impl<'a> Search<'a> {
    /// Looks for a plan below `value`.
    pub fn new(
        program: &Program,
        aim: &'a Aim<'a>,
        lattice: &'a Lattice,
        value: f64,
        is_unlimited: bool,
        control: &'a Control,
    ) -> Self {
        let mut program = program.clone();
        for row in program.rows.iter_mut().filter(|row| !row.minimax && lattice.is_whole[row.objective]) {
            row.bound = lattice.round_down(row.objective, row.bound + aim.slack[row.objective], 0.0);
        }
        let (best, [nodes, pivots], tree, open, pseudocosts) = Default::default();
        let (gap, closed, in_hand) = (aim.gaps[0], f64::INFINITY, aim.bound);
        Self {
            best,
            nodes,
            pivots,
            program,
            aim,
            lattice,
            control,
            max_work: if is_unlimited { usize::MAX } else { MAX_WORK },
            value,
            gap,
            closed,
            in_hand,
            tree,
            open,
            pseudocosts,
        }
    }

    /// What no whole plan is below.
    pub fn bound(&self) -> f64 {
        let least = self.least_open().min(self.closed).min(self.in_hand);
        self.raised(least.max(self.aim.bound)).min(self.value)
    }

    fn least_open(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |(Reverse(bound), _)| bound.0)
    }

    fn cutoff(&self) -> f64 {
        (self.value - self.gap).min(self.aim.cutoff)
    }

    /// What the program's values are multiples of, if it counts one objective that has a unit.
    fn step(&self) -> Option<f64> {
        let mut counted = (0..self.program.linear.len()).filter(|&objective| self.program.counts(objective));
        let only = counted.next().filter(|&only| counted.next().is_none() && self.lattice.is_whole[only])?;
        (self.program.limits().count() == self.program.rows.len())
            .then(|| self.program.linear[only] / self.lattice.multiples[only])
    }

    /// A bound, raised to the next value that a whole plan can have.
    fn raised(&self, bound: f64) -> f64 {
        let raise =
            |step: f64| step * ((bound - self.program.offset - self.noise(step)) / step).ceil() + self.program.offset;
        self.step().map_or(bound, |step| raise(step).max(bound))
    }

    fn noise(&self, step: f64) -> f64 {
        (GAP_ROUND_OFF * self.aim.size).max(MIN_FRACTION * step)
    }

    fn is_proved(&self) -> bool {
        self.bound() >= self.cutoff()
    }

    /// Keeps a whole flow if it meets every bound and limit, and is the best so far.
    fn offer(&mut self, problem: &Problem, pool: Pool) {
        let usage = pool.usage(problem);
        let fits =
            usage.loads.iter().enumerate().all(|(arc, load)| (problem.lower[arc]..=problem.upper[arc]).contains(load));
        let limit = |k: usize, bound: f64| self.lattice.threshold(k, bound, usage.sizes[k]);
        let meets_limits =
            self.program.limits().all(|row| usage.values[row.objective] <= limit(row.objective, row.bound));
        if fits && meets_limits && self.program.value(&usage.values) < self.value {
            (self.value, self.best) = (self.program.value(&usage.values), Some(pool));
        }
    }

    /// Searches from the continuous optimum `root`.
    pub fn run(&mut self, router: &mut Router, root: &Plan) -> Result<(), StopReason> {
        self.offer(&router.problem, rounded(&router.problem, root.pool.clone()));
        if !suits_simplex(&router.problem) {
            // The continuous optimum of a large problem has taken long already.
            self.gap = self.aim.gaps[1];
        }
        // Where the simplex master did not find that optimum, its nodes would be slow to give a first plan.
        if router.simplex.is_none() && !self.is_within_wider_gap() {
            self.dive(router, root)?;
        }
        if self.is_proved() {
            return Ok(());
        } else if router.problem.pairs().count() > MAX_PAIRS {
            return Err(StopReason::Rounding);
        }
        let problem = &router.problem;
        let simplex = router.simplex.get_or_insert_with(|| Simplex::new(problem, &root.pool, Some(&router.pool)));
        let (mut bounded, pivots) = (FxHashMap::default(), simplex.pivots());
        let ended = self.explore(problem, simplex, router.memory, &mut bounded);
        self.pivots += simplex.pivots() - pivots;
        bounded.into_keys().for_each(|flow| simplex.bound(problem, flow, own_range(problem, flow)));
        match ended {
            _ if self.is_proved() => Ok(()),
            Err(StopReason::Memory) if simplex.order() < MAX_ORDER => Err(StopReason::Memory),
            Err(StopReason::Memory | StopReason::Iterations) => Err(StopReason::Rounding),
            ended => ended.and(Err(StopReason::Numerics)),
        }
    }

    fn is_within_wider_gap(&self) -> bool {
        self.value - self.aim.gaps[1] <= self.bound()
    }

    fn dive(&mut self, router: &Router, root: &Plan) -> Result<(), StopReason> {
        let (program, Self { aim, lattice, control, gap, .. }) = (self.program.clone(), &*self);
        let (aim, lattice, control, gap) = (*aim, *lattice, *control, *gap);
        let search = |remainder: &mut Router, root: &Plan| {
            let new = Search::new(&program, aim, lattice, f64::INFINITY, false, control);
            let mut search = Search { gap: REMAINDER_GAP_SHARE * gap, max_work: REMAINDER_WORK, ..new };
            // However it ends, its best plan will do.
            _ = search.run(remainder, root);
            search.best
        };
        let mut dive = Dive::new(router, &program, aim.gaps[1] / aim.size, &search, control);
        let ended = dive.run(root, |pool| {
            let before = self.value;
            self.offer(&router.problem, pool);
            log::debug!("after a dive, the gap is {:.1e}", (self.value - self.bound()) / aim.size);
            match (self.is_within_wider_gap(), self.value < before) {
                (true, _) => Offered::Enough,
                (false, true) => Offered::Better,
                (false, false) => Offered::NoBetter,
            }
        });
        self.nodes += dive.solves;
        ended
    }

    /// `bounded` has the flows whose range in the master is not their own.
    fn explore(
        &mut self,
        problem: &Problem,
        simplex: &mut Simplex,
        memory: Option<u64>,
        bounded: &mut FxHashMap<Flow, [f64; 2]>,
    ) -> Result<(), StopReason> {
        let (began, mut next) = (simplex.work(), None::<usize>);
        simplex.set_program(&self.program, problem, MAX_LOOSENING);
        loop {
            // Both lists may double.
            let held = 2 * (size_of_val(&self.tree[..]) + 16 * self.open.len()) as u64;
            let memory = memory.map(|memory| memory.checked_sub(held).ok_or(StopReason::Memory)).transpose()?;
            simplex.limit(memory, MAX_ORDER, began.saturating_add(self.max_work));
            if simplex.work() > began + WIDENING_WORK {
                self.gap = self.aim.gaps[1];
            }
            next = self.branch(problem, simplex, next, bounded)?;
            self.in_hand = if next.is_some() { self.in_hand } else { f64::INFINITY };
            if self.is_proved() || (next.is_none() && self.least_open() >= self.cutoff()) {
                return Ok(());
            } else if next.is_none() {
                let Some((Reverse(OrderedFloat(bound)), node)) = self.open.pop() else { return Ok(()) };
                let ranges = self.ranges(node);
                let freed = bounded.keys().filter(|flow| !ranges.contains_key(flow));
                freed.for_each(|&flow| simplex.bound(problem, flow, own_range(problem, flow)));
                ranges.iter().for_each(|(&flow, &range)| simplex.bound(problem, flow, range));
                (*bounded, next, self.in_hand) = (ranges, Some(node), bound);
            }
            if self.nodes.is_multiple_of(REPORT_EVERY) {
                let (number, gap) = (self.nodes / REPORT_EVERY, (self.value - self.bound()) / self.aim.size);
                self.control.report(Progress::Round { number, objective: self.value, gap });
            }
        }
    }

    /// The range of each flow that a node's branches bound. The last branch on it is the narrowest.
    fn ranges(&self, node: usize) -> FxHashMap<Flow, [f64; 2]> {
        let mut ranges = FxHashMap::default();
        for own in std::iter::successors(Some(node), |&node| self.tree[node].parent).map(|node| &self.tree[node]) {
            ranges.entry(own.flow).or_insert(own.range);
        }
        ranges
    }

    /// Raises the bound of the node in hand, and gives its master's value, which is infinite if it has no flow.
    fn relax(&mut self, problem: &Problem, simplex: &mut Simplex, max_rounds: usize) -> Result<f64, StopReason> {
        let (mut bound, mut value, mut rounds) = (self.in_hand, f64::INFINITY, 0);
        let solved = simplex.minimize(problem, &self.program, self.control, |values, solved| {
            (bound, value, rounds) = (bound.max(self.raised(solved.bound)), self.program.value(values), rounds + 1);
            let is_near = rounds >= max_rounds || value - bound <= GAP_SHARE * self.gap;
            bound >= self.cutoff() || (is_near && self.raised(value) < self.cutoff())
        })?;
        self.in_hand = bound.max(solved.bound);
        Ok(if solved.bound == f64::INFINITY { f64::INFINITY } else { value })
    }

    /// Solves the node in hand, which is `None` at the root. Gives the child to plunge into, with its bound set.
    fn branch(
        &mut self,
        problem: &Problem,
        simplex: &mut Simplex,
        node: Option<usize>,
        bounded: &mut FxHashMap<Flow, [f64; 2]>,
    ) -> Result<Option<usize>, StopReason> {
        self.nodes += 1;
        let (mut chosen, mut value) = (None, f64::INFINITY);
        // A node whose flow is whole after a few rounds needs the rest of them, to be closed or to find a split one.
        for max_rounds in [MAX_ROUNDS, usize::MAX] {
            match self.relax(problem, simplex, max_rounds) {
                Ok(reached) => value = reached,
                // The node keeps the bound that it has, which the result's gap then shows.
                Err(StopReason::Numerics) => {
                    simplex.refactor();
                    break;
                }
                Err(reason) => return Err(reason),
            }
            if self.in_hand < self.cutoff() {
                self.offer(problem, rounded(problem, simplex.pool(problem)));
                let flows = arc_flows(problem, simplex);
                chosen = self.choose(problem, simplex, &flows, bounded);
                if chosen.is_none() {
                    self.offer(problem, decomposed(problem, &flows));
                }
            }
            if self.in_hand >= self.cutoff() || chosen.is_some() {
                break;
            }
        }
        if let Some(own) = node.map(|node| self.tree[node]).filter(|_| value.is_finite()) {
            self.pseudocosts.record(own.flow, own.is_up, (value - own.value).max(0.0) / own.distance);
        }
        let Some((flow, amount, [least, most])) = chosen.filter(|_| self.in_hand < self.cutoff()) else {
            self.closed = self.closed.min(self.in_hand);
            return Ok(None);
        };
        let child = |is_up: bool| {
            let (range, end) =
                if is_up { ([amount.ceil(), most], amount.ceil()) } else { ([least, amount.floor()], amount.floor()) };
            Node { parent: node, flow, range, is_up, distance: (amount - end).abs(), value }
        };
        let (is_up, nearer) = (amount.fract() >= 0.5, self.tree.len() + 1);
        self.tree.extend([child(!is_up), child(is_up)]);
        let least = self.least_open().min(self.in_hand);
        self.open.push((Reverse(self.in_hand.into()), nearer - 1));
        if self.in_hand > least + MAX_PLUNGE * (self.cutoff() - least) {
            self.open.push((Reverse(self.in_hand.into()), nearer));
            return Ok(None);
        }
        simplex.bound(problem, flow, self.tree[nearer].range);
        bounded.insert(flow, self.tree[nearer].range);
        Ok(Some(nearer))
    }

    /// The flow to branch on, with its amount and its range: a total if any is split, since origins may trade places.
    fn choose(
        &self,
        problem: &Problem,
        simplex: &Simplex,
        flows: &[(Flow, f64)],
        bounded: &FxHashMap<Flow, [f64; 2]>,
    ) -> Option<(Flow, f64, [f64; 2])> {
        let split = flows.iter().filter_map(|&(flow, amount)| {
            let is_split = (amount - amount.round()).abs() > MIN_FRACTION.max(simplex.flow_error(amount));
            let range = is_split.then(|| bounded.get(&flow).copied().unwrap_or_else(|| own_range(problem, flow)))?;
            (range[0] < amount && amount < range[1]).then_some((flow, amount, range))
        });
        let score = self.pseudocosts.scorer();
        split.max_by_key(|&(flow, amount, _)| (flow.0 == NONE, OrderedFloat(score(flow, amount))))
    }
}

/// A flow's range before any branch.
fn own_range(problem: &Problem, (origin, arc): Flow) -> [f64; 2] {
    if origin == NONE { [problem.lower[arc as usize], problem.upper[arc as usize]] } else { [0.0, f64::INFINITY] }
}
