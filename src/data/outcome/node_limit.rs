//! One limit at a node, and what it is worth.

use serde::{Deserialize, Serialize};

/// The range that a [rule](crate::NodeRule) allows one amount at a node.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeLimit {
    /// The product that it is for. `None` for all flow together.
    pub product: Option<String>,
    /// Which amount it limits.
    pub on: NodeMeasure,
    /// That amount in this plan.
    pub amount: f64,
    /// The least allowed.
    pub least: f64,
    /// The most allowed, if there is one.
    pub most: Option<f64>,
    /// The most that raising `most` by one unit saves.
    pub shadow_price: f64,
    /// Under `ship-most`, whether raising `most` would ship more. The shadow price is then left 0.
    pub is_blocking: bool,
}

/// The amounts of a [`NodeFlow`](super::NodeFlow) that can have a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NodeMeasure {
    /// What enters the node, plus its shipment.
    Throughput,
    /// What it ships of its own.
    Shipment,
    /// What it receives for itself.
    Receipt,
}

impl NodeLimit {
    /// A limit on all flow together, without a price.
    pub(crate) fn new(on: NodeMeasure, amount: f64, (least, most): (f64, f64)) -> Self {
        let most = most.is_finite().then_some(most);
        Self { product: None, on, amount, least, most, shadow_price: 0.0, is_blocking: false }
    }
}
