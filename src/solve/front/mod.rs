//! Pareto fronts.
//!
//! Two objectives are swept exactly by parametric pivots (`sweep`). Any other front, and any front with
//! a tolerance or a limit on its points, is refined by weighted sums (`refine`), as is that of `products`. Whole flows
//! have methods of their own (`whole`).

mod envelope;
mod flows;
mod found;
mod products;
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
use crate::solve::{Request, Shared};
use found::Run;
use result::Front;

pub(crate) mod public {
    pub use super::flows::FlowCursor;
    pub use super::result::Front;
    pub use super::{front, front_with};
}

/// The Pareto front: its vertices, or with `preferences.whole` the nondominated points of whole flows.
///
/// With one or two objectives it is exact by default. With more it is refined to an error of 1%, within
/// 1,000 points and 3,000 solves. With products it is never exact, and two objectives are refined to 0.1%.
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
    Request::serve(network, settings, control, |request| Shared::new(request)?.run(find))
}

fn find(shared: &Shared<'_>) -> Result<Outcome<Front>, Halt> {
    if shared.has_products() {
        return shared.routed(products::front);
    }
    let (presolved, limits) = (shared.presolve()?, shared.limits()?);
    let settings = presolved.settings;
    presolved.control.report(Progress::Phase("front".into()));
    let asks_for_all = settings.front.points.is_none() && settings.front.tolerance.is_none_or(|error| error == 0.0);
    if settings.preferences.whole {
        return whole::front(presolved, limits, asks_for_all);
    }
    let is_exact_pair = presolved.problem.objectives() == 2 && asks_for_all;
    // The sweep meets the limits only afterwards, so it cannot follow a front that they alone bound.
    let found = if is_exact_pair && !presolved.model.has_negative_cycle {
        sweep::sweep(presolved, &limits.rows)?
    } else {
        let tolerance = if is_exact_pair { Some(0.0) } else { settings.front.tolerance };
        let asked = FrontSettings { tolerance, ..settings.front };
        refine::refine(sampler::Sampler::new(presolved, limits), asked, &presolved.control)?
    };
    let (model, offsets) = (&presolved.model, presolved.offsets());
    Ok(found.into_outcome(Run { model, offsets, seconds: presolved.seconds(), stages: presolved.log.take() }))
}
