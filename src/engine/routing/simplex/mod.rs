//! Column generation with a simplex master, which ends on a vertex, needs no interior, and takes bounds on any flow.
//!
//! Each pair has a *base* route that carries what its other routes leave, so a column is a route less the base, and a pair
//! needs a row only to keep that from going negative. Objectives have a row for their limit and one for the minimax, in
//! units of a typical cost. A lower bound on a flow may be met by flow that circles, so cycles are columns too.

mod lp;
mod pricing;

use rustc_hash::FxHashMap;

use self::lp::{Lp, PRIMAL_TOLERANCE};
use super::pool::{Pool, Route, without_dust};
use crate::engine::simplex::typical;
use crate::math::linalg::vector::dot;
use crate::math::lp::Program;
use crate::math::tolerance::add_or_cancel;
use crate::model::products::{NONE, Problem};

/// The flow of one origin on an arc, or with the origin [`NONE`] that of all together.
pub(super) type Flow = (u32, u32);

/// A route or a cycle. Its variable is `None` if it is its pair's base.
struct Column {
    arcs: Vec<u32>,
    variable: Option<usize>,
}

/// The columns of one origin.
#[derive(Default)]
struct Columns {
    /// By pair, each with its base first.
    routes: Vec<Vec<Column>>,
    pair_rows: Vec<Option<usize>>,
    cycles: Vec<Column>,
}

pub(super) struct Simplex {
    lp: Lp,
    origins: Vec<Columns>,
    /// The row of each flow that has had a bound.
    flow_rows: FxHashMap<Flow, usize>,
    /// What the base routes add to each row.
    constants: Vec<f64>,
    typical_costs: Vec<f64>,
    flow_scale: f64,
    /// The program's weights, and the unit that its value is counted in.
    linear: Vec<f64>,
    unit: f64,
    /// The share by which its limits have been loosened, and the most that they may be.
    loosening: f64,
    max_loosening: f64,
}

/// The variable of α, which follows the objectives' logical ones.
fn alpha(problem: &Problem) -> usize {
    2 * problem.objectives()
}

impl Simplex {
    /// Starts at the flow on `pool`, in which every pair has a route, with the routes of `others` too. A pair's busiest
    /// route is its base.
    pub fn new(problem: &Problem, pool: &Pool, others: Option<&Pool>) -> Self {
        let (count, flow_scale, mut lp) = (problem.objectives(), problem.flow_scale(), Lp::new());
        let typical_costs: Vec<f64> =
            (0..count).map(|k| typical(Vec::from_iter(problem.all_costs(k)).iter().copied()).unwrap_or(1.0)).collect();
        for (unit, typical) in problem.units().iter().zip(&typical_costs).cycle().take(2 * count) {
            lp.add_row([].into_iter(), (unit / typical).max(f64::MIN_POSITIVE));
        }
        lp.add_column((count..2 * count).map(|row| (row as u32, -1.0)).collect(), 0.0, 0.0, flow_scale);
        let constants = (0..2 * count).map(|row| problem.offsets[row % count] / typical_costs[row % count]).collect();
        let (origins, flow_rows, linear) = (Vec::new(), FxHashMap::default(), vec![0.0; count]);
        let mut simplex = Self {
            lp,
            origins,
            flow_rows,
            constants,
            typical_costs,
            flow_scale,
            linear,
            unit: 1.0,
            loosening: 0.0,
            max_loosening: 0.0,
        };
        for arc in (0..problem.arcs()).filter(|&arc| problem.lower[arc] > 0.0 || problem.upper[arc].is_finite()) {
            simplex.bound(problem, (NONE, arc as u32), [problem.lower[arc], problem.upper[arc]]);
        }
        for (number, (origin, bundle)) in problem.origins.iter().zip(&pool.0).enumerate() {
            let (routes, pair_rows) =
                (origin.pairs.iter().map(|_| Vec::new()).collect(), vec![None; origin.pairs.len()]);
            simplex.origins.push(Columns { routes, pair_rows, cycles: Vec::new() });
            // What may reach the drain is no real amount, and would take the digits of every row that it passes.
            for (pair, own) in origin.pairs.iter().enumerate().filter(|(_, own)| !problem.is_demand(own)) {
                simplex.add(problem, number, Some(pair), vec![own.waiver], 0.0);
            }
            let mut routes: Vec<&Route> =
                bundle.routes.iter().filter(|route| route.flow > 0.0 || route.is_active()).collect();
            routes.sort_by(|a, b| b.flow.total_cmp(&a.flow));
            for route in routes {
                simplex.add(problem, number, Some(route.pair as usize), bundle.arcs(route), route.flow);
            }
            if let Some(bundle) = others.map(|others| &others.0[number]) {
                for route in bundle.routes.iter().filter(|route| route.is_active()) {
                    simplex.add(problem, number, Some(route.pair as usize), bundle.arcs(route), 0.0);
                }
            }
        }
        for row in 0..simplex.constants.len() {
            let (constant, own) = (simplex.constants[row], simplex.lp.row(row));
            (own.lower, own.upper) = (own.lower - constant, own.upper - constant);
        }
        simplex
    }

