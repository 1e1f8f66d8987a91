//! The pipeline for several products. It has the stages of the single flow's, with column generation as the engine.

mod evidence;
mod order;
mod present;
mod verify;
mod whole;

use std::time::Instant;

pub use self::verify::verify_products;
pub(super) use self::verify::verify_totals;
use self::whole::Rounded;
use super::payoff::tabulate;
use super::request::Request;
use super::whole::LEAST_GAP;
use crate::certify::Certified;
use crate::certify::products::{Claim, Ledger, Movements, certify};
use crate::control::{Control, Progress, StopReason};
use crate::data::outcome::{Infeasibility, Outcome, Routing, Stage, UnmetLimit};
use crate::data::settings::Settings;
use crate::engine::routing::{Plan, Router, Stop, Work};
use crate::engine::{StageLog, StageName};
use crate::error::Error;
use crate::math::lp::{Program, Row, unit};
use crate::model::halt::Halt;
use crate::model::products::Problem;
use crate::model::{Goal, Model, Normalization};
use crate::retry::Retry;

/// A limit is compared with a best value that is found to this gap, if the first does not settle it.
const CLOSE_GAP: f64 = 1e-10;

/// What every program of one request shares.
pub(crate) struct Routed<'a> {
    pub model: Model<'a>,
    pub settings: &'a Settings,
    pub control: Control,
    pub log: StageLog,
    pub started: Instant,
    pub router: Router,
    /// Under `ship-most`, the proof of the least that is left, and the row that keeps to it.
    most_shipped: Option<(Claim, Row)>,
    /// Why it is not proved that no whole plan leaves less, if it is not.
    shipping_stop: Option<StopReason>,
    payoff: Option<Certified<Normalization>>,
    /// Rows that some flow meets, once that is known.
    limits: Option<Vec<Row>>,
    /// The values of flows that were found.
    known: Vec<Vec<f64>>,
    /// The best flow of a program that was stopped.
    stopped: Option<Plan>,
}

/// A flow on the user's network, with what is claimed of it.
pub(crate) struct Answer {
    pub routing: Vec<Routing>,
    pub ledger: Ledger,
    /// The program's own first, then those of its ties.
    pub claims: Vec<Claim>,
    /// That of the first claim.
    work: Work,
    plan: Plan,
}

impl<'a> Routed<'a> {
    pub(super) fn new(request: &Request<'a>) -> Result<Self, Halt> {
        let (model, settings, control) = (request.model.clone(), request.settings, request.control.clone());
        let (began, log) = (Instant::now(), StageLog::default());
        let memory = super::memory::spare_for_products(model.given, settings)?;
        control.report(Progress::Phase("presolve".into()));
        let router = Router::new(Problem::new(&model, &control)?, settings.ipm.feasibility, memory);
        log.add(StageName("presolve", None).timed("shortest-paths", began));
        let (most_shipped, payoff, limits, stopped) = (None, None, None, None);
        Ok(Self {
            model,
            settings,
            control,
            log,
            started: request.started,
            router,
            most_shipped,
            shipping_stop: None,
            payoff,
            limits,
            known: Vec::new(),
            stopped,
        })
    }

    /// One solve. If it is stopped, the flow of whichever program was under way is the best so far.
    pub(super) fn answer(&mut self, goal: &Goal) -> Result<Outcome, Halt> {
        let reason = match self.stages(goal) {
            Err(Halt::Stopped(reason, _)) => reason,
            ended => return ended,
        };
        let Some(plan) = self.stopped.take().filter(|_| !self.settings.preferences.whole) else {
            return Err(reason.into());
        };
        let payoff = self.payoff.as_deref().filter(|_| goal.needs_payoff());
        let target = goal.target(&self.model, payoff);
        let program = self.padded(&target.program, &self.model.limits);
        let claim = Claim::new(&self.router.problem, program, 0.0, plan.prices.clone(), plan.multipliers.clone());
        let answer = self.audited(plan, vec![claim], Work::default());
        Ok(Outcome::Stopped { reason, best: Some(self.present(goal, target, answer)) })
    }

