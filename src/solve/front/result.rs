//! A computed front, as users read and store it.

use serde::{Deserialize, Deserializer, Serialize, de};

use super::flows::{FlowCursor, Flows};
use crate::data::network::ArcList;
use crate::data::outcome::Stage;

/// Points of the Pareto front, in rising order of the first objective: vertices, unless the flows are
/// [whole](Self::is_whole).
///
/// Values are in the objectives' own units. With two objectives, neighbouring points of an exact
/// front of divisible flows are joined by a straight piece of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Front(#[serde(deserialize_with = "Data::checked")] Data);

/// The fields of the JSON form. Each is described at the method of [`Front`] that reads it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Data {
    pub objectives: Vec<String>,
    pub maximized: Vec<bool>,
    pub exact: bool,
    pub error_bound: Option<f64>,
    pub partial: bool,
    pub ideal: Option<Vec<f64>>,
    pub nadir: Option<Vec<f64>>,
    pub ranges: Option<Vec<f64>>,
    pub solves: usize,
    pub pivots: usize,
    pub seconds: f64,
    #[serde(default)]
    pub stages: Vec<Stage>,
    pub points: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub whole: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub supported: Vec<bool>,
    pub weights: Vec<Vec<f64>>,
    pub weight_intervals: Vec<[f64; 2]>,
    pub rates: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub flows: Option<Flows>,
}

impl Front {
    pub(super) fn new(data: Data) -> Self {
        Self(data)
    }

    /// The objectives' names.
    pub fn objectives(&self) -> &[String] {
        &self.0.objectives
    }

    /// For each objective, whether more of it is better.
    pub fn maximized(&self) -> &[bool] {
        &self.0.maximized
    }

    /// The objectives' values at each point.
    pub fn points(&self) -> &[Vec<f64>] {
        &self.0.points
    }

    /// The network's implicit arcs that carry flow at some point. They are numbered after those that it holds, as in
    /// [`Network::holding`](crate::Network::holding). `None` if the flows were left out.
    pub fn implicit_arcs(&self) -> Option<&ArcList> {
        self.0.flows.as_ref().map(|flows| &flows.implicit_arcs)
    }

    /// Drops arcs from the flows. `keep` learns which are in use and which are implicit, and gives the new implicit arcs
    /// and each kept arc's new place.
    pub(crate) fn keep_arcs(&mut self, keep: impl FnOnce(&[bool], &ArcList) -> (ArcList, Vec<Option<usize>>)) {
        if let Some(flows) = &mut self.0.flows {
            flows.keep_arcs(keep);
        }
    }

    /// Whether the points are those of whole flows. They then have no weights, and no whole flow lies between them.
    pub fn is_whole(&self) -> bool {
        self.0.whole
    }

    /// For each point, whether some weighted sum is least there. Empty but for an exact whole front of two objectives.
    pub fn supported(&self) -> &[bool] {
        &self.0.supported
    }

    /// For each point, weights that sum to 1 under which it has the least weighted sum.
    ///
    /// They apply to the objectives' own units, and a maximized objective enters negated. Their
    /// ratios are trade-off rates that hold at the point.
    pub fn weights(&self) -> &[Vec<f64>] {
        &self.0.weights
    }

    /// For each point, the least and greatest weight on the first objective under which it is the best
    /// of the points, the second objective having the rest. Empty unless there are two objectives.
    pub fn weight_intervals(&self) -> &[[f64; 2]] {
        &self.0.weight_intervals
    }

    /// How much of the first objective one unit of the second is traded for, between each point and
    /// the next. Positive. Empty unless there are two objectives.
    pub fn rates(&self) -> &[f64] {
        &self.0.rates
    }

    /// Whether the points are all the vertices of the front, or for whole flows all its points.
    pub fn is_exact(&self) -> bool {
        self.0.exact
    }

    /// Whether the run was cut short. The points that it found are still on the front.
    pub fn is_partial(&self) -> bool {
        self.0.partial
    }

    /// No feasible flow beats every mixture of the points, or for whole flows every point, by more than this share of the
    /// [`ranges`](Self::ranges). It is 0 for an exact front, and `None` if a run stopped too early to know.
    pub fn error_bound(&self) -> Option<f64> {
        self.0.error_bound
    }

