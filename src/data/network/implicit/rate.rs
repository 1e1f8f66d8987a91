//! The rules that make lanes between places.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, de};

use crate::data::network::{names, validity};
use crate::error::Error;

/// The Earth's mean radius in kilometres.
const EARTH_RADIUS: f64 = 6371.0088;

/// How far two places are apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Distance {
    /// Kilometres on the Earth, between places given by longitude and latitude, in degrees and in that order.
    GreatCircle,
    /// The straight line.
    Straight,
    /// Its square.
    Squared,
    /// The sum of the differences in each coordinate.
    Manhattan,
}

impl fmt::Display for Distance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Takes the names of the serde form, whatever their case and spacing, and `euclidean`, `haversine` and the like.
impl FromStr for Distance {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match names::key(name).as_str() {
            "greatcircle" | "haversine" => Ok(Self::GreatCircle),
            "straight" | "straightline" | "euclidean" => Ok(Self::Straight),
            "squared" | "sqeuclidean" => Ok(Self::Squared),
            "manhattan" | "cityblock" => Ok(Self::Manhattan),
            _ => Err(Error::setting(
                "distance",
                format!("{} is none of great-circle, straight, squared and manhattan", names::quote(name)),
            )),
        }
    }
}

impl<'de> Deserialize<'de> for Distance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

/// A lane from each of some nodes to each of others, except from a node to itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Rate {
    /// The nodes that the lanes leave.
    pub from: Vec<usize>,
    /// The nodes that they enter.
    pub to: Vec<usize>,
    /// Each objective's cost for a unit of flow and of distance. Empty is 0.
    pub per_distance: Vec<f64>,
    /// And for a unit of flow, whatever the distance. Empty is 0.
    pub per_unit: Vec<f64>,
    /// A lane is this many times as long as the direct distance.
    pub detour: f64,
    /// The least length of a lane, detour included.
    pub min_distance: f64,
    /// The greatest.
    pub max_distance: Option<f64>,
    /// Each lane's capacity.
    pub capacity: Option<f64>,
    /// Each lane's label. Empty is none.
    pub mode: String,
}

impl Rate {
    /// Direct lanes of any length, with no capacity and these costs for a unit of flow and of distance.
    pub fn new(
        from: impl IntoIterator<Item = usize>,
        to: impl IntoIterator<Item = usize>,
        per_distance: impl Into<Vec<f64>>,
    ) -> Self {
        Self {
            from: from.into_iter().collect(),
            to: to.into_iter().collect(),
            per_distance: per_distance.into(),
            per_unit: Vec::new(),
            detour: 1.0,
            min_distance: 0.0,
            max_distance: None,
            capacity: None,
            mode: String::new(),
        }
    }

    /// Checks all but the nodes, and fills in the costs that are left out.
    pub(super) fn tidy(&mut self, objectives: usize) -> Result<(), String> {
        for costs in [&mut self.per_distance, &mut self.per_unit] {
            if ![0, objectives].contains(&costs.len()) {
                return Err(format!("{} costs for {objectives} objectives", costs.len()));
            }
            costs.resize(objectives, 0.0);
            costs.iter().try_for_each(|&cost| validity::amount(cost, "cost").map(drop))?;
        }
        self.capacity = Some(validity::bounds(0.0, self.upper())?).filter(|upper| upper.is_finite());
        self.max_distance = self.max_distance.filter(|&most| most != f64::INFINITY);
        if validity::amount(self.detour, "detour")? <= 0.0 {
            return Err(format!("the detour must be positive, not {}", self.detour));
        }
        let (least, most) = (validity::amount(self.min_distance, "least distance")?, self.longest());
        if least <= most { Ok(()) } else { Err(format!("the greatest distance {most} is below the least, {least}")) }
    }

    pub(super) fn upper(&self) -> f64 {
        self.capacity.unwrap_or(f64::INFINITY)
    }

    pub(super) fn longest(&self) -> f64 {
        self.max_distance.unwrap_or(f64::INFINITY)
    }

    pub(super) fn has_range(&self) -> bool {
        self.min_distance > 0.0 || self.max_distance.is_some()
    }

    /// Whether there is a lane across this direct distance.
    #[inline]
    pub(super) fn spans(&self, direct: f64) -> bool {
        (self.min_distance..=self.longest()).contains(&(self.detour * direct))
    }

    #[inline]
    pub(super) fn costs(&self, direct: f64) -> impl Iterator<Item = f64> {
        self.per_unit.iter().zip(&self.per_distance).map(move |(unit, rate)| unit + rate * (self.detour * direct))
    }
}

/// Each distance is a rising function of a *spread*: the sum of a term for each coordinate's difference. Places on the
/// Earth have three coordinates for this, on the unit sphere.
impl Distance {
    pub(super) fn embed(self, place: &[f64], coordinates: &mut Vec<f64>) {
        match (self, place) {
            (Self::GreatCircle, [longitude, latitude]) => {
                let (east, north) = (longitude.to_radians().sin_cos(), latitude.to_radians().sin_cos());
                coordinates.extend([north.1 * east.1, north.1 * east.0, north.0]);
            }
            _ => coordinates.extend(place),
        }
    }

    #[inline(always)]
    pub(super) fn term(self, difference: f64) -> f64 {
        if self == Self::Manhattan { difference.abs() } else { difference * difference }
    }

    #[inline(always)]
    pub(super) fn of(self, spread: f64) -> f64 {
        match self {
            Self::GreatCircle => 2.0 * EARTH_RADIUS * (0.5 * spread.sqrt()).min(1.0).asin(),
            _ => self.at_least(spread),
        }
    }

    /// The distance, or on the Earth the first two terms of its series. Either is convex in each place.
    #[inline(always)]
    pub(super) fn at_least(self, spread: f64) -> f64 {
        match self {
            Self::GreatCircle => EARTH_RADIUS * spread.sqrt() * (1.0 + spread * (1.0 / 24.0)),
            Self::Straight => spread.sqrt(),
            Self::Squared | Self::Manhattan => spread,
        }
    }

    /// The slope of [`at_least`](Self::at_least) in a coordinate is this, times the difference or for
    /// [`Manhattan`](Self::Manhattan) its sign.
    #[inline(always)]
    pub(super) fn slope(self, spread: f64) -> f64 {
        match self {
            Self::Squared => 2.0,
            Self::Manhattan => 1.0,
            _ if spread == 0.0 => 0.0,
            Self::GreatCircle => EARTH_RADIUS * (1.0 + spread / 8.0) / spread.sqrt(),
            Self::Straight => spread.sqrt().recip(),
        }
    }
}
