//! Fronts of whole flows: a `subset` with a proved error for any backend, and a quicker way to the `complete` front of two
//! objectives of a single flow.

mod complete;
mod corners;
mod subset;

use super::found::Found;
use crate::control::StopReason;
use crate::engine::StageName;
use crate::model::halt::Halt;
use crate::retry::Retry;
use crate::solve::backend::Formulation;
use crate::solve::backend::arcs::Arcs;
use crate::solve::backend::whole::Whole;
use crate::solve::limits::Limits;

/// `arcs` is the formulation again, if that is of a single flow.
pub(super) fn front(
    formulation: &dyn Formulation,
    arcs: Option<&Arcs<'_>>,
    limits: &Limits,
    wants_all: bool,
    tolerance: Option<f64>,
) -> Result<Found, Halt> {
    let (whole, context) = (Whole::new(formulation)?, formulation.context());
    let found = match arcs.filter(|_| wants_all).map(|arcs| complete::front(arcs, &whole.lattice, limits)) {
        None => subset::front(&whole, limits, if wants_all { Some(0.0) } else { tolerance })?,
        Some(Err(Halt::Stopped(StopReason::Memory))) => {
            log::warn!("{}", Retry::SubsetOfFront);
            context.log.add(StageName::FRONT.retried("branch-and-bound", Retry::SubsetOfFront));
            let found = subset::front(&whole, limits, tolerance)?;
            let is_partial = found.error_bound.is_some_and(|error| error > 0.0);
            Found { stop: found.stop.or(is_partial.then_some(StopReason::Memory)), ..found }
        }
        Some(complete) => complete?,
    };
    if found.marks.is_empty() && found.stop.is_none() {
        return Err(context.model.indivisible().into());
    }
    Ok(Found { is_whole: true, ..found })
}
