//! The primal simplex method on a network with a few side rows (basis partitioning).
//!
//! Side row `i` reads
//!
//! ```text
//! scale_i y_k(i) − α + slack_i − excess_i = bound_i
//! ```
//!
//! A basis is a spanning forest plus one more variable for each side row: α, a slack, an excess, or a superbasic
//! arc, which lies between its bounds outside the forest. Flow on such an arc returns through the forest, so its
//! entry in row `i` is its reduced cost in objective `k(i)`. These columns form the small dense *working basis*.
//!
//! The excess variables make every flow a feasible start. Their costs and those of the slacks confine each row's
//! multiplier to a box around its last value, as in the boxstep method, so a good
//! estimate of the multipliers is not lost in the first pivots. The box is moved and widened until it no longer binds:
//! no excess is left, and no slack is rewarded.
//!
//! Pivots come in rounds. A round weighs the costs by the current multipliers, prices all arcs, and pivots among the
//! best of them. Each round starts from reduced costs computed afresh, so round-off does not accumulate.

mod crossings;
mod pivot;
mod pool;
mod values;
mod working_basis;

use crossings::Workspace;
use pool::{Column, Kind, Pool};

use super::prices::Prices;
use super::primal::{MAX_LIST_GROWTH, Simplex};
use super::tree::cost_of;
use crate::control::StopReason;
use crate::math::lp::{FlowProblem, Program, Row, Sum};

/// The box's first half-width, as a share of [`Side::unit`]. An interior point's multipliers are nearly right, and any
/// others are a guess.
const TRUSTED_RADIUS: f64 = 1e-4;
const GUESSED_RADIUS: f64 = 0.02;
/// A box that binds grows by this factor, and twice over if it allowed no pivot.
const RADIUS_GROWTH: f64 = 4.0;
/// A round's pool has so many arcs, and from 1 up to so many times √arcs more.
const MIN_POOL: usize = 64;
const MAX_POOL_FACTOR: usize = 16;
/// A row is met when it is off by this share of its terms, which is the round-off of adding them.
pub(super) const ROW_TOLERANCE: f64 = 2e-15;
/// A limit that was set to a computed optimum may be out of reach by this share of its terms.
const LOOSE_ROW_TOLERANCE: f64 = 1e-11;
/// A box this wide that still binds means that the rows cannot be met.
const MAX_RADIUS: f64 = 1e30;
/// When new multipliers shrink the weighted costs to this share, the roots' potentials are reset to 0. The old ones
/// would be so much larger than the costs that their round-off would hide them.
const RESET_POTENTIALS_BELOW: f64 = 1e-3;
/// Multipliers come from a dense solve, so ties are judged this many times more loosely than without rows.
const TIE_TOLERANCE_FACTOR: f64 = 20.0;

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
    /// The greatest typical cost since the roots' potentials were last cleared.
    largest_typical_cost: f64,
    sides: Vec<Side>,
    basis: Vec<Column>,
    workspace: Workspace,
}

impl Rows {
    /// Starts from a flow with no superbasic arcs.
    pub fn new(simplex: &Simplex<'_>, program: &Program, multiplier: Vec<f64>) -> Self {
        let (problem, flow) = (simplex.flow.problem, simplex.flow.flow());
        let (mut sides, mut overshoot) = (Vec::new(), Vec::new());
        for row in &program.rows {
            let (over, size) = measure(problem, row, &flow);
            overshoot.push(over);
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
            let perturbation = (1.0 + random.f64()) * row.scale * simplex.prices.scales.typical[row.objective];
            Column::of_row(kind, program, over.abs(), perturbation)
        };
        let basis = program.rows.iter().enumerate().map(column).collect();
        let workspace = Workspace::new(problem.nodes());
        Self {
            program: program.clone(),
            alpha_cost: 1.0,
            multiplier,
            largest_typical_cost: simplex.prices.typical,
            sides,
            basis,
            workspace,
        }
    }

    pub fn multipliers(&self) -> &[f64] {
        &self.multiplier
    }

