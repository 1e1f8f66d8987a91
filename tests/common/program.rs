//! Linear and integer programs, solved by microlp, whose answers are checked before they are believed.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use microlp::{ComparisonOp, Error, OptimizationDirection, Problem, SolveOptions};

/// A linear form: each variable's number and coefficient.
pub type Form = BTreeMap<usize, f64>;

/// By how much a point may miss a bound, or a row whose largest coefficient is 1.
/// Limits are placed on the values of such points, so round-off alone is allowed while attempts are left.
const MAX_VIOLATION: [f64; 2] = [1e-12, 1e-7];
/// Two searches agree if their values are this near, in the largest cost.
const SAME_OPTIMUM: f64 = 1e-7;
/// In how many orders of its rows and columns a program is tried.
const MAX_ATTEMPTS: u64 = 8;
const MAX_SEARCH_NODES: u64 = 20_000;
/// So that an attempt that stalls is not taken for a hang of the library.
const MAX_TIME: Duration = Duration::from_secs(2);
/// An integer variable needs a bound. No test's flow comes near this one.
const MAX_INTEGER: f64 = 1e5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoOptimum {
    Infeasible,
    Unbounded,
}

/// What a test unwinds with when microlp cannot decide a program.
pub struct Undecided;

#[derive(Clone, Default)]
pub struct Program {
    /// Each variable's bounds, and whether it is an amount, which whole flows keep whole.
    variables: Vec<((f64, f64), bool)>,
    rows: Vec<(Form, f64, f64)>,
}

pub fn add(form: &mut Form, other: &Form, factor: f64) {
    other.iter().for_each(|(&variable, entry)| *form.entry(variable).or_default() += factor * entry);
}

pub fn sum<'a>(terms: impl IntoIterator<Item = (&'a Form, f64)>) -> Form {
    let mut total = Form::new();
    terms.into_iter().for_each(|(form, factor)| add(&mut total, form, factor));
    total
}

pub fn value(form: &Form, point: &[f64]) -> f64 {
    form.iter().map(|(&variable, entry)| entry * point[variable]).sum()
}

/// The largest coefficient, or 1 if all are 0.
pub fn norm(form: &Form) -> f64 {
    form.values().map(|entry| entry.abs()).filter(|&entry| entry > 0.0).reduce(f64::max).unwrap_or(1.0)
}

impl Program {
    pub fn amount(&mut self, bounds: (f64, f64)) -> Form {
        self.variables.push((bounds, true));
        Form::from([(self.variables.len() - 1, 1.0)])
    }

    /// A real variable without bounds.
    pub fn free(&mut self) -> Form {
        self.variables.push(((f64::NEG_INFINITY, f64::INFINITY), false));
        Form::from([(self.variables.len() - 1, 1.0)])
    }

    pub fn require(&mut self, form: &Form, least: f64, most: f64) {
        let norm = norm(form);
        let entries = form.iter().filter(|entry| *entry.1 != 0.0).map(|(&variable, entry)| (variable, entry / norm));
        self.rows.push((entries.collect(), least / norm, most / norm));
    }

    /// A point at which `cost` is least. A feasible point can be checked, so one settles a linear program. That there is
    /// none, or that a search has found the best, takes two attempts that agree.
    pub fn minimize(&self, cost: &Form, is_whole: bool) -> Result<Vec<f64>, NoOptimum> {
        let cost = sum([(cost, 1.0 / norm(cost))]);
        let (mut points, mut verdicts) = (Vec::<Vec<f64>>::new(), Vec::new());
        for attempt in 0..MAX_ATTEMPTS {
            match std::panic::catch_unwind(|| self.attempt(&cost, is_whole, attempt)).unwrap_or(None) {
                Some(Ok(point)) if !is_whole => return Ok(point),
                Some(Ok(point)) => points.push(point),
                Some(Err(verdict)) if points.is_empty() && verdicts.contains(&verdict) => return Err(verdict),
                Some(Err(verdict)) => verdicts.push(verdict),
                None => {}
            }
            points.sort_by(|a, b| value(&cost, a).total_cmp(&value(&cost, b)));
            if points.len() > 1 && value(&cost, &points[1]) - value(&cost, &points[0]) <= SAME_OPTIMUM {
                return Ok(points.swap_remove(0));
            }
        }
        std::panic::panic_any(Undecided)
    }

    /// `None` if microlp fails, gives up, or returns a point that is not feasible.
    fn attempt(&self, cost: &Form, is_whole: bool, attempt: u64) -> Option<Result<Vec<f64>, NoOptimum>> {
        if self.variables.iter().any(|((least, most), _)| least > most) || self.rows.iter().any(|row| row.1 > row.2) {
            return Some(Err(NoOptimum::Infeasible));
        }
        let shuffled = |count: usize| {
            let mut order: Vec<usize> = (0..count).collect();
            Rng::with_seed(attempt).shuffle(&mut order);
            order
        };
        let (mut problem, mut columns) = (Problem::new(OptimizationDirection::Minimize), BTreeMap::new());
        for number in shuffled(self.variables.len()) {
            let (((least, most), is_amount), cost) = (self.variables[number], *cost.get(&number).unwrap_or(&0.0));
            let column = match is_whole && is_amount {
                true => problem.add_integer_var(cost, (least.ceil() as i32, most.min(MAX_INTEGER).floor() as i32)),
                false => problem.add_var(cost, (least, most)),
            };
            columns.insert(number, column);
        }
        for (form, least, most) in shuffled(self.rows.len()).into_iter().map(|row| &self.rows[row]) {
            let terms: Vec<_> = form.iter().map(|(number, &entry)| (columns[number], entry)).collect();
            let sides = match least == most {
                true => vec![(ComparisonOp::Eq, *least)],
                false => vec![(ComparisonOp::Ge, *least), (ComparisonOp::Le, *most)],
            };
            for (sense, bound) in sides.into_iter().filter(|side| side.1.is_finite()) {
                problem.add_constraint(&terms, sense, bound);
            }
        }
        let mut options = SolveOptions::default();
        (options.node_limit, options.presolve) = (Some(MAX_SEARCH_NODES), attempt.is_multiple_of(2));
        options.time_limit = Some(MAX_TIME);
        let solution = match problem.solve_with(options) {
            Ok(outcome) if outcome.is_optimal() => outcome.into_solution().ok()?,
            Err(Error::Infeasible) => return Some(Err(NoOptimum::Infeasible)),
            Err(Error::Unbounded) => return Some(Err(NoOptimum::Unbounded)),
            _ => return None,
        };
        let entry = |(&number, &column): (&usize, _)| match is_whole && self.variables[number].1 {
            true => solution.var_value(column).round(),
            false => solution.var_value(column),
        };
        let point: Vec<f64> = columns.iter().map(entry).collect();
        self.holds_at(&point, MAX_VIOLATION[usize::from(attempt >= MAX_ATTEMPTS / 2)]).then_some(Ok(point))
    }

    fn holds_at(&self, point: &[f64], tolerance: f64) -> bool {
        let is_within = |value: f64, least: f64, most: f64| (least - value).max(value - most) <= tolerance;
        self.variables.iter().zip(point).all(|(&((least, most), _), &value)| is_within(value, least, most))
            && self.rows.iter().all(|(form, least, most)| is_within(value(form, point), *least, *most))
    }
}
