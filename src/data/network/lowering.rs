//! Node rules and an allowed imbalance, as a plain network with more nodes and arcs.
//!
//! The given nodes and arcs keep their numbers. A node whose throughput counts is split: arcs enter the node itself and
//! leave from an added *exit*, and one arc between the two carries the throughput. Its supply stays at the node and its
//! demand moves to the exit, so that both pass that arc.
//!
//! Each node's fixed amount is the least of its range. The rest comes from, or goes to, one added *pool*, which also
//! makes up a shortage at its penalty.

use ndarray::Array2;

use super::{Labels, Network, NodeRule};
use crate::math::lp::Sum;

/// What an added arc carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Throughput,
    /// What a node ships beyond its least supply.
    Supply,
    /// What it receives beyond its least demand.
    Demand,
    /// Its least demand that is not met, at a penalty.
    Shortage,
    /// Its least supply that stays, for an allowed imbalance.
    Unshipped,
    /// Its least demand that is not met, for an allowed imbalance.
    Unmet,
}

/// How far the least supplies, or the least demands, may be missed for free.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Slack {
    None,
    /// By any amount, at the nodes whose amount is fixed.
    WhereFixed,
    Any,
    /// By exactly this much in all, which a node of its own takes up.
    Total(f64),
}

/// The least and the most that a node ships, and the same for what it receives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ranges {
    pub ships: (f64, f64),
    pub receives: (f64, f64),
}

/// What a node does under a flow.
#[derive(Clone, Copy, Default)]
pub(crate) struct Activity {
    pub shipment: f64,
    pub receipt: f64,
    pub shortage: f64,
}

pub(crate) struct Lowered {
    pub network: Network,
    /// The given node and the role of each added arc, by node.
    added: Vec<(u32, Role)>,
    /// The split nodes, in the order of their exits.
    split: Vec<u32>,
    /// The number of given nodes, which is the pool's.
    pub pool: usize,
    supplies_are_limits: bool,
}

impl Lowered {
    /// `senses` is 1 for each objective that is minimized, and −1 for each that is maximized.
    pub fn new(given: &Network, senses: &[f64], [unshipped, unmet]: [Slack; 2]) -> Self {
        let split = given.node_rules().filter(|(_, rule)| rule.counts_throughput());
        let mut lowered = Self {
            network: Network {
                names: Vec::new(),
                supply: Vec::new(),
                coordinates: Vec::new(),
                tail: given.tail.clone(),
                head: given.head.clone(),
                lower: given.lower.clone(),
                upper: given.upper.clone(),
                cost: Array2::zeros((0, senses.len())),
                objectives: given.objectives.clone(),
                labels: Labels::default(),
                maximized: given.maximized.clone(),
                rules: Default::default(),
                products: Vec::new(),
                zones: Vec::new(),
                warnings: Default::default(),
            },
            added: Vec::new(),
            split: split.map(|(node, _)| node as u32).collect(),
            pool: given.node_count(),
            supplies_are_limits: given.has_shortage_penalty(),
        };
        lowered.network.supply = vec![0.0; lowered.pool + 1 + lowered.split.len()];
        if !lowered.split.is_empty() {
            lowered.network.tail = given.tail.iter().map(|&tail| lowered.exit(tail as usize) as u32).collect();
        }
        let takers = [(unshipped, -1.0), (unmet, 1.0)].map(|(slack, sign)| match slack {
            Slack::Total(total) => {
                lowered.network.supply.push(sign * total + 0.0);
                lowered.network.node_count() - 1
            }
            _ => lowered.pool,
        });
        for node in 0..given.node_count() {
            lowered.add_node(given, node, [unshipped, unmet], takers);
        }
        lowered.set_costs(given, senses);
        let network = &mut lowered.network;
        if !network.lower.is_empty() {
            network.lower.resize(network.arc_count(), 0.0);
        }
        // A pool without arcs must not be left with the supplies' round-off.
        let pool = lowered.pool as u32;
        if (given.arc_count()..network.arc_count()).any(|arc| network.tail[arc] == pool || network.head[arc] == pool) {
            network.supply[lowered.pool] = 0.0 - Sum::of(network.supply.iter().copied());
        }
        lowered
    }

