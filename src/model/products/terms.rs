//! What each commodity may ship and receive, on the user's network.
//!
//! A *commodity* is a product with supplies, or the trips of one product from one origin.

use crate::data::network::{NodeRule, Product};
use crate::data::settings::Imbalance;
use crate::model::Model;

#[derive(Clone, Copy)]
pub(crate) struct Commodity<'a> {
    /// The product's position in the network.
    pub class: usize,
    pub product: &'a Product,
    /// Empty for a product with supplies.
    pub trips: &'a [(usize, usize, f64)],
}

impl Commodity<'_> {
    pub fn origin(&self) -> Option<usize> {
        self.trips.first().map(|trip| trip.0)
    }

    pub fn name(&self) -> Option<String> {
        Some(self.product.name.clone()).filter(|name| !name.is_empty())
    }
}

/// The amounts that one side of a node allows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Amounts {
    /// The least that the user stated.
    pub stated: f64,
    /// The least that must be met.
    pub least: f64,
    pub most: f64,
    /// Whether missing `stated` counts against `ship-most`.
    pub counts: bool,
    /// Whether `most` is the room in a range that all products share.
    pub is_shared: bool,
}

/// A node where a commodity may start or end.
#[derive(Clone, Copy, Default)]
pub(crate) struct End<'a> {
    pub node: usize,
    pub ships: Amounts,
    pub receives: Amounts,
    /// Empty unless the stated demand may go unmet at a price.
    pub penalty: &'a [f64],
}

impl<'a> Model<'a> {
    pub fn commodities(&self) -> Vec<Commodity<'a>> {
        let of_product = |(class, product): (usize, &'a Product)| {
            let by_origin = product.trips.chunk_by(|a, b| a.0 == b.0);
            let supplied = product.trips.is_empty().then_some(&[][..]);
            by_origin.chain(supplied).map(move |trips| Commodity { class, product, trips })
        };
        self.given.products.iter().enumerate().flat_map(of_product).collect()
    }

    /// Under `ship-most`, what is left unmet or unshipped is a further objective, after the user's.
    pub fn ships_most(&self) -> bool {
        self.imbalance == Imbalance::ShipMost
    }

    /// A range that the user stated, as far as it must be kept.
    pub fn amounts(&self, (least, most): (f64, f64)) -> Amounts {
        let counts = self.ships_most();
        Amounts { stated: least, least: if counts { 0.0 } else { least }, most, counts, is_shared: false }
    }

    /// In the order of their nodes.
    pub fn ends(&self, commodity: &Commodity<'a>) -> Vec<End<'a>> {
        let (network, product) = (self.given, commodity.product);
        let demanding = |node: usize, range: (f64, f64)| {
            let rules = [product.rules.get(&node), network.node_rule(node)].into_iter().flatten();
            let mut penalties = rules.map(|rule| &rule.shortage_penalty[..]);
            let penalty = penalties.find(|penalty| !penalty.is_empty() && range.0 > 0.0).unwrap_or_default();
            let mut receives = self.amounts(range);
            if !penalty.is_empty() {
                (receives.least, receives.counts) = (0.0, false);
            }
            End { node, receives, penalty, ..End::default() }
        };
        if let Some(origin) = commodity.origin() {
            let mut ends: Vec<End> =
                commodity.trips.iter().map(|&(_, to, amount)| demanding(to, (amount, amount))).collect();
            let ships = Amounts { most: f64::INFINITY, ..Amounts::default() };
            ends.insert(ends.partition_point(|end| end.node < origin), End { node: origin, ships, ..End::default() });
            return ends;
        }

        let ranged = product.rules.iter().chain(&network.rules).filter(|(_, rule)| rule.has_range());
        let mut nodes: Vec<usize> = product.supplies.keys().chain(ranged.map(|(node, _)| node)).copied().collect();
        nodes.sort_unstable();
        nodes.dedup();
        let end = |node: usize| {
            let (supply, own) = (product.supplies.get(&node).copied().unwrap_or(0.0), product.rules.get(&node));
            let fixed = |amount: f64| (amount.max(0.0), amount.max(0.0));
            let mut end = demanding(node, own.and_then(|rule| rule.demand).unwrap_or(fixed(-supply)));
            end.ships = self.amounts(own.and_then(|rule| rule.supply).unwrap_or(fixed(supply)));
            let NodeRule { supply, demand, .. } = network.node_rule(node).cloned().unwrap_or_default();
            for (side, range) in [(&mut end.ships, supply), (&mut end.receives, demand)] {
                if let Some((_, most)) = range {
                    *side = Amounts { most, is_shared: true, ..Amounts::default() };
                }
            }
            end
        };
        let mut ends: Vec<End> = nodes.into_iter().map(end).collect();
        let are_limits = ends.iter().any(|end| !end.penalty.is_empty());
        if are_limits || self.imbalance == Imbalance::KeepSurplus {
            for end in ends.iter_mut().filter(|end| product.supplies.get(&end.node).is_some_and(|&supply| supply > 0.0))
            {
                (end.ships.least, end.ships.counts) = (0.0, false);
            }
        }
        ends
    }
}
