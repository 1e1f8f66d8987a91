//! Whether the limits on objectives can be met together, and whether they leave an interior.

use super::boundedness;
use super::payoff::Payoff;
use super::presolved::Presolved;
use crate::control::Progress;
use crate::data::outcome::{Infeasibility, UnmetLimit};
use crate::engine::simplex::Face;
use crate::engine::whole::Lattice;
use crate::engine::{Hint, Minimum, Purpose, StageName, Task};
use crate::math::lp::{Point, Program, Row, unit};
use crate::model::halt::Halt;

/// A limit within this share of the best value leaves the interior point method no room to work in. That covers
/// round-off, and a best value that was typed with six digits.
const LEAST_ROOM: f64 = 1e-5;

pub(crate) struct Limits {
    /// Rows of the reduced problem, which some flow meets.
    pub rows: Vec<Row>,
    /// Where they confine the flow to, if they leave no interior.
    face: Option<Face>,
}

impl Limits {
    /// What is known of any program with these rows.
    pub fn hint(&self) -> Hint<'_> {
        self.face.as_ref().map_or(Hint::None, Hint::Face)
    }
}

/// Compares each limit in turn with the best value that the earlier ones leave, unless a flow already found meets it
/// with room to spare.
pub(super) fn check_limits(presolved: &Presolved<'_>, payoff: Option<&Payoff>) -> Result<Limits, Halt> {
    let reduced = |row: &Row| Row { bound: row.bound - presolved.offsets()[row.objective], ..*row };
    let mut limits = Limits { rows: presolved.model.limits.iter().map(reduced).collect(), face: None };
    let mut known = payoff.iter().flat_map(|payoff| &payoff.rows);
    let is_inside =
        |values: &[(f64, f64)]| limits.rows.iter().all(|row| has_room(presolved, row, values[row.objective]));
    if limits.rows.is_empty() || known.any(|known| is_inside(&known.values)) {
        return Ok(limits);
    }
    presolved.control.report(Progress::Phase("limits".into()));
    let mut flow: Option<Vec<f64>> = None;
    for next in 0..limits.rows.len() {
        let row = limits.rows[next];
        flow.take_if(|flow| !has_room(presolved, &row, presolved.problem.value_and_size(row.objective, flow)));
        if flow.is_none() {
            flow = Some(reach(presolved, payoff, &mut limits, next)?);
        }
    }
    boundedness::check(presolved)?;
    Ok(limits)
}

/// Whether a value is well inside its limit. An objective that is the same for all flows needs no room.
fn has_room(presolved: &Presolved<'_>, row: &Row, (value, size): (f64, f64)) -> bool {
    let unit = presolved.tolerances.units[row.objective];
    row.bound - value >= LEAST_ROOM * size.max(unit)
}

/// A flow that meets the limit numbered `next` along with the earlier ones. A miss by round-off loosens the limit.
fn reach(
    presolved: &Presolved<'_>,
    payoff: Option<&Payoff>,
    limits: &mut Limits,
    next: usize,
) -> Result<Vec<f64>, Halt> {
    let (Presolved { model, problem, .. }, row) = (presolved, limits.rows[next]);
    let objective = row.objective;
    let alone = presolved.weighted_sum(unit(problem.objectives(), objective));
    let program = Program { rows: limits.rows[..next].into(), ..alone };
    let best_alone = payoff.and_then(|payoff| payoff.rows[objective].basis.as_ref()).filter(|_| next == 0);
    let hint = best_alone.map_or(limits.hint(), |basis| Hint::Near(basis, 0.0));
    let stage = StageName("limit", Some(model.objective_name(objective)));
    let task = Task { stage, program: &program, purpose: Purpose::Auxiliary, hint };
    let Minimum { end, basis, .. } = presolved.engines().minimize(&task, |point| {
        // Only the claim that nothing better can be reached needs a proof. The objective may even be unbounded.
        if !has_room(presolved, &row, problem.value_and_size(objective, &point.flow)) {
            presolved.prove(&program, point)?;
        }
        Ok(point.clone())
    });
    let Point { flow, multiplier, .. } = end?;
    let (best, size) = problem.value_and_size(objective, &flow);
    let (offset, sense) = (presolved.offsets()[objective], model.senses[objective]);
    // A tenth of the tolerance leaves the rest to the solve that follows.
    let tolerance = 0.1 * presolved.tolerances.feasibility * (size + offset.abs());
    let most = match presolved.settings.preferences.whole {
        true => Lattice::of(problem).loosened(objective, row.bound, tolerance, size + offset.abs()),
        false => row.bound + tolerance,
    };
    if best > most {
        let binding = program.rows.iter().zip(&multiplier).filter(|&(_, &multiplier)| multiplier > 0.0);
        return Err(Halt::from(Infeasibility::Limit(UnmetLimit {
            objective: model.objective_name(objective),
            limit: sense * model.limits[next].bound,
            best: sense * (best + offset) + 0.0,
            together_with: binding.map(|(row, _)| model.objective_name(row.objective)).collect(),
        })));
    }
    limits.rows[next].bound = row.bound.max(best);
    if !has_room(presolved, &limits.rows[next], (best, size)) {
        limits.face = basis.map(|basis| Face { basis, limit_weights: multiplier.into_iter().chain([1.0]).collect() });
    }
    Ok(flow)
}
