//! The loop: measure, test, factorize, choose a direction, step. Around it, the moves to narrower problems and back.

use super::chooser::Chooser;
use super::direction::Newton;
use super::handover::Handover;
use super::iterate::{Direction, Iterate};
use super::measure::Measure;
use super::narrow::{Checkpoint, Selection, Subset, Timing};
use super::termination::{Accuracy, Termination, Tolerances};
use super::{Ending, Finish, Options, start};
use crate::control::{Progress, StopReason};
use crate::data::outcome::Iteration;
use crate::engine::newton::{Solver, System};
use crate::math::linalg::incidence::Incidence;
use crate::math::lp::{FlowProblem, Program};
use crate::retry::Retry;

/// Two primal steps this short in a row show that a narrowed problem has no flow.
const BLOCKED_STEP: f64 = 0.01;

/// With one arc in this many left, iterations cost less than pivots all the way to the end.
const NARROW_RATIO: usize = 3;

/// Where the tree takes this many PCG iterations early in a run, the graph is neither an expander, on which it stays fast,
/// nor nearly planar, where a factor is used from the start. The factor that would follow is then slow too.
const SLOW_TREE_ITERATIONS: usize = 60;

/// What stays the same while a run narrows.
pub struct Driver<'a> {
    original: &'a FlowProblem,
    program: &'a Program,
    options: Options<'a>,
    /// Bytes that a Newton solver may take beyond its least.
    spare: u64,
    /// Whether there is room for centrality correctors.
    corrects: bool,
    /// The record so far.
    ending: Ending,
}

/// A narrowed problem, with what is kept of the wider one that it came from.
struct Level {
    subset: Subset,
    wider: Checkpoint,
    /// Whether the wider problem's preconditioner was a tree.
    used_tree: bool,
}

fn narrowest<'a>(original: &'a FlowProblem, levels: &'a [Level]) -> &'a FlowProblem {
    levels.last().map_or(original, |level| &level.subset.problem)
}

/// The iterations on one problem end by handing over to a narrower one.
struct Narrowing {
    selection: Selection,
    mu: f64,
    used_tree: bool,
}

impl<'a> Driver<'a> {
    pub fn new(
        original: &'a FlowProblem,
        program: &'a Program,
        options: Options<'a>,
        spare: u64,
        corrects: bool,
    ) -> Self {
        Self { original, program, options, spare, corrects, ending: Ending::default() }
    }

    /// Fails with the bytes that a Newton solver lacks.
    pub fn run(mut self, narrows: bool) -> Result<Ending, u64> {
        let (original, Options { newton, control, .. }) = (self.original, self.options);
        let mut levels: Vec<Level> = Vec::new();
        let (mut resumed, mut timing) = (None, narrows.then(|| Timing::after(f64::INFINITY)));
        let (mut point, stop) = loop {
            let problem = narrowest(original, &levels);
            let graph = Incidence::new(problem.nodes(), &problem.tail, &problem.head);
            let (variables, used_tree) = resumed.take().unzip();
            let variables = variables.unwrap_or_else(|| start::start(problem, &graph, self.program, self.corrects));
            let mut iterate = Iterate { problem, graph: &graph, variables };
            let mut solver = Solver::new(&graph, iterate.variables.rows.dense().count(), newton, self.spare, control)?;
            used_tree.into_iter().for_each(|tree| solver.begin_with(tree));

            match self.converge(&mut iterate, solver, timing.take()) {
                Ok(Some(Narrowing { selection, mu, used_tree })) => {
                    iterate.forget_targets();
                    let subset = Subset::new(problem, selection);
                    log::info!("going on with {} nodes and {} arcs", subset.problem.nodes(), subset.problem.arcs());
                    (resumed, timing) =
                        (Some((subset.variables(&iterate, self.corrects), used_tree)), Some(Timing::after(mu)));
                    levels.push(Level { subset, wider: Checkpoint::new(iterate, mu), used_tree });
                    self.ending.narrowings += 1;
                }
                Err(StopReason::Numerics) if !levels.is_empty() && !self.ending.is_near_optimum => {
                    log::info!("{}", Retry::Widened);
                    drop(iterate);
                    let Level { wider, used_tree, .. } = levels.pop().expect("there is a level");
                    timing = Some(Timing::after(wider.mu));
                    resumed = Some((wider.into_variables(narrowest(original, &levels), self.corrects), used_tree));
                    self.ending.retries.push(Retry::Widened);
                }
                end => break (iterate.into_point(), end.err()),
            }
        };
        while let Some(Level { subset, wider, .. }) = levels.pop() {
            point = subset.widen(point, narrowest(original, &levels), wider.into_potentials());
        }
        Ok(Ending { point, stop, ..self.ending })
    }

