//! The restricted master: the best flow on the routes that are known.
//!
//! ```text
//! minimize    cost · x + α + Σ_rows (cost_below × below + cost_above × above)
//! subject to  activity(x) + below − above − alpha × α = bound       for each row
//!             Σ x = amount                                           for each pair
//! ```
//!
//! It is solved by a primal-dual interior point method, and only as far as the next round needs. It starts from the
//! last master's flows and prices. Each pair's amount is met throughout.

mod newton;
mod normal;
mod part;
mod purify;
mod variable;

use self::newton::Newton;
use self::normal::Factor;
use self::part::{Layout, Part};
use self::variable::Variable;
use super::Work;
use super::pool::Pool;
use super::rows::{Row, Rows};
use crate::control::{Control, StopReason};
use crate::engine::ipm::pair::Reach;
use crate::engine::ipm::step::Rule;
use crate::math::linalg::parallel;
use crate::math::linalg::vector::sum_of_parts;
use crate::math::lp::Program;
use crate::model::products::{NONE, Problem};

const MOST_ITERATIONS: usize = 80;
const RULE: Rule = Rule {
    least_centring: 1e-4,
    most_centring: 0.5,
    most_correction: f64::INFINITY,
    correctors: 2,
    long_enough: [0.8; 2],
    trial_factor: 1.5,
    trial_increase: 0.2,
    spread: 10.0,
    centres_on_trial: false,
    least_gain: 1.05,
};
/// Shorter than usual, since central prices save more rounds than long steps save iterations.
const STEP_FACTOR: f64 = 0.9;
/// No iteration aims for a gap below this share of the target.
const FINAL_GAP: f64 = 0.5;
/// What the rows' residuals count in the error, and what those of a Newton solve may cost, as a share of the gap.
const RESIDUAL_WEIGHT: f64 = 0.2;
const SOLVE_TOLERANCE: f64 = 0.05;
/// A solve ends after this many iterations in which its error did not fall to this share: the first while the gap is
/// above its target, and the second once only residuals are left.
const STALL_ITERATIONS: [usize; 2] = [10, 2];
const PROGRESS_SHARE: f64 = 0.95;
/// The most that a pair weighs against a typical one, and what the rows weigh against all columns.
const MOST_PAIR_WEIGHT: f64 = 30.0;
const ROW_WEIGHT: f64 = 0.1;
/// A row starts with at least this share of its scale as slack.
const START_SLACK: f64 = 0.02;
/// A price starts this share of its penalty inside its box, above and below, so that no dual slack is lost to round-off.
const BOX_MARGINS: [f64; 2] = [1e-9, 1e-15];
/// A free α is counted from at least the first of these multiples of its rows' scale below its value, and at most the other.
const ALPHA_MARGINS: [f64; 2] = [1e-3, 2.0];
/// A residual below this share of its row's scale is round-off.
const RESIDUAL_TOLERANCE: f64 = 1e-14;

pub(super) struct Master {
    /// Their bounds are less what no column can change.
    rows: Vec<Row>,
    sides: usize,
    parts: Vec<Part>,
    /// The origins in each part.
    part_size: usize,
    /// Each row's `below` and `above`, and then α less its least value, if there is an α.
    logicals: Vec<Variable>,
    pub factor: Factor,
    total_weight: f64,
    /// The start's gap, times the share of the columns' dual residuals that is left.
    dual_error: f64,
}

impl Master {
    pub fn new(problem: &Problem, program: &Program, rows: &Rows, pool: &mut Pool) -> Self {
        let mut rows_of = vec![[NONE; 2]; problem.arcs()];
        for (row, number) in rows.all.iter().zip(0..).skip(rows.sides) {
            rows_of[row.subject] = [number, rows_of[row.subject][0]];
        }
        let (layout, part_size) = (Layout { problem, program, rows_of, rows: rows.all.len() }, pool.part_size());
        let chunks = problem.origins.chunks(part_size).zip(pool.0.chunks_mut(part_size));
        let (parts, fixed): (Vec<Part>, Vec<Vec<f64>>) =
            parallel::map(chunks, |(origins, bundles)| Part::new(&layout, origins, bundles)).into_iter().unzip();
        let mut fixed = sum_of_parts(fixed);
        fixed
            .iter_mut()
            .zip(&program.rows)
            .for_each(|(fixed, row)| *fixed += row.scale * problem.offsets[row.objective]);
        let shifted =
            |(row, fixed): (&Row, f64)| Row { bound: row.bound - fixed, activity: row.activity - fixed, ..*row };
        let has_alpha = rows.all.iter().any(|row| row.alpha > 0.0);
        let mut master = Self {
            rows: rows.all.iter().zip(fixed).map(shifted).collect(),
            sides: rows.sides,
            parts,
            part_size,
            logicals: vec![Variable::default(); 2 * rows.all.len() + usize::from(has_alpha)],
            factor: Factor::default(),
            total_weight: 0.0,
            dual_error: 0.0,
        };
        if !rows.stretches {
            master.shift_alpha(rows.alpha());
        }
        master.weigh();
        master
    }

