//! From a draft whose arcs are complete to the network: its products, its amounts and its zones.

use super::draft::Draft;
use super::notes::Notes;
use super::options::ReadOptions;
use crate::data::network::names::list;
use crate::data::network::{Network, NodeRule, Product, validity};
use crate::error::Error;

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

    /// Applies the options on nodes and amounts.
    pub fn finish(mut self, options: &ReadOptions, notes: &mut Notes) -> Result<Network, Error> {
        if let Some(scale) = options.demand_scale {
            self.scale_demand(scale).map_err(|cause| Error::setting("demand_scale", cause))?;
            notes.push(format!("Every trip, supply and demand is multiplied by {scale}."));
        }
        self.open_ends(options, notes);
        let products = &self.products.list;
        if products.iter().any(|product| !product.name.is_empty()) {
            notes.push(format!("Products that share the network: {}.", list(products.iter().map(|own| &own.name))));
        }
        if options.ignore_capacity {
            self.all_rules().for_each(|rule| rule.capacity = None);
        }
        let network = self.network.with_node_rules(self.rules)?.with_products(self.products.list)?;
        let has_amounts = network.has_ranges() || network.supply.iter().any(|&supply| supply != 0.0);
        if network.lower.is_empty() && !has_amounts && network.products.is_empty() {
            notes.push("No node has a supply or demand; --nodes, --supply or --trips gives them.".into());
        }
        let zones: Vec<usize> = (0..self.zone.len()).filter(|&node| self.zone[node]).collect();
        if zones.is_empty() {
            return Ok(network);
        }
        let effect = match network.products.is_empty() {
            true => format!(", so {} of their arcs have capacity 0", network.arcs_through(&zones).len()),
            false => String::new(),
        };
        notes.push(format!("The {} nodes below FIRST THRU NODE carry no through traffic{effect}.", zones.len()));
        network.with_zones(zones)
    }

    fn all_rules(&mut self) -> impl Iterator<Item = &mut NodeRule> {
        self.rules.values_mut().chain(self.products.list.iter_mut().flat_map(|product| product.rules.values_mut()))
    }

    fn scale_demand(&mut self, scale: f64) -> Result<(), String> {
        let ranges = self.all_rules().flat_map(|rule| rule.supply.iter_mut().chain(&mut rule.demand));
        ranges.for_each(|range| *range = (scale * range.0, scale * range.1));
        let of_products = (self.products.list.iter_mut())
            .flat_map(|product| product.supplies.values_mut().chain(product.trips.iter_mut().map(|trip| &mut trip.2)));
        self.network
            .supply
            .iter_mut()
            .chain(of_products)
            .try_for_each(|amount| validity::amount(*amount * scale, "amount").map(|scaled| *amount = scaled))
    }
}
