//! Tiers as one network.

use super::checks::{check_joined, check_repeats};
use super::nodes::Nodes;
use super::objectives::Objectives;
use super::{Margins, Tier, repeats};
use crate::data::network::names::{list, quote};
use crate::error::Error;
use crate::io::arc_list::Arcs;
use crate::io::draft::{Alias, Draft};
use crate::io::limits;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::products::Products;
use crate::io::spool::{BLOCK, Size};

/// Gives the tiers as one, with the objectives that the user chose.
pub(in crate::io) fn merge(
    mut tiers: Vec<Tier>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Draft, Margins), Error> {
    let mut nodes = Nodes::new(&tiers);
    if tiers.len() == 1 && nodes.reused.is_empty() {
        let Tier { draft, margins, .. } = tiers.remove(0);
        return Ok((draft.with_chosen(options)?, margins));
    }
    let objectives = Objectives::new(&tiers, notes)?;
    let numbers: Vec<Vec<[u32; 2]>> = tiers.iter().map(|tier| nodes.add(tier)).collect();
    let mut arcs = Arcs::default();
    let count = tiers.iter().map(|tier| tier.draft.arc_count()).sum();
    let size = Size { nodes: nodes.names.len(), arcs: count, objectives: objectives.names.len(), extra: 0 };
    match limits::memory(3 * size.bytes(), options.memory_limit) {
        Ok(()) if !options.spools(size) => arcs.reserve(count as u64, size.objectives),
        Err(error) if !options.may_spool() => return Err(error),
        _ => arcs.start_spool(options)?,
    }
    let repeats = repeats::find(&tiers, &numbers, size.nodes, options)?;
    let names_parallel_arcs = check_repeats(&tiers, &repeats, &nodes.names, notes)?;
    check_joined(&tiers, &numbers, nodes.names.len(), notes);

    let (mut margins, mut two_way, mut products) = (Margins::new(), Vec::new(), Products::default());
    for (number, tier) in tiers.iter().enumerate() {
        let (network, first) = (&tier.draft.network, arcs.len());
        let fault = |cause| Error::input(&tier.title, None, cause);
        tier.draft.each_piece(options, |piece, _| {
            for arc in 0..piece.arc_count() {
                let (lower, upper) = piece.bounds(arc);
                arcs.push(repeats::ends(&numbers[number], piece, arc), lower, upper).map_err(fault)?;
                arcs.label(piece.arc_label(arc).unwrap_or(if names_parallel_arcs { &tier.name } else { "" }));
                arcs.costs.extend(objectives.columns[number].iter().map(|own| own.map_or(0.0, |k| piece.cost(arc, k))));
                if arcs.len().is_multiple_of(BLOCK) {
                    arcs.flush(options)?;
                }
            }
            Ok(())
        })?;
        if !tier.draft.two_way.is_empty() {
            two_way.resize(first, false);
            two_way.extend(&tier.draft.two_way);
        }
        for product in &tier.draft.products.list {
            products.named(&product.name).arcs.extend(product.arcs.iter().map(|arc| first + arc));
        }
        for (&node, sides) in &tier.margins {
            for (end, &margin) in sides.iter().enumerate().filter(|(_, margin)| margin.is_some()) {
                let known = &mut margins.entry(numbers[number][node][end] as usize).or_default()[end];
                if std::mem::replace(known, margin).is_some_and(|earlier| Some(earlier) != margin) {
                    let cause = format!("an earlier matrix has another amount for {}", quote(&network.node_name(node)));
                    return Err(Error::input(&tier.title, None, cause));
                }
            }
        }
    }
    two_way.resize(if two_way.is_empty() { 0 } else { arcs.len() }, false);
    if tiers.len() > 1 {
        notes.push(format!("Tiers of one network: {}.", list(tiers.iter().map(|tier| &tier.name))));
    }
    if let Some(Alias { node, .. }) = nodes.aliases.first() {
        let example = quote(&nodes.names[*node]);
        notes.push(format!(
            "Nodes of different kinds have the same ids, so each is shown with its kind, as in {example}."
        ));
    }
    let mut draft = arcs.into_draft(objectives.names, vec![0.0; size.nodes], options)?;
    draft.network = draft.network.with_names(nodes.names)?;
    (draft.two_way, draft.products, draft.aliases) = (two_way, products, nodes.aliases);
    for Tier { draft: own, .. } in tiers {
        draft.is_matrix |= own.is_matrix;
        draft.kinds.extend(own.kinds);
        draft.heading.headers.extend(own.heading.headers);
        draft.heading.unchosen.extend(own.heading.unchosen);
    }
    draft.heading.unchosen.sort();
    draft.heading.unchosen.dedup();
    Ok((draft.with_chosen(options)?, margins))
}
