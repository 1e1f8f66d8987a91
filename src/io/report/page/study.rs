//! What a page is about: the result in hand, and the further solves that put it in context.

use std::borrow::Cow;
use std::time::Duration;

use super::cause::Cause;
use super::prices::{PRICING_WORK, Prices};
use super::sample::{MOST_POINTS, sampled_points};
use crate::control::Control;
use crate::data::network::{ArcList, Network};
use crate::data::outcome::{Outcome, Solution};
use crate::data::settings::{Method, Preferences, Settings};
use crate::error::Error;
use crate::io::report::words::number;
use crate::solve::front::public::{Front, front_with};
use crate::solve::public::solve_with;

/// Further solves may take this many times as long as the result in hand did, or `MIN_TIME_LIMIT` if that is more.
const TIME_FACTOR: f64 = 10.0;
const MIN_TIME_LIMIT: Duration = Duration::from_secs(20);
/// Up to this many arcs, if all are held, an exact front of two objectives costs a few solves.
const EXACT_FRONT_ARCS: usize = 200_000;
/// Up to this many arcs the complete front of whole flows is tried, and beyond them this many points besides its ends.
const COMPLETE_FRONT_ARCS: usize = 500;
const WHOLE_POINTS: usize = 30;
/// Points × arcs for a front that takes a solve a point: a few seconds' work.
const FRONT_WORK: usize = 1_000_000;
/// A front with a smaller error has all its vertices, as far as a page can show.
const MAX_COMPLETE_ERROR: f64 = 1e-6;

pub struct Study<'a> {
    /// It holds the implicit arcs of the result in hand, and after them those of the further solves. Each of those is made
    /// on what it holds by then, so all number their arcs alike, and earlier flows just end sooner.
    pub network: Cow<'a, Network>,
    pub settings: &'a Settings,
    pub status: &'static str,
    pub cause: Cause<'a>,
    pub chosen: Option<Cow<'a, Solution>>,
    /// Whether there is a chosen plan, and it is optimal.
    pub is_proved: bool,
    pub front: Option<Cow<'a, Front>>,
    /// What makes that front, without the preferences that choose a point of it.
    pub front_settings: Settings,
    /// Whether those settings give it again, as they need not after a stop.
    pub is_repeatable: bool,
    /// Whether `front` with the run's own flags gives the points the same numbers.
    pub is_numbered: bool,
    /// The points of the front that the page holds, in order.
    pub sample: Vec<Sampled>,
    pub chosen_prices: Option<Prices>,
    /// The reference point and the scales with which `solve` weighs the objectives, if they are known.
    pub aim: Option<[Vec<f64>; 2]>,
    pub omissions: Vec<String>,
}

pub struct Sampled {
    pub point: usize,
    pub prices: Option<Prices>,
    /// With products, the point as a solution, which has the flow of each.
    pub routed: Option<Solution>,
}

