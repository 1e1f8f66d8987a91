//! The master's columns for some of the origins.
//!
//! Only a pair with several routes is in the master, as a *group* of columns whose flows add up to its amount. What all of
//! a group's routes share is a constant, and is left out of its columns.

use super::variable::Variable;
use crate::engine::routing::pool::{Bundle, Route};
use crate::math::lp::Program;
use crate::model::products::{NONE, Origin, Problem};

/// A route that carries less than this share of its pair, and tends to 0, is of no use. Together, such routes carry less than
/// the other share, so that one route stays.
const IDLE_SHARE: f64 = 0.05;
const MOST_IDLE_SHARE: f64 = 0.9;
/// A route that has come back this often stays, so that the rounds cannot cycle.
const MOST_RETURNS: u8 = 2;
/// The share of its central flow that a new route starts with, and that a known one adds to its last flow.
const NEW_SHARE: f64 = 0.15;
const OLD_SHARE: f64 = 0.05;
/// No product `x z` starts further than this factor from the central path.
const SPREAD: f64 = 100.0;
/// Newton steps towards a group's central point, which need not be exact.
const CENTRING_STEPS: usize = 3;
/// A column's cost, end and route, its share of a group, and what a projection saves of it.
const COLUMN_BYTES: usize = 52;

#[derive(Default)]
pub(super) struct Part {
    /// The number of the program's own rows, which come first and are dense.
    pub sides: usize,
    pub groups: Vec<Group>,
    pub variables: Vec<Variable>,
    pub costs: Vec<f64>,
    /// Each column's entries in the program's rows.
    pub dense: Vec<f64>,
    /// Where each column's rows end in `rows`, after a first 0. They are in order, and their entries are 1.
    ends: Vec<u32>,
    rows: Vec<u32>,
    /// Each group's rows, in order.
    unions: Vec<u32>,
    /// The origin and the route of each column.
    routes: Vec<[u32; 2]>,
}

#[derive(Clone)]
pub(super) struct Group {
    pub columns: std::ops::Range<usize>,
    union: std::ops::Range<usize>,
    pub amount: f64,
}

/// What every part is built from.
pub(super) struct Layout<'a> {
    pub problem: &'a Problem,
    pub program: &'a Program,
    /// Each arc's rows, or [`NONE`].
    pub rows_of: Vec<[u32; 2]>,
    pub rows: usize,
}

impl Part {
    /// Also gives the activity of each row that no column can change.
    pub fn new(layout: &Layout<'_>, origins: &[Origin], bundles: &mut [Bundle]) -> (Self, Vec<f64>) {
        let Layout { problem, program, rows_of, .. } = layout;
        let mut part = Self { sides: program.rows.len(), ends: vec![0], ..Self::default() };
        let (mut fixed, mut counts) = (vec![0.0; layout.rows], vec![0u32; layout.rows]);
        let (mut sums, mut above) = (vec![Vec::new(); problem.objectives()], Vec::new());
        let (mut active, mut met, mut breaks) = (Vec::new(), Vec::new(), Vec::new());
        let counts_in_program =
            |&k: &usize| program.linear[k] != 0.0 || program.rows.iter().any(|row| row.objective == k);
        let objectives: Vec<usize> = (0..problem.objectives()).filter(counts_in_program).collect();
        for ((origin, bundle), number) in origins.iter().zip(bundles).zip(0..) {
            bundle.tidy();
            objectives.iter().for_each(|&k| bundle.sums(&mut sums[k], |arc| problem.costs(origin.class, arc)[k]));
            // For each step, the last one up to it whose arc has a row.
            above.clear();
            above.push(0);
            for (step, own) in bundle.steps.iter().zip(0..).skip(1) {
                above.push(if rows_of[step.arc as usize][0] == NONE { above[step.parent as usize] } else { own });
            }
            let mut first = 0;
            for routes in bundle.routes.chunk_by(|a, b| a.pair == b.pair) {
                active.clear();
                active.extend(
                    routes
                        .iter()
                        .zip(first..)
                        .filter(|(route, _)| route.is_active())
                        .map(|(route, at)| (route.step as usize, at)),
                );
                first += routes.len() as u32;
                met.clear();
                breaks.clear();
                breaks.push(0);
                for &(last, _) in &active {
                    let mut step = above[last];
                    while step != 0 {
                        let own = bundle.steps[step as usize];
                        met.extend(rows_of[own.arc as usize].into_iter().take_while(|&row| row != NONE));
                        step = above[own.parent as usize];
                    }
                    breaks.push(met.len());
                }
                let (amount, base) = (origin.pairs[routes[0].pair as usize].amount, active[0].0);
                fixed
                    .iter_mut()
                    .zip(&program.rows)
                    .for_each(|(fixed, row)| *fixed += amount * row.scale * sums[row.objective][base]);
                met.iter().for_each(|&row| counts[row as usize] += 1);
                let is_common = |row: u32| counts[row as usize] as usize == active.len();
                met[..breaks[1]].iter().filter(|&&row| is_common(row)).for_each(|&row| fixed[row as usize] += amount);
                let (columns, union) = (part.variables.len(), part.unions.len());
                for (&(last, at), range) in active.iter().zip(breaks.windows(2)).filter(|_| active.len() > 1) {
                    let (start, rise) = (part.rows.len(), |k: usize| sums[k][last] - sums[k][base]);
                    part.rows.extend(met[range[0]..range[1]].iter().filter(|&&row| !is_common(row)));
                    part.rows[start..].sort_unstable();
                    part.ends.push(part.rows.len() as u32);
                    part.costs.push(objectives.iter().map(|&k| program.linear[k] * rise(k)).sum());
                    part.dense.extend(program.rows.iter().map(|row| row.scale * rise(row.objective)));
                    part.routes.push([number, at]);
                    part.variables.push(Variable { x: bundle.routes[at as usize].flow, ..Variable::default() });
                }
                for &row in &met {
                    let count = std::mem::take(&mut counts[row as usize]) as usize;
                    part.unions.extend((0 < count && count < active.len()).then_some(row));
                }
                if active.len() > 1 {
                    part.unions[union..].sort_unstable();
                    part.groups.push(Group {
                        columns: columns..part.variables.len(),
                        union: union..part.unions.len(),
                        amount,
                    });
                }
            }
        }
        (part, fixed)
    }

