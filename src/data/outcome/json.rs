//! The stored form of an outcome: one flat object, tagged by its status.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Infeasibility, NegativeCycle, Outcome};
use crate::control::StopReason;

/// Raised only if a field changes its meaning. New fields may appear within a version.
pub(crate) const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    format_version: u32,
    #[serde(flatten)]
    body: Body<T>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    message: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "snake_case")]
enum Body<T> {
    Optimal(T),
    Infeasible {
        evidence: Infeasibility,
    },
    Unbounded {
        evidence: NegativeCycle,
    },
    Stopped {
        reason: StopReason,
        #[serde(flatten)]
        best: Option<T>,
    },
}

impl<T: Serialize> Serialize for Outcome<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let body = match self.as_ref() {
            Outcome::Optimal(answer) => Body::Optimal(answer),
            Outcome::Infeasible(evidence) => Body::Infeasible { evidence },
            Outcome::Unbounded(evidence) => Body::Unbounded { evidence },
            Outcome::Stopped { reason, best } => Body::Stopped { reason, best },
        };
        Stored { format_version: FORMAT_VERSION, body, message: self.message() }.serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Outcome<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { format_version, body, .. } = Stored::deserialize(deserializer)?;
        if format_version > FORMAT_VERSION {
            return Err(D::Error::custom(format!("format version {format_version} needs a later flowfront")));
        }
        Ok(match body {
            Body::Optimal(answer) => Self::Optimal(answer),
            Body::Infeasible { evidence } => Self::Infeasible(evidence),
            Body::Unbounded { evidence } => Self::Unbounded(evidence),
            Body::Stopped { reason, best } => Self::Stopped { reason, best },
        })
    }
}
