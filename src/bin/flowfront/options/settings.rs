//! Flags that change settings. The library parses and checks every value, as it does for a TOML file.

use std::path::PathBuf;

use clap::Args;
use flowfront::settings::{Method, PerObjective};
use flowfront::{Error, Settings};

use super::pair::{keyed_text, named_number};
use crate::console;
use crate::failure::Failure;

#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub struct Solver {
    /// TOML settings. Flags beat the file, and the file beats the defaults
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Any setting that `flowfront config` lists, such as ipm.gap=1e-6; repeatable
    #[arg(long, value_name = "TABLE.KEY=VALUE", value_parser = keyed_text)]
    set: Vec<(String, String)>,
    /// How the Newton equations are solved; giving it puts the interior point method on every stage [default: pcg]
    #[arg(long, value_name = "SOLVER", value_parser = ["pcg", "direct"])]
    newton: Option<String>,
    /// The preconditioner of PCG: auto, tree, tree-diagonal, two-level, approx-cholesky or split-cholesky [default: auto]
    #[arg(long, value_name = "NAME")]
    preconditioner: Option<String>,
    /// The relative gap at which to stop [default: 1e-8]. With --whole, that of the search, which may be 0 [default: 1e-6,
    /// or 1e-4 in a long search]
    #[arg(long, allow_hyphen_values = true)]
    gap: Option<String>,
    /// Stop, with the best point found, if the interior point method takes this many iterations
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    max_iterations: Option<String>,
    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    threads: Option<String>,
    /// Stop this long after the start, with the best point found: seconds, or 90s, 5m, 2h
    #[arg(long, value_name = "TIME", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<String>,
    /// Choose methods that fit in this much memory, such as 2GiB, or refuse at once
    #[arg(long, value_name = "SIZE")]
    memory_limit: Option<String>,
    /// Maximize these objectives
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = "Preferences")]
    maximize: Vec<String>,
    /// If supply cannot match demand: refuse, let surplus stay, or ship as much as possible [default: refuse]
    #[arg(long, value_name = "HOW", value_parser = ["refuse", "keep-surplus", "ship-most"], help_heading = "Preferences")]
    imbalance: Option<String>,
    /// Make every flow a whole number, as trucks and crews are
    #[arg(long, help_heading = "Preferences")]
    whole: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Preferences")]
