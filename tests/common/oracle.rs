//! Questions to the independent [`Model`]. Values are in minimization form: a maximized objective's is negated.

use fastrand::Rng;
use flowfront::settings::Preferences;
use flowfront::{Network, ProductFlows};

use super::OPEN;
use super::model::Model;
use super::program::{Form, NoOptimum, Undecided, add, norm, sum, value};

/// A limit is loosened by this share of its objective's largest cost on a lot, so that round-off cuts no plan off.
const LIMIT_SLACK: f64 = 1e-11;
/// A plan that passes a limit by more than this share of the largest cost is not the optimum under it.
const MAX_LIMIT_EXCESS: f64 = 1e-8;

/// A network's plans, within the limits so far.
#[derive(Clone)]
pub struct Oracle<'a> {
    pub model: Model<'a>,
    /// Whether plans are in whole lots.
    pub is_whole: bool,
}

/// `scale × (value of objective − aim)`, one of the distances of which the largest counts.
pub struct Distance {
    pub objective: usize,
    pub scale: f64,
    pub aim: f64,
}

/// The flows on the arcs, and their values.
#[derive(Clone, Debug)]
pub struct Plan {
    pub values: Vec<f64>,
    pub totals: Vec<f64>,
    /// Empty where only the totals are known, or there are no products.
    pub products: Vec<ProductFlows>,
}

pub fn unit(count: usize, objective: usize) -> Vec<f64> {
    (0..count).map(|k| f64::from(k == objective)).collect()
}

pub fn dot(weights: &[f64], values: &[f64]) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

/// `weights · values` plus the largest of `distances`.
pub fn scalarized(values: &[f64], weights: &[f64], distances: &[Distance]) -> f64 {
    let distances = distances.iter().map(|own| own.scale * (values[own.objective] - own.aim));
    dot(weights, values) + distances.reduce(f64::max).unwrap_or(0.0)
}

impl<'a> Oracle<'a> {
    /// With the default preferences.
    pub fn new(network: &'a Network) -> Self {
        Self::with(network, &Preferences::default())
    }

    /// With what is maximized, the imbalance and whole flows as in `preferences`, and no limits yet.
    pub fn with(network: &'a Network, preferences: &Preferences) -> Self {
        Self { model: Model::new(network, preferences, 1.0), is_whole: preferences.whole }.shipping_most()
    }

    /// Under `ship-most`, keeps only the plans that miss the least.
    pub fn shipping_most(mut self) -> Self {
        let Model { program, missed, .. } = &mut self.model;
        if !missed.is_empty()
            && let Ok(point) = program.minimize(missed, self.is_whole)
        {
            program.require(missed, -OPEN, value(missed, &point));
        }
        self
    }

    /// The same rows, for flows that may be split.
    pub fn relaxed(&self) -> Self {
        Self { is_whole: false, ..self.clone() }
    }

    pub fn count(&self) -> usize {
        self.model.values.len()
    }

