//! The Newton equations, reduced to the potentials `dy` and one unknown a dense row:
//!
//! ```text
//! [ AΘAᵀ   AΘGᵀ     ] [ dy ]   [ r ]
//! [ GΘAᵀ   GΘGᵀ + D ] [ q  ] = [ s ]
//! ```
//!
//! Call [`Solver::factorize`] once for a matrix and [`Solver::solve`] for each right side. The dense
//! rows are eliminated by a Cholesky factor and PCG runs on the nodes; with the direct solver as its
//! preconditioner, it is iterative refinement.
//!
//! Accuracy: the error is a flow `e` on the forest with `|e| ≤ tolerance · room` on every arc. Once
//! [`Solver::route`] has added it to the flow `Θ(Aᵀdy + Gᵀq)`, both block rows hold to round-off.

mod auto;
mod coupling;
mod factor;
mod method;
mod operator;
mod schur;
mod system;

use std::time::{Duration, Instant};

use crate::control::{Control, StopReason};
use crate::data::settings::{Newton, Preconditioner};
use crate::math::linalg::forest::Forest;
use crate::math::linalg::incidence::{Incidence, Sums};
use crate::math::linalg::node_vectors::NodeVectors;
use crate::math::linalg::pcg::{Goal, LowRank, Pcg};
use crate::math::linalg::vector::{par_add_scaled, par_clear, par_copy};
use crate::retry::Retry;
use auto::Auto;
use coupling::Coupling;
use factor::{Factor, Refusal};
use method::Method;
use operator::{Operator, Workspace};
pub use system::{DenseRow, System};

/// The direct solver refines to this share of PCG's tolerance, in at most this many steps.
const DIRECT_TOLERANCE: f64 = 1e-2;
const REFINEMENTS: usize = 12;

/// After this many iterations with one matrix, the Schur complement's two products a row pay.
const SCHUR_AFTER: f64 = 12.0;

/// Bytes a node: the forest, its factor and PCG's vectors; and `P`, `B` and `U` for each dense row.
const NODE_BYTES: usize = 80;
const ROW_BYTES: usize = 3 * 8;

/// Bytes that a solver with these settings cannot do without.
pub fn least_memory(nodes: usize, arcs: usize, rows: usize, settings: &Newton) -> u64 {
    // A reader asks from outside any pool, and must not start the global one.
    let threads = rayon::current_thread_index().map_or(1, |_| rayon::current_num_threads());
    let private_sums = 8 * rows.max(1) * (threads - 1).min(2 + arcs / nodes.max(1));
    (nodes * (NODE_BYTES + ROW_BYTES * rows + private_sums) + arcs) as u64
        + Method::first(settings).extra_bytes(nodes, arcs)
}

pub struct Solver<'a> {
    settings: &'a Newton,
    control: &'a Control,
    /// The method wanted for the next matrix, unless `auto` decides.
    method: Method,
    auto: Option<Auto>,
    /// Whether no stronger method is left to try.
    exhausted: bool,
    work: Workspace,
    coupling: Coupling,
    /// `U` with the factor of `Σ`; empty while it does not pay.
    schur: LowRank,
    pcg: Pcg,
    /// Whether `pcg.solution` solves another right side with this matrix, and whether accurately.
    warm: bool,
    converged: bool,
    /// PCG iterations with the current matrix.
    pub iterations: usize,
    /// The time spent and the fallbacks taken since the caller last emptied this.
    pub usage: Usage,
}

#[derive(Default)]
pub struct Usage {
    /// On orderings, forests, factors and the dense block.
    pub setup: Duration,
    /// On right sides.
    pub solve: Duration,
    pub retries: Vec<Retry>,
}

