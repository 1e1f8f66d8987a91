//! Several products as origins, pairs and arcs with shared bounds.
//!
//! Each commodity becomes one origin with fixed amounts to send to some sinks, so that all of a plan is routes:
//!
//! - A product with supplies starts at an added *source*, from which an arc leads to each of its supplies.
//! - What it may receive beyond its least demands goes on to an added *drain*, which is one more sink.
//! - A pair that need not be served has a *waiver*: a route of one arc that touches no node, and costs its penalty.
//! - A node is [split](super::additions) once more for products' own rules. So is a zone, whose halves are not joined.

mod links;
mod lower;
mod screen;

use rustc_hash::FxHashMap;

pub(crate) use links::Links;

use super::additions::Additions;
pub(crate) use super::additions::{Added, NONE, Role};
pub(crate) use super::terms::{Amounts, Commodity, End};

/// The given nodes and arcs keep their numbers. Every objective is minimized.
#[derive(Clone, Default)]
pub(crate) struct Problem {
    /// The given node that each node stands for, or [`NONE`].
    pub owner: Vec<u32>,
    pub tail: Vec<u32>,
    pub head: Vec<u32>,
    /// On the sum of all products' flows.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// Arc by arc.
    cost: Vec<f64>,
    /// The constant term of each objective.
    pub offsets: Vec<f64>,
    additions: Additions,
    /// The arcs that every product may use, unless its class says otherwise.
    open: Vec<u32>,
    pub classes: Vec<Class>,
    /// One for each commodity, in their order.
    pub origins: Vec<Origin>,
}

/// How one product sees the arcs.
#[derive(Clone, Default)]
pub(crate) struct Class {
    own: Vec<u32>,
    /// In order.
    closed: Vec<u32>,
    pub costs: FxHashMap<u32, Vec<f64>>,
}

#[derive(Clone)]
pub(crate) struct Origin {
    pub class: usize,
    pub node: u32,
    pub pairs: Vec<Pair>,
}

#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub sink: u32,
    /// Its waiver's arc, or [`NONE`].
    pub waiver: u32,
    pub amount: f64,
}

impl Problem {
    pub fn nodes(&self) -> usize {
        self.owner.len()
    }

    pub fn arcs(&self) -> usize {
        self.tail.len()
    }

    pub fn objectives(&self) -> usize {
        self.offsets.len()
    }

    /// About the memory that it holds.
    pub fn bytes(&self) -> u64 {
        let own_costs: usize = self.classes.iter().map(|class| class.costs.len()).sum();
        let per_arc = 32 + 8 * self.objectives();
        (per_arc * (self.arcs() + 2 * own_costs) + 4 * self.nodes() + size_of::<Pair>() * self.pairs().count()) as u64
    }

    pub fn pairs(&self) -> impl Iterator<Item = &Pair> {
        self.origins.iter().flat_map(|origin| &origin.pairs)
    }

    /// Whether a pair's amount is asked for, and no mere bound on what may reach the drain.
    pub fn is_demand(&self, pair: &Pair) -> bool {
        self.owner[pair.sink as usize] != NONE
    }

    /// `None` for a given arc.
    pub fn added(&self, arc: usize) -> Option<Added> {
        self.additions.arc(arc)
    }

    /// Whether an arc's bounds are the network's, and do not grow with the demand.
    pub fn is_capacity(&self, arc: usize) -> bool {
        self.added(arc).is_none_or(|added| added.role == Role::Throughput)
    }

    /// The arcs that a product may use, without waivers.
    pub fn arcs_of(&self, class: usize) -> impl Iterator<Item = u32> + Clone {
        let Class { own, closed, .. } = &self.classes[class];
        self.open.iter().filter(|arc| closed.binary_search(arc).is_err()).chain(own).copied()
    }

    /// Takes the arcs whose capacity has become 0 out of every product's reach.
    pub fn close_empty_arcs(&mut self) {
        let lists = self.classes.iter_mut().map(|class| &mut class.own).chain([&mut self.open]);
        lists.for_each(|list| list.retain(|&arc| self.upper[arc as usize] > 0.0));
    }

    /// What a unit of any product without costs of its own adds to each objective.
    #[inline]
    pub fn shared_costs(&self, arc: u32) -> &[f64] {
        &self.cost[arc as usize * self.objectives()..][..self.objectives()]
    }

    #[inline]
    pub fn costs(&self, class: usize, arc: u32) -> &[f64] {
        let own = &self.classes[class].costs;
        let found = if own.is_empty() { None } else { own.get(&arc) };
        found.map_or_else(|| self.shared_costs(arc), Vec::as_slice)
    }

    #[inline]
    pub fn length(&self, class: usize, arc: u32, weights: &[f64]) -> f64 {
        self.costs(class, arc).iter().zip(weights).map(|(cost, weight)| cost * weight).sum()
    }

    /// The largest amount that is asked for, or else 1.
    pub fn flow_scale(&self) -> f64 {
        let amounts = self.pairs().filter(|pair| self.is_demand(pair)).map(|pair| pair.amount);
        Some(amounts.chain(self.lower.iter().copied()).fold(0.0, f64::max)).filter(|&scale| scale > 0.0).unwrap_or(1.0)
    }

    /// Every cost that any product pays in one objective.
    pub fn all_costs(&self, objective: usize) -> impl Iterator<Item = f64> {
        let own = self.classes.iter().flat_map(|class| class.costs.values()).map(Vec::as_slice);
        self.cost.chunks(self.objectives()).chain(own).map(move |costs| costs[objective])
    }

    /// For each objective, a small value that is not round-off: its least cost on a typical flow.
    pub fn units(&self) -> Vec<f64> {
        let scale = self.flow_scale();
        let least = |k: usize| self.all_costs(k).map(f64::abs).filter(|&cost| cost > 0.0).reduce(f64::min);
        (0..self.objectives()).map(|k| scale * least(k).unwrap_or(0.0)).collect()
    }

    /// What arc prices charge for the bounds. A positive price is on the capacity, and a negative one on the lower bound.
    pub fn charge(&self, arc: usize, price: f64) -> f64 {
        price * if price > 0.0 { self.upper[arc] } else { self.lower[arc] }
    }
}
