//! The rounds of sifting: solve the working set, price the other arcs, bring in the best and drop the idle.

use super::memory::Room;
use super::pricing::Pricer;
use super::working::Working;
use crate::control::{Progress, StopReason};
use crate::data::network::ArcList;
use crate::engine::simplex::{Basis, Face};
use crate::engine::{self, Engines, Hint, Purpose, StageLog, ipm};
use crate::math::lp::{GAP_ROUND_OFF, Point, Program};
use crate::model::halt::Halt;
use crate::retry::Retry;
use crate::solve::backend::{Context, Work};

/// Rounds that only prepare for others end once a pass finds no more arcs than this share of the nodes.
pub(super) const NEARLY_OPTIMAL: f64 = 0.02;
/// After so many rounds, each pass brings in twice as many arcs.
const ROUNDS_PER_DOUBLING: usize = 16;
/// An interior point iteration makes so many passes besides those of PCG, and a node counts as so many arcs in each.
const PASSES_PER_ITERATION: usize = 8;
const NODE_ENTRIES: usize = 4;

pub(super) struct Rounds<'a> {
    pub context: &'a Context<'a>,
    pub pricer: Pricer<'a>,
    pub room: &'a Room,
    pub max_flow_passes: f64,
    pub working: Working<'a>,
    /// The last optimum of the working set. Before the first there may be a basis, or else a rough point, to start from.
    pub point: Option<Point>,
    pub basis: Option<Basis>,
    pub guess: Option<Point>,
    /// Of the limits, if they leave no interior.
    pub face: Option<Vec<f64>>,
    /// The share of the weight that has moved since the basis was optimal.
    pub distance: f64,
    pub work: Work,
    /// The passes over its working set that the last interior point run took.
    pub passes: Option<usize>,
}

impl<'a> Rounds<'a> {
    pub fn new(context: &'a Context<'a>, pricer: Pricer<'a>, room: &'a Room, working: Working<'a>) -> Self {
        let (point, basis, guess, face, work) = (None, None, None, None, Work::default());
        Self {
            context,
            pricer,
            room,
            max_flow_passes: f64::INFINITY,
            working,
            point,
            basis,
            guess,
            face,
            distance: 0.0,
            work,
            passes: None,
        }
    }

    /// Adds the first arcs, with a guess at the duals unless `potential` is empty.
    pub fn begin(&mut self, arcs: &ArcList, potential: Vec<f64>, multiplier: Vec<f64>) {
        self.add(&[arcs]);
        let flow = vec![0.0; self.working.problem.arcs()];
        self.guess = (!potential.is_empty()).then(|| Point { flow, potential, multiplier, ..Point::default() });
    }

    pub fn add(&mut self, lists: &[&ArcList]) {
        self.renew(|_| true, lists);
    }

    fn renew(&mut self, keeps: impl Fn(usize) -> bool, lists: &[&ArcList]) {
        let moved = self.working.renew(keeps, lists);
        self.basis.iter_mut().for_each(|basis| *basis = moved.basis(basis));
        self.point.iter_mut().chain(&mut self.guess).for_each(|point| point.flow = moved.flow(&point.flow));
    }

    /// Minimizes a program over all arcs. Its limits must be within reach of the working set.
    pub fn minimize(&mut self, program: &Program) -> Result<(), Halt> {
        self.sift(&Program { ties: Vec::new(), ..program.clone() }, 0.0)?;
        match program.ties.is_empty() {
            true => Ok(()),
            false => self.sift(&Program { proves_all_ties: true, ..program.clone() }, 0.0),
        }
    }

    /// Goes on until no arc improves, or until those that a pass finds are no more than this share of the nodes.
    pub fn sift(&mut self, program: &Program, enough: f64) -> Result<(), Halt> {
        let (mut least, mut has_gained) = (f64::INFINITY, false);
        for round in 0.. {
            self.solve(program, has_gained)?;
            let (Some(point), Some(basis)) = (&self.point, &self.basis) else {
                return Err(StopReason::Numerics.into());
            };
            let problem = &self.working.problem;
            let (values, sizes): (Vec<f64>, Vec<f64>) =
                (0..problem.objectives()).map(|k| problem.value_and_size(k, &point.flow)).unzip();
            let (value, weights) = (program.value(&values), program.weights(&point.multiplier));
            // Where many arcs end up full, or the rounds go on for long, each brings in more.
            let used = self.working.priced().filter(|&arc| !basis.is_idle(arc)).count() / problem.nodes().max(1);
            let count = self.room.growing_count(used.max(1).ilog2() as usize + round / ROUNDS_PER_DOUBLING);
            let found = self.pricer.improving(&self.working, program, point, count)?;
            let (arcs, entering) = (problem.arcs(), found.len());
            self.context.control.report(Progress::Sifting { objective: value, arcs, entering });
            if found.len() as f64 <= enough * problem.nodes() as f64 {
                return Ok(());
            }
            // Arcs are dropped only after a gain, so no working set comes twice.
            let noise = GAP_ROUND_OFF * weights.iter().zip(&sizes).map(|(weight, size)| weight * size).sum::<f64>();
            let is_crowded = (self.working.priced().len() + found.len()) as f64
                > (1.0 + self.room.idle_arcs) * problem.nodes() as f64;
            has_gained = value < least - noise && program.ties.is_empty();
            least = if has_gained { value } else { least };
            let keeps = match is_crowded && has_gained {
                true => self.working.worth_keeping(&weights, &point.potential, basis, self.room.idle_arcs),
                false => Vec::new(),
            };
            let keeps = |arc: usize| keeps.get(arc) != Some(&false);
            self.room.check(self.working.priced().filter(|&arc| keeps(arc)).count() + found.len())?;
            self.renew(keeps, &[&found]);
        }
        Ok(())
    }

