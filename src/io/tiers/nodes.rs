//! Which nodes of several tiers are the same: those of one name, unless they are of different kinds.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Tier;
use crate::io::draft::Alias;

/// The nodes of all tiers, in the order that they appear.
#[derive(Default)]
pub(super) struct Nodes {
    pub names: Vec<String>,
    index: FxHashMap<String, u32>,
    pub aliases: Vec<Alias>,
    /// The ids that nodes of several kinds have, and those kinds.
    pub reused: FxHashSet<String>,
    reusing: FxHashSet<String>,
}

impl Nodes {
    pub fn new(tiers: &[Tier]) -> Self {
        let (mut nodes, mut first) = (Self::default(), FxHashMap::default());
        for tier in tiers.iter().filter(|tier| tier.kinds.iter().any(Option::is_some)) {
            for (id, used) in tier.ids().zip(tier.draft.uses()) {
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
    pub fn add(&mut self, tier: &Tier) -> Vec<[u32; 2]> {
        let numbers = |(id, used): (Cow<'_, str>, [bool; 2])| {
            let ends = if used == [true; 2] { [0, 1] } else { [usize::from(used[1]); 2] };
            ends.map(|end| self.number(tier, end, &id))
        };
        tier.ids().zip(tier.draft.uses()).map(numbers).collect()
    }
}
