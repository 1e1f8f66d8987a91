//! The known routes of every origin, and the flow on them.
//!
//! An origin's routes are stored as a prefix tree, so that each shared beginning is stored once, and one sweep gives the
//! length of every route or the load of every arc.

use crate::math::linalg::parallel;
use crate::math::linalg::vector::sum_of_parts;
use crate::math::lp::Sum;
use crate::model::products::{NONE, Problem};

/// A route that was of no use in this many masters in a row stays out of the next, and after this many it is forgotten.
const DORMANT_AFTER: u8 = 2;
const FORGOTTEN_AFTER: u8 = 12;

/// The most parts that the origins are worked on in. It does not depend on the threads, so neither does any sum.
const PARTS: usize = 16;
/// Waking a thread costs about as much as this many steps.
const LEAST_PART: usize = 8000;

#[derive(Clone, Copy)]
pub(crate) struct Step {
    /// An earlier step. Step 0 is the origin, and has no arc.
    pub parent: u32,
    pub arc: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub pair: u32,
    /// Its last step.
    pub step: u32,
    pub flow: f64,
    pub(super) idle: u8,
    /// How often it has come back to the master in this program.
    pub(super) returns: u8,
    /// Whether it is never forgotten, as a waiver or as part of an answer.
    pub(super) is_kept: bool,
    /// Whether it was active when the last master was built.
    pub(super) is_built: bool,
}

impl Route {
    pub fn new(pair: usize, step: u32) -> Self {
        Self { pair: pair as u32, step, flow: 0.0, idle: 0, returns: 0, is_kept: false, is_built: false }
    }

    pub(super) fn is_active(&self) -> bool {
        self.idle < DORMANT_AFTER
    }
}

/// The routes of one origin.
#[derive(Clone)]
pub(crate) struct Bundle {
    pub steps: Vec<Step>,
    pub routes: Vec<Route>,
}

impl Default for Bundle {
    fn default() -> Self {
        Self { steps: vec![Step { parent: 0, arc: NONE }], routes: Vec::new() }
    }
}

impl Bundle {
    /// Adds a step, and returns its number.
    pub fn step(&mut self, parent: u32, arc: u32) -> u32 {
        self.steps.push(Step { parent, arc });
        self.steps.len() as u32 - 1
    }

    /// Adds a route with steps of its own, if it has any flow.
    pub fn add(&mut self, pair: usize, arcs: &[u32], flow: f64) {
        if flow > 0.0 {
            let step = arcs.iter().fold(0, |step, &arc| self.step(step, arc));
            self.routes.push(Route { flow, ..Route::new(pair, step) });
        }
    }

    /// A route's arcs, in the order of travel.
    pub fn arcs(&self, route: &Route) -> Vec<u32> {
        let steps = std::iter::successors(Some(route.step), |&step| Some(self.steps[step as usize].parent));
        let mut arcs: Vec<u32> =
            steps.take_while(|&step| step != 0).map(|step| self.steps[step as usize].arc).collect();
        arcs.reverse();
        arcs
    }

    /// The pair's route on these arcs, which is added if it is not known.
    pub(super) fn route_on(&mut self, pair: u32, arcs: &[u32]) -> &mut Route {
        let known = self.routes.iter().position(|route| route.pair == pair && self.arcs(route) == arcs);
        let number = known.unwrap_or_else(|| {
            let step = arcs.iter().fold(0, |step, &arc| self.step(step, arc));
            self.routes.push(Route::new(pair as usize, step));
            self.routes.len() - 1
        });
        &mut self.routes[number]
    }

    /// For each step, the sum of `length` over the arcs up to it.
    pub(super) fn sums(&self, sums: &mut Vec<f64>, length: impl Fn(u32) -> f64) {
        sums.clear();
        sums.push(0.0);
        self.steps[1..].iter().for_each(|step| sums.push(sums[step.parent as usize] + length(step.arc)));
    }

    /// The same routes with only the steps that they need.
    fn compacted(&self, mut routes: Vec<Route>) -> Self {
        let mut place = vec![NONE; self.steps.len()];
        routes.iter().for_each(|route| place[route.step as usize] = 0);
        for (own, step) in self.steps.iter().enumerate().rev() {
            place[step.parent as usize] &= place[own];
        }
        let mut bundle = Self::default();
        bundle.steps.reserve_exact(place.iter().filter(|&&place| place == 0).count());
        for (own, step) in self.steps.iter().enumerate().skip(1) {
            if place[own] == 0 {
                place[own] = bundle.step(place[step.parent as usize], step.arc);
            }
        }
        routes.iter_mut().for_each(|route| route.step = place[route.step as usize]);
        Self { routes, ..bundle }
    }

