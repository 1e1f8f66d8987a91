//! The nodes that a cell of a rate card selects: one by its name, or all of a type.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::data::network::Network;
use crate::data::network::names::{list, quote};
use crate::io::lookup::{NodeIndex, nearest};

/// A type without case, spacing or plural.
pub(super) fn stem(name: &str) -> String {
    let mut stem = name.to_lowercase();
    stem.retain(|letter| !letter.is_whitespace() && !"_-".contains(letter));
    let endings = [("ies", "y"), ("sses", "ss"), ("ches", "ch"), ("shes", "sh"), ("xes", "x"), ("ss", "ss"), ("s", "")];
    let singular = |(plural, ending): (&str, &str)| Some(stem.strip_suffix(plural)?.to_owned() + ending);
    endings.into_iter().find_map(singular).filter(|singular| singular.len() > 1).unwrap_or(stem)
}

#[derive(Default)]
pub(super) struct Types {
    /// Each with its name as it was first written.
    groups: Vec<(String, Vec<u32>)>,
    /// By stem: the types proper, and those that count only where there is none such.
    index: [BTreeMap<String, usize>; 2],
    /// The nodes that are shown with their type, by the id in their table, each with the stems of its kinds.
    pub parted: FxHashMap<String, Vec<(u32, [String; 2])>>,
}

impl Types {
    /// The number of a type, which is added if it is new.
    pub fn group(&mut self, name: &str, is_proper: bool) -> usize {
        *self.index[usize::from(!is_proper)].entry(stem(name)).or_insert_with(|| {
            self.groups.push((name.into(), Vec::new()));
            self.groups.len() - 1
        })
    }

    pub fn add(&mut self, group: usize, node: u32) {
        self.groups[group].1.push(node);
    }

    /// The nodes that a cell selects, in order, and whether it is a node's name that a type nearly has too.
    pub fn select(&self, cell: &str, network: &Network, index: &NodeIndex) -> Result<(Rc<[u32]>, bool), String> {
        let (key, is_filled) = (stem(cell), |&&group: &&usize| !self.groups[group].1.is_empty());
        let [proper, other] =
            self.index.each_ref().map(|index| index.get(&key).filter(is_filled).map(|&own| &self.groups[own]));
        if let Some(node) = index.get(cell) {
            let rival = proper.filter(|(_, nodes)| nodes.iter().any(|&own| own as usize != node));
            if rival.is_some_and(|(name, _)| name == cell) {
                return Err(format!("{} is both a node and a type; rename one of them", quote(cell)));
            }
            return Ok(([node as u32].into(), rival.is_some()));
        }
        match (proper.or(other), self.parted.get(cell).map(Vec::as_slice)) {
            (Some((_, nodes)), _) => {
                let mut nodes = nodes.clone();
                nodes.sort_unstable();
                nodes.dedup();
                Ok((nodes.into(), false))
            }
            (None, Some([only])) => Ok(([only.0].into(), false)),
            (None, Some(several)) => Err(ambiguous(cell, several.iter().map(|own| network.node_name(own.0 as usize)))),
            (None, None) => Err(self.unknown(cell, network)),
        }
    }

    fn unknown(&self, cell: &str, network: &Network) -> String {
        let filled = |index: usize| {
            let groups = self.index[index].values().map(|&group| &self.groups[group]);
            groups.filter(|group| !group.1.is_empty()).map(|group| &group.0)
        };
        let cause = format!("no node or type is called {}", quote(cell));
        let cause = match nearest(cell, filled(0).chain(filled(1)).map(String::as_str).chain(network.names.iter())) {
            Some(near) => return format!("{cause}; is it {}?", quote(near)),
            None if filled(0).next().is_none() => cause,
            None => format!("{cause}; the types are {}", list(filled(0))),
        };
        format!("{cause}. An empty cell is every node that ships, or that receives")
    }
}

/// The fault of an id that several tables use for nodes of their own.
pub(super) fn ambiguous(id: &str, names: impl Iterator<Item = impl AsRef<str>>) -> String {
    format!("{} could be any of {}; write one of those", quote(id), list(names))
}