    pub fn entries(&self) -> usize {
        self.rows.len() + self.dense.len() + self.variables.len()
    }

    pub fn bytes(&self) -> u64 {
        (self.variables.len() * (size_of::<Variable>() + COLUMN_BYTES + 8 * self.sides)
            + 4 * (self.rows.len() + self.unions.len())) as u64
    }

    #[inline]
    pub fn rows(&self, column: usize) -> &[u32] {
        &self.rows[self.ends[column] as usize..self.ends[column + 1] as usize]
    }

    #[inline]
    pub fn union(&self, group: &Group) -> &[u32] {
        &self.unions[group.union.clone()]
    }

    #[inline]
    pub fn dense(&self, column: usize) -> &[f64] {
        &self.dense[column * self.sides..][..self.sides]
    }

    /// A column's product with `values`.
    #[inline]
    pub fn gather(&self, column: usize, values: &[f64]) -> f64 {
        let dense = self.dense(column).iter().zip(values).fold(0.0, |sum, (entry, value)| sum + entry * value);
        self.rows(column).iter().fold(dense, |sum, &row| sum + values[row as usize])
    }

    /// `sums += amount × column`
    #[inline]
    pub fn scatter(&self, column: usize, amount: f64, sums: &mut [f64]) {
        sums.iter_mut().zip(self.dense(column)).for_each(|(sum, entry)| *sum += amount * entry);
        self.rows(column).iter().for_each(|&row| sums[row as usize] += amount);
    }

    pub fn activity(&self, rows: usize) -> Vec<f64> {
        let mut sums = vec![0.0; rows];
        self.variables.iter().enumerate().for_each(|(column, variable)| self.scatter(column, variable.x, &mut sums));
        sums
    }

    /// Sets each column's direction for this change of the prices, keeping every group's amount, and gives the change of
    /// the rows' activities. `newton` is 1 for a Newton direction, and 0 for the product with the normal matrix alone.
    pub fn direct(&mut self, change: Option<&[f64]>, newton: f64, rows: usize) -> Vec<f64> {
        let mut sums = vec![0.0; rows];
        for group in 0..self.groups.len() {
            let columns = self.groups[group].columns.clone();
            let (mut heaviest, mut base, mut total) = (0.0, 0.0, 0.0);
            for column in columns.clone() {
                let rise = change.map_or(0.0, |change| self.gather(column, change));
                let variable = &mut self.variables[column];
                let rise = rise + newton * variable.residual;
                variable.dz = rise;
                total += variable.theta;
                if variable.theta > heaviest {
                    (heaviest, base) = (variable.theta, rise - newton * variable.force);
                }
            }
            // Taken from the heaviest column, the differences keep their digits.
            let offset = |variable: &Variable| variable.dz - newton * variable.force - base;
            let mean = self.variables[columns.clone()].iter().map(|own| own.theta * offset(own)).sum::<f64>() / total;
            for column in columns {
                let variable = &mut self.variables[column];
                let change = offset(variable) - mean;
                (variable.dx, variable.dz) = (-variable.theta * change, change + newton * variable.force);
                self.scatter(column, self.variables[column].dx, &mut sums);
            }
        }
        sums
    }