    /// Lets the kernel take what the rest leaves of these bytes, up to this order, and the solves go on to this total work.
    pub fn limit(&mut self, memory: Option<u64>, max_order: usize, max_work: usize) {
        /// A variable with its column and a pivot's arrays, an entry with its arc, and one of the inverse while it is rebuilt.
        const BYTES: [usize; 3] = [280, 30, 18];
        let fitting = memory.map_or(u64::MAX, |memory| {
            let entries: usize = self.lp.variables.iter().map(|own| own.entries.len()).sum();
            // The columns may double before the next call.
            memory.saturating_sub(2 * (BYTES[0] * self.lp.variables.len() + BYTES[1] * entries) as u64)
                / BYTES[2] as u64
        });
        (self.lp.max_order, self.lp.max_work) = (max_order.min(fitting.isqrt() as usize), max_work);
    }

    /// The number of tight rows.
    pub fn order(&self) -> usize {
        self.lp.order()
    }

    pub fn refactor(&mut self) {
        self.lp.refactor();
    }

    /// The entries and arcs that all solves have handled.
    pub fn work(&self) -> usize {
        self.lp.work()
    }

    pub fn pivots(&self) -> usize {
        self.lp.pivots
    }

    /// How far round-off may move a flow of this size.
    pub fn flow_error(&self, flow: f64) -> f64 {
        4.0 * PRIMAL_TOLERANCE * (self.flow_scale + flow.abs())
    }

    /// `program` has at most one minimax row for each objective.
    pub fn set_program(&mut self, program: &Program, problem: &Problem, max_loosening: f64) {
        (self.loosening, self.max_loosening) = (0.0, max_loosening);
        let (count, weights) = (problem.objectives(), program.weights(&program.even_multipliers()));
        self.unit = Some(dot(&weights, &self.typical_costs)).filter(|unit| unit.is_normal()).unwrap_or(1.0);
        self.linear.clone_from(&program.linear);
        (0..2 * count).for_each(|row| self.lp.row(row).upper = f64::INFINITY);
        for own in &program.rows {
            let (row, scale) =
                (own.objective + count * usize::from(own.minimax), own.scale * self.typical_costs[own.objective]);
            let upper = own.bound / scale - self.constants[row];
            self.lp.row(row).upper = self.lp.row(row).upper.min(upper);
            if own.minimax {
                self.lp.variables[alpha(problem)].entries[own.objective].1 = -self.unit / scale;
            }
        }
        for variable in 0..self.lp.variables.len() {
            self.lp.variables[variable].cost =
                if variable <= alpha(problem) { 0.0 } else { self.cost(&self.lp.variables[variable].entries) };
        }
        let (own, is_minimax) = (&mut self.lp.variables[alpha(problem)], program.rows.iter().any(|row| row.minimax));
        (own.cost, own.upper) = if is_minimax { (1.0, f64::INFINITY) } else { (0.0, 0.0) };
        own.lower = -own.upper;
        if is_minimax {
            self.lp.refactor();
            if self.lp.pivots == 0 {
                self.lp.compute_values();
                self.lp.variables[alpha(problem)].value = program.alpha(&self.values()) / self.unit;
            }
        }
    }

    /// The objectives' values at the master's flow.
    fn values(&self) -> Vec<f64> {
        (0..self.linear.len())
            .map(|k| (self.lp.variables[k].value + self.constants[k]) * self.typical_costs[k])
            .collect()
    }

    /// The cost of a column, from its entries in the objectives' rows.
    fn cost(&self, entries: &[(u32, f64)]) -> f64 {
        let of_objectives = entries.iter().take_while(|entry| (entry.0 as usize) < self.linear.len());
        of_objectives.map(|&(k, entry)| self.linear[k as usize] * self.typical_costs[k as usize] * entry).sum::<f64>()
            / self.unit
    }

    /// Sets the least and the most of a flow.
    pub fn bound(&mut self, problem: &Problem, flow: Flow, [least, most]: [f64; 2]) {
        let row = self.flow_row(problem, flow);
        let (constant, own) = (self.constants[row], self.lp.row(row));
        // No flow is negative, so a bound of 0 could only take a price that belongs elsewhere.
        (own.lower, own.upper) = (if least > 0.0 { least - constant } else { f64::NEG_INFINITY }, most - constant);
    }

