//! What a page is about: the result in hand, and the further solves that put it in context.

use std::borrow::Cow;
use std::time::Duration;

use super::sample::{MOST_POINTS, sampled_points};
use crate::control::Control;
use crate::data::network::Network;
use crate::data::outcome::{Infeasibility, Outcome, Solution};
use crate::data::settings::{Method, Normalize, Preferences, Settings};
use crate::error::Error;
use crate::io::report::words::{currency, number, spread};
use crate::solve::front::public::{Front, front_with};
use crate::solve::public::solve_with;

/// Further solves may take this many times as long as the result in hand did, or `MIN_TIME_LIMIT` if that is more.
const TIME_FACTOR: f64 = 10.0;
const MIN_TIME_LIMIT: Duration = Duration::from_secs(20);
/// Up to this many arcs, an exact front of two objectives costs a few solves.
const EXACT_FRONT_ARCS: usize = 200_000;
/// Up to this many arcs the complete front of whole flows is tried, and beyond them this many points besides its ends.
const COMPLETE_FRONT_ARCS: usize = 500;
const WHOLE_POINTS: usize = 30;
/// Points × arcs for a front that takes a solve a point: a few seconds' work.
const FRONT_WORK: usize = 1_000_000;
/// Points × arcs for shadow prices along the front: about a second's work.
const PRICING_WORK: usize = 60_000;

pub struct Study<'a> {
    pub network: &'a Network,
    pub settings: &'a Settings,
    pub status: &'static str,
    pub notice: Option<String>,
    /// The names of the nodes, and the arcs, that make the problem infeasible or unbounded.
    pub culprits: (&'a [String], &'a [usize]),
    /// The nodes whose capacity is too small.
    pub full_nodes: &'a [String],
    pub chosen: Option<Cow<'a, Solution>>,
    pub front: Option<Cow<'a, Front>>,
    /// The points of the front that the page holds, in order.
    pub sample: Vec<Sampled>,
    pub chosen_prices: Option<Prices>,
    pub omissions: Vec<String>,
}

pub struct Sampled {
    pub point: usize,
    pub prices: Option<Prices>,
}

/// The highest shadow prices of capacities, by arc, in the unit of one objective.
pub struct Prices {
    pub objective: usize,
    pub by_arc: Vec<(usize, f64)>,
}

impl Prices {
    fn of(solution: &Solution) -> Self {
        let objective = currency(solution);
        let price = |shadow_price: f64| shadow_price / solution.prices[objective].abs();
        let by_arc = solution.bottlenecks.iter().map(|full| (full.arc, price(full.shadow_price)));
        Self { objective, by_arc: by_arc.filter(|(_, price)| price.is_finite()).collect() }
    }
}

impl<'a> Study<'a> {
    pub fn of_solution(network: &'a Network, outcome: &'a Outcome, settings: &'a Settings, control: &Control) -> Self {
        let mut study = Self::new(network, outcome, settings);
        study.chosen = outcome.result().map(Cow::Borrowed);
        if let Outcome::Optimal(solution) = outcome {
            study.chosen_prices = (!solution.whole).then(|| Prices::of(solution));
            if network.objectives().len() > 1 {
                let control = time_limited(control, solution.seconds);
                let around = affordable_front(network, settings);
                let front = front_with(network, &around, &control);
                study.front = study.keep("The front", front).map(Cow::Owned);
                study.sample_front(&around, &control);
                if !solution.limits.is_empty() && !study.sample.is_empty() {
                    study.omissions.push("The limits hold for the chosen plan only: the front goes past them.".into());
                }
            }
        }
        study
    }

    pub fn of_front(
        network: &'a Network,
        outcome: &'a Outcome<Front>,
        settings: &'a Settings,
        control: &Control,
    ) -> Self {
        let mut study = Self::new(network, outcome, settings);
        if let Some(front) = outcome.result() {
            let control = time_limited(control, front.seconds());
            // An unproved flow does not belong among the points of a front.
            let solved = solve_with(network, settings, &control).map(|solved| match solved {
                Outcome::Stopped { reason, .. } => Outcome::Stopped { reason, best: None },
                other => other,
            });
            study.chosen = study.keep("A chosen plan", solved).map(Cow::Owned);
            study.chosen_prices = study.chosen.as_deref().filter(|chosen| !chosen.whole).map(Prices::of);
            study.front = Some(Cow::Borrowed(front));
            study.sample_front(settings, &control);
        }
        study
    }

