//! A linear program whose rows, columns, bounds and costs may change between solves, by the bounded simplex method.
//!
//! ```text
//! minimize    cost · x      subject to  A x − r = 0,   lower ≤ (x, r) ≤ upper
//! ```
//!
//! Each row has a *logical* variable r. A solve goes on from the last basis: by `dual` pivots until the values are within
//! their bounds, and then by `primal` ones. A variable that is not basic may stand between its bounds, and is then moved
//! to one, so that any point is a start. Entries and costs are to be scaled to about 1.

mod dual;
mod kernel;
mod primal;

use fastrand::Rng;

use self::kernel::{Entries, Kernel};
use crate::control::{Control, StopReason};
use crate::math::tolerance::{CANCELLATION_TOLERANCE, add_or_cancel};

/// A bound may be passed by this share of its variable's size.
pub(super) const PRIMAL_TOLERANCE: f64 = 1e-13;
/// A reduced cost below this share of its terms, or of 1, is round-off.
const DUAL_TOLERANCE: f64 = 1e-12;
/// A smaller entry is no pivot. One below the other size may be the round-off of many updates, so it is taken only from an
/// inverse that is fresh.
const MIN_PIVOT: f64 = 1e-10;
const MIN_SAFE_PIVOT: f64 = 1e-5;
/// For the sake of a larger pivot, a ratio test may pass a bound or a cost by this share, which the next turn takes back.
const HARRIS_TOLERANCE: f64 = 1e-10;
/// Against cycling, each method moves the other's bounds or costs by about this share, which the next turn takes back.
const PERTURBATION: f64 = 1e-8;
/// The kernel is inverted afresh after this many pivots, and as many again as it has rows.
const REFACTOR_INTERVAL: usize = 200;
/// An inversion handles about one in this many of the entries that a dense one would.
const INVERSE_SPARSITY: usize = 8;
/// A solve gives up after this many pivots for each variable, or this many turns of both methods.
const MAX_PIVOTS_EACH: usize = 100;
const MAX_TURNS: usize = 20;
/// The passes of a pivot over all variables take as long as this many entries for each.
const WORK_A_VARIABLE: usize = 8;

pub(super) struct Variable {
    pub lower: f64,
    pub upper: f64,
    pub value: f64,
    pub cost: f64,
    pub entries: Entries,
    /// A typical value, which its tolerance is a share of.
    pub scale: f64,
    /// How far it may pass a bound in this solve, since no pivot could mend that.
    excused: f64,
    /// The row that it is the logical variable of, if any.
    row: Option<usize>,
    is_basic: bool,
}

pub(super) struct Lp {
    pub variables: Vec<Variable>,
    /// Each row's logical variable.
    pub logicals: Vec<usize>,
    /// Each row's dual, or after a solve that found no feasible point its multiple in the proof.
    pub duals: Vec<f64>,
    pub pivots: usize,
    /// The most rows that may be tight, and the most work. A solve that needs more stops for memory, or for iterations.
    pub max_order: usize,
    pub max_work: usize,
    kernel: Kernel,
    /// The pivots and the tight rows at the last inversion, and the pivots at which this solve gives up.
    factored_at: usize,
    factored_order: usize,
    last_pivot: usize,
    random: Rng,
}

impl Variable {
    fn tolerance(&self, share: f64) -> f64 {
        (share * (self.scale + self.value.abs())).max(self.excused)
    }

    /// How far it must rise to be within its bounds, or if negative fall.
    fn violation(&self) -> f64 {
        self.value.max(self.lower).min(self.upper) - self.value
    }

    /// How far it can move with this sign.
    fn room(&self, sign: f64) -> f64 {
        if sign > 0.0 { self.upper - self.value } else { self.value - self.lower }
    }

    /// Its reduced cost, and how much of that may be round-off.
    fn reduced_cost(&self, duals: &[f64]) -> (f64, f64) {
        let terms = self.entries.iter().map(|&(row, entry)| duals[row as usize] * entry);
        let (sum, size) = terms.fold((self.cost, 1.0), |(sum, size), term| (sum - term, size + term.abs()));
        (sum, DUAL_TOLERANCE * size)
    }
}

/// Harris's choice among `(number, room, tolerance, rate)`: the fastest of those that are reached before any is passed by
/// its tolerance. Gives its number and its ratio.
fn ratio_test(options: &[(usize, f64, f64, f64)]) -> Option<(usize, f64)> {
    let ratios = options.iter().map(|&(_, room, tolerance, rate)| (room.max(0.0) + tolerance) / rate.abs());
    let most = ratios.reduce(f64::min).filter(|most| most.is_finite())?;
    let reached = options.iter().filter(|option| option.1 / option.3.abs() <= most);
    let &(number, room, _, rate) = reached.max_by(|a, b| a.3.abs().total_cmp(&b.3.abs()))?;
    Some((number, room.max(0.0) / rate.abs()))
}

