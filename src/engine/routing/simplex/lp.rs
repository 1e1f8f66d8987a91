//! A linear program whose rows, columns, bounds and costs may change between solves, by the bounded simplex method.
//!
//! ```text
//! minimize    cost · x      subject to  A x − r = 0,   lower ≤ (x, r) ≤ upper
//! ```
//!
//! Each row has a *logical* variable r. A solve goes on from the last basis: by dual pivots until the values are within
//! their bounds, under costs that are shifted to make the basis optimal, and then by primal pivots under the true ones.
//! Both use Harris's ratio test. A variable that is not basic may stand between its bounds, and is then moved to one, so
//! that any point is a start. Entries and costs are to be scaled to about 1.

use fastrand::Rng;

use super::kernel::{Entries, Kernel};
use crate::control::{Control, StopReason};
use crate::math::tolerance::add_or_cancel;

/// A bound may be passed by this share of its variable's size, and by the other if no pivot can mend that.
pub(super) const PRIMAL_TOLERANCE: f64 = 1e-13;
const MAX_PRIMAL_ERROR: f64 = 2e-10;
/// A reduced cost below this share of its terms, or of 1, is round-off.
const DUAL_TOLERANCE: f64 = 1e-12;
/// A smaller entry is no pivot.
const MIN_PIVOT: f64 = 1e-10;
/// The dual pivots see each reduced cost about this much further from 0, so that they cannot cycle.
const PERTURBATION: f64 = 1e-8;
/// After this many primal pivots in a row that gain nothing, the entering variable is drawn at random.
const MAX_DEGENERATE_PIVOTS: usize = 50;
/// The kernel is inverted afresh after this many pivots, and as many again as it has rows.
const REFACTOR_INTERVAL: usize = 200;
/// A solve gives up after this many pivots for each variable, or this many turns of both methods.
const MAX_PIVOTS_EACH: usize = 100;
const MAX_TURNS: usize = 20;

pub(super) struct Variable {
    pub lower: f64,
    pub upper: f64,
    pub value: f64,
    pub cost: f64,
    pub entries: Entries,
    /// A typical value, which its tolerance is a share of.
    scale: f64,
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
    /// The pivots at the last inversion.
    factored_at: usize,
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

    fn product(&self, multiples: &[f64]) -> f64 {
        self.entries.iter().fold(0.0, |sum, &(row, entry)| add_or_cancel(sum, multiples[row as usize] * entry))
    }

    /// Its reduced cost, or 0 if that is round-off.
    fn reduced_cost(&self, duals: &[f64]) -> f64 {
        let terms = self.entries.iter().map(|&(row, entry)| duals[row as usize] * entry);
        let (sum, size) = terms.fold((self.cost, 1.0), |(sum, size), term| (sum - term, size + term.abs()));
        if sum.abs() > DUAL_TOLERANCE * size { sum } else { 0.0 }
    }
}

