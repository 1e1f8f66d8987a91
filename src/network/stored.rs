//! A network's serde form: versioned, free of infinities so that JSON holds it, and checked when read.

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Network;
use crate::error::Error;

const FORMAT_VERSION: u32 = 1;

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
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        FORMAT_VERSION => Ok(FORMAT_VERSION),
        other => Err(de::Error::custom(format!(
            "the network has format version {other}, and this release reads version {FORMAT_VERSION}"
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
        if self.labels.is_empty() { Ok(network) } else { network.with_arc_labels(&self.labels) }
    }
}

impl Serialize for Network {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let labelled = if self.labels.is_empty() { 0 } else { self.arc_count() };
        let stored = Stored {
            format_version: FORMAT_VERSION,
            objectives: Cow::from(&self.objectives),
            supply: Cow::from(&self.supply),
            names: Cow::from(&self.names),
            coordinates: Cow::from(&self.coordinates),
            tail: Cow::from(&self.tail),
            head: Cow::from(&self.head),
            lower: Cow::from(&self.lower),
            upper: self.upper.iter().map(|&upper| upper.is_finite().then_some(upper)).collect(),
            costs: self.cost.as_slice().expect("costs are in standard layout").into(),
            labels: (0..labelled).map(|arc| self.arc_label(arc).unwrap_or_default().into()).collect(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Network {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?.into_network().map_err(de::Error::custom)
    }
}
