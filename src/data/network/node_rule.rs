//! What may hold at a node beyond a fixed supply.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::names::quote;
use super::{Network, validity};
use crate::error::Error;

/// A node's capacity and costs, the amounts that it may ship or receive, and its price on unmet demand.
///
/// A node's *throughput* is what enters it plus what it ships of its own.
///
/// ```
/// use flowfront::{Network, NodeRule, Settings};
///
/// let mut builder = Network::builder(["cost"]);
/// builder.rule("Plant", NodeRule::new().supply(0.0, 80.0).costs([2.0]));
/// builder.rule("Depot", NodeRule::new().capacity(25.0));
/// builder.node("Shop", -30.0).rule("Shop", NodeRule::new().shortage_penalty([9.0]));
/// builder.arc("Plant", "Depot", 0.0, f64::INFINITY, &[1.0]).arc("Depot", "Shop", 0.0, f64::INFINITY, &[1.0]);
/// let solution = flowfront::solve(&builder.build()?, &Settings::default())?.optimal().unwrap();
/// assert_eq!((solution.values[0], solution.nodes[2].shortage), (145.0, 5.0));
/// assert_eq!(solution.nodes[1].shadow_price, 5.0);
/// # Ok::<(), flowfront::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NodeRule {
    /// The most throughput.
    pub capacity: Option<f64>,
    /// The least throughput.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_throughput: Option<f64>,
    /// What a unit of throughput adds to each objective. Empty for nothing.
    pub costs: Vec<f64>,
    /// The least and the most that the node ships, in place of a fixed supply. The most may be infinite.
    #[serde(with = "range")]
    pub supply: Option<(f64, f64)>,
    /// The least and the most that it receives, in place of a fixed demand.
    #[serde(with = "range")]
    pub demand: Option<(f64, f64)>,
    /// How much each objective worsens for a unit of its least demand that is not met. Empty if that must be met.
    /// Once any demand has a penalty, every fixed supply is an upper limit.
    pub shortage_penalty: Vec<f64>,
}

impl NodeRule {
    /// A rule that says nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`capacity`](field@Self::capacity).
    #[must_use]
    pub fn capacity(self, capacity: f64) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// Sets [`min_throughput`](field@Self::min_throughput).
    #[must_use]
    pub fn min_throughput(self, least: f64) -> Self {
        Self { min_throughput: Some(least), ..self }
    }

    /// Sets [`costs`](field@Self::costs).
    #[must_use]
    pub fn costs(self, costs: impl Into<Vec<f64>>) -> Self {
        Self { costs: costs.into(), ..self }
    }

    /// Sets [`supply`](field@Self::supply).
    #[must_use]
    pub fn supply(self, least: f64, most: f64) -> Self {
        Self { supply: Some((least, most)), ..self }
    }

    /// Sets [`demand`](field@Self::demand).
    #[must_use]
    pub fn demand(self, least: f64, most: f64) -> Self {
        Self { demand: Some((least, most)), ..self }
    }

    /// Sets [`shortage_penalty`](field@Self::shortage_penalty).
    #[must_use]
    pub fn shortage_penalty(self, penalty: impl Into<Vec<f64>>) -> Self {
        Self { shortage_penalty: penalty.into(), ..self }
    }

    /// What a unit of throughput adds to an objective.
    pub(crate) fn cost(&self, objective: usize) -> f64 {
        self.costs.get(objective).copied().unwrap_or(0.0)
    }

    /// The least and the most throughput.
    pub(crate) fn throughput_bounds(&self) -> (f64, f64) {
        (self.min_throughput.unwrap_or(0.0), self.capacity.unwrap_or(f64::INFINITY))
    }

    /// Both ends of each of its ranges, some of which may be infinite.
    pub(crate) fn bounds(&self) -> impl Iterator<Item = f64> {
        self.supply.into_iter().chain(self.demand).chain([self.throughput_bounds()]).flat_map(<[f64; 2]>::from)
    }

    /// Whether the throughput is limited or has a cost.
    pub(crate) fn counts_throughput(&self) -> bool {
        self.capacity.or(self.min_throughput).is_some() || !self.costs.is_empty()
    }

    /// Whether it gives a range of supply or of demand.
    pub(crate) fn has_range(&self) -> bool {
        self.supply.or(self.demand).is_some()
    }

    /// Fails if the node's fixed amount has a range too.
    pub(super) fn agrees_with(&self, supply: f64) -> Result<(), String> {
        let clashes = (self.supply.is_some() && supply > 0.0) || (self.demand.is_some() && supply < 0.0);
        if clashes { Err("it has both a fixed amount and a range for it; give one".into()) } else { Ok(()) }
    }

