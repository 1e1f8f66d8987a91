//! From a working set to the user's network, which for implicit arcs holds just those that are needed.

use super::Sifted;
use super::working::Support;
use crate::data::network::ArcList;
use crate::error::Error;
use crate::math::lp::Point;
use crate::model::Model;
use crate::model::lowering::Slack;

/// Hands `work` the model of a network that holds these arcs too, if they are implicit, lowered with these slacks.
pub(super) fn with_model<T>(
    model: &Model<'_>,
    arcs: ArcList,
    slacks: Option<[Slack; 2]>,
    work: impl FnOnce(&Model<'_>) -> T,
) -> Result<T, Error> {
    if model.given.implicit.is_empty() {
        return Ok(work(&model.lowered_with(slacks)));
    }
    let network = model.given.holding(&arcs)?;
    let mut model = model.of_network(&network).lowered_with(slacks);
    model.listed = arcs.into();
    Ok(work(&model))
}

impl Sifted<'_> {
    /// Where each of these priced arcs is in the network of a model that holds them, in this order if they are implicit.
    pub(super) fn place(&self, arcs: &ArcList, arc: usize) -> usize {
        let given = self.context.model.given;
        if given.implicit.is_empty() { arcs.numbers[arc] as usize } else { given.arc_count() + arc }
    }

    /// Hands `work` a model that holds the arcs with flow, and the flow on its network.
    pub(super) fn with_flow<T>(&self, support: &Support, work: impl FnOnce(&Model<'_>, Vec<f64>) -> T) -> T {
        let (Support { arcs, point: Point { flow, .. }, .. }, base, given) =
            (support, &self.base, self.context.model.given);
        let (of_base, priced) = flow.split_at(base.problem.arcs());
        let used = || (0..arcs.len()).filter(|&arc| priced[arc] != 0.0);
        let listed: ArcList = used().map(|arc| arcs.get(arc)).collect();
        let held = given.arc_count() + if given.implicit.is_empty() { 0 } else { listed.len() };
        let mut flow = vec![0.0; held + base.network().arc_count() - base.core.network.arc_count()];
        used().enumerate().for_each(|(place, arc)| flow[self.place(&listed, place)] = priced[arc]);
        let of_base = base.map.flow(base.network(), &base.problem, of_base);
        of_base.into_iter().enumerate().for_each(|(arc, own)| flow[base.place(arc, held)] = own);
        with_model(&self.context.model, listed, base.slacks, |model| work(model, flow)).expect("a pass gave these arcs")
    }
}
