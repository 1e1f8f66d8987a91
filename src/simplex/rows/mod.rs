//! The simplex method on a network with a few dense rows.
//!
//! A basis is a tree plus one *column* for each row: α, a row's slack or excess, or a loose arc. A
//! loose arc stands for the cycle it closes, so its entries are its reduced costs in the rows'
//! objectives, and the columns make a small dense matrix `B`. Row `i` reads
//!
//! ```text
//! scale_i y_k(i) − α + slack_i − excess_i = bound_i
//! ```
//!
//! Slack and excess are priced so that each multiplier stays in a box around its last value. That makes
//! any flow a feasible start, and keeps a good guess at the multipliers from being thrown away. The box
//! moves and widens until it no longer matters: no excess is left, and no slack that earns anything.
//!
//! Each round weighs the costs by the current multipliers, passes over all arcs for candidates, and
//! pivots among those. Reduced costs are thus corrections to fresh ones, and errors do not build up.

mod inverse;
mod pivot;
mod pool;

use pivot::Workspace;
use pool::{Column, Kind, Pool};

use super::basic::BasicFlow;
use super::prices::Prices;
use super::primal::Simplex;
use super::tree::{arc_of, cost_of};
use crate::control::StopReason;
use crate::lp::{Program, Row, Sum};

/// The first half-width of the box in natural units, around an interior point's multipliers or a guess.
const RADIUS: [f64; 2] = [1e-4, 0.02];
/// A row is met when it is off by this share of its terms, which is the round-off of adding them.
const MET: f64 = 2e-15;
/// A limit that was set to a computed optimum may be out of reach by this share of its terms.
const NEARLY_MET: f64 = 1e-11;
/// A box this wide that still binds means that the rows cannot be met.
const WIDEST: f64 = 1e30;
/// Once the costs have shrunk to this share, potentials that the tops kept from before would blur them.
const STALE: f64 = 1e-3;
/// Multipliers come from a dense solve, so ties are judged this many times more loosely than without rows.
const TIE_SLACK: f64 = 20.0;

/// Multipliers to begin with: `known` if it fits the program, with those of the minimax rows summing to 1.
pub(super) fn first_multipliers(program: &Program, known: &[f64]) -> Vec<f64> {
    let fits = known.len() == program.rows.len() && known.iter().all(|value| value.is_finite());
    let mut multiplier =
        if fits { known.iter().map(|value| value.max(0.0)).collect() } else { vec![0.0; program.rows.len()] };
    let minimax = || (0..program.rows.len()).filter(|&row| program.rows[row].minimax);
    let total: f64 = minimax().map(|row| multiplier[row]).sum();
    for row in minimax() {
        multiplier[row] = if total > 0.0 { multiplier[row] / total } else { 1.0 / minimax().count() as f64 };
    }
    multiplier
}

/// What is known of one row.
#[derive(Clone, Copy)]
struct Side {
    /// The least and the greatest multiplier that the box allows.
    bounds: [f64; 2],
    /// The multiplier at which the row weighs as much as the rest of the cost.
    unit: f64,
    /// The sum of the sizes of its terms.
    size: f64,
    /// Whether its slack must stay 0 for the sake of an earlier objective.
    held: bool,
}

pub(super) struct Rows {
    /// The program's rows, with the objective that is being minimized.
    program: Program,
    /// 1, or 0 while ties are broken.
    alpha_cost: f64,
    /// The multipliers that the costs were last weighed with.
    multiplier: Vec<f64>,
    /// The greatest typical cost since the tops' potentials were last cleared.
    dearest: f64,
    sides: Vec<Side>,
    basis: Vec<Column>,
    workspace: Workspace,
}