    /// Each objective's best value, unless the run stopped before finding them.
    pub fn ideal(&self) -> Option<&[f64]> {
        self.0.ideal.as_deref()
    }

    /// Each objective's worst value among the points, known whenever the ideal is. It is an estimate
    /// for an inexact front of three or more objectives.
    pub fn nadir(&self) -> Option<&[f64]> {
        self.0.nadir.as_deref()
    }

    /// The positive size in each objective that the error bound is a share of.
    pub fn ranges(&self) -> Option<&[f64]> {
        self.0.ranges.as_deref()
    }

    /// How many weighted sums were minimized.
    pub fn solves(&self) -> usize {
        self.0.solves
    }

    /// How many simplex pivots were made.
    pub fn pivots(&self) -> usize {
        self.0.pivots
    }

    /// The time that the run took.
    pub fn seconds(&self) -> f64 {
        self.0.seconds
    }

    /// What ran, in order.
    pub fn stages(&self) -> &[Stage] {
        &self.0.stages
    }

    /// The flow on each arc at a point. `None` if there is no such point or this is a [`summary`](Self::summary).
    pub fn flow(&self, point: usize) -> Option<Vec<f64>> {
        self.cursor()?.move_to(point).map(<[f64]>::to_vec)
    }

    /// The flow that lies `share` of the way from one point to another.
    ///
    /// It is always feasible, and it is on the front between neighbours of an exact front of two
    /// objectives. `None` as for [`flow`](Self::flow), or if `share` is outside 0 to 1.
    pub fn flow_between(&self, from: usize, to: usize, share: f64) -> Option<Vec<f64>> {
        let mut cursor = self.cursor().filter(|_| (0.0..=1.0).contains(&share))?;
        let start = cursor.move_to(from)?.to_vec();
        let mix = |(&start, &end): (&f64, &f64)| if start == end { end } else { (1.0 - share) * start + share * end };
        Some(start.iter().zip(cursor.move_to(to)?).map(mix).collect())
    }

    /// Each arc whose flow differs between two points, with what it gains, in order of arcs.
    /// `None` as for [`flow`](Self::flow).
    pub fn changes(&self, from: usize, to: usize) -> Option<Vec<(usize, f64)>> {
        let flows = self.0.flows.as_ref()?;
        Some(flows.changes(*flows.points.get(from)?, *flows.points.get(to)?))
    }

    /// The quick way to visit many points' flows in order. `None` if there are no flows.
    pub fn cursor(&self) -> Option<FlowCursor<'_>> {
        self.0.flows.as_ref().map(FlowCursor::new)
    }

    /// A copy without the flows, which are most of a front's size in memory and in JSON.
    pub fn summary(&self) -> Self {
        let data = &self.0;
        Self(Data {
            objectives: data.objectives.clone(),
            maximized: data.maximized.clone(),
            ideal: data.ideal.clone(),
            nadir: data.nadir.clone(),
            ranges: data.ranges.clone(),
            points: data.points.clone(),
            supported: data.supported.clone(),
            weights: data.weights.clone(),
            weight_intervals: data.weight_intervals.clone(),
            rates: data.rates.clone(),
            stages: data.stages.clone(),
            flows: None,
            ..*data
        })
    }
}

impl Data {
    /// Whether the lists agree in length and every index is in range, as they may not in a stored file.
    fn is_sound(&self) -> bool {
        let (objectives, points) = (self.objectives.len(), self.points.len());
        let pairs = if objectives == 2 { points } else { 0 };
        let bounds = [&self.ideal, &self.nadir, &self.ranges].into_iter().flatten();
        self.points.iter().chain(&self.weights).chain(bounds).all(|values| values.len() == objectives)
            && (self.maximized.len(), self.weights.len()) == (objectives, points * usize::from(!self.whole))
            && [0, points].contains(&self.supported.len())
            && (self.weight_intervals.len(), self.rates.len())
                == (pairs * usize::from(!self.whole), pairs.saturating_sub(1))
            && self.flows.as_ref().is_none_or(|flows| flows.points.len() == points && flows.is_sound())
    }

    fn checked<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let data = Self::deserialize(deserializer)?;
        if data.is_sound() { Ok(data) } else { Err(de::Error::custom("the lists of this front do not fit together")) }
    }
}
