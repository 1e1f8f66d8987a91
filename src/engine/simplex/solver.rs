//! The phases of one simplex run: the network alone, then the side rows, then each tie.

use super::basic::BasicFlow;
use super::idle::IdleNodes;
use super::prices::{Prices, Scales};
use super::primal::{MIN_CANDIDATES, Simplex};
use super::rows::{self, Rows};
use super::start::{self, Basis, Start};
use crate::control::{Control, StopReason};
use crate::math::lp::{FlowProblem, Point, Program, TieDuals, unit};

/// The first candidates are one arc in so many, after a basis and after an interior point.
const ARCS_PER_CANDIDATE_AT_BASIS: usize = 8;
const ARCS_PER_CANDIDATE_AT_POINT: usize = 50;
/// The first penalty after an interior point, in typical costs. Its potentials are nearly right.
const PENALTY_AT_POINT: f64 = 0.03;

/// An optimal basic solution.
pub(crate) struct Vertex {
    /// The flow, with the duals that prove it optimal for the program.
    pub point: Point,
    pub basis: Basis,
}

pub(super) struct Solver<'a> {
    program: &'a Program,
    start: Start<'a>,
    simplex: Simplex<'a>,
    /// The rows' multipliers at the start.
    multiplier: Vec<f64>,
    /// The first length of the candidate list.
    budget: usize,
    idle: Option<IdleNodes>,
    /// `None` before the rows are brought in, and for a program without any.
    rows: Option<Rows>,
}

/// The duals of every stage, and the typical cost under the first one's weights.
pub(super) struct Duals(Point, f64);

impl<'a> Solver<'a> {
    pub fn new(problem: &'a FlowProblem, program: &'a Program, start: Start<'a>, control: &'a Control) -> Self {
        let scales = Scales::new(problem);
        let multiplier = match start {
            Start::Cold => rows::first_multipliers(program, &[]),
            Start::Basis(basis) | Start::Trial(basis, _) => rows::first_multipliers(program, &basis.multiplier),
            Start::Point(point) => rows::first_multipliers(program, &point.multiplier),
            Start::Face(face) => face.first_multipliers(program, &scales),
        };
        let mut prices = Prices::new(problem, scales, &program.weights(&multiplier));
        // The first penalty is in typical costs.
        let (mut guess, penalty, budget) = match start {
            Start::Cold => (start::cold(problem), problem.nodes() as f64, problem.arcs()),
            Start::Basis(basis) | Start::Trial(basis, _) => {
                (basis.guess(&mut prices), 1.0, problem.arcs() / ARCS_PER_CANDIDATE_AT_BASIS)
            }
            Start::Face(face) => (face.basis.guess(&mut prices), 1.0, problem.arcs() / ARCS_PER_CANDIDATE_AT_BASIS),
            Start::Point(point) => (
                start::crossover(problem, point, &mut prices),
                PENALTY_AT_POINT,
                problem.arcs() / ARCS_PER_CANDIDATE_AT_POINT,
            ),
        };
        let idle = match start {
            Start::Point(point) if point.narrowed => IdleNodes::new(problem, &mut guess.state, &mut prices),
            _ => None,
        };
        let flow = BasicFlow::build(problem, guess);
        let most_work = if let Start::Trial(_, work) = start { work } else { usize::MAX };
        let simplex =
            Simplex { flow, penalty: penalty * prices.typical, prices, control, pivots: 0, most_work, work: 0 };
        Self { program, start, simplex, multiplier, budget: budget.max(MIN_CANDIDATES), idle, rows: None }
    }

    pub fn pivots(&self) -> usize {
        self.simplex.pivots
    }

    /// Reaches the optimum and breaks its ties.
    pub fn minimize(&mut self) -> Result<Duals, StopReason> {
        match &mut self.idle {
            Some(idle) => idle.balance(&mut self.simplex, self.budget)?,
            None => self.simplex.improve(self.budget)?,
        }
        self.simplex.forgive_imbalance();
        if !self.program.rows.is_empty() {
            self.rows = Some(Rows::new(&self.simplex, self.program, std::mem::take(&mut self.multiplier)));
            self.reoptimize(matches!(self.start, Start::Point(_)))?;
        }
        self.admit_idle_nodes()?;
        self.refine()?;
        if let (Start::Face(_), Some(rows)) = (self.start, &mut self.rows) {
            rows.lower_limit_multipliers(&mut self.simplex)?;
        }

        let (potential, typical_cost) = (self.simplex.prices.unfolded_potentials(), self.simplex.prices.typical);
        let multiplier = self.rows.iter().flat_map(Rows::multipliers).map(|multiplier| multiplier.max(0.0)).collect();
        let tie_duals = self.break_ties()?;
        Ok(Duals(Point { potential, multiplier, tie_duals, is_vertex: true, ..Point::default() }, typical_cost))
    }