    fn stages(&mut self, goal: &Goal) -> Result<Outcome, Halt> {
        self.prepare()?;
        let payoff = if goal.needs_payoff() { Some(self.payoff()?.clone().split().0) } else { None };
        let (limits, target) = (self.limits()?, goal.target(&self.model, payoff.as_ref()));
        self.control.report(Progress::Phase("column generation".into()));
        if self.settings.preferences.whole {
            let Rounded { answer, bound, size, stop } =
                self.solve_whole(&StageName("minimize", None), &target.program, &limits)?;
            let gap =
                Some(target.program.value(&answer.ledger.values) - bound).filter(|&gap| gap > 2.0 * LEAST_GAP * size);
            let solution =
                answer.map(|answer| self.present(goal, target, answer).of_whole_flows(gap.unwrap_or(0.0), size));
            return Ok(match stop.or(self.shipping_stop) {
                Some(reason) => Outcome::Stopped { reason, best: Some(solution.split().0) },
                None => solution.into_outcome(),
            });
        }
        let answer = self.solve(StageName("minimize", None), &target.program, &limits, self.settings.ipm.gap)?;
        Ok(answer.map(|answer| self.present(goal, target, answer)).into_outcome())
    }

    /// Under `ship-most`, finds how much can be shipped.
    pub fn prepare(&mut self) -> Result<(), Halt> {
        if self.model.ships_most() && self.most_shipped.is_none() {
            self.control.report(Progress::Phase("shipping most".into()));
            let (count, gap) = (self.router.problem.objectives(), self.settings.ipm.gap);
            let demand =
                self.router.problem.pairs().filter(|pair| self.router.problem.is_demand(pair)).map(|pair| pair.amount);
            let program = Program::weighted_sum(
                unit(count, count - 1),
                demand.sum::<f64>().max(self.router.problem.flow_scale()),
            );
            let stage = StageName("ship-most", None);
            let answer;
            (answer, self.shipping_stop) = match self.settings.preferences.whole {
                true => self.solve_whole(&stage, &program, &[]).map(|rounded| (rounded.answer, rounded.stop))?,
                false => (self.solve(stage, &program, &[], gap)?, None),
            };
            let (mut answer, _) = answer.split();
            let bound = answer.plan.pool.usage(&self.router.problem).values[count - 1];
            self.most_shipped =
                Some((answer.claims.remove(0), Row { objective: count - 1, scale: 1.0, bound, minimax: false }));
        }
        Ok(())
    }

    pub(super) fn payoff(&mut self) -> Result<&Certified<Normalization>, Halt> {
        if self.payoff.is_none() {
            self.prepare()?;
            self.control.report(Progress::Phase("payoff table".into()));
            let (count, gap) = (self.model.senses.len(), self.settings.ipm.gap);
            let mut table: Option<Certified<Vec<_>>> = None;
            for objective in 0..count {
                let ties = (0..count).filter(|&other| other != objective).collect();
                let program = Program { ties, ..Program::weighted_sum(unit(count, objective), 0.0) };
                let row =
                    self.solve(StageName("payoff", Some(self.model.objective_name(objective))), &program, &[], gap)?;
                let row = row.map(|Answer { ledger, .. }| {
                    vec![ledger.values.into_iter().zip(ledger.sizes).take(count).collect()]
                });
                table =
                    Some(table.into_iter().fold(row, |row, table| table.join(row, |table, row| [table, row].concat())));
            }
            let (offsets, units) = (vec![0.0; count], &self.router.units);
            self.payoff =
                table.map(|table| table.map(|rows| tabulate(&self.model, &rows, &offsets, units, 10.0 * gap)));
        }
        Ok(self.payoff.as_ref().expect("a network has an objective"))
    }

    /// The user's limits, once it is known that some flow meets them all.
    pub fn limits(&mut self) -> Result<Vec<Row>, Halt> {
        if self.limits.is_none() {
            self.limits = Some(self.reachable(self.model.limits.clone())?);
        }
        Ok(self.limits.clone().unwrap_or_default())
    }

    /// Compares each limit in turn with the best value that the earlier ones leave. A miss by round-off loosens it.
    fn reachable(&mut self, mut rows: Vec<Row>) -> Result<Vec<Row>, Halt> {
        self.prepare()?;
        for next in 0..rows.len() {
            let Row { objective, bound: limit, .. } = rows[next];
            if self.known.iter().any(|values| rows[..=next].iter().all(|row| row.excess(values) <= 0.0)) {
                continue;
            }
            self.control.report(Progress::Phase("limits".into()));
            let program = Program::weighted_sum(unit(self.model.senses.len(), objective), 0.0);
            let stage = StageName("limit", Some(self.model.objective_name(objective)));
            let mut answer = self.solve(stage.clone(), &program, &rows[..next], self.settings.ipm.gap)?;
            let slack = 0.1 * self.settings.ipm.feasibility * answer.ledger.sizes[objective];
            if answer.ledger.values[objective] > limit + slack && answer.claims[0].bound() <= limit + slack {
                answer = self.solve(stage, &program, &rows[..next], CLOSE_GAP)?;
            }
            let (best, sense) = (answer.ledger.values[objective], self.model.senses[objective]);
            if best > limit + slack {
                let binds =
                    |row: &&Row| -row.excess(&answer.ledger.values) <= 1e-6 * answer.ledger.sizes[row.objective];
                let together_with =
                    rows[..next].iter().filter(binds).map(|row| self.model.objective_name(row.objective)).collect();
                let objective = self.model.objective_name(objective);
                return Err(Infeasibility::Limit(UnmetLimit {
                    objective,
                    limit: sense * limit,
                    best: sense * best + 0.0,
                    together_with,
                })
                .into());
            }
            rows[next].bound = limit.max(best);
        }
        Ok(rows)
    }

