//! What a front does not keep of its points, and further solves find: shadow prices, and the products' own flows.

use super::prices::{PRICING_WORK, Prices};
use super::study::{Study, about_the_problem};
use crate::control::Control;
use crate::data::network::Network;
use crate::data::outcome::{Outcome, Solution};
use crate::data::settings::{Method, Normalize, Preferences, Settings};
use crate::io::report::node_rows::ruled_nodes;
use crate::io::report::words::spread;
use crate::solve::public::solve_with;

/// Two plans are the same if no flow or value differs by this share of the largest flow, or of the value.
const SAME_PLAN: f64 = 1e-6;
/// The share of a point's total on an arc by which its products may pass it, so that round-off leaves them room.
const TOTALS_ROOM: f64 = 1e-9;

impl Study<'_> {
    /// Solves again at as many of the sampled points as is affordable.
    pub fn price_sample(&mut self, control: &Control) {
        let (network, Some(front)) = (&*self.network, self.front.as_deref()) else { return };
        let has_limits = network.upper.iter().any(|upper| upper.is_finite()) || !ruled_nodes(network).is_empty();
        let affordable = PRICING_WORK / network.work();
        for position in spread(self.sample.len(), if affordable > 1 { affordable } else { 0 }) {
            let sampled = &mut self.sample[position];
            let evenly = || Some(front.ranges()?.iter().map(|range| range.recip()).collect());
            let Some(weights) = front.weights().get(sampled.point).cloned().or_else(evenly) else { continue };
            let preferences = Preferences {
                method: Method::WeightedSum,
                weights: weights.into(),
                normalize: Normalize::None,
                limits: self.front_settings.preferences.limits.clone(),
                ..about_the_problem(&self.settings.preferences)
            };
            let settings = Settings { preferences, ..self.settings.clone() };
            let solve = |network: &Network| solve_with(network, &settings, control).ok().and_then(Outcome::optimal);
            let mut solved = (has_limits && !front.is_whole()).then(|| solve(network)).flatten();
            if let Some(solution) = &mut solved {
                solution.scales = front.ranges().unwrap_or(&solution.scales).to_vec();
                sampled.prices = Some(Prices::of(solution));
            }
            if let Some(flows) = front.flow(sampled.point).filter(|_| !network.products.is_empty()) {
                // The point's weights may tie it with others, and then only its totals single it out.
                let is_point = |solution: &Solution| is_plan(solution, &flows, &front.points()[sampled.point]);
                sampled.routed = solved.filter(is_point).or_else(|| solve(&within(network, &flows)).filter(is_point));
            }
        }
    }
}

fn is_plan(solution: &Solution, flows: &[f64], values: &[f64]) -> bool {
    let largest = flows.iter().copied().fold(0.0, f64::max);
    solution.flows.iter().zip(flows).all(|(a, b)| (a - b).abs() <= SAME_PLAN * largest)
        && solution.values.iter().zip(values).all(|(a, b)| (a - b).abs() <= SAME_PLAN * b.abs())
}

/// The network with these totals as its capacities.
fn within(network: &Network, totals: &[f64]) -> Network {
    let capacity = |(arc, total): (usize, &f64)| {
        let (lower, upper) = network.bounds(arc);
        (total * (1.0 + TOTALS_ROOM)).clamp(lower, upper)
    };
    Network { upper: totals.iter().enumerate().map(capacity).collect(), ..network.clone() }
}
