//! Whole flows: the certified continuous optimum of either formulation, its search from there, and the check of what that
//! finds.

use super::{Backend, Context, Formulation, Minimum, Searched, Start, Task, Work};
use crate::certify::whole::certify;
use crate::certify::{Certified, Measured};
use crate::control::{Progress, StopReason};
use crate::engine::Purpose;
use crate::engine::whole::{Aim, Lattice};
use crate::error::Error;
use crate::math::linalg::vector::dot;
use crate::math::lp::{GAP_FLOOR, GAP_ROUND_OFF};
use crate::model::halt::Halt;

/// The continuous optimum is found to this share of the gap that the search may end at, and known to this share of
/// round-off.
const RELAXATION_SHARE: f64 = 0.1;

pub(crate) struct Whole<'a> {
    pub formulation: &'a dyn Formulation,
    pub lattice: Lattice,
}

/// When a search may end.
#[derive(Clone, Copy)]
pub(crate) enum Until {
    /// At the settings' gap.
    Optimum,
    /// At this absolute gap, or once no plan is below the cutoff.
    Within { gap: f64, cutoff: f64 },
}

/// Why the continuous optimum was not reached, the last point, and the work.
pub(crate) type Unrelaxed = (Halt, Start, Work);

/// A search that has ended. Its plan is not checked yet.
pub(crate) struct Search {
    pub relaxation: Certified,
    /// The best whole plan, if it has values, with the continuous optimum's basis.
    pub best: Start,
    /// Infinite if there is no whole plan.
    pub bound: f64,
    pub stop: Option<StopReason>,
    /// What gaps are a share of, and the widest that passes.
    size: f64,
    gap: f64,
    work: Work,
}

/// What the gap of whole flows is a share of: the objectives' size under a program's own weights. The limits' prices are
/// left out, since they may be huge.
pub(crate) fn weighted_size(context: &Context<'_>, measured: &Measured) -> f64 {
    let rows = measured.program.rows.iter().zip(&measured.multipliers);
    let weights = measured.program.weights(&rows.map(|(row, &own)| own * f64::from(row.minimax)).collect::<Vec<_>>());
    let size = dot(&weights, &measured.plan.audit.sizes).max(GAP_FLOOR * dot(&weights, &context.units));
    if size.is_normal() { size } else { 1.0 }
}

impl<'a> Whole<'a> {
    pub fn new(formulation: &'a dyn Formulation) -> Result<Self, Error> {
        if formulation.context().model.has_negative_cycle {
            let cause = "this is not supported where only a limit bounds a cycle that improves an objective; give the \
                         cycle's arcs a capacity";
            return Err(Error::setting("preferences.whole", cause));
        }
        Ok(Self { formulation, lattice: formulation.lattice() })
    }

    /// Minimizes the task's program over whole plans. A start that is one, and meets the limits, is the plan to beat.
    pub fn search(&self, task: &Task<'_>, until: Until) -> Result<Search, Box<Unrelaxed>> {
        let (context, program) = (self.context(), task.program);
        let (whole_gaps, feasibility) = (context.settings.preferences.whole_gaps(), context.settings.ipm.feasibility);
        let gap = if let Until::Optimum = until { task.gap.max(RELAXATION_SHARE * whole_gaps[1]) } else { task.gap };
        let (relaxation, root, work) = match self.formulation.minimize(&Task { gap, ..task.clone() }) {
            Minimum { end: Ok(relaxation), start, work, .. } => (relaxation, start, work),
            Minimum { end: Err(halt), start, work, .. } => return Err(Box::new((halt, start, work))),
        };
        if task.purpose == Purpose::Answer {
            context.control.report(Progress::Phase("search for whole flows".into()));
        }
        let (size, error) = (weighted_size(context, &relaxation), relaxation.absolute_gap());
        let (gaps, cutoff) = match until {
            Until::Optimum => (whole_gaps.map(|gap| gap * size), f64::INFINITY),
            Until::Within { gap, cutoff } => ([gap; 2], cutoff),
        };
        let slack: Vec<f64> =
            (0..).zip(&relaxation.plan.audit.sizes).map(|(k, &size)| self.lattice.round_off(k, size)).collect();
        let aim = Aim {
            bound: program.value(&root.values) - error,
            error: error + RELAXATION_SHARE * GAP_ROUND_OFF * size,
            multipliers: &relaxation.multipliers,
            gaps: gaps.map(|gap| gap.max(GAP_ROUND_OFF * size)),
            cutoff,
            slack: &slack,
            size,
        };
        // A continuous optimum that is whole has had its ties broken, and so comes before a known plan of the same value.
        let known = task.start.filter(|start| start.is_whole && !relaxation.plan.is_whole());
        let known = known.filter(|start| start.meets(program, feasibility));
        let Searched { best, bound, stop } = self.formulation.search(task, &root, &aim, &self.lattice, known);
        let best = best.or_else(|| known.cloned()).unwrap_or_default();
        let best = Start { is_whole: !best.values.is_empty(), basis: root.basis, guess: None, face: None, ..best };
        Ok(Search { gap: aim.gaps[1] / size + 2.0 * GAP_ROUND_OFF, relaxation, best, bound, stop, size, work })
    }

    pub fn minimize_until(&self, task: &Task<'_>, until: Until) -> Minimum {
        match self.search(task, until).map_err(|halted| *halted) {
            Ok(search) => self.conclude(search),
            Err((halt, start, work)) => Minimum { end: Err(halt), start, best: None, work },
        }
    }

    /// Checks a search's plan on the user's network, and against its bound.
    pub fn conclude(&self, Search { relaxation, best: start, bound, stop, size, gap, work }: Search) -> Minimum {
        let context = self.context();
        let Some(plan) = start.is_whole.then(|| self.formulation.plan(&start)).flatten() else {
            return stop.map_or_else(|| context.model.indivisible().into(), Minimum::from);
        };
        let (end, best) = match (certify(relaxation, plan, bound, size, context.tolerances(gap)), stop) {
            (Ok(certified), None) => (Ok(certified), None),
            (Ok(certified), Some(reason)) => (Err(reason.into()), Some(certified.into_measured().into())),
            (Err(measured), _) => (Err(stop.unwrap_or(StopReason::Numerics).into()), Some(measured)),
        };
        Minimum { end, start, best, work }
    }
}

impl Backend for Whole<'_> {
    fn context(&self) -> &Context<'_> {
        self.formulation.context()
    }

    fn minimize(&self, task: &Task<'_>) -> Minimum {
        self.minimize_until(task, Until::Optimum)
    }

    fn step(&self, objective: usize, size: f64) -> f64 {
        self.lattice.step(objective, size)
    }
}