    /// Reaches an optimal basis. The first multipliers are `trusted` if they are an interior point's.
    /// If they must move far, more arcs may be needed: `open` can release some, and says whether it did.
    pub fn minimize(
        &mut self,
        simplex: &mut Simplex<'_>,
        trusted: bool,
        mut open: impl FnMut(&mut Simplex<'_>) -> Result<bool, StopReason>,
    ) -> Result<(), StopReason> {
        let mut radius = if trusted { TRUSTED_RADIUS } else { GUESSED_RADIUS };
        self.set_units(simplex);
        loop {
            for (side, multiplier) in self.sides.iter_mut().zip(&self.multiplier) {
                side.bounds = [(multiplier - radius * side.unit).max(0.0), multiplier.max(0.0) + radius * side.unit];
            }
            let pivots = simplex.pivots;
            self.minimize_in_box(simplex)?;
            let is_stuck = simplex.pivots == pivots;
            let violation = self.basis.iter().filter_map(|column| self.box_violation(column)).fold(0.0, f64::max);
            if violation <= ROW_TOLERANCE || (violation <= LOOSE_ROW_TOLERANCE && is_stuck && radius >= 1.0) {
                return Ok(());
            } else if radius > MAX_RADIUS {
                return Err(StopReason::Numerics);
            } else if radius >= GUESSED_RADIUS && open(simplex)? {
                continue;
            }
            radius *= if is_stuck { RADIUS_GROWTH * RADIUS_GROWTH } else { RADIUS_GROWTH };
        }
    }

    /// Lowers the limits' multipliers as far as the optimum allows.
    ///
    /// If a limit is at its objective's best value, every multiplier above some least one is optimal, and only that
    /// one says what loosening the limit is worth. A multiplier is above it while the box alone holds it up.
    pub fn lower_limit_multipliers(&mut self, simplex: &mut Simplex<'_>) -> Result<(), StopReason> {
        /// Each step divides by this, so that it passes few breakpoints. The last one goes to 0.
        const DIVISOR: f64 = 4.0;
        const MAX_STEPS: usize = 16;
        for step in 1..=MAX_STEPS {
            let mut lowered = false;
            for column in &mut self.basis {
                if let Kind::Excess(row) = column.kind
                    && column.behind <= LOOSE_ROW_TOLERANCE * self.sides[row].size
                {
                    *column = Column::of_row(Kind::Slack(row), &self.program, 0.0, column.perturbation.abs());
                }
                let Kind::Slack(row) = column.kind else { continue };
                if !self.program.rows[row].minimax && self.multiplier[row] > 0.0 {
                    self.sides[row].bounds[0] = if step < MAX_STEPS { self.multiplier[row] / DIVISOR } else { 0.0 };
                    lowered = true;
                }
            }
            if !lowered {
                break;
            }
            self.minimize_in_box(simplex)?;
        }
        self.minimize(simplex, true, |_| Ok(false))
    }

    /// Weighs the costs by the multipliers. Returns whether the potentials had to start anew.
    fn reprice(&mut self, simplex: &mut Simplex<'_>) -> bool {
        let prices = &mut simplex.prices;
        prices.weigh(simplex.flow.problem, &self.program.weights(&self.multiplier));
        // While ties are broken, a held row's multiplier may be negative and cancel its objective's weight.
        let sizes: Vec<f64> = self.multiplier.iter().map(|multiplier| multiplier.abs()).collect();
        prices.set_sizes(&self.program.weights(&sizes));
        let was_reset = prices.typical < RESET_POTENTIALS_BELOW * self.largest_typical_cost;
        if was_reset {
            prices.clear_potentials();
        }
        self.largest_typical_cost = prices.typical.max(if was_reset { 0.0 } else { self.largest_typical_cost });
        prices.refresh(&simplex.flow.tree);
        was_reset
    }

    /// Whether the multipliers have the right signs and price every superbasic arc at 0.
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

    /// How far the box keeps a row from holding, as a share of the row's terms: its excess, or a rewarded slack.
    fn box_violation(&self, column: &Column) -> Option<f64> {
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
        let mut budget = problem.arcs().isqrt() + MIN_POOL;
        let mut candidates = Vec::new();
        simplex.sift(budget, &mut candidates);
        // Whether the prices are those of the present basis and box.
        let mut is_settled = false;
        loop {
            simplex.control.check()?;
            let mut pool =
                Pool::new(simplex, &self.program, &mut candidates, MAX_LIST_GROWTH * budget, &mut self.basis)?;
            let pivots = simplex.pivots;
            let finished = self.pivot_among(simplex, &mut pool)?;
            let was_reset = self.reprice(simplex);
            budget = (budget + budget / 2).min(MAX_POOL_FACTOR * problem.arcs().isqrt() + MIN_POOL);
            let improving = simplex.sift(budget, &mut candidates);
            // Arcs that seemed to improve and led to no pivot did so within the multipliers' round-off.
            let is_noise = is_settled && simplex.pivots == pivots;
            if finished && (is_noise || (improving == 0 && !was_reset && self.are_prices_exact(&simplex.prices))) {
                return Ok(());
            }
            is_settled = !was_reset;
        }
    }

    /// Confines later pivots to the flows that are optimal now. Returns whether any choice is left.
    pub fn hold_optimum(&mut self, simplex: &mut Simplex<'_>) -> bool {
        for (side, multiplier) in self.sides.iter_mut().zip(&self.multiplier) {
            side.held |= *multiplier > LOOSE_ROW_TOLERANCE * side.unit;
        }
        let mut free_slacks = self.sides.iter().filter(|side| !side.held).count();
        for column in &mut self.basis {
            match column.kind {
                Kind::Slack(row) if !self.sides[row].held => free_slacks -= 1,
                Kind::Slack(_) | Kind::Excess(_) => (column.behind, column.ahead) = (0.0, 0.0),
                Kind::Alpha | Kind::Arc(_) => {}
            }
        }
        simplex.hold_priced_arcs(TIE_TOLERANCE_FACTOR) || free_slacks > 0
    }

    /// Minimizes another weighted sum over what [`hold_optimum`](Self::hold_optimum) has left free.
    pub fn break_ties(&mut self, simplex: &mut Simplex<'_>, weights: Vec<f64>) -> Result<(), StopReason> {
        simplex.prices.weigh(simplex.flow.problem, &weights);
        simplex.prices.refresh(&simplex.flow.tree);
        (self.program.linear, self.alpha_cost) = (weights, 0.0);
        self.multiplier.fill(0.0);
        self.largest_typical_cost = simplex.prices.typical;
        self.sides.iter_mut().for_each(|side| side.bounds = [0.0, f64::INFINITY]);
        self.set_units(simplex);
        self.minimize_in_box(simplex)
    }
}

/// How far a flow takes a row past its bound, and the sum of the sizes of the row's terms.
fn measure(problem: &FlowProblem, row: &Row, flow: &[f64]) -> (f64, f64) {
    let (value, size) = Sum::dot(&problem.cost[row.objective], flow);
    (row.scale * value.value() - row.bound, row.scale * size + row.bound.abs())
}