    /// Negates the maximized objectives' values, which leads from the user's signs to minimization form, or back.
    pub fn signed(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.model.senses).map(|(value, sense)| value * sense).collect()
    }

    pub fn limit(&mut self, objective: usize, bound: f64) {
        let form = &self.model.values[objective];
        self.model.program.require(form, -OPEN, bound + LIMIT_SLACK * norm(form));
    }

    fn plan(&self, point: &[f64]) -> Plan {
        let Model { network, commodities, values, lot, .. } = &self.model;
        let flow = |form: &Form| lot * value(form, point);
        let products = commodities.iter().filter(|_| !network.products().is_empty()).map(|own| {
            let flows = own.flows.iter().map(flow).enumerate().filter(|flow| flow.1 > 0.0);
            ProductFlows::new(own.product.clone(), own.origin.clone(), flows.collect())
        });
        Plan {
            values: values.iter().map(|form| value(form, point)).collect(),
            totals: (0..network.arc_count()).map(|arc| flow(&self.model.total(arc))).collect(),
            products: products.collect(),
        }
    }

    /// A plan with the least [`scalarized`] value.
    pub fn best(&self, weights: &[f64], distances: &[Distance]) -> Result<Plan, NoOptimum> {
        let (values, mut program) = (&self.model.values, self.model.program.clone());
        let mut cost = sum(values.iter().zip(weights.iter().copied()));
        if let Some(unit) = distances.iter().map(|own| own.scale * norm(&values[own.objective])).reduce(f64::max) {
            let largest = program.free();
            add(&mut cost, &largest, unit);
            for &Distance { objective, scale, aim } in distances {
                program.require(&sum([(&values[objective], scale), (&largest, -unit)]), -OPEN, scale * aim);
            }
        }
        Ok(self.plan(&program.minimize(&cost, self.is_whole)?))
    }

    /// The least [`scalarized`] value, where there is one.
    #[track_caller]
    pub fn minimum(&self, weights: &[f64], distances: &[Distance]) -> f64 {
        scalarized(&self.best(weights, distances).unwrap().values, weights, distances)
    }

    /// A plan chosen without regard to the objectives.
    pub fn any_plan(&self, rng: &mut Rng) -> Option<Plan> {
        let flows = self.model.commodities.iter().flat_map(|own| &own.flows);
        let cost = sum(flows.map(|flow| (flow, f64::from(rng.u8(1..20)))));
        self.model.program.minimize(&cost, self.is_whole).ok().map(|point| self.plan(&point))
    }

    /// `infeasible`, `unbounded` if any one objective is, or `optimal`.
    pub fn status(&self) -> &'static str {
        let relaxed = self.relaxed();
        if self.best(&[], &[]).is_err() {
            "infeasible"
        } else if (0..self.count()).any(|k| relaxed.best(&unit(self.count(), k), &[]).is_err()) {
            "unbounded"
        } else {
            "optimal"
        }
    }

    /// The values of the flow that is best in each objective of `order` in turn.
    pub fn lexicographic(&self, order: impl IntoIterator<Item = usize>) -> Vec<f64> {
        let (mut narrowed, mut values) = (self.clone(), vec![f64::NAN; self.count()]);
        for objective in order {
            let plan = narrowed.best(&unit(self.count(), objective), &[]).unwrap();
            // Within its own tolerance, microlp may buy this objective with an earlier one.
            let is_kept = |k: usize| plan.values[k] - values[k] <= MAX_LIMIT_EXCESS * norm(&self.model.values[k]);
            if !(0..self.count()).all(|k| values[k].is_nan() || is_kept(k)) {
                std::panic::panic_any(Undecided);
            }
            values[objective] = plan.values[objective];
            narrowed.limit(objective, values[objective]);
        }
        values
    }

    /// The most that the sum of the objectives can fall from `values` with none of them rising.
    pub fn possible_gain(&self, values: &[f64]) -> f64 {
        self.weighted_gain(values, &vec![1.0; self.count()])
    }

    /// The same for a weighted sum.
    pub fn weighted_gain(&self, values: &[f64], weights: &[f64]) -> f64 {
        let mut narrowed = self.clone();
        values.iter().enumerate().for_each(|(objective, &value)| narrowed.limit(objective, value));
        match narrowed.best(weights, &[]) {
            // Values that are better than any flow's by round-off.
            Err(NoOptimum::Infeasible) => 0.0,
            best => dot(weights, values) - dot(weights, &best.unwrap().values),
        }
    }

    /// How far `plan` is from the nearest feasible one: the largest difference in a flow, in lots, or in a value, in its
    /// largest cost on a lot. Whether it is whole plays no part.
    pub fn distance_to(&self, plan: &Plan) -> f64 {
        let Model { commodities, values, lot, .. } = &self.model;
        let mut known: Vec<(Form, f64)> = values.iter().cloned().zip(plan.values.iter().copied()).collect();
        known.extend(plan.totals.iter().enumerate().map(|(arc, flow)| (self.model.total(arc), flow / lot)));
        for own in commodities.iter().filter(|_| !plan.products.is_empty()) {
            let mut flows = vec![0.0; own.flows.len()];
            let listed = plan.products.iter().filter(|its| (&its.product, &its.origin) == (&own.product, &own.origin));
            listed.flat_map(|its| &its.flows).for_each(|&(arc, flow)| flows[arc] += flow / lot);
            known.extend(own.flows.iter().cloned().zip(flows));
        }
        let mut program = self.model.program.clone();
        let distance = program.free();
        for (form, given) in &known {
            program.require(&sum([(form, 1.0), (&distance, -norm(form))]), -OPEN, *given);
            program.require(&sum([(form, 1.0), (&distance, norm(form))]), *given, OPEN);
        }
        program.minimize(&distance, false).map_or(OPEN, |point| value(&distance, &point))
    }
}
