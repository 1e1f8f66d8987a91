//! Products and trips: flows that share the arcs, and that cannot stand in for one another.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::names::quote;
use super::{Network, NodeRule, validity};
use crate::error::Error;
use crate::math::packed::Packed;

/// One of several flows that share a network's capacities. Nodes and arcs are given by their numbers.
///
/// A product has either `supplies` and `rules`, within which any supply may serve any demand, or `trips`.
///
/// ```
/// use flowfront::{Network, Product, Settings};
///
/// let mut builder = Network::builder(["cost"]);
/// builder.arc("Mill", "Port", 0.0, 12.0, &[1.0]).arc("Mill", "Port", 0.0, f64::INFINITY, &[5.0]);
/// let flour = Product::new("flour").supply(0, 10.0).supply(1, -10.0);
/// let bran = Product::new("bran").supply(0, 8.0).supply(1, -8.0).cost(1, [3.0]);
/// let network = builder.build()?.with_products([flour, bran])?;
/// let solution = flowfront::solve(&network, &Settings::default())?.optimal().unwrap();
/// assert_eq!(solution.values, [30.0]);
/// assert_eq!(solution.routing[1].flows().flows, [(0, 2.0), (1, 6.0)]);
/// # Ok::<(), flowfront::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Product {
    /// Its name. A plain trip table is one product with an empty name.
    pub name: String,
    /// What each of these nodes ships (positive) or receives (negative) of it.
    pub supplies: BTreeMap<usize, f64>,
    /// Rules for this product alone. The network's own rules hold for all products together.
    pub rules: BTreeMap<usize, NodeRule>,
    /// The origin, destination and amount of each trip. Those of one pair add up.
    pub trips: Vec<(usize, usize, f64)>,
    /// The arcs that no other product may use.
    pub arcs: Vec<usize>,
    /// For each of these arcs, the costs that replace its own.
    pub costs: BTreeMap<usize, Vec<f64>>,
}

impl Product {
    /// A product with nothing to move yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Adds to [`supplies`](Self::supplies).
    #[must_use]
    pub fn supply(mut self, node: usize, amount: f64) -> Self {
        self.supplies.insert(node, amount);
        self
    }

    /// Adds to [`rules`](Self::rules).
    #[must_use]
    pub fn rule(mut self, node: usize, rule: NodeRule) -> Self {
        self.rules.insert(node, rule);
        self
    }

    /// Adds to [`trips`](Self::trips).
    #[must_use]
    pub fn trip(mut self, origin: usize, destination: usize, amount: f64) -> Self {
        self.trips.push((origin, destination, amount));
        self
    }

    /// Adds to [`arcs`](Self::arcs).
    #[must_use]
    pub fn arc(mut self, arc: usize) -> Self {
        self.arcs.push(arc);
        self
    }

    /// Adds to [`costs`](Self::costs).
    #[must_use]
    pub fn cost(mut self, arc: usize, costs: impl Into<Vec<f64>>) -> Self {
        self.costs.insert(arc, costs.into());
        self
    }

    /// Sorts the trips and the arcs, adds up the trips of each pair, and drops those that use no arc.
    pub(crate) fn tidy(&mut self) {
        self.trips.retain(|&(origin, destination, amount)| origin != destination && amount != 0.0);
        self.trips.sort_by_key(|trip| (trip.0, trip.1));
        self.trips.dedup_by(|later, earlier| {
            let is_same = (later.0, later.1) == (earlier.0, earlier.1);
            earlier.2 += if is_same { later.2 } else { 0.0 };
            is_same
        });
        self.trips.shrink_to_fit();
        self.arcs.sort_unstable();
        self.arcs.dedup();
    }

    /// Has these nodes ship and receive none of it.
    pub(crate) fn close(&mut self, nodes: &FxHashSet<usize>) {
        if !self.trips.is_empty() {
            return self.trips.retain(|trip| !nodes.contains(&trip.0) && !nodes.contains(&trip.1));
        }
        for &node in nodes {
            self.supplies.insert(node, 0.0);
            self.rules.get_mut(&node).into_iter().for_each(|rule| (rule.supply, rule.demand) = (None, None));
        }
    }

    /// Whether a tidy product is a single flow, as trips are if they all start at one node.
    pub(crate) fn is_one_commodity(&self) -> bool {
        self.trips.first().map(|trip| trip.0) == self.trips.last().map(|trip| trip.0)
    }

