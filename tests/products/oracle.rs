//! The program with one flow for each product, or for each trip, as the manual states it, solved by microlp.

use std::collections::BTreeMap;

use flowfront::settings::Imbalance;
use flowfront::{Network, NodeRule, Product};
use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

/// A linear form in the variables.
type Form = BTreeMap<usize, f64>;

#[derive(Clone)]
pub struct Oracle {
    bounds: Vec<(f64, f64)>,
    rows: Vec<(Form, f64, f64)>,
    /// Each objective, and last what `ship-most` minimizes.
    values: Vec<Form>,
    pub is_whole: bool,
}

fn add(form: &mut Form, other: &Form, factor: f64) {
    other.iter().for_each(|(&variable, entry)| *form.entry(variable).or_default() += factor * entry);
}

impl Oracle {
    /// Every trip, supply and demand is multiplied by `scale`.
    pub fn new(network: &Network, imbalance: Imbalance, scale: f64) -> Self {
        let (nodes, count, none) = (network.node_count(), network.objectives().len(), NodeRule::new());
        let mut oracle =
            Self { bounds: Vec::new(), rows: Vec::new(), values: vec![Form::new(); count + 1], is_whole: false };
        let mut totals = vec![Form::new(); network.arc_count()];
        let mut shared = vec![[Form::new(), Form::new(), Form::new()]; nodes];
        for product in network.products() {
            let mut throughputs = vec![Form::new(); nodes];
            let own = |node: usize| product.rules.get(&node).unwrap_or(&none);
            let common = |node: usize| network.node_rule(node).unwrap_or(&none);
            let penalty = |node| {
                [own(node), common(node)].into_iter().map(|rule| &rule.shortage_penalty).find(|own| !own.is_empty())
            };
            let trips = product.trips.iter().map(|&(from, to, amount)| BTreeMap::from([(from, amount), (to, -amount)]));
            for supplies in trips.chain(product.trips.is_empty().then(|| product.supplies.clone())) {
                let fixed = |node: usize, sign: f64| (sign * supplies.get(&node).unwrap_or(&0.0)).max(0.0);
                let demand = |node: usize| own(node).demand.unwrap_or((fixed(node, -1.0), fixed(node, -1.0)));
                let is_penalized = |node: usize| demand(node).0 > 0.0 && penalty(node).is_some();
                let are_limits =
                    (0..nodes).any(is_penalized) || imbalance == Imbalance::KeepSurplus || !product.trips.is_empty();
                let (mut inflow, mut outflow) = (vec![Form::new(); nodes], vec![Form::new(); nodes]);
                for arc in (0..network.arc_count()).filter(|arc| may_use(network, product, arc)) {
                    let flow = oracle.variable((0.0, f64::INFINITY));
                    for k in 0..count {
                        add(
                            &mut oracle.values[k],
                            &flow,
                            product.costs.get(&arc).map_or(network.cost(arc, k), |own| own[k]),
                        );
                    }
                    for form in [&mut totals[arc], &mut outflow[network.ends(arc).0], &mut inflow[network.ends(arc).1]]
                    {
                        add(form, &flow, 1.0);
                    }
                }
                for node in 0..nodes {
                    let least = if are_limits { 0.0 } else { fixed(node, 1.0) };
                    let ranges = [own(node).supply.unwrap_or((least, fixed(node, 1.0))), demand(node)];
                    let [ships, receives] = [0, 1].map(|side| {
                        if [common(node).supply, common(node).demand][side].is_some() {
                            return oracle.variable((0.0, f64::INFINITY));
                        }
                        let costs = (side == 1 && is_penalized(node)).then(|| penalty(node).unwrap().clone());
                        let amount = oracle.variable((0.0, f64::INFINITY));
                        oracle.keep_within(&amount, (scale * ranges[side].0, scale * ranges[side].1), costs, imbalance);
                        amount
                    });
                    let (mut balance, mut through) = (outflow[node].clone(), inflow[node].clone());
                    add(&mut balance, &ships, -1.0);
                    if network.zones().contains(&node) {
                        oracle.rows.push((balance.clone(), 0.0, 0.0));
                    }
                    add(&mut balance, &inflow[node], -1.0);
                    add(&mut balance, &receives, 1.0);
                    oracle.rows.push((balance, 0.0, 0.0));
                    add(&mut through, &ships, 1.0);
                    add(&mut throughputs[node], &through, 1.0);
                    shared[node]
                        .iter_mut()
                        .zip([through, ships, receives])
                        .for_each(|(sum, form)| add(sum, &form, 1.0));
                }
            }
            throughputs.iter().enumerate().for_each(|(node, form)| oracle.charge(form, own(node)));
        }
        for (node, rule) in network.node_rules() {
            oracle.charge(&shared[node][0], rule);
            for (form, range) in shared[node][1..].iter().zip([rule.supply, rule.demand]) {
                range
                    .into_iter()
                    .for_each(|range| oracle.keep_within(form, (scale * range.0, scale * range.1), None, imbalance));
            }
        }
        oracle.rows.extend(
            totals.into_iter().enumerate().map(|(arc, form)| (form, network.bounds(arc).0, network.bounds(arc).1)),
        );
        oracle
    }

