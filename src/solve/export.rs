//! The programs that the settings stand for, written for other solvers.

use std::borrow::Cow;
use std::io::Write;

use super::products::Routed;
use super::request::Request;
use super::shared::Shared;
use crate::control::Control;
use crate::data::network::Network;
use crate::data::outcome::Outcome;
use crate::data::settings::Settings;
use crate::error::Error;
use crate::io::{write_mps, write_products_mps, write_products_vlp, write_vlp};
use crate::math::lp::{Program, Row};
use crate::model::halt::Halt;
use crate::model::products::Problem;
use crate::model::{Goal, Model};

/// Writes the program that [`solve`](crate::solve) would minimize, as MPS.
///
/// For a lexicographic order that is its first stage, and for one objective its value. Where the
/// program needs the payoff table, finding it may end in another outcome, and nothing is written.
pub fn export_mps(
    network: &Network,
    settings: &Settings,
    control: &Control,
    to: impl Write,
) -> Result<Outcome<()>, Error> {
    Request::serve(network, settings, control, |request| Ok(mps(request, to)?))
}

fn mps(request: Request<'_>, to: impl Write) -> Result<Outcome<()>, Error> {
    let (network, settings) = (request.model.given, request.settings);
    let is_whole = settings.preferences.whole;
    let goal = Goal::single(network, &settings.preferences)?;
    if !network.products.is_empty() {
        return of_products(
            request,
            |routed| {
                let payoff = if goal.needs_payoff() { Some(routed.payoff()?.clone().split().0) } else { None };
                let mut program = goal.target(&routed.model, payoff.as_ref()).program;
                program.rows.extend(routed.shipping_row());
                Ok(program)
            },
            |problem, program| written("MPS", write_products_mps(problem, &program, is_whole, to)),
        );
    }
    let prepared = if goal.needs_payoff() {
        Shared::new(request)?
            .run(|shared| Ok((shared.presolve()?.model.clone(), shared.payoff_for(&goal)?.map(Cow::into_owned))))
    } else {
        extended(request).map(|model| (model, None))
    };
    prepared.map_or_else(Halt::into_outcome, |(model, payoff)| {
        let program = goal.target(&model, payoff.as_ref()).program;
        let (linear, rows) = (model.sign_adjusted(&program.linear), user_rows(&model, &program.rows));
        written("MPS", write_mps(model.network(), &Program { linear, rows, ..program }, is_whole, to))
    })
}

/// Writes the program with all its objectives and limits, in Bensolve's VLP format.
/// A maximized objective is written negated.
pub fn export_vlp(
    network: &Network,
    settings: &Settings,
    control: &Control,
    to: impl Write,
) -> Result<Outcome<()>, Error> {
    if settings.preferences.whole {
        return Err(Error::setting("preferences.whole", "the VLP format has no whole numbers; export mps"));
    }
    let request = Request::new(network, settings, control)?;
    if !network.products.is_empty() {
        let rows = |routed: &mut Routed| {
            Ok(routed.model.limits.iter().copied().chain(routed.shipping_row()).collect::<Vec<_>>())
        };
        let senses = request.model.senses.clone();
        let write = |problem: &Problem, rows: Vec<Row>| {
            written("VLP", write_products_vlp(problem, network.objectives(), &senses, &rows, to))
        };
        return of_products(request, rows, write);
    }
    extended(request).map_or_else(Halt::into_outcome, |model| {
        let maximize: Vec<bool> = model.senses.iter().map(|&sense| sense < 0.0).collect();
        written("VLP", write_vlp(model.network(), &maximize, &user_rows(&model, &model.limits), to))
    })
}

/// Writes what `prepare` finds for a network with products.
fn of_products<T: Send>(
    request: Request<'_>,
    prepare: impl Fn(&mut Routed<'_>) -> Result<T, Halt> + Sync,
    write: impl FnOnce(&Problem, T) -> Result<Outcome<()>, Error>,
) -> Result<Outcome<()>, Error> {
    let mut shared = Shared::new(request)?;
    let prepared = shared.run(|shared| shared.routed(|routed| routed.prepare().and_then(|()| prepare(routed))));
    prepared
        .and_then(|found| shared.routed(|routed| Ok(write(&routed.router.problem, found))))
        .unwrap_or_else(Halt::into_outcome)
}

fn extended(mut request: Request<'_>) -> Result<Model<'_>, Halt> {
    request.model.lower(&request.control)?;
    Ok(request.model)
}

fn user_rows(model: &Model<'_>, rows: &[Row]) -> Vec<Row> {
    rows.iter().map(|row| Row { scale: row.scale * model.senses[row.objective], ..*row }).collect()
}

fn written(format: &str, result: std::io::Result<()>) -> Result<Outcome<()>, Error> {
    result.map(Outcome::Optimal).map_err(|source| Error::Io { file: format!("the {format} output"), source })
}