    fn flow_row(&mut self, problem: &Problem, flow @ (origin, arc): Flow) -> usize {
        if let Some(&row) = self.flow_rows.get(&flow) {
            return row;
        }
        let (uses, mut entries, mut constant) = (|own: &Column| f64::from(own.arcs.contains(&arc)), Vec::new(), 0.0);
        let origins =
            self.origins.iter().zip(&problem.origins).zip(0..).filter(|own| origin == NONE || own.1 == origin);
        for ((columns, given), _) in origins {
            for (routes, pair) in columns.routes.iter().zip(&given.pairs) {
                let base = uses(&routes[0]);
                constant += base * pair.amount;
                entries.extend(routes.iter().filter_map(|own| Some((own.variable?, uses(own) - base))));
            }
            entries.extend(columns.cycles.iter().filter_map(|own| Some((own.variable?, uses(own)))));
        }
        self.constants.push(constant);
        let row = self.lp.add_row(entries.into_iter().filter(|entry| entry.1 != 0.0), self.flow_scale);
        self.flow_rows.insert(flow, row);
        row
    }

    /// Adds a route of a pair, or else a cycle, unless it is known. Returns whether it was new.
    fn add(&mut self, problem: &Problem, origin: usize, pair: Option<usize>, arcs: Vec<u32>, flow: f64) -> bool {
        let (count, class) = (problem.objectives(), problem.origins[origin].class);
        let known = pair.map_or(&self.origins[origin].cycles, |pair| &self.origins[origin].routes[pair]);
        if let Some(same) = known.iter().find(|own| own.arcs == arcs) {
            same.variable.into_iter().for_each(|variable| self.lp.variables[variable].value += flow);
            return false;
        }
        let base = pair.and(known.first()).map_or(&[][..], |base| &base.arcs);
        let differing = |own: &'_ [u32], other: &'_ [u32], sign: f64| -> Vec<(u32, f64)> {
            own.iter().filter(|arc| !other.contains(arc)).map(|&arc| (arc, sign)).collect()
        };
        let signed = [differing(&arcs, base, 1.0), differing(base, &arcs, -1.0)].concat();
        let rise = |k: usize| {
            signed.iter().fold(0.0, |sum, &(arc, sign)| add_or_cancel(sum, sign * problem.costs(class, arc)[k]))
        };
        let rises: Vec<f64> = (0..count).map(|k| rise(k) / self.typical_costs[k]).collect();
        let of_flows =
            signed.iter().flat_map(|&(arc, sign)| [(NONE, arc), (origin as u32, arc)].map(|flow| (flow, sign)));
        let of_flows = of_flows.filter_map(|(flow, sign)| Some((*self.flow_rows.get(&flow)? as u32, sign)));
        let mut entries: Vec<_> = (0..).zip(rises.repeat(2)).filter(|entry| entry.1 != 0.0).chain(of_flows).collect();

        let amount = pair.map_or(f64::INFINITY, |pair| problem.origins[origin].pairs[pair].amount);
        let variable = if pair.is_some() && known.is_empty() {
            entries.iter().for_each(|&(row, entry)| self.constants[row as usize] += amount * entry);
            None
        } else {
            entries.extend(pair.map(|pair| (self.pair_row(origin, pair, amount) as u32, 1.0)));
            let cost = self.cost(&entries);
            let variable = self.lp.add_column(entries, cost, amount, self.flow_scale);
            self.lp.variables[variable].value = flow;
            Some(variable)
        };
        let Columns { routes, cycles, .. } = &mut self.origins[origin];
        pair.map_or(cycles, |pair| &mut routes[pair]).push(Column { arcs, variable });
        true
    }

    fn pair_row(&mut self, origin: usize, pair: usize, amount: f64) -> usize {
        *self.origins[origin].pair_rows[pair].get_or_insert_with(|| {
            let row = self.lp.add_row([].into_iter(), self.flow_scale);
            self.constants.push(0.0);
            self.lp.row(row).upper = amount;
            row
        })
    }

    /// One origin's columns that carry flow, each with its pair unless it is a cycle.
    pub fn flows(&self, problem: &Problem, origin: usize) -> Vec<(Option<usize>, &[u32], f64)> {
        let (Columns { routes, cycles, .. }, mut flows) = (&self.origins[origin], Vec::new());
        let value = |own: &Column| own.variable.map_or(0.0, |variable| self.lp.variables[variable].value);
        for (pair, (routes, given)) in routes.iter().zip(&problem.origins[origin].pairs).enumerate() {
            let left = given.amount - routes.iter().map(value).sum::<f64>();
            flows.extend(
                routes
                    .iter()
                    .map(|own| (Some(pair), &own.arcs[..], if own.variable.is_some() { value(own) } else { left })),
            );
        }
        flows.extend(cycles.iter().map(|own| (None, &own.arcs[..], value(own))));
        flows.retain(|own| own.2 > 0.0);
        flows
    }

    /// The flow on the routes, without its round-off.
    pub fn pool(&self, problem: &Problem) -> Pool {
        let mut pool = Pool::new(problem);
        for (origin, bundle) in pool.0.iter_mut().enumerate() {
            for (pair, arcs, flow) in self.flows(problem, origin) {
                let Some(pair) = pair else { continue };
                let flow = without_dust(flow, problem.origins[origin].pairs[pair].amount.min(self.flow_scale));
                bundle.add(pair, arcs, flow);
            }
        }
        pool
    }
}
