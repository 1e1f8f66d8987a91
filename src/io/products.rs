//! The products that the files name, between the tables and the network.

use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::notes::Notes;
use super::options::ReadOptions;
use crate::data::network::names::list;
use crate::data::network::{NodeRule, Product};
use crate::error::Error;

/// In the order of their first mention.
#[derive(Default)]
pub(super) struct Products {
    pub list: Vec<Product>,
    index: FxHashMap<String, usize>,
}

impl Products {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.index.get(name).copied()
    }

    /// The product with this name, which is added if it is new.
    pub fn named(&mut self, name: &str) -> &mut Product {
        let position = self.position(name).unwrap_or_else(|| {
            self.index.insert(name.into(), self.list.len());
            self.list.push(Product::new(name));
            self.list.len() - 1
        });
        &mut self.list[position]
    }
}

/// The product and the origin that a single commodity was read as.
pub(super) type Sole = (Option<String>, Option<String>);

impl Draft {
    /// Makes a single commodity the network's own flow, and checks that several all have something to move.
    pub(super) fn settle_products(&mut self, options: &ReadOptions, notes: &mut Notes) -> Result<Sole, Error> {
        let products = &mut self.products.list;
        products.iter_mut().for_each(Product::tidy);
        let has_own_flow = self.network.supply.iter().any(|&supply| supply != 0.0);
        if let [only] = &products[..]
            && only.is_one_commodity()
            && (only.trips.is_empty() || !(has_own_flow || self.rules.values().any(NodeRule::has_range)))
            && let Some(only) = products.pop()
        {
            let origin = only.trips.first().map(|trip| self.network.node_name(trip.0).into());
            let sole = (Some(only.name.clone()).filter(|name| !name.is_empty()), origin);
            self.stated_zero.extend(only.supplies.iter().filter(|supply| *supply.1 == 0.0).map(|supply| *supply.0));
            only.fold(&mut self.network.supply, &mut self.rules, &mut self.network.cost);
            return Ok(sole);
        }
        let is_idle =
            |product: &&Product| product.supplies.is_empty() && product.rules.is_empty() && product.trips.is_empty();
        let idle: Vec<&String> = products.iter().filter(is_idle).map(|product| &product.name).collect();
        if !idle.is_empty() && idle.len() == products.len() && has_own_flow {
            let cause = format!("the arcs are for the products {}, but the supplies name no product", list(idle));
            if options.objectives.is_empty() {
                let remedy = "give the node table a product column, or --objectives to open every arc to one flow";
                return Err(Error::Network(format!("{cause}; {remedy}")));
            }
            notes.warn(format!("The product column is left out: {cause}, so every arc is open to one flow."));
            products.clear();
        } else if !idle.is_empty() && !self.rules.values().any(NodeRule::has_range) {
            notes
                .warn(format!("The arcs of {} carry nothing, since no supply or trip names that product.", list(idle)));
        }
        Ok((None, None))
    }

    /// At a node with no arcs in and no amount, a capacity is the most that may be shipped: of its product, or of all.
    pub(super) fn let_sources_ship_products(&mut self, options: &ReadOptions, notes: &mut Notes) {
        let products = &mut self.products.list;
        let mut is_entered = vec![false; self.network.node_count()];
        self.network.head.iter().for_each(|&head| is_entered[head as usize] = true);
        let mut sources = Vec::new();
        let mut open = |node: usize, rule: &mut NodeRule| {
            if let Some(capacity) = rule.capacity.filter(|_| !is_entered[node] && !rule.has_range()) {
                // While it stays a capacity, it does not grow with the demand.
                rule.supply = Some((0.0, if options.ignore_capacity { capacity } else { f64::INFINITY }));
                sources.push(node);
            }
        };
        for product in products.iter_mut().filter(|product| product.trips.is_empty()) {
            let unstated = product.rules.iter_mut().filter(|(node, _)| !product.supplies.contains_key(node));
            unstated.for_each(|(&node, rule)| open(node, rule));
        }
        for (&node, rule) in &mut self.rules {
            if products.iter().all(|product| product.trips.is_empty() && !product.has_amount_at(node)) {
                open(node, rule);
            }
        }
        sources.sort_unstable();
        sources.dedup();
        if !sources.is_empty() {
            let names = list(sources.iter().map(|&node| self.network.node_name(node)));
            notes.push(format!("No arc enters {names}, so each ships any amount up to its capacity."));
        }
        if products.iter().any(|product| !product.name.is_empty()) {
            notes.push(format!("Products that share the network: {}.", list(products.iter().map(|own| &own.name))));
        }
    }
}
