//! A rate card as one more tier, whose costs count in the network's objectives.

use super::Tier;
use super::objectives::Objectives;
use crate::data::network::Network;
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::math::packed::Packed;

/// Gives the draft the objectives of the card with this title too. Returns the card's own for each, where it has one.
pub(in crate::io) fn join_objectives(
    draft: &mut Draft,
    (title, own): (String, Vec<String>),
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Vec<Option<usize>>, Error> {
    let network = &mut draft.network;
    if network.objectives.is_empty() {
        *network = Network::blank(own);
        return Ok((0..network.objectives.len()).map(Some).collect());
    }
    let tier = |title: &str, objectives: Vec<String>, is_unnamed| {
        let (name, title, draft) = (title.into(), title.into(), Draft::new(Network::blank(objectives)));
        Tier { name, title, is_sheet: false, draft, is_unnamed, kinds: [None, None], margins: Default::default() }
    };
    let is_unnamed = network.objectives.len() == 1 && draft.heading.headers.is_empty() && network.maximized.is_empty();
    let tiers = [tier("The network", network.objectives.clone(), is_unnamed), tier(&title, own, false)];
    let Objectives { names, mut columns } = Objectives::new(&tiers, notes)?;
    if names.len() > network.objectives.len() {
        let widen = |network: &mut Network| {
            let zeros = Packed::repeat(0.0, network.arc_count());
            network.cost = columns[0].iter().map(|own| own.map_or(&zeros, |own| &network.cost[own]).clone()).collect();
        };
        if draft.spool.is_some() {
            draft.edit_pieces(options, |piece, _| {
                widen(piece);
                Ok(())
            })?;
        }
        widen(&mut draft.network);
    }
    draft.network.objectives = names;
    Ok(columns.swap_remove(1))
}
