//! What the caller asked for, validated.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use crate::control::Control;
use crate::data::network::Network;
use crate::data::outcome::Outcome;
use crate::data::settings::Settings;
use crate::error::Error;
use crate::model::halt::Halt;
use crate::model::{Model, tightened};

/// A request whose settings are valid and fit the network. Nothing large is allocated yet.
pub(crate) struct Request<'a> {
    pub(super) model: Model<'a>,
    pub(super) settings: &'a Settings,
    /// The caller's, with the settings' time limit.
    pub(super) control: Control,
    pub(super) started: Instant,
    /// Whether the model's network is a tightened copy, which is held besides the caller's.
    pub(super) is_copy: bool,
    /// The arcs that carry flow in a plan that is to be checked.
    pub(super) plan: Vec<usize>,
    pub(super) purpose: Use,
}

/// What a request's backend is for, as far as that bears on sifting.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// A few programs.
    Optima,
    /// Many that are near each other, which pivot from one to the next if all arcs fit.
    Front,
    /// Runs of the interior point method on all arcs.
    Comparison,
}

impl<'a> Request<'a> {
    /// Starts the clock.
    pub fn new(network: &'a Network, settings: &'a Settings, control: &Control) -> Result<Self, Error> {
        settings.validate()?;
        let (model, control) = (Model::new(network, &settings.preferences)?, with_time_limit(control, settings));
        Ok(Self {
            model,
            settings,
            control,
            started: Instant::now(),
            is_copy: false,
            plan: Vec::new(),
            purpose: Use::Optima,
        })
    }

    /// The same for a network that may be a tightened copy.
    #[expect(clippy::ptr_arg, reason = "whether it is owned counts against the memory limit")]
    pub fn on(network: &'a Cow<'_, Network>, settings: &'a Settings, control: &Control) -> Result<Self, Error> {
        Ok(Self { is_copy: matches!(network, Cow::Owned(_)), ..Self::new(network, settings, control)? })
    }

    /// Hands `work` the request, on a network whose bounds are tightened if whole flows are asked for.
    pub fn serve<T>(
        network: &Network,
        settings: &Settings,
        control: &Control,
        work: impl FnOnce(Request<'_>) -> Result<Outcome<T>, Halt>,
    ) -> Result<Outcome<T>, Error> {
        let served = tightened(network, settings).and_then(|tight| work(Request::on(&tight, settings, control)?));
        served.or_else(Halt::into_outcome)
    }
}

/// `control`, with the settings' time limit counted from now.
pub(super) fn with_time_limit(control: &Control, settings: &Settings) -> Control {
    let limit = settings.run.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.into_iter().fold(control.clone(), Control::with_time_limit)
}
