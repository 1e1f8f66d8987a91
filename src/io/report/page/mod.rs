//! The HTML page: the files in `assets` around one block of JSON.

mod cause;
mod data;
mod excerpt;
mod nodes;
mod offers;
mod points;
mod prices;
mod products;
mod question;
mod resolving;
mod sample;
mod study;

use self::data::Data;
use self::study::Study;
use crate::control::Control;
use crate::data::network::Network;
use crate::data::outcome::Outcome;
use crate::data::settings::Settings;
use crate::solve::front::public::Front;

const TEMPLATE: &str = include_str!("assets/page.html");
const STYLE: &str = include_str!("assets/page.css");
const SCRIPT: &str = concat!(
    include_str!("assets/dom.js"),
    include_str!("assets/simplex.js"),
    include_str!("assets/model.js"),
    include_str!("assets/rates.js"),
    include_str!("assets/charts.js"),
    include_str!("assets/layout.js"),
    include_str!("assets/map.js"),
    include_str!("assets/panels.js"),
    include_str!("assets/tables.js"),
    include_str!("assets/main.js"),
);

/// Small enough to send by mail.
const MOST_BYTES: usize = 4_500_000;
/// A whole city's roads, which a canvas still redraws as a slider moves.
const MOST_ARCS: usize = 40_000;

/// One self-contained HTML page, under 5 MB, about a solve of `network` with `settings`.
///
/// It also finds the front around the solution, as finely as is affordable or as `settings.front` says. If `control`
/// stops that, the page says so and shows the rest.
///
/// ```
/// use flowfront::{Control, Network, Settings, report, solve};
///
/// let mut network = Network::builder(["cost (EUR)", "CO2 (kg)"]);
/// network.node("port", 10.0).node("city", -10.0);
/// network.arc("port", "city", 0.0, 10.0, &[2.0, 9.0]).arc("port", "city", 0.0, 10.0, &[5.0, 1.0]);
/// let (network, settings) = (network.build()?, Settings::default());
/// let outcome = solve(&network, &settings)?;
/// let page = report::solution_page("Port to city", &network, &outcome, &settings, &Control::new());
/// assert!(page.starts_with("<!doctype html>"));
/// # Ok::<(), flowfront::Error>(())
/// ```
pub fn solution_page(
    title: &str,
    network: &Network,
    outcome: &Outcome,
    settings: &Settings,
    control: &Control,
) -> String {
    Page::new(title).of_solution(network, outcome, settings, control)
}

/// The same page about a front of `network`. It also solves for the preferences in `settings`, to mark a chosen point.
pub fn front_page(
    title: &str,
    network: &Network,
    outcome: &Outcome<Front>,
    settings: &Settings,
    control: &Control,
) -> String {
    Page::new(title).of_front(network, outcome, settings, control)
}

/// What a page says besides its result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Page {
    /// Its heading.
    pub title: String,
    /// What to try, where the run has no proved answer.
    pub advice: Vec<String>,
}

impl Page {
    /// A page without advice.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), advice: Vec::new() }
    }

    /// As [`solution_page`].
    pub fn of_solution(&self, network: &Network, outcome: &Outcome, settings: &Settings, control: &Control) -> String {
        render(self, &Study::of_solution(network, outcome, settings, control))
    }

    /// As [`front_page`].
    pub fn of_front(
        &self,
        network: &Network,
        outcome: &Outcome<Front>,
        settings: &Settings,
        control: &Control,
    ) -> String {
        render(self, &Study::of_front(network, outcome, settings, control))
    }
}

fn render(page: &Page, study: &Study) -> String {
    let shell = TEMPLATE.replace("/*STYLE*/", STYLE).replace("/*SCRIPT*/", SCRIPT);
    let (ranked, all) = excerpt::ranked_arcs(study, MOST_ARCS);
    let mut count = ranked.len();
    loop {
        let data = Data::new(page, study, &ranked[..count], all);
        // Without `<`, no text can end the script element that holds it.
        let json = serde_json::to_string(&data).expect("the page holds only lists, text and numbers");
        let json = json.replace('<', "\\u003c");
        if shell.len() + json.len() <= MOST_BYTES || count == 0 {
            return shell.replace("/*DATA*/", &json);
        }
        count = (0.9 * (count * MOST_BYTES) as f64 / (shell.len() + json.len()) as f64) as usize;
    }
}