    /// Counts a free α from a value that the optimum stays above.
    fn shift_alpha(&mut self, now: f64) {
        let least_activity = |side: usize| -> f64 {
            let groups = self.parts.iter().flat_map(|part| part.groups.iter().map(move |group| (part, group)));
            groups
                .map(|(part, group)| {
                    group.amount * group.columns.clone().fold(0.0, |least, at| part.dense(at)[side].min(least))
                })
                .sum()
        };
        let minimax = || self.rows[..self.sides].iter().enumerate().filter(|(_, row)| row.alpha > 0.0);
        let Some(least) = minimax().map(|(side, row)| least_activity(side) - row.bound).reduce(f64::max) else {
            return;
        };
        let scale = minimax().fold(0.0, |scale, (_, row)| row.scale.max(scale));
        let floor = (least - (now - least).max(ALPHA_MARGINS[0] * scale)).max(now - ALPHA_MARGINS[1] * scale);
        self.rows.iter_mut().for_each(|row| row.bound += row.alpha * floor);
    }

    /// A pair counts by its amount, and the rows together by the pairs.
    fn weigh(&mut self) {
        let amounts = || self.parts.iter().flat_map(|part| &part.groups).map(|group| group.amount);
        let (groups, logarithms) = (amounts().count() as f64, amounts().map(f64::ln).sum::<f64>());
        let typical = (logarithms / groups).exp();
        for Part { groups, variables, .. } in &mut self.parts {
            for group in groups {
                let weight = (group.amount / typical).clamp(1.0 / MOST_PAIR_WEIGHT, MOST_PAIR_WEIGHT);
                variables[group.columns.clone()].iter_mut().for_each(|variable| variable.weight = weight);
            }
        }
        let of_columns: f64 = self.parts.iter().flat_map(|part| &part.variables).map(|variable| variable.weight).sum();
        let weight = (ROW_WEIGHT * of_columns / self.logicals.len() as f64).max(1.0);
        self.logicals.iter_mut().for_each(|variable| variable.weight = weight);
        self.total_weight = of_columns + self.logicals.iter().map(|variable| variable.weight).sum::<f64>();
    }

    pub fn bytes(&self) -> u64 {
        self.parts.iter().map(Part::bytes).sum()
    }

    pub fn columns(&self) -> usize {
        self.parts.iter().map(|part| part.variables.len()).sum()
    }

    /// Starts near the last flows and prices, with about this gap.
    pub fn start(&mut self, gap: f64) {
        let mu = gap / self.total_weight;
        self.dual_error = gap;
        let product = mu * self.logicals.first().map_or(0.0, |variable| variable.weight);
        let needs = self.rows.iter().filter(|row| row.alpha > 0.0).map(|row| (row.activity - row.bound) / row.alpha);
        let alpha = needs.fold(0.0, f64::max);
        for row in &mut self.rows {
            let ([below, above], distance) = (row.costs(), (row.activity - row.bound - row.alpha * alpha).abs());
            let margin = (product / (distance + START_SLACK * row.scale)).min(0.5 * (below + above));
            row.price = row.price.max(margin - below).min(above - margin.max(BOX_MARGINS[0] * above));
        }
        if let Some(variable) = self.logicals.get_mut(2 * self.rows.len()) {
            let (assigned, left) =
                (self.rows.iter().map(|row| row.alpha * row.price).sum::<f64>(), (product / alpha).min(0.5));
            let shrink = if assigned > 1.0 - left { (1.0 - left) / assigned } else { 1.0 };
            self.rows.iter_mut().filter(|row| row.alpha > 0.0).for_each(|row| row.price *= shrink);
            variable.z = left.max(1.0 - assigned);
        }
        for (row, pair) in self.rows.iter().zip(self.logicals.chunks_exact_mut(2)) {
            let [below, above] = row.costs();
            (pair[0].z, pair[1].z) = ((below + row.price).max(BOX_MARGINS[1] * below), above - row.price);
        }
        self.logicals.iter_mut().for_each(|variable| variable.x = product / variable.z);
        let prices: Vec<f64> = self.rows.iter().map(|row| row.price).collect();
        parallel::each(&mut self.parts, |part| part.centre(&prices, mu));
    }

