//! The JSON that the page's script reads. Arcs and nodes are numbered by their position on the page.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use serde_json::{Value, json};

use super::study::{Prices, Study};
use super::{excerpt, products};
use crate::data::network::Network;
use crate::data::outcome::{NodeAmount, Solution};
use crate::data::settings::{Method, Normalize};
use crate::io::report::words::{self, Quantity, counted, dust, number, shortened, significant};

/// Flows closer than this many digits are the same to the page.
const FLOW_DIGITS: usize = 9;
/// Nodes without arcs are drawn only in a network this small.
const MOST_LONE_NODES: usize = 2000;
const MOST_NODE_ROWS: usize = 100;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Page {
    version: &'static str,
    title: String,
    status: &'static str,
    facts: Vec<String>,
    notice: Option<String>,
    objectives: Vec<Value>,
    weights: Vec<f64>,
    rho: f64,
    /// Whether the points are the whole front.
    exact: bool,
    /// Whether flows are whole, so that no blend of points is a plan.
    whole: bool,
    points: Vec<Point>,
    chosen: Option<usize>,
    nodes: Value,
    arcs: Value,
    all_arcs: bool,
    marked: Value,
    /// The chosen plan's flow of each product or origin.
    products: Vec<Value>,
    gaps: Vec<f64>,
    convergence: Option<String>,
    omissions: Vec<String>,
    warnings: Vec<String>,
    /// The chosen plan's table of nodes with rules, its heading first. Empty without them.
    node_table: Vec<[String; 7]>,
}

#[derive(Default, Serialize)]
struct Point {
    /// Its number in the front, from 1.
    number: Option<usize>,
    values: Vec<f64>,
    /// Weights, per unit of each objective, under which no flow is better.
    support: Vec<f64>,
    prices: Option<Value>,
    /// Whether it is known that no weighted sum reaches it.
    unsupported: bool,
    /// The arcs whose flow differs from the previous point's, and their flows here.
    changed: Vec<usize>,
    flows: Vec<f64>,
}

impl Page {
    pub fn new(title: &str, study: &Study, arcs: &[usize]) -> Self {
        let (network, chosen, front) = (study.network, study.chosen.as_deref(), study.front.as_deref());
        let mut arcs = arcs.to_vec();
        arcs.sort_unstable();
        let nodes = nodes_of(network, &arcs);
        let (arc_at, node_at) = (positions(&arcs), positions(&nodes));
        let points = points(study, &arcs, &arc_at);
        let culprits: FxHashSet<&str> = study.culprits.0.iter().chain(study.full_nodes).map(String::as_str).collect();
        let is_culprit = |&position: &usize| culprits.contains(&*network.node_name(nodes[position]));
        let count = network.objectives().len();
        let weighted = chosen.filter(|chosen| chosen.method != Method::Lexicographic);
        let products = chosen.map_or_else(Vec::new, |chosen| products::largest(chosen, &arc_at));
        let mut omissions = omissions(study, arcs.len());
        if let Some(all) = chosen.map(|chosen| chosen.routing.len()).filter(|&all| all > products.len()) {
            omissions.push(format!(
                "Only the largest {} of the {all} products or origins can be shown alone.",
                products.len()
            ));
        }
        Self {
            version: env!("CARGO_PKG_VERSION"),
            title: shortened(title),
            status: study.status,
            facts: words::size_of_network(network).into_iter().chain(front.map(words::kind_of_front)).collect(),
            notice: notice(study),
            objectives: (0..count).map(|k| objective(study, k)).collect(),
            weights: weighted.map_or_else(|| vec![1.0 / count as f64; count], |chosen| chosen.weights.clone()),
            rho: study.settings.preferences.rho,
            exact: front.is_some_and(|front| front.is_exact() && front.points().len() == study.sample.len()),
            whole: study.settings.preferences.whole,
            chosen: chosen.map(|_| points.len() - 1),
            points,
            nodes: json!({
                "name": column(&nodes, |node| shortened(&network.node_name(node))),
                "supply": column(&nodes, |node| significant(net_supply(study, node), FLOW_DIGITS)),
                "position": column(&nodes, |node| network.coordinates(node).map(|at| at.map(|x| significant(x, 8)))),
            }),
            arcs: json!({
                "number": column(&arcs, |arc| arc + 1),
                "from": column(&arcs, |arc| node_at[&network.ends(arc).0]),
                "to": column(&arcs, |arc| node_at[&network.ends(arc).1]),
                // JSON has no infinity, so no capacity becomes null.
                "capacity": column(&arcs, |arc| significant(network.bounds(arc).1, FLOW_DIGITS)),
                "label": column(&arcs, |arc| network.arc_label(arc).map(shortened)),
            }),
            all_arcs: arcs.len() == network.arc_count(),
            marked: json!({
                "nodes": (0..nodes.len()).filter(is_culprit).collect::<Vec<_>>(),
                "arcs": study.culprits.1.iter().filter_map(|arc| arc_at.get(arc)).collect::<Vec<_>>(),
            }),
            gaps: chosen.into_iter().flat_map(|chosen| &chosen.history).copied().filter(|g| g.is_finite()).collect(),
            convergence: chosen.map(|chosen| {
                let imbalance = words::rounded(chosen.residuals.conservation, 2);
                format!("The chosen plan: {}. The largest imbalance at a node is {imbalance}.", words::effort(chosen))
            }),
            omissions,
            products,
            warnings: network.warnings().into(),
            node_table: chosen.map_or_else(Vec::new, |chosen| node_table(study, chosen)),
        }
    }
}

