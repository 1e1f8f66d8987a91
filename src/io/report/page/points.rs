//! The plans that a page stores: the sampled points of the front, then the chosen plan.

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::{Value, json};

use super::nodes::Nodes;
use super::prices::Prices;
use super::study::Study;
use super::{excerpt, products};
use crate::io::report::words::{dust, significant};

/// Flows closer than this many digits are the same to the page.
pub const FLOW_DIGITS: usize = 9;

#[derive(Default, Serialize)]
pub struct Point {
    /// Its number in the front, from 1.
    number: Option<usize>,
    values: Vec<f64>,
    /// Weights, per unit of each objective, under which no flow is better. Empty if none are known.
    support: Vec<f64>,
    prices: Option<Value>,
    /// Whether it is known that no weighted sum reaches it.
    unsupported: bool,
    /// The arcs whose flow differs from the previous point's, and their flows here.
    changed: Vec<usize>,
    flows: Vec<f64>,
    /// The same for the [amounts at the nodes](Nodes::amounts). JSON has null for NaN.
    nodes: (Vec<usize>, Vec<f64>),
    /// The arcs and flows of each product on the page, if they are known here.
    products: Option<Vec<(Vec<usize>, Vec<f64>)>>,
}

/// `arcs` are those on the page, `arc_at` is each one's position, and `shown` are the positions of the products on it.
pub fn points(
    study: &Study,
    (arcs, arc_at): (&[usize], &FxHashMap<usize, usize>),
    nodes: &Nodes,
    shown: &[usize],
) -> Vec<Point> {
    let listed = |prices: &Prices| {
        let on_page = prices.by_arc.iter().filter_map(|(arc, price)| Some((*arc_at.get(arc)?, significant(*price, 4))));
        json!({ "objective": prices.objective, "arcs": on_page.collect::<Vec<_>>(), "rows": nodes.priced(prices) })
    };
    let of_front = study.front.iter().flat_map(|front| {
        study.sample.iter().map(|sampled| Point {
            number: Some(sampled.point + 1),
            values: front.points()[sampled.point].clone(),
            support: front.weights().get(sampled.point).cloned().unwrap_or_default(),
            prices: sampled.prices.as_ref().map(listed),
            unsupported: front.supported().get(sampled.point) == Some(&false),
            ..Point::default()
        })
    });
    let chosen = study.chosen.iter().map(|chosen| Point {
        values: chosen.values.clone(),
        support: study.chosen_prices.iter().flat_map(|_| &chosen.prices).map(|price| price.abs()).collect(),
        prices: study.chosen_prices.as_ref().map(listed),
        ..Point::default()
    });
    let mut points: Vec<Point> = of_front.chain(chosen).collect();

    let solutions = study.sample.iter().map(|sampled| sampled.routed.as_ref()).chain([study.chosen.as_deref()]);
    let (mut unfilled, mut on_arcs, mut at_nodes) = (points.iter_mut().zip(solutions), Vec::new(), Vec::new());
    excerpt::for_each_flow(study, |flows| {
        let (Some((point, solution)), dust) = (unfilled.next(), dust(flows)) else { return };
        let on_page = arcs.iter().map(|&arc| flows.get(arc).copied().unwrap_or(0.0));
        (point.changed, point.flows) = changes(&mut on_arcs, on_page, dust);
        point.nodes = changes(&mut at_nodes, nodes.amounts(flows, solution).into_iter(), dust);
        let routing = solution.map(|solution| &solution.routing).filter(|routing| !routing.is_empty());
        point.products = routing.map(|all| shown.iter().map(|&own| products::on_page(&all[own], arc_at)).collect());
    });
    points
}

/// The positions at which `amounts` differ from `previous`, which starts as zeros, and the amounts there.
fn changes(previous: &mut Vec<f64>, amounts: impl Iterator<Item = f64>, dust: f64) -> (Vec<usize>, Vec<f64>) {
    let mut changes = (Vec::new(), Vec::new());
    for (position, amount) in amounts.enumerate() {
        let amount = if amount.abs() <= dust { 0.0 } else { amount };
        if position == previous.len() {
            previous.push(0.0);
        }
        let before = previous[position];
        let is_same = (amount - before).abs() <= 0.1f64.powi(FLOW_DIGITS as i32) * amount.abs();
        if !(is_same || (amount.is_nan() && before.is_nan())) {
            previous[position] = amount;
            changes.extend([(position, significant(amount, FLOW_DIGITS))]);
        }
    }
    changes
}
