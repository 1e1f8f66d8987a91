//! The loop: measure, test, factorize, choose a direction, step.

use super::finish::{Judge, Standing, Tolerances};
use super::iterate::{Direction, Iterate};
use super::measure::Measure;
use super::narrow::{Selection, Subset, Timing};
use super::{Finish, Options, Run, direction, start, step};
use crate::control::{Progress, StopReason};
use crate::linalg::incidence::Incidence;
use crate::lp::{FlowProblem, Point, Program};
use crate::newton::{Solver, System};

/// Two primal steps this short in a row show that a narrowed problem has no flow.
const BLOCKED: f64 = 0.01;

/// With one arc in this many left, iterations cost less than pivots all the way to the end.
const FEW_LEFT: usize = 3;

/// What stays the same while a run narrows.
pub struct Driver<'a> {
    whole: &'a FlowProblem,
    program: &'a Program,
    options: Options<'a>,
    /// Bytes that a Newton solver may take beyond its least.
    spare: u64,
    /// Whether there is room for centrality correctors.
    corrects: bool,
    /// The counts so far.
    run: Run,
    /// Whether the last point would do as a start for crossover.
    is_close: bool,
}

/// The point and the stop, or the bytes that a Newton solver lacks.
type Ended = Result<(Point, Option<StopReason>), u64>;

/// Where the iterations on one problem hand over to a narrower one.
struct Narrowing {
    selection: Selection,
    mu: f64,
    used_tree: bool,
}

impl<'a> Driver<'a> {
    pub fn new(whole: &'a FlowProblem, program: &'a Program, options: Options<'a>, spare: u64, corrects: bool) -> Self {
        Self { whole, program, options, spare, corrects, run: Run::default(), is_close: false }
    }

    /// Fails with the bytes that a Newton solver lacks.
    pub fn run(mut self, narrows: bool) -> Result<Run, u64> {
        let graph = Incidence::new(self.whole.nodes(), &self.whole.tail, &self.whole.head);
        let iterate = start::start(self.whole, &graph, self.program, self.corrects);
        let (point, stop) = self.descend(iterate, narrows.then(|| Timing::after(f64::INFINITY)), None)?;
        Ok(Run { point, stop, ..self.run })
    }

    /// Runs to the end, through ever narrower problems if there is a `timing`.
    fn descend(&mut self, mut iterate: Iterate, timing: Option<Timing>, used_tree: Option<bool>) -> Ended {
        let (problem, wide_graph, Options { newton, control, .. }) = (iterate.problem, iterate.graph, self.options);
        let mut solver = Solver::new(wide_graph, iterate.rows.dense().count(), newton, self.spare, control)?;
        used_tree.into_iter().for_each(|used_tree| solver.follow(used_tree));
        let Narrowing { selection, mu, used_tree } = match self.converge(&mut iterate, solver, timing) {
            Ok(Some(narrowing)) => narrowing,
            end => return Ok((iterate.into_point(), end.err())),
        };
        let subset = Subset::new(problem, selection);
        let narrow = &subset.problem;
        log::info!("going on with {} nodes and {} arcs", narrow.nodes(), narrow.arcs());
        let graph = Incidence::new(narrow.nodes(), &narrow.tail, &narrow.head);
        let (inner, potential) = (subset.iterate(&iterate, &graph), iterate.potentials());
        // Keeping the whole problem's iterate for a rare return would raise every run's memory by a tenth.
        let kept = self.is_narrowed(problem).then_some(iterate);
        match self.descend(inner, Some(Timing::after(mu)), Some(used_tree))? {
            (_, Some(StopReason::Numerics)) if !self.is_close => drop((graph, potential)),
            (point, Some(StopReason::Numerics)) => return Ok((subset.widen(point, problem, potential), None)),
            (point, stop) => return Ok((subset.widen(point, problem, potential), stop)),
        }
        drop(subset);
        log::info!("too many arcs were left out; going back to {}", problem.arcs());
        let used_tree = kept.as_ref().map(|_| used_tree);
        let iterate = kept.unwrap_or_else(|| start::start(problem, wide_graph, self.program, self.corrects));
        self.descend(iterate, None, used_tree)
    }

    fn is_narrowed(&self, problem: &FlowProblem) -> bool {
        problem.arcs() < self.whole.arcs()
    }

    fn tolerances(&self, problem: &FlowProblem) -> Tolerances {
        let tolerances = Tolerances::of(self.options.ipm);
        let ends_early = self.options.finish == Finish::EarlyCrossover && FEW_LEFT * problem.arcs() > self.whole.arcs();
        if ends_early { tolerances.rough() } else { tolerances }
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
        let (mut measure, tolerances) = (Measure::new(problem.nodes(), problem.arcs()), self.tolerances(problem));
        let mut judge = Judge::new(tolerances, ipm.max_iterations);
        measure.take(iterate, solver.node_side().0);
        let mut standing = Standing::new(self.program, iterate, &measure);
        let mut blocked = 0;
        while !judge.is_optimal(&standing, self.run.gaps.len())? {
            control.check()?;
            let threshold = timing.as_mut().and_then(|timing| timing.threshold(iterate, &measure));
            if let Some(selection) = threshold.and_then(|at| Selection::new(iterate, at, measure.largest_flow)) {
                self.is_close = false;
                return Ok(Some(Narrowing { selection, mu: measure.mu, used_tree: solver.uses_tree() }));
            }
            let (rows, block) = iterate.rows.system(problem);
            let system = System { graph, theta: &measure.theta, rows: &rows, block: &block };
            solver.factorize(&system, |arc| iterate.room(arc))?;
            let mut equations = direction::Newton { iterate, measure: &measure, system, solver: &mut solver };
            let least_centring = standing.least_centring(tolerances.gap);
            let lengths =
                step::choose(&mut equations, ipm, newton.pcg_tolerance, least_centring, &mut direction, spare.as_mut());
            self.run.pcg_iterations += solver.iterations;
            let lengths = lengths?;

            iterate.advance(&direction, measure.mu, lengths);
            measure.take(iterate, solver.node_side().0);
            standing = Standing::new(self.program, iterate, &measure);
            self.run.gaps.push(standing.gap);
            control.report(Progress::Iteration {
                number: self.run.gaps.len(),
                objective: standing.objective,
                gap: standing.gap,
                primal_step: lengths[0],
                dual_step: lengths[1],
                pcg_iterations: solver.iterations,
                method: solver.method(),
            });
            self.is_close = tolerances.rough().error(&standing) <= 1.0;
            blocked = if lengths[0] < BLOCKED { blocked + 1 } else { 0 };
            if blocked == 2 && self.is_narrowed(problem) {
                return Err(StopReason::Numerics);
            }
        }
        Ok(None)
    }
}
