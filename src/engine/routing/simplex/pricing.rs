//! The rounds of the simplex master: a solve, then a search from each origin for columns that improve on it.
//!
//! Where the known routes cannot meet the bounds, the master's proof of that gives the lengths, and the searches look for
//! routes that break it (Farkas pricing). Either way they give a Lagrangian bound that holds whatever the master's round-off.

use super::Simplex;
use crate::control::{Control, StopReason};
use crate::engine::routing::search::Search;
use crate::math::linalg::vector::dot;
use crate::math::lp::{GAP_FLOOR, Program, Sum};
use crate::model::products::{Links, NONE, Problem};

/// Each arc is longer by this share of a typical length, so that among equally short routes the search takes few arcs and
/// a cycle that costs nothing is not negative. It grows by the factor while round-off shows a known cycle as negative.
const ARC_SURCHARGE: f64 = 1e-14;
const SURCHARGE_GROWTH: f64 = 100.0;
/// In a proof that the routes do not fit, an arc's cost breaks ties, up to this many typical ones.
const MAX_TIE_COST: f64 = 100.0;
/// A bound of that kind is a proof once it is this share of its terms.
const MIN_EXCESS: f64 = 1e-9;
/// Limits that may be missed by round-off alone are loosened by this factor more each time.
const LOOSENING_GROWTH: f64 = 8.0;
/// A search takes as long, for each arc, as this many entries of a pivot.
const WORK_AN_ARC: usize = 20;

/// The end of the rounds.
pub(crate) struct Solved {
    /// What no flow is below. It is infinite if there is none.
    pub bound: f64,
    /// Then, by how much the shortest routes cost more than the bounds are worth.
    pub excess: f64,
    /// The duals that show it, as [`Plan`](crate::engine::routing::Plan) has them.
    pub prices: Vec<f64>,
    pub multipliers: Vec<f64>,
}

/// The master's duals, in the program's own unit.
struct Duals {
    weights: Vec<f64>,
    prices: Vec<f64>,
    /// Those on the flows of single origins, in their order.
    own_prices: Vec<(u32, u32, f64)>,
    multipliers: Vec<f64>,
    /// What they charge for the bounds, and the program's constant terms.
    terms: Vec<f64>,
}

impl Simplex {
    /// Minimizes the program that was last set, or only until `is_enough`. That sees the objectives' values and the duals of
    /// each round that has a flow.
    pub fn minimize(
        &mut self,
        problem: &Problem,
        program: &Program,
        control: &Control,
        mut is_enough: impl FnMut(&[f64], &Solved) -> bool,
    ) -> Result<Solved, StopReason> {
        loop {
            let is_feasible = self.lp.solve(control)?;
            let mut duals = self.duals(problem, program, is_feasible);
            let is_improved = self.price(problem, &mut duals, is_feasible, control)?;
            let Duals { prices, multipliers, terms, .. } = duals;
            let (excess, size) = (Sum::of(terms.iter().copied()), terms.iter().map(|term| term.abs()).sum::<f64>());
            let solved =
                Solved { bound: if is_feasible { excess } else { f64::INFINITY }, excess, prices, multipliers };
            let has_ended = match is_feasible {
                true => is_enough(&self.values(), &solved) || !is_improved,
                false => excess > MIN_EXCESS * size || !(is_improved || self.loosen_limits(problem)),
            };
            if has_ended {
                return Ok(solved);
            }
        }
    }

    /// Limits that were taken from a plan's own values may miss that plan by round-off. Returns whether they could be
    /// loosened any further.
    fn loosen_limits(&mut self, problem: &Problem) -> bool {
        let (before, after) = (self.loosening, (LOOSENING_GROWTH * self.loosening).max(f64::EPSILON));
        if after > self.max_loosening {
            return false;
        }
        for k in 0..problem.objectives() {
            let (constant, own) = (self.constants[k], self.lp.row(k));
            own.upper += (after - before) * ((own.upper + constant).abs() + GAP_FLOOR * own.scale);
        }
        self.loosening = after;
        true
    }