    /// Forgets the routes that have long been idle, and sorts the rest by pair, for a new master.
    pub(super) fn tidy(&mut self) {
        let before = self.routes.len();
        self.routes.retain(|route| route.idle < FORGOTTEN_AFTER || route.is_kept || route.flow != 0.0);
        self.routes.sort_by_key(|route| route.pair);
        self.routes.iter_mut().for_each(|route| route.is_built = route.is_active());
        if self.routes.len() < before {
            let routes = std::mem::take(&mut self.routes);
            *self = self.compacted(routes);
        }
    }
}

/// A bundle for each origin.
#[derive(Clone)]
pub(crate) struct Pool(pub Vec<Bundle>);

/// What a pool's flows add up to.
pub(crate) struct Usage {
    pub loads: Vec<f64>,
    pub values: Vec<f64>,
    /// The sum of the sizes of each value's terms.
    pub sizes: Vec<f64>,
}

/// A route's flow as 0, or as a number of six decimals, if it is that but for round-off. `amount` is its pair's.
pub(super) fn without_dust(flow: f64, amount: f64) -> f64 {
    const DECIMALS: f64 = 1e6;
    const MAX_DUST: f64 = 1e-12;
    let round = (flow * DECIMALS).round() / DECIMALS;
    if (flow - round).abs() <= MAX_DUST * amount.min(flow.max(1.0)) { round } else { flow }
}

/// How many origins to take at a time, where all together are this much work.
pub(super) fn part_size(origins: usize, work: usize) -> usize {
    origins.div_ceil((work / LEAST_PART).clamp(1, PARTS)).max(1)
}

impl Pool {
    pub fn new(problem: &Problem) -> Self {
        Self(vec![Bundle::default(); problem.origins.len()])
    }

    pub(super) fn routes_mut(&mut self) -> impl Iterator<Item = &mut Route> {
        self.0.iter_mut().flat_map(|bundle| &mut bundle.routes)
    }

    pub(super) fn bytes(&self) -> u64 {
        self.0.iter().map(|bundle| (size_of_val(&bundle.steps[..]) + size_of_val(&bundle.routes[..])) as u64).sum()
    }

    pub(super) fn part_size(&self) -> usize {
        part_size(self.0.len(), self.0.iter().map(|bundle| bundle.steps.len()).sum())
    }

    /// Only the routes that carry flow.
    pub fn in_use(&self) -> Self {
        let used = |bundle: &Bundle| {
            bundle.compacted(bundle.routes.iter().filter(|route| route.flow > 0.0).copied().collect())
        };
        let parts = parallel::map(self.0.chunks(self.part_size()), |part| part.iter().map(used).collect::<Vec<_>>());
        Self(parts.into_iter().flatten().collect())
    }

    pub fn usage(&self, problem: &Problem) -> Usage {
        let (arcs, count, size) = (problem.arcs(), problem.objectives(), self.part_size());
        // After the loads come the values and the sizes on arcs where a product has its own costs, and then those loads.
        let has_own_costs = problem.classes.iter().any(|class| !class.costs.is_empty());
        let parts = parallel::map(self.0.chunks(size).zip(problem.origins.chunks(size)), |(bundles, origins)| {
            let (mut sums, mut flows) = (vec![0.0; arcs + 2 * count + arcs * usize::from(has_own_costs)], Vec::new());
            for (bundle, origin) in bundles.iter().zip(origins) {
                let own = &problem.classes[origin.class].costs;
                flows.clear();
                flows.resize(bundle.steps.len(), 0.0);
                bundle.routes.iter().for_each(|route| flows[route.step as usize] += route.flow);
                for (at, step) in bundle.steps.iter().enumerate().skip(1).rev() {
                    let flow = flows[at];
                    flows[step.parent as usize] += flow;
                    sums[step.arc as usize] += flow;
                    if let Some(costs) = if own.is_empty() { None } else { own.get(&step.arc) } {
                        sums[arcs + 2 * count + step.arc as usize] += flow;
                        for (k, cost) in costs.iter().enumerate() {
                            sums[arcs + k] += flow * cost;
                            sums[arcs + count + k] += flow * cost.abs();
                        }
                    }
                }
            }
            sums
        });
        let mut loads = sum_of_parts(parts);
        loads.resize(2 * arcs + 2 * count, 0.0);
        let rest = loads.split_off(arcs);
        let mut values: Vec<Sum> = (0..count).map(|k| Sum::from(problem.offsets[k]).plus(rest[k])).collect();
        let mut sizes: Vec<f64> = (0..count).map(|k| problem.offsets[k].abs() + rest[count + k]).collect();
        for (arc, (load, own)) in
            loads.iter().zip(&rest[2 * count..]).enumerate().filter(|(_, (load, _))| **load != 0.0)
        {
            for (k, cost) in problem.shared_costs(arc as u32).iter().enumerate() {
                values[k] += (load - own) * cost;
                sizes[k] += (load - own) * cost.abs();
            }
        }
        Usage { loads, values: values.into_iter().map(Sum::value).collect(), sizes }
    }
}