pub struct Preference {
    /// How much each objective matters: 0.7,0.3 or cost=7,co2=3. Repeat it for several solves [default: equal]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    weights: Vec<String>,
    /// The values to aim for, reachable or not: 5,10 or co2=400. Repeat it for several solves [default: the ideal]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    reference: Vec<String>,
    /// How the objectives become one choice [default: tchebycheff]
    #[arg(long, value_parser = ["tchebycheff", "weighted-sum", "lexicographic"])]
    method: Option<String>,
    /// Choose lexicographically: the best in A, then among those the best in B
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    order: Vec<String>,
    /// The worst value allowed for an objective: at most this, or at least this if it is maximized; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = limit)]
    limit: Vec<(String, f64)>,
    /// The weight of the sum that breaks Tchebycheff ties [default: 0.01]
    #[arg(long, allow_hyphen_values = true)]
    rho: Option<String>,
    /// Divide each objective by its range, so that units do not matter, or by nothing [default: range]
    #[arg(long, value_name = "HOW", value_parser = ["range", "none"])]
    normalize: Option<String>,
    /// Finish on a basic solution, in which unused arcs carry exactly 0
    #[arg(long)]
    vertex: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Front")]
pub struct Fineness {
    /// The most points of the front; its error bound is stated
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    points: Option<String>,
    /// The front's largest error as a share of each objective's range, such as 0.01; 0 is exact
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    tolerance: Option<String>,
}

fn seconds(text: &str) -> Result<String, String> {
    let units = [("ms", 0.001), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let read = |(suffix, unit): (&str, f64)| Some(text.strip_suffix(suffix)?.trim().parse::<f64>().ok()? * unit);
    units.into_iter().find_map(read).map(|seconds| format!("{seconds:?}")).ok_or("write 90, 90s, 5m or 2h".into())
}

fn limit(text: &str) -> Result<(String, f64), String> {
    if text.contains("<=") || text.contains(">=") {
        return Err("write NAME=VALUE, which means at most VALUE, or at least VALUE with --maximize NAME".into());
    }
    named_number(text)
}

/// Blames the flag that the user typed, not the key behind it.
fn blame(flag: &str, error: Error) -> Failure {
    match error {
        Error::Setting { cause, .. } => Failure::Usage(format!("{flag}: {cause}")),
        other => other.into(),
    }
}

/// Sets each key whose flag was given.
fn set_given(settings: &mut Settings, flags: &[(&str, &str, &Option<String>)]) -> Result<(), Failure> {
    flags.iter().try_for_each(|(flag, key, value)| {
        value.iter().try_for_each(|value| settings.set(key, value)).map_err(|error| blame(flag, error))
    })
}

impl Solver {
    /// The defaults, then the file, then `--set`, then these flags.
    pub fn settings(&self) -> Result<Settings, Failure> {
        let mut settings = self.config.as_ref().map_or_else(|| Ok(Settings::default()), Settings::from_file)?;
        if self.max_iterations.is_some() {
            settings.ipm.stop_at_limit = Some(true);
        }
        for (key, value) in &self.set {
            settings.set(key, value)?;
        }
        if !self.maximize.is_empty() {
            settings.preferences.maximize = self.maximize.clone();
        }
        settings.preferences.whole |= self.whole;
        let gap = if settings.preferences.whole { "preferences.whole_gap" } else { "ipm.gap" };
        settings.newton.every_stage |= self.newton.is_some();
        let flags = [
            ("--newton", "newton.solver", &self.newton),
            ("--preconditioner", "newton.preconditioner", &self.preconditioner),
            ("--gap", gap, &self.gap),
            ("--max-iterations", "ipm.max_iterations", &self.max_iterations),
            ("--threads", "run.threads", &self.threads),
            ("--time-limit", "run.time_limit", &self.time_limit),
            ("--memory-limit", "run.memory_limit", &self.memory_limit),
            ("--imbalance", "preferences.imbalance", &self.imbalance),
        ];
        set_given(&mut settings, &flags).map(|()| settings)
    }
}

impl Preference {
    /// Says so if a flag was given that only picks a point, where `command` picks none.
    pub fn note_if_choosing(&self, command: &str) {
        let lists = [("--weights", &self.weights), ("--reference", &self.reference), ("--order", &self.order)];
        let values = [("--method", &self.method), ("--rho", &self.rho)];
        let given = lists.map(|(flag, list)| (flag, !list.is_empty()));
        let given = given.into_iter().chain(values.map(|(flag, value)| (flag, value.is_some())));
        for (flag, _) in given.filter(|&(_, given)| given) {
            console::note(format_args!("{flag} has no effect on {command}"));
        }
    }

    pub fn apply(&self, settings: &mut Settings) -> Result<(), Failure> {
        let preferences = &mut settings.preferences;
        one_or_many("--weights", &self.weights, &mut preferences.weights, &mut preferences.weight_list)?;
        one_or_many("--reference", &self.reference, &mut preferences.reference, &mut preferences.reference_list)?;
        preferences.vertex = self.vertex.then_some(true).or(preferences.vertex);
        for (name, value) in &self.limit {
            preferences.limits.retain(|known, _| !known.eq_ignore_ascii_case(name));
            preferences.limits.insert(name.clone(), *value);
        }
        let other_method = self.method.as_ref().filter(|method| *method != "lexicographic");
        match (other_method, &self.order[..]) {
            (Some(method), [_, ..]) => {
                return Err(Failure::Usage(format!("--order does not go with --method {method}")));
            }
            (Some(_), []) => preferences.order.clear(),
            (None, [_, ..]) => (preferences.method, preferences.order) = (Method::Lexicographic, self.order.clone()),
            (None, []) => {}
        }
        let flags = [
            ("--method", "preferences.method", &self.method),
            ("--rho", "preferences.rho", &self.rho),
            ("--normalize", "preferences.normalize", &self.normalize),
        ];
        settings.validate()?;
        set_given(settings, &flags)
    }
}

/// A flag given once is the value, and given more often the list. Either replaces both of the file's.
fn one_or_many(
    flag: &str,
    given: &[String],
    one: &mut PerObjective,
    many: &mut Vec<PerObjective>,
) -> Result<(), Failure> {
    let parsed: Result<Vec<PerObjective>, Error> = given.iter().map(|text| text.parse()).collect();
    match <[PerObjective; 1]>::try_from(parsed.map_err(|error| blame(flag, error))?) {
        Ok([only]) => (*one, *many) = (only, Vec::new()),
        Err(list) if list.is_empty() => {}
        Err(list) => (*one, *many) = (PerObjective::default(), list),
    }
    Ok(())
}

impl Fineness {
    pub fn apply(&self, settings: &mut Settings) -> Result<(), Failure> {
        set_given(
            settings,
            &[("--points", "front.points", &self.points), ("--tolerance", "front.tolerance", &self.tolerance)],
        )
    }
}
