//! Tiers as one network: their nodes matched by name, and their [objectives](super::objectives) by meaning.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arc_list::Arcs;
use super::draft::{Alias, Draft};
use super::notes::Notes;
use super::objectives::Objectives;
use super::options::ReadOptions;
use super::products::Products;
use super::table::roles::says;
use super::table::unmodelled::Unmodelled;
use super::tier::{Margins, Tier};
use super::{limits, table};
use crate::data::network::Labels;
use crate::data::network::names::{list, quote};
use crate::error::Error;

const MODES: &str = "road rail train truck lorry van ship sea ocean barge water air pipe pipeline ferry intermodal";

/// The nodes of all tiers, in the order that they appear.
#[derive(Default)]
struct Nodes {
    names: Vec<String>,
    index: FxHashMap<String, u32>,
    aliases: Vec<Alias>,
    /// The ids that nodes of several kinds have, and those kinds.
    reused: FxHashSet<String>,
    reusing: FxHashSet<String>,
}

/// For each of a tier's nodes, whether it is a tail and whether it is a head.
fn uses(tier: &Tier) -> Vec<[bool; 2]> {
    let network = &tier.draft.network;
    let mut uses = vec![[false; 2]; network.node_count()];
    for (end, nodes) in [&network.tail, &network.head].into_iter().enumerate() {
        nodes.iter().for_each(|&node| uses[node as usize][end] = true);
    }
    uses
}

impl Nodes {
    fn new(tiers: &[Tier]) -> Self {
        let (mut nodes, mut first) = (Self::default(), FxHashMap::default());
        for tier in tiers.iter().filter(|tier| tier.kinds.iter().any(Option::is_some)) {
            for (id, used) in tier.ids().zip(uses(tier)) {
                let kinds = tier.kinds.iter().zip(used).filter_map(|(kind, is_used)| kind.as_ref().filter(|_| is_used));
                for kind in kinds.filter(|kind| kind.has(&id)) {
                    let earlier = *first.entry(id.clone()).or_insert(&kind.key);
                    if *earlier != kind.key {
                        nodes.reused.insert(id.to_string());
                        nodes.reusing.extend([earlier.clone(), kind.key.clone()]);
                    }
                }
            }
        }
        nodes
    }

    /// The node of an id at one end of a tier. Numbers of one kind are all shown alike, reused or not.
    fn number(&mut self, tier: &Tier, end: usize, id: &str) -> u32 {
        let is_number = id.bytes().all(|byte| byte.is_ascii_digit());
        let kind = (tier.kinds[end].as_ref()).filter(|kind| {
            (kind.has(id) && self.reused.contains(id)) || (is_number && self.reusing.contains(&kind.key))
        });
        let name = kind.map_or_else(|| id.into(), |kind| format!("{} {id}", kind.name));
        *self.index.entry(name).or_insert_with_key(|name| {
            self.aliases.extend(kind.map(|kind| Alias {
                kind: Some(kind.key.clone()),
                name: id.into(),
                node: self.names.len(),
            }));
            self.names.push(name.clone());
            self.names.len() as u32 - 1
        })
    }

    /// For each of a tier's nodes, its number as a tail and as a head.
    fn add(&mut self, tier: &Tier) -> Vec<[u32; 2]> {
        let numbers = |(id, used): (Cow<'_, str>, [bool; 2])| {
            let ends = if used == [true; 2] { [0, 1] } else { [usize::from(used[1]); 2] };
            ends.map(|end| self.number(tier, end, &id))
        };
        tier.ids().zip(uses(tier)).map(numbers).collect()
    }
}

/// Gives the tiers as one, with the objectives that the user chose.
pub(super) fn merge(mut tiers: Vec<Tier>, options: &ReadOptions, notes: &mut Notes) -> Result<(Draft, Margins), Error> {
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
        notes.extend(table::lookalikes(&nodes.names));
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

/// Tables that list the same lanes may be modes, or versions of one network. Returns whether any do.
fn check_repeats(
    tiers: &[Tier],
    ends: &dyn Fn(usize, usize) -> [u32; 2],
    names: &[String],
    notes: &mut Notes,
) -> Result<bool, Error> {
    let (mut seen, mut has_repeats) = (FxHashMap::default(), false);
    for (number, tier) in tiers.iter().enumerate() {
        let (network, mut repeats) = (&tier.draft.network, Vec::new());
        for arc in (0..network.arc_count()).filter(|_| tiers.len() > 1) {
            let earlier = *seen.entry((ends(number, arc), network.arc_label(arc))).or_insert(number);
            repeats.extend((earlier != number).then_some((earlier, arc)));
        }
        let is_loop = |&arc: &usize| ends(number, arc)[0] == ends(number, arc)[1];
        let looped = (0..network.arc_count()).find(is_loop).map(|arc| &names[ends(number, arc)[0] as usize]);
        if let Some(id) = looped.filter(|id| !tier.draft.is_matrix && tiers.len() > 1 && id.parse::<u64>().is_ok()) {
            notes.warn(format!(
                "{}: a lane leads from {id} to {id}, which is one node. If each kind of node is numbered apart, name the \
                 end columns as the node tables name their nodes, such as plant,depot.",
                tier.title
            ));
        }
        let Some(&(earlier, arc)) = repeats.first() else { continue };
        has_repeats = true;
        let (earlier, [from, to]) = (&tiers[earlier], ends(number, arc).map(|node| quote(&names[node as usize])));
        let cause = format!("the lane from {from} to {to} is in {} too", earlier.title);
        if says(&tier.name, MODES) && says(&earlier.name, MODES) {
            continue;
        } else if tier.is_sheet && earlier.is_sheet && 2 * repeats.len() > network.arc_count() {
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
fn check_joined(tiers: &[Tier], numbers: &[Vec<[u32; 2]>], nodes: usize, notes: &mut Notes) {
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
