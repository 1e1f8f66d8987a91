//! Preferences matched to a network's objectives, and the program that they stand for.
//!
//! Here every objective is minimized: a maximized one has its values negated.

use super::{Model, objectives};
use crate::data::network::Network;
use crate::data::outcome::PayoffTable;
use crate::data::settings::{Method, Normalize, PerObjective, Preferences};
use crate::error::Error;
use crate::math::lp::{Program, Row, unit};

/// What one solve is to find.
#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub method: Method,
    /// They sum to 1.
    pub weights: Vec<f64>,
    /// In the user's signs. `None` is the ideal value.
    pub reference: Vec<Option<f64>>,
    /// Every objective, in the order that breaks ties.
    order: Vec<usize>,
    rho: f64,
    /// Whether each objective is divided by its range.
    pub normalize: bool,
}

/// What a goal takes from the payoff table.
#[derive(Clone)]
pub(crate) struct Normalization {
    /// In the user's signs.
    pub ideal: Vec<f64>,
    /// What `normalize = "range"` divides each objective by.
    pub scales: Vec<f64>,
    /// `None` if some objective is unbounded, so that only the ideal values in need were found.
    pub table: Option<PayoffTable>,
}

/// A goal with its reference point and scales filled in.
pub(crate) struct Target {
    /// Over the whole network, with the limits as its last rows.
    pub program: Program,
    /// In the user's signs. Empty unless the method is Tchebycheff.
    pub reference: Vec<f64>,
    pub scales: Vec<f64>,
}

impl Goal {
    /// One goal for each entry of the lists, or one for the plain weights and reference.
    pub fn list(network: &Network, preferences: &Preferences) -> Result<Vec<Self>, Error> {
        let count = network.objectives().len();
        let method = if preferences.order.is_empty() { preferences.method } else { Method::Lexicographic };
        refuse_unused(preferences, method)?;
        let mut order = objectives(network, "preferences.order", &preferences.order)?;
        order.extend((0..count).filter(|objective| !order.contains(objective)).collect::<Vec<_>>());
        let goal = |entry: usize| {
            let weights = match preferences.weight_list.get(entry) {
                Some(listed) => spread(network, "preferences.weight_list", listed),
                None => spread(network, "preferences.weights", &preferences.weights),
            }?;
            let reference = match preferences.reference_list.get(entry) {
                Some(listed) => spread(network, "preferences.reference_list", listed),
                None => spread(network, "preferences.reference", &preferences.reference),
            }?;
            let unnamed = if weights.iter().all(Option::is_none) { 1.0 } else { 0.0 };
            let mut weights: Vec<f64> = weights.iter().map(|weight| weight.unwrap_or(unnamed)).collect();
            if method == Method::Lexicographic {
                weights = unit(count, order[0]);
            }
            let total: f64 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= total);
            let normalize = preferences.normalize == Normalize::Range && method != Method::Lexicographic && count > 1;
            Ok(Self { method, weights, reference, order: order.clone(), rho: preferences.rho, normalize })
        };
        (0..preferences.weight_list.len().max(preferences.reference_list.len()).max(1)).map(goal).collect()
    }

    /// Refuses lists, for the entry points that give one answer.
    pub fn single(network: &Network, preferences: &Preferences) -> Result<Self, Error> {
        match <[Self; 1]>::try_from(Self::list(network, preferences)?) {
            Ok([goal]) => Ok(goal),
            Err(goals) => {
                let list = if preferences.weight_list.is_empty() { "reference_list" } else { "weight_list" };
                let cause = format!("lists {} solves, but this gives one answer; solve them as a batch", goals.len());
                Err(Error::setting(&format!("preferences.{list}"), cause))
            }
        }
    }

    /// Whether the program has the worst of several distances in it.
    pub fn is_minimax(&self) -> bool {
        self.method == Method::Tchebycheff && self.weights.len() > 1
    }

    pub fn needs_payoff(&self) -> bool {
        self.normalize || (self.is_minimax() && self.reference.contains(&None))
    }

    /// The program to minimize. Without a needed `payoff`, as after an early stop, scales are 1
    /// and ideal values 0.
    pub fn target(&self, model: &Model<'_>, payoff: Option<&Normalization>) -> Target {
        let count = self.weights.len();
        let scales: Vec<f64> = match payoff {
            Some(payoff) if self.normalize => payoff.scales.clone(),
            _ => vec![1.0; count],
        };
        let linear = self.weights.iter().zip(&scales).map(|(weight, scale)| weight / scale).collect();
        let mut program = Program::weighted_sum(linear, f64::MIN_POSITIVE);
        // The first stage leaves no ties in an objective that has all the weight.
        program.ties.extend(self.order.iter().filter(|&&objective| self.is_minimax() || self.weights[objective] < 1.0));
        let mut reference = Vec::new();
        if self.is_minimax() {
            reference
                .extend((0..count).map(|k| self.reference[k].or(payoff.map(|payoff| payoff.ideal[k])).unwrap_or(0.0)));
            for objective in 0..count {
                let (aspiration, scale) = (model.senses[objective] * reference[objective], program.linear[objective]);
                program.rows.extend((scale > 0.0).then_some(Row {
                    objective,
                    scale,
                    bound: scale * aspiration,
                    minimax: true,
                }));
                program.linear[objective] = self.rho / scales[objective];
                program.offset -= program.linear[objective] * aspiration;
            }
        }
        program.rows.extend(&model.limits);
        Target { program, reference, scales }
    }
}

/// A preference that the method would ignore must not pass in silence.
fn refuse_unused(preferences: &Preferences, method: Method) -> Result<(), Error> {
    let unused = |key: &str, cause: &str| Err(Error::setting(&format!("preferences.{key}"), cause));
    if method == Method::Lexicographic && preferences.method == Method::WeightedSum {
        unused("order", "an order asks for the lexicographic method, but the method is weighted-sum")
    } else if method != Method::Tchebycheff && !preferences.reference_list.is_empty() {
        unused("reference_list", "only the tchebycheff method has a reference point")
    } else if method == Method::Lexicographic && !preferences.weight_list.is_empty() {
        unused("weight_list", "the lexicographic method has no weights")
    } else {
        // A file may well hold these for another method, with the method chosen by a flag.
        if method != Method::Tchebycheff && !preferences.reference.is_empty() {
            log::warn!("the reference point is not used: only the tchebycheff method has one");
        }
        if method == Method::Lexicographic && !preferences.weights.is_empty() {
            log::warn!("the weights are not used: the lexicographic method has none");
        }
        Ok(())
    }
}

/// One entry for each of the network's objectives.
fn spread(network: &Network, key: &str, numbers: &PerObjective) -> Result<Vec<Option<f64>>, Error> {
    let names = network.objectives();
    let mut spread = vec![None; names.len()];
    match numbers {
        PerObjective::InOrder(numbers) if !numbers.is_empty() && numbers.len() != names.len() => {
            let (given, needed) = (numbers.len(), names.len());
            return Err(Error::setting(key, format!("{given} given, but {needed} needed, for {}", names.join(", "))));
        }
        PerObjective::InOrder(numbers) => spread.iter_mut().zip(numbers).for_each(|(to, &number)| *to = Some(number)),
        PerObjective::Named(numbers) => {
            for (objective, &number) in objectives(network, key, numbers.keys())?.into_iter().zip(numbers.values()) {
                spread[objective] = Some(number);
            }
        }
    }
    Ok(spread)
}
