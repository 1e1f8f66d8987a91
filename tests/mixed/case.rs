//! The preferences, limits and kind of run that are drawn for an instance.

use fastrand::Rng;
use flowfront::settings::{Method, Normalize, PerObjective};
use flowfront::{ArcList, Network, Settings};

use crate::common::model::Model;
use crate::common::oracle::{Distance, Oracle, Plan, unit};
use crate::common::program::norm;
use crate::common::random::{BILLION, Draw, Instance};
use crate::common::source;
use crate::{fronts, solutions, verdicts};

/// A limit that is just beyond a value misses it by this share of the objective's size.
const NEAR_MISS: f64 = 1e-4;

type Check = fn(&Case<'_>, &mut Rng);

pub struct Case<'a> {
    pub network: &'a Network,
    /// The same with implicit arcs, if that is the one to solve.
    implicit: Option<Network>,
    pub settings: Settings,
    pub check: Check,
    /// Every plan, however little it ships, and in whole lots if whole flows are asked for.
    pub loosest: Oracle<'a>,
    /// The plans that ship enough. Whole flows in the billions are judged as divisible ones.
    pub unlimited: Oracle<'a>,
    /// Those that also meet the limits.
    pub oracle: Oracle<'a>,
    /// For each objective, what tolerances are a share of: its largest cost on ten lots, or more if some plan's value is.
    pub sizes: Vec<f64>,
}

impl<'a> Case<'a> {
    pub fn new(Instance { network, preferences, lot }: &'a Instance, draw: &mut Draw, seconds: f64) -> Self {
        let mut settings = Settings::default();
        settings.preferences = preferences.clone();
        (settings.run.threads, settings.run.time_limit) =
            (if draw.feature("threads", 8) { 2 } else { 1 }, Some(seconds));
        let loosest = Oracle { model: Model::new(network, preferences, *lot), is_whole: preferences.whole };
        let unlimited = if *lot == BILLION { loosest.relaxed() } else { loosest.clone() }.shipping_most();
        let check = draw.choice::<Check>(&[
            ("solve", solutions::check_solve),
            ("solve", solutions::check_solve),
            ("solve", solutions::check_solve),
            ("batch", solutions::check_batch),
            ("payoff", solutions::check_payoff),
            ("front", fronts::check),
            ("front", fronts::check),
            ("verify", verdicts::check_other_plans),
        ]);
        let sizes = unlimited.model.values.iter().map(|form| 10.0 * norm(form)).collect();
        let mut case =
            Self { network, implicit: None, settings, check, loosest, oracle: unlimited.clone(), unlimited, sizes };
        case.draw_gap(draw);
        if draw.has("front") {
            case.draw_front(draw);
        }
        // Other tests have the limits that bound a cycle.
        if case.unlimited.status() == "optimal" {
            let count = case.sizes.len();
            let corners: Vec<Plan> = (0..count).map(|k| case.unlimited.best(&unit(count, k), &[]).unwrap()).collect();
            for (k, size) in case.sizes.iter_mut().enumerate() {
                *size = corners.iter().map(|plan| plan.values[k].abs()).fold(*size, f64::max);
            }
            case.draw_method(draw, &corners);
            case.draw_limits(draw, &corners);
        } else {
            draw.features.insert("no-optimum");
        }
        // Otherwise simplex takes all but the compromises of networks this small.
        case.settings.newton.every_stage = draw.feature("every-stage", 8);
        if network.products().is_empty() && draw.feature("sifted", 2) {
            case.settings.sifting.enabled = Some(true);
            case.settings.sifting.arcs_per_node = draw.feature("tiny-working-set", 2).then_some(0.0);
            case.implicit = draw.feature("implicit", 2).then(|| source::implicit(network));
        }
        case
    }

    /// The network to solve.
    pub fn given(&self) -> &Network {
        self.implicit.as_ref().unwrap_or(self.network)
    }

    pub fn is_implicit(&self) -> bool {
        self.implicit.is_some()
    }

    /// A result of `given` as a flow on each arc of `network`.
    pub fn spread(&self, given: &Network, listed: &ArcList, flows: &[f64]) -> Vec<f64> {
        if self.is_implicit() { source::spread(given, listed, flows) } else { flows.into() }
    }

    /// Whether there are too many whole flows to search them all.
    pub fn is_huge(&self) -> bool {
        self.loosest.is_whole && !self.oracle.is_whole
    }

    fn draw_gap(&mut self, draw: &mut Draw) {
        if !draw.one_in(3) {
        } else if !self.settings.preferences.whole {
            self.settings.ipm.gap = draw.choice(&[("loose-gap", 1e-3), ("loose-gap", 1e-5)]);
        } else {
            let gaps = [("loose-gap", 1e-2), ("loose-gap", 1e-3), ("zero-gap", 0.0), ("zero-gap", 0.0)];
            self.settings.preferences.whole_gap = Some(draw.choice(&gaps[..if self.is_huge() { 2 } else { 4 }]));
        }
    }