    /// `program` over all of the problem's objectives, with `limits` in place of its own.
    fn padded(&self, program: &Program, limits: &[Row]) -> Program {
        let mut padded = Program { ties: program.ties_to_prove().into(), ..program.clone() };
        padded.linear.resize(self.router.problem.objectives(), 0.0);
        padded.rows.retain(|row| row.minimax);
        padded.gap_floor = padded.gap_floor.max(self.router.gap_floor(&padded.weights(&padded.even_multipliers())));
        padded.rows.extend(limits.iter().chain(self.shipping_row().as_ref()));
        padded
    }

    pub(super) fn shipping_row(&self) -> Option<Row> {
        self.most_shipped.as_ref().map(|shipped| shipped.1)
    }

    /// Minimizes `program` within `limits`, breaks its ties, and proves all of that on the user's network.
    pub fn solve(
        &mut self,
        stage: StageName,
        program: &Program,
        limits: &[Row],
        gap: f64,
    ) -> Result<Certified<Answer>, Halt> {
        let (program, mut claims, mut first) = (self.padded(program, limits), Vec::new(), None);
        let (log, control) = (&self.log, &self.control);
        let ended = order::minimize(&mut self.router, &program, gap, control, |problem, run| {
            log_work(log, &stage, &run.work, run.began);
            first.get_or_insert(run.work);
            if let Some(plan) = run.plan {
                let began = Instant::now();
                claims.push(Claim::new(
                    problem,
                    run.program.clone(),
                    run.gap,
                    plan.prices.clone(),
                    plan.multipliers.clone(),
                ));
                log.add(stage.timed("certifier", began));
            }
        });
        let plan = ended.map_err(|stop| self.halt(stop))?;
        let (began, answer) = (Instant::now(), self.audited(plan, claims, first.unwrap_or_default()));
        let proof = certify(&answer.ledger, &answer.claims, self.settings.ipm.feasibility, &self.router.units);
        self.log.add(Stage { runs: 0, ..stage.timed("certifier", began) });
        let Ok(proof) = proof else {
            self.stopped = Some(answer.plan);
            return Err(StopReason::Numerics.into());
        };
        self.known.push(answer.ledger.values.clone());
        self.stopped = Some(answer.plan.clone());
        Ok(proof.map(|()| answer))
    }

    fn audited(&self, plan: Plan, claims: Vec<Claim>, work: Work) -> Answer {
        let routing = present::routing(&self.model, &self.router.problem, &plan.pool);
        let ledger = Ledger::new(&self.model, |commodity, _| Movements::of(&routing[commodity]));
        Answer { routing, ledger, claims, work, plan }
    }

    fn halt(&mut self, stop: Stop) -> Halt {
        match stop {
            Stop::Unreachable { origin, pair } => {
                evidence::unreachable(&self.model, &self.router.problem, origin, pair).into()
            }
            Stop::Overload(lengths) => evidence::overload(&self.model, &self.router.problem, &lengths)
                .map_or(StopReason::Numerics.into(), Halt::from),
            Stop::Stopped(reason, plan) => {
                // An earlier program's flow is feasible, which a flow under way need not be.
                if let Some(plan) = plan.filter(|plan| plan.is_feasible || self.stopped.is_none()) {
                    self.stopped = Some(*plan);
                }
                reason.into()
            }
        }
    }
}

fn log_work(log: &StageLog, stage: &StageName, work: &Work, began: Instant) {
    let retries = Vec::from_iter(work.kept_interior_point.then(|| Retry::KeptInteriorPoint.name().into()));
    let all = Stage {
        iterations: work.iterations,
        pcg_iterations: work.pcg_iterations,
        retries,
        ..stage.timed("column-generation", began)
    };
    log.add(Stage { seconds: all.seconds - work.pricing_seconds, ..all });
    log.add(Stage { runs: work.gaps.len(), seconds: work.pricing_seconds, ..stage.timed("shortest-paths", began) });
}

/// The error for what cannot be done with several products.
pub(crate) fn unsupported(what: &str) -> Error {
    Error::Network(format!("{what} is not supported with several products or a whole trip table"))
}
