//! The continuous program over a core, by a dual network simplex method with side rows.
//!
//! ```text
//! minimize    α + Σ_k linear_k y_k
//! subject to  costs_k · x − y_k = 0               for each objective, where x is a circulation within its bounds
//!             scale_i y_k(i) − α + s_i = bound_i   for each minimax row, where s_i ≥ 0
//! ```
//!
//! A basis is a spanning forest and one more column for each row. The flow is kept as a *whole* circulation, plus a real
//! multiple of the cycle of each basic link outside the forest. Nothing but those multiples carries round-off, and they
//! are computed afresh at each pivot. Limits are bounds on `y`.

mod branch;
mod exchange;
mod forest;
mod perturbation;
mod pivot;
mod ratio;
mod state;

use fastrand::Rng;

use self::forest::{Forest, Marks};
use self::perturbation::Perturbation;
use self::state::{Candidate, Column, Flow, Logical};
use super::core::Core;
use super::lattice::greatest_common_divisor;
use super::root::Root;
use crate::math::lp::Row;
use crate::math::tolerance::{CANCELLATION_TOLERANCE, add_or_cancel};

pub(super) use state::{Branching, State};

/// A flow this near a bound, or a whole number, is on it. Large costs lower that to the second figure, since so much
/// flow must not be worth a step of any objective.
const MAX_FLOW_TOLERANCE: f64 = 1e-7;
const MIN_FLOW_TOLERANCE: f64 = 1e-12;
/// The share of a step that the flow tolerance may be worth.
const MAX_STEP_SHARE: f64 = 0.01;
/// A value may pass its bound by this share of its step, and by the second share of the dearest cycle's cost.
const STEP_TOLERANCE: f64 = 1e-6;
const CYCLE_COST_TOLERANCE: f64 = 1e-13;
/// The round-off of a basic variable, as a share of its terms.
const SOLUTION_ERROR: f64 = 1e-14;

/// Stands for no bound where ∞ would lead to ∞ − ∞, or to products that all tie.
pub(super) const UNLIMITED: f64 = 1e100;

/// How a solve ended.
#[derive(PartialEq)]
pub(super) enum End {
    Optimal,
    /// The duals show that the value is above the cutoff.
    CutOff,
    Infeasible,
}

pub(super) struct Relaxation<'a> {
    core: &'a Core,
    objectives: usize,
    /// The number of rows.
    size: usize,
    /// Logical by logical: its entries, its cost, and the error allowed in it.
    columns: Vec<f64>,
    costs: Vec<f64>,
    tolerances: Vec<f64>,
    flow_tolerance: f64,
    /// What each `y` is a multiple of, or 0.
    steps: Vec<f64>,
    /// Whether each link costs nothing, so that no branch on it can change a value.
    is_free: Vec<bool>,
    /// The right sides of the minimax rows.
    pub bounds: Vec<f64>,
    pub state: State,

    /// The rest is of the last basic solution.
    pub value: f64,
    /// Those of the value rows come first, and are the objectives' weights.
    pub prices: Vec<f64>,
    inverse: Vec<f64>,
    solution: Vec<f64>,
    /// For each node, what the cycles add to its branch; and the nodes that they touch.
    shifts: Vec<f64>,
    touched: Vec<u32>,
    marks: Marks,
    scratch: [Vec<f64>; 3],
    perturbation: Perturbation,
    random: Rng,
    pub pivots: usize,
}

impl<'a> Relaxation<'a> {
    /// Everything is in the lattice's units, and counts from the root's flow. Each minimax row comes with its multiplier
    /// at the root, and `limits` has the most of each value.
    pub fn new(core: &'a Core, root: &Root<'_>, linear: &[f64], minimax: &[(Row, f64)], limits: &[f64]) -> Self {
        let (objectives, size, link_costs) = (linear.len(), linear.len() + minimax.len(), core.costs(root));
        let (forest, candidates, cycle_costs) = first_basis(core, &link_costs, objectives);
        let of = |k: usize| cycle_costs.iter().skip(k).step_by(objectives).copied();
        let steps: Vec<f64> = (0..objectives)
            .map(|k| if root.lattice.is_whole[k] { greatest_common_divisor(of(k)) } else { 0.0 })
            .collect();
        let dearest = |k: usize| of(k).fold(0.0, |most, cost| cost.abs().max(most));
        let noise = |k: usize| (STEP_TOLERANCE * steps[k]).max(CYCLE_COST_TOLERANCE * dearest(k));
        let flow_tolerance = (0..objectives)
            .map(|k| MAX_STEP_SHARE * steps[k].max(root.lattice.scaled(k, root.lattice.step(k, 0.0))) / dearest(k))
            .fold(MAX_FLOW_TOLERANCE, f64::min)
            .max(MIN_FLOW_TOLERANCE);
        let noise: Vec<f64> =
            (0..objectives).map(noise).chain(minimax.iter().map(|(row, _)| row.scale * noise(row.objective))).collect();

        let (mut columns, mut costs, mut tolerances, mut logicals) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut add = |entry: &dyn Fn(usize) -> f64, cost: f64, tolerance: f64, [lower, value, upper]: [f64; 3]| {
            columns.extend((0..size).map(entry));
            costs.push(cost);
            tolerances.push(tolerance);
            logicals.push(Logical { value, lower, upper, is_basic: lower == upper });
        };
        let row_at = |row: usize| row.checked_sub(objectives).map(|row| minimax[row].0);
        for k in 0..objectives {
            let entry =
                |at: usize| row_at(at).map_or(-f64::from(at == k), |row| row.scale * f64::from(row.objective == k));
            let most = rounded_down(limits[k], steps[k]);
            // A limit that has a price at the root binds there.
            let unlimited = minimax
                .iter()
                .filter(|(row, _)| row.objective == k)
                .fold(linear[k], |sum, (row, own)| sum + row.scale * own);
            let binds = most.is_finite()
                && root.weights[k] / root.lattice.multiples[k] > unlimited * (1.0 + CANCELLATION_TOLERANCE);
            add(&entry, linear[k], noise[k], [f64::NEG_INFINITY, if binds { most } else { most.min(0.0) }, most]);
        }
        add(
            &|at| -f64::from(at >= objectives),
            f64::from(!minimax.is_empty()),
            0.0,
            [f64::NEG_INFINITY, 0.0, f64::INFINITY],
        );
        (objectives..size).for_each(|row| add(&|at| f64::from(at == row), 0.0, noise[row], [0.0, 0.0, f64::INFINITY]));
        // Their costs give the first basis the root's duals.
        for (row, price) in root.scaled_weights().into_iter().chain(minimax.iter().map(|row| row.1)).enumerate() {
            add(&|at| f64::from(at == row), -price, noise[row], [0.0; 3]);
        }

        let perturbation = Perturbation::new(core.links.len() + logicals.len());
        let state = State {
            flows: core.links.iter().map(|link| Flow { whole: 0.0, lower: link.lower, upper: link.upper }).collect(),
            values: vec![0.0; objectives],
            forest,
            candidates,
            cycle_costs,
            basics: (logicals.len() - size..logicals.len()).map(Column::Logical).collect(),
            basic_costs: vec![0.0; size * objectives],
            logicals,
        };
        Self {
            core,
            objectives,
            size,
            columns,
            costs,
            tolerances,
            flow_tolerance,
            steps,
            is_free: link_costs.chunks(objectives).map(|costs| costs.iter().all(|&cost| cost == 0.0)).collect(),
            bounds: minimax.iter().map(|(row, _)| row.bound).collect(),
            state,
            value: 0.0,
            prices: vec![0.0; size],
            inverse: vec![0.0; size * size],
            solution: vec![0.0; size],
            shifts: vec![0.0; core.nodes],
            touched: Vec::new(),
            marks: Marks::new(core.nodes),
            scratch: [vec![0.0; size * size], vec![0.0; size], vec![0.0; size]],
            perturbation,
            random: Rng::with_seed(0),
            pivots: 0,
        }
    }

