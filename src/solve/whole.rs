//! Whole flows of a single commodity: a proved continuous optimum, the search from it, and the check of what that finds.

use std::time::Instant;

use super::memory;
use super::present::{Solved, solution};
use super::presolved::Presolved;
use super::scalarize::Scalarized;
use crate::certify::{Audit, Certified, Measured, WholeFlow, certify_whole};
use crate::control::{Progress, StopReason};
use crate::data::outcome::{Outcome, Stage};
use crate::engine::simplex::Basis;
use crate::engine::whole::{Aim, Effort, Lattice, Plan, Root, minimize};
use crate::engine::{Hint, Minimum, Purpose, StageName, Task, Work};
use crate::error::Error;
use crate::math::linalg::vector::dot;
use crate::math::lp::{GAP_FLOOR, Point, Program, Row, unit};
use crate::model::Goal;
use crate::model::halt::Halt;
use crate::retry::Retry;

/// A gap below this share of the objectives' size is round-off.
pub(crate) const LEAST_GAP: f64 = 1e-11;

/// The size of the objectives under a program's own weights. The limits' prices are left out, since they may be huge.
pub(crate) fn weighted_size(program: &Program, multipliers: &[f64], sizes: &[f64], units: &[f64]) -> f64 {
    let own: Vec<f64> = program.rows.iter().zip(multipliers).map(|(row, &own)| own * f64::from(row.minimax)).collect();
    let weights = program.weights(&own);
    Some(dot(&weights, sizes).max(GAP_FLOOR * dot(&weights, units))).filter(|size| size.is_normal()).unwrap_or(1.0)
}

/// Searches for whole flows of a presolved network.
pub(crate) struct Searcher<'a> {
    pub presolved: &'a Presolved<'a>,
    pub lattice: Lattice,
    /// Bytes for the cores and nodes of searches, and for the points of a front.
    pub memory: usize,
}

/// When a search may end.
#[derive(Clone, Copy)]
pub(crate) enum Wish {
    /// At the settings' gap.
    Optimum,
    /// At this absolute gap, or once no flow is below the cutoff.
    Within { gap: f64, cutoff: f64 },
}

/// The end of a search.
pub(crate) struct Searched {
    pub best: Option<Plan>,
    /// Infinite if there is no whole flow.
    pub bound: f64,
    pub stop: Option<StopReason>,
    pub proof: Certified<()>,
    /// What gaps are a share of, and the sizes of the objectives.
    size: f64,
    pub sizes: Vec<f64>,
    /// Whether the continuous optimum was whole, so that its ties are broken already.
    is_continuous: bool,
    continuous: Point,
    /// The objectives' weights at the continuous optimum.
    pub weights: Vec<f64>,
    pub basis: Option<Basis>,
    work: Work,
}

impl<'a> Searcher<'a> {
    pub fn new(presolved: &'a Presolved<'a>) -> Result<Self, Error> {
        if presolved.model.has_negative_cycle {
            let cause = "this is not supported where only a limit bounds a cycle that improves an objective; give the \
                         cycle's arcs a capacity";
            return Err(Error::setting("preferences.whole", cause));
        }
        let held = memory::around_a_search(presolved.problem.nodes(), presolved.problem.arcs());
        let memory = presolved.spare_memory.map_or(usize::MAX, |spare| spare.saturating_sub(held) as usize);
        Ok(Self { presolved, lattice: Lattice::of(&presolved.problem), memory })
    }

    /// Minimizes the task's program over whole flows, leaving its ties aside. `best` meets its limits.
    pub fn search(&self, task: &Task<'_>, wish: Wish, mut best: Option<Plan>) -> Result<Searched, Halt> {
        let (presolved, program) = (self.presolved, task.program);
        let Minimum { end, basis, work } = presolved.engines().minimize(task, |point| {
            Ok(presolved
                .prove(program, point)?
                .map(|measured| (point.clone(), measured.audit.sizes, measured.absolute_gap)))
        });
        let ((mut continuous, sizes, error), proof) = end?.split();
        continuous.multiplier.iter_mut().for_each(|multiplier| *multiplier = multiplier.max(0.0));
        if task.purpose == Purpose::Answer {
            presolved.control.report(Progress::Phase("search for whole flows".into()));
        }
        let (began, problem, tolerances) = (Instant::now(), &presolved.problem, &presolved.tolerances);
        let weights = program.weights(&continuous.multiplier);
        let root = Root::new(problem, &self.lattice, weights.clone(), &continuous.flow, &continuous.potential)
            .ok_or(StopReason::Numerics)?;
        let values: Vec<f64> =
            (0..problem.objectives()).map(|k| problem.value_and_size(k, &continuous.flow).0).collect();
        let size = weighted_size(program, &continuous.multiplier, &sizes, &tolerances.units);
        let (gaps, cutoff) = match wish {
            Wish::Optimum => (presolved.settings.preferences.whole_gaps().map(|gap| gap * size), f64::INFINITY),
            Wish::Within { gap, cutoff } => ([gap; 2], cutoff),
        };
        let slack: Vec<f64> = sizes.iter().enumerate().map(|(k, &size)| self.lattice.round_off(k, size)).collect();
        let (bound, multipliers, gaps) =
            (program.value(&values) - error, &continuous.multiplier, gaps.map(|gap| gap.max(LEAST_GAP * size)));
        let aim = Aim { bound, error: error + 0.1 * LEAST_GAP * size, multipliers, gaps, cutoff, slack: &slack, size };
        let mut effort = Effort::new(&presolved.control, self.memory);
        let is_continuous = root.flow == continuous.flow;
        best.take_if(|_| is_continuous);
        let (bound, stop) = minimize(&root, program, &aim, &mut best, &mut effort);
        self.log(&task.stage, &effort, began);
        Ok(Searched { best, bound, stop, proof, size, sizes, is_continuous, continuous, weights, basis, work })
    }

