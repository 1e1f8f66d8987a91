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
//! Accuracy: the error is a flow `e` on the forest with `|e| ≤ tolerance · √θ` on every arc. Once
//! [`Solver::route`] has added it to the flow `Θ(Aᵀdy + Gᵀq)`, both block rows hold to round-off.

mod auto;
mod coupling;
mod factor;
mod method;
mod operator;
mod schur;
mod system;

use crate::control::{Control, StopReason};
use crate::linalg::forest::Forest;
use crate::linalg::incidence::{Incidence, Sums};
use crate::linalg::pcg::{End, Equations, Pcg};
use crate::linalg::vector::{par_add_scaled, par_clear, par_copy};
use crate::settings::{Newton, Preconditioner};
use auto::Auto;
use coupling::Coupling;
use factor::{Factor, Refusal};
use method::Method;
use operator::Operator;
use schur::Schur;
pub use system::{DenseRow, System};

/// The direct solver refines to this share of PCG's tolerance, in at most this many steps.
const DIRECT_TOLERANCE: f64 = 1e-2;
const REFINEMENTS: usize = 12;

/// After this many iterations with one matrix, the Schur complement's two products a row pay.
const SCHUR_AFTER: f64 = 12.0;

/// Bytes that a solver with these settings cannot do without.
pub fn least_memory(nodes: usize, arcs: usize, rows: usize, settings: &Newton) -> u64 {
    let private_sums = 8 * rows.max(1) * (rayon::current_num_threads() - 1).min(2 + arcs / nodes.max(1));
    (nodes * (112 + 24 * rows + private_sums) + arcs) as u64 + Method::first(settings).extra_bytes(nodes, arcs)
}

pub struct Solver<'a> {
    settings: &'a Newton,
    control: &'a Control,
    /// The method wanted for the next matrix, unless `auto` decides.
    method: Method,
    auto: Option<Auto>,
    /// Whether no stronger method is left to try.
    exhausted: bool,
    forest: Forest,
    coupling: Coupling,
    factor: Factor,
    schur: Option<Schur>,
    pcg: Pcg,
    sums: Sums,
    by_place: Vec<f64>,
    /// Whether `pcg.solution` solves another right side with this matrix, and whether accurately.
    warm: bool,
    converged: bool,
    /// PCG iterations with the current matrix.
    pub iterations: usize,
}

/// What PCG solves.
struct Preconditioned<'a> {
    operator: Operator<'a>,
    schur: Option<&'a Schur>,
    tolerance: f64,
}

