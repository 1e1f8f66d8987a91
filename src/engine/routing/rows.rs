//! Which bounds are rows of the master, and what it costs there to pass one.
//!
//! A bound becomes a row once the flow comes near it. Every row is elastic: it may be passed at a penalty, so that each
//! master has an interior, and prices stay in a box that grows only where they press against it.

use super::pool::Usage;
use crate::math::lp::Program;
use crate::model::products::Problem;

/// A capacity becomes a row at this share, and ceases to be one after a few rounds below the other.
const ACTIVE_SHARE: f64 = 0.97;
const SLACK_SHARE: f64 = 0.85;
const MOST_SLACK_ROUNDS: u8 = 2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sense {
    AtMost,
    AtLeast,
    Exactly,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    /// An arc, or for one of the program's own rows its position.
    pub subject: usize,
    pub sense: Sense,
    pub bound: f64,
    /// The multiple of α that is added to the bound.
    pub alpha: f64,
    /// A typical activity.
    pub scale: f64,
    pub activity: f64,
    /// Positive on an upper bound, and negative on a lower one.
    pub price: f64,
    pub penalty: f64,
    /// How often the penalty has been raised because it held the price back.
    pub raises: u8,
    pub slack_rounds: u8,
}

impl Row {
    fn new(subject: usize, sense: Sense, bound: f64, alpha: f64) -> Self {
        Self {
            subject,
            sense,
            bound,
            alpha,
            scale: bound,
            activity: 0.0,
            price: 0.0,
            penalty: 0.0,
            raises: 0,
            slack_rounds: 0,
        }
    }

    /// What a unit below the bound costs, and a unit above it.
    pub fn costs(&self) -> [f64; 2] {
        [Sense::AtMost, Sense::AtLeast].map(|free| if self.sense == free { 0.0 } else { self.penalty })
    }

    /// How far the activity is on the wrong side.
    pub fn violation(&self, alpha: f64) -> f64 {
        let above = self.activity - self.bound - self.alpha * alpha;
        match self.sense {
            Sense::AtMost => above.max(0.0),
            Sense::AtLeast => (-above).max(0.0),
            Sense::Exactly => above.abs(),
        }
    }
}

pub(super) struct Rows {
    /// The program's rows, and then the arcs'.
    pub all: Vec<Row>,
    pub sides: usize,
    /// Whether α is the share by which the network's own bounds are stretched.
    pub stretches: bool,
    /// For each arc, whether its capacity and its lower bound have a row.
    is_listed: Vec<[bool; 2]>,
    /// A row that has come back stays.
    was_dropped: Vec<bool>,
}

impl Rows {
    pub fn new(problem: &Problem, program: &Program, multipliers: &[f64], stretches: bool) -> Self {
        let side = |(index, (row, &price)): (usize, (&crate::math::lp::Row, _))| Row {
            price,
            ..Row::new(index, Sense::AtMost, row.bound, f64::from(row.minimax))
        };
        let all: Vec<Row> = program.rows.iter().zip(multipliers).enumerate().map(side).collect();
        let (is_listed, was_dropped) = (vec![[false; 2]; problem.arcs()], vec![false; problem.arcs()]);
        Self { sides: all.len(), all, stretches, is_listed, was_dropped }
    }

    /// The most often that any penalty has been raised.
    pub fn raises(&self) -> u8 {
        self.all.iter().map(|row| row.raises).max().unwrap_or(0)
    }

    pub fn of_arcs(&self) -> &[Row] {
        &self.all[self.sides..]
    }

    /// Gives a row to the capacity (side 0) or the lower bound (side 1) of an arc. Returns whether it had none.
    pub fn add(&mut self, problem: &Problem, arc: usize, side: usize, price: f64) -> bool {
        if self.is_listed[arc][side] {
            return false;
        }
        let (bounds, is_fixed) = ([problem.upper[arc], problem.lower[arc]], problem.lower[arc] == problem.upper[arc]);
        let sense = if is_fixed { Sense::Exactly } else { [Sense::AtMost, Sense::AtLeast][side] };
        self.is_listed[arc][side] = true;
        self.is_listed[arc][1 - side] |= is_fixed;
        let alpha = if self.stretches && problem.is_capacity(arc) { bounds[side] } else { 0.0 };
        self.all.push(Row { price, ..Row::new(arc, sense, bounds[side], alpha) });
        true
    }

