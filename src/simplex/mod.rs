//! Network simplex on real-valued data: crossover, side rows, tie-breaking and parametric pivots.
//!
//! [`solve`] first minimizes the weighted cost that the start's multipliers give, with the network
//! alone (`primal`), and then brings in the program's rows (`rows`).
//!
//! The result is basic: a forest, plus at most one arc for each row beyond α. Flows conserve to the
//! round-off of the data, and are whole when the data are whole and there are no rows. No reduced cost
//! has the wrong sign by more than [`prices::ZERO`] of its terms.

mod asleep;
mod basic;
mod parametric;
mod plant;
mod prices;
mod primal;
mod rows;
mod start;
#[cfg(test)]
mod tests;
mod tree;
mod ways;

use asleep::Asleep;
use basic::BasicFlow;
pub(crate) use parametric::Walk;
use prices::Prices;
pub(crate) use prices::Scales;
use primal::Simplex;
use rows::Rows;
pub(crate) use start::Basis;

use crate::control::{Control, StopReason};
use crate::lp::{FlowProblem, Point, Program};

/// Where a run begins.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    /// From nothing.
    Cold,
    /// From an earlier vertex of the same problem, under any program.
    Basis(&'a Basis),
    /// From a point of this program, however rough. The better it is, the fewer pivots follow.
    Point(&'a Point),
}

/// An optimal basic solution.
pub(crate) struct Vertex {
    /// The flow, with the duals that prove it optimal for the program.
    pub point: Point,
    pub basis: Basis,
    pub pivots: usize,
}

/// Bytes that [`solve`] allocates at most, its result included.
pub(crate) fn memory(nodes: usize, arcs: usize) -> u64 {
    (34 * arcs + 100 * nodes) as u64
}

/// Minimizes `program`, then each objective of `ties` in turn among the flows that are still optimal.
pub(crate) fn solve(
    problem: &FlowProblem,
    program: &Program,
    ties: &[usize],
    start: Start<'_>,
    control: &Control,
) -> Result<Vertex, StopReason> {
    control.check()?;
    let start = match start {
        Start::Point(point) if !start::is_plausible(problem, program, point) => Start::Cold,
        start => start,
    };
    let known = match start {
        Start::Cold => &[][..],
        Start::Basis(basis) => &basis.multiplier,
        Start::Point(point) => &point.multiplier,
    };
    let multiplier = rows::first_multipliers(program, known);
    let mut prices = Prices::new(problem, &program.weights(&multiplier));
    // The first penalty in typical costs, and the first number of candidates.
    let (mut guess, penalty, budget) = match start {
        Start::Cold => (start::cold(problem), problem.nodes() as f64, problem.arcs()),
        Start::Basis(basis) => (basis.guess(&mut prices), 1.0, problem.arcs() / 8),
        Start::Point(point) => (start::crossover(problem, point, &mut prices), 0.03, problem.arcs() / 50),
    };
    let budget = budget.max(256);
    let mut asleep = match start {
        Start::Point(point) if point.narrowed => Asleep::new(problem, &mut guess.state, &mut prices),
        _ => None,
    };
    let flow = BasicFlow::plant(problem, guess);
    let mut simplex = Simplex { flow, penalty: penalty * prices.typical, prices, control, pivots: 0 };
    match &mut asleep {
        Some(asleep) => asleep.balance(&mut simplex, budget)?,
        None => simplex.improve(budget)?,
    }
    simplex.forgive_imbalance();

    let mut rows = (!program.rows.is_empty()).then(|| Rows::new(&simplex, program, multiplier));
    if let Some(rows) = &mut rows {
        rows.minimize(&mut simplex, matches!(start, Start::Point(_)), |simplex| wake(&mut asleep, simplex))?;
    }
    while asleep.is_some() {
        if !wake(&mut asleep, &mut simplex)? {
            asleep.take().iter_mut().for_each(|asleep| asleep.wake_all(&mut simplex));
            if simplex.sift(budget, &mut Vec::new()) == 0 {
                break;
            }
        }
        match &mut rows {
            Some(rows) => rows.minimize(&mut simplex, true, |simplex| wake(&mut asleep, simplex))?,
            None => simplex.minimize(budget)?,
        }
    }
    let potential = simplex.prices.whole_potentials();
    let multiplier = rows.as_ref().map_or_else(Vec::new, Rows::multipliers);
    let typical_cost = simplex.prices.typical;

    for &objective in ties {
        let has_choice = match &mut rows {
            Some(rows) => rows.hold_optimum(&mut simplex),
            None => simplex.hold_priced_arcs(1.0),
        };
        if !has_choice {
            break;
        }
        let mut weights = vec![0.0; problem.objectives()];
        weights[objective] = 1.0;
        simplex.prices.clear_potentials();
        if let Some(rows) = &mut rows {
            rows.break_ties(&mut simplex, weights)?;
        } else {
            simplex.prices.weigh(problem, &weights);
            simplex.minimize(problem.arcs())?;
        }
    }
    if let Some(rows) = rows {
        rows.finish(&mut simplex.flow);
    }
    let Simplex { flow, pivots, prices, .. } = simplex;
    drop(prices);
    let point = Point { flow: flow.flow(), potential, multiplier, ..Point::default() };
    Ok(Vertex { basis: Basis::new(flow, &point, typical_cost), point, pivots })
}

/// Wakes the ways that pay, if any nodes are asleep, and says whether there were any.
fn wake(asleep: &mut Option<Asleep>, simplex: &mut Simplex<'_>) -> Result<bool, StopReason> {
    asleep.as_mut().map_or(Ok(false), |asleep| asleep.wake_paying_ways(simplex))
}