impl Lp {
    pub fn new() -> Self {
        let (variables, logicals, duals, kernel) = Default::default();
        Self {
            variables,
            logicals,
            duals,
            pivots: 0,
            max_order: 0,
            max_work: 0,
            kernel,
            factored_at: 0,
            factored_order: 0,
            last_pivot: 0,
            random: Rng::with_seed(0),
        }
    }

    /// Adds a variable from 0 to `upper`, at 0, and returns its number.
    pub fn add_column(&mut self, entries: Entries, cost: f64, upper: f64, scale: f64) -> usize {
        self.variables.push(Variable {
            lower: 0.0,
            upper,
            value: 0.0,
            cost,
            entries,
            scale,
            excused: 0.0,
            row: None,
            is_basic: false,
        });
        self.variables.len() - 1
    }

    /// Adds a row without bounds that has these entries, by variable, and returns its number.
    pub fn add_row(&mut self, entries: impl Iterator<Item = (usize, f64)>, scale: f64) -> usize {
        let row = self.logicals.len();
        entries.for_each(|(variable, entry)| self.variables[variable].entries.push((row as u32, entry)));
        let logical = self.add_column(vec![(row as u32, -1.0)], 0.0, f64::INFINITY, scale);
        let own = &mut self.variables[logical];
        (own.lower, own.row, own.is_basic) = (f64::NEG_INFINITY, Some(row), true);
        self.logicals.push(logical);
        self.kernel.places.push(None);
        row
    }

    pub fn row(&mut self, row: usize) -> &mut Variable {
        &mut self.variables[self.logicals[row]]
    }

    /// The entries that all solves have handled.
    pub fn work(&self) -> usize {
        self.kernel.work
    }

    /// Counts work, and fails once the solve should stop.
    pub fn spend(&mut self, work: usize, control: &Control) -> Result<(), StopReason> {
        self.kernel.work += work;
        if self.kernel.work > self.max_work { Err(StopReason::Iterations) } else { control.check() }
    }

    pub fn order(&self) -> usize {
        self.kernel.order()
    }

    /// To be called once a basic column has changed. A basis that is singular gives way to that of the logical variables.
    pub fn refactor(&mut self) {
        (self.factored_at, self.factored_order) = (self.pivots, self.order());
        self.kernel.work += self.order().pow(3) / INVERSE_SPARSITY;
        if self.kernel.refactor(|variable| &self.variables[variable].entries).is_err() {
            self.variables.iter_mut().for_each(|own| own.is_basic = own.row.is_some());
            self.kernel.clear();
        }
    }

    /// Returns whether there is a feasible point. The values are then optimal.
    pub fn solve(&mut self, control: &Control) -> Result<bool, StopReason> {
        self.last_pivot = self.pivots + MAX_PIVOTS_EACH * self.variables.len();
        self.variables.iter_mut().for_each(|own| own.excused = 0.0);
        if self.pivots == 0 && self.variables.iter().any(|own| !own.is_basic && own.value > own.lower.max(0.0)) {
            // A first point that was given is near the optimum, and dual pivots would throw that away.
            self.compute_values();
            self.compute_duals();
            self.primal_pivots(control)?;
        }
        for turn in 0..MAX_TURNS {
            let before = self.pivots;
            if turn > MAX_TURNS / 4 {
                self.refactor();
            }
            let nonbasic = self.variables.iter_mut().filter(|own| !own.is_basic);
            nonbasic.for_each(|own| own.value = own.value.max(own.lower).min(own.upper));
            self.compute_values();
            self.compute_duals();
            // An answer counts only once fresh values have confirmed it.
            match self.dual_pivots(control)? {
                false if self.pivots == before || turn + 1 == MAX_TURNS => return Ok(false),
                false => continue,
                true if self.pivots > before => self.compute_duals(),
                true => {}
            }
            self.primal_pivots(control)?;
            if self.pivots == before {
                return Ok(true);
            }
        }
        Err(StopReason::Numerics)
    }

    fn is_too_old(&self, pivot: f64) -> bool {
        let age = self.pivots - self.factored_at;
        age > REFACTOR_INTERVAL + self.factored_order || (age > 0 && pivot.abs() < MIN_SAFE_PIVOT)
    }

    /// Inverts afresh, with new values and duals, if the inverse is too old for this pivot. Returns whether it did.
    fn refresh(&mut self, pivot: f64) -> bool {
        let is_old = self.is_too_old(pivot);
        if is_old {
            self.refactor();
            self.compute_values();
            self.compute_duals();
        }
        is_old
    }