    fn has_room_to_iterate(&self, program: &Program) -> bool {
        let (problem, newton) = (&self.working.problem, &self.context.settings.newton);
        let needed =
            ipm::least_memory(problem.nodes(), problem.arcs(), problem.has_capacities(), program.rows.len(), newton);
        self.room.beside(problem.arcs()).is_none_or(|free| needed <= free)
    }

    /// Minimizes over the working set. After a stop, the last point stays.
    ///
    /// How many pivots a round needs cannot be told in advance. Once the interior point method has run, they may price as
    /// many arcs as its passes read, which takes about a third of its time. After that it begins afresh.
    fn solve(&mut self, program: &Program, may_drop: bool) -> Result<(), Halt> {
        let may_restart = self.basis.is_some() && self.face.is_none() && self.has_room_to_iterate(program);
        let problem = &self.working.problem;
        let trial = self
            .passes
            .filter(|_| may_restart)
            .map(|passes| passes * (problem.arcs() + NODE_ENTRIES * problem.nodes()));
        match self.run(program, trial) {
            Err(Halt::Stopped(StopReason::Iterations)) if trial.is_some() => {
                log::info!("{}", Retry::SlowPivots);
                self.context.log.add(self.pricer.stage.retried("sifting", Retry::SlowPivots));
                self.restock(program, may_drop)?;
                self.run(program, None)
            }
            end => end,
        }
    }

    /// For a fresh start, gives up the basis. If it `may_drop` the idle arcs, those that are nearest to improving take
    /// their place.
    fn restock(&mut self, program: &Program, may_drop: bool) -> Result<(), Halt> {
        let (Some(basis), Some(point), true) = (self.basis.take(), &self.point, may_drop) else { return Ok(()) };
        let duals = [self.pricer.duals(&program.weights(&point.multiplier), &point.potential)];
        let used = self.working.priced().filter(|&arc| !basis.is_idle(arc));
        let (count, most) = self.room.stock(self.working.problem.nodes());
        let (found, _) = self.pricer.nearest(&duals, count, most, |visit| self.working.each(used, visit))?;
        self.renew(|arc| !basis.is_idle(arc), &[&found]);
        Ok(())
    }

    fn run(&mut self, program: &Program, trial: Option<usize>) -> Result<(), Halt> {
        let (context, log, problem) = (self.context, StageLog::default(), &self.working.problem);
        let engines = Engines {
            problem,
            settings: context.settings,
            control: &context.control,
            spare_memory: self.room.beside(problem.arcs()),
            has_artificial_capacity: false,
            max_flow_passes: self.max_flow_passes,
            log: &log,
        };
        let face =
            self.basis.clone().zip(self.face.clone()).map(|(basis, limit_weights)| Face { basis, limit_weights });
        let hint = match (&face, &self.basis, &self.guess) {
            (Some(face), ..) => Hint::Face(face),
            (_, Some(basis), _) if let Some(work) = trial => Hint::Trial(basis, work),
            (_, Some(basis), _) => Hint::Near(basis, self.distance),
            (.., Some(guess)) => Hint::Point(guess),
            _ if self.passes.is_some() || !program.rows.is_empty() => Hint::Far,
            _ => Hint::None,
        };
        let purpose = if self.has_room_to_iterate(program) { Purpose::Auxiliary } else { Purpose::Unpresolved };
        let task = engine::Task { stage: self.pricer.stage.clone(), program, purpose, hint };
        let engine::Minimum { end, point, basis, work } = engines.minimize(&task, |_| Ok(()));
        // The proof comes after the last round.
        log.take().into_iter().filter(|stage| stage.engine != "certifier").for_each(|stage| context.log.add(stage));
        if !work.iterations.is_empty() {
            self.passes = Some(PASSES_PER_ITERATION * work.iterations.len() + work.pcg_iterations);
        }
        self.work.add(work);
        end?;
        (self.point, self.basis, self.guess, self.distance) = (point, basis.map(Basis::in_same_units), None, 0.0);
        Ok(())
    }
}
