//! Why a sifted network has no flow, or no optimum.

use super::Sifted;
use super::base::Core;
use super::feasible::{Widening, negative_cycle};
use super::listing::with_model;
use super::working::Working;
use crate::control::StopReason;
use crate::data::network::{ArcList, Network};
use crate::data::outcome::{Infeasibility, NegativeCycle};
use crate::data::settings::Imbalance;
use crate::engine::StageName;
use crate::model::Model;
use crate::model::halt::Halt;
use crate::model::lowering::{Lowered, Slack};
use crate::model::presolve::Cycle;
use crate::solve::backend::arcs::explain::{self, infeasibility, may_be_reversed, reversed};

/// The evidence, for a network that is known to have no flow.
pub(super) fn infeasible(
    model: &Model<'_>,
    core: &Core<'_>,
    mut widening: Widening<'_>,
) -> Result<Infeasibility, Halt> {
    // A cut that shows that a set amount cannot be shipped need not show that no amount can.
    let slacks = (model.needs_lowering() || model.imbalance == Imbalance::ShipMost).then_some([Slack::Any; 2]);
    let lower = |core: &Network| slacks.map(|slacks| Lowered::new(core, &model.senses, model.imbalance, slacks));
    widening.connect(&core.network)?;
    let shortage = widening.shortage(&core.network, lower(&core.network).as_ref())?.ok_or(StopReason::Numerics)?;
    let arcs = model.labelled(widening.arcs.clone());
    let evidence = with_model(model, arcs.clone(), slacks, |model| infeasibility(model, &shortage))?;
    let mut evidence = evidence.ok_or(StopReason::Numerics)?;
    if let Infeasibility::Cut(cut) | Infeasibility::Unbalanced(cut) = &mut evidence {
        cut.implicit_arcs = renumber(model, &arcs, &mut cut.arcs);
        cut.fits_reversed = may_be_reversed(model) && {
            let core = reversed(&core.network);
            matches!(widening.shortage(&core, lower(&core).as_ref()), Ok(None))
        };
    }
    Ok(evidence)
}

/// Gives the `listed` arcs that are among `arcs`, and numbers them there as if no others were listed.
fn renumber(model: &Model<'_>, listed: &ArcList, arcs: &mut [usize]) -> ArcList {
    let (held, mut named) = (model.given.arc_count(), ArcList::default());
    for arc in arcs.iter_mut().filter(|arc| **arc >= held) {
        named.add_from(listed, [*arc - held]);
        *arc = held + named.len() - 1;
    }
    named
}

impl Sifted<'_> {
    /// A cycle without capacities that improves some objective.
    pub(super) fn negative_cycle(&self) -> Result<Option<NegativeCycle>, Halt> {
        let (model, base, stage) = (&self.context.model, &self.base, StageName("presolve", None));
        for objective in 0..model.senses.len() {
            let mut working = Working::new(&self.level, &model.senses, base.problem.clone());
            let Some(cycle) = negative_cycle(&self.pricer(&stage), &self.room, &mut working, objective)? else {
                continue;
            };
            let listed = model.labelled(working.list(|_| true));
            let held = model.given.arc_count() + if model.given.implicit.is_empty() { 0 } else { listed.len() };
            let place = |arc: u32| match (arc as usize).checked_sub(working.first()) {
                Some(priced) => self.place(&listed, priced),
                None => base.place(base.map.arc_of(arc as usize).0, held),
            };
            let cycle = Cycle { objective, arcs: cycle.into_iter().map(place).collect() };
            let mut cycle =
                with_model(model, listed.clone(), base.slacks, |model| explain::negative_cycle(model, &cycle))?;
            cycle.implicit_arcs = renumber(model, &listed, &mut cycle.arcs);
            return Ok(Some(cycle));
        }
        Ok(None)
    }
}
