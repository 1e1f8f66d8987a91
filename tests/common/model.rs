//! A network as the manual states it: one flow for each product or origin, and a row for each rule.
//!
//! It shares no code with the library, and splits no node. A new feature of the model adds its rows here.

use std::collections::BTreeMap;

use flowfront::settings::{Imbalance, Preferences};
use flowfront::{Network, NodeRule, Product};

use super::OPEN;
use super::program::{Form, Program, add, sum};

type Range = (f64, f64);

/// The single flow, a product with supplies, or one product's trips from one origin.
#[derive(Clone)]
pub struct Commodity {
    pub product: Option<String>,
    pub origin: Option<String>,
    /// On each arc. Empty where the arc is another product's.
    pub flows: Vec<Form>,
}

/// Variables count flow in lots, so that the program's numbers are small whatever the amounts.
#[derive(Clone)]
pub struct Model<'a> {
    pub network: &'a Network,
    preferences: Preferences,
    pub lot: f64,
    pub program: Program,
    /// 1 for each objective that is minimized, and −1 for each that is maximized.
    pub senses: Vec<f64>,
    /// Each objective times its sense, in its own units.
    pub values: Vec<Form>,
    /// The supply that is unshipped and the demand that is unmet under `ship-most`.
    pub missed: Form,
    pub commodities: Vec<Commodity>,
    /// Whether some node may both ship and receive one commodity. The arcs' flows then do not tell how much.
    pub has_two_sided_node: bool,
}

/// What passes, is shipped and is received at a node.
#[derive(Clone, Default)]
struct Activity {
    throughput: Form,
    shipment: Form,
    receipt: Form,
}

impl<'a> Model<'a> {
    pub fn new(network: &'a Network, preferences: &Preferences, lot: f64) -> Self {
        let sense = |name| if preferences.maximize.contains(name) { -1.0 } else { 1.0 };
        let mut model = Self {
            network,
            preferences: preferences.clone(),
            lot,
            program: Program::default(),
            senses: network.objectives().iter().map(sense).collect(),
            values: vec![Form::new(); network.objectives().len()],
            missed: Form::new(),
            commodities: Vec::new(),
            has_two_sided_node: false,
        };
        if network.products().is_empty() {
            let mut only = Product::new("");
            only.supplies = (0..network.node_count()).map(|node| (node, network.supply(node))).collect();
            only.rules = network.node_rules().map(|(node, rule)| (node, rule.clone())).collect();
            model.add_products(&[only], &BTreeMap::new());
        } else {
            let shared = network.node_rules().map(|(node, rule)| (node, rule.clone())).collect();
            model.add_products(network.products(), &shared);
        }
        for arc in 0..network.arc_count() {
            model.keep_within(&model.total(arc), network.bounds(arc));
        }
        model
    }

    /// The flow of all commodities on an arc.
    pub fn total(&self, arc: usize) -> Form {
        sum(self.commodities.iter().map(|commodity| (&commodity.flows[arc], 1.0)))
    }

    fn add_products(&mut self, products: &[Product], shared: &BTreeMap<usize, NodeRule>) {
        let mut all = Vec::new();
        for product in products {
            let mut origins: Vec<Option<usize>> = product.trips.iter().map(|trip| Some(trip.0)).collect();
            origins.dedup();
            origins.extend(origins.is_empty().then_some(None));
            let own: Vec<_> = origins.into_iter().map(|origin| self.add_commodity(product, origin, shared)).collect();
            product.rules.iter().for_each(|(&node, rule)| self.add_throughput(&own, node, rule));
            all.extend(own);
        }
        for (&node, rule) in shared {
            self.add_throughput(&all, node, rule);
            if let Some(range) = rule.supply {
                self.add_range(&sum(all.iter().map(|own| (&own[node].shipment, 1.0))), range, None);
            }
            if let Some(range) = rule.demand {
                self.add_range(&sum(all.iter().map(|own| (&own[node].receipt, 1.0))), range, None);
            }
        }
    }