    /// Moves every group's flow part of the way to its point on the central path for these prices.
    pub fn centre(&mut self, prices: &[f64], mu: f64) {
        for group in 0..self.groups.len() {
            let Group { columns, amount, .. } = self.groups[group].clone();
            for column in columns.clone() {
                self.variables[column].z = self.costs[column] + self.gather(column, prices);
            }
            let variables = &mut self.variables[columns];
            let (least, product) =
                (variables.iter().fold(f64::INFINITY, |least, own| least.min(own.z)), mu * variables[0].weight);
            // Newton's method on the reciprocal of the total flow, which is concave, rises to the root.
            let (mut shift, mut total) = (product / amount, 0.0);
            for pass in 0..=CENTRING_STEPS {
                let inverses = variables.iter().map(|own| 1.0 / (own.z - least + shift));
                let (sum, squares) =
                    inverses.fold((0.0, 0.0), |(sum, squares), inverse| (sum + inverse, squares + inverse * inverse));
                total = sum;
                shift += if pass < CENTRING_STEPS { (product * sum / amount - 1.0) * sum / squares } else { 0.0 };
            }
            // A new route takes part of its central flow from the others, which keep their proportions.
            let fresh = |own: &Variable| {
                (if own.x > 0.0 { OLD_SHARE } else { NEW_SHARE }) * amount / (total * (own.z - least + shift))
            };
            let (before, taken) =
                variables.iter().fold((0.0, 0.0), |(before, taken), own| (before + own.x, taken + fresh(own)));
            let (kept, grown) = if before > 0.0 { ((amount - taken) / before, 1.0) } else { (0.0, amount / taken) };
            for variable in variables {
                let reduced = variable.z - least + shift;
                variable.x = kept * variable.x + grown * fresh(variable);
                variable.z = reduced.max(product / (SPREAD * variable.x)).min(SPREAD * product / variable.x);
                variable.residual = reduced - variable.z;
            }
        }
    }

    /// Gives each group's largest flow what the others leave.
    pub fn balance(&mut self) {
        for Group { columns, amount, .. } in &self.groups {
            let variables = &mut self.variables[columns.clone()];
            let largest = (0..variables.len()).max_by(|&a, &b| variables[a].x.total_cmp(&variables[b].x)).unwrap_or(0);
            variables[largest].x = 0.0;
            variables[largest].x = amount - variables.iter().map(|own| own.x).sum::<f64>();
        }
    }

    /// Puts the flows on the routes. If `ages`, it also counts the masters in which a route was of no use.
    pub fn write(&self, origins: &[Origin], bundles: &mut [Bundle], ages: bool) {
        for (origin, bundle) in origins.iter().zip(bundles.iter_mut()) {
            // Routes that were found since the master was built carry nothing.
            bundle.routes.iter_mut().for_each(|route| route.flow = 0.0);
            let mut is_served = vec![false; origin.pairs.len()];
            for route in &mut bundle.routes {
                if route.is_built && !std::mem::replace(&mut is_served[route.pair as usize], true) {
                    route.flow = origin.pairs[route.pair as usize].amount;
                }
                route.idle = route.idle.saturating_add(u8::from(ages && !route.is_built));
            }
        }
        for Group { columns, amount, .. } in &self.groups {
            let small = IDLE_SHARE.min(MOST_IDLE_SHARE / columns.len() as f64) * amount;
            for (variable, &[origin, at]) in self.variables[columns.clone()].iter().zip(&self.routes[columns.clone()]) {
                let route: &mut Route = &mut bundles[origin as usize].routes[at as usize];
                route.flow = variable.x;
                if ages {
                    route.idle = if variable.x < small && variable.vanishes && route.returns < MOST_RETURNS {
                        route.idle + 1
                    } else {
                        0
                    };
                }
            }
        }
    }
}
