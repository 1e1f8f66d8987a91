//! Pareto fronts.
//!
//! Any backend's front is refined by weighted sums (`refine`), or for whole flows by Tchebycheff programs (`whole`). Two
//! objectives of a single flow have a shortcut to the exact one, by parametric pivots (`sweep`).

mod envelope;
mod flows;
mod found;
mod refine;
mod result;
mod sampler;
mod sweep;
mod whole;

use crate::control::{Control, Progress};
use crate::data::network::Network;
use crate::data::outcome::Outcome;
use crate::data::settings::{FrontSettings, Settings};
use crate::error::Error;
use crate::model::halt::Halt;
use crate::solve::request::{Request, Use};
use crate::solve::shared::Shared;
use found::Found;
use result::Front;

/// The default error of two objectives where no front is exact, which takes a few dozen solves.
const TOLERANCE_OF_TWO: f64 = 1e-3;

pub(crate) mod public {
    pub use super::flows::FlowCursor;
    pub use super::result::Front;
    pub use super::{front, front_with};
}

/// The Pareto front: its vertices, or with `preferences.whole` the nondominated points of whole flows.
///
/// With one or two objectives it is exact by default. With more it is refined to an error of 1%, within
/// 1,000 points and 3,000 solves. With products it is never exact, and two objectives are refined to 0.1%, as they are with implicit arcs.
/// `settings.front` asks for another tolerance or number of points. Maximized objectives,
/// limits and the handling of imbalance apply as in [`solve`](crate::solve); weights and the reference
/// point play no part.
///
/// ```
/// use flowfront::{Network, Settings, front};
///
/// let mut network = Network::builder(["cost", "co2"]);
/// network.node("port", 10.0).node("plant", -10.0);
/// network.arc("port", "plant", 0.0, f64::INFINITY, &[2.0, 9.0]); // road
/// network.arc("port", "plant", 0.0, 6.0, &[5.0, 3.0]); // rail
///
/// let front = front(&network.build()?, &Settings::default())?.optimal().expect("it is feasible");
/// assert_eq!(front.points(), [[20.0, 90.0], [38.0, 54.0]]);
/// assert_eq!(front.rates(), [0.5]);
/// assert_eq!(front.flow_between(0, 1, 0.5), Some(vec![7.0, 3.0]));
/// # Ok::<(), flowfront::Error>(())
/// ```
pub fn front(network: &Network, settings: &Settings) -> Result<Outcome<Front>, Error> {
    front_with(network, settings, &Control::new())
}

/// [`front`], watched or stopped through `control`. A stopped run keeps the points that it has found.
pub fn front_with(network: &Network, settings: &Settings, control: &Control) -> Result<Outcome<Front>, Error> {
    Request::serve(network, settings, control, |request| {
        Shared::new(Request { purpose: Use::Front, ..request })?.run(find)
    })
}

fn find(shared: &Shared<'_>) -> Result<Outcome<Front>, Halt> {
    let (formulation, limits) = (shared.formulation()?, shared.limits()?);
    let (context, asked) = (formulation.context(), &formulation.context().settings.front);
    context.control.report(Progress::Phase("front".into()));
    // Implicit arcs are too many for an exact front, with a solve for each vertex, unless that is asked for.
    let tolerance = asked
        .tolerance
        .or((context.objectives() == 2 && asked.points.is_none() && !context.model.given.implicit.is_empty())
            .then_some(TOLERANCE_OF_TWO));
    let asked = &FrontSettings { tolerance, ..*asked };
    let wants_all = context.objectives() == 2 && asked.points.is_none() && asked.tolerance.is_none_or(|own| own == 0.0);
    let stop = shared.shipping.get().and_then(|shipping| shipping.as_ref()?.stop);
    if context.settings.preferences.whole {
        let found = whole::front(formulation, shared.arcs.get(), limits, wants_all, tolerance)?;
        // The values are those of the check on the user's network.
        return Ok(Found { stop: found.stop.or(stop), ..found }.into_outcome(context, &vec![0.0; context.objectives()]));
    }
    let found = match shared.arcs.get() {
        // The sweep meets the limits only afterwards, so it cannot follow a front that they alone bound.
        Some(arcs) if wants_all && !context.model.has_negative_cycle => sweep::sweep(arcs, &limits.rows)?,
        _ => {
            let sampler = sampler::Sampler::new(formulation, limits);
            let of_two = if sampler.traits.is_exact { 0.0 } else { TOLERANCE_OF_TWO };
            let tolerance = asked.tolerance.or(wants_all.then_some(of_two));
            refine::refine(sampler, FrontSettings { tolerance, ..*asked })?
        }
    };
    Ok(found.into_outcome(context, &context.offsets))
}
