//! The JSON that the page's script reads. Arcs and nodes are numbered by their position on the page.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use serde_json::{Value, json};

use super::nodes::{Nodes, stated_supplies};
use super::offers::Offers;
use super::points::{FLOW_DIGITS, Point, points};
use super::question::{is_maximized, limit, question};
use super::study::Study;
use super::{Page, products};
use crate::data::network::Network;
use crate::data::outcome::NodeAmount;
use crate::data::settings::{Method, Normalize};
use crate::io::report::node_rows::AT_LIMIT;
use crate::io::report::words::{self, Quantity, counted, number, shortened, significant};

/// Nodes without arcs are drawn only in a network this small.
const MOST_LONE_NODES: usize = 2000;
/// The characters of a title. It may hold two names of files and that of a folder.
const LONGEST_TITLE: usize = 200;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Data {
    version: &'static str,
    title: String,
    /// What the run asked for.
    question: String,
    status: &'static str,
    facts: Vec<String>,
    notice: Option<String>,
    advice: Vec<String>,
    objectives: Vec<Value>,
    /// `None` if the chosen plan is no compromise.
    weights: Option<Vec<f64>>,
    rho: f64,
    /// Whether the points are the whole front.
    exact: bool,
    /// Whether flows are whole, so that no blend of points is a plan.
    whole: bool,
    /// Whether the points' numbers are those of `front` with the run's flags.
    numbered: bool,
    points: Vec<Point>,
    chosen: Option<usize>,
    commands: Offers,
    nodes: Value,
    /// The limits at the nodes.
    rows: Vec<Value>,
    /// The share of a limit within which an amount is at it.
    at_limit: f64,
    arcs: Value,
    all_arcs: bool,
    marked: Value,
    /// The names of the products or origins that can be shown alone.
    products: Vec<Value>,
    gaps: Vec<f64>,
    convergence: Option<String>,
    omissions: Vec<String>,
    warnings: Vec<String>,
}

impl Data {
    /// `arcs` are those to show, out of `all`.
    pub fn new(page: &Page, study: &Study, arcs: &[usize], all: usize) -> Self {
        let (network, chosen, front) = (&*study.network, study.chosen.as_deref(), study.front.as_deref());
        let mut arcs = arcs.to_vec();
        arcs.sort_unstable();
        let nodes = nodes_of(network, &arcs, all);
        let (arc_at, node_at, table) = (positions(&arcs), positions(&nodes), Nodes::new(study, &nodes));
        let routing = chosen.map_or(&[][..], |chosen| &chosen.routing);
        let shown = chosen.map_or_else(Vec::new, |chosen| products::largest(chosen, &arc_at));
        let points = points(study, (&arcs, &arc_at), &table, &shown);
        let culprits: FxHashSet<&str> = study.cause.nodes.iter().copied().collect();
        let is_culprit = |&position: &usize| culprits.contains(&*network.node_name(nodes[position]));
        let (count, supplies) = (network.objectives().len(), stated_supplies(network));
        let mut omissions = omissions(study, [arcs.len(), all]);
        if routing.len() > shown.len() {
            let (shown, all) = (shown.len(), routing.len());
            omissions.push(format!("Only the largest {shown} of the {all} products or origins can be shown alone."));
        }
        let rows = table.rows(&node_at);
        if table.is_cut {
            let count = counted(rows.len(), "row");
            omissions
                .push(format!("The table of nodes has the {count} that bind most or are busiest in the chosen plan."));
        }
        let sizes = words::size_of_network(network, chosen.map_or(&[], |chosen| &chosen.flows));
        Self {
            version: env!("CARGO_PKG_VERSION"),
            title: page.title.chars().take(LONGEST_TITLE).collect(),
            question: question(study).chars().take(LONGEST_TITLE).collect(),
            status: study.status,
            facts: sizes.into_iter().chain(front.map(words::kind_of_front)).collect(),
            notice: notice(study),
            advice: page.advice.clone(),
            objectives: (0..count).map(|k| objective(study, k)).collect(),
            weights: match chosen {
                Some(chosen) => (chosen.method == Method::Tchebycheff).then(|| chosen.weights.clone()),
                None => Some(vec![1.0 / count as f64; count]),
            },
            rho: study.settings.preferences.rho,
            exact: study.is_complete(),
            whole: study.settings.preferences.whole,
            numbered: study.is_numbered,
            chosen: chosen.map(|_| points.len() - 1),
            points,
            commands: Offers::new(study),
            nodes: json!({
                "name": column(&nodes, |node| shortened(&network.node_name(node))),
                "supply": column(&nodes, |node| significant(supplies[node], FLOW_DIGITS)),
                "position": column(&nodes, |node| network.coordinates(node).map(|at| at.map(|x| significant(x, 8)))),
                "vary": table.varies(),
            }),
            rows,
            at_limit: AT_LIMIT,
            arcs: json!({
                "number": column(&arcs, |arc| network.arc_number(arc)),
                "from": column(&arcs, |arc| node_at[&network.ends(arc).0]),
                "to": column(&arcs, |arc| node_at[&network.ends(arc).1]),
                // JSON has no infinity, so an unlimited capacity becomes null.
                "capacity": column(&arcs, |arc| significant(network.bounds(arc).1, FLOW_DIGITS)),
                "label": column(&arcs, |arc| network.arc_label(arc).map(shortened)),
            }),
            all_arcs: arcs.len() == all,
            marked: json!({
                "nodes": (0..nodes.len()).filter(is_culprit).collect::<Vec<_>>(),
                "arcs": study.cause.arcs.iter().filter_map(|arc| arc_at.get(arc)).collect::<Vec<_>>(),
            }),
            gaps: chosen.into_iter().flat_map(|chosen| &chosen.history).copied().filter(|g| g.is_finite()).collect(),
            convergence: chosen.map(|chosen| {
                let imbalance = words::rounded(chosen.residuals.conservation, 2);
                format!("The chosen plan: {}. The largest imbalance at a node is {imbalance}.", words::effort(chosen))
            }),
            omissions,
            products: column(&shown, |own| products::names(&routing[own])),
            warnings: network.warnings().into(),
        }
    }
}