    fn add_node(&mut self, given: &Network, node: usize, [unshipped, unmet]: [Slack; 2], takers: [usize; 2]) {
        let (Ranges { ships, receives }, rule) = (self.ranges(given, node), given.node_rule(node));
        let (exit, pool) = (self.exit(node), self.pool);
        self.network.supply[node] += ships.0;
        self.network.supply[exit] -= receives.0;
        let allows = |slack, range: fn(&NodeRule) -> Option<(f64, f64)>| match slack {
            Slack::None => false,
            Slack::WhereFixed => rule.and_then(range).is_none(),
            Slack::Any | Slack::Total(_) => true,
        };
        let is_penalized = rule.is_some_and(|rule| !rule.shortage_penalty.is_empty());
        let capacity = rule.and_then(|rule| rule.capacity).unwrap_or(f64::INFINITY);
        let mut add = |role, (tail, head): (usize, usize), upper: f64, wanted: bool| {
            if wanted && (upper > 0.0 || role == Role::Throughput) {
                self.network.tail.push(tail as u32);
                self.network.head.push(head as u32);
                self.network.upper.push(upper);
                self.added.push((node as u32, role));
            }
        };
        add(Role::Throughput, (node, exit), capacity, exit != node);
        add(Role::Supply, (pool, node), ships.1 - ships.0, true);
        add(Role::Demand, (exit, pool), receives.1 - receives.0, true);
        add(Role::Shortage, (pool, exit), receives.0, is_penalized);
        add(Role::Unshipped, (node, takers[0]), ships.0, allows(unshipped, |rule| rule.supply));
        add(Role::Unmet, (takers[1], exit), receives.0, !is_penalized && allows(unmet, |rule| rule.demand));
    }

    fn set_costs(&mut self, given: &Network, senses: &[f64]) {
        let cost = |(arc, k): (usize, usize)| match self.role(arc) {
            None => given.cost(arc, k),
            Some((node, Role::Throughput)) => given.rules[&node].costs.get(k).copied().unwrap_or(0.0),
            Some((node, Role::Shortage)) => senses[k] * given.rules[&node].shortage_penalty[k] + 0.0,
            Some(_) => 0.0,
        };
        self.network.cost = Array2::from_shape_fn((self.network.arc_count(), senses.len()), cost);
    }

    /// What the given network says of a node, before any imbalance is allowed.
    pub fn ranges(&self, given: &Network, node: usize) -> Ranges {
        let ranges = given.stated_ranges(node);
        let is_limit = self.supplies_are_limits && given.supply(node) > 0.0;
        Ranges { ships: (if is_limit { 0.0 } else { ranges.ships.0 }, ranges.ships.1), ..ranges }
    }

    /// The node that a given node's arcs leave from.
    pub fn exit(&self, node: usize) -> usize {
        self.split.binary_search(&(node as u32)).map_or(node, |place| self.pool + 1 + place)
    }

    /// The given node that a node stands for. The pool and those that take up an imbalance stand for none.
    pub fn owner(&self, node: usize) -> Option<usize> {
        match node.checked_sub(self.pool) {
            None => Some(node),
            Some(added) => self.split.get(added.checked_sub(1)?).map(|&owner| owner as usize),
        }
    }

    /// The two nodes that take up [`Slack::Total`] of the supplies and of the demands, if there are both.
    pub fn takers(&self) -> Option<[usize; 2]> {
        let first = self.pool + 1 + self.split.len();
        (self.network.node_count() == first + 2).then_some([first, first + 1])
    }

    fn first_added(&self) -> usize {
        self.network.arc_count() - self.added.len()
    }