    pub fn log(&self, stage: &StageName, effort: &Effort<'_>, began: Instant) {
        self.presolved.log.add(Stage {
            nodes: effort.nodes,
            pivots: effort.pivots,
            retries: Vec::from_iter(effort.has_replayed.then(|| Retry::ReplayedNodes.name().into())),
            ..stage.timed("branch-and-bound", began)
        });
    }

    /// The same to the settings' gap, and then each tie among the flows that are no worse in what counted before it.
    pub fn optimum(&self, task: &Task<'_>) -> Result<Searched, Halt> {
        let mut first = self.search(task, Wish::Optimum, None)?;
        let mut program = Program { ties: Vec::new(), ..task.program.clone() };
        for tie in task.program.unweighted_ties() {
            let Some(plan) = first.best.clone().filter(|_| first.stop.is_none() && !first.is_continuous) else { break };
            let mut rows = program.rows.clone();
            for objective in program.weighted() {
                rows.retain(|row| row.objective != objective);
                rows.push(self.no_worse(objective, plan.values[objective], first.sizes[objective]));
            }
            program = Program { rows, ..self.presolved.weighted_sum(unit(plan.values.len(), tie)) };
            let hint = first.basis.as_ref().map_or(Hint::None, |basis| Hint::Near(basis, 0.0));
            match self.search(
                &Task { stage: task.stage.clone(), program: &program, purpose: Purpose::Auxiliary, hint },
                Wish::Optimum,
                Some(plan),
            ) {
                Ok(next) => (first.best, first.stop) = (next.best.or(first.best), next.stop),
                Err(halt) => first.stop = Some(halt.into_stop()?),
            }
        }
        Ok(first)
    }

    /// A limit that keeps whole flows at a value, and leaves the continuous ones a little room where it can.
    pub fn no_worse(&self, objective: usize, value: f64, size: f64) -> Row {
        let (unit, given) = (self.presolved.tolerances.units[objective], value + self.presolved.offsets()[objective]);
        // A limit is checked against its objective's size. Near 0 that is the room itself, which must outweigh round-off.
        let is_tiny = !self.lattice.is_whole[objective] && given.abs() <= 1e-3 * unit;
        let room = (0.25 * self.lattice.step(objective, size)).max(if is_tiny { 1e-6 * unit } else { 0.0 });
        Row { objective, scale: 1.0, bound: value + room, minimax: false }
    }

    /// Checks a reduced flow on the user's network, and against these limits on it.
    pub fn check(
        &self,
        flow: &[f64],
        proof: &Certified<()>,
        limits: &[Row],
    ) -> Result<Certified<WholeFlow>, StopReason> {
        let Presolved { model, map, problem, tolerances, .. } = self.presolved;
        let flow = map.flow(model.network(), problem, flow);
        let audit = Audit::new(model, &flow);
        let proof = certify_whole(&flow, &audit, limits, proof, tolerances).map_err(|_| StopReason::Numerics)?;
        Ok(proof.map(|()| WholeFlow { flow, audit }))
    }
}

/// The best whole flow for a goal.
pub(super) fn answer(
    presolved: &Presolved<'_>,
    goal: &Goal,
    program: &Scalarized,
    task: &Task<'_>,
) -> Result<Solved, Halt> {
    let searcher = Searcher::new(presolved)?;
    let Searched { best, bound, stop, proof, size, continuous, work, .. } = searcher.optimum(task)?;
    let Some(plan) = best else { return Err(stop.map_or_else(|| presolved.model.indivisible().into(), Halt::from)) };
    let gap =
        Some(program.reduced.value(&plan.values) - bound).filter(|&gap| gap > 2.0 * LEAST_GAP * size).unwrap_or(0.0);
    let is_vertex = plan.flow == continuous.flow;
    let point = presolved.postsolve(&program.whole, &Point { flow: plan.flow, is_vertex, ..continuous });
    let measured = Measured::new(&presolved.model, &program.whole, point);
    let checked =
        certify_whole(&measured.flow, &measured.audit, &presolved.model.limits, &proof, &presolved.tolerances)
            .map_err(|_| StopReason::Numerics)?;
    let found = solution(presolved, goal, program.clone(), measured, &work).of_whole_flows(gap, size);
    let is_within = found.gap <= presolved.settings.preferences.whole_gaps()[1] + 2.0 * LEAST_GAP;
    let outcome = match stop.or((!is_within).then_some(StopReason::Numerics)) {
        Some(reason) => Outcome::Stopped { reason, best: Some(found) },
        None => checked.map(|()| found).into_outcome(),
    };
    Ok(Solved { outcome, iterations: work.iterations })
}
