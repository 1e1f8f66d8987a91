//! What each node may ship and receive: the one reading of ranges, penalties and an allowed imbalance.
//!
//! - A stated demand with a penalty may go unmet. All fixed supplies of that flow are then upper limits.
//! - Under `keep-surplus` they are upper limits too.
//! - Under `ship-most` any other stated amount may be missed, and what is missed counts.
//!
//! A *commodity* is a product with supplies, or the trips of one product from one origin.

use crate::data::network::{Network, NodeRule, Product, Ranges};
use crate::data::settings::Imbalance;
use crate::model::Model;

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

impl Amounts {
    fn new((stated, most): (f64, f64), imbalance: Imbalance, is_optional: bool) -> Self {
        let counts = imbalance == Imbalance::ShipMost && !is_optional;
        Self { stated, least: if counts || is_optional { 0.0 } else { stated }, most, counts, is_shared: false }
    }
}

/// A node where a flow may start or end.
#[derive(Clone, Copy, Default)]
pub(crate) struct End<'a> {
    pub node: usize,
    pub ships: Amounts,
    pub receives: Amounts,
    /// Empty unless the stated demand may go unmet at a price.
    pub penalty: &'a [f64],
}

/// What the user said of one flow at one node.
#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    node: usize,
    /// Positive ships, negative receives.
    fixed: f64,
    own: Option<&'a NodeRule>,
    /// The rule for all products together.
    shared: Option<&'a NodeRule>,
}

impl<'a> Statement<'a> {
    pub fn of_single_flow(network: &'a Network, node: usize) -> Self {
        Self { node, fixed: network.supply(node), own: network.node_rule(node), shared: None }
    }

    /// The flow's own penalty goes before the shared one.
    pub fn penalty(&self) -> &'a [f64] {
        let has_demand = Ranges::new(self.fixed, self.own).receives.0 > 0.0;
        let mut penalties = self.own.into_iter().chain(self.shared).map(|rule| &rule.shortage_penalty[..]);
        penalties.find(|penalty| has_demand && !penalty.is_empty()).unwrap_or_default()
    }

    /// `has_penalty` says whether the flow has a [`penalty`](Self::penalty) at any node.
    pub fn end(&self, imbalance: Imbalance, has_penalty: bool) -> End<'a> {
        let (Ranges { ships, receives }, penalty) = (Ranges::new(self.fixed, self.own), self.penalty());
        let is_limit = self.fixed > 0.0 && (has_penalty || imbalance == Imbalance::KeepSurplus);
        let side = |own, is_optional, shared: Option<(f64, f64)>| match shared {
            Some((_, most)) => Amounts { most, is_shared: true, ..Amounts::default() },
            None => Amounts::new(own, imbalance, is_optional),
        };
        End {
            node: self.node,
            ships: side(ships, is_limit, self.shared.and_then(|rule| rule.supply)),
            receives: side(receives, !penalty.is_empty(), self.shared.and_then(|rule| rule.demand)),
            penalty,
        }
    }
}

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
    pub fn amounts(&self, range: (f64, f64)) -> Amounts {
        Amounts::new(range, self.imbalance, false)
    }

    /// In the order of their nodes.
    pub fn ends(&self, commodity: &Commodity<'a>) -> Vec<End<'a>> {
        let (network, product) = (self.given, commodity.product);
        let at =
            |node, fixed| Statement { node, fixed, own: product.rules.get(&node), shared: network.node_rule(node) };
        if let Some(origin) = commodity.origin() {
            let destination = |&(_, to, amount): &(usize, usize, f64)| at(to, -amount).end(self.imbalance, false);
            let mut ends: Vec<End> = commodity.trips.iter().map(destination).collect();
            let ships = Amounts { most: f64::INFINITY, ..Amounts::default() };
            ends.insert(ends.partition_point(|end| end.node < origin), End { node: origin, ships, ..End::default() });
            return ends;
        }
        let ranged = product.rules.iter().chain(&network.rules).filter(|(_, rule)| rule.has_range());
        let mut nodes: Vec<usize> = product.supplies.keys().chain(ranged.map(|(node, _)| node)).copied().collect();
        nodes.sort_unstable();
        nodes.dedup();
        let statements = nodes.iter().map(|&node| at(node, product.supplies.get(&node).copied().unwrap_or(0.0)));
        let has_penalty = statements.clone().any(|statement| !statement.penalty().is_empty());
        statements.map(|statement| statement.end(self.imbalance, has_penalty)).collect()
    }
}
