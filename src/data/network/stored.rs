//! A network's serde form: versioned, free of infinities so that JSON holds it, and checked when read.

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::implicit::Lanes;
use super::{ArcList, Distance, Network, NodeRule, Product, Rate, validity};
use crate::error::Error;

/// Version 2 adds node rules, maximized objectives and products, and version 3 least throughputs and lanes by rule. A network is written in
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
    /// The first of the arcs above that a rate card made, and the first after them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    written_lanes: Option<[usize; 2]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    lanes: Vec<StoredLanes>,
    /// Those of `lanes` that the network holds after the arcs above.
    #[serde(default, skip_serializing_if = "ArcList::is_empty")]
    held_lanes: ArcList,
}

/// What [`Network::with_lanes`] takes.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Lanes", deny_unknown_fields)]
struct StoredLanes {
    /// `None` for a coordinate that is not known.
    places: Vec<Option<f64>>,
    dimension: usize,
    distance: Distance,
    rates: Vec<Rate>,
}

impl StoredLanes {
    /// `columns` has the rates' column for each of the network's objectives.
    fn new((lanes, columns): (&Lanes, &[usize])) -> Self {
        let chosen = |costs: &[f64]| columns.iter().map(|&column| costs[column]).collect();
        let rate = |(rate, _): (Rate, u64)| Rate {
            per_distance: chosen(&rate.per_distance),
            per_unit: chosen(&rate.per_unit),
            ..rate
        };
        let places = lanes.places.iter().map(|own| own.is_finite().then_some(*own)).collect();
        Self { places, dimension: lanes.dimension, distance: lanes.distance, rates: lanes.rates().map(rate).collect() }
    }

    fn add_to(self, network: Network) -> Result<Network, Error> {
        let places = self.places.into_iter().map(|own| own.unwrap_or(f64::NAN)).collect();
        network.with_lanes(places, self.dimension, self.distance, self.rates)
    }
}

fn check_held(lanes: &ArcList) -> Result<(), String> {
    lanes.cost.iter().try_for_each(|&cost| validity::amount(cost, "cost").map(drop))?;
    (0..lanes.len())
        .map(|arc| lanes.bounds(arc))
        .try_for_each(|(lower, upper)| validity::bounds(lower, upper).map(drop))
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
        let [first, end] = self.written_lanes.unwrap_or_default();
        if first > end || end > network.arc_count() {
            return Err(Error::Network("written_lanes is no range of the arcs".into()));
        }
        network.written_lanes = first..end;
        network = self.lanes.into_iter().try_fold(network, |network, lanes| lanes.add_to(network))?;
        if !self.held_lanes.is_empty() {
            check_held(&self.held_lanes).map_err(|cause| Error::Network(format!("held_lanes: {cause}")))?;
            network.hold(&self.held_lanes)?;
        }
        let rules = self.node_rules.into_iter().map(|(node, rule)| (node, rule.into_owned()));
        let network = network.with_warnings(self.warnings.into_owned()).with_node_rules(rules)?;
        network.with_products(self.products.into_owned())?.with_zones(self.zones.into_owned())
    }
}

impl Serialize for Network {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let cause =
            "a network whose arcs come from a source or a spooled file cannot be stored; write the arcs out first";
        let lanes =
            self.implicit.all_lanes().map(|lanes| lanes.map(StoredLanes::new).ok_or_else(|| ser::Error::custom(cause)));
        let (lanes, own) = (lanes.collect::<Result<_, _>>()?, self.own_arc_count());
        let labelled = if self.labels.is_empty() { 0 } else { own };
        let is_plain = self.rules.is_empty() && self.maximized.is_empty() && self.products.is_empty();
        let has_least_throughput = self.all_rules().any(|(_, rule)| rule.min_throughput.is_some());
        let stored = Stored {
            format_version: if has_least_throughput || !self.lists_all_arcs() { 3 } else { 2 - u32::from(is_plain) },
            objectives: Cow::from(&self.objectives),
            supply: Cow::from(&self.supply),
            names: self.names.iter().map(String::from).collect(),
            coordinates: Cow::from(&self.coordinates),
            tail: Cow::from(&self.tail[..own]),
            head: Cow::from(&self.head[..own]),
            lower: self.lower.iter().take(own).collect(),
            upper: self.upper.iter().take(own).map(|upper| upper.is_finite().then_some(upper)).collect(),
            costs: (0..own).flat_map(|arc| self.costs(arc)).collect(),
            labels: (0..labelled).map(|arc| self.arc_label(arc).unwrap_or_default().into()).collect(),
            maximized: Cow::from(&self.maximized),
            node_rules: self.node_rules().map(|(node, rule)| (node, Cow::Borrowed(rule))).collect(),
            products: self.products().into(),
            zones: self.zones().into(),
            warnings: self.warnings().into(),
            written_lanes: (!self.written_lanes.is_empty())
                .then_some([self.written_lanes.start, self.written_lanes.end]),
            lanes,
            held_lanes: self.held_implicit_arcs(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Network {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?.into_network().map_err(de::Error::custom)
    }
}
