//! The first guess at a basis: from nothing, from an earlier vertex, or from an interior point.

use petgraph::unionfind::UnionFind;

use super::basic::{BasicFlow, State};
use super::build::Guess;
use super::prices::{Prices, Scales, typical};
use super::rows::first_multipliers;
use crate::math::linalg::vector::dot;
use crate::math::lp::{FlowProblem, Point, Program};

/// Where a run begins.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    /// From nothing.
    Cold,
    /// From an earlier vertex of the same problem, under any program.
    Basis(&'a Basis),
    /// The same, but the run stops after the work of pricing so many arcs.
    Trial(&'a Basis, usize),
    /// From a point of this program, however rough. The better it is, the fewer pivots follow.
    Point(&'a Point),
    /// From a vertex of the face that this program's limits confine the flow to.
    Face(&'a Face),
}

/// Enough of a vertex to start from it again.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    state: Vec<State>,
    superbasic: Vec<(u32, f64)>,
    /// The roots of the forest, with their potentials in typical costs.
    roots: Vec<(u32, f64)>,
    /// The typical cost that it had, and whether a later run is to take that as its own.
    typical_cost: f64,
    has_same_units: bool,
    pub(super) multiplier: Vec<f64>,
}

impl Basis {
    pub(super) fn new(flow: BasicFlow<'_>, point: &Point, typical_cost: f64) -> Self {
        let roots = flow.tree.roots().map(|root| (root, point.potential[root as usize] / typical_cost)).collect();
        let state = flow.state.into_iter().map(State::released).collect();
        let (superbasic, multiplier) = (flow.superbasic, point.multiplier.clone());
        Self { state, superbasic, roots, typical_cost, has_same_units: false, multiplier }
    }

    /// The same, as a start for a program whose rows are guessed to have these multipliers.
    pub fn with_multipliers(self, multiplier: Vec<f64>) -> Self {
        Self { multiplier, ..self }
    }

    /// The same, as a start for its own program on other arcs, whose typical cost may differ.
    pub fn in_same_units(self) -> Self {
        Self { has_same_units: true, ..self }
    }

    /// The same, as a start for any program again.
    pub fn in_typical_costs(self) -> Self {
        Self { has_same_units: false, ..self }
    }

    /// Whether an arc is empty and not basic.
    pub fn is_idle(&self, arc: usize) -> bool {
        self.state[arc] == State::Empty
    }

    /// The same vertex of a problem with so many arcs, in which each of its own has a new place. An idle one may have
    /// none, and the others are idle.
    pub fn moved(&self, places: &[u32], arcs: usize) -> Self {
        let mut state = vec![State::Empty; arcs];
        let used = places.iter().zip(&self.state).filter(|(_, own)| **own != State::Empty);
        used.for_each(|(&place, &own)| state[place as usize] = own);
        let superbasic = self.superbasic.iter().map(|&(arc, flow)| (places[arc as usize], flow)).collect();
        Self { state, superbasic, roots: self.roots.clone(), multiplier: self.multiplier.clone(), ..*self }
    }

    /// The same without the roots and their potentials. It gives the same flow, but is a slower start.
    pub fn without_roots(self) -> Self {
        Self { roots: Vec::new(), ..self }
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.state.len() + size_of_val(&self.roots[..])
    }

    /// The vertex's flow.
    pub fn flow(&self, problem: &FlowProblem) -> Vec<f64> {
        BasicFlow::build(problem, self.arcs()).flow()
    }

    pub(super) fn guess(&self, prices: &mut Prices) -> Guess {
        let unit = if self.has_same_units { self.typical_cost } else { prices.typical };
        for &(root, potential) in &self.roots {
            prices.potential[root as usize] = potential * unit;
        }
        self.arcs()
    }

    fn arcs(&self) -> Guess {
        let basic = self.state.iter().zip(0..).filter(|(state, _)| **state == State::Basic).map(|(_, arc)| arc);
        let forest = basic.filter(|arc| self.superbasic.iter().all(|superbasic| superbasic.0 != *arc)).collect();
        let roots = self.roots.iter().map(|root| root.0).collect();
        Guess { state: self.state.clone(), forest, superbasic: self.superbasic.clone(), roots, keep_degenerate: true }
    }
}

/// A face of the feasible flows that the limits confine the flow to, or nearly, as when one is at its objective's
/// best value.
#[derive(Clone)]
pub(crate) struct Face {
    /// A vertex of it.
    pub basis: Basis,
    /// A weight for each of the first limits. The face is where the sum of their objectives so weighted is least.
    pub limit_weights: Vec<f64>,
}

impl Face {
    /// Multipliers under which the limits outweigh the rest of the cost, so that the first pivots stay near the face.
    pub(super) fn first_multipliers(&self, program: &Program, scales: &Scales) -> Vec<f64> {
        /// About one tree arc in this many is then exchanged for an arc off the face, to be pivoted back later.
        const LIMIT_COST_RATIO: f64 = 1e4;
        let typical_cost = |multiplier: &[f64]| dot(&program.weights(multiplier), &scales.typical);
        let mut multiplier = first_multipliers(program, &[]);
        let own = typical_cost(&multiplier);
        let limits = || program.rows.iter().enumerate().filter(|(_, row)| !row.minimax).zip(&self.limit_weights);
        let of_limits: f64 =
            limits().map(|((_, row), weight)| weight * row.scale * scales.typical[row.objective]).sum();
        limits().for_each(|((index, _), weight)| multiplier[index] = LIMIT_COST_RATIO * own / of_limits * weight);
        multiplier
    }
}

/// Every arc empty, and every node a tree of its own.
pub(super) fn cold(problem: &FlowProblem) -> Guess {
    let state = vec![State::Empty; problem.arcs()];
    Guess { state, forest: Vec::new(), superbasic: Vec::new(), roots: Vec::new(), keep_degenerate: true }
}

/// Whether a point is of a size that the data allow. One from a run that diverged is not, and its
/// round-off would drown the costs or the supplies.
pub(super) fn is_plausible(problem: &FlowProblem, program: &Program, point: &Point) -> bool {
    /// How many times the data's own size a point may be and still leave enough digits.
    const MAX_POTENTIAL_RATIO: f64 = 1e3;
    /// The same for a weight or a flow, whose sizes the data only suggest.
    const MAX_SIZE_RATIO: f64 = 1e9;
    let costs: Vec<f64> = problem.cost.iter().map(|costs| costs.iter().map(f64::abs).sum()).collect();
    let shipped: f64 = problem.supply.iter().map(|supply| supply.abs()).sum();
    // No path costs more than all arcs together.
    let reach = |multiplier: &[f64]| -> f64 {
        let weights = program.weights(&first_multipliers(program, multiplier));
        weights.iter().zip(&costs).map(|(weight, cost)| weight * cost).sum()
    };
    let (path, flow) =
        (reach(&point.multiplier), shipped.max(typical(problem.capacity.iter()).unwrap_or(1.0).min(1.0)));
    // Where nothing costs anything, 1 stands in for a typical cost.
    let or_unit = |cost: f64| if cost > 0.0 { cost } else { 1.0 };
    let is_modest = |(&amount, capacity): (&f64, f64)| amount.min(capacity - amount) <= MAX_SIZE_RATIO * flow;
    path <= MAX_SIZE_RATIO * or_unit(reach(&[]))
        && point
            .potential
            .iter()
            .all(|potential| (potential - point.potential[0]).abs() <= MAX_POTENTIAL_RATIO * or_unit(path))
        && point.flow.iter().zip(&problem.capacity).all(|arc| arc.0.is_finite() && is_modest(arc))
}

/// The arcs that an interior point shows to be strictly between their bounds.
///
/// Near the optimum, an arc's distance from its bound times its reduced cost is about μ, and one of the
/// two vanishes. The arcs where the distance is the larger, each in its typical size, make a forest,
/// surest first; those that close a cycle stay superbasic. The forest need not span: a node without flow
/// keeps the point's potential, which is already dual feasible, and costs no pivot.
pub(super) fn crossover(problem: &FlowProblem, point: &Point, prices: &mut Prices) -> Guess {
    // Where nothing costs anything, the point's potentials are only its distance from the optimum.
    if prices.cost.iter().any(|&cost| cost != 0.0) {
        prices.potential[..problem.nodes()].copy_from_slice(&point.potential);
    }
    let typical_flow =
        typical(problem.supply.iter().copied()).into_iter().chain(typical(problem.capacity.iter())).reduce(f64::min);
    let flow_per_cost = typical_flow.unwrap_or(1.0) / prices.typical;

    let mut inside = Vec::new();
    let arcs = prices.all_reduced(problem).zip(&point.flow).zip(&problem.capacity).zip(0u64..);
    let classify = |(((reduced, &flow), capacity), arc): (((f64, &f64), f64), u64)| {
        let (distance, doubt) = (flow.min(capacity - flow), reduced.abs() * flow_per_cost);
        if distance > doubt {
            inside.push(u64::from(((doubt / distance) as f32).to_bits()) << 32 | arc);
            State::Basic
        } else if flow > 0.5 * capacity {
            State::Full
        } else {
            State::Empty
        }
    };
    let state = arcs.map(classify).collect();
    inside.sort_unstable();

    let mut parts = UnionFind::<u32>::new(problem.nodes());
    let (mut forest, mut superbasic) = (Vec::new(), Vec::new());
    for arc in inside.into_iter().map(|key| key as u32) {
        if parts.union(problem.tail[arc as usize], problem.head[arc as usize]) {
            forest.push(arc);
        } else {
            superbasic.push((arc, point.flow[arc as usize]));
        }
    }
    Guess { state, forest, superbasic, roots: Vec::new(), keep_degenerate: false }
}
