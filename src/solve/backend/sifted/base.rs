//! What every working set has: the nodes, the arcs of node rules, and the arcs that are never priced.

use std::borrow::Cow;

use crate::control::{Control, StopReason};
use crate::data::network::Network;
use crate::math::lp::{FlowProblem, Sum};
use crate::math::tolerance::BALANCE_TOLERANCE;
use crate::model::Model;
use crate::model::lowering::{Lowered, Slack};
use crate::model::presolve::{Postsolve, shift};

/// A network without the arcs that are priced. Those are its implicit arcs, or if it has none, all without a lower bound.
pub(super) struct Core<'a> {
    pub network: Cow<'a, Network>,
    /// The given network's number for each arc, unless it has implicit arcs.
    arcs: Vec<usize>,
}

/// The core, lowered and with lower bounds 0. It keeps every node.
pub(super) struct Base<'a> {
    pub core: Core<'a>,
    pub slacks: Option<[Slack; 2]>,
    pub lowered: Option<Lowered>,
    pub problem: FlowProblem,
    pub map: Postsolve,
}

impl<'a> Core<'a> {
    pub fn of(given: &'a Network) -> Self {
        if !given.implicit.is_empty() {
            return Self { network: Cow::Borrowed(given), arcs: Vec::new() };
        }
        let arcs: Vec<usize> = (0..given.arc_count()).filter(|&arc| given.bounds(arc).0 != 0.0).collect();
        let (supply, rules) = (given.supply.clone(), given.rules.clone());
        let mut network = Network { supply, rules, ..Network::blank(given.objectives().into()) };
        network.append(&given.arcs(arcs.iter().copied()));
        Self { network: Cow::Owned(network), arcs }
    }
}

impl<'a> Base<'a> {
    pub fn new(
        core: Core<'a>,
        model: &Model<'_>,
        slacks: Option<[Slack; 2]>,
        control: &Control,
    ) -> Result<Self, StopReason> {
        let lowered = slacks.map(|slacks| Lowered::new(&core.network, &model.senses, model.imbalance, slacks));
        let network = lowered.as_ref().map_or(&*core.network, |lowered| &lowered.network);
        let (mut problem, map) = shift(network, &model.senses, control)?;
        // As in presolve, the largest supply takes up the round-off of amounts that are not whole.
        let total = Sum::of(problem.supply.iter().copied());
        let largest = problem.supply.iter_mut().max_by(|a, b| a.abs().total_cmp(&b.abs()));
        if let Some(largest) =
            largest.filter(|own| total.fract() != 0.0 && total.abs() <= BALANCE_TOLERANCE * own.abs())
        {
            *largest -= total;
        }
        Ok(Self { core, slacks, lowered, problem, map })
    }

    /// Whether supply and demand differ by so much that no arcs can give a flow.
    pub fn has_clear_imbalance(&self) -> bool {
        let supply = self.problem.supply.iter().copied();
        Sum::of(supply.clone()).abs() > BALANCE_TOLERANCE * supply.map(f64::abs).sum::<f64>()
    }

    pub fn network(&self) -> &Network {
        self.lowered.as_ref().map_or(&self.core.network, |lowered| &lowered.network)
    }

    /// Where an arc of [`network`](Self::network) is in the lowering of a network that holds so many.
    pub fn place(&self, arc: usize, held: usize) -> usize {
        match arc.checked_sub(self.core.network.arc_count()) {
            Some(added) => held + added,
            None => self.core.arcs.get(arc).copied().unwrap_or(arc),
        }
    }
}