    /// Whether it says what this node ships or receives, even if that is 0.
    pub(crate) fn has_amount_at(&self, node: usize) -> bool {
        self.supplies.contains_key(&node) || self.rules.get(&node).is_some_and(NodeRule::has_range)
    }

    /// Makes the only commodity the network's own flow.
    pub(crate) fn fold(self, supply: &mut [f64], rules: &mut BTreeMap<usize, NodeRule>, cost: &mut [Packed]) {
        self.supplies.into_iter().for_each(|(node, amount)| supply[node] += amount);
        for (origin, destination, amount) in self.trips {
            supply[origin] += amount;
            supply[destination] -= amount;
        }
        for (k, cost) in cost.iter_mut().enumerate().filter(|_| !self.costs.is_empty()) {
            cost.edit(|cost| {
                self.costs.iter().for_each(|(&arc, own)| cost[arc] = own.get(k).map_or(cost[arc], |&own| own))
            });
        }
        for (node, own) in self.rules {
            let rule = rules.entry(node).or_default();
            rule.capacity = rule.capacity.into_iter().chain(own.capacity).reduce(f64::min);
            rule.min_throughput = rule.min_throughput.into_iter().chain(own.min_throughput).reduce(f64::max);
            rule.costs.resize(rule.costs.len().max(own.costs.len()), 0.0);
            rule.costs.iter_mut().zip(own.costs).for_each(|(shared, own)| *shared += own);
            (rule.supply, rule.demand) = (own.supply.or(rule.supply), own.demand.or(rule.demand));
            if !own.shortage_penalty.is_empty() {
                rule.shortage_penalty = own.shortage_penalty;
            }
        }
    }

    fn check(&mut self, network: &Network) -> Result<(), String> {
        let (nodes, arcs, objectives) = (network.node_count(), network.arc_count(), network.objectives.len());
        let ends = self.trips.iter().flat_map(|trip| [&trip.0, &trip.1]);
        if let Some(node) = self.supplies.keys().chain(self.rules.keys()).chain(ends).find(|&&node| node >= nodes) {
            return Err(format!("there is no node index {node} among {nodes} nodes"));
        }
        if let Some(arc) = self.arcs.iter().chain(self.costs.keys()).find(|&&arc| arc >= arcs) {
            return Err(format!("there is no arc index {arc} among {arcs} arcs"));
        }
        self.supplies.values().try_for_each(|&supply| validity::amount(supply, "supply").map(drop))?;
        for &(.., amount) in &self.trips {
            if validity::amount(amount, "number of trips")? < 0.0 {
                return Err(format!("the number of trips {amount} is negative"));
            }
        }
        for costs in self.costs.values() {
            if costs.len() != objectives {
                return Err(format!("an arc has {} costs for {objectives} objectives", costs.len()));
            }
            costs.iter().try_for_each(|&cost| validity::amount(cost, "cost").map(drop))?;
        }
        for (&node, rule) in &mut self.rules {
            let at_node = |cause| format!("node {}: {cause}", quote(&network.node_name(node)));
            *rule = rule.clone().checked(objectives).map_err(at_node)?;
            rule.agrees_with(self.supplies.get(&node).copied().unwrap_or(0.0)).map_err(at_node)?;
        }
        self.rules.retain(|_, rule| *rule != NodeRule::default());
        self.supplies.retain(|_, supply| *supply != 0.0);
        self.tidy();
        if !self.trips.is_empty() && (!self.supplies.is_empty() || self.rules.values().any(NodeRule::has_range)) {
            return Err("it has both trips and supplies; give one or the other".into());
        }
        Ok(())
    }
}

impl Network {
    /// The products that share the network. Empty if it carries a single flow.
    pub fn products(&self) -> &[Product] {
        &self.products
    }

    /// Replaces the products. The network itself may then have no fixed supplies, and its rules are shared.
    ///
    /// A single product, or trips from a single origin, becomes the network's own flow, which is solved faster.
    pub fn with_products(mut self, products: impl IntoIterator<Item = Product>) -> Result<Self, Error> {
        let mut products: Vec<Product> = products.into_iter().collect();
        let names: Vec<String> = products.iter().map(|product| product.name.clone()).collect();
        validity::distinct(&names, "product").map_err(Error::Network)?;
        for product in &mut products {
            product.check(&self).map_err(|cause| match product.name.as_str() {
                "" => Error::Network(format!("the trips: {cause}")),
                name => Error::Network(format!("product {}: {cause}", quote(name))),
            })?;
        }
        self.products = products;
        self = self.agreeing_with_rules()?;
        if let [only] = &self.products[..]
            && only.is_one_commodity()
            && let Some(only) = self.products.pop()
        {
            let (mut rules, zones) = (std::mem::take(&mut self.rules), std::mem::take(&mut self.zones));
            only.fold(&mut self.supply, &mut rules, &mut self.cost);
            return self.with_node_rules(rules)?.with_zones(zones);
        }
        Ok(self)
    }

