//! The same programs, solved by microlp. Every objective is minimized.

use flowfront::Network;
use microlp::{ComparisonOp, Error, OptimizationDirection, Problem, Variable};

/// A network's flows, and the limits on their values so far.
#[derive(Clone)]
pub struct Oracle<'a> {
    network: &'a Network,
    /// The least and most that each node ships.
    pub supply: Vec<(f64, f64)>,
    /// The total that the nodes with positive supply must ship at least.
    pub shipped: Option<f64>,
    /// `weights · values ≤ bound`.
    pub limits: Vec<(Vec<f64>, f64)>,
}

/// `scale × (value of objective − aim)`, one of the distances of which the largest counts.
pub struct Distance {
    pub objective: usize,
    pub scale: f64,
    pub aim: f64,
}

pub fn unit(count: usize, objective: usize) -> Vec<f64> {
    (0..count).map(|k| f64::from(k == objective)).collect()
}

impl<'a> Oracle<'a> {
    pub fn new(network: &'a Network) -> Self {
        let supply = (0..network.node_count()).map(|node| (network.supply(node), network.supply(node))).collect();
        Self { network, supply, shipped: None, limits: Vec::new() }
    }

    fn count(&self) -> usize {
        self.network.objectives().len()
    }

    pub fn limit(&mut self, objective: usize, bound: f64) {
        self.limits.push((unit(self.count(), objective), bound));
    }

    /// The least `weights · values + largest distance − reward × total shipped`.
    fn solve(&self, weights: &[f64], distances: &[Distance], reward: f64) -> Result<f64, Error> {
        let network = self.network;
        let cost =
            |weights: &[f64], arc: usize| weights.iter().enumerate().map(|(k, w)| w * network.cost(arc, k)).sum();
        let mut lp = Problem::new(OptimizationDirection::Minimize);
        let flow: Vec<Variable> =
            (0..network.arc_count()).map(|arc| lp.add_var(cost(weights, arc), network.bounds(arc))).collect();
        let row = |weights: &[f64]| -> Vec<(Variable, f64)> {
            (0..flow.len()).map(|arc| (flow[arc], cost(weights, arc))).collect()
        };
        let mut sources = Vec::new();
        for (node, &range) in self.supply.iter().enumerate() {
            let ships = network.supply(node) > 0.0;
            let supply = lp.add_var(if ships { -reward } else { 0.0 }, range);
            sources.extend(ships.then_some((supply, 1.0)));
            let sign = |arc: usize| f64::from(network.ends(arc).0 == node) - f64::from(network.ends(arc).1 == node);
            let mut terms: Vec<_> =
                (0..flow.len()).filter(|&arc| sign(arc) != 0.0).map(|arc| (flow[arc], sign(arc))).collect();
            terms.push((supply, -1.0));
            lp.add_constraint(&terms, ComparisonOp::Eq, 0.0);
        }
        if let Some(shipped) = self.shipped {
            lp.add_constraint(&sources, ComparisonOp::Ge, shipped);
        }
        for (weights, bound) in &self.limits {
            lp.add_constraint(row(weights), ComparisonOp::Le, *bound);
        }
        if !distances.is_empty() {
            let largest = lp.add_var(1.0, (f64::NEG_INFINITY, f64::INFINITY));
            for distance in distances {
                let mut terms = row(&unit(self.count(), distance.objective));
                terms.push((largest, -1.0 / distance.scale));
                lp.add_constraint(&terms, ComparisonOp::Le, distance.aim);
            }
        }
        Ok(lp.solve()?.into_solution().unwrap().objective())
    }

    /// The least `weights · values` plus the largest of `distances`.
    pub fn minimum(&self, weights: &[f64], distances: &[Distance]) -> f64 {
        self.solve(weights, distances, 0.0).unwrap()
    }

    pub fn most_shipped(&self) -> f64 {
        -self.solve(&vec![0.0; self.count()], &[], 1.0).unwrap()
    }

    /// `infeasible`, `unbounded` if any one objective is, or `optimal`.
    pub fn status(&self) -> &'static str {
        let fails = |weights: &[f64], error: Error| self.solve(weights, &[], 0.0).is_err_and(|found| found == error);
        if fails(&vec![0.0; self.count()], Error::Infeasible) {
            "infeasible"
        } else if (0..self.count()).any(|k| fails(&unit(self.count(), k), Error::Unbounded)) {
            "unbounded"
        } else {
            "optimal"
        }
    }

    /// The values of the flow that is best in each objective of `order` in turn.
    pub fn lexicographic(&self, order: impl IntoIterator<Item = usize>) -> Vec<f64> {
        let (mut narrowed, mut values) = (self.clone(), vec![f64::NAN; self.count()]);
        for objective in order {
            values[objective] = narrowed.minimum(&unit(self.count(), objective), &[]);
            narrowed.limit(objective, values[objective]);
        }
        values
    }

    /// The most that the sum of the objectives can fall from `values` with none of them rising.
    pub fn possible_gain(&self, values: &[f64]) -> f64 {
        let mut narrowed = self.clone();
        values.iter().enumerate().for_each(|(objective, &value)| narrowed.limit(objective, value));
        match narrowed.solve(&vec![1.0; self.count()], &[], 0.0) {
            // Values that are better than any flow's by round-off.
            Err(Error::Infeasible) => 0.0,
            least => values.iter().sum::<f64>() - least.unwrap(),
        }
    }
}