fn column<T>(items: &[usize], cell: impl Fn(usize) -> T) -> Vec<T> {
    items.iter().copied().map(cell).collect()
}

/// What a node ships in the chosen plan, or else the least that it must.
fn net_supply(study: &Study, node: usize) -> f64 {
    match study.chosen.as_deref().and_then(|chosen| chosen.nodes.get(node)) {
        Some(flow) => flow.shipment - flow.receipt,
        None => study.network.stated_ranges(node).ships.0 - study.network.stated_ranges(node).receives.0,
    }
}

fn node_table(study: &Study, chosen: &Solution) -> Vec<[String; 7]> {
    let (network, dust) = (study.network, dust(&chosen.flows));
    let shown = |amount: f64| if amount > dust { words::rounded(amount, 5) } else { "–".into() };
    let row = |node: usize| {
        let flow = &chosen.nodes[node];
        let worth = words::worth(chosen, flow).filter(|_| study.chosen_prices.is_some()).unwrap_or_else(|| "–".into());
        let limit = words::node_limit(network, node).map_or_else(|| "–".into(), number);
        let [ships, receives, short, passes] = [flow.shipment, flow.receipt, flow.shortage, flow.throughput].map(shown);
        [shortened(&flow.node), ships, receives, short, passes, limit, worth]
    };
    let heading = ["node", "ships", "receives", "shortage", "throughput", "limit", "shadow price"].map(String::from);
    let ruled = words::telling_nodes(network, chosen);
    let rows = ruled.iter().take(MOST_NODE_ROWS).map(|&node| row(node));
    (!ruled.is_empty()).then_some(heading).into_iter().chain(rows).collect()
}