impl Equations for Preconditioned<'_> {
    fn add_product(&mut self, vector: &[f64], out: &mut [f64]) {
        self.operator.add_product(vector, out);
    }

    fn precondition(&mut self, residual: &[f64], out: &mut [f64]) {
        self.operator.solve_laplacian(residual, out);
        self.schur.into_iter().for_each(|schur| schur.add_correction(residual, out));
    }

    fn excess(&mut self, residual: &[f64]) -> f64 {
        self.operator.tree_error(residual) / self.tolerance
    }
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
        let method = Method::first(settings);
        let memory = spare.saturating_add(method.extra_bytes(graph.nodes, graph.arcs()));
        let mut factor = Factor::new(memory);
        if let Err(Refusal::Memory(bytes)) = factor.set_up(method, graph) {
            return Err(bytes.checked_sub(memory).unwrap_or(bytes));
        }
        let chooses = method == Method::TreeDiagonal && settings.preconditioner == Preconditioner::Auto;
        let can_choose = Method::Elimination.extra_bytes(graph.nodes, graph.arcs()) <= memory;
        Ok(Self {
            settings,
            control,
            method,
            auto: (chooses && can_choose).then(|| Auto::new(graph.nodes, graph.arcs())),
            exhausted: false,
            forest: Forest::default(),
            coupling: Coupling::new(graph.nodes, rows),
            factor,
            schur: None,
            pcg: Pcg::new(graph.nodes),
            sums: graph.sums(rows.max(1)),
            by_place: vec![0.0; graph.nodes],
            warm: false,
            converged: false,
            iterations: 0,
        })
    }

    /// The name of the method in use.
    pub fn method(&self) -> &'static str {
        self.factor.method.name()
    }

    /// The node vector that [`solve`](Self::solve) and [`route`](Self::route) read, and room to accumulate it.
    pub fn node_side(&mut self) -> (&mut Sums, &mut [f64]) {
        (&mut self.sums, &mut self.pcg.residual)
    }

    pub fn factorize(&mut self, system: &System) -> Result<(), StopReason> {
        if let Some(auto) = &mut self.auto {
            if self.factor.method == Method::Elimination {
                auto.count(self.factor.handled, self.factor.entries(), self.iterations);
            }
            self.method = if auto.wants_factor() { Method::Elimination } else { Method::TreeDiagonal };
        }
        let rows = system.rows.len();
        let slow = self.iterations as f64 >= SCHUR_AFTER + rows as f64 && self.method != Method::Tree;
        if rows == 0 || !(slow || self.method >= Method::Elimination) {
            self.schur = None;
        } else if self.schur.is_none() {
            self.schur = Some(Schur::new(system.graph.nodes, rows));
        }
        (self.warm, self.iterations) = (false, 0);

        self.forest.rebuild(system.graph, system.theta);
        self.control.check()?;
        self.schur.iter_mut().for_each(|schur| schur.shift(1.0, &self.coupling));
        self.coupling.form(system, &self.forest, &mut self.sums, &mut self.by_place).ok_or(StopReason::Numerics)?;
        self.schur.iter_mut().for_each(|schur| schur.shift(-1.0, &self.coupling));
        if !self.build(self.method, system) && !self.fall_back(self.method, system) {
            return Err(StopReason::Numerics);
        }
        self.control.check()?;
        let mut schur = self.schur.take();
        let (mut operator, pcg) = self.split(system);
        schur.take_if(|schur| schur.update(&mut operator, pcg).is_none());
        self.schur = schur;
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
        let carried = self.coupling.potentials.dots(&self.pcg.residual);
        let right: Vec<f64> = row_side.iter().zip(carried).map(|(side, carried)| side - carried).collect();
        if std::mem::replace(&mut self.warm, true) {
            let (mut operator, pcg) = self.split(system);
            par_clear(&mut pcg.product);
            operator.add_laplacian(&pcg.solution, &mut pcg.product);
            par_add_scaled(&mut pcg.residual, -1.0, &pcg.product);
        } else {
            par_clear(&mut self.pcg.solution);
        }
        let q = self.coupling.dense_unknowns(&right, &self.pcg.solution);
        self.coupling.border.add_to(&mut self.pcg.residual, -1.0, &q);
        self.converged = self.iterate(system, tolerance)?;

        let q = self.coupling.dense_unknowns(&right, &self.pcg.solution);
        par_copy(potential, &self.pcg.solution);
        self.coupling.potentials.add_to(potential, -1.0, &q);
        Ok(q)
    }

    /// Adds to `flow` the tree flow that removes the excess in [`node_side`](Self::node_side).
    /// After a solve that missed `tolerance`, only as much as that allows: the rest is left.
    pub fn route(&mut self, tolerance: f64, flow: &mut [f64]) {
        if self.converged {
            self.forest.push(&self.pcg.residual, &mut self.by_place);
        } else {
            self.forest.push_limited(&self.pcg.residual, tolerance, &mut self.by_place);
        }
        for (place, upward) in self.by_place[..self.forest.parent.len()].iter().enumerate() {
            let (arc, sign) = self.forest.arc(place);
            flow[arc] += sign * upward;
        }
    }

    /// Runs PCG, with stronger methods as needed and allowed. Returns whether it converged.
    fn iterate(&mut self, system: &System, tolerance: f64) -> Result<bool, StopReason> {
        loop {
            let (method, control) = (self.factor.method, self.control);
            let on_trial = self.auto.as_ref().filter(|_| method == Method::TreeDiagonal).map(Auto::tree_budget);
            let (limit, share) = match method {
                Method::Direct => (REFINEMENTS, DIRECT_TOLERANCE),
                _ => (self.settings.max_pcg_iterations.min(on_trial.unwrap_or(usize::MAX)), 1.0),
            };
            let schur = self.schur.take();
            let (operator, pcg) = self.split(system);
            let result = pcg.run(
                &mut Preconditioned { operator, schur: schur.as_ref(), tolerance: share * tolerance },
                limit,
                control,
            );
            self.schur = schur;
            let (end, iterations) = result?;
            self.iterations += if method == Method::Direct { 0 } else { iterations };
            if end == End::Converged {
                return Ok(true);
            } else if let (Some(auto), Some(_)) = (&mut self.auto, on_trial) {
                auto.tree_failed();
                self.build(Method::Elimination, system);
            } else if self.exhausted || !self.fall_back(method, system) {
                return Ok(false);
            }
        }
    }

    /// Moves for good to the next method after `stalled` that is allowed and can be built.
    fn fall_back(&mut self, stalled: Method, system: &System) -> bool {
        let mut tried = false;
        for method in stalled.fallbacks(self.settings) {
            if self.build(method, system) {
                log::warn!("PCG stalled with {}; falling back to {}", stalled.name(), method.name());
                (self.method, self.auto) = (method, None);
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
        self.factor
            .build(method, system, &self.forest, &mut self.sums, [&mut self.pcg.product, &mut self.by_place])
            .is_ok()
    }

    fn split<'s>(&'s mut self, system: &'s System) -> (Operator<'s>, &'s mut Pcg) {
        let Self { forest, coupling, factor, sums, by_place, pcg, .. } = self;
        (Operator { system, forest, coupling, factor, sums, by_place }, pcg)
    }
}
