//! Arcs apart from any network.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::data::network::Labels;

/// Some arcs, with their ends, bounds, costs and labels: a block of an [`ArcSource`](crate::ArcSource), or the implicit
/// arcs that a result uses.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ArcList {
    /// What tells each from all other implicit arcs of its network. Empty in a block as its source gives it.
    pub(crate) numbers: Vec<u64>,
    pub(crate) tail: Vec<u32>,
    pub(crate) head: Vec<u32>,
    /// Up to the last arc whose lower bound is not 0.
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
    /// Arc by arc.
    pub(crate) cost: Vec<f64>,
    pub(crate) labels: Labels,
}

/// One arc, without its label.
#[derive(Clone, Copy)]
pub(crate) struct ArcView<'a> {
    pub number: u64,
    pub tail: u32,
    pub head: u32,
    pub lower: f64,
    pub upper: f64,
    pub costs: &'a [f64],
}

impl ArcList {
    /// Adds an arc between two nodes, given by their numbers, with a cost for each objective.
    #[inline]
    pub fn push(&mut self, from: usize, to: usize, lower: f64, upper: f64, costs: &[f64]) -> &mut Self {
        if lower != 0.0 {
            self.lower.resize(self.len(), 0.0);
            self.lower.push(lower);
        }
        // A number that is too large stays too large, and is refused with the rest of its block.
        self.tail.push(u32::try_from(from).unwrap_or(u32::MAX));
        self.head.push(u32::try_from(to).unwrap_or(u32::MAX));
        self.upper.push(upper);
        self.cost.extend_from_slice(costs);
        self
    }

    /// Labels the last arc, if there is one.
    pub fn label(&mut self, label: &str) -> &mut Self {
        self.len().checked_sub(1).into_iter().for_each(|last| self.labels.set_last(last, label));
        self
    }

    /// The number of arcs.
    pub fn len(&self) -> usize {
        self.tail.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.tail.is_empty()
    }

    /// The nodes that an arc leaves and enters.
    pub fn ends(&self, arc: usize) -> (usize, usize) {
        (self.tail[arc] as usize, self.head[arc] as usize)
    }

    /// An arc's lower and upper bound.
    pub fn bounds(&self, arc: usize) -> (f64, f64) {
        (self.lower.get(arc).copied().unwrap_or(0.0), self.upper[arc])
    }

    /// An arc's cost in each objective.
    #[inline]
    pub fn costs(&self, arc: usize) -> &[f64] {
        let width = self.cost.len() / self.len();
        &self.cost[arc * width..][..width]
    }

    /// An arc's label, if it has one.
    pub fn arc_label(&self, arc: usize) -> Option<&str> {
        self.labels.get(arc)
    }

    pub(crate) fn get(&self, arc: usize) -> ArcView<'_> {
        let (number, (lower, upper)) = (self.numbers.get(arc).copied().unwrap_or(arc as u64), self.bounds(arc));
        ArcView { number, tail: self.tail[arc], head: self.head[arc], lower, upper, costs: self.costs(arc) }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = ArcView<'_>> + Clone {
        (0..self.len()).map(|arc| self.get(arc))
    }

    pub(crate) fn add(&mut self, arc: ArcView<'_>) -> &mut Self {
        self.numbers.push(arc.number);
        self.push(arc.tail as usize, arc.head as usize, arc.lower, arc.upper, arc.costs)
    }

    /// Adds these arcs of another list, with their labels.
    pub(crate) fn add_from(&mut self, other: &Self, arcs: impl IntoIterator<Item = usize>) {
        for arc in arcs {
            self.add(other.get(arc)).label(other.arc_label(arc).unwrap_or_default());
        }
    }

    /// Empties it, and keeps its room.
    pub(crate) fn clear(&mut self) {
        self.numbers.clear();
        [&mut self.tail, &mut self.head].into_iter().for_each(Vec::clear);
        [&mut self.lower, &mut self.upper, &mut self.cost].into_iter().for_each(Vec::clear);
        self.labels.set_last(0, "");
    }

    pub(crate) fn bytes(&self) -> usize {
        8 * (self.numbers.len() + self.len() + self.lower.len() + self.len() + self.cost.len()) + self.labels.bytes()
    }
}

impl<'a> FromIterator<ArcView<'a>> for ArcList {
    fn from_iter<I: IntoIterator<Item = ArcView<'a>>>(arcs: I) -> Self {
        let mut list = Self::default();
        arcs.into_iter().for_each(|arc| _ = list.add(arc));
        list
    }
}

/// The serde form: a list for each field, as a network has.
#[derive(Serialize, Deserialize)]
#[serde(rename = "ArcList")]
struct Stored {
    numbers: Vec<u64>,
    tail: Vec<u32>,
    head: Vec<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    lower: Vec<f64>,
    /// `None` for no capacity.
    upper: Vec<Option<f64>>,
    costs: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    labels: Vec<String>,
}

impl Serialize for ArcList {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { numbers, tail, head, lower, upper, cost, .. } = self.clone();
        let upper = upper.into_iter().map(|upper| upper.is_finite().then_some(upper)).collect();
        let labelled = if self.labels.is_empty() { 0 } else { self.len() };
        let labels = (0..labelled).map(|arc| self.arc_label(arc).unwrap_or_default().into()).collect();
        Stored { numbers, tail, head, lower, upper, costs: cost, labels }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ArcList {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { numbers, tail, head, lower, upper, costs: cost, labels } = Stored::deserialize(deserializer)?;
        let arcs = tail.len();
        let is_sound = [head.len(), upper.len()] == [arcs; 2]
            && [0, arcs].contains(&numbers.len())
            && lower.len().max(labels.len()) <= arcs
            && cost.len().is_multiple_of(arcs);
        if !is_sound {
            return Err(de::Error::custom("the lists of the implicit arcs differ in length"));
        }
        let upper = upper.into_iter().map(|upper| upper.unwrap_or(f64::INFINITY)).collect();
        Ok(Self { numbers, tail, head, lower, upper, cost, labels: labels.iter().collect() })
    }
}