impl Rows {
    /// Starts from a flow with no loose arcs.
    pub fn new(simplex: &Simplex<'_>, program: &Program, multiplier: Vec<f64>) -> Self {
        let (problem, flow) = (simplex.flow.problem, simplex.flow.flow());
        let (mut sides, mut overshoot) = (Vec::new(), Vec::new());
        for row in &program.rows {
            let (value, size) = Sum::dot(problem.cost_row(row.objective), &flow);
            overshoot.push(row.scale * value.value() - row.bound);
            let size = row.scale * size + row.bound.abs();
            sides.push(Side { bounds: [0.0; 2], unit: 1.0, size, held: false });
        }
        let minimax = (0..sides.len()).filter(|&row| program.rows[row].minimax);
        let leader = minimax.max_by(|&a, &b| multiplier[a].total_cmp(&multiplier[b]));
        let mut random = fastrand::Rng::with_seed(0);
        let column = |(index, row): (usize, &Row)| {
            let over = overshoot[index] - leader.filter(|_| row.minimax).map_or(0.0, |leader| overshoot[leader]);
            let kind = match leader {
                Some(leader) if leader == index => Kind::Alpha,
                _ if over > 0.0 => Kind::Excess(index),
                _ => Kind::Slack(index),
            };
            let shadow = (1.0 + random.f64()) * row.scale * simplex.prices.scales.typical[row.objective];
            Column::of_row(kind, program, over.abs(), shadow)
        };
        let basis = program.rows.iter().enumerate().map(column).collect();
        let workspace = Workspace::new(problem.nodes());
        Self {
            program: program.clone(),
            alpha_cost: 1.0,
            multiplier,
            dearest: simplex.prices.typical,
            sides,
            basis,
            workspace,
        }
    }

    pub fn multipliers(&self) -> Vec<f64> {
        self.multiplier.iter().map(|multiplier| multiplier.max(0.0)).collect()
    }

