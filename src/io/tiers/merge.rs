//! Tiers as one network.

use super::checks::{check_joined, check_repeats};
use super::nodes::Nodes;
use super::objectives::Objectives;
use super::{Margins, Tier};
use crate::data::network::Labels;
use crate::data::network::names::{list, quote};
use crate::error::Error;
use crate::io::arc_list::Arcs;
use crate::io::draft::{Alias, Draft};
use crate::io::limits;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::products::Products;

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
    let ends = |tier: usize, arc: usize| {
        let (tail, head) = tiers[tier].draft.network.ends(arc);
        [numbers[tier][tail][0], numbers[tier][head][1]]
    };
    let count: u64 = tiers.iter().map(|tier| tier.draft.network.arc_count() as u64).sum();
    limits::memory(
        3 * limits::network_bytes(nodes.names.len() as u64, count, objectives.names.len()),
        options.memory_limit,
    )?;
    let names_parallel_arcs = check_repeats(&tiers, &ends, &nodes.names, notes)?;
    check_joined(&tiers, &numbers, nodes.names.len(), notes);

    let (mut arcs, mut labels, mut margins) = (Arcs::default(), Labels::default(), Margins::new());
    let (mut two_way, mut products) = (Vec::new(), Products::default());
    arcs.reserve(count, objectives.names.len());
    for (number, tier) in tiers.iter().enumerate() {
        let (network, first) = (&tier.draft.network, arcs.len());
        for arc in 0..network.arc_count() {
            let (lower, upper) = network.bounds(arc);
            labels.set_last(
                arcs.len(),
                network.arc_label(arc).unwrap_or(if names_parallel_arcs { &tier.name } else { "" }),
            );
            arcs.push(ends(number, arc), lower, upper).map_err(|cause| Error::input(&tier.title, None, cause))?;
            arcs.costs.extend(objectives.columns[number].iter().map(|own| own.map_or(0.0, |k| network.cost(arc, k))));
        }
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
    let mut network = arcs.into_network(objectives.names, vec![0.0; nodes.names.len()])?.with_names(nodes.names)?;
    network.labels = labels;
    let mut draft = Draft { two_way, products, aliases: nodes.aliases, ..Draft::new(network) };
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
