//! A network between its file and the options that change it.

use std::rc::Rc;

use ndarray::Array2;
use rustc_hash::FxHashMap;

use super::limits;
use super::lookup::{NodeIndex, clean};
use super::options::ReadOptions;
use crate::error::Error;
use crate::network::names::{list, quote};
use crate::network::{Network, rules};

/// The most arcs to make room for on a header's word. Beyond it, room grows as arcs arrive.
const TRUSTED_ARCS: u64 = 1 << 20;

/// Arcs as a reader collects them, in the arrays that the network will keep.
#[derive(Default)]
pub(super) struct Arcs {
    pub ends: [Vec<u32>; 2],
    /// Up to the last that is not 0.
    lower: Vec<f64>,
    upper: Vec<f64>,
    pub costs: Vec<f64>,
}

impl Arcs {
    pub fn reserve(&mut self, claimed: u64, objectives: usize) {
        let arcs = claimed.min(TRUSTED_ARCS) as usize;
        self.ends.iter_mut().for_each(|ends| ends.reserve_exact(arcs));
        self.upper.reserve_exact(arcs);
        self.costs.reserve_exact(arcs * objectives);
    }

    pub fn len(&self) -> usize {
        self.upper.len()
    }

    /// Adds an arc but for its costs.
    #[inline(always)]
    pub fn push(&mut self, [tail, head]: [u32; 2], lower: f64, upper: f64) -> Result<(), String> {
        let upper = rules::bounds(lower, upper)?;
        if lower != 0.0 {
            self.lower.resize(self.upper.len(), 0.0);
            self.lower.push(lower);
        }
        self.ends[0].push(tail);
        self.ends[1].push(head);
        self.upper.push(upper);
        Ok(())
    }

    pub fn into_network(mut self, objectives: Vec<String>, supply: Vec<f64>) -> Result<Network, Error> {
        if !self.lower.is_empty() {
            self.lower.resize(self.upper.len(), 0.0);
        }
        Network::assemble(objectives, supply, self.ends, [self.lower, self.upper], self.costs)
    }
}

pub(super) struct Draft {
    pub network: Network,
    /// Arcs that carry nothing even when capacities are ignored.
    pub closed: Vec<usize>,
    /// Empty, or whether each arc also runs the other way.
    pub two_way: Vec<bool>,
    /// Empty, or whether each node is a zone, which carries no through traffic.
    pub zone: Vec<bool>,
    /// The nodes to which a node table has given a supply or demand, with that table's title.
    pub supplied: FxHashMap<usize, Rc<str>>,
}

impl Draft {
    pub fn new(network: Network) -> Self {
        Self { network, closed: Vec::new(), two_way: Vec::new(), zone: Vec::new(), supplied: FxHashMap::default() }
    }