    /// Does `work` on every list of variables, and gives its results in order.
    fn map<T: Send>(&mut self, work: impl Fn(&mut [Variable]) -> T + Sync) -> Vec<T> {
        let mut results = parallel::map(&mut self.parts, |part| work(&mut part.variables));
        results.push(work(&mut self.logicals));
        results
    }

    fn each(&mut self, change: impl Fn(&mut Variable) + Sync) {
        self.map(|variables| variables.iter_mut().for_each(&change));
    }

    fn reach(&mut self) -> Reach {
        self.map(|variables| variable::reach(variables)).into_iter().fold(Reach::default(), Reach::join)
    }

    /// `sums += what the logical variables add to each row`, where `value` is their `x` or `dx`.
    fn add_logicals(&self, sums: &mut [f64], value: impl Fn(&Variable) -> f64) {
        let alpha = self.logicals.get(2 * self.rows.len()).map_or(0.0, &value);
        for ((sum, row), pair) in sums.iter_mut().zip(&self.rows).zip(self.logicals.chunks_exact(2)) {
            *sum += value(&pair[0]) - value(&pair[1]) - row.alpha * alpha;
        }
    }

    fn residual(&self) -> Vec<f64> {
        let mut activity = sum_of_parts(parallel::map(&self.parts, |part| part.activity(self.rows.len())));
        self.add_logicals(&mut activity, |variable| variable.x);
        self.rows.iter().zip(activity).map(|(row, activity)| row.bound - activity).collect()
    }

    /// What it would cost at most to take up these residuals.
    fn cost_of(&self, residual: &[f64]) -> f64 {
        self.rows
            .iter()
            .zip(residual)
            .map(|(row, own)| row.penalty * (own.abs() - RESIDUAL_TOLERANCE * row.scale).max(0.0))
            .sum()
    }

    /// The sum of `x z`.
    pub fn gap(&mut self) -> f64 {
        self.reach().sums[0]
    }

    /// How far from the master's optimum the point can be.
    pub fn error(&mut self) -> f64 {
        self.gap() + self.cost_of(&self.residual()) + self.dual_error
    }

    /// Takes predictor-corrector steps until the gap and the residuals' cost are below `target`, or no longer fall.
    /// Returns whether they are.
    pub fn solve(&mut self, target: f64, work: &mut Work, control: &Control) -> Result<bool, StopReason> {
        let (mut gap, mut least, mut stalled) = (self.gap(), f64::INFINITY, 0);
        if !gap.is_finite() {
            return Err(StopReason::Numerics);
        }
        for _ in 0..MOST_ITERATIONS {
            control.check()?;
            let residual = &self.residual();
            let error = gap.max(RESIDUAL_WEIGHT * self.cost_of(residual)).max(self.dual_error);
            (least, stalled) = if error < PROGRESS_SHARE * least { (error, 0) } else { (least, stalled + 1) };
            if error <= target || stalled > STALL_ITERATIONS[usize::from(gap <= target)] {
                return Ok(error <= target);
            }
            work.iterations += 1;
            let (mu, tolerance) = (gap / self.total_weight, SOLVE_TOLERANCE * gap.max(target));
            let mut newton =
                Newton { master: self, residual, mu, tolerance, changes: Default::default(), work, control };
            let least_centring = (FINAL_GAP * target / gap).clamp(RULE.least_centring, 1.0);
            let reach = Rule { least_centring, ..RULE }.choose(&mut newton)?;
            let [change, _] = newton.changes;
            if !reach.is_finite() {
                break;
            }
            let steps @ [primal, dual] = reach.steps([STEP_FACTOR; 2]);
            self.each(|own| {
                (own.x, own.z, own.residual) =
                    (own.x + primal * own.dx, own.z + dual * own.dz, (1.0 - dual) * own.residual)
            });
            self.dual_error *= 1.0 - dual;
            self.rows.iter_mut().zip(change).for_each(|(row, change)| row.price += dual * change);
            gap = reach.sums[0] * reach.remaining(steps);
        }
        Ok(false)
    }

    /// Puts the flows on the routes, and the prices on the rows. If `ages`, routes of no use come nearer to leaving.
    pub fn write(&mut self, problem: &Problem, pool: &mut Pool, rows: &mut Rows, ages: bool) {
        self.write_flows(problem, pool, ages);
        for (row, own) in rows.all.iter_mut().zip(&self.rows) {
            let [below, above] = own.costs();
            row.price = own.price.max(-below).min(above);
        }
    }

    fn write_flows(&mut self, problem: &Problem, pool: &mut Pool, ages: bool) {
        let chunks = problem.origins.chunks(self.part_size).zip(pool.0.chunks_mut(self.part_size));
        parallel::each(self.parts.iter_mut().zip(chunks), |(part, (origins, bundles))| {
            part.balance();
            part.write(origins, bundles, ages);
        });
    }
}
