//! An iteration's direction and step lengths on a network.

use super::direction::{Newton, Request};
use super::iterate::Direction;
use super::pair::{DirectionKind, Reach};
use super::step::{Directions, Rule};
use crate::control::StopReason;
use crate::data::settings::{Ipm, Step};

pub const RULE: Rule = Rule {
    // Below it, the last iterations outrun the accuracy of the solves.
    least_centring: 1e-3,
    most_centring: 0.9,
    // Where a flow must grow a hundredfold, as at a lone source, the term is in the thousands and would block the step.
    most_correction: 30.0,
    correctors: 0,
    long_enough: [0.8, 0.5],
    trial_factor: 1.0,
    trial_increase: 0.3,
    spread: 3.0,
    centres_on_trial: true,
    least_gain: 1.0,
};

/// Far from the optimum, a step that goes further towards the boundary than this blocks the next.
const CAUTIOUS_SHARE: f64 = 0.95;

pub struct Chooser<'a, 'p, 's> {
    pub newton: Newton<'a, 'p, 's>,
    pub settings: &'a Ipm,
    /// See [`Request::tolerance`].
    pub tolerance: f64,
    pub direction: &'a mut Direction,
    /// Room for centrality correctors; without it there are none.
    pub spare: Option<&'a mut Direction>,
}

impl Chooser<'_, '_, '_> {
    /// Leaves the direction in `direction` and returns the primal and dual step lengths.
    pub fn choose(mut self, least_centring: f64) -> Result<[f64; 2], StopReason> {
        let Ipm { step, centring, correctors, .. } = *self.settings;
        if step == Step::Plain {
            return Ok(self.find(DirectionKind::Centring(centring), centring)?.steps(self.factors()));
        }
        let least_centring = least_centring.clamp(RULE.least_centring, RULE.most_centring);
        let correctors = if self.spare.is_some() { correctors } else { 0 };
        let reach = Rule { least_centring, correctors, ..RULE }.choose(&mut self)?;
        Ok(self.lengths(&reach))
    }

    fn factors(&self) -> [f64; 2] {
        [self.settings.primal_step_factor, self.settings.dual_step_factor]
    }
}

impl Directions for Chooser<'_, '_, '_> {
    fn find(&mut self, kind: DirectionKind, centring: f64) -> Result<Reach, StopReason> {
        let exact = centring > 0.0 || self.settings.step == Step::Plain;
        let request = Request { kind, centring, tolerance: self.tolerance, exact };
        let Some(last) = self.spare.as_deref_mut().filter(|_| matches!(kind, DirectionKind::Gondzio { .. })) else {
            return self.newton.find(request, None, self.direction);
        };
        std::mem::swap(self.direction, last);
        self.newton.find(request, Some(last), self.direction)
    }

    fn undo(&mut self) {
        self.spare.iter_mut().for_each(|last| std::mem::swap(self.direction, last));
        self.newton.iterate.swap_targets();
    }

    fn lengths(&self, reach: &Reach) -> [f64; 2] {
        let share = (1.0 - reach.remaining(reach.steps(self.factors()))).max(CAUTIOUS_SHARE);
        reach.steps(self.factors().map(|factor| factor.min(share)))
    }
}
