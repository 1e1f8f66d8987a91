//! A network's serde form: versioned, free of infinities so that JSON holds it, and checked when read.

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Network, NodeRule, Product};
use crate::error::Error;

/// Version 2 adds node rules, maximized objectives and products, and version 3 least throughputs. A network is written in
/// the earliest version that holds it, which earlier releases read; they might drop newer fields without a word.
const FORMAT_VERSION: u32 = 3;

/// The fields with defaults are empty where they would say nothing.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Network")]
struct Stored<'a> {
    #[serde(deserialize_with = "known_version")]
    format_version: u32,
    objectives: Cow<'a, [String]>,
    supply: Cow<'a, [f64]>,
    #[serde(default)]
    names: Cow<'a, [String]>,
    #[serde(default)]
    coordinates: Cow<'a, [Option<[f64; 2]>]>,
    tail: Cow<'a, [u32]>,
    head: Cow<'a, [u32]>,
    #[serde(default)]
    lower: Cow<'a, [f64]>,
    /// `None` for no capacity.
    upper: Vec<Option<f64>>,
    /// Arc by arc.
    costs: Cow<'a, [f64]>,
    #[serde(default)]
    labels: Vec<Cow<'a, str>>,
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    maximized: Cow<'a, [usize]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    node_rules: Vec<(usize, Cow<'a, NodeRule>)>,
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    products: Cow<'a, [Product]>,
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    zones: Cow<'a, [usize]>,
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    warnings: Cow<'a, [String]>,
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        known @ 1..=FORMAT_VERSION => Ok(known),
        other => Err(de::Error::custom(format!(
            "the network has format version {other}, and this release reads versions 1 to {FORMAT_VERSION}"
        ))),
    }
}

impl Stored<'_> {
    fn into_network(self) -> Result<Network, Error> {
        let upper = self.upper.into_iter().map(|upper| upper.unwrap_or(f64::INFINITY)).collect();
        let mut network = Network::assemble(
            self.objectives.into_owned(),
            self.supply.into_owned(),
            [self.tail.into_owned(), self.head.into_owned()],
            [self.lower.into_owned(), upper],
            self.costs.into_owned(),
        )?;
        if !self.names.is_empty() {
            network = network.with_names(self.names.into_owned())?;
        }
        if !self.coordinates.is_empty() {
            network = network.with_coordinates(self.coordinates.into_owned())?;
        }
        if !self.labels.is_empty() {
            network = network.with_arc_labels(&self.labels)?;
        }
        network.maximized = (0..network.objectives.len()).filter(|k| self.maximized.contains(k)).collect();
        if network.maximized.len() < self.maximized.len() {
            return Err(Error::Network("maximized names an objective twice, or one that there is not".into()));
        }
        let rules = self.node_rules.into_iter().map(|(node, rule)| (node, rule.into_owned()));
        let network = network.with_warnings(self.warnings.into_owned()).with_node_rules(rules)?;
        network.with_products(self.products.into_owned())?.with_zones(self.zones.into_owned())
    }
}

impl Serialize for Network {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let labelled = if self.labels.is_empty() { 0 } else { self.arc_count() };
        let is_plain = self.rules.is_empty() && self.maximized.is_empty() && self.products.is_empty();
        let has_least_throughput = self.all_rules().any(|(_, rule)| rule.min_throughput.is_some());
        let stored = Stored {
            format_version: if has_least_throughput { 3 } else { 2 - u32::from(is_plain) },
            objectives: Cow::from(&self.objectives),
            supply: Cow::from(&self.supply),
            names: Cow::from(&self.names),
            coordinates: Cow::from(&self.coordinates),
            tail: Cow::from(&self.tail[..]),
            head: Cow::from(&self.head[..]),
            lower: self.lower.to_vec().into(),
            upper: self.upper.iter().map(|upper| upper.is_finite().then_some(upper)).collect(),
            costs: (0..self.arc_count()).flat_map(|arc| self.costs(arc)).collect(),
            labels: (0..labelled).map(|arc| self.arc_label(arc).unwrap_or_default().into()).collect(),
            maximized: Cow::from(&self.maximized),
            node_rules: self.node_rules().map(|(node, rule)| (node, Cow::Borrowed(rule))).collect(),
            products: self.products().into(),
            zones: self.zones().into(),
            warnings: self.warnings().into(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Network {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?.into_network().map_err(de::Error::custom)
    }
}
