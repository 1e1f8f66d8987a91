//! The entry points.

use std::borrow::Cow;

pub(crate) use super::backend::arcs::node_flows::Tally;
pub use super::backend::arcs::node_flows::node_flows;
pub use super::batch::Batch;
pub use super::compare::{Comparison, Trial};
pub use super::decompose::decompose;
use super::pipeline;
use super::request::Request;
use super::shared::Shared;
pub use super::verify::{verify, verify_products};
use crate::control::Control;
use crate::data::network::Network;
use crate::data::outcome::{Outcome, PayoffTable};
use crate::data::settings::Settings;
use crate::error::Error;
use crate::model::{Goal, tightened};

/// Finds the Pareto-optimal flow that best fits the settings' preferences.
///
/// An infeasible or unbounded problem is an [`Outcome`] with its evidence. An [`Error`] means that
/// the settings are out of range, do not fit the network, or allow too little memory.
///
/// ```
/// use flowfront::{Network, Outcome, Settings};
///
/// let mut builder = Network::builder(["cost", "co2"]);
/// builder.node("port", 10.0).node("plant", -10.0);
/// builder.arc("port", "plant", 0.0, f64::INFINITY, &[1.0, 4.0]); // road
/// builder.arc("port", "plant", 0.0, f64::INFINITY, &[3.0, 1.0]); // rail
/// let network = builder.build()?;
///
/// let mut settings = Settings::default();
/// settings.preferences.weights = [("cost", 0.7), ("co2", 0.3)].into();
/// let Outcome::Optimal(solution) = flowfront::solve(&network, &settings)? else { panic!("no flow") };
/// assert!((solution.flows[0] - 7.0).abs() < 1e-6);
/// # Ok::<(), flowfront::Error>(())
/// ```
pub fn solve(network: &Network, settings: &Settings) -> Result<Outcome, Error> {
    solve_with(network, settings, &Control::new())
}

/// As [`solve`], with a [`Control`] to watch or stop the run.
pub fn solve_with(network: &Network, settings: &Settings, control: &Control) -> Result<Outcome, Error> {
    Request::serve(network, settings, control, |request| {
        let goal = Goal::single(network, &settings.preferences)?;
        Shared::new(request)?.run(|shared| pipeline::answer(shared, &goal))
    })
}

/// Solves once for each entry of the preferences' `weight_list` and `reference_list`, or once if
/// both are empty. Presolve and the payoff table are shared, and the time limit covers them all.
pub fn solve_batch<'a>(network: &'a Network, settings: &'a Settings, control: &Control) -> Result<Batch<'a>, Error> {
    fn batch(request: Request<'_>) -> Result<Batch<'_>, Error> {
        let goals = Goal::list(request.model.given, &request.settings.preferences)?;
        Ok(Batch::new(Shared::new(request)?, goals))
    }
    match tightened(network, settings) {
        Ok(Cow::Borrowed(_)) => batch(Request::new(network, settings, control)?),
        Ok(tight) => Ok(Batch::finished(batch(Request::on(&tight, settings, control)?)?.collect())),
        Err(halt) => Ok(Batch::finished(vec![Ok(halt.into_outcome()?)])),
    }
}

/// Finds the payoff table, and with it the ideal and nadir points. Limits on objectives play no part.
pub fn payoff_table(network: &Network, settings: &Settings, control: &Control) -> Result<Outcome<PayoffTable>, Error> {
    let tabulate = |shared: &Shared<'_>| {
        let table = shared.payoff_table()?.table.clone().expect("every row was found");
        Ok(Outcome::Optimal(PayoffTable { stages: shared.take_stages(), ..table }))
    };
    Request::serve(network, settings, control, |request| Shared::new(request)?.run(tabulate))
}