fn column<T>(items: &[usize], cell: impl Fn(usize) -> T) -> Vec<T> {
    items.iter().copied().map(cell).collect()
}

fn nodes_of(network: &Network, arcs: &[usize], all: usize) -> Vec<usize> {
    if network.node_count() <= MOST_LONE_NODES && arcs.len() == all {
        return (0..network.node_count()).collect();
    }
    let mut nodes: Vec<usize> = arcs.iter().flat_map(|&arc| <[usize; 2]>::from(network.ends(arc))).collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// An objective, with the reference and scale that make the page's sliders agree with `solve`.
fn objective(study: &Study, k: usize) -> Value {
    let Quantity { label, unit } = Quantity::of(&study.network.objectives()[k]);
    let (front, aim) = (study.front.as_deref(), study.aim.as_ref());
    let ideal = front.and_then(|front| front.ideal()).map(|ideal| ideal[k]);
    let range = match study.settings.preferences.normalize {
        Normalize::None => Some(1.0),
        Normalize::Range => front.and_then(|front| front.ranges()).map(|ranges| ranges[k]),
    };
    json!({
        "label": shortened(label),
        "unit": shortened(unit),
        "sign": if is_maximized(study, k) { -1 } else { 1 },
        "ideal": ideal,
        "reference": aim.and_then(|[reference, _]| reference.get(k).copied()).or(ideal),
        "scale": aim.map(|[_, scales]| scales[k]).or(range),
        "limit": limit(study, k),
    })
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
    let lines: Vec<String> = study.cause.notice.iter().cloned().chain(undone.flatten()).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

fn omissions(study: &Study, [shown, all]: [usize; 2]) -> Vec<String> {
    let mut omissions = study.omissions.clone();
    if shown < all {
        let [shown, all] = [shown, all].map(|count| number(count as f64));
        let arcs = if study.network.lists_all_arcs() { "arcs" } else { "arcs in use" };
        omissions.push(format!(
            "Only {shown} of the {all} {arcs} are here: those with the highest shadow prices, the largest flows and the \
             largest changes. Objective values count every arc."
        ));
    }
    omissions
}

/// Each item's position in `items`.
fn positions(items: &[usize]) -> FxHashMap<usize, usize> {
    items.iter().copied().zip(0..).collect()
}