    fn draw_front(&mut self, draw: &mut Draw) {
        // The default front of many objectives then has its full 1,000 points, which takes seconds.
        let is_huge = self.is_huge() || (draw.has("sevens") && self.sizes.len() > 2);
        let front = &mut self.settings.front;
        if is_huge || draw.one_in(2) {
            (front.points, front.tolerance) = draw.choice(&[
                ("front-points", (Some(2), None)),
                ("front-points", (Some(6), None)),
                ("front-tolerance", (None, Some(0.1))),
                ("front-tolerance", (Some(12), Some(0.02))),
            ]);
        } else if self.network.products().is_empty() && !self.loosest.is_whole && draw.feature("front-exact", 2) {
            front.tolerance = Some(0.0);
        }
    }

    fn draw_method(&mut self, draw: &mut Draw, corners: &[Plan]) {
        let (names, senses) = (self.network.objectives(), &self.oracle.model.senses);
        let preferences = &mut self.settings.preferences;
        let methods = [("tchebycheff", Method::Tchebycheff), ("weighted-sum", Method::WeightedSum)];
        if !draw.has("batch") && draw.feature("order", 4) {
            preferences.order = names.to_vec();
            draw.rng.shuffle(&mut preferences.order);
            return preferences.order.truncate(draw.rng.usize(1..=names.len()));
        }
        preferences.method = draw.choice(&[methods[0], methods[0], methods[1]]);
        preferences.normalize = if draw.feature("unnormalized", 3) { Normalize::None } else { Normalize::Range };
        preferences.vertex = draw.feature("interior", 8).then_some(false);
        let least_weight = u8::from(!draw.feature("zero-weights", 3));
        let solves = if draw.has("batch") { 3 } else { 1 };
        let mut weights = || {
            let mut weights: Vec<f64> = names.iter().map(|_| f64::from(draw.rng.u8(least_weight..4))).collect();
            weights[draw.rng.usize(..names.len())] += 1.0;
            PerObjective::from(weights)
        };
        preferences.weight_list = (0..solves).map(|_| weights()).collect();
        if preferences.method == Method::Tchebycheff && draw.feature("reference", 3) {
            let mut aim = |k: usize| {
                let near = corners[draw.rng.usize(..corners.len())].values[k];
                let aim = senses[k] * (near + 0.2 * self.sizes[k] * (draw.rng.f64() - 0.5));
                (k == 0 || !draw.one_in(4)).then(|| (names[k].clone(), (100.0 * aim).round() / 100.0))
            };
            let mut reference = || PerObjective::Named((0..names.len()).filter_map(&mut aim).collect());
            preferences.reference_list = (0..solves).map(|_| reference()).collect();
        }
        if solves == 1 {
            preferences.weights = preferences.weight_list.pop().unwrap();
            preferences.reference = preferences.reference_list.pop().unwrap_or_default();
        }
    }

    /// A Pareto-optimal plan, which no weighted sum need reach.
    pub fn compromise(&self, oracle: &Oracle<'_>, rng: &mut Rng) -> Option<Plan> {
        let (count, relaxed) = (self.sizes.len(), oracle.relaxed());
        let mut distances = Vec::new();
        for objective in 0..count {
            let aim = relaxed.best(&unit(count, objective), &[]).ok()?.values[objective];
            distances.push(Distance { objective, scale: (0.1 + rng.f64()) / self.sizes[objective], aim });
        }
        oracle.best(&self.sizes.iter().map(|size| 0.01 / size).collect::<Vec<_>>(), &distances).ok()
    }

    fn draw_limits(&mut self, draw: &mut Draw, corners: &[Plan]) {
        if draw.one_in(2) {
            return;
        }
        let (count, plans) = (self.sizes.len(), self.loosest.clone().shipping_most());
        let first = draw.rng.usize(..count);
        let values = if draw.feature("limit-at-ideal", 4) {
            plans.best(&unit(count, first), &[]).ok().map(|plan| plan.values)
        } else if draw.feature("limit-at-compromise", 3) {
            self.compromise(&plans, &mut draw.rng).map(|plan| plan.values)
        } else if draw.feature("limit-at-plan", 2) {
            plans.any_plan(&mut draw.rng).map(|plan| plan.values)
        } else {
            draw.features.insert("limit-inside");
            let between = |k: usize| {
                let worst = corners.iter().map(|plan| plan.values[k]).fold(f64::MIN, f64::max);
                worst - draw.rng.f64() * (worst - corners[k].values[k]) + NEAR_MISS * self.sizes[k]
            };
            Some((0..count).map(between).collect())
        };
        let Some(values) = values else { return };
        let (are_several, is_beyond) =
            (count > 1 && draw.feature("several-limits", 2), draw.feature("limit-beyond", 5));
        for k in (0..count).filter(|&k| k == first || (are_several && !draw.one_in(4))) {
            let limit = as_typed(values[k] - f64::from(is_beyond && k == first) * NEAR_MISS * self.sizes[k]);
            let name = self.network.objectives()[k].clone();
            self.settings.preferences.limits.insert(name, self.oracle.model.senses[k] * limit + 0.0);
            self.oracle.limit(k, limit);
        }
    }
}

/// A value that is a short decimal but for round-off, as that decimal.
fn as_typed(value: f64) -> f64 {
    let short: f64 = format!("{:.8e}", (1e6 * value).round() / 1e6).parse().unwrap();
    if (short - value).abs() <= 1e-12 * value.abs().max(1.0) { short } else { value }
}