    /// Gives what the commodity does at each node.
    fn add_commodity(
        &mut self,
        product: &Product,
        origin: Option<usize>,
        shared: &BTreeMap<usize, NodeRule>,
    ) -> Vec<Activity> {
        let (network, none) = (self.network, NodeRule::new());
        let rules = |node: usize| [&product.rules, shared].map(|rules| rules.get(&node).unwrap_or(&none));
        let trips = product.trips.iter().filter(|trip| Some(trip.0) == origin);
        let supplies: BTreeMap<_, _> = trips.map(|trip| (trip.1, -trip.2)).chain(product.supplies.clone()).collect();
        let fixed = |node: usize, sign: f64| (sign * supplies.get(&node).unwrap_or(&0.0)).max(0.0);
        let demand = |node: usize| rules(node)[0].demand.unwrap_or((fixed(node, -1.0), fixed(node, -1.0)));
        let penalty = |node: usize| {
            let mut penalties = rules(node).into_iter().map(|rule| &rule.shortage_penalty[..]);
            penalties.find(|penalty| !penalty.is_empty() && demand(node).0 > 0.0)
        };
        let supplies_are_limits = self.preferences.imbalance == Imbalance::KeepSurplus
            || (0..network.node_count()).any(|node| penalty(node).is_some());
        let supply = |node: usize| match rules(node)[0].supply {
            _ if origin == Some(node) => (0.0, OPEN),
            Some(range) => range,
            None => (if supplies_are_limits { 0.0 } else { fixed(node, 1.0) }, fixed(node, 1.0)),
        };

        let flows: Vec<Form> = (0..network.arc_count()).map(|arc| self.add_flow(product, arc)).collect();
        let mut activities = Vec::new();
        for node in 0..network.node_count() {
            let common = rules(node)[1];
            let mut side = |own: Range, common: Option<Range>, penalty: Option<&[f64]>| {
                if common.is_none() && own.1 == 0.0 {
                    return Form::new();
                }
                let amount = self.program.amount((0.0, OPEN));
                if common.is_none() {
                    self.add_range(&amount, own, penalty);
                }
                amount
            };
            let (shipment, receipt) =
                (side(supply(node), common.supply, None), side(demand(node), common.demand, penalty(node)));
            self.has_two_sided_node |= !shipment.is_empty() && !receipt.is_empty();
            let at = |end: fn((usize, usize)) -> usize| {
                sum((0..flows.len()).filter(|&arc| end(network.ends(arc)) == node).map(|arc| (&flows[arc], 1.0)))
            };
            let (outflow, inflow) = (at(|ends| ends.0), at(|ends| ends.1));
            let throughput = sum([(&inflow, 1.0), (&shipment, 1.0)]);
            self.program.require(&sum([(&throughput, 1.0), (&outflow, -1.0), (&receipt, -1.0)]), 0.0, 0.0);
            if network.zones().contains(&node) {
                self.program.require(&sum([(&outflow, 1.0), (&shipment, -1.0)]), 0.0, 0.0);
            }
            activities.push(Activity { throughput, shipment, receipt });
        }
        let name = Some(product.name.clone()).filter(|name| !name.is_empty());
        let origin = origin.map(|node| network.node_name(node).into());
        self.commodities.push(Commodity { product: name, origin, flows });
        activities
    }

    fn add_flow(&mut self, product: &Product, arc: usize) -> Form {
        let network = self.network;
        if network.products().iter().any(|other| other.name != product.name && other.arcs.contains(&arc)) {
            return Form::new();
        }
        let (lower, upper) = self.in_lots(network.bounds(arc));
        let flow = self.program.amount((lower.min(0.0), upper));
        let common: Vec<f64> = (0..self.values.len()).map(|k| network.cost(arc, k)).collect();
        self.charge(&flow, product.costs.get(&arc).unwrap_or(&common));
        flow
    }

    fn add_throughput(&mut self, commodities: &[Vec<Activity>], node: usize, rule: &NodeRule) {
        let throughput = sum(commodities.iter().map(|own| (&own[node].throughput, 1.0)));
        rule.capacity.into_iter().for_each(|capacity| self.keep_within(&throughput, (0.0, capacity)));
        rule.min_throughput.into_iter().for_each(|least| self.keep_within(&throughput, (least, OPEN)));
        self.charge(&throughput, &rule.costs);
    }

    /// The least of the range may be missed at a penalty, or under `ship-most`.
    fn add_range(&mut self, amount: &Form, range: Range, penalty: Option<&[f64]>) {
        if range.0 == 0.0 || (penalty.is_none() && self.preferences.imbalance != Imbalance::ShipMost) {
            return self.keep_within(amount, range);
        }
        let missed = self.program.amount((0.0, self.in_lots(range).0));
        match penalty {
            Some(penalty) => self.values.iter_mut().zip(penalty).for_each(|(sum, p)| add(sum, &missed, p * self.lot)),
            None => add(&mut self.missed, &missed, 1.0),
        }
        self.keep_within(&sum([(amount, 1.0), (&missed, 1.0)]), range);
    }

    fn charge(&mut self, amount: &Form, costs: &[f64]) {
        for (k, cost) in costs.iter().enumerate() {
            add(&mut self.values[k], amount, self.senses[k] * cost * self.lot);
        }
    }

    fn keep_within(&mut self, amount: &Form, range: Range) {
        let (least, most) = self.in_lots(range);
        self.program.require(amount, least, most);
    }

    /// For whole flows, bounds and ranges are tightened to whole numbers.
    fn in_lots(&self, (least, most): Range) -> Range {
        let (least, most) = if self.preferences.whole { (least.ceil(), most.floor()) } else { (least, most) };
        (least / self.lot, most / self.lot)
    }
}
