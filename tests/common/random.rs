//! Small seeded networks with every feature of the model: ties, parallel arcs, node rules, products, trips, zones, and
//! often too little capacity. A new feature adds its draw here.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use flowfront::settings::{Imbalance, Preferences};
use flowfront::{Network, NodeRule, Product};

use super::{OPEN, objective_names};

/// The lot of large amounts. Rounding to whole units moves a value by less than any test's tolerance.
pub const BILLION: f64 = 1e9;

/// Random choices, and the names of the features that they have switched on.
pub struct Draw {
    pub rng: Rng,
    pub features: BTreeSet<&'static str>,
}

impl Draw {
    pub fn new(rng: Rng) -> Self {
        Self { rng, features: BTreeSet::new() }
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    /// Switches a feature on, one time in `count`.
    pub fn feature(&mut self, name: &'static str, count: u32) -> bool {
        let is_on = self.one_in(count);
        self.features.extend(is_on.then_some(name));
        is_on
    }

    /// Switches one of these features on. An empty name is none.
    pub fn choice<T: Copy>(&mut self, choices: &[(&'static str, T)]) -> T {
        let (name, chosen) = choices[self.rng.usize(..choices.len())];
        self.features.extend((!name.is_empty()).then_some(name));
        chosen
    }

    pub fn has(&self, name: &str) -> bool {
        self.features.contains(name)
    }

    /// Whether a feature that is on applies in one more place, as it does one time in `count`.
    fn applies(&mut self, name: &str, count: u32) -> bool {
        self.has(name) && self.one_in(count)
    }
}

/// A network, and the preferences that say what its plans are: `maximize`, `imbalance` and `whole`.
pub struct Instance {
    pub network: Network,
    pub preferences: Preferences,
    /// An amount of which the network's are small multiples.
    pub lot: f64,
}

/// It has nothing that the manual says is refused.
pub fn instance(draw: &mut Draw) -> Instance {
    let mut preferences = Preferences::default();
    preferences.whole = draw.feature("whole", 2);
    preferences.imbalance = draw.choice(&[
        ("", Imbalance::Refuse),
        ("", Imbalance::Refuse),
        ("keep-surplus", Imbalance::KeepSurplus),
        ("ship-most", Imbalance::ShipMost),
    ]);
    let names = objective_names([1, 2, 2, 2, 3, 3, 4][draw.rng.usize(..7)]);
    let maximizes = draw.feature("maximize", 3);
    let senses: Vec<f64> = names.iter().map(|_| if maximizes && draw.rng.bool() { -1.0 } else { 1.0 }).collect();
    preferences.maximize = names.iter().zip(&senses).filter(|own| *own.1 < 0.0).map(|own| own.0.clone()).collect();

    let hundredths = match (draw.one_in(3), preferences.whole) {
        (false, _) => 100.0,
        (true, true) => draw.choice(&[("sevens", 700.0), ("billions", 100.0 * BILLION)]),
        (true, false) => draw.choice(&[
            ("decimal-amounts", 29.0),
            ("decimal-amounts", 110.0),
            ("thousands", 1_234_567.0),
            ("billions", 100.0 * BILLION),
        ]),
    };
    let lot = if preferences.whole && !draw.has("billions") { 1.0 } else { hundredths / 100.0 };
    let has_products = draw.feature("products", 2);
    for (name, count) in [
        ("acyclic", 3),
        ("decimal-costs", 2),
        ("near-ties", 6),
        ("decimal-bounds", 4),
        ("negative-costs", 2),
        ("lower-bounds", 3),
        ("node-capacities", 3),
        ("least-throughputs", 4),
        ("node-costs", 3),
        ("ranges", 3),
        ("penalties", 4),
        ("zones", 6),
    ] {
        // Flow of a product may not circle for its own sake.
        let needs_no_cycles = has_products && ["negative-costs", "lower-bounds", "least-throughputs"].contains(&name);
        if !needs_no_cycles || draw.has("acyclic") {
            draw.feature(name, count);
        }
    }
    if has_products {
        for name in ["trips", "product-arcs", "product-costs", "shared-ranges"] {
            draw.feature(name, 3);
        }
    }
    let nodes = draw.rng.usize(3..7);
    let zone = draw.has("zones").then(|| draw.rng.usize(..nodes));
    let mut sketch = Sketch { draw, nodes, zone, senses, hundredths, arcs: Vec::new() };
    Instance { network: sketch.network(names), preferences, lot }
}

struct Sketch<'a> {
    draw: &'a mut Draw,
    nodes: usize,
    zone: Option<usize>,
    senses: Vec<f64>,
    /// Of the unit that amounts are multiples of.
    hundredths: f64,
    /// The ends of each.
    arcs: Vec<(usize, usize)>,
}

impl Sketch<'_> {
    /// The number that a person would type.
    fn amount(&self, units: i32) -> f64 {
        f64::from(units) * self.hundredths / 100.0
    }

    /// Bounds near these, which need not be whole.
    fn range(&mut self, least: i32, most: i32) -> (f64, f64) {
        let (least, most) = (self.amount(least), self.amount(most));
        if self.draw.has("billions") || !self.draw.applies("decimal-bounds", 2) {
            return (least, most);
        }
        let most = most + [0.29, 0.5, 0.99][self.draw.rng.usize(..3)];
        (if least > 0.0 { least + [-0.25, -0.25, 0.0, 0.1][self.draw.rng.usize(..4)] } else { least }, most)
    }

    /// One number an objective, from `least` to 9.
    fn numbers(&mut self, least: i32) -> Vec<f64> {
        let steps = if self.draw.has("decimal-costs") { 100 } else { 1 };
        let mut number = || match self.draw.rng.u8(..8) {
            0 => 0.0,
            // In binary, each of these times 100 falls just short of a whole number.
            1 if steps > 1 => [0.29, 0.57, 0.58, 1.13, 4.35][self.draw.rng.usize(..5)],
            _ => f64::from(self.draw.rng.i32(least * steps..=9 * steps)) / f64::from(steps),
        };
        self.senses.iter().map(|_| number()).collect()
    }

    fn costs(&mut self) -> Vec<f64> {
        let least = if self.draw.applies("negative-costs", 2) { -4 } else { 0 };
        let mut costs = self.numbers(least);
        // Plans then differ by less than a loose gap.
        costs[0] += if self.draw.has("near-ties") { 1000.0 } else { 0.0 };
        costs.iter().zip(&self.senses).map(|(cost, sense)| cost * sense + 0.0).collect()
    }

    fn pair(&mut self) -> (usize, usize) {
        let from = self.draw.rng.usize(..self.nodes);
        let to = (from + self.draw.rng.usize(1..self.nodes)) % self.nodes;
        if self.draw.has("acyclic") { (from.min(to), from.max(to)) } else { (from, to) }
    }

    /// Mostly a pair that some arc joins, so that most networks have a plan.
    fn served_pair(&mut self) -> (usize, usize) {
        let (from, to) = self.arcs[self.draw.rng.usize(..self.arcs.len())];
        if from == to || self.draw.one_in(4) { self.pair() } else { (from, to) }
    }

    fn network(&mut self, objectives: Vec<String>) -> Network {
        let mut builder = Network::builder(objectives);
        (0..self.nodes).for_each(|node| _ = builder.node(&format!("n{node}"), 0.0));
        let is_single = !self.draw.has("products");
        let counts_throughput =
            ["node-capacities", "least-throughputs", "node-costs"].iter().any(|name| self.draw.has(name));
        for _ in 0..self.draw.rng.usize(2 * self.nodes..=4 * self.nodes) {
            let (from, mut to) = self.pair();
            if !self.draw.has("acyclic") && self.draw.one_in(30) {
                to = from;
            }
            let lower = match self.zone != Some(from) && self.zone != Some(to) && self.draw.applies("lower-bounds", 8) {
                true if is_single && !counts_throughput && self.draw.rng.bool() => -2,
                is_bounded => i32::from(is_bounded),
            };
            let upper = lower + self.draw.rng.i32(0..9);
            let (least, most) = self.range(lower, upper);
            let most = if self.draw.one_in(5) { OPEN } else { most };
            builder.arc(&format!("n{from}"), &format!("n{to}"), least, most, &self.costs());
            self.arcs.push((from, to));
        }
        let count = if is_single { 1 } else { self.draw.rng.usize(2..4) };
        let mut products: Vec<Product> = (0..count).map(|number| self.product(number)).collect();
        for arc in 0..self.arcs.len() {
            let product = &mut products[self.draw.rng.usize(..count)];
            if self.draw.applies("product-arcs", 5) {
                product.arcs.push(arc);
            }
            if self.draw.applies("product-costs", 3) {
                product.costs.insert(arc, self.costs());
            }
        }
        let shared = if is_single { BTreeMap::new() } else { self.shared_rules(&products) };
        let network = builder.build().unwrap().with_node_rules(shared).unwrap();
        network.with_products(products).unwrap().with_zones(self.zone).unwrap()
    }

    /// A capacity, costs and a penalty, each perhaps.
    fn rule(&mut self, node: usize) -> NodeRule {
        let mut rule = NodeRule::new();
        if self.zone != Some(node) && self.draw.applies("node-capacities", 4) {
            let most = self.draw.rng.i32(2..14);
            rule.capacity = Some(self.range(0, most).1);
        }
        if self.zone != Some(node) && self.draw.applies("least-throughputs", 8) {
            let least = self.draw.rng.i32(1..3);
            rule.min_throughput = Some(self.range(least, least).0.min(self.amount(2)));
        }
        if self.zone != Some(node) && self.draw.applies("node-costs", 3) {
            rule.costs = self.costs();
        }
        if self.draw.applies("penalties", 3) {
            rule.shortage_penalty = self.numbers(0).iter().map(|number| 2.0 * number).collect();
        }
        rule
    }

    /// A range of supply, or else of demand, around this many units.
    fn add_range(&mut self, rule: &mut NodeRule, is_supply: bool, units: i32) {
        let (least, most) = ((units - self.draw.rng.i32(0..4)).max(0), units + self.draw.rng.i32(0..4));
        let (least, most) = self.range(least, most);
        // A route of a product may not pay without end.
        let may_be_open = is_supply || !(self.draw.has("products") && self.draw.has("negative-costs"));
        let most = if may_be_open && self.draw.one_in(5) { OPEN } else { most };
        *(if is_supply { &mut rule.supply } else { &mut rule.demand }) = Some((least, most));
    }

    fn product(&mut self, number: usize) -> Product {
        let mut product = Product::new(format!("p{number}"));
        product.rules = (0..self.nodes).map(|node| (node, self.rule(node))).collect();
        let has_trips = self.draw.has("trips") && (number == 0 || !self.draw.one_in(4));
        let mut supplies = vec![0; self.nodes];
        for _ in 0..self.draw.rng.usize(1..4) {
            let ((from, to), units) = (self.served_pair(), self.draw.rng.i32(1..6));
            product.trips.extend(has_trips.then(|| (from, to, self.amount(units))));
            supplies[from] += units;
            supplies[to] -= units;
        }
        if has_trips {
            return product;
        }
        if self.draw.applies("keep-surplus", 2) || self.draw.applies("ship-most", 2) || self.draw.one_in(40) {
            supplies[self.draw.rng.usize(..self.nodes)] += [-2, 1, 3, 5][self.draw.rng.usize(..4)];
        }
        for (node, units) in supplies.into_iter().enumerate() {
            let rule = product.rules.get_mut(&node).unwrap();
            if units != 0 && self.draw.applies("ranges", 2) {
                self.add_range(rule, units > 0, units.abs());
            } else if units != 0 {
                product.supplies.insert(node, self.amount(units));
            }
            if self.draw.applies("ranges", 12) {
                self.add_range(rule, units <= 0, 1);
            }
        }
        product
    }

    fn shared_rules(&mut self, products: &[Product]) -> BTreeMap<usize, NodeRule> {
        let is_free = |node: usize| {
            let has_range = |rule: &NodeRule| rule.supply.or(rule.demand).is_some();
            let is_silent = |own: &Product| !own.supplies.contains_key(&node) && !has_range(&own.rules[&node]);
            products.iter().all(|own| own.trips.is_empty() && is_silent(own))
        };
        let mut rules: BTreeMap<_, _> = (0..self.nodes).map(|node| (node, self.rule(node))).collect();
        for (_, rule) in rules.iter_mut().filter(|(node, _)| is_free(**node)) {
            if self.draw.has("shared-ranges") {
                let is_supply = self.draw.rng.bool();
                self.add_range(rule, is_supply, 1);
                rule.shortage_penalty.clear();
            }
        }
        rules
    }
}