    fn duals(&self, problem: &Problem, program: &Program, is_feasible: bool) -> Duals {
        let (lp, count) = (&self.lp, problem.objectives());
        // A price of the wrong sign is round-off.
        let price = |row: usize| {
            let (own, price) = (&lp.variables[lp.logicals[row]], -self.unit * lp.duals[row]);
            let bound = if price > 0.0 { own.upper } else { own.lower };
            if price != 0.0 && bound.is_finite() { (price, bound + self.constants[row]) } else { (0.0, 0.0) }
        };
        let mut unassigned: Vec<f64> =
            (0..2 * count).map(|row| price(row).0 / self.typical_costs[row % count]).collect();
        let mut multipliers = vec![0.0; program.rows.len()];
        let mut tightest: Vec<usize> = (0..multipliers.len()).collect();
        tightest.sort_by(|&a, &b| program.rows[a].bound.total_cmp(&program.rows[b].bound));
        for (number, row) in tightest.into_iter().map(|number| (number, program.rows[number])) {
            multipliers[number] =
                std::mem::take(&mut unassigned[row.objective + count * usize::from(row.minimax)]) / row.scale;
        }
        let minimax: f64 = program.rows.iter().zip(&multipliers).map(|(row, own)| own * f64::from(row.minimax)).sum();
        for (_, own) in program.rows.iter().zip(&mut multipliers).filter(|(row, _)| row.minimax) {
            *own = if is_feasible { *own / minimax } else { 0.0 };
        }
        let counted = Program {
            linear: program.linear.iter().map(|own| own * f64::from(is_feasible)).collect(),
            ..program.clone()
        };
        let weights = counted.weights(&multipliers);
        let mut terms: Vec<f64> = program.rows.iter().zip(&multipliers).map(|(row, own)| -own * row.bound).collect();
        terms.extend([program.offset * f64::from(is_feasible), dot(&weights, &problem.offsets)]);
        let (mut prices, mut own_prices) = (vec![0.0; problem.arcs()], Vec::new());
        for (&(origin, arc), &row) in self.flow_rows.iter().filter(|own| lp.duals[*own.1] != 0.0) {
            let (price, bound) = price(row);
            terms.push(-price * bound);
            if origin == NONE { prices[arc as usize] = price } else { own_prices.push((origin, arc, price)) }
        }
        own_prices.sort_unstable_by_key(|own| own.0);
        Duals { weights, prices, own_prices, multipliers, terms }
    }

    /// Adds each pair's least cost to the duals' terms, and returns whether some column was new.
    fn price(
        &mut self,
        problem: &Problem,
        duals: &mut Duals,
        is_feasible: bool,
        control: &Control,
    ) -> Result<bool, StopReason> {
        let (mut search, mut lengths, mut is_improved) =
            (Search::new(problem.nodes()), vec![0.0; problem.arcs()], false);
        let mut shared: Option<(usize, Links)> = None;
        for (number, origin) in problem.origins.iter().enumerate().filter(|(_, origin)| !origin.pairs.is_empty()) {
            self.lp.spend(WORK_AN_ARC * problem.arcs(), control)?;
            let own_prices = || duals.own_prices.iter().filter(|own| own.0 as usize == number);
            shared.take_if(|(class, ..)| *class != origin.class || own_prices().next().is_some());
            if shared.is_none() {
                let length = |arc: usize| problem.length(origin.class, arc as u32, &duals.weights) + duals.prices[arc];
                lengths.iter_mut().enumerate().for_each(|(arc, own)| *own = length(arc));
                own_prices().for_each(|&(_, arc, price)| lengths[arc as usize] += price);
                let Some(links) = self.links(problem, number, &lengths, is_feasible)? else {
                    duals.terms.push(f64::NEG_INFINITY);
                    is_improved = true;
                    continue;
                };
                shared = Some((if own_prices().next().is_some() { usize::MAX } else { origin.class }, links));
            }
            let (_, links) = shared.as_ref().expect("it was just made");
            search.run(links, origin.node, origin.pairs.iter().map(|pair| pair.sink));
            let length = |arcs: &[u32]| arcs.iter().map(|&arc| lengths[arc as usize]).sum::<f64>();
            for (place, pair) in origin.pairs.iter().enumerate() {
                let routes = self.origins[number].routes[place].iter().map(|route| length(&route.arcs));
                let mut least = routes.fold(f64::INFINITY, f64::min);
                let last = |node: u32| Some(search.last_arc(node)).filter(|&arc| arc != NONE && node != origin.node);
                let mut path: Vec<u32> =
                    std::iter::successors(last(pair.sink), |&arc| last(problem.tail[arc as usize])).collect();
                path.reverse();
                let found = search.distance(pair.sink).is_finite().then_some(path);
                for arcs in found.into_iter().chain((pair.waiver != NONE).then(|| vec![pair.waiver])) {
                    if length(&arcs) < least {
                        least = length(&arcs);
                        is_improved |= self.add(problem, number, Some(place), arcs, 0.0);
                    }
                }
                duals.terms.push(pair.amount * least);
            }
        }
        Ok(is_improved)
    }

    /// An origin's arcs with lengths that are not negative. `None` if a negative cycle has become a column instead.
    fn links(
        &mut self,
        problem: &Problem,
        origin: usize,
        lengths: &[f64],
        is_feasible: bool,
    ) -> Result<Option<Links>, StopReason> {
        let (class, mut surcharge) = (problem.origins[origin].class, ARC_SURCHARGE * self.unit);
        while surcharge < self.unit {
            let tie = |arc: u32| {
                if is_feasible {
                    0.0
                } else {
                    (problem.length(class, arc, &self.linear) / self.unit).clamp(0.0, MAX_TIE_COST)
                }
            };
            let mut links =
                Links::new(problem, problem.arcs_of(class), |arc| lengths[arc as usize] + surcharge * (1.0 + tie(arc)));
            match links.try_reduce() {
                Ok(_) => return Ok(Some(links)),
                Err(mut cycle) => {
                    let first = (0..cycle.len()).min_by_key(|&place| cycle[place]).unwrap_or(0);
                    cycle.rotate_left(first);
                    if self.add(problem, origin, None, cycle, 0.0) {
                        return Ok(None);
                    }
                }
            }
            surcharge *= SURCHARGE_GROWTH;
        }
        Err(StopReason::Numerics)
    }
}