    /// The least α that the rows allow.
    pub fn alpha(&self) -> f64 {
        let needs = self.all.iter().filter(|row| row.alpha > 0.0 && row.sense != Sense::AtLeast);
        let least = needs.map(|row| (row.activity - row.bound) / row.alpha).reduce(f64::max).unwrap_or(0.0);
        if self.stretches { least.max(0.0) } else { least }
    }

    /// Takes in the flow's activities, and adds the bounds that it comes near. Returns how many of those it passes.
    pub fn observe(&mut self, problem: &Problem, program: &Program, usage: &Usage, units: &[f64]) -> usize {
        for (row, own) in self.all.iter_mut().zip(&program.rows) {
            let size = usage.sizes[own.objective].max(units[own.objective]);
            row.activity = own.scale * usage.values[own.objective];
            row.scale = own.scale * if size > 0.0 { size } else { 1.0 };
        }
        let sides = self.sides;
        self.all[sides..].iter_mut().for_each(|row| row.activity = usage.loads[row.subject]);
        let (stretch, mut passed) = (self.stretch(), 0);
        for (arc, &load) in usage.loads.iter().enumerate() {
            let stretch = if self.stretches && problem.is_capacity(arc) { stretch } else { 1.0 };
            let (lower, upper) = (stretch * problem.lower[arc], stretch * problem.upper[arc]);
            for (side, is_near, is_past) in
                [(0, load > ACTIVE_SHARE * upper, load > upper), (1, ACTIVE_SHARE * load < lower, load < lower)]
            {
                if is_near && self.add(problem, arc, side, 0.0) {
                    self.all.last_mut().into_iter().for_each(|row| row.activity = load);
                    passed += usize::from(is_past);
                }
            }
        }
        passed
    }

    fn stretch(&self) -> f64 {
        if self.stretches { 1.0 + self.alpha() } else { 1.0 }
    }

    pub fn drop_slack_rows(&mut self) {
        let (stretch, mut position) = (self.stretch(), 0);
        self.all.retain_mut(|row| {
            position += 1;
            let is_slack = position > self.sides
                && row.sense == Sense::AtMost
                && row.activity < SLACK_SHARE * row.bound * if row.alpha > 0.0 { stretch } else { 1.0 };
            row.slack_rounds = if is_slack { row.slack_rounds.saturating_add(1) } else { 0 };
            let goes =
                row.slack_rounds >= MOST_SLACK_ROUNDS && !std::mem::replace(&mut self.was_dropped[row.subject], true);
            if goes {
                self.is_listed[row.subject][0] = false;
            }
            !goes
        });
    }

    /// A master's start cuts each price to the sign that its row allows.
    pub fn set_duals(&mut self, prices: &[f64], multipliers: &[f64]) {
        for (position, row) in self.all.iter_mut().enumerate() {
            row.price = (if position < self.sides { multipliers } else { prices })[row.subject];
        }
    }

    /// The price of each arc, and multipliers whose minimax part sums to 1.
    pub fn duals(&self) -> (Vec<f64>, Vec<f64>) {
        let mut prices = vec![0.0; self.is_listed.len()];
        self.of_arcs().iter().for_each(|row| prices[row.subject] += row.price);
        let sides = &self.all[..self.sides];
        let minimax = || sides.iter().filter(|row| row.alpha > 0.0);
        let total: f64 = minimax().map(|row| row.price).sum();
        let share = |price: f64| if total > 0.0 { price / total } else { 1.0 / minimax().count() as f64 };
        (prices, sides.iter().map(|row| if row.alpha > 0.0 { share(row.price) } else { row.price }).collect())
    }
}