impl<'a> Solver<'a> {
    /// A solver that may take `spare` bytes beyond [`least_memory`], or the bytes that it lacks.
    pub fn new(
        graph: &Incidence,
        rows: usize,
        settings: &'a Newton,
        spare: u64,
        control: &'a Control,
    ) -> Result<Self, u64> {
        let (began, method) = (Instant::now(), Method::first(settings));
        let memory = spare.saturating_add(method.extra_bytes(graph.nodes, graph.arcs()));
        let mut factor = Factor::new(graph, memory);
        if let Err(Refusal::Memory(bytes)) = factor.set_up(method, graph) {
            return Err(bytes.checked_sub(memory).unwrap_or(bytes));
        }
        let chooses = method == Method::TreeDiagonal && settings.preconditioner == Preconditioner::Auto;
        let fits = |method: Method| method.extra_bytes(graph.nodes, graph.arcs()) <= memory;
        let can_choose = fits(Method::Elimination);
        Ok(Self {
            settings,
            control,
            method: if chooses && !can_choose && fits(Method::TwoLevel) { Method::TwoLevel } else { method },
            auto: (chooses && can_choose).then(|| Auto::new(graph.nodes, graph.arcs())),
            exhausted: false,
            work: Workspace {
                forest: Forest::default(),
                room: Vec::new(),
                factor,
                sums: graph.sums(rows.max(1)),
                by_place: vec![0.0; graph.nodes],
            },
            coupling: Coupling::new(graph.nodes, rows),
            schur: LowRank::default(),
            pcg: Pcg::new(graph.nodes),
            warm: false,
            converged: false,
            iterations: 0,
            usage: Usage { setup: began.elapsed(), ..Usage::default() },
        })
    }

    /// Whether a tree alone is the preconditioner in use.
    pub fn uses_tree(&self) -> bool {
        self.work.factor.method < Method::TwoLevel
    }

    /// Has `auto` begin as another solver ended, whose weights were much the same.
    pub fn begin_with(&mut self, tree: bool) {
        self.auto.iter_mut().for_each(|auto| auto.begin_with(tree));
    }

    /// The numbers stored in the factor in use.
    pub fn factor_entries(&self) -> usize {
        self.work.factor.entries()
    }