    /// The rule as it is stored: no capacity that is infinite, and no least throughput or costs that are 0.
    pub(crate) fn checked(mut self, objectives: usize) -> Result<Self, String> {
        for (amounts, what) in [(&self.costs, "cost"), (&self.shortage_penalty, "shortage penalty")] {
            if ![0, objectives].contains(&amounts.len()) {
                return Err(format!("the {what} has {} entries for {objectives} objectives", amounts.len()));
            }
            amounts.iter().try_for_each(|&amount| validity::amount(amount, what).map(drop))?;
        }
        if let Some(penalty) = self.shortage_penalty.iter().find(|&&penalty| penalty < 0.0) {
            return Err(format!("the shortage penalty {penalty} is negative"));
        }
        if self.costs.iter().all(|&cost| cost == 0.0) {
            self.costs.clear();
        }
        if let Some(capacity) = self.capacity {
            if capacity < 0.0 {
                return Err(format!("the capacity {capacity} is negative"));
            }
            self.capacity = Some(validity::bounds(0.0, capacity)?).filter(|capacity| capacity.is_finite());
        }
        let (least, most) = self.throughput_bounds();
        if validity::amount(least, "least throughput")? < 0.0 {
            return Err(format!("the least throughput {least} is negative"));
        } else if least > most {
            return Err(format!("the least throughput {least} is above the capacity {most}"));
        }
        self.min_throughput.take_if(|least| *least == 0.0);
        for (range, what) in [(&mut self.supply, "supply"), (&mut self.demand, "demand")] {
            let Some((least, most)) = range else { continue };
            if validity::amount(*least, &format!("least {what}"))? < 0.0 || *most < 0.0 {
                return Err(format!("the {what} range {least} to {most} has a negative end"));
            }
            *most = validity::bounds(*least, *most)
                .map_err(|_| format!("the most {what}, {most}, is not at or above the least, {least}"))?;
        }
        Ok(self)
    }
}

/// The least and the most that a node ships, and the same for what it receives.
#[derive(Clone, Copy)]
pub(crate) struct Ranges {
    pub ships: (f64, f64),
    pub receives: (f64, f64),
}

impl Ranges {
    /// A rule's ranges, or else the fixed amount as a range.
    pub fn new(supply: f64, rule: Option<&NodeRule>) -> Self {
        let fixed = |amount: f64| (amount.max(0.0), amount.max(0.0));
        Self {
            ships: rule.and_then(|rule| rule.supply).unwrap_or(fixed(supply)),
            receives: rule.and_then(|rule| rule.demand).unwrap_or(fixed(-supply)),
        }
    }
}

impl Network {
    pub(crate) fn stated_ranges(&self, node: usize) -> Ranges {
        Ranges::new(self.supply(node), self.node_rule(node))
    }

    /// Whether any node has a choice in what it ships or receives.
    pub(crate) fn has_ranges(&self) -> bool {
        let may_go_short = |node, rule: &NodeRule| self.supply(node) < 0.0 && !rule.shortage_penalty.is_empty();
        self.node_rules().any(|(node, rule)| rule.has_range() || may_go_short(node, rule))
    }

    /// The rules for all products together, and then those of each product.
    pub(crate) fn all_rules(&self) -> impl Iterator<Item = (&usize, &NodeRule)> {
        self.rules.iter().chain(self.products.iter().flat_map(|product| &product.rules))
    }

    /// A node's rule, if it has one.
    pub fn node_rule(&self, node: usize) -> Option<&NodeRule> {
        self.rules.get(&node)
    }

    /// The nodes that have a rule, in order, each with its rule.
    pub fn node_rules(&self) -> impl Iterator<Item = (usize, &NodeRule)> {
        self.rules.iter().map(|(&node, rule)| (node, rule))
    }

    /// Replaces all node rules by these.
    pub fn with_node_rules(mut self, rules: impl IntoIterator<Item = (usize, NodeRule)>) -> Result<Self, Error> {
        self.rules = BTreeMap::new();
        for (node, rule) in rules {
            if node >= self.node_count() {
                return Err(Error::Network(format!("a rule is for node index {node} of {} nodes", self.node_count())));
            }
            let rule = rule.checked(self.objectives.len()).map_err(|cause| self.node_fault(node, &cause))?;
            if self.rules.insert(node, rule).is_some() {
                return Err(self.node_fault(node, "it has two rules"));
            }
        }
        self.rules.retain(|_, rule| *rule != NodeRule::default());
        self.agreeing_with_rules()
    }

    /// Fails if the supplies or the bounds leave a rule without a meaning.
    pub(super) fn agreeing_with_rules(self) -> Result<Self, Error> {
        for (node, rule) in self.node_rules() {
            rule.agrees_with(self.supply[node]).map_err(|cause| self.node_fault(node, &cause))?;
        }
        if !self.products.is_empty() && !self.implicit.is_empty() {
            let cause = "products and trips are not supported with implicit arcs; write the arcs out first";
            return Err(Error::Network(cause.into()));
        }
        self.check_sharing()?;
        let reversible = self.lower.iter().enumerate().filter(|&(_, lower)| lower < 0.0);
        let mut ends = reversible.flat_map(|(arc, _)| <[usize; 2]>::from(self.ends(arc)));
        match ends.find(|&node| self.node_rule(node).is_some_and(NodeRule::counts_throughput)) {
            Some(node) => Err(self.node_fault(
                node,
                "a limit or cost on its throughput needs arcs that run one way, but one has a negative lower bound; give each \
                 way an arc",
            )),
            None => Ok(self),
        }
    }

    pub(super) fn node_fault(&self, node: usize, cause: &str) -> Error {
        Error::Network(format!("node {}: {cause}", quote(&self.node_name(node))))
    }
}

/// A range whose infinite end is `null`, so that JSON holds it.
mod range {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(range: &Option<(f64, f64)>, serializer: S) -> Result<S::Ok, S::Error> {
        range.map(|(least, most)| (least, most.is_finite().then_some(most))).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<(f64, f64)>, D::Error> {
        let range = Option::<(f64, Option<f64>)>::deserialize(deserializer)?;
        Ok(range.map(|(least, most)| (least, most.unwrap_or(f64::INFINITY))))
    }
}