    /// The most that a core and its relaxation take, with two copies of the state.
    pub fn bytes(core: &Core, objectives: usize) -> usize {
        let per_link = 3 * (size_of::<Flow>() + size_of::<Candidate>() + 8 * objectives) + 16;
        core.bytes() + per_link * core.links.len() + (64 + 8 * objectives) * core.nodes
    }

    pub fn own_bytes(&self) -> usize {
        Self::bytes(self.core, self.objectives)
    }

    fn column(&self, logical: usize) -> &[f64] {
        &self.columns[logical * self.size..][..self.size]
    }

    /// How near a bound, or a whole number, a flow of the last basic solution must be to be on it.
    fn flow_error(&self) -> f64 {
        let cycles = self.state.basics.iter().zip(&self.solution).filter(|(basic, _)| matches!(basic, Column::Link(_)));
        self.flow_tolerance + SOLUTION_ERROR * cycles.map(|(_, amount)| amount.abs()).sum::<f64>()
    }

    /// The most that a whole flow in this core can have of an objective, without having more than `value`.
    pub fn reachable(&self, objective: usize, value: f64) -> f64 {
        rounded_down(value, self.steps[objective])
    }

    /// Limits the values that are multiples of a step.
    pub fn cap(&mut self, most: &[f64]) {
        for ((own, &step), most) in
            self.state.logicals.iter_mut().zip(&self.steps).zip(most).filter(|((_, step), _)| **step > 0.0)
        {
            own.upper = own.upper.min(rounded_down(*most, step));
            own.value = own.value.min(own.upper);
        }
    }

    /// The work of a pivot, in entries.
    pub fn width(&self) -> usize {
        self.core.nodes + self.state.candidates.len() + self.size.pow(3) / 4
    }
}

/// To a multiple of `step`, unless that is 0.
fn rounded_down(value: f64, step: f64) -> f64 {
    if step > 0.0 { step * (value / step).floor() } else { value }
}

/// The core's forest, and every other link with the costs of its cycle.
fn first_basis(core: &Core, costs: &[f64], objectives: usize) -> (Forest, Vec<Candidate>, Vec<f64>) {
    let (links, order) = core.forest();
    let (forest, mut potentials) = (Forest::new(core, &links), vec![0.0; core.nodes * objectives]);
    let mut is_branch = vec![false; core.links.len()];
    for node in order.into_iter().map(|node| node as usize).filter(|&node| forest.0[node].sign != 0.0) {
        let (parent, link, sign) =
            (forest.0[node].parent as usize, forest.0[node].link as usize, f64::from(forest.0[node].sign));
        is_branch[link] = true;
        for k in 0..objectives {
            potentials[node * objectives + k] =
                potentials[parent * objectives + k] + sign * costs[link * objectives + k];
        }
    }
    let (mut candidates, mut cycle_costs) = (Vec::new(), Vec::new());
    for (own, link) in core.links.iter().zip(0..).filter(|(_, link)| !is_branch[*link as usize]) {
        candidates.push(Candidate { link, tail: own.tail, head: own.head, moves: [own.lower < 0.0, own.upper > 0.0] });
        let at = |node: u32, k: usize| potentials[node as usize * objectives + k];
        cycle_costs.extend(
            (0..objectives)
                .map(|k| add_or_cancel(costs[link as usize * objectives + k] + at(own.head, k), -at(own.tail, k))),
        );
    }
    (forest, candidates, cycle_costs)
}