impl<'a> Study<'a> {
    pub fn of_solution(network: &'a Network, outcome: &'a Outcome, settings: &'a Settings, control: &Control) -> Self {
        let mut study = Self::new(network, outcome, settings);
        study.chosen = outcome.result().map(Cow::Borrowed);
        study.hold(outcome.result().map(|solution| &solution.implicit_arcs));
        if let Outcome::Optimal(solution) = outcome {
            study.prove_chosen();
            if network.objectives().len() > 1 {
                let control = time_limited(control, solution.seconds);
                study.front_settings = affordable_front(network, settings);
                let front = front_with(&study.network, &study.front_settings, &control);
                study.is_repeatable = matches!(front, Ok(Outcome::Optimal(_)));
                let front = study.keep("The front", front);
                study.hold(front.as_ref().and_then(Front::implicit_arcs));
                study.front = front.map(Cow::Owned);
                study.is_numbered =
                    study.front_settings.front == settings.front && solution.limits.is_empty() && study.is_repeatable;
                study.explore_front(&control);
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
            study.hold(front.implicit_arcs());
            // An unproved flow does not belong among the points of a front.
            let solved = solve_with(&study.network, settings, &control).map(|solved| match solved {
                Outcome::Stopped { reason, .. } => Outcome::Stopped { reason, best: None },
                other => other,
            });
            let chosen = study.keep("A chosen plan", solved);
            study.hold(chosen.as_ref().map(|chosen| &chosen.implicit_arcs));
            study.chosen = chosen.map(Cow::Owned);
            study.prove_chosen();
            study.front = Some(Cow::Borrowed(front));
            study.explore_front(&control);
        }
        study
    }

    fn new<T>(network: &'a Network, outcome: &'a Outcome<T>, settings: &'a Settings) -> Self {
        let run = &settings.preferences;
        let preferences = Preferences { limits: run.limits.clone(), ..about_the_problem(run) };
        let mut study = Self {
            network: Cow::Borrowed(network),
            settings,
            status: outcome.status(),
            cause: Cause::of(network, outcome),
            chosen: None,
            is_proved: false,
            front: None,
            front_settings: Settings { preferences, ..settings.clone() },
            is_repeatable: matches!(outcome, Outcome::Optimal(_)),
            is_numbered: true,
            sample: Vec::new(),
            chosen_prices: None,
            aim: None,
            omissions: Vec::new(),
        };
        study.hold(study.cause.implicit_arcs);
        study
    }

    fn hold(&mut self, arcs: Option<&ArcList>) {
        if let Some(Cow::Owned(network)) = arcs.map(|arcs| self.network.of_result(arcs)) {
            self.network = Cow::Owned(network);
        }
    }

    /// Whether every plan of the front is a point of the page, or for divisible flows a blend of them.
    pub fn is_complete(&self) -> bool {
        self.front.as_deref().is_some_and(|front| {
            let is_close = !front.is_partial() && front.error_bound().is_some_and(|error| error <= MAX_COMPLETE_ERROR);
            (front.is_exact() || is_close) && front.points().len() == self.sample.len()
        })
    }

    /// Takes the chosen plan, if there is one, as optimal.
    fn prove_chosen(&mut self) {
        self.is_proved = self.chosen.is_some();
        self.chosen_prices = self.chosen.as_deref().filter(|chosen| !chosen.whole).map(Prices::of);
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

    /// Picks the points to show, and finds what the page needs to weigh and to price them.
    fn explore_front(&mut self, control: &Control) {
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
        self.sample = points.into_iter().map(|point| Sampled { point, prices: None, routed: None }).collect();
        self.aim = self.find_aim(control);
        self.price_sample(control);
    }

    /// A further solve is worth its time only where the sliders can then agree with `solve`.
    fn find_aim(&self, control: &Control) -> Option<[Vec<f64>; 2]> {
        let aim = |solution: &Solution| [solution.reference.clone(), solution.scales.clone()];
        match self.chosen.as_deref() {
            Some(chosen) if chosen.method == Method::Tchebycheff => Some(aim(chosen)),
            _ if self.is_complete() && !self.settings.preferences.whole => {
                let preferences = weighing(&self.settings.preferences, &self.front_settings.preferences);
                let solved = solve_with(&self.network, &Settings { preferences, ..self.settings.clone() }, control);
                solved.ok()?.optimal().as_ref().map(aim)
            }
            _ => None,
        }
    }
}

fn time_limited(control: &Control, seconds: f64) -> Control {
    let limit = Duration::try_from_secs_f64(TIME_FACTOR * seconds).unwrap_or_default();
    control.clone().with_time_limit(limit.max(MIN_TIME_LIMIT))
}

/// The preferences that define the problem, without those that choose a point of its front.
pub fn about_the_problem(preferences: &Preferences) -> Preferences {
    let Preferences { imbalance, whole, whole_gap, .. } = *preferences;
    Preferences { maximize: preferences.maximize.clone(), imbalance, whole, whole_gap, ..Preferences::default() }
}

/// The preferences of the solve that a page shows, which is the first of a batch.
pub fn first_run(run: &Preferences) -> Preferences {
    Preferences {
        weights: run.weight_list.first().unwrap_or(&run.weights).clone(),
        reference: run.reference_list.first().unwrap_or(&run.reference).clone(),
        weight_list: Vec::new(),
        reference_list: Vec::new(),
        ..run.clone()
    }
}

/// The compromise that the sliders look for on the front of `problem`, but for its weights.
pub fn weighing(run: &Preferences, problem: &Preferences) -> Preferences {
    let has_reference = run.method == Method::Tchebycheff && run.order.is_empty();
    let reference = if has_reference { first_run(run).reference } else { Default::default() };
    Preferences { reference, rho: run.rho, normalize: run.normalize, ..problem.clone() }
}

fn affordable_front(network: &Network, settings: &Settings) -> Settings {
    let mut settings = Settings { preferences: about_the_problem(&settings.preferences), ..settings.clone() };
    let (arcs, objectives) = (network.work(), network.objectives().len());
    let unchosen = settings.front.points.is_none() && settings.front.tolerance.is_none();
    if settings.preferences.whole {
        let is_small = objectives == 2 && arcs <= COMPLETE_FRONT_ARCS;
        settings.front.points = settings.front.points.or((unchosen && !is_small).then_some(objectives + WHOLE_POINTS));
    } else if unchosen && !network.products.is_empty() && arcs > PRICING_WORK / 10 {
        settings.front.points = Some(objectives + 8);
    } else if unchosen && (objectives > 2 || arcs > EXACT_FRONT_ARCS || !network.implicit.is_empty()) {
        // The work of bounding the error grows steeply with the objectives.
        let most = if objectives <= 4 { MOST_POINTS } else { 60 };
        settings.front.points = Some((FRONT_WORK / arcs).min(most).max(objectives + 8));
        settings.front.tolerance = Some(0.0);
    }
    settings
}