    fn new<T>(network: &'a Network, outcome: &'a Outcome<T>, settings: &'a Settings) -> Self {
        let culprits: (&[String], &[usize]) = match outcome {
            Outcome::Infeasible(Infeasibility::Cut(cut) | Infeasibility::Unbalanced(cut)) => (&cut.nodes, &cut.arcs),
            Outcome::Infeasible(Infeasibility::Overload(overload)) => (&overload.nodes, &overload.arcs),
            Outcome::Infeasible(Infeasibility::Unreachable(pair)) => (std::slice::from_ref(&pair.destination), &[]),
            Outcome::Unbounded(cycle) => (&cycle.nodes, &cycle.arcs),
            _ => (&[], &[]),
        };
        let full_nodes: &[String] =
            if let Outcome::Infeasible(Infeasibility::Cut(cut)) = outcome { &cut.full_nodes } else { &[] };
        let notice = outcome.message().map(|message| match outcome {
            Outcome::Stopped { best: Some(_), .. } => format!("Stopped: {message}. This is the best found by then."),
            _ => format!("There is no plan to show: {message}."),
        });
        Self {
            network,
            settings,
            status: outcome.status(),
            notice,
            culprits,
            full_nodes,
            chosen: None,
            front: None,
            sample: Vec::new(),
            chosen_prices: None,
            omissions: Vec::new(),
        }
    }

    /// The result of a further solve, or a note on why the page does without it.
    fn keep<T>(&mut self, what: &str, run: Result<Outcome<T>, Error>) -> Option<T> {
        let cause = match run {
            Ok(Outcome::Optimal(result) | Outcome::Stopped { best: Some(result), .. }) => return Some(result),
            Ok(outcome) => outcome.message().unwrap_or_default(),
            Err(error) => error.to_string(),
        };
        self.omissions.push(format!("{what}: {cause}."));
        None
    }

    /// Picks the points to show, and prices as many of them as is affordable. `settings` made the front.
    fn sample_front(&mut self, settings: &Settings, control: &Control) {
        let Some(front) = self.front.as_deref() else { return };
        if front.cursor().is_none() {
            self.omissions.push("The front, since it has no flows.".into());
            return;
        }
        let points = sampled_points(front, self.network.arc_count(), control.check().is_err());
        if points.len() < front.points().len() {
            let [shown, all] = [points.len(), front.points().len()].map(|count| number(count as f64));
            self.omissions.push(format!("Only {shown} of the front's {all} points are here, spread along it."));
        }
        self.sample = points.into_iter().map(|point| Sampled { point, prices: None }).collect();
        if front.is_whole() || self.network.upper.iter().all(|upper| upper.is_infinite()) {
            return;
        }
        let mut settings = settings.clone();
        let affordable = PRICING_WORK / work_of_a_solve(self.network);
        for position in spread(self.sample.len(), if affordable > 1 { affordable } else { 0 }) {
            settings.preferences = Preferences {
                method: Method::WeightedSum,
                weights: front.weights()[self.sample[position].point].clone().into(),
                normalize: Normalize::None,
                limits: settings.preferences.limits.clone(),
                ..about_the_problem(&settings.preferences)
            };
            let Ok(Outcome::Optimal(mut solution)) = solve_with(self.network, &settings, control) else { continue };
            solution.scales = front.ranges().map_or(solution.scales, <[f64]>::to_vec);
            self.sample[position].prices = Some(Prices::of(&solution));
        }
    }
}

/// In arcs of a single flow.
fn work_of_a_solve(network: &Network) -> usize {
    let origins = network.products.iter().map(|product| product.trips.chunk_by(|a, b| a.0 == b.0).count().max(1));
    network.arc_count().max(1) * origins.sum::<usize>().max(1)
}

fn time_limited(control: &Control, seconds: f64) -> Control {
    let limit = Duration::try_from_secs_f64(TIME_FACTOR * seconds).unwrap_or_default();
    control.clone().with_time_limit(limit.max(MIN_TIME_LIMIT))
}

/// The preferences that define the problem, without those that choose a point of its front.
fn about_the_problem(preferences: &Preferences) -> Preferences {
    let Preferences { imbalance, whole, whole_gap, .. } = *preferences;
    Preferences { maximize: preferences.maximize.clone(), imbalance, whole, whole_gap, ..Preferences::default() }
}

fn affordable_front(network: &Network, settings: &Settings) -> Settings {
    let mut settings = Settings { preferences: about_the_problem(&settings.preferences), ..settings.clone() };
    let (arcs, objectives) = (work_of_a_solve(network), network.objectives().len());
    let unchosen = settings.front.points.is_none() && settings.front.tolerance.is_none();
    if settings.preferences.whole {
        let is_small = objectives == 2 && arcs <= COMPLETE_FRONT_ARCS;
        settings.front.points = settings.front.points.or((unchosen && !is_small).then_some(objectives + WHOLE_POINTS));
    } else if unchosen && !network.products.is_empty() && arcs > PRICING_WORK / 10 {
        settings.front.points = Some(objectives + 8);
    } else if unchosen && (objectives > 2 || arcs > EXACT_FRONT_ARCS) {
        // The work of bounding the error grows steeply with the objectives.
        let most = if objectives <= 4 { MOST_POINTS } else { 60 };
        settings.front.points = Some((FRONT_WORK / arcs).min(most).max(objectives + 8));
        settings.front.tolerance = Some(0.0);
    }
    settings
}