    /// The name of the method in use.
    pub fn method(&self) -> &'static str {
        self.work.factor.method.name()
    }

    /// The node vector that [`solve`](Self::solve) and [`route`](Self::route) read, and room to accumulate it.
    pub fn node_side(&mut self) -> (&mut Sums, &mut [f64]) {
        (&mut self.work.sums, &mut self.pcg.residual)
    }

    /// `room` gives each arc's distance from its nearer bound.
    pub fn factorize(&mut self, system: &System, room: impl Fn(usize) -> f64 + Sync) -> Result<(), StopReason> {
        let began = Instant::now();
        if let Some(auto) = &mut self.auto {
            if self.work.factor.method == Method::Elimination {
                auto.count(self.work.factor.handled, self.work.factor.entries(), self.iterations);
            }
            self.method = if auto.wants_factor() { Method::Elimination } else { Method::TreeDiagonal };
        }
        let rows = system.rows.len();
        let slow = self.iterations as f64 >= SCHUR_AFTER + rows as f64 && self.method != Method::Tree;
        if rows == 0 || !(slow || self.method >= Method::Elimination) {
            self.schur = LowRank::default();
        } else if self.schur.vectors.values.is_empty() {
            self.schur.vectors = NodeVectors::new(system.graph.nodes, rows);
        }
        (self.warm, self.iterations) = (false, 0);

        // PCG's vectors make room for the scratch of the forest and of the factor.
        self.pcg = Pcg::new(0);
        self.work.forest.rebuild(system.graph, system.theta);
        self.work.forest.collect(room, &mut self.work.room);
        self.control.check()?;
        // `P + U` does not depend on the forest.
        par_add_scaled(&mut self.schur.vectors.values, 1.0, &self.coupling.potentials.values);
        self.coupling
            .form(system, &self.work.forest, &mut self.work.sums, &mut self.work.by_place)
            .ok_or(StopReason::Numerics)?;
        par_add_scaled(&mut self.schur.vectors.values, -1.0, &self.coupling.potentials.values);
        if !self.build(self.method, system) && !self.fall_back(self.method, system) {
            return Err(StopReason::Numerics);
        }
        self.control.check()?;
        self.pcg = Pcg::new(system.graph.nodes);
        let mut laplacian = Operator { system, work: &mut self.work };
        if !self.schur.vectors.values.is_empty()
            && schur::update(&mut self.schur, &self.coupling, &mut laplacian, &mut self.pcg).is_none()
        {
            self.schur = LowRank::default();
        }
        self.usage.setup += began.elapsed();
        Ok(())
    }

    /// Solves with `r` in [`node_side`](Self::node_side) and `s` in `row_side`. Writes `dy` and returns `q`.
    pub fn solve(
        &mut self,
        system: &System,
        row_side: &[f64],
        tolerance: f64,
        potential: &mut [f64],
    ) -> Result<Vec<f64>, StopReason> {
        let (began, setup_before) = (Instant::now(), self.usage.setup);
        let carried = self.coupling.potentials.dots(&self.pcg.residual);
        let right: Vec<f64> = row_side.iter().zip(carried).map(|(side, carried)| side - carried).collect();
        if std::mem::replace(&mut self.warm, true) {
            par_clear(&mut self.pcg.product);
            system.graph.add_laplacian(&mut self.work.sums, system.theta, &self.pcg.solution, &mut self.pcg.product);
            par_add_scaled(&mut self.pcg.residual, -1.0, &self.pcg.product);
        } else {
            par_clear(&mut self.pcg.solution);
        }
        let q = self.coupling.dense_unknowns(&right, &self.pcg.solution);
        self.coupling.border.vectors.subtract_from(&mut self.pcg.residual, &q);
        self.converged = self.iterate(system, tolerance)?;

        let q = self.coupling.dense_unknowns(&right, &self.pcg.solution);
        par_copy(potential, &self.pcg.solution);
        self.coupling.potentials.subtract_from(potential, &q);
        self.usage.solve += began.elapsed().saturating_sub(self.usage.setup - setup_before);
        Ok(q)
    }

    /// Adds to `flow` the tree flow that removes the excess in [`node_side`](Self::node_side).
    /// After a solve that missed `tolerance`, only as much as that allows: the rest is left.
    pub fn route(&mut self, tolerance: f64, flow: &mut [f64]) {
        let began = Instant::now();
        if self.converged {
            self.work.forest.push(&self.pcg.residual, &mut self.work.by_place);
        } else {
            self.work.forest.push_limited(&self.pcg.residual, tolerance, &self.work.room, &mut self.work.by_place);
        }
        self.work.forest.add_flows(&self.work.by_place, flow);
        self.usage.solve += began.elapsed();
    }

    /// Runs PCG, with stronger methods as needed and allowed. Returns whether it converged.
    fn iterate(&mut self, system: &System, tolerance: f64) -> Result<bool, StopReason> {
        loop {
            let (method, control) = (self.work.factor.method, self.control);
            let on_trial = self.auto.as_ref().filter(|_| method == Method::TreeDiagonal).map(Auto::tree_budget);
            let (limit, share) = match method {
                Method::Direct => (REFINEMENTS, DIRECT_TOLERANCE),
                _ => (self.settings.max_pcg_iterations.min(on_trial.unwrap_or(usize::MAX)), 1.0),
            };
            let goal = Goal { tolerance: share * tolerance, iterations: limit, control };
            let end = self.pcg.run(
                &mut Operator { system, work: &mut self.work },
                &self.coupling.border,
                &self.schur,
                goal,
            )?;
            self.iterations += if method == Method::Direct { 0 } else { end.iterations };
            if end.converged {
                return Ok(true);
            }
            let began = Instant::now();
            if let (Some(auto), Some(_)) = (&mut self.auto, on_trial) {
                auto.tree_failed(self.iterations);
                self.build(Method::Elimination, system);
            } else if self.exhausted || !self.fall_back(method, system) {
                return Ok(false);
            }
            self.usage.setup += began.elapsed();
        }
    }

    /// Moves for good to the next method after `stalled` that is allowed and can be built.
    fn fall_back(&mut self, stalled: Method, system: &System) -> bool {
        let mut tried = false;
        for method in stalled.fallbacks(self.settings) {
            if self.build(method, system) {
                (self.method, self.auto) = (method, None);
                let is_direct = method == Method::Direct;
                let retry = if is_direct { Retry::DirectSolver } else { Retry::StrongerPreconditioner };
                log::warn!("{retry} ({} after {})", method.name(), stalled.name());
                self.usage.retries.push(retry);
                return true;
            }
            tried = true;
        }
        if !std::mem::replace(&mut self.exhausted, true) && stalled != Method::Direct {
            log::warn!("PCG stalled with {}, and no fallback is allowed or fits in memory", stalled.name());
        }
        // A failed attempt may have dropped the stalled method's factor to make room.
        if tried {
            self.build(stalled, system);
        }
        false
    }

    fn build(&mut self, method: Method, system: &System) -> bool {
        let Workspace { forest, factor, sums, by_place, .. } = &mut self.work;
        factor.build(method, system, forest, sums, by_place).is_ok()
    }
}