    fn variable(&mut self, bounds: (f64, f64)) -> Form {
        self.bounds.push(bounds);
        Form::from([(self.bounds.len() - 1, 1.0)])
    }

    fn charge(&mut self, throughput: &Form, rule: &NodeRule) {
        self.rows.push((throughput.clone(), 0.0, rule.capacity.unwrap_or(f64::INFINITY)));
        self.values.iter_mut().zip(&rule.costs).for_each(|(value, &cost)| add(value, throughput, cost));
    }

    /// The least may be missed at a penalty, or under `ship-most`.
    fn keep_within(
        &mut self,
        amount: &Form,
        (least, most): (f64, f64),
        penalty: Option<Vec<f64>>,
        imbalance: Imbalance,
    ) {
        let may_miss = penalty.is_some() || imbalance == Imbalance::ShipMost;
        let mut missed = self.variable((0.0, if may_miss { least } else { 0.0 }));
        match penalty {
            Some(penalty) => self.values.iter_mut().zip(penalty).for_each(|(value, cost)| add(value, &missed, cost)),
            None => add(self.values.last_mut().unwrap(), &missed, 1.0),
        }
        add(&mut missed, amount, 1.0);
        self.rows.push((missed, least, most));
    }

    pub fn limit(&mut self, objective: usize, bound: f64) {
        self.rows.push((self.values[objective].clone(), f64::NEG_INFINITY, bound));
    }

    /// The least `weights · values`, plus the largest `scale × (value − aim)` if any are given. `None` if there is no flow.
    pub fn minimum(&self, weights: &[f64], distances: &[(f64, f64)]) -> Option<f64> {
        let (mut lp, mut cost) = (Problem::new(OptimizationDirection::Minimize), Form::new());
        self.values.iter().zip(weights).for_each(|(value, &weight)| add(&mut cost, value, weight));
        let variable = |(number, &(least, most)): (usize, &(f64, f64))| match (
            self.is_whole,
            cost.get(&number).copied().unwrap_or(0.0),
        ) {
            (true, cost) => lp.add_integer_var(cost, (least as i32, most.min(99.0) as i32)),
            (false, cost) => lp.add_var(cost, (least, most)),
        };
        let variables: Vec<Variable> = self.bounds.iter().enumerate().map(variable).collect();
        let terms = |form: &Form| form.iter().map(|(&number, &entry)| (variables[number], entry)).collect::<Vec<_>>();
        for (form, least, most) in &self.rows {
            let sides = if least == most {
                vec![(ComparisonOp::Eq, *least)]
            } else {
                vec![(ComparisonOp::Ge, *least), (ComparisonOp::Le, *most)]
            };
            sides
                .into_iter()
                .filter(|side| side.1.is_finite())
                .for_each(|(sense, bound)| lp.add_constraint(terms(form), sense, bound));
        }
        if !distances.is_empty() {
            let largest = lp.add_var(1.0, (f64::NEG_INFINITY, f64::INFINITY));
            for (value, &(scale, aim)) in self.values.iter().zip(distances) {
                lp.add_constraint([terms(value), vec![(largest, -1.0 / scale)]].concat(), ComparisonOp::Le, aim);
            }
        }
        lp.solve().ok().map(|solved| solved.into_solution().unwrap().objective())
    }

    /// Keeps only the flows that are best in one objective, and gives that value.
    pub fn settle(&mut self, objective: usize) -> Option<f64> {
        let best = self.minimum(&crate::common::oracle::unit(self.values.len(), objective), &[])?;
        self.limit(objective, best + 1e-11);
        Some(best)
    }
}

fn may_use(network: &Network, product: &Product, arc: &usize) -> bool {
    network.products().iter().all(|other| other.name == product.name || !other.arcs.contains(arc))
}
