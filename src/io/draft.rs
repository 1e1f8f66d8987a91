//! A network between its file and the options that change it.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::notes::Notes;
use super::options::ReadOptions;
use super::products::Products;
use super::spool::Spool;
use super::table::zones::Zones;
use crate::data::network::names::list;
use crate::data::network::{Network, NodeRule};
use crate::error::Error;
use crate::math::packed::Packed;

/// What the header of an arc table says beyond its arcs.
#[derive(Clone, Default)]
pub(super) struct Heading {
    pub headers: Vec<String>,
    /// Those of the tails and of the heads.
    pub ends: [String; 2],
    /// The costs that the file has and the user did not choose.
    pub unchosen: Vec<String>,
}

/// What node tables call a node that was told apart from another of that name.
pub(super) struct Alias {
    /// The tables of this kind do, or else all.
    pub kind: Option<String>,
    pub name: String,
    pub node: usize,
}

pub(super) struct Draft {
    pub network: Network,
    /// Has all the arcs, from when they are spooled until they are complete. The network then has none.
    pub spool: Option<Spool>,
    /// Arcs that carry nothing even when capacities are ignored.
    pub closed: Vec<usize>,
    /// Empty, or whether each arc also runs the other way.
    pub two_way: Vec<bool>,
    /// Empty, or whether each node is a zone, which carries no through traffic.
    pub zone: Vec<bool>,
    /// The nodes to which a node table has given a supply or demand, with that table's title.
    pub supplied: FxHashMap<usize, Rc<str>>,
    /// As stated. A capacity gets its meaning in [`finish`](Self::finish), once all arcs and amounts are known.
    pub rules: BTreeMap<usize, NodeRule>,
    /// The nodes whose supply or demand is stated to be 0.
    pub stated_zero: FxHashSet<usize>,
    pub heading: Heading,
    /// Those of the node tables.
    pub node_headers: Vec<String>,
    /// The kinds of node that the arcs' ends are.
    pub kinds: Vec<String>,
    pub aliases: Vec<Alias>,
    /// For each node that only ships for its name, the one that receives.
    pub receivers: FxHashMap<usize, usize>,
    pub zones: Zones,
    /// For numbered nodes with amounts or limits in one of several tables, the header that their number stands under.
    pub listed_as: FxHashMap<usize, Rc<str>>,
    /// The flag that would read a node table's capacities as supplies.
    pub capacity_as_supply: Option<String>,
    pub amount_columns: Vec<(String, String)>,
    pub is_matrix: bool,
    pub products: Products,
    /// The arcs that were added as the reverse of the one before.
    pub reverse_arcs: Vec<usize>,
    /// Empty, or with a rate card or implicit arcs whether any arc or rate leaves each node, and whether any enters it.
    pub lane_ends: Vec<[bool; 2]>,
}

impl Draft {
    pub fn new(mut network: Network) -> Self {
        Self {
            rules: std::mem::take(&mut network.rules),
            network,
            spool: None,
            closed: Vec::new(),
            two_way: Vec::new(),
            zone: Vec::new(),
            supplied: FxHashMap::default(),
            stated_zero: FxHashSet::default(),
            heading: Heading::default(),
            node_headers: Vec::new(),
            kinds: Vec::new(),
            aliases: Vec::new(),
            receivers: FxHashMap::default(),
            zones: Zones::default(),
            listed_as: FxHashMap::default(),
            capacity_as_supply: None,
            amount_columns: Vec::new(),
            is_matrix: false,
            products: Products::default(),
            reverse_arcs: Vec::new(),
            lane_ends: Vec::new(),
        }
    }

    /// Keeps only the objectives that the user chose.
    pub fn with_chosen(mut self, options: &ReadOptions) -> Result<Self, Error> {
        if !options.objectives.is_empty() {
            let all = self.network.objectives.clone();
            if self.spool.is_some() && all != options.objectives {
                self.edit_pieces(options, |piece, _| {
                    *piece = piece.clone().select_objectives(&options.objectives)?;
                    Ok(())
                })?;
            }
            self.network = self.network.select_objectives(&options.objectives)?;
            self.heading.unchosen.extend(all.into_iter().filter(|name| !self.network.objectives.contains(name)));
        }
        Ok(self)
    }

    /// Sets supplies by node, in place of any range, and says so where that overrules an earlier source.
    pub fn set_supplies(&mut self, supplies: Vec<(usize, f64)>, source: &str, notes: &mut Notes) {
        let mut overruled = Vec::new();
        for (node, amount) in supplies {
            let range = self
                .rules
                .get_mut(&node)
                .and_then(|rule| [rule.supply.take(), rule.demand.take()].into_iter().flatten().next());
            let earlier = std::mem::replace(&mut self.network.supply[node], amount);
            if range.is_some() || (earlier != 0.0 && earlier != amount) {
                overruled.push(node);
            }
        }
        if !overruled.is_empty() {
            let nodes = list(overruled.iter().map(|&node| self.network.node_name(node)));
            notes.push(format!("{source} replaces the supply given earlier for {nodes}."));
        }
    }

    /// Places nodes. Those without a position here keep that of an earlier file.
    pub fn set_positions(&mut self, mut positions: Vec<Option<[f64; 2]>>) {
        positions.iter_mut().zip(&self.network.coordinates).for_each(|(own, earlier)| *own = own.or(*earlier));
        self.network.coordinates = positions;
    }

    /// Applies the options on arcs. They then have their final numbers.
    pub fn complete_arcs(&mut self, options: &ReadOptions, notes: &mut Notes) -> Result<(), Error> {
        if options.ignore_capacity {
            self.edit_pieces(options, |piece, _| {
                piece.upper = Packed::repeat(f64::INFINITY, piece.arc_count());
                Ok(())
            })?;
            notes.push("Capacities are ignored.".into());
        }
        if !self.closed.is_empty() {
            self.network.upper.edit(|upper| self.closed.iter().for_each(|&arc| upper[arc] = 0.0));
        }
        let stated = std::mem::take(&mut self.two_way);
        let added = if options.two_way { self.arc_count() } else { stated.iter().filter(|&&two_way| two_way).count() };
        self.place_arcs(added, options)?;
        if added > 0 {
            self.add_reverse_arcs(added, |arc| options.two_way || stated[arc], options)?;
            notes.push(format!("Two-way arcs: {added}. Each is followed by its reverse, with a capacity of its own."));
        }
        self.attach_spool(options, notes)
    }
}
