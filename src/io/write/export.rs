//! The programs that the settings stand for, written for other solvers.

use std::borrow::Cow;
use std::io::{self, Write};

use super::mps::write_mps;
use super::vlp::write_vlp;
use crate::control::Control;
use crate::data::network::Network;
use crate::data::outcome::Outcome;
use crate::data::settings::Settings;
use crate::error::Error;
use crate::io::writing_out::with_all_arcs;
use crate::solve::export::{with_all_objectives, with_scalarized};

/// Writes the program that [`solve`](crate::solve) would minimize, as MPS.
///
/// For a lexicographic order that is its first stage, and for one objective its value. Where the
/// program needs the payoff table, finding it may end in another outcome, and nothing is written.
/// Implicit arcs are written too, and are an error if they cannot all be held.
pub fn export_mps(
    network: &Network,
    settings: &Settings,
    control: &Control,
    to: impl Write,
) -> Result<Outcome<()>, Error> {
    let network = &*all_arcs(network, settings)?;
    with_scalarized(network, settings, control, |model, program| {
        write_mps(model, program, settings.preferences.whole, to).map_err(failed("MPS"))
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
    let network = &*all_arcs(network, settings)?;
    with_all_objectives(network, settings, control, |model, senses, limits| {
        write_vlp(model, network.objectives(), senses, limits, to).map_err(failed("VLP"))
    })
}

fn all_arcs<'a>(network: &'a Network, settings: &Settings) -> Result<Cow<'a, Network>, Error> {
    with_all_arcs(network, settings.run.memory_limit.map(|limit| limit.bytes()), "an export")
}

fn failed(format: &str) -> impl FnOnce(io::Error) -> Error {
    move |source| Error::Io { file: format!("the {format} output"), source }
}