fn nodes_of(network: &Network, arcs: &[usize]) -> Vec<usize> {
    if network.node_count() <= MOST_LONE_NODES && arcs.len() == network.arc_count() {
        return (0..network.node_count()).collect();
    }
    let mut nodes: Vec<usize> = arcs.iter().flat_map(|&arc| <[usize; 2]>::from(network.ends(arc))).collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// An objective, with the reference and scale that make the page's sliders agree with `solve`.
fn objective(study: &Study, k: usize) -> Value {
    let (chosen, front) = (study.chosen.as_deref(), study.front.as_deref());
    let Quantity { label, unit } = Quantity::of(&study.network.objectives()[k]);
    let maximized = chosen.map(|chosen| chosen.maximized[k]).or(front.map(|front| front.maximized()[k]));
    let ideal = front.and_then(|front| front.ideal()).map(|ideal| ideal[k]);
    let aimed = chosen.filter(|chosen| chosen.method == Method::Tchebycheff);
    let range = match study.settings.preferences.normalize {
        Normalize::None => Some(1.0),
        Normalize::Range => front.and_then(|front| front.ranges()).map(|ranges| ranges[k]),
    };
    json!({
        "label": shortened(label),
        "unit": shortened(unit),
        "sign": if maximized == Some(true) { -1 } else { 1 },
        "ideal": ideal,
        "reference": aimed.and_then(|chosen| chosen.reference.get(k).copied()).or(ideal),
        "scale": aimed.map(|chosen| chosen.scales[k]).or(range),
    })
}

fn points(study: &Study, arcs: &[usize], arc_at: &FxHashMap<usize, usize>) -> Vec<Point> {
    let listed = |prices: &Prices| {
        let on_page = prices.by_arc.iter().filter_map(|(arc, price)| Some((*arc_at.get(arc)?, significant(*price, 4))));
        let (arcs, values): (Vec<usize>, Vec<f64>) = on_page.unzip();
        json!({ "objective": prices.objective, "arcs": arcs, "values": values })
    };
    let of_front = study.front.iter().flat_map(|front| {
        study.sample.iter().map(|sampled| Point {
            number: Some(sampled.point + 1),
            values: front.points()[sampled.point].clone(),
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

    let mut previous = vec![0.0; arcs.len()];
    let mut unfilled = points.iter_mut();
    excerpt::for_each_flow(study, |flows| {
        let (Some(point), dust) = (unfilled.next(), dust(flows)) else { return };
        for (position, (&arc, before)) in arcs.iter().zip(&mut previous).enumerate() {
            let flow = flows.get(arc).copied().filter(|flow| flow.abs() > dust).unwrap_or(0.0);
            if flow != std::mem::replace(before, flow) {
                point.changed.push(position);
                point.flows.push(significant(flow, FLOW_DIGITS));
            }
        }
    });
    points
}

/// Why the run has no proved answer, and what a plan leaves undone.
fn notice(study: &Study) -> Option<String> {
    let at_nodes = |what: &str, amounts: &[NodeAmount]| {
        let total = number(amounts.iter().map(|at| at.amount).sum());
        let largest = words::highest(amounts.len(), 5, |i| amounts[i].amount);
        let named = column(&largest, |i| format!("{} at {}", number(amounts[i].amount), shortened(&amounts[i].node)));
        let (nodes, more) = (counted(amounts.len(), "node"), if named.len() < amounts.len() { "; …" } else { "" });
        (!amounts.is_empty())
            .then(|| format!("The chosen plan leaves {total} {what} at {nodes}: {}{more}", named.join("; ")))
    };
    let undone = study.chosen.iter().flat_map(|chosen| {
        [at_nodes("of demand unmet", &chosen.unmet), at_nodes("of supply unshipped", &chosen.unshipped)]
    });
    let lines: Vec<String> = study.notice.iter().cloned().chain(undone.flatten()).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

fn omissions(study: &Study, arcs: usize) -> Vec<String> {
    let mut omissions = study.omissions.clone();
    if arcs < study.network.arc_count() {
        let [shown, all] = [arcs, study.network.arc_count()].map(|count| number(count as f64));
        omissions.push(format!(
            "Only {shown} of the {all} arcs are here: those with the highest shadow prices, the largest flows and the \
             largest changes. Objective values count every arc."
        ));
    }
    if study.chosen.is_some() && study.network.rules.len() > MOST_NODE_ROWS {
        omissions.push(format!("The table of nodes has the {MOST_NODE_ROWS} that bind most or are busiest."));
    }
    omissions
}

/// Each item's position in `items`.
fn positions(items: &[usize]) -> FxHashMap<usize, usize> {
    items.iter().copied().zip(0..).collect()
}