/// Harris's choice among `(number, room, tolerance, rate)`: the fastest of those that are reached before any is passed by its
/// tolerance. Gives its number and its ratio.
fn ratio_test(options: &[(usize, f64, f64, f64)]) -> Option<(usize, f64)> {
    let most = options.iter().map(|&(_, room, tolerance, rate)| (room.max(0.0) + tolerance) / rate).reduce(f64::min)?;
    let reached = options.iter().filter(|option| option.1 / option.3 <= most && most.is_finite());
    reached.max_by(|a, b| a.3.total_cmp(&b.3)).map(|&(number, room, _, rate)| (number, room.max(0.0) / rate))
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
        self.factored_at = self.pivots;
        if self.kernel.refactor(|variable| &self.variables[variable].entries).is_err() {
            self.variables.iter_mut().for_each(|own| own.is_basic = own.row.is_some());
            self.kernel.clear();
        }
    }

    /// Returns whether there is a feasible point. The values are then optimal.
    pub fn solve(&mut self, control: &Control) -> Result<bool, StopReason> {
        let last_pivot = self.pivots + MAX_PIVOTS_EACH * self.variables.len();
        self.variables.iter_mut().for_each(|own| own.excused = 0.0);
        for turn in 0..MAX_TURNS {
            let before = self.pivots;
            if turn > 2 || self.pivots > self.factored_at + REFACTOR_INTERVAL + self.order() {
                self.refactor();
            }
            self.compute_values();
            self.compute_duals();
            // An answer counts only once fresh values have confirmed it.
            match self.dual_pivots(last_pivot, control)? {
                false if self.pivots == before || turn + 1 == MAX_TURNS => return Ok(false),
                false => continue,
                true if self.pivots > before => self.compute_duals(),
                true => {}
            }
            if !self.primal_pivots(last_pivot, control)? && self.pivots == before {
                return Ok(true);
            }
        }
        Err(StopReason::Numerics)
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
    fn compute_values(&mut self) {
        self.variables
            .iter_mut()
            .filter(|own| !own.is_basic)
            .for_each(|own| own.value = own.value.max(own.lower).min(own.upper));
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

    /// What each basic variable loses for a unit of this one: those of the kernel in order, and then logical ones.
    fn column(&mut self, variable: usize) -> Vec<(usize, f64)> {
        let solved = self.kernel.solve(&self.variables[variable].entries);
        let mut column: Vec<_> = self.kernel.basics.iter().copied().zip(solved).collect();
        let mut sums = vec![0.0; self.logicals.len()];
        for &(own, multiple) in column.iter().chain(&[(variable, -1.0)]).filter(|own| own.1 != 0.0) {
            for &(row, entry) in &self.variables[own].entries {
                sums[row as usize] = add_or_cancel(sums[row as usize], multiple * entry);
            }
        }
        let slack = sums.into_iter().enumerate().filter(|&(row, sum)| sum != 0.0 && self.kernel.places[row].is_none());
        column.extend(slack.map(|(row, sum)| (self.logicals[row], sum)));
        column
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

    /// The row of the inverse at a position, by row.
    fn inverse_row(&self, position: usize) -> Vec<f64> {
        let mut multiples = vec![0.0; self.logicals.len()];
        self.kernel.rows.iter().zip(self.kernel.inverse_row(position)).for_each(|(&row, &own)| multiples[row] = own);
        multiples
    }

    fn advance(&mut self, entering: usize, column: &[(usize, f64)], step: f64) {
        self.variables[entering].value += step;
        column.iter().for_each(|&(basic, rate)| self.variables[basic].value -= step * rate);
    }

    /// The variable at `position` leaves the basis at its nearer bound. `solved` is the entering one's column, by position.
    fn pivot(&mut self, entering: usize, position: usize, solved: &[f64]) {
        let leaving = &mut self.variables[self.kernel.basics[position]];
        let is_lower = (leaving.value - leaving.lower).abs() < (leaving.upper - leaving.value).abs();
        (leaving.value, leaving.is_basic) = (if is_lower { leaving.lower } else { leaving.upper }, false);
        self.variables[entering].is_basic = true;
        self.kernel.exchange(position, entering, solved);
        self.variables[entering].row.into_iter().for_each(|row| self.kernel.shrink(row, position));
    }

    fn count_pivot(&mut self, last_pivot: usize, control: &Control) -> Result<(), StopReason> {
        self.pivots += 1;
        self.kernel.work += self.variables.iter().map(|own| 2 + own.entries.len()).sum::<usize>();
        if self.pivots > last_pivot { Err(StopReason::Numerics) } else { self.spend(0, control) }
    }

    /// Returns whether the values come within their bounds. If not, the duals are the proof.
    fn dual_pivots(&mut self, last_pivot: usize, control: &Control) -> Result<bool, StopReason> {
        let (mut reduced, mut rates) = (Vec::new(), Vec::new());
        loop {
            let error = |own: &Variable| own.violation().abs() / own.tolerance(PRIMAL_TOLERANCE);
            let violated = self.variables.iter().enumerate().filter(|(_, own)| own.is_basic && own.violation() != 0.0);
            let worst = violated
                .filter(|(_, own)| error(own) > 1.0)
                .max_by(|a, b| a.1.violation().abs().total_cmp(&b.1.violation().abs()));
            let Some((leaving, violation)) = worst.map(|(leaving, own)| (leaving, own.violation())) else {
                return Ok(true);
            };
            if reduced.is_empty() {
                reduced.extend(self.variables.iter().map(|own| {
                    let (cost, margin) = (own.reduced_cost(&self.duals), PERTURBATION * (1.0 + self.random.f64()));
                    match (own.room(-1.0) > 0.0, own.room(1.0) > 0.0) {
                        (false, _) => cost.max(0.0) + margin,
                        (true, false) => cost.min(0.0) - margin,
                        (true, true) => 0.0,
                    }
                }));
            }
            let position = self.position(leaving)?;
            let multiples = self.inverse_row(position);
            rates.clear();
            rates.extend(self.variables.iter().map(|own| if own.is_basic { 0.0 } else { own.product(&multiples) }));
            let option = |(variable, &rate): (usize, &f64)| {
                let sign = -(violation * rate).signum();
                let can_move = rate.abs() > MIN_PIVOT && self.variables[variable].room(sign) > 0.0;
                can_move.then(|| (variable, sign * reduced[variable], 0.1 * PERTURBATION, rate.abs()))
            };
            let Some((entering, ratio)) = ratio_test(&rates.iter().enumerate().filter_map(option).collect::<Vec<_>>())
            else {
                self.variables[leaving].row.into_iter().for_each(|row| self.kernel.shrink(row, position));
                let own = &mut self.variables[leaving];
                if violation.abs() <= own.tolerance(MAX_PRIMAL_ERROR) {
                    own.excused = (2.0 * violation.abs()).min(own.tolerance(MAX_PRIMAL_ERROR));
                    continue;
                }
                self.duals = multiples.into_iter().map(|multiple| -violation.signum() * multiple).collect();
                return Ok(false);
            };
            let step = -violation.signum() * ratio;
            reduced.iter_mut().zip(&rates).for_each(|(reduced, rate)| *reduced -= step * rate);
            reduced[leaving] = -step;
            let column = self.column(entering);
            let solved: Vec<f64> = column[..self.order()].iter().map(|own| own.1).collect();
            if solved[position] * rates[entering] <= 0.0 {
                self.variables[leaving].row.into_iter().for_each(|row| self.kernel.shrink(row, position));
                return Err(StopReason::Numerics);
            }
            self.advance(entering, &column, -violation / solved[position]);
            self.pivot(entering, position, &solved);
            self.count_pivot(last_pivot, control)?;
        }
    }

    /// Returns whether any value was moved.
    fn primal_pivots(&mut self, last_pivot: usize, control: &Control) -> Result<bool, StopReason> {
        let (before, mut degenerate) = (self.pivots, 0);
        while let Some((entering, cost)) = self.find_entering(degenerate > MAX_DEGENERATE_PIVOTS) {
            let column = self.column(entering);
            let blocking = |sign: f64| {
                let option = |(place, &(basic, rate)): (usize, &(usize, f64))| {
                    let own = &self.variables[basic];
                    (rate.abs() > MIN_PIVOT)
                        .then(|| (place, own.room(-sign * rate), own.tolerance(PRIMAL_TOLERANCE) / 2.0, rate.abs()))
                };
                let (blocked, room) = (
                    ratio_test(&column.iter().enumerate().filter_map(option).collect::<Vec<_>>()),
                    self.variables[entering].room(sign),
                );
                let flips = room.is_finite().then_some((None, sign, room));
                blocked.filter(|blocked| blocked.1 < room).map(|(place, step)| (Some(place), sign, step)).or(flips)
            };
            // A variable between its bounds that gains nothing may go either way.
            let moved = if cost == 0.0 { blocking(-1.0).or_else(|| blocking(1.0)) } else { blocking(-cost.signum()) };
            let (place, sign, step) = moved.ok_or(StopReason::Numerics)?;
            degenerate = if step * cost == 0.0 { degenerate + 1 } else { 0 };
            if let Some(place) = place {
                let mut solved: Vec<f64> = column[..self.order()].iter().map(|own| own.1).collect();
                let position = self.position(column[place].0)?;
                solved.resize(self.order(), column[place].1);
                let changes = self.kernel.rows.iter().zip(self.kernel.inverse_row(position));
                changes.for_each(|(&row, change)| self.duals[row] += cost / solved[position] * change);
                self.variables[entering].row.into_iter().for_each(|row| self.duals[row] = 0.0);
                self.advance(entering, &column, sign * step);
                self.pivot(entering, position, &solved);
            } else {
                self.advance(entering, &column, sign * step);
                let own = &mut self.variables[entering];
                own.value = if sign > 0.0 { own.upper } else { own.lower };
            }
            self.count_pivot(last_pivot, control)?;
        }
        Ok(self.pivots > before)
    }

    /// The variable that gains most for the length of its column, or else one between its bounds, with its reduced cost.
    fn find_entering(&mut self, is_random: bool) -> Option<(usize, f64)> {
        let mut best: Option<(f64, usize, f64)> = None;
        for (variable, own) in self.variables.iter().enumerate().filter(|(_, own)| !own.is_basic) {
            let cost = own.reduced_cost(&self.duals);
            if own.room(-cost) > 0.0 && (cost != 0.0 || own.room(1.0) > 0.0) {
                let score = if is_random { self.random.f64() } else { cost * cost / own.entries.len().max(1) as f64 };
                best = best.filter(|best| best.0 >= score).or(Some((score, variable, cost)));
            }
        }
        best.map(|(_, variable, cost)| (variable, cost))
    }
}