    /// The nodes that the products may start or end at, but not pass through.
    pub fn zones(&self) -> &[usize] {
        &self.zones
    }

    /// Bars through traffic from these nodes. Give the products or supplies first: with a single flow, this closes the
    /// arcs out of a zone that ships nothing, and those into one that receives nothing.
    pub fn with_zones(mut self, zones: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        let mut zones: Vec<usize> = zones.into_iter().collect();
        zones.sort_unstable();
        zones.dedup();
        if let Some(node) = zones.last().filter(|&&node| node >= self.node_count()) {
            return Err(Error::Network(format!("a zone has node index {node} of {} nodes", self.node_count())));
        }
        if !zones.is_empty() && !self.implicit.is_empty() {
            return Err(Error::Network("zones are not supported with implicit arcs; write the arcs out first".into()));
        } else if self.products.is_empty() && !zones.is_empty() {
            let (lower, mut upper) = (self.lower.to_vec(), self.upper.to_vec());
            self.arcs_through(&zones).into_iter().for_each(|arc| upper[arc] = 0.0);
            return self.with_bounds(lower, upper);
        }
        self.zones = zones;
        self.agreeing_with_rules()
    }

    /// The arcs on which a single flow could only pass through one of these nodes, which are in order.
    pub(crate) fn arcs_through(&self, zones: &[usize]) -> Vec<usize> {
        let is_zone = |node| zones.binary_search(&node).is_ok();
        let passes = |&arc: &usize| {
            let (tail, head) = self.ends(arc);
            (is_zone(tail) && self.stated_ranges(tail).ships.1 <= 0.0)
                || (is_zone(head) && self.stated_ranges(head).receives.1 <= 0.0)
        };
        (0..self.arc_count()).filter(passes).collect()
    }

    /// For each arc, the product that has it to itself.
    pub(crate) fn arc_owners(&self) -> Vec<Option<u32>> {
        let mut owners = vec![None; self.arc_count()];
        for (product, number) in self.products.iter().zip(0..) {
            product.arcs.iter().for_each(|&arc| owners[arc] = Some(number));
        }
        owners
    }

    /// Fails if the network's own supplies and rules have no meaning beside its products.
    pub(super) fn check_sharing(&self) -> Result<(), Error> {
        if self.products.is_empty() {
            return Ok(());
        }
        if let Some(node) = self.supply.iter().position(|&supply| supply != 0.0) {
            let cause = "its supply or demand belongs to no product or trip; name its product, or leave it out";
            return Err(self.node_fault(node, cause));
        }
        let owners = self.arc_owners();
        for (product, number) in self.products.iter().zip(0..) {
            let is_others = |&&arc: &&usize| owners[arc].is_some_and(|owner| owner != number);
            if let Some(arc) = product.arcs.iter().chain(product.costs.keys()).find(is_others) {
                return Err(Error::Network(format!("product {}: arc index {arc} is another's", quote(&product.name))));
            }
        }
        for (node, rule) in self.node_rules().filter(|(_, rule)| rule.has_range()) {
            if self.products.iter().any(|product| product.has_amount_at(node) || !product.trips.is_empty()) {
                let cause = "a range for all products cannot stand beside trips, or a product's own amount there; \
                             limit their total with a capacity";
                return Err(self.node_fault(node, cause));
            } else if !rule.shortage_penalty.is_empty() && rule.demand.is_some_and(|range| range.0 > 0.0) {
                return Err(self.node_fault(node, "a demand with a shortage penalty needs a product"));
            }
        }
        match self
            .all_rules()
            .filter(|(_, rule)| rule.counts_throughput())
            .find(|(node, _)| self.zones.binary_search(node).is_ok())
        {
            Some((&node, _)) => Err(self.node_fault(node, "a zone cannot have a capacity or cost; put it on its arcs")),
            None => Ok(()),
        }
    }
}