    /// Sets supplies by node, and says so where that overrules an earlier source.
    pub fn set_supplies(&mut self, supplies: Vec<(usize, f64)>, source: &str, notes: &mut Vec<String>) {
        let mut overruled = Vec::new();
        for (node, amount) in supplies {
            let earlier = std::mem::replace(&mut self.network.supply[node], amount);
            if earlier != 0.0 && earlier != amount {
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

    /// Applies the options that serve every format.
    pub fn finish(mut self, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Network, Error> {
        let supplies = self.named_supplies(&options.supply)?;
        self.set_supplies(supplies, "--supply", notes);
        if options.ignore_capacity {
            self.network.upper.fill(f64::INFINITY);
            notes.push("Capacities are ignored.".into());
        }
        for &arc in &self.closed {
            self.network.upper[arc] = 0.0;
        }
        if options.two_way {
            self.two_way = vec![true; self.network.arc_count()];
        }
        self.add_reverse_arcs(options, notes)?;
        self.close_zones(notes);
        let network = self.network;
        if network.lower.is_empty() && network.supply.iter().all(|&supply| supply == 0.0) {
            notes.push("No node has a supply or demand; --nodes, --supply or --trips gives them.".into());
        }
        Ok(network)
    }

    fn named_supplies(&self, named: &[(String, f64)]) -> Result<Vec<(usize, f64)>, Error> {
        if named.is_empty() {
            return Ok(Vec::new());
        }
        let index = NodeIndex::new(&self.network);
        let mut seen = vec![false; self.network.node_count()];
        let resolve = |(name, amount): &(String, f64)| {
            let node = index.get(&clean(name)).ok_or_else(|| index.unknown(name))?;
            if std::mem::replace(&mut seen[node], true) {
                return Err(format!("node {} is given twice", quote(name)));
            }
            Ok((node, rules::amount(*amount, "supply")?))
        };
        named.iter().map(resolve).collect::<Result<_, _>>().map_err(|cause| Error::setting("supply", cause))
    }

    /// Puts each two-way arc's reverse right after it.
    fn add_reverse_arcs(&mut self, options: &ReadOptions, notes: &mut Vec<String>) -> Result<(), Error> {
        let network = &mut self.network;
        let added = self.two_way.iter().filter(|&&two_way| two_way).count();
        if added == 0 {
            return Ok(());
        }
        let (nodes, total) = (network.node_count() as u64, (network.arc_count() + added) as u64);
        rules::size(nodes, total).map_err(|cause| Error::setting("two_way", cause))?;
        limits::memory(limits::network_bytes(nodes, total, network.objectives.len()), options.memory_limit)?;
        if let Some(arc) = network.lower.iter().zip(&self.two_way).position(|(&lower, &both)| both && lower != 0.0) {
            let [from, to] = [network.tail[arc], network.head[arc]].map(|end| quote(&network.node_name(end as usize)));
            let cause =
                format!("the arc from {from} to {to} has a lower bound, which needs a direction; give each way a row");
            return Err(Error::setting("two_way", cause));
        }
        let copies = |(arc, &two_way): (usize, &bool)| std::iter::repeat_n(arc, 1 + usize::from(two_way));
        let original: Vec<usize> = self.two_way.iter().enumerate().flat_map(copies).collect();
        fn gather<T: Copy>(values: &mut Vec<T>, original: &[usize]) {
            if !values.is_empty() {
                *values = original.iter().map(|&arc| values[arc]).collect();
            }
        }
        gather(&mut network.tail, &original);
        gather(&mut network.head, &original);
        gather(&mut network.lower, &original);
        gather(&mut network.upper, &original);
        for arc in (1..original.len()).filter(|&arc| original[arc] == original[arc - 1]) {
            std::mem::swap(&mut network.tail[arc], &mut network.head[arc]);
        }
        let shape = (original.len(), network.objectives.len());
        network.cost = Array2::from_shape_fn(shape, |(arc, k)| network.cost[[original[arc], k]]);
        network.labels = original.iter().map(|&arc| network.arc_label(arc).unwrap_or_default()).collect();
        notes.push(format!("Two-way arcs: {added}. Each is followed by its reverse, with a capacity of its own."));
        Ok(())
    }

    /// With one commodity, a zone has no through traffic exactly when flow only leaves it if it
    /// ships and only enters it if it receives. Closing the other arcs keeps every arc in its place.
    fn close_zones(&mut self, notes: &mut Vec<String>) {
        let zones = self.zone.iter().filter(|&&zone| zone).count();
        if zones == 0 {
            return;
        }
        let network = &mut self.network;
        let mut closed = 0;
        for arc in 0..network.arc_count() {
            let (tail, head) = network.ends(arc);
            if (self.zone[tail] && network.supply[tail] <= 0.0) || (self.zone[head] && network.supply[head] >= 0.0) {
                network.upper[arc] = 0.0;
                closed += 1;
            }
        }
        notes.push(format!(
            "The {zones} nodes below FIRST THRU NODE carry no through traffic, so {closed} of their arcs have capacity 0."
        ));
    }
}
