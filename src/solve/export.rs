//! The programs that the settings stand for, handed to a writer.

use std::borrow::Cow;

use super::request::Request;
use super::shared::Shared;
use crate::control::Control;
use crate::data::network::Network;
use crate::data::outcome::Outcome;
use crate::data::settings::Settings;
use crate::error::Error;
use crate::math::lp::{Program, Row};
use crate::math::sparse_program::SparseProgram;
use crate::model::halt::Halt;
use crate::model::{Goal, Normalization};

/// Hands `write` the model and the program that a solve would minimize over it.
pub(crate) fn with_scalarized(
    network: &Network,
    settings: &Settings,
    control: &Control,
    write: impl FnOnce(&dyn SparseProgram, &Program) -> Result<(), Error>,
) -> Result<Outcome<()>, Error> {
    Request::serve(network, settings, control, |request| {
        let (goal, model) = (Goal::single(network, &settings.preferences)?, request.model.clone());
        with_model(request, Some(&goal), |columns, payoff, required| {
            let mut program = goal.target(&model, payoff).program;
            program.rows.extend(required);
            write(columns, &program)
        })
    })
}

/// Hands `write` the model, the sense of each of the user's objectives, and the limits.
pub(crate) fn with_all_objectives(
    network: &Network,
    settings: &Settings,
    control: &Control,
    write: impl FnOnce(&dyn SparseProgram, &[f64], &[Row]) -> Result<(), Error>,
) -> Result<Outcome<()>, Error> {
    Request::serve(network, settings, control, |request| {
        let model = request.model.clone();
        with_model(request, None, |columns, _, required| {
            write(columns, &model.senses, &[&model.limits, required].concat())
        })
    })
}

/// Hands `write` the model, what the goal takes from the payoff table, and the rows that the model requires. A single flow
/// that needs no table is not presolved, so that one without a flow can be written too.
fn with_model(
    mut request: Request<'_>,
    goal: Option<&Goal>,
    write: impl FnOnce(&dyn SparseProgram, Option<&Normalization>, &[Row]) -> Result<(), Error>,
) -> Result<Outcome<()>, Halt> {
    let goal = goal.filter(|goal| goal.needs_payoff());
    if goal.is_none() && request.model.given.products.is_empty() {
        request.model.lower(&request.control)?;
        return Ok(Outcome::Optimal(write(&request.model, None, &[])?));
    }
    let mut shared = Shared::new(request)?;
    let payoff = shared.run(|shared| {
        shared.required()?;
        Ok(goal.map(|goal| shared.payoff_for(goal)).transpose()?.flatten().map(Cow::into_owned))
    })?;
    match shared.routes.get() {
        Some(routes) => write(&routes.router().problem, payoff.as_ref(), shared.required()?)?,
        None => write(&shared.formulation()?.context().model, payoff.as_ref(), &[])?,
    }
    Ok(Outcome::Optimal(()))
}
