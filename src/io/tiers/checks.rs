//! Signs that tables are no tiers of one network.

use super::Tier;
use super::repeats::Repeats;
use crate::data::network::names::{list, quote};
use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::table::roles::says;
use crate::io::table::unmodelled::Unmodelled;

const MODES: &str = "road rail train truck lorry van ship sea ocean barge water air pipe pipeline ferry intermodal";

/// Tables that list the same lanes may be modes, or versions of one network. Returns whether any do.
pub(super) fn check_repeats(
    tiers: &[Tier],
    repeats: &[Repeats],
    names: &[String],
    notes: &mut Notes,
) -> Result<bool, Error> {
    let mut has_repeats = false;
    for (tier, repeats) in tiers.iter().zip(repeats) {
        let looped = repeats.looped.map(|node| &names[node as usize]);
        if let Some(id) = looped.filter(|id| !tier.draft.is_matrix && tiers.len() > 1 && id.parse::<u64>().is_ok()) {
            notes.warn(format!(
                "{}: a lane leads from {id} to {id}, which is one node. If each kind of node is numbered apart, name the \
                 end columns as the node tables name their nodes, such as plant,depot.",
                tier.title
            ));
        }
        let Some((_, earlier, ends)) = repeats.first else { continue };
        has_repeats = true;
        let (earlier, [from, to]) = (&tiers[earlier], ends.map(|node| quote(&names[node as usize])));
        let cause = format!("the lane from {from} to {to} is in {} too", earlier.title);
        if says(&tier.name, MODES) && says(&earlier.name, MODES) {
            continue;
        } else if tier.is_sheet && earlier.is_sheet && 2 * repeats.count > tier.draft.arc_count() {
            let remedy = "choose one with --sheet, or if they are modes, tell them apart by a mode column";
            let sheets = list([&earlier.name, &tier.name]);
            return Err(Error::input(&tier.title, None, format!("the sheets {sheets} list the same lanes; {remedy}")));
        } else if let Some(kind) = Unmodelled::of_numbered(&tier.name) {
            return Err(Error::input(
                &tier.title,
                None,
                format!("{cause}, and the name looks like {}", kind.explanation(&tier.name)),
            ));
        }
        notes.warn(format!(
            "{}: {cause}, so both are open, with the tables' names as labels. If the tables are versions of one network, \
             solve each alone; a mode column says that they are not.",
            tier.title
        ));
    }
    Ok(has_repeats)
}

/// Warns of a tier that shares no node with any other.
pub(super) fn check_joined(tiers: &[Tier], numbers: &[Vec<[u32; 2]>], nodes: usize, notes: &mut Notes) {
    let (mut first, mut is_joined) = (vec![None; nodes], vec![tiers.len() == 1; tiers.len()]);
    for (tier, numbers) in numbers.iter().enumerate() {
        for &node in numbers.iter().flatten() {
            let other = *first[node as usize].get_or_insert(tier);
            if other != tier {
                (is_joined[other], is_joined[tier]) = (true, true);
            }
        }
    }
    if let Some(apart) = is_joined.iter().rposition(|is_joined| !is_joined) {
        let title = &tiers[apart].title;
        notes.warn(format!(
            "{title} shares no node with the other tables. If it continues them, spell their nodes alike."
        ));
    }
}