    /// Each row's `A x − r`, without the `r` that are basic.
    fn residuals(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.logicals.len()];
        for own in self.variables.iter().filter(|own| own.value != 0.0 && !(own.is_basic && own.row.is_some())) {
            own.entries.iter().for_each(|&(row, entry)| sums[row as usize] += entry * own.value);
        }
        sums
    }

    /// The basic values that the others leave, by iterative refinement.
    pub fn compute_values(&mut self) {
        for _ in 0..2 {
            let residuals: Entries = (0..).zip(self.residuals()).filter(|residual| residual.1 != 0.0).collect();
            for (change, position) in self.kernel.solve(&residuals).into_iter().zip(0..) {
                self.variables[self.kernel.basics[position]].value -= change;
            }
        }
        for (row, activity) in self.residuals().into_iter().enumerate() {
            if self.kernel.places[row].is_none() {
                self.row(row).value = activity;
            }
        }
    }

    fn compute_duals(&mut self) {
        self.duals = vec![0.0; self.logicals.len()];
        for _ in 0..2 {
            let error = |own: &Variable| {
                own.entries.iter().fold(own.cost, |sum, &(row, entry)| sum - self.duals[row as usize] * entry)
            };
            let errors: Vec<f64> = self.kernel.basics.iter().map(|&basic| error(&self.variables[basic])).collect();
            let changes = self.kernel.solve_transposed(errors.into_iter());
            self.kernel.rows.iter().zip(changes).for_each(|(&row, change)| self.duals[row] += change);
        }
    }

    /// What each basic variable loses for a unit of a column with these entries: those of the kernel in order, and then
    /// logical ones.
    fn solved(&mut self, entries: &[(u32, f64)]) -> Vec<(usize, f64)> {
        let solved = self.kernel.solve(entries);
        let mut column: Vec<_> = self.kernel.basics.iter().copied().zip(solved).collect();
        let mut sums = vec![0.0; self.logicals.len()];
        entries.iter().for_each(|&(row, entry)| sums[row as usize] -= entry);
        for &(basic, multiple) in column.iter().filter(|own| own.1 != 0.0) {
            for &(row, entry) in &self.variables[basic].entries {
                sums[row as usize] = add_or_cancel(sums[row as usize], multiple * entry);
            }
        }
        let slack = sums.into_iter().enumerate().filter(|&(row, sum)| sum != 0.0 && self.kernel.places[row].is_none());
        column.extend(slack.map(|(row, sum)| (self.logicals[row], sum)));
        column
    }

    fn column(&mut self, variable: usize) -> Vec<(usize, f64)> {
        self.solved(&self.variables[variable].entries.clone())
    }

    /// A basic variable's position. A logical one is taken into the kernel for it.
    fn position(&mut self, variable: usize) -> Result<usize, StopReason> {
        if let Some(row) = self.variables[variable].row {
            if self.order() >= self.max_order {
                return Err(StopReason::Memory);
            }
            let entry = |&basic: &usize| {
                self.variables[basic].entries.iter().find(|own| own.0 as usize == row).map_or(0.0, |own| own.1)
            };
            let entries: Vec<f64> = self.kernel.basics.iter().map(entry).collect();
            self.kernel.grow(row, variable, entries.into_iter());
        }
        Ok(self.kernel.basics.iter().rposition(|&basic| basic == variable).expect("it is basic"))
    }

    /// The row of the inverse at a position, by row, and what its variable loses for a unit of each that is not basic.
    fn pivot_row(&mut self, position: usize) -> (Vec<f64>, Vec<(usize, f64)>) {
        let (mut multiples, mut rates) = (vec![0.0; self.logicals.len()], Vec::with_capacity(self.variables.len()));
        let mut work = 0;
        self.kernel.rows.iter().zip(self.kernel.inverse_row(position)).for_each(|(&row, &own)| multiples[row] = own);
        for (variable, own) in
            self.variables.iter().enumerate().filter(|(_, own)| !own.is_basic && own.lower < own.upper)
        {
            let terms = own.entries.iter().map(|&(row, entry)| multiples[row as usize] * entry);
            let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
            rates.extend((sum.abs() > CANCELLATION_TOLERANCE * size).then_some((variable, sum)));
            work += own.entries.len();
        }
        self.kernel.work += work;
        (multiples, rates)
    }

    fn advance(&mut self, column: &[(usize, f64)], step: f64) {
        column.iter().for_each(|&(basic, rate)| self.variables[basic].value -= step * rate);
    }

    /// The entering variable takes a position. `solved` is its column, by position.
    fn exchange(&mut self, entering: usize, position: usize, solved: &[f64]) {
        self.variables[self.kernel.basics[position]].is_basic = false;
        self.variables[entering].is_basic = true;
        self.kernel.exchange(position, entering, solved);
        self.variables[entering].row.into_iter().for_each(|row| self.kernel.shrink(row, position));
    }

    fn count_pivot(&mut self, control: &Control) -> Result<(), StopReason> {
        self.pivots += 1;
        if self.pivots > self.last_pivot {
            Err(StopReason::Numerics)
        } else {
            self.spend(WORK_A_VARIABLE * self.variables.len(), control)
        }
    }
}