    /// The given node and the role of an added arc, or `None` for a given arc.
    pub fn role(&self, arc: usize) -> Option<(usize, Role)> {
        arc.checked_sub(self.first_added()).map(|added| (self.added[added].0 as usize, self.added[added].1))
    }

    /// Each added arc, with its given node and its role.
    pub fn added(&self) -> impl Iterator<Item = (usize, usize, Role)> {
        (self.first_added()..).zip(&self.added).map(|(arc, &(node, role))| (arc, node as usize, role))
    }

    /// What each given node does under a flow of this network.
    pub fn activities(&self, given: &Network, flow: &[f64]) -> Vec<Activity> {
        let least = |node| {
            let Ranges { ships, receives } = self.ranges(given, node);
            Activity { shipment: ships.0, receipt: receives.0, shortage: 0.0 }
        };
        let mut activities: Vec<Activity> = (0..self.pool).map(least).collect();
        for (arc, node, role) in self.added() {
            let activity = &mut activities[node];
            match role {
                Role::Throughput => {}
                Role::Supply => activity.shipment += flow[arc],
                Role::Unshipped => activity.shipment -= flow[arc],
                Role::Demand => activity.receipt += flow[arc],
                Role::Shortage | Role::Unmet => {
                    activity.receipt -= flow[arc];
                    activity.shortage += flow[arc];
                }
            }
        }
        activities
    }

    /// A flow on the given arcs, followed by the flow on the added arcs that comes nearest to balancing each node. Only
    /// a throughput may pass its bounds. A node that may do either ships more before it goes short.
    pub fn complete(&self, flows: &[f64]) -> Vec<f64> {
        let network = &self.network;
        let mut excess: Vec<Sum> = network.supply.iter().map(|&supply| supply.into()).collect();
        let send = |excess: &mut [Sum], arc: usize, amount: f64| {
            excess[network.tail[arc] as usize] += -amount;
            excess[network.head[arc] as usize] += amount;
        };
        flows.iter().enumerate().for_each(|(arc, &amount)| send(&mut excess, arc, amount));
        let mut flow = flows.to_vec();
        flow.resize(network.arc_count(), 0.0);
        // The throughput comes first among a node's arcs, and is settled last.
        for settles_throughput in [false, true] {
            for (arc, node, role) in self.added().filter(|added| (added.2 == Role::Throughput) == settles_throughput) {
                let exit = self.exit(node);
                let left = excess[node].value() + if exit == node { 0.0 } else { excess[exit].value() };
                flow[arc] = match role {
                    Role::Throughput => excess[node].value(),
                    Role::Demand | Role::Unshipped => left.clamp(0.0, network.upper[arc]),
                    Role::Supply | Role::Shortage | Role::Unmet => (-left).clamp(0.0, network.upper[arc]),
                };
                send(&mut excess, arc, flow[arc]);
            }
        }
        flow
    }
}

impl Network {
    /// A node's ranges, or its fixed amount as a range.
    pub(crate) fn stated_ranges(&self, node: usize) -> Ranges {
        let (rule, supply) = (self.node_rule(node), self.supply(node));
        let fixed = |amount: f64| (amount.max(0.0), amount.max(0.0));
        Ranges {
            ships: rule.and_then(|rule| rule.supply).unwrap_or(fixed(supply)),
            receives: rule.and_then(|rule| rule.demand).unwrap_or(fixed(-supply)),
        }
    }

    /// Whether some demand may go unmet at a price.
    pub(crate) fn has_shortage_penalty(&self) -> bool {
        let has_demand = |node| self.stated_ranges(node).receives.0 > 0.0;
        self.node_rules().any(|(node, rule)| !rule.shortage_penalty.is_empty() && has_demand(node))
    }

    /// Whether any node has a choice in what it ships or receives.
    pub(crate) fn has_ranges(&self) -> bool {
        self.has_shortage_penalty() || self.node_rules().any(|(_, rule)| rule.has_range())
    }
}
