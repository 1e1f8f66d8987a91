//! How much of a single flow's supplies and demands an allowed imbalance leaves out.

use crate::control::{Control, StopReason};
use crate::data::network::Network;
use crate::data::settings::Imbalance;
use crate::math::lp::Sum;
use crate::model::lowering::{Lowered, Slack};
use crate::model::presolve::unshippable;

/// `network` as plain arcs. Under `ship-most`, every flow of it ships as much as can be shipped.
pub(super) fn lower(
    network: &Network,
    senses: &[f64],
    imbalance: Imbalance,
    control: &Control,
) -> Result<Lowered, StopReason> {
    let with = |slack| Lowered::new(network, senses, imbalance, slack);
    if imbalance != Imbalance::ShipMost {
        Ok(with([Slack::Any; 2]))
    } else if network.has_ranges() {
        // One flow leaves both the least supply behind and the least demand unmet, so each can be found alone.
        let unshipped = unshippable(&with([Slack::None, Slack::Any]).network, control)?;
        let unmet = unshippable(&with([Slack::Any, Slack::None]).network, control)?;
        Ok(with([unshipped, unmet].map(Slack::Total)))
    } else {
        let surplus = Sum::of(network.supply.iter().copied());
        let mut lowered = with([surplus.max(0.0), -surplus.min(0.0)].map(Slack::Total));
        let stranded = unshippable(&lowered.network, control)?;
        for (taker, sign) in lowered.takers().into_iter().flatten().zip([-1.0, 1.0]) {
            lowered.network.supply[taker] += sign * stranded;
        }
        Ok(lowered)
    }
}