    /// Iterates until the tolerances are met or it is time to narrow.
    fn converge(
        &mut self,
        iterate: &mut Iterate,
        mut solver: Solver,
        mut timing: Option<Timing>,
    ) -> Result<Option<Narrowing>, StopReason> {
        let (problem, graph, Options { ipm, newton, control, .. }) = (iterate.problem, iterate.graph, self.options);
        let zero = || Direction::zero(problem.nodes(), problem.arcs(), self.program.rows.len());
        let (mut direction, mut spare) = (zero(), self.corrects.then(zero));
        let (mut measure, tolerances) = (Measure::new(problem.nodes(), problem.arcs()), Tolerances::of(ipm));
        let ends_early = matches!(self.options.finish, Finish::EarlyCrossover | Finish::EarlyCrossoverIfCheap);
        let is_wide = NARROW_RATIO * problem.arcs() > self.original.arcs();
        let mut handover = (ends_early && is_wide).then(|| Handover::new(problem.arcs(), self.original.arcs()));
        let mut termination = Termination::new(tolerances, ipm.max_iterations);
        measure.take(iterate, solver.node_side().0);
        let mut accuracy = Accuracy::new(self.program, iterate, &measure);
        let mut blocked = 0;
        self.ending.is_near_optimum = false;
        while !termination.has_converged(&accuracy, self.ending.iterations.len())? {
            control.check()?;
            let threshold = timing.as_mut().and_then(|timing| timing.threshold(iterate, &measure));
            if let Some(threshold) = threshold {
                // The last direction is spent, and makes room for the selection's scratch.
                direction.flow = Vec::new();
                if let Some(selection) = Selection::new(iterate, threshold, measure.largest_flow) {
                    return Ok(Some(Narrowing { selection, mu: measure.mu, used_tree: solver.uses_tree() }));
                }
                direction.flow = vec![0.0; problem.arcs()];
            }
            let (rows, block) = iterate.variables.rows.system(problem);
            let system = System { graph, theta: &measure.theta, rows: &rows, block: &block };
            let lengths = solver.factorize(&system, |arc| iterate.room(arc)).and_then(|()| {
                let (tolerance, direction, spare) = (newton.pcg_tolerance, &mut direction, spare.as_mut());
                let newton = Newton { iterate, measure: &measure, system, solver: &mut solver };
                let chooser = Chooser { newton, settings: ipm, tolerance, direction, spare };
                chooser.choose(accuracy.least_centring(tolerances.gap))
            });
            self.ending.pcg_iterations += solver.iterations;
            self.ending.retries.append(&mut solver.usage.retries);
            let lengths = lengths?;

            iterate.advance(&direction, measure.mu, lengths);
            measure.take(iterate, solver.node_side().0);
            accuracy = Accuracy::new(self.program, iterate, &measure);
            self.record(&accuracy, lengths, &mut solver);
            self.ending.is_near_optimum = tolerances.rough().error(&accuracy) <= 1.0;
            if handover.as_mut().is_some_and(|handover| handover.is_due(&measure)) && self.ending.is_near_optimum {
                break;
            }
            let is_slow = solver.iterations > SLOW_TREE_ITERATIONS
                && solver.uses_tree()
                && problem.arcs() == self.original.arcs();
            if is_slow && self.options.finish == Finish::EarlyCrossoverIfCheap && !self.ending.is_near_optimum {
                return Err(StopReason::Iterations);
            }
            blocked = if lengths[0] < BLOCKED_STEP { blocked + 1 } else { 0 };
            if blocked == 2 && problem.arcs() < self.original.arcs() {
                return Err(StopReason::Numerics);
            }
        }
        Ok(None)
    }

    /// Keeps an iteration's figures, and tells the observer.
    fn record(&mut self, accuracy: &Accuracy, [primal_step, dual_step]: [f64; 2], solver: &mut Solver) {
        let (Accuracy { objective, gap, .. }, usage) = (*accuracy, std::mem::take(&mut solver.usage));
        let (pcg_iterations, method) = (solver.iterations, solver.method());
        self.ending.iterations.push(Iteration {
            objective,
            gap,
            primal_step,
            dual_step,
            method: method.into(),
            pcg_iterations,
            setup_seconds: usage.setup.as_secs_f64(),
            solve_seconds: usage.solve.as_secs_f64(),
            factor_entries: solver.factor_entries(),
        });
        let number = self.ending.iterations.len();
        let progress = Progress::Iteration { number, objective, gap, primal_step, dual_step, pcg_iterations, method };
        self.options.control.report(progress);
    }
}
