//! The problem as the user stated it: the network, what is maximized, the limits, and any
//! allowance for supply that does not match demand.

mod additions;
mod columns;
mod goal;
pub(crate) mod halt;
mod imbalance;
pub(crate) mod lowering;
pub(crate) mod presolve;
pub(crate) mod products;
mod terms;
mod whole;

use std::sync::Arc;

pub(crate) use goal::{Goal, Normalization, Target};
pub(crate) use whole::tightened;

use crate::control::{Control, StopReason};
use crate::data::network::{ArcList, Network};
use crate::data::outcome::{Indivisible, Infeasibility};
use crate::data::settings::{Imbalance, Preferences};
use crate::error::Error;
use crate::math::lp::Row;
use crate::model::lowering::{Lowered, Slack};

#[derive(Clone)]
pub(crate) struct Model<'a> {
    pub given: &'a Network,
    /// `None` until [`lower`](Self::lower), and where the given network is plain already.
    lowered: Option<Arc<Lowered>>,
    slacks: Option<[Slack; 2]>,
    /// The last of the given arcs, if the user's network has them as implicit arcs.
    pub listed: Arc<ArcList>,
    pub imbalance: Imbalance,
    /// 1 for an objective that is minimized, −1 for one that is maximized.
    pub senses: Vec<f64>,
    /// On the objectives in minimization form, with scale 1.
    pub limits: Vec<Row>,
    /// Whether presolve found a cycle without capacities that improves an objective, which only the limits can bound.
    pub has_negative_cycle: bool,
}

impl<'a> Model<'a> {
    /// Matches names to objectives. The network stays as given until [`lower`](Self::lower).
    pub fn new(given: &'a Network, preferences: &Preferences) -> Result<Self, Error> {
        let mut senses = given.senses();
        for objective in objectives(given, "preferences.maximize", &preferences.maximize)? {
            senses[objective] = -1.0;
        }
        let limited = objectives(given, "preferences.limits", preferences.limits.keys())?;
        let row = |(objective, limit): (usize, &f64)| Row {
            objective,
            scale: 1.0,
            bound: senses[objective] * limit,
            minimax: false,
        };
        let mut limits: Vec<Row> = limited.into_iter().zip(preferences.limits.values()).map(row).collect();
        limits.sort_by_key(|row| row.objective);
        Ok(Self::plain(given, preferences.imbalance, senses, limits))
    }

    fn plain(given: &'a Network, imbalance: Imbalance, senses: Vec<f64>, limits: Vec<Row>) -> Self {
        let (lowered, slacks, listed) = Default::default();
        Self { given, lowered, slacks, listed, imbalance, senses, limits, has_negative_cycle: false }
    }

    /// Turns the node rules and an allowed imbalance into arcs.
    pub fn lower(&mut self, control: &Control) -> Result<(), StopReason> {
        if self.lowered.is_none() {
            let slacks = self.slacks(self.given, |lowered| presolve::unshippable(&lowered.network, control))?;
            *self = self.lowered_with(slacks);
        }
        Ok(())
    }

    pub fn needs_lowering(&self) -> bool {
        self.imbalance != Imbalance::Refuse || !self.given.rules.is_empty()
    }

    /// What to lower the given network with, if anything. `network` has its nodes and rules, and `unshippable` gives the
    /// supply that no flow of the given arcs can ship in a lowering of it.
    pub fn slacks<E>(
        &self,
        network: &Network,
        unshippable: impl FnMut(&Lowered) -> Result<f64, E>,
    ) -> Result<Option<[Slack; 2]>, E> {
        self.needs_lowering().then(|| imbalance::slacks(network, &self.senses, self.imbalance, unshippable)).transpose()
    }

    /// The same model, lowered with these slacks if there are any.
    pub fn lowered_with(&self, slacks: Option<[Slack; 2]>) -> Self {
        if slacks == self.slacks {
            return self.clone();
        }
        let lowered = slacks.map(|slacks| Lowered::new(self.given, &self.senses, self.imbalance, slacks).into());
        Self { lowered, slacks, ..self.clone() }
    }

    /// These implicit arcs with their labels, or with a warning if their source no longer gives them.
    pub fn labelled(&self, mut arcs: ArcList) -> ArcList {
        if let Some(Err(error)) = (!self.given.implicit.is_empty()).then(|| self.given.implicit.label(&mut arcs)) {
            log::warn!("the arcs in use have no labels: {error}");
        }
        arcs
    }

    /// The same model, lowered so that `ship-most` may ship any amount.
    pub fn loosest(&self) -> Self {
        self.lowered_with(Some([Slack::Any; 2]))
    }

    /// The same preferences for another network with the same objectives.
    pub fn of_network<'b>(&self, given: &'b Network) -> Model<'b> {
        Model::plain(given, self.imbalance, self.senses.clone(), self.limits.clone())
    }

    pub fn lowered(&self) -> Option<&Lowered> {
        self.lowered.as_deref()
    }

    /// The plain network that is solved. The given nodes and arcs come first in it.
    #[inline]
    pub fn network(&self) -> &Network {
        self.lowered().map_or(self.given, |lowered| &lowered.network)
    }

    /// Negates the maximized objectives' values, which leads from the user's signs to minimization form, or back.
    pub fn sign_adjusted(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.senses).map(|(value, sense)| value * sense + 0.0).collect()
    }

    /// The evidence that no whole flow meets the limits.
    pub fn indivisible(&self) -> Infeasibility {
        let limits = self.limits.iter().map(|row| self.objective_name(row.objective)).collect();
        Infeasibility::Indivisible(Indivisible { limits, range: None })
    }

    pub fn objective_name(&self, objective: usize) -> String {
        self.given.objectives()[objective].clone()
    }

    pub fn node_name(&self, node: usize) -> String {
        self.given.node_name(node).into()
    }
}

/// The objectives with these names, of which none may be named twice.
fn objectives<'n>(
    network: &Network,
    key: &str,
    names: impl IntoIterator<Item = &'n String>,
) -> Result<Vec<usize>, Error> {
    let mut found = Vec::new();
    for name in names {
        let objective = network.objective_index(name).map_err(|error| match error {
            Error::Setting { cause, .. } => Error::setting(key, cause),
            other => Error::setting(key, other.to_string()),
        })?;
        if found.contains(&objective) {
            return Err(Error::setting(key, format!("{} is named twice", network.objectives()[objective])));
        }
        found.push(objective);
    }
    Ok(found)
}
