//! A single flow's node rules and allowed imbalance, as a plain network with [more nodes and arcs](super::additions).
//!
//! Each node's fixed amount is the least of its range. The rest comes from, or goes to, one hub, the *pool*, which also
//! makes up a shortage at its penalty.
//!
//! The given arcs' bounds and costs are shared with the given network.

pub(crate) use super::additions::Role;
use super::additions::{Added, Additions, NONE};
use super::terms::{End, Statement};
use crate::data::network::{Network, NodeRule, Ranges};
use crate::data::settings::Imbalance;
use crate::math::lp::Sum;

/// By how much in all the least supplies, or the least demands, are missed where the imbalance allows that.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Slack {
    None,
    Any,
    /// A hub of its own, the *taker*, takes up exactly this much.
    Total(f64),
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
    /// The arcs are in the order of their nodes.
    additions: Additions,
    /// The number of given nodes, which is the pool's.
    pub pool: usize,
    /// Of the supplies and of the demands. Without a [`Slack::Total`], it is the pool.
    takers: [usize; 2],
    has_penalty: bool,
}

impl Lowered {
    /// `senses` is 1 for each objective that is minimized, and −1 for each that is maximized.
    pub fn new(given: &Network, senses: &[f64], imbalance: Imbalance, slacks: [Slack; 2]) -> Self {
        let (mut additions, pool) = (Additions::new(given, 1), given.node_count());
        let takers = slacks.map(|slack| if let Slack::Total(_) = slack { additions.add_hub() } else { pool });
        let mut network = Network {
            supply: vec![0.0; additions.node_count()],
            tail: given.tail.clone(),
            head: given.head.clone(),
            lower: given.lower.clone(),
            upper: given.upper.clone(),
            cost: given.cost.clone(),
            maximized: given.maximized.clone(),
            ..Network::blank(given.objectives.clone())
        };
        additions.move_to_exits(&mut network.tail);
        for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
            if let Slack::Total(total) = slacks[side] {
                network.supply[takers[side]] = sign * total + 0.0;
            }
        }
        let has_penalty = given.rules.keys().any(|&node| !Statement::of_single_flow(given, node).penalty().is_empty());
        let mut lowered = Self { network, additions, pool, takers, has_penalty };
        for node in 0..given.node_count() {
            lowered.add_node(given, Statement::of_single_flow(given, node).end(imbalance, has_penalty), slacks);
        }
        lowered.add_costs(given, senses);
        let network = &mut lowered.network;
        [&mut network.tail, &mut network.head].into_iter().for_each(|ends| ends.shrink_to_fit());
        if !network.lower.is_empty() {
            network.lower.pad(network.arc_count(), 0.0);
        }
        // A pool without arcs must not be left with the supplies' round-off.
        if (given.arc_count()..network.arc_count()).any(|arc| <[usize; 2]>::from(network.ends(arc)).contains(&pool)) {
            network.supply[pool] = 0.0 - Sum::of(network.supply.iter().copied());
        }
        lowered
    }

    fn add_node(&mut self, given: &Network, end: End<'_>, [unshipped, unmet]: [Slack; 2]) {
        let (node, exit, pool, takers) = (end.node, self.exit(end.node), self.pool, self.takers);
        let Ranges { ships, receives } = self.ranges(given, node);
        self.network.supply[node] += ships.0;
        self.network.supply[exit] -= receives.0;
        let (least, capacity) = given.node_rule(node).map_or((0.0, f64::INFINITY), NodeRule::throughput_bounds);
        if least > 0.0 {
            // The throughput is the next arc.
            self.network.lower.pad(self.network.arc_count(), 0.0);
            self.network.lower.push(least);
        }
        let mut add = |role, (tail, head): (usize, usize), upper: f64, wanted: bool| {
            if wanted && (upper > 0.0 || role == Role::Throughput) {
                self.network.tail.push(tail as u32);
                self.network.head.push(head as u32);
                self.network.upper.push(upper);
                self.additions.arcs.push(Added { role, node: node as u32, class: NONE });
            }
        };
        add(Role::Throughput, (node, exit), capacity, exit != node);
        add(Role::Supply, (pool, node), ships.1 - ships.0, true);
        add(Role::Demand, (exit, pool), receives.1 - receives.0, true);
        add(Role::Shortage, (pool, exit), receives.0, !end.penalty.is_empty());
        add(Role::Unshipped, (node, takers[0]), ships.0 - end.ships.least, unshipped != Slack::None);
        add(Role::Unmet, (takers[1], exit), receives.0, end.receives.counts && unmet != Slack::None);
    }

    fn add_costs(&mut self, given: &Network, senses: &[f64]) {
        for (k, cost) in self.network.cost.iter_mut().enumerate() {
            cost.extend(self.additions.roles().map(|(_, node, role)| match role {
                Role::Throughput => given.rules[&node].cost(k),
                Role::Shortage => senses[k] * given.rules[&node].shortage_penalty[k] + 0.0,
                _ => 0.0,
            }));
        }
    }

    /// What the given network says of a node, before any imbalance is allowed.
    pub fn ranges(&self, given: &Network, node: usize) -> Ranges {
        let End { ships, receives, .. } =
            Statement::of_single_flow(given, node).end(Imbalance::Refuse, self.has_penalty);
        Ranges { ships: (ships.least, ships.most), receives: (receives.stated, receives.most) }
    }

    /// The node that a given node's arcs leave from.
    pub fn exit(&self, node: usize) -> usize {
        self.additions.exit(node)
    }

    /// The given node that a node stands for. The pool and the takers stand for none.
    pub fn owner(&self, node: usize) -> Option<usize> {
        self.additions.owner(node)
    }

    /// The takers of the supplies and of the demands, if there are both.
    pub fn takers(&self) -> Option<[usize; 2]> {
        (!self.takers.contains(&self.pool)).then_some(self.takers)
    }

    /// The given node and the role of an added arc, or `None` for a given arc.
    pub fn role(&self, arc: usize) -> Option<(usize, Role)> {
        self.additions.arc(arc).map(|added| (added.node as usize, added.role))
    }

    /// Each added arc, with its given node and its role.
    pub fn added(&self) -> impl Iterator<Item = (usize, usize, Role)> {
        self.additions.roles()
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
                Role::Shortage | Role::Unmet | Role::Waiver => {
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
                    Role::Demand | Role::Unshipped => left.clamp(0.0, network.upper.at(arc)),
                    Role::Supply | Role::Shortage | Role::Unmet | Role::Waiver => {
                        (-left).clamp(0.0, network.upper.at(arc))
                    }
                };
                send(&mut excess, arc, flow[arc]);
            }
        }
        flow
    }
}
