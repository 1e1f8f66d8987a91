//! The range of every setting. What depends on the network is checked when a run starts.

use super::{PerObjective, Settings};
use crate::error::Error;

/// More threads than this are a typing error, and starting them would take seconds.
const MOST_THREADS: usize = 1024;

/// Products and squares of numbers up to this size stay finite.
const LARGEST: f64 = 1e100;

impl Settings {
    /// Checks that every value is in range. Each run does so itself.
    pub fn validate(&self) -> Result<(), Error> {
        let Self { input, output, preferences, front, run, sifting, ipm, newton, compare: _ } = self;
        finite("input.supply", input.supply.iter().map(|&(_, amount)| amount))?;
        if let Some(scale) = input.demand_scale {
            require("input.demand_scale", scale, "positive", |scale| scale > 0.0 && scale <= LARGEST)?;
        }
        if let Some(at) = output.at {
            require("output.at", at, "a point's number, from 1", |at| at.is_finite() && at >= 1.0)?;
        }

        weights("preferences.weights", &preferences.weights)?;
        finite("preferences.reference", preferences.reference.numbers())?;
        for entry in &preferences.weight_list {
            weights("preferences.weight_list", entry)?;
        }
        finite("preferences.reference_list", preferences.reference_list.iter().flat_map(PerObjective::numbers))?;
        finite("preferences.limits", preferences.limits.values().copied())?;
        require("preferences.rho", preferences.rho, "positive", |rho| rho > 0.0 && rho <= LARGEST)?;
        require("preferences.whole_gap", preferences.whole_gaps()[0], "0 or more, and below 1", |gap| {
            (0.0..1.0).contains(&gap)
        })?;
        let lengths = (preferences.weight_list.len(), preferences.reference_list.len());
        if lengths.0 > 0 && lengths.1 > 0 && lengths.0 != lengths.1 {
            let cause = format!("{} reference points do not pair up with {} weight vectors", lengths.1, lengths.0);
            return Err(Error::setting("preferences.reference_list", cause));
        }

        if let Some(points) = front.points {
            require("front.points", points, "at least 2", |points| points >= 2)?;
        }
        if let Some(tolerance) = front.tolerance {
            require("front.tolerance", tolerance, "from 0 to 1", |share| (0.0..=1.0).contains(&share))?;
        }

        require("run.threads", run.threads, &format!("at most {MOST_THREADS}"), |threads| threads <= MOST_THREADS)?;
        if let Some(seconds) = run.time_limit {
            require("run.time_limit", seconds, "0 or more seconds", |seconds| seconds >= 0.0)?;
        }
        if let Some(size) = run.memory_limit {
            require("run.memory_limit", size.bytes(), "positive", |bytes| bytes > 0)?;
        }

        for (key, share) in [
            ("ipm.gap", ipm.gap),
            ("ipm.feasibility", ipm.feasibility),
            ("ipm.centring", ipm.centring),
            ("ipm.primal_step_factor", ipm.primal_step_factor),
            ("ipm.dual_step_factor", ipm.dual_step_factor),
        ] {
            require(key, share, "above 0 and below 1", |share| share > 0.0 && share < 1.0)?;
        }
        if let Some(arcs) = sifting.arcs_per_node {
            require("sifting.arcs_per_node", arcs, "from 0 to 1000", |arcs| (0.0..=1000.0).contains(&arcs))?;
        }
        require("ipm.max_iterations", ipm.max_iterations, "at least 1", |count| count >= 1)?;
        require("ipm.correctors", ipm.correctors, "from 0 to 10", |count| count <= 10)?;
        require("newton.pcg_tolerance", newton.pcg_tolerance, "above 0 and at most 1", |x| x > 0.0 && x <= 1.0)?;
        require("newton.max_pcg_iterations", newton.max_pcg_iterations, "at least 1", |count| count >= 1)
    }
}

fn require<T: Copy + std::fmt::Debug>(
    key: &str,
    value: T,
    range: &str,
    holds: impl Fn(T) -> bool,
) -> Result<(), Error> {
    if holds(value) { Ok(()) } else { Err(Error::setting(key, format!("must be {range}, not {value:?}"))) }
}

fn finite(key: &str, numbers: impl IntoIterator<Item = f64>) -> Result<(), Error> {
    let range = format!("finite and within ±{LARGEST:e}");
    numbers.into_iter().try_for_each(|number| require(key, number, &range, |number| number.abs() <= LARGEST))
}

fn weights(key: &str, weights: &PerObjective) -> Result<(), Error> {
    let numbers = weights.numbers();
    finite(key, numbers.iter().copied())?;
    numbers.iter().try_for_each(|&weight| require(key, weight, "0 or more", |weight| weight >= 0.0))?;
    if !numbers.is_empty() && numbers.iter().all(|&weight| weight == 0.0) {
        return Err(Error::setting(key, "at least one weight must be positive"));
    }
    Ok(())
}