    /// Reaches an optimal basis. The first multipliers are `trusted` if they are an interior point's.
    /// If they must move far, more arcs may be needed: `open` can release some, and says whether it did.
    pub fn minimize(
        &mut self,
        simplex: &mut Simplex<'_>,
        trusted: bool,
        mut open: impl FnMut(&mut Simplex<'_>) -> Result<bool, StopReason>,
    ) -> Result<(), StopReason> {
        let mut radius = RADIUS[usize::from(!trusted)];
        self.set_units(simplex);
        loop {
            for (side, multiplier) in self.sides.iter_mut().zip(&self.multiplier) {
                side.bounds = [(multiplier - radius * side.unit).max(0.0), multiplier.max(0.0) + radius * side.unit];
            }
            let pivots = simplex.pivots;
            self.minimize_in_box(simplex)?;
            let is_stuck = simplex.pivots == pivots;
            let pressure = self.basis.iter().filter_map(|column| self.pressure(column)).fold(0.0, f64::max);
            if pressure <= MET || (pressure <= NEARLY_MET && is_stuck && radius >= 1.0) {
                return Ok(());
            } else if radius > WIDEST {
                return Err(StopReason::Numerics);
            } else if radius >= RADIUS[1] && open(simplex)? {
                continue;
            }
            radius *= if is_stuck { 16.0 } else { 4.0 };
        }
    }

    /// Weighs the costs by the multipliers. Returns whether the potentials had to start anew.
    fn reprice(&mut self, simplex: &mut Simplex<'_>) -> bool {
        let prices = &mut simplex.prices;
        prices.weigh(simplex.flow.problem, &self.program.weights(&self.multiplier));
        // While ties are broken, a held row's multiplier may be negative and cancel its objective's weight.
        let sizes: Vec<f64> = self.multiplier.iter().map(|multiplier| multiplier.abs()).collect();
        prices.set_sizes(&self.program.weights(&sizes));
        let is_stale = prices.typical < STALE * self.dearest;
        if is_stale {
            prices.clear_potentials();
        }
        self.dearest = prices.typical.max(if is_stale { 0.0 } else { self.dearest });
        prices.refresh(&simplex.flow.tree);
        is_stale
    }

    /// Whether the multipliers are in the box and price every loose arc at 0.
    fn are_prices_exact(&self, prices: &Prices) -> bool {
        let in_box = |(side, &multiplier): (&Side, &f64)| side.held || multiplier >= 0.0;
        self.sides.iter().zip(&self.multiplier).all(in_box)
            && self.basis.iter().filter_map(Column::edge).all(|edge| {
                let cost = cost_of(edge.link, &prices.cost);
                prices.reduced(edge, cost).abs() <= prices.tolerance(edge, cost)
            })
    }

    fn set_units(&mut self, simplex: &Simplex<'_>) {
        for (side, row) in self.sides.iter_mut().zip(&self.program.rows) {
            let unit = simplex.prices.typical / (row.scale * simplex.prices.scales.typical[row.objective]);
            side.unit = if row.minimax && self.alpha_cost > 0.0 { unit.min(1.0) } else { unit };
        }
    }

    /// The relative value of a column that exists only because of the box.
    fn pressure(&self, column: &Column) -> Option<f64> {
        let row = match column.kind {
            Kind::Excess(row) => row,
            Kind::Slack(row) if self.sides[row].bounds[0] > 0.0 => row,
            _ => return None,
        };
        Some(if column.behind > 0.0 { column.behind / self.sides[row].size } else { 0.0 })
    }

    /// Rounds of pivots, until one finds nothing to do. The prices are then those of the multipliers.
    fn minimize_in_box(&mut self, simplex: &mut Simplex<'_>) -> Result<(), StopReason> {
        let problem = simplex.flow.problem;
        let mut budget = problem.arcs().isqrt() + 64;
        let mut candidates = Vec::new();
        simplex.sift(budget, &mut candidates);
        // Whether the prices are those of the present basis and box.
        let mut is_settled = false;
        loop {
            simplex.control.check()?;
            let mut pool = Pool::new(simplex, &self.program, &mut candidates, 4 * budget, &mut self.basis)?;
            let pivots = simplex.pivots;
            let finished = self.pivot_among(simplex, &mut pool)?;
            let is_stale = self.reprice(simplex);
            budget = (budget + budget / 2).min(16 * problem.arcs().isqrt() + 64);
            let improving = simplex.sift(budget, &mut candidates);
            // Arcs that seemed to improve and led to no pivot did so within the multipliers' round-off.
            let is_noise = is_settled && simplex.pivots == pivots;
            if finished && (is_noise || (improving == 0 && !is_stale && self.are_prices_exact(&simplex.prices))) {
                return Ok(());
            }
            is_settled = !is_stale;
        }
    }

    /// Confines later pivots to the flows that are optimal now. Returns whether any choice is left.
    pub fn hold_optimum(&mut self, simplex: &mut Simplex<'_>) -> bool {
        for (side, multiplier) in self.sides.iter_mut().zip(&self.multiplier) {
            side.held |= *multiplier > NEARLY_MET * side.unit;
        }
        let mut free_slacks = self.sides.iter().filter(|side| !side.held).count();
        for column in &mut self.basis {
            match column.kind {
                Kind::Slack(row) if !self.sides[row].held => free_slacks -= 1,
                Kind::Slack(_) | Kind::Excess(_) => (column.behind, column.ahead) = (0.0, 0.0),
                Kind::Alpha | Kind::Arc(_) => {}
            }
        }
        simplex.hold_priced_arcs(TIE_SLACK) || free_slacks > 0
    }

    /// Minimizes another weighted sum over what [`hold_optimum`](Self::hold_optimum) has left free.
    pub fn break_ties(&mut self, simplex: &mut Simplex<'_>, weights: Vec<f64>) -> Result<(), StopReason> {
        simplex.prices.weigh(simplex.flow.problem, &weights);
        simplex.prices.refresh(&simplex.flow.tree);
        (self.program.linear, self.alpha_cost) = (weights, 0.0);
        self.multiplier.fill(0.0);
        self.dearest = simplex.prices.typical;
        self.sides.iter_mut().for_each(|side| side.bounds = [0.0, f64::INFINITY]);
        self.set_units(simplex);
        self.minimize_in_box(simplex)
    }

    /// Hands the loose arcs to the flow.
    pub fn finish(self, flow: &mut BasicFlow<'_>) {
        for column in self.basis {
            if let Kind::Arc(edge) = column.kind {
                let arc = arc_of(edge.link);
                let (amount, room) =
                    if edge.link < 0 { (column.ahead, column.behind) } else { (column.behind, column.ahead) };
                let capacity = flow.problem.capacity[arc];
                flow.loose.push((arc as u32, if room == 0.0 { capacity } else { amount.min(capacity) }));
            }
        }
        flow.replant();
    }
}
