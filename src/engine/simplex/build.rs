//! From a guess at the basic arcs to a strongly feasible tree.
//!
//! Flows follow from the supplies, leaves first. An arc that cannot take its flow is cut at the bound
//! it crosses, and what is left over below it goes to the artificial root. So any forest will do
//! as a guess.
//!
//! Sums are exact to the last bit, and only terms that are not whole count as carrying round-off: whole
//! data give whole flows, and a flow within the round-off of a bound is put on that bound.

use super::basic::{BasicFlow, State};
use super::tree::{ARTIFICIAL, Branch, Link, Node, Tree, arc_of};
use crate::math::lp::{FlowProblem, Sum};

/// The relative error of a number that was read from decimal text and shifted by a lower bound.
const DATA_ERROR: f64 = 2.0 * f64::EPSILON;
/// How many times larger the error may be after presolve has cancelled larger amounts, or after a run
/// of pivots.
const ERROR_GROWTH: f64 = 32.0;
/// The relative error of a superbasic flow, which comes from a dense solve.
const SUPERBASIC_ERROR: f64 = 1e-13;

/// What a subtree must ship, and how much of that may be round-off.
#[derive(Clone, Copy, Default)]
struct Excess {
    amount: Sum,
    noise: f64,
}

impl Excess {
    /// Returns the term's own noise.
    fn add(&mut self, term: f64, relative_noise: f64) -> f64 {
        let noise = relative_noise * Sum::inexact_size(term);
        self.amount = self.amount.plus(term);
        self.noise += noise;
        noise
    }
}

/// The arcs that are thought to be basic.
pub(super) struct Guess {
    /// `Basic` for the arcs of `forest` and `superbasic`.
    pub state: Vec<State>,
    pub forest: Vec<u32>,
    pub superbasic: Vec<(u32, f64)>,
    /// Nodes that must be roots, at most one to a tree.
    pub roots: Vec<u32>,
    /// Whether an arc stays in the tree at a bound where strong feasibility allows it.
    pub keep_degenerate: bool,
}

impl<'a> BasicFlow<'a> {
    pub fn build(problem: &'a FlowProblem, guess: Guess) -> Self {
        let (mut nodes, order) = hang(problem, &guess.forest, &guess.roots);
        let Guess { mut state, superbasic, keep_degenerate, .. } = guess;
        let mut excess = vec![Excess::default(); problem.nodes()];
        let supply_noise =
            excess.iter_mut().zip(&problem.supply).map(|(excess, &supply)| excess.add(supply, DATA_ERROR));
        let floor = ERROR_GROWTH * supply_noise.fold(0.0, f64::max);
        let mut negligible = floor;
        let full = state.iter().zip(0..).filter(|(state, _)| state.is_full());
        let full = full.map(|(_, arc)| (arc, problem.capacity.at(arc), DATA_ERROR));
        for (arc, flow, noise) in
            full.chain(superbasic.iter().map(|&(arc, flow)| (arc as usize, flow, SUPERBASIC_ERROR)))
        {
            excess[problem.tail[arc] as usize].add(-flow, noise);
            negligible = negligible.max(ERROR_GROWTH * excess[problem.head[arc] as usize].add(flow, noise));
        }

        let artificial_root = problem.nodes() as u32;
        for &number in &order {
            let node = &mut nodes[number as usize];
            let mut below = excess[number as usize];
            let noise = below.noise + floor;
            if node.parent != artificial_root {
                let (link, above) = (node.branch.link, &mut excess[node.parent as usize]);
                let (sign, capacity) = (if link < 0 { -1.0 } else { 1.0 }, problem.capacity.at(arc_of(link)));
                let wanted = sign * below.amount.value();
                let flow = if wanted <= noise {
                    0.0
                } else if wanted >= capacity - noise {
                    capacity
                } else {
                    wanted
                };
                let forwards = Branch { link: arc_of(link) as Link, up: capacity - flow, down: flow };
                node.branch = if link < 0 { forwards.reversed() } else { forwards };
                let fits = (wanted - flow).abs() <= noise;
                if fits && node.branch.up > 0.0 && (keep_degenerate || node.branch.down > 0.0) {
                    *above = Excess { amount: above.amount.plus_sum(below.amount), noise: above.noise + below.noise };
                    continue;
                }
                state[arc_of(link)] = if flow == 0.0 { State::Empty } else { State::Full };
                above.add(sign * flow, DATA_ERROR);
                above.noise += if fits { below.noise } else { 0.0 };
                below.add(-sign * flow, DATA_ERROR);
                node.parent = artificial_root;
            }
            let left = below.amount.value();
            node.branch = if left < -noise {
                Branch { link: ARTIFICIAL, up: -left, down: f64::INFINITY }
            } else {
                Branch { link: ARTIFICIAL, up: f64::INFINITY, down: if left > noise { left } else { 0.0 } }
            };
        }
        drop(excess);
        Self { problem, tree: Tree::new(nodes, &order), state, superbasic, negligible }
    }

    /// Computes the tree's flows afresh, which clears the round-off that pivots gather.
    pub fn rebuild(&mut self) {
        let links = self.tree.nodes.iter().map(|node| node.branch.link).filter(|&link| link != ARTIFICIAL);
        let guess = Guess {
            state: std::mem::take(&mut self.state),
            forest: links.map(|link| arc_of(link) as u32).collect(),
            superbasic: std::mem::take(&mut self.superbasic),
            roots: self.tree.roots().collect(),
            keep_degenerate: true,
        };
        self.tree = Tree::new(Vec::new(), &[]);
        *self = Self::build(self.problem, guess);
    }
}

/// Gives each node its parent and link by peeling leaves. Returns them with children before parents.
fn hang(problem: &FlowProblem, forest: &[u32], roots: &[u32]) -> (Vec<Node>, Vec<u32>) {
    let artificial_root = problem.nodes() as u32;
    // Each node's degree, and the exclusive or of its outgoing links and of its neighbours.
    let mut ends = vec![(0u32, 0 as Link, 0u32); problem.nodes()];
    let toggle = |end: &mut (u32, Link, u32), step: i32, link: Link, other: u32| {
        *end = (end.0.wrapping_add_signed(step), end.1 ^ link, end.2 ^ other);
    };
    for &arc in forest {
        let (tail, head) = (problem.tail[arc as usize], problem.head[arc as usize]);
        toggle(&mut ends[tail as usize], 1, arc as Link, head);
        toggle(&mut ends[head as usize], 1, !(arc as Link), tail);
    }
    for &root in roots {
        ends[root as usize].0 += 2;
    }
    let root =
        Node { branch: Branch { link: ARTIFICIAL, up: f64::INFINITY, down: 0.0 }, parent: artificial_root, size: 1 };
    let mut nodes = Vec::with_capacity(problem.nodes() + 1);
    nodes.resize(problem.nodes(), root);
    let mut order = Vec::with_capacity(problem.nodes());
    for first in 0..artificial_root {
        let mut leaf = first;
        while let (1, link, parent) = ends[leaf as usize] {
            ends[leaf as usize].0 = 0;
            toggle(&mut ends[parent as usize], -1, !link, leaf);
            (nodes[leaf as usize].parent, nodes[leaf as usize].branch.link) = (parent, link);
            order.push(leaf);
            leaf = parent;
        }
    }
    order.extend((0..artificial_root).filter(|&node| nodes[node as usize].parent == artificial_root));
    (nodes, order)
}
