//! The programs that the settings stand for, handed to a writer.

use std::borrow::Cow;

use super::products::Routed;
use super::request::Request;
use super::shared::Shared;
use crate::control::Control;
use crate::data::network::Network;
use crate::data::outcome::Outcome;
use crate::data::settings::Settings;
use crate::error::Error;
use crate::math::lp::{Program, Row};
use crate::math::sparse_program::SparseProgram;
use crate::model::Goal;
use crate::model::halt::Halt;

/// Hands `write` the model and the program that a solve would minimize over it.
pub(crate) fn with_scalarized(
    network: &Network,
    settings: &Settings,
    control: &Control,
    write: impl FnOnce(&dyn SparseProgram, &Program) -> Result<(), Error>,
) -> Result<Outcome<()>, Error> {
    Request::serve(network, settings, control, |mut request| {
        let goal = Goal::single(request.model.given, &settings.preferences)?;
        if !network.products.is_empty() {
            let program = |routed: &mut Routed| {
                let payoff = if goal.needs_payoff() { Some(routed.payoff()?.clone().split().0) } else { None };
                let mut program = goal.target(&routed.model, payoff.as_ref()).program;
                program.rows.extend(routed.shipping_row());
                Ok(program)
            };
            return of_products(request, program, write);
        }
        let (model, payoff) = if goal.needs_payoff() {
            Shared::new(request)?
                .run(|shared| Ok((shared.presolve()?.model.clone(), shared.payoff_for(&goal)?.map(Cow::into_owned))))
        } else {
            request.model.lower(&request.control).map(|()| (request.model, None)).map_err(Halt::from)
        }?;
        Ok(Outcome::Optimal(write(&model, &goal.target(&model, payoff.as_ref()).program)?))
    })
}

/// Hands `write` the model, the sense of each of the user's objectives, and the limits.
pub(crate) fn with_all_objectives(
    network: &Network,
    settings: &Settings,
    control: &Control,
    write: impl FnOnce(&dyn SparseProgram, &[f64], &[Row]) -> Result<(), Error>,
) -> Result<Outcome<()>, Error> {
    Request::serve(network, settings, control, |mut request| {
        let senses = request.model.senses.clone();
        if !network.products.is_empty() {
            let limits =
                |routed: &mut Routed| Ok(routed.model.limits.iter().copied().chain(routed.shipping_row()).collect());
            return of_products(request, limits, |model, limits: &Vec<Row>| write(model, &senses, limits));
        }
        request.model.lower(&request.control)?;
        Ok(Outcome::Optimal(write(&request.model, &senses, &request.model.limits)?))
    })
}

/// Writes what `prepare` finds for a network with products.
fn of_products<T: Send>(
    request: Request<'_>,
    prepare: impl Fn(&mut Routed<'_>) -> Result<T, Halt> + Sync,
    write: impl FnOnce(&dyn SparseProgram, &T) -> Result<(), Error>,
) -> Result<Outcome<()>, Halt> {
    let mut shared = Shared::new(request)?;
    let found = shared.run(|shared| shared.routed(|routed| routed.prepare().and_then(|()| prepare(routed))))?;
    shared.routed(|routed| Ok(Outcome::Optimal(write(&routed.router.problem, &found)?)))
}
