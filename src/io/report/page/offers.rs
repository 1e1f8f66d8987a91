//! The commands that give the plans on a page. The page's script fills in their blanks.

use serde::Serialize;

use super::study::{Study, first_run, weighing};
use crate::data::network::Network;
use crate::data::settings::{FrontSettings, Method, Preferences, Settings};
use crate::io::report::command::{BLANK, Command};
use crate::io::report::words::Quantity;

#[derive(Default, Serialize)]
pub struct Offers {
    chosen: Option<String>,
    /// A point of the front. The blanks take its number.
    point: Option<String>,
    /// The best plan for some weights, which the blanks take. Only where the page finds the same one.
    weights: Option<String>,
    /// The best in the first objective. The blanks take a limit on each of the others.
    limits: Option<String>,
}

impl Offers {
    pub fn new(study: &Study) -> Self {
        let (network, run) = (&*study.network, study.settings);
        let chosen = study.is_proved.then(|| solve(run, first_run(&run.preferences)).to_string());
        if study.front.is_none() {
            return Self { chosen, ..Self::default() };
        }
        let (problem, names) = (&study.front_settings.preferences, short_names(network));
        let blanks = |names: &[&str]| names.iter().map(|name| format!("{name}={BLANK}")).collect::<Vec<_>>();

        // The reader takes a doubtful column for an objective if the preferences name it, so those names must stay.
        let is_limited = |name: &String| problem.limits.contains_key(name) || problem.maximize.contains(name);
        let mut named = run.preferences.objective_names();
        named.retain(|name| run.input.objectives.is_empty() && !is_limited(name));
        let mut order: Vec<usize> = named.iter().filter_map(|name| network.objective_index(name).ok()).collect();
        order.sort_unstable();
        order.dedup();
        let order = order.into_iter().map(|k| names[k].to_owned()).collect();
        let preferences = Preferences { order, ..problem.clone() };
        let mut point = Command::new("front", &Settings { preferences, ..study.front_settings.clone() });
        point.flag("at", &BLANK.to_string());
        point.flag("flows", &format!("point-{BLANK}.csv"));

        let mut weights = solve(run, weighing(&run.preferences, problem));
        let by_position = names.iter().any(|name| name.contains(','));
        let list = if by_position { vec![BLANK.to_string(); names.len()] } else { blanks(&names) };
        weights.flag("weights", &list.join(","));

        let mut preferences = Preferences { order: vec![names[0].into()], ..problem.clone() };
        preferences.limits.retain(|name, _| network.objective_index(name).is_ok_and(|k| k == 0));
        let mut limits = solve(run, preferences);
        blanks(&names[1..]).iter().for_each(|limit| limits.flag("limit", limit));
        Self {
            chosen,
            point: study.is_repeatable.then(|| point.to_string()),
            weights: (study.is_complete() && study.aim.is_some()).then(|| weights.to_string()),
            limits: Some(limits.to_string()),
        }
    }
}

fn solve(run: &Settings, mut preferences: Preferences) -> Command {
    if !preferences.order.is_empty() {
        // An order says so itself.
        preferences.method = Method::Tchebycheff;
    }
    Command::new("solve", &Settings { preferences, front: FrontSettings::default(), ..run.clone() })
}

/// Each objective's name, without its unit where that leaves no doubt.
fn short_names(network: &Network) -> Vec<&str> {
    let names = network.objectives().iter().enumerate().map(|(k, name)| {
        let label = Quantity::of(name).label;
        if network.objective_index(label).is_ok_and(|found| found == k) { label } else { name }
    });
    names.collect()
}
