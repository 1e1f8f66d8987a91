//! How much of a single flow's supplies and demands an allowed imbalance leaves out.

use crate::data::network::Network;
use crate::data::settings::Imbalance;
use crate::math::lp::Sum;
use crate::model::lowering::{Lowered, Slack};

/// What to lower `network` with. Under `ship-most`, every flow then ships as much as can be shipped. `unshippable` gives
/// the supply that no flow of a lowering can ship.
pub(super) fn slacks<E>(
    network: &Network,
    senses: &[f64],
    imbalance: Imbalance,
    mut unshippable: impl FnMut(&Lowered) -> Result<f64, E>,
) -> Result<[Slack; 2], E> {
    let mut left_with = |slacks| unshippable(&Lowered::new(network, senses, imbalance, slacks));
    Ok(if imbalance != Imbalance::ShipMost {
        [Slack::Any; 2]
    } else if network.has_ranges() {
        // One flow leaves both the least supply behind and the least demand unmet, so each can be found alone.
        [left_with([Slack::None, Slack::Any])?, left_with([Slack::Any, Slack::None])?].map(Slack::Total)
    } else {
        let surplus = Sum::of(network.supply.iter().copied());
        let totals = [surplus.max(0.0), -surplus.min(0.0)];
        let stranded = left_with(totals.map(Slack::Total))?;
        totals.map(|total| Slack::Total(total + stranded))
    })
}