    /// Pivots to the optimum among the arcs that are not idle. See [`Rows::minimize`] for `trusted`.
    fn reoptimize(&mut self, trusted: bool) -> Result<(), StopReason> {
        let Self { simplex, idle, rows, budget, .. } = self;
        let Some(rows) = rows else { return simplex.minimize(*budget) };
        rows.minimize(simplex, trusted, |simplex| {
            idle.as_mut().map_or(Ok(false), |idle| idle.admit_improving_paths(simplex))
        })
    }

    /// Admits the improving paths through idle nodes until there are none, and then all nodes.
    fn admit_idle_nodes(&mut self) -> Result<(), StopReason> {
        while let Some(idle) = &mut self.idle {
            if !idle.admit_improving_paths(&mut self.simplex)? {
                idle.admit_all(&mut self.simplex);
                self.idle = None;
                if self.simplex.sift(self.budget, &mut Vec::new()) == 0 {
                    break;
                }
            }
            self.reoptimize(true)?;
        }
        Ok(())
    }

    /// Computes the rows' values afresh and pivots on, for as long as they have drifted from the flow.
    fn refine(&mut self) -> Result<(), StopReason> {
        /// Each pass gains about ten digits.
        const MAX_PASSES: usize = 4;
        for _ in 0..MAX_PASSES {
            let Some(rows) = self.rows.take_if(|rows| rows.have_drifted(&self.simplex.flow)) else { break };
            let multiplier = rows::first_multipliers(self.program, &rows.finish(&mut self.simplex.flow));
            self.simplex.prices.weigh(self.simplex.flow.problem, &self.program.weights(&multiplier));
            self.simplex.penalty = self.simplex.prices.typical;
            self.simplex.minimize(self.budget)?;
            self.rows = Some(Rows::new(&self.simplex, self.program, multiplier));
            self.reoptimize(true)?;
        }
        Ok(())
    }

    /// Minimizes each tie's objective over the optimal face of the stages before it.
    fn break_ties(&mut self) -> Result<Vec<TieDuals>, StopReason> {
        let Self { program, simplex, rows, start, .. } = self;
        let (problem, needs_duals) = (simplex.flow.problem, !program.ties_to_prove().is_empty());
        let (mut duals, mut has_choice) = (Vec::new(), true);
        for (stage, &objective) in program.ties.iter().enumerate() {
            has_choice = has_choice
                && match rows {
                    Some(rows) => rows.hold_optimum(simplex),
                    None => simplex.hold_priced_arcs(1.0),
                };
            if !has_choice && !needs_duals {
                break;
            }
            let weights = unit(problem.objectives(), objective);
            simplex.prices.clear_potentials();
            if let Start::Point(point) = start
                && let Some(known) = point.tie_duals.get(stage)
            {
                simplex.prices.potential[..problem.nodes()].copy_from_slice(&known.potential);
            }
            if let Some(rows) = rows {
                rows.break_ties(simplex, weights)?;
            } else if has_choice {
                simplex.prices.weigh(problem, &weights);
                simplex.minimize(problem.arcs())?;
            } else {
                simplex.prices.set_tree_potentials(&simplex.flow.tree, &problem.cost[objective]);
            }
            if needs_duals {
                let multiplier = rows.iter().flat_map(Rows::multipliers).copied().collect();
                duals.push(TieDuals { potential: simplex.prices.unfolded_potentials(), multiplier });
            }
        }
        Ok(duals)
    }

    pub fn into_vertex(self, Duals(duals, typical_cost): Duals) -> Vertex {
        let Simplex { mut flow, prices, .. } = self.simplex;
        drop(prices);
        if let Some(rows) = self.rows {
            rows.finish(&mut flow);
        }
        let point = Point { flow: flow.flow(), ..duals };
        Vertex { basis: Basis::new(flow, &point, typical_cost), point }
    }
}
